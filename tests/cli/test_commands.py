# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import pty
import signal
import subprocess

import matplotlib.image
import numpy as np
import pytest

from support.lab import WNC
from support.lab import run_wnc as wnc


@pytest.fixture
def files(tmp_path):
    rng = np.random.default_rng(1)
    for name, size in (("big [bold] file", 100_001), ("small", 777), ("empty", 0)):
        (tmp_path / name).write_bytes(rng.bytes(size))
    return tmp_path


@pytest.mark.parametrize("command", ["loopback", "simulate"])
def test_json_is_one_object(command):
    result = wnc(command, "--nb", 1, "--ns", 1, "--rounds", "1e2", "--json")
    assert (result.returncode, result.stderr) == (0, "")
    expected = {"rounds": 100, "throughput": 2, "fer_a": 0, "fer_b": 0, "wrong_packets": 0}
    assert json.loads(result.stdout).items() >= expected.items()


@pytest.mark.parametrize("command", ["loopback", "simulate"])
def test_the_summary_is_readable(command):
    assert "3.0000 of 3 bit/symbol" in wnc(command, "--rounds", 20).stdout


@pytest.mark.parametrize(
    "code",
    [
        (),
        ("--rate-b", "2/3", "--rate-s", 0.5, "--snr-mac", 11),
        ("--adapt", "coded", "--snr-mac", 12),
    ],
)
@pytest.mark.parametrize("second", ["small", "empty"])
def test_two_files_of_different_sizes_arrive(files, second, code):
    sending = [*code, "--send-a", second, "--send-b", "big [bold] file"]
    result = wnc("loopback", *sending, "--recv-a", "a", "--recv-b", "b", cwd=files)
    assert result.returncode == 0
    assert (files / "a").read_bytes() == (files / second).read_bytes()
    assert (files / "b").read_bytes() == (files / "big [bold] file").read_bytes()


@pytest.mark.parametrize(
    "trouble", [("--snr-mac", 19, "--reliable", "off"), ("--rounds", 100), ("--snr-bc", -20)]
)
def test_a_file_with_gaps_exits_1_and_names_them(files, trouble):
    name = "big [bold] file"
    result = wnc("loopback", "--send-a", name, "--recv-a", "a", *trouble, "--json", cwd=files)
    gaps = json.loads(result.stdout)["files"]["a"]["gaps"]
    assert result.returncode == 1
    assert name in result.stderr
    assert f"at {gaps[0][0]}-{gaps[0][1]}" in result.stderr
    expected = bytearray((files / name).read_bytes())
    for first, last in gaps:
        expected[first : last + 1] = bytes(last + 1 - first)
    assert (files / "a").read_bytes() == expected


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("loopback --nb 5 --ns 2", "mode (5,2)"),
        ("simulate --nb 0 --ns 0", "mode (0,0)"),
        ("loopback --rate-b 0.99 --rate-s 0.5", "from 0.1 to 0.95"),
        ("simulate --rate-b 0 --rate-s 0", "from 0.1 to 0.95"),
        ("simulate --rate-b 1/0", "--rate-b"),
        ("loopback --rate-b 2/3", "rate_s is needed"),
        ("loopback --adapt fast", "uncoded, coded"),
        ("loopback --adapt coded --rate-b 0.5 --rate-s 0.5", "give none"),
        ("loopback --adapt coded --scheme multi-user", "can adapt"),
        ("simulate --adapt coded --symbols 1", "2 payload symbols"),
        ("simulate --scheme three-step-nc --nb 5 --ns 0", "at most 4"),
        ("loopback --nb 11", "--nb"),
        ("loopback --nb 7", "nb <= 6"),
        ("loopback --snr-mac nan", "--snr-mac"),
        ("simulate --rounds 0", "--rounds"),
        ("simulate --rounds 1.5", "--rounds"),
        ("loopback --symbols 257", "--symbols"),
        ("loopback --seed -1", "--seed"),
        ("loopback --prerotation maybe", "--prerotation"),
        ("loopback --cfo-hz 9e5", "cfo_hz"),
        ("loopback --snr-mak 3", "--snr-mak"),
        ("loopback --send-a missing", "missing"),
        ("loopback --send-a /dev", "is a directory"),
        ("loopback --recv-a out", "needs --send-a"),
        ("loopback --send-a small --recv-a ./small", "same file"),
        ("loopback --send-a small --send-b empty --recv-a x --recv-b x", "same file"),
        ("loopback --send-a empty --recv-a small --plot nowhere/x.png", "cannot write"),
        ("loopback --send-a empty --recv-a small --cfo-hz 9e5", "cfo_hz"),
        ("loopback --plot x.txt", "must end in"),
        ("bench nothing", "nothing"),
        ("fly", "fly"),
    ],
)
def test_a_bad_argument_gets_one_line_and_exit_2(files, arguments, cause):
    result = wnc(*arguments.split(), cwd=files)
    assert (result.returncode, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    assert cause in line
    assert (files / "small").stat().st_size == 777


def test_a_full_disk_fails_the_run_in_one_line(files):
    result = wnc("loopback", "--send-a", "big [bold] file", "--recv-a", "/dev/full", cwd=files)
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert "No space left" in line


@pytest.mark.parametrize(("snr", "drawn"), [(25, True), (-20, False)])
def test_the_plot_shows_what_was_received(tmp_path, snr, drawn):
    path = tmp_path / "nodes.png"
    assert wnc("loopback", "--rounds", 30, "--snr-mac", snr, "--plot", path).returncode == 0
    red, green, blue = np.moveaxis(matplotlib.image.imread(path)[..., :3], -1, 0)
    broadcast_pixels = np.sum((green > red + 0.2) & (green > blue + 0.2))
    assert (broadcast_pixels > 500) == drawn


def test_a_terminal_gets_a_progress_bar_and_ctrl_c_stops_the_run():
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [WNC, "loopback", "--rounds", "1e7"], stderr=terminal, env=environment
    ) as run:
        os.close(terminal)
        try:
            shown = b""
            while shown.count(b"/10000000") < 5:
                shown += os.read(screen, 4096)
            run.send_signal(signal.SIGINT)
            assert run.wait(30) == 130
        finally:
            run.kill()
    os.close(screen)
