# SPDX-License-Identifier: GPL-3.0-or-later
"""Retransmission through the modem."""

import math
import random
from dataclasses import replace
from pathlib import Path

import pytest
from gnuradio import blocks, gr, wnc
from gnuradio import pdu as gr_pdu
from gnuradio.wnc.experiments.loopback import Loopback
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.nodes.traffic import RandomTraffic

from support.flow import loopback
from support.lab import run_wnc
from support.nets import butterfly, ends, received

OWN = Path(__file__).parents[2] / "apps/schemes"
FADING = {"rician_db": 3, "prerotation": False}
#: Each loses from a twentieth to half of its frames.
LOSSY = {
    "butterfly": {"snr_mac": 17.6},
    "butterfly-two-way": {"network": "two-way", "nb": 2, "ns": 0, "snr_mac": 11.6},
    "linear": FADING | {"nb": 2, "ns": 0, "rate_b": 0.6, "snr_mac": 12},
    "three-step-nc": FADING | {"scheme": "three-step-nc", "nb": 1, "ns": 0, "snr_mac": 18},
    "multi-user": FADING | {"scheme": "multi-user", "rate_s": 0.5, "snr_mac": 12},
    "two-way": FADING | {"scheme": "two-way", "snr_mac": 20},
    "nested": FADING | {"scheme": "nested", "nb": 4, "rate_b": 0.5, "snr_mac": 13},
    "analog": {"scheme": "analog", "rician_db": 3, "rate_b": 0.6, "snr_mac": 11},
    "lattice": {"scheme": "lattice", "nb": 6, "rate_b": 0.7, "snr_mac": 14.9},
    "link": {"network": "link", "snr_mac": 11.3},
    "table": FADING | {"scheme": str(OWN / "psk8.yaml"), "snr_mac": 29},
}


def deliver(rounds, **options):
    """Sends what so many frames would hold, until it has arrived."""
    scenario = Scenario(reliable="on", packet_bytes=500, **options)
    traffic = {
        flow: RandomTraffic(ord(flow), 500, rounds * scenario.format().frame_room(flow))
        for flow in scenario.topology.flow_names
    }
    report = Loopback(replace(scenario, awaited=tuple(traffic)), traffic).run()
    assert [each.user_bytes for each in traffic.values()] == [
        500 * each.count for each in traffic.values()
    ]
    assert report["wrong_packets"] == 0
    return report


def lost(report):
    return (report["fer_a"] + (report["fer_a"] if report["fer_b"] is None else report["fer_b"])) / 2


@pytest.mark.parametrize("name", LOSSY)
def test_all_arrives_at_nine_tenths_of_the_best_goodput(name):
    options = LOSSY[name]
    clean = {key: each for key, each in options.items() if key not in ("rician_db", "snr_mac")}
    best = loopback(rounds=100, packet_bytes=500, phase_deg=0 if "linear" in name else 20, **clean)
    assert lost(best) == 0
    report = deliver(500, feedback_loss=0.2, **options)
    assert 0.05 < lost(report) < 0.5
    assert report["goodput_bps"] >= 0.9 * best["goodput_bps"] * (1 - lost(report))


@pytest.mark.parametrize("network", ["butterfly", "two-way", "link"])
def test_a_lossless_link_pays_under_two_percent(network):
    options = {
        "network": network,
        "nb": 2,
        "ns": 0,
        "rate_b": 0.5,
        "rounds": 600,
        "packet_bytes": 50,
    }
    plain, reliable = (loopback(reliable=each, **options) for each in ("off", "on"))
    assert 0.98 < reliable["goodput_bps"] / plain["goodput_bps"] <= 1


@pytest.mark.parametrize("network", ["butterfly", "two-way"])
def test_one_seed_gives_one_result(network):
    options = {"network": network, "nb": 2, "ns": 0, "rate_b": 0.7, "snr_mac": 4.6, "snr_bc": 3.6}
    first, second = (deliver(200, feedback_loss=0.2, **options) for _ in range(2))
    assert first["nodes"]["relay"]["repairs"] > 0
    for key in ("rounds", "fer_a", "fer_b", "goodput_bps"):
        assert first[key] == second[key]


def test_it_survives_changes_of_mode_and_scheme():
    room = {"doppler_hz": 8, "snr_mac": 14, "snr_hsi": 17, "snr_bc": 15}
    report = deliver(2500, scheme="auto", **room)
    assert report["mode_changes"] > 5
    assert lost(report) > 0.01


def test_terminals_need_no_wire():
    report = deliver(200, scheme="two-way", feedback_loss=1, snr_mac=20, **FADING)
    assert lost(report) > 0.05
    assert report["nodes"]["destination_a"]["acknowledgement_bytes"] == 0


CODED = {"nb": 2, "ns": 0, "rate_b": 0.7}


@pytest.mark.parametrize(
    ("options", "node"),
    [
        ({"network": "link", "snr_mac": 2.3}, "destination_a"),
        ({"scheme": "three-step-nc", "nb": 1, "snr_mac": -0.3, "snr_hsi": 20}, "relay"),
        ({"snr_mac": 3.2}, "relay"),
    ],
    ids=["link", "each word", "the XOR"],
)
def test_two_copies_gain_enough_where_one_never_passes(options, node):
    """Adding two copies gains 3 dB, and these are 1 to 2 dB short, so every second frame passes."""
    plain, reliable = (
        loopback(rounds=400, reliable=each, **CODED | options) for each in ("off", "on")
    )
    assert lost(plain) > 0.98
    assert reliable["nodes"][node]["words_combined"] > 150
    assert lost(reliable) == pytest.approx(0.52, abs=0.06)
    assert reliable["wrong_packets"] == 0


def test_a_terminal_combines_broadcasts_whatever_it_sent_itself():
    options = CODED | {"network": "two-way", "snr_bc": 3.2, "rounds": 600}
    plain, reliable = (loopback(reliable=each, **options) for each in ("off", "on"))
    first = lost(plain)
    assert 0.3 < first < 0.9
    # A frame then needs a second try with this probability, and never a third.
    deviation = math.sqrt(0.25 / 600)
    assert lost(reliable) == pytest.approx(first / (1 + first), abs=4 * deviation + 0.03)


@pytest.mark.parametrize("network", ["butterfly", "two-way"])
def test_the_relay_repeats_in_spare_slots_and_the_source_then_does_not(network):
    options = {"network": network, "nb": 2, "ns": 0, "snr_mac": 11.7, "snr_bc": 11.4}
    runs = [Loopback(Scenario(reliable="on", rounds=1000, **options)) for _ in range(2)]
    unwired = runs[1].graph
    unwired.msg_disconnect(unwired.air, "feedback_out", unwired.relay, "requests")
    helped, alone = (run.run() for run in runs)
    sinks = [report["nodes"]["destination_a"] for report in (helped, alone)]
    assert [sink["duplicate_frames"] for sink in sinks] == [0, 0]
    # Each hop loses 11%, and the destinations share the spare slots.
    assert sinks[0]["frames_repaired"] > 30
    assert sinks[1]["frames_repaired"] == 0
    assert helped["goodput_bps"] > 1.03 * alone["goodput_bps"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("--snr-mac=0", "the SNR is too low"),
        ("--snr-mac=-40", "there is no burst"),
        ("--feedback-loss=1", "no acknowledgement comes back"),
    ],
)
def test_a_dead_link_exits_1(tmp_path, fault, cause):
    (tmp_path / "a").write_bytes(bytes(5000))
    result = run_wnc("loopback", "--network=link", "--symbols=2", fault, "--send-a", tmp_path / "a")
    assert result.returncode == 1
    assert any("A's link is dead" in line and cause in line for line in result.stderr.splitlines())


def test_frames_that_are_too_short_are_refused_unless_it_is_left_to_us(tmp_path):
    (tmp_path / "a").write_bytes(b"some")
    short = ["loopback", "--nb=2", "--ns=0", "--symbols=1", "--send-a", tmp_path / "a"]
    assert run_wnc(*short).returncode == 0
    refused = run_wnc(*short, "--reliable=on")
    assert refused.returncode == 2
    assert "frames of 12 bytes or more" in refused.stderr


def supply(net, packets):
    """From a stock block, at whose end the flowgraph ends."""
    for port in net.inputs:
        stream = blocks.vector_source_b(list(b"".join(packets)))
        tagger = blocks.stream_to_tagged_stream(1, 1, len(packets[0]), "packet_len")
        cutter = gr_pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
        net.graph.connect(stream, tagger, cutter)
        net.graph.msg_connect(cutter, "pdus", *port)


PACKETS = [random.Random(number).randbytes(300) for number in range(150)]


def test_a_butterfly_in_a_flowgraph_ends_once_all_has_arrived():
    net = butterfly(air=wnc.butterfly_air(17.6, 30, 30), reliable=True, lockstep=True)
    for destination in (net.a, net.b):
        net.graph.msg_connect(destination, "report", net.air, "feedback_in")
    supply(net, PACKETS)
    assert ends(net.graph)
    assert list(map(received, net.inboxes)) == [PACKETS, PACKETS]
    assert net.sources.a.stats()["frames_resent"] > 0


def test_one_reliable_terminal_makes_both_so():
    graph, book = gr.top_block(), wnc.map_book()
    air, relay = wnc.two_way_air(30, 30, phase_deg=0), wnc.relay(book=book)
    a, b = (
        wnc.terminal(role, book, reliable=role == "A", lockstep=True, rounds=400) for role in "AB"
    )
    graph.connect((air, 1), a, (air, 0), relay, (air, 2), b, (air, 1))
    inboxes = [blocks.message_debug() for _ in range(2)]
    for terminal, inbox in zip((a, b), inboxes, strict=True):
        graph.msg_connect(air, "feedback_out", terminal, "feedback")
        graph.msg_connect(terminal, "out", inbox, "store")
        assert all(map(terminal.send, PACKETS))
    assert ends(graph)
    assert list(map(received, inboxes)) == [PACKETS, PACKETS]
    assert b.stats()["b"]["reliable"]
    assert a.stats()["a"]["packets_acknowledged"] == len(PACKETS)


def test_a_short_queue_drops_and_counts():
    terminal = wnc.terminal("A", wnc.map_book(), queue_bytes=1000)
    assert [terminal.send(bytes(400)) for _ in range(5)] == [True] * 3 + [False] * 2
    assert terminal.stats()["a"]["dropped_queue_full"] == 2
