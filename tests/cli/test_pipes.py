# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that are pipes."""

import json
import os
import random
import subprocess

import pytest

from support.lab import WNC, run_wnc, write_testbed

CONTENT = random.Random(1).randbytes(30_000)


def started(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([WNC, *map(str, arguments), "--send-a", "-", "--recv-a", "-"], **pipes)


@pytest.mark.parametrize("command", ["loopback", "testbed"])
def test_bytes_flow_before_the_end_and_nothing_else_comes_with_them(tmp_path, command):
    config = ["--config", write_testbed(tmp_path / "lab.yaml", lead_factor=3)]
    options = config if command == "testbed" else []
    with started(command, *options, "--snr-mac", 18, "--json", "--record", tmp_path) as run:
        run.stdin.write(b"hello")
        run.stdin.flush()
        assert os.read(run.stdout.fileno(), 100) == b"hello"
        output, errors = run.communicate(CONTENT, timeout=120)
    assert (run.returncode, output) == (0, CONTENT)
    report = json.loads(errors.splitlines()[-1])
    assert report["fer_a"] > 0
    assert (report["files"]["a"]["bytes"], report["files"]["a"]["gaps"]) == (30_005, [])
    assert run_wnc("replay", tmp_path, "--recv-a", tmp_path / "again").returncode == 0
    assert (tmp_path / "again").read_bytes() == b"hello" + CONTENT


def test_named_pipes_and_an_empty_one(tmp_path):
    for name in ("in", "out"):
        os.mkfifo(tmp_path / name)
    files = ["--send-a=in", "--recv-a=out", f"--send-b={os.devnull}", "--recv-b=empty"]
    run = subprocess.Popen([WNC, "loopback", *files], cwd=tmp_path)
    with (tmp_path / "out").open("rb") as output:
        (tmp_path / "in").write_bytes(CONTENT)
        assert output.read() == CONTENT
    assert (run.wait(60), (tmp_path / "empty").read_bytes()) == (0, b"")


def test_a_pipe_that_is_cut_short_exits_1():
    with started("loopback", "--rounds", 20) as run:
        output, errors = run.communicate(CONTENT, timeout=120)
    assert run.returncode == 1
    assert 0 < len(output) < len(CONTENT)
    assert CONTENT.startswith(output)
    assert b"A's pipe is cut short" in errors


def test_a_reader_that_has_gone_exits_1():
    with started("loopback") as run:
        run.stdout.close()
        run.stdin.write(CONTENT)
        run.stdin.close()
        assert b"its reader has closed the pipe" in run.stderr.read()
    assert run.returncode == 1


def test_only_one_file_can_be_stdin_and_a_file_may_be_called_dash(tmp_path):
    assert "only one file" in run_wnc("loopback", "--send-a", "-", "--send-b", "-").stderr
    (tmp_path / "a").write_bytes(b"some")
    assert run_wnc("loopback", "--send-a", "a", "--recv-a", "./-", cwd=tmp_path).returncode == 0
    assert (tmp_path / "-").read_bytes() == b"some"
