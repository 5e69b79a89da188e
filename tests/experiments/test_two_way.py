# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way relay and the butterfly without prerotation, in the simulator and the modem."""

import numpy as np
import pytest
from gnuradio import blocks, gr, wnc
from gnuradio.wnc.experiments.channels import Channels
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.experiments.simulate import simulate
from gnuradio.wnc.experiments.sweep.engines import run_batch
from gnuradio.wnc.experiments.sweep.point import Batching, Point
from scipy import stats

from support.flow import finish, loopback, messages, payload, swap_files
from support.theory import count_range

TWO_WAY = {"scheme": "two-way", "prerotation": False}
#: h_B / h_A = (1 + j) / 2
SINGULAR = {"phase_deg": 45, "gain_b_db": -3.01}
SIGNIFICANCE = 1e-4

PAM = [-3, -1, 1, 3]
A, B = np.indices((4, 4))
SUM, DIFFERENCE = (A + B) % 4, (A - B) % 4
PACKETS = {role: [role.encode() * 50 + bytes([n]) for n in range(10)] for role in "AB"}


def at(snr):
    return {"snr_mac": snr, "snr_bc": snr}


def losses(report):
    return report["fer_a"], report["fer_b"], report["wrong_packets"]


def exchange(book_a, book_relay, book_b, phase_deg):
    """The packets that arrive from each terminal, with the nodes wired by hand."""
    graph, relay = gr.top_block(), wnc.relay(book=book_relay)
    air = wnc.two_way_air(30, 30, phase_deg=phase_deg, symbols=16 + book_relay.signal_symbols)
    graph.connect((air, 0), relay, (air, 2))
    graph.msg_connect(relay, "feedback", air, "feedback_in")
    stores = {}
    for port, (role, other, book) in enumerate([("A", "B", book_a), ("B", "A", book_b)]):
        node = wnc.terminal(role, book, rounds=12, lockstep=True)
        assert all(node.send(packet) for packet in PACKETS[role])
        stores[other] = blocks.message_debug()
        graph.connect((air, 1 + port), node, (air, port))
        graph.msg_connect(air, "feedback_out", node, "feedback")
        graph.msg_connect(node, "out", stores[other], "store")
    finish(graph)
    return {role: [payload(each) for each in messages(store)] for role, store in stores.items()}


@pytest.mark.parametrize(
    "channel", [{"phase_deg": 0}, {"phase_deg": 45}, {"phase_deg": 90}, SINGULAR], ids=str
)
def test_files_are_swapped_without_prerotation(tmp_path, channel):
    code, report, intact = swap_files(tmp_path, **channel)
    assert (code, intact, report["probe_rounds"]) == (0, [True, True], 0)


def test_xor_alone_loses_the_files_at_the_singular_ratio(tmp_path):
    code, report, intact = swap_files(tmp_path, maps="xor", reliable="off", **SINGULAR)
    assert (code, intact, losses(report)) == (1, [False, False], (1, 1, 0))


@pytest.mark.parametrize(
    ("maps", "channel", "loss"),
    [("xor", {"phase_deg": 90}, 1), ("regular", {"phase_deg": 90}, 0), ("regular", SINGULAR, 1)],
)
def test_four_labels_resolve_only_the_states_on_the_unit_circle(maps, channel, loss):
    assert losses(loopback(**TWO_WAY, maps=maps, rounds=20, **channel)) == (loss, loss, 0)


def test_prerotation_lets_xor_work_at_a_right_angle():
    report = loopback(scheme="two-way", maps="xor", phase_deg=90, rounds=40, **at(18))
    assert losses(report) == (0, 0, 0)
    assert report["probe_rounds"] > 0


@pytest.mark.parametrize("seed", [0, 1])
def test_16qam_on_multipath_needs_a_map_for_each_carrier(seed):
    link = TWO_WAY | at(55) | {"nb": 4, "taps": 4, "seed": seed, "rounds": 20}
    assert loopback(**link)["sum_rate"] == 4
    link |= at(35)
    each, one = (simulate(Scenario(**link, sub_bands=count))["sum_rate"] for count in (48, 1))
    assert each > one


def test_the_code_corrects_the_relays_errors():
    link = TWO_WAY | at(11) | {"phase_deg": 30, "rounds": 40}
    assert losses(loopback(**link)) == (1, 1, 0)
    coded = loopback(**link, rate_b=0.5)
    assert losses(coded) == (0, 0, 0)
    assert coded["sum_rate"] == pytest.approx(1, abs=8 / 768)


@pytest.mark.parametrize(("maps", "slots"), [("three-slot", 3), ("four-slot", 4)])
@pytest.mark.parametrize(("mac", "bc"), [(10, 40), (40, 10), (10.5, 11)])
def test_the_references_lose_what_two_hops_of_qpsk_do(maps, slots, mac, bc):
    rounds, bits = 2000, 768
    report = simulate(Scenario(**TWO_WAY, maps=maps, snr_mac=mac, snr_bc=bc, rounds=rounds))
    success = np.prod(stats.norm.cdf(10 ** (np.array([mac, bc]) / 20)) ** bits)
    low, high = count_range(rounds, 1 - success)
    fer_a, fer_b, wrong = losses(report)
    assert low <= round(rounds * fer_a) <= high
    assert low <= round(rounds * fer_b) <= high
    assert report["sum_rate"] == pytest.approx(2 * (2 - fer_a - fer_b) / slots)
    assert wrong == 0


@pytest.mark.parametrize(("maps", "slots"), [("three-slot", 3), ("four-slot", 4)])
def test_the_references_have_no_singular_state(maps, slots):
    report = loopback(**TWO_WAY, maps=maps, rounds=20, **SINGULAR, **at(20))
    assert report["sum_rate"] == pytest.approx(4 / slots)


@pytest.mark.parametrize(("phase_deg", "unfit"), [(0, DIFFERENCE), (180, SUM)], ids=["0", "180"])
def test_the_relay_chooses_among_a_users_maps(phase_deg, unfit):
    both, one = wnc.map_book([SUM, DIFFERENCE], PAM), wnc.map_book([unfit], PAM)
    assert exchange(both, both, both, phase_deg) == PACKETS
    assert exchange(one, one, one, phase_deg) == {"A": [], "B": []}


def test_a_map_that_breaks_the_exclusive_law_is_refused_with_the_pair():
    broken = SUM.copy()
    broken[1, 3] = broken[1, 0]
    with pytest.raises(ValueError, match=r"map 1: .* exclusive law: pairs \(1, 0\) and \(1, 3\)"):
        wnc.map_book([SUM, broken], PAM)


@pytest.mark.parametrize("odd_one", range(3), ids=["A", "relay", "B"])
@pytest.mark.parametrize(
    ("ours", "theirs"), [([SUM, DIFFERENCE], [DIFFERENCE, SUM]), ([SUM], [(SUM + 1) % 4])]
)
def test_nodes_with_different_books_deliver_nothing_wrong(ours, theirs, odd_one):
    books = [wnc.map_book(theirs if n == odd_one else ours, PAM) for n in range(3)]
    arrived = exchange(*books, phase_deg=0)
    # A terminal that shares the relay's book may still understand it. The other cannot.
    for role, receiver in (("A", 2), ("B", 0)):
        assert arrived[role] in ([[]] if odd_one in (1, receiver) else [[], PACKETS[role]])


@pytest.mark.parametrize("rician_db", [-100, 0, 10])
def test_fades_are_rician_independent_and_reciprocal(rician_db):
    rounds, factor = 5000, 10 ** (rician_db / 10)
    channels = Channels(Scenario(**TWO_WAY, **at(0), rician_db=rician_db)).of_rounds(0, rounds)
    h_a, h_b = channels["a_relay"][:, 0], channels["b_relay"][:, 0]
    rice = stats.rice(np.sqrt(2 * factor), scale=np.sqrt(0.5 / (factor + 1)))
    turn = stats.uniform(-np.pi, 2 * np.pi)
    for values, law in ((np.abs(h_a), rice), (np.abs(h_b), rice), (np.angle(h_b / h_a), turn)):
        assert stats.kstest(values, law.cdf).pvalue > SIGNIFICANCE
    for first, second in ((h_a, h_b), (h_a[1:], h_a[:-1])):
        assert stats.spearmanr(np.abs(first), np.abs(second)).pvalue > SIGNIFICANCE
    np.testing.assert_allclose([channels["relay_b"][:, 0], channels["relay_a"][:, 0]], [h_a, h_b])


def test_the_air_fades_as_the_simulator_does():
    rounds, link = 1500, TWO_WAY | {"rician_db": 0, "symbols": 5, "sub_bands": 1}
    kinder, harsher = (
        simulate(Scenario(**link, **at(snr), rounds=10 * rounds))["fer_a"] for snr in (16, 15)
    )
    lost = round(rounds * loopback(**link, **at(16), rounds=rounds)["fer_a"])
    assert count_range(rounds, kinder)[0] <= lost <= count_range(rounds, harsher)[1]


@pytest.mark.parametrize(("fade_rounds", "trials"), [(1, 100), (50, 2)])
def test_a_sweep_counts_rounds_as_trials_only_if_each_has_its_own_fade(fade_rounds, trials):
    settings = TWO_WAY | at(80) | {"rician_db": 20, "fade_rounds": fade_rounds, "rounds": 100}
    # With the phase given, only the fades can tie the rounds together.
    for phase in ({}, {"phase_deg": 0}):
        point = Point("simulate", settings | phase, Batching(50))
        for batch in range(2):
            point.add(batch, run_batch("simulate", point.batch_settings(batch)))
        assert point.row()["fer_a_high"] == pytest.approx(1 - 0.025 ** (1 / trials))


@pytest.mark.parametrize(("snr", "rate"), [(9, None), (3, 0.5)])
def test_no_wrong_packet_arrives_at_low_snr(snr, rate):
    link = {"rician_db": 0, "symbols": 5, "packet_bytes": 4, "rounds": 1500}
    report = loopback(**TWO_WAY, **at(snr), **link, rate_b=rate)
    assert 0.5 < report["fer_a"] < 1
    assert report["nodes"]["destination_a"]["packets"] > 0
    assert report["wrong_packets"] == 0


@pytest.mark.parametrize(
    ("run", "phases"),
    [
        (lambda **options: simulate(Scenario(**options)), range(0, 360, 15)),
        (loopback, (0, 45, 90, 135, 270)),
    ],
    ids=["simulate", "loopback"],
)
def test_the_coded_butterfly_works_at_every_phase(run, phases):
    link = {"nb": 2, "ns": 0, "rate_b": 0.7, "snr_hsi": 12, "prerotation": False} | at(12)
    found = {phase: losses(run(**link, phase_deg=phase, rounds=50)) for phase in phases}
    assert found == dict.fromkeys(phases, (0, 0, 0))
