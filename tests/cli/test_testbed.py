# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import signal
import subprocess
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest

from support.lab import WNC, run_wnc, udp_socket, wait_until, write_testbed


@pytest.fixture
def slow(tmp_path):
    return write_testbed(tmp_path / "slow.yaml", lead_factor=3)


def report_of(*arguments, **options):
    result = run_wnc(*arguments, "--json", **options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def test_it_takes_every_option_of_the_loopback():
    options = [
        {word for word in run_wnc(command, "--help").stdout.split() if word.startswith("--")}
        for command in ("loopback", "testbed")
    ]
    assert len(options[0]) > 30
    assert options[0] <= options[1]


def test_files_arrive_and_the_recording_gives_them_again(slow, tmp_path):
    content = np.random.default_rng(1).bytes(9000)
    (tmp_path / "-a: #1").write_bytes(content)
    (tmp_path / "empty").touch()
    files = ["--send-a=-a: #1", "--recv-a=a", "--send-b=empty", "--recv-b=b"]
    outputs = ["--record=-rec", "--plot=p.png"]
    report = report_of("testbed", "--config", slow, *files, *outputs, cwd=tmp_path)
    assert (report["throughput"], report["wrong_packets"], report["late_fraction"]) == (3, 0, 0)
    assert ((tmp_path / "a").read_bytes(), (tmp_path / "b").read_bytes()) == (content, b"")
    red, green, blue = np.moveaxis(matplotlib.image.imread(tmp_path / "p.png")[..., :3], -1, 0)
    assert np.sum((green > red + 0.2) & (green > blue + 0.2)) > 100

    again = report_of("replay", tmp_path / "-rec", "--recv-a", tmp_path / "again")
    assert (again["rounds"], again["throughput"]) == (report["rounds"], 3)
    assert (tmp_path / "again").read_bytes() == content


@pytest.mark.parametrize("side_links", ["air", "emulated"])
def test_it_loses_frames_as_the_loopback_does(slow, side_links):
    link = ["--snr-hsi", 11.3, "--snr-mac", 30, "--cfo-hz", 500, "--samp-rate", 250e3]
    ours = report_of(
        "testbed", "--config", slow, "--side-links", side_links, *link, "--rounds", 200
    )
    theirs = report_of("loopback", *link, "--rounds", 2000)
    assert set(theirs) <= set(ours)
    assert set(theirs["nodes"]) == set(ours["nodes"])
    fer, expected = ((each["fer_a"] + each["fer_b"]) / 2 for each in (ours, theirs))
    assert 0.2 < expected < 0.8
    deviation = np.sqrt(expected * (1 - expected) * (1 / 400 + 1 / 4000))
    assert fer == pytest.approx(expected, abs=4.5 * deviation)


def test_it_adapts_as_the_loopback_does_until_the_file_is_sent(slow, tmp_path):
    (tmp_path / "a").write_bytes(bytes(20_000))
    link = ["--adapt", "uncoded", "--snr-mac", 23, "--snr-hsi", 16, "--snr-bc", 25, "--send-a", "a"]
    # Acknowledgements take longer on a testbed, and the rounds would differ.
    link += ["--reliable", "off"]
    ours = report_of("testbed", "--config", slow, *link, cwd=tmp_path)
    theirs = report_of("loopback", *link, cwd=tmp_path)
    for key in ("nb", "ns", "rounds", "throughput", "files"):
        assert ours[key] == theirs[key]
    assert ours["throughput"] == 3


def test_a_file_with_gaps_exits_1(slow, tmp_path):
    (tmp_path / "a").write_bytes(b"x" * 9000)
    arguments = ["--config", slow, "--send-a", "a", "--recv-a", "out", "--rounds", 10]
    result = run_wnc("testbed", *arguments, cwd=tmp_path)
    assert result.returncode == 1
    assert "at 1952-8999" in result.stderr
    assert (tmp_path / "out").read_bytes() == b"x" * 1952 + bytes(7048)


def running_testbed(config, directory):
    """Its process, and those of its children by name, once data is being recorded."""
    command = [WNC, "testbed", "--config", config, "--rounds", "1e6", "--record", directory]
    run = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    data = directory / "destination_a.sigmf-data"
    wait_until(lambda: data.exists() and data.stat().st_size > 5_000_000)
    children = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
    return run, {
        Path(f"/proc/{pid}/cmdline").read_text().split("\0")[4]: int(pid) for pid in children
    }


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def test_ctrl_c_stops_everything_and_leaves_recordings_whole(slow, tmp_path):
    run, children = running_testbed(slow, tmp_path / "rec")
    assert len(children) == 5
    run.send_signal(signal.SIGINT)
    run.communicate(timeout=30)
    assert run.returncode == 130
    assert not any(map(alive, children.values()))
    recordings = report_of("replay", tmp_path / "rec")["recordings"]
    assert [each["stray_bytes"] for each in recordings] == [0, 0, 0]
    assert all(each["stats"]["bursts"] > 20 for each in recordings)


def test_a_killed_node_fails_the_run(slow, tmp_path):
    run, children = running_testbed(slow, tmp_path / "rec")
    os.kill(children["relay"], signal.SIGKILL)
    assert "the relay failed: it was killed by signal 9" in run.communicate(timeout=30)[1]
    assert run.returncode == 1
    assert not any(map(alive, children.values()))


def test_no_node_outlives_a_killed_testbed(slow, tmp_path):
    run, children = running_testbed(slow, tmp_path / "rec")
    with run:
        run.kill()
    wait_until(lambda: not any(map(alive, children.values())))


def test_a_port_in_use_is_named(tmp_path):
    with udp_socket() as taken:
        port = taken.getsockname()[1]
        config = write_testbed(tmp_path / "t.yaml", relay={"port": port})
        with subprocess.Popen([WNC, "node", "air", "--config", config]) as air:
            result = run_wnc("node", "relay", "--config", config, "--virtual")
            air.terminate()
    assert (result.returncode, air.returncode) == (1, 0)
    assert f"cannot listen on UDP 127.0.0.1:{port}" in result.stderr


def test_the_doctor_advises(tmp_path):
    radio = {"frequency": 2412e6, "samp_rate": 20e6}
    config = write_testbed(tmp_path / "t.yaml", slowdown=1, radio=radio, key="never shown")
    result = run_wnc("doctor", "--config", config, "--json")
    report = json.loads(result.stdout)
    assert (result.returncode, report["ok"], report["settings"]["radio"]["samp_rate"]) == (
        0,
        True,
        2e7,
    )
    for advice in ("cannot tune exactly", "edges droop", "Ethernet link of its own"):
        assert advice in result.stdout
    assert "never shown" not in result.stdout


def test_grc_opens_companion_with_our_blocks(tmp_path):
    companion = tmp_path / "gnuradio-companion"
    companion.write_text('#!/bin/sh\nls "$GRC_BLOCKS_PATH"; cat "$@"\n')
    companion.chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "DISPLAY": ":0"}
    del environment["GRC_BLOCKS_PATH"]
    shown = run_wnc("grc", "usrp_relay", env=environment).stdout
    assert "wnc_relay.block.yml" in shown
    assert "title: Relay" in shown


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("testbed --samp-rate 3e6", "nearest is 3030303"),
        ("testbed --nb 5 --ns 2", "mode (5,2)"),
        ("testbed --cfo-hz 9e5", "cfo_hz"),
        ("testbed --side-links emulated --clock-ppm 5", "common clock"),
        ("testbed --record bad.yaml/x", "cannot record"),
        ("testbed --config bad.yaml", "line 2: radio.frequenzy"),
        ("doctor --config bad.yaml", "line 2: radio.frequenzy"),
        ("doctor --radio relay --virtual", "needs --config"),
        ("node relay --virtual", "--config"),
        ("node router --virtual --config bad.yaml", "router"),
        ("node relay --virtual --config bad.yaml --rounds 5", "--rounds is not for the relay"),
        ("grc nothing", "usrp_relay"),
    ],
)
def test_a_bad_argument_gets_one_line_and_exit_2(tmp_path, arguments, cause):
    (tmp_path / "bad.yaml").write_text("radio:\n  frequenzy: 1\n")
    result = run_wnc(*arguments.split(), cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    assert cause in line


def test_terminals_swap_files_through_fades_and_the_recording_gives_them_again(slow, tmp_path):
    content = np.random.default_rng(3).bytes(9000)
    (tmp_path / "b").write_bytes(content)
    link = ["--scheme=two-way", "--prerotation=off", "--rician-db=15", "--nb=2", "--sub-bands=4"]
    files = ["--send-b=b", "--recv-b=out", "--record=rec", "--plot=p.png"]
    report = report_of("testbed", "--config", slow, *link, *files, cwd=tmp_path)
    assert (report["sum_rate"], report["wrong_packets"]) == (2, 0)
    assert (tmp_path / "out").read_bytes() == content

    again = report_of("replay", "rec", "--recv-b=again", "--plot=q.png", cwd=tmp_path)
    assert (again["rounds"], again["throughput"]) == (report["rounds"], 2)
    assert (tmp_path / "again").read_bytes() == content
    (tmp_path / "rec/terminal_a.wnc-sent").unlink()
    refused = run_wnc("replay", "rec", cwd=tmp_path)
    assert refused.returncode == 2
    assert "terminal_a.wnc-sent" in refused.stderr


def test_fading_costs_the_frames_that_it_does_in_the_loopback(slow):
    link = ["--scheme=two-way", "--prerotation=off", "--rician-db=0", "--snr-mac=20", "--snr-bc=20"]
    ours = report_of("testbed", "--config", slow, *link, "--rounds", 200)["fer_a"]
    expected = report_of("loopback", *link, "--rounds", 2000)["fer_a"]
    assert 0.15 < expected < 0.7
    assert ours == pytest.approx(expected, abs=4.5 * np.sqrt(expected * (1 - expected) * 11 / 2000))


@pytest.mark.parametrize(
    ("scheme", "air"),
    [("nested", {"snr_bc": 10, "gain_b_db": 14}), ("analog", {"taps": 4, "cfo_hz": 500})],
)
def test_each_scheme_s_own_file_swaps_files_and_replays(tmp_path, scheme, air):
    content = np.random.default_rng(4).bytes(9000)
    (tmp_path / "in").write_bytes(content)
    # No frame may be lost, so the leads must outlast a stall of the computer.
    config = write_testbed(tmp_path / "lab.yaml", lead_factor=6, scheme=scheme, virtual=air)
    files = ["--send-a=in", "--send-b=in", "--recv-a=a", "--recv-b=b", "--record=rec"]
    # Retransmission would give up the adaptation's margin, and run on until the receipts come.
    report = report_of("testbed", "--config", config, *files, "--reliable=off", cwd=tmp_path)
    assert (report["scheme"], report["fer_a"], report["fer_b"]) == (scheme, 0, 0)
    report_of("replay", "rec", "--recv-a=again", cwd=tmp_path)
    assert {(tmp_path / name).read_bytes() for name in ("a", "b", "again")} == {content}
    if scheme == "nested":
        assert report["broadcast_rate_a"] > 2 * report["broadcast_rate_b"] > 4
