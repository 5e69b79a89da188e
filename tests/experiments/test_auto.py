# SPDX-License-Identifier: GPL-3.0-or-later
"""The scheme auto, the controller on moving air, and the two-way relay that decodes."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, wnc
from gnuradio.wnc.adaptation.calibration import stored_calibration
from gnuradio.wnc.adaptation.planner import Links
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.experiments.simulate import simulate
from gnuradio.wnc.networks import TWO_WAY
from gnuradio.wnc.schemes.catalogue import find_scheme

from support.flow import finish, loopback, messages, payload, run

WALK = {"drift_deg": 95}


def adapting(snr, **options):
    snrs = dict.fromkeys(("snr_mac", "snr_hsi", "snr_bc"), snr)
    settings = {"adapt": "coded", "symbols": 48, "feedback_delay": 3, "rounds": 200}
    report = loopback(**settings | snrs | options)
    assert (report["wrong_packets"], report["unsent_rounds"]) == (0, 0)
    return report


@pytest.mark.parametrize(
    ("air", "best", "share"),
    [
        ({"taps": 4, "gain_b_db": 4, "seed": 2}, {"scheme": "lattice"}, 0.98),
        # Balancing would cost B's side link 15 dB.
        (WALK | {"gain_b_db": 15}, {"scheme": "three-step-nc"}, 0.95),
        (WALK | {"snr_hsi": -10}, {"scheme": "three-step-routing"}, 0.95),
        ({"doppler_hz": 20, "rician_db": 6}, {"scheme": "three-step-nc"}, 0.95),
        ({"network": "two-way"}, {"scheme": "lattice"}, 0.98),
        (WALK | {"network": "two-way"}, {"scheme": "nested", "symbols": 64}, 0.95),
        ({"prerotation": False, "phase_deg": 50}, {"scheme": "three-step-nc"}, 0.95),
    ],
)
def test_auto_delivers_about_as_much_as_the_scheme_that_suits_the_air(air, best, share):
    auto, single = adapting(20, scheme="auto", **air), adapting(20, **air | best)
    assert auto["goodput_bps"] >= share * single["goodput_bps"] > 0
    assert auto["nodes"]["relay"]["mismatched_bursts"] == 0


def test_on_fast_fades_the_controller_finds_the_best_fixed_rate():
    air = {"scheme": "three-step-nc", "doppler_hz": 20, "rician_db": 6, "rounds": 400}
    fixed = [
        adapting(16, **air, adapt=None, nb=2, ns=0, rate_b=rate)["goodput_bps"]
        for rate in (0.6, 0.75, 0.9)
    ]
    report = adapting(16, **air)
    # Each run meets other fades, and scatters by 2.5%.
    assert report["goodput_bps"] > 0.92 * max(fixed)
    assert report["nodes"]["controller"]["moving"]


@pytest.mark.parametrize(
    "scheme", ["butterfly", "three-step-nc", "three-step-routing", "nested", "lattice"]
)
def test_the_odds_of_two_states_are_those_of_the_better_bet(scheme):
    planner = find_scheme(scheme)._planner("coded", 64, stored_calibration())

    def throughput(*snrs_db):
        rows = np.repeat(np.reshape(snrs_db, (-1, 1)), 4, axis=1).squeeze()
        outlook = planner.outlook(Links(rows, None, [rows] * 2, [rows] * 2, [rows] * 2))
        return outlook.throughput(outlook.best())

    weak, strong = throughput(6.0), throughput(18.0)
    assert throughput(6.0, 6.0, 6.0, 18.0) == pytest.approx(weak, rel=0.03)
    # A packet needs two frames.
    assert throughput(6.0, 18.0, 18.0, 18.0) == pytest.approx(0.75**2 * strong, rel=0.03)


@pytest.mark.parametrize("kind", ["coded", "uncoded"])
@pytest.mark.parametrize("symbols", [2, 3, 8, 16, 32, 64, 191, 192, 193, 256])
def test_every_family_of_the_two_way_relay_has_rounds_of_one_length(kind, symbols):
    mode = wnc.load_scheme("auto", network="two-way", symbols=symbols, adapt=kind)
    assert mode.symbols - symbols in (0, 1)
    for family in mode.definition._families(TWO_WAY, kind, symbols, stored_calibration()):
        nb, ns, rate_b, rate_s, _ = family.planner.safe
        sent = wnc._native.Format(
            nb, ns, family.planner.symbols, rate_b, rate_s, True, family.scheme
        )
        assert TWO_WAY.round_samples(sent) == TWO_WAY.round_samples(mode.format())


@pytest.mark.parametrize(
    "fields", [{"symbols": 17}, {"scheme": "nested"}, {"scheme": "nonsense"}, {"scheme": 3}]
)
def test_a_source_refuses_an_order_for_another_round_or_no_scheme(fields):
    encoder = wnc.source_encoder("A", prerotation=False, rounds=2)
    order = {"order_round": 0, "nb": 2, "ns": 2, "scheme": "butterfly"} | fields
    encoder._post(pmt.intern("feedback"), pmt.cons(pmt.to_pmt(order), pmt.make_u8vector(0, 0)))
    run([encoder, wnc.ofdm_framer()])
    assert (encoder.stats()["orders_rejected"], encoder.stats()["ns"]) == (1, 1)


def test_the_simulator_takes_the_family_that_suits_known_channels():
    def simulated(**options):
        snrs = {"snr_mac": 20, "snr_hsi": 20, "snr_bc": 20}
        return simulate(Scenario(**snrs, adapt="coded", rounds=10, phase_deg=60, **options))

    assert simulated(scheme="auto")["throughput"] == simulated(scheme="lattice")["throughput"]
    unaligned = simulated(scheme="auto", prerotation=False)
    assert unaligned["sent_scheme"] == "three-step-nc"
    assert unaligned["throughput"] == simulated(scheme="three-step-nc")["throughput"]


@pytest.mark.parametrize("seed", range(3))
def test_the_decoding_two_way_relay_beats_three_slots_on_4_taps(seed):
    air = {"snr_mac": 18, "snr_bc": 18, "taps": 4, "seed": seed, "symbols": 64}
    three_slots = max(
        simulate(Scenario(**air, scheme="two-way", maps="three-slot", nb=4, rate_b=rate, rounds=4))[
            "sum_rate"
        ]
        for rate in (0.65, 0.8, 0.95)
    )
    decoding = loopback(**air, network="two-way", adapt="coded", rounds=60)
    assert decoding["sum_rate"] > three_slots > 0


@pytest.mark.parametrize(
    "mode",
    [
        {"nb": 2, "ns": 1},
        {"nb": 4, "rate_b": 0.7},
        {"scheme": "lattice", "nb": 8, "rate_b": 0.7},
        {"nb": 2, "rate_b": 0.6, "prerotation": False},
    ],
)
def test_decoding_terminals_swap_packets(mode):
    a, b = (wnc.decoding_terminal(role, **mode, rounds=4, lockstep=True) for role in "AB")
    graph, relay, air = gr.top_block(), wnc.relay(), wnc.two_way_air(25, 25, phase_deg=90)
    graph.connect((air, 1), a, (air, 0), relay, (air, 2), b, (air, 1))
    graph.msg_connect(relay, "feedback", air, "feedback_in")
    stores = [blocks.message_debug(), blocks.message_debug()]
    for terminal, store, text in zip((a, b), stores, (b"from A", b"from B"), strict=True):
        graph.msg_connect(air, "feedback_out", terminal, "feedback")
        graph.msg_connect(terminal, "out", store, "store")
        terminal.send(text)
    finish(graph)
    assert [list(map(payload, messages(each))) for each in stores] == [[b"from B"], [b"from A"]]


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: Scenario(scheme="auto", rate_b=0.5), "chooses the code rates"),
        (lambda: Scenario(scheme="auto", network="link"), "runs in the network"),
        (lambda: wnc.mode_controller(scheme="three-step-nc", network="two-way"), "network must be"),
        (lambda: wnc.decoding_terminal("A", scheme="nested"), "butterfly or auto"),
    ],
)
def test_what_cannot_run_is_refused(call, text):
    with pytest.raises(ValueError, match=text):
        call()
