# SPDX-License-Identifier: GPL-3.0-or-later
"""IP through the two-way relay. Its delay and rate depend on the computer, and are not judged."""

import json
import os
import re
import signal
import struct
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio.wnc.nodes.tunnel import FairQueue

from support.lab import WNC, run_wnc, wait_until, write_testbed
from support.namespaces import ADDRESSES, DEVICES, Namespaces

TUNNELS = [f"--tun-{side}={name}" for side, name in DEVICES.items()]
#: About one frame in ten is lost.
LOSSY = ["--scheme=two-way", "--prerotation=on", "--snr-mac=11.9"]


def answered_pings(spaces, count):
    """It goes on asking until so many have been answered, so none is lost for being late."""
    printed = spaces.run("a", f"ping -c {count} -i 0.05 -w 100 {ADDRESSES['b']}").stdout
    return [int(number) for number in re.findall(r"icmp_seq=(\d+)", printed)][:count]


@pytest.mark.parametrize("command", ["testbed", "loopback"])
def test_ping_loses_nothing_and_tcp_flows_both_ways(tmp_path, command):
    config = write_testbed(tmp_path / "lab.yaml", lead_factor=2, scheme="two-way")
    options = [f"--config={config}"] if command == "testbed" else []
    with Namespaces() as spaces:
        run = spaces.start(
            "a", WNC, command, *options, *LOSSY, *TUNNELS, "--json", stdout=subprocess.PIPE
        )
        spaces.join()
        assert answered_pings(spaces, 60) == list(range(1, 61))
        spaces.start("b", "iperf3", "-s", "-1", "-B", ADDRESSES["b"], stdout=subprocess.DEVNULL)
        wait_until(lambda: ":5201" in spaces.run("b", "ss -ltn").stdout)
        sums = json.loads(spaces.run("a", f"iperf3 -c {ADDRESSES['b']} --bidir -t 3 -J").stdout)[
            "end"
        ]
        assert min(sums[key]["bytes"] for key in ("sum_received", "sum_received_bidir_reverse")) > 0
        run.send_signal(signal.SIGINT)
        report = json.loads(run.communicate(timeout=60)[0])
    assert (run.returncode, report["reliable"]) == (0, True)
    assert min(report["fer_a"], report["fer_b"]) > 0.03
    assert [report["nodes"][f"destination_{flow}"]["packets_lost"] for flow in "ab"] == [0, 0]


def test_the_flowgraph_with_the_stock_block_answers_pings(tmp_path):
    flowgraph = Path(__file__).parents[2] / "apps/ip_loopback.grc"
    subprocess.run(["grcc", "-o", tmp_path, flowgraph], check=True, capture_output=True)
    with Namespaces() as spaces:
        spaces.start(
            "a", sys.executable, tmp_path / "ip_loopback.py", *TUNNELS, stdin=subprocess.PIPE
        )
        spaces.join()
        assert answered_pings(spaces, 8) == list(range(1, 9))


def test_missing_privileges_get_the_command_that_helps():
    with Namespaces() as spaces:
        command = f"setpriv --bounding-set=-net_admin {WNC} loopback --scheme=two-way"
        result = spaces.run("a", " ".join([command, *TUNNELS]), check=False)
    assert result.returncode == 1
    assert result.stderr.endswith("run: sudo ip tuntap add dev wnca mode tun user root\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--tun-a x --tun-b y", "--network two-way"),
        ("--scheme two-way --tun-a x", "--tun-a and --tun-b"),
        ("--scheme two-way --tun-a x --tun-b x", "different"),
        ("--scheme two-way --tun-a x;reboot --tun-b y", "not a device's name"),
        (f"--scheme two-way --tun-a x --tun-b y --send-a {os.devnull}", "cannot share"),
    ],
)
def test_a_bad_argument_is_named(arguments, cause):
    result = run_wnc("loopback", *arguments.split())
    assert result.returncode == 2
    assert cause in result.stderr


def tcp_packet(port, size):
    header = struct.pack(">B8xB2x8sHH", 0x45, 6, bytes(range(8)), port, 80)
    return header.ljust(size, b"\0")


def test_a_sparse_connection_passes_a_download_which_alone_loses_packets():
    queue, big, small = FairQueue(patience=0.2), tcp_packet(1, 1500), tcp_packet(2, 60)
    for _ in range(50):
        queue.push(big, now=0)
    assert queue.pop(now=0) == big
    queue.push(small, now=0)
    assert [queue.pop(now=1) for _ in range(5)] == [small, big, big, big, None]
    assert queue.dropped == 46


def test_the_queue_is_bounded():
    queue = FairQueue(patience=1)
    for number in range(5000):
        queue.push(tcp_packet(number % 3, 40), now=0)
    assert queue.dropped == 5000 - 4096
