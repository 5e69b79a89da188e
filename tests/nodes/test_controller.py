# SPDX-License-Identifier: GPL-3.0-or-later
"""The controller and the sources' orders, on reports written from docs/formats.md."""

import struct
import zlib

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, wnc
from gnuradio.wnc import theory
from gnuradio.wnc.adaptation.calibration import stored_calibration
from gnuradio.wnc.adaptation.controller import Controller
from gnuradio.wnc.adaptation.planner import Links
from gnuradio.wnc.adaptation.reports import parse_report
from gnuradio.wnc.networks import BUTTERFLY
from gnuradio.wnc.nodes.settings import Mode
from gnuradio.wnc.schemes.butterfly.calibrate import code, demappers, modem
from gnuradio.wnc.schemes.catalogue import find_scheme
from hypothesis import given
from hypothesis import strategies as st

from support.flow import finish, messages, payload, pdu, run, with_noise
from support.lab import wait_until


def record(observer, round_, snrs_db, failed=0, version=1):
    counts = (4, 4, failed, 4, 4 * (observer > 0), 0)
    snr = np.broadcast_to(10 ** (np.reshape(snrs_db, (2, 1)) / 10), (2, 48))
    body = struct.pack("<BBHBx6B", version, observer, round_ % 65536, 4, *counts)
    body += snr.astype("<f4").tobytes() + bytes(4 * 48)
    return body + struct.pack("<I", zlib.crc32(body))


def feed(controller, first_round, reports, snr_db, failed=0, observers=(1, 2, 0)):
    """The orders given. `snr_db` is a function of nothing."""
    orders = [
        controller.take(parse_report(record(observer, round_, [snr_db()] * 2, failed)), round_ + 5)
        for round_ in range(first_round, first_round + 4 * reports, 4)
        for observer in observers
    ]
    return [order for order in orders if order]


@pytest.fixture
def controller():
    families = find_scheme("butterfly")._families(BUTTERFLY, "coded", 64, stored_calibration())
    return Controller(families, patience=24)


def test_noise_in_the_reports_does_not_make_it_flap(controller):
    rng = np.random.default_rng(1)
    orders = feed(controller, 65_000, 500, lambda: 9 + 0.15 * rng.normal())
    assert [orders[0].settled, orders[-1].settled] == [False, True]
    assert controller.changes < 15


def test_a_margin_rises_with_errors_and_comes_down_again(controller):
    clean = feed(controller, 0, 20, lambda: 12)[-1].choice.bits()
    hurt = feed(controller, 80, 20, lambda: 12, failed=2)[-1].choice.bits()
    healed = feed(controller, 160, 700, lambda: 12)[-1].choice.bits()
    assert hurt < 0.9 * clean
    # It does not change the mode for under 0.8%.
    assert healed >= clean / 1.008


@pytest.mark.parametrize("start", [0, 32_700, 65_500])
def test_errors_count_however_long_a_mode_has_held(controller, start):
    feed(controller, start, 700, lambda: 12)
    changes = controller.changes
    # The rounds in between would be like those before.
    for passed in (16_000, 32_700, 40_000):
        feed(controller, start + passed, 30, lambda: 12)
    assert controller.changes == changes
    before = controller.margins["relay", 0].db
    feed(controller, start + 40_120, 1, lambda: 12, failed=2)
    assert controller.margins["relay", 0].db > before + 0.2


@pytest.mark.parametrize("start", [100, 32_764, 65_532])
def test_errors_from_before_a_choice_do_not_count_against_it(controller, start):
    assert feed(controller, start, 1, lambda: 12)
    before = controller.margins["relay", 0].db
    feed(controller, start + 4, 1, lambda: 12, failed=2)
    assert controller.margins["relay", 0].db == before
    feed(controller, start + 8, 1, lambda: 12, failed=2)
    assert controller.margins["relay", 0].db > before


def test_errors_count_after_the_sources_have_started_again(controller):
    feed(controller, 9000, 1, lambda: 12)
    before = controller.margins["relay", 0].db
    feed(controller, 3, 4, lambda: 12, failed=2)
    assert controller.margins["relay", 0].db > before


@pytest.mark.parametrize("start", [32_760, 40_000, 65_528])
def test_the_block_s_orders_stay_ahead_of_the_reports_wherever_it_starts(start):
    graph, block, store = gr.top_block(), wnc.mode_controller(symbols=64), blocks.message_debug()
    graph.msg_connect(block, "out", store, "store")
    rounds = range(start, start + 20, 4)
    for data in (record(observer, n, [12, 12]) for n in rounds for observer in (1, 2, 0)):
        block._post(pmt.intern("in"), pmt.cons(pmt.to_pmt({"observer": 0}), pmt.cdr(pdu(data))))
    graph.start()
    wait_until(lambda: store.num_messages() == len(rounds))
    graph.stop()
    graph.wait()
    ordered = [pmt.to_python(pmt.car(each))["order_round"] for each in messages(store)]
    assert ordered == [n + 32 for n in rounds]


def test_orders_stop_while_a_node_is_silent(controller):
    assert not feed(controller, 0, 10, lambda: 12, observers=(1, 0))
    assert feed(controller, 40, 10, lambda: 12)
    assert len(feed(controller, 80, 20, lambda: 12, observers=(2, 0))) == 5


snr = st.floats(-15, 60)


@given(
    snr,
    snr,
    snr,
    st.sampled_from([2, 3, 16, 256]),
    st.sampled_from(["butterfly", "three-step-nc", "three-step-routing"]),
)
def test_every_choice_can_run_and_lies_inside_its_bound(mac, hsi, bc, symbols, scheme):
    planner = find_scheme(scheme)._planner("coded", symbols, stored_calibration().without_modem())
    flat = [np.full(48, value) for value in (mac, bc, hsi)]
    choice = planner.outlook(Links(flat[0], None, [flat[1]], [flat[2]])).best()
    Mode(scheme=scheme, symbols=symbols, **find_scheme(scheme)._fixed_at(choice))
    if scheme == "butterfly" and choice != planner.safe and max(mac, hsi, bc) > -10:
        region = theory.rate_region(choice.nb, choice.ns, mac, max(hsi, -10), 200)
        assert choice.bits() < region.r_b + region.r_s
        assert choice.nb * (choice.rate_b or 0) + 2 * choice.ns * (choice.rate_s or 0) < np.log2(
            1 + 10 ** (max(bc, -10) / 10)
        )


def test_the_stored_calibration_is_what_the_code_gives():
    stored = stored_calibration()._content
    assert list(stored["links"]) == demappers.LINKS
    for link in ("qam 4", "side 2,1", "collision 2,1", "collision 2,0 at 45"):
        for name, curve in demappers.measure(link).items():
            assert curve[:10] == pytest.approx(stored["links"][link][name][:10], abs=2e-3)
    assert code.needs(code.LENGTHS[1]) == pytest.approx(stored["code"]["information"][1], abs=0.02)
    # One step of its bisection is 0.1 dB, and 400 rounds place 1% within about two.
    loss = modem.loss_db(stored_calibration().without_modem(), "broadcast", 8, 8)
    assert loss == pytest.approx(stored_calibration().loss_db("broadcast", 8, 8), abs=0.4)


def test_the_calibration_s_information_is_the_theory_s():
    """With one bit on each axis, bitwise metrics lose nothing."""
    curve = stored_calibration()._content["links"]["collision 2,0"]["xor"]
    exact = theory.rate_region(2, 0, np.arange(-10, 10), 0, 0).mac_basic / 2
    # A bit's doubt has a deviation under 1, and each point averages 65,536 of them.
    assert curve[:20] == pytest.approx(exact, abs=4 / 256)


def test_the_block_takes_reports_out_and_lets_the_rest_through():
    graph, block, store = gr.top_block(), wnc.mode_controller(symbols=64), blocks.message_debug()
    graph.msg_connect(block, "out", store, "store")
    good = record(0, 3, [12, 12])
    bad = [
        good[:-1],
        record(0, 3, [12, 12], version=2),
        record(3, 3, [1, 1]),
        record(0, 3, [np.nan, 1]),
    ]
    for data in [*bad, record(1, 3, [12, 12]), record(2, 3, [12, 12]), good]:
        block._post(pmt.intern("in"), pmt.cons(pmt.to_pmt({"observer": 0}), pmt.cdr(pdu(data))))
    for other in (pmt.PMT_T, pmt.cons(pmt.PMT_T, pmt.cdr(pdu(b"x"))), pdu(b"feedback")):
        block._post(pmt.intern("in"), other)
    graph.start()
    wait_until(lambda: store.num_messages() == 4)
    graph.stop()
    graph.wait()
    order, *_, feedback = messages(store)
    assert pmt.to_python(pmt.car(order)).items() >= {"order_round": 35, "nb": 2}.items()
    assert (payload(feedback), block.stats()["reports_malformed"]) == (b"feedback", len(bad))


def order(first_round, nb, ns, rounds=100):
    fields = {"order_round": first_round, "order_rounds": rounds, "nb": nb, "ns": ns}
    return pmt.cons(pmt.to_pmt(fields), pmt.make_u8vector(0, 0))


def test_an_order_that_one_source_misses_costs_rounds_but_corrupts_no_packet():
    rng = np.random.default_rng(1)
    packets = [rng.bytes(150) for _ in range(60)]
    orders = [order(5, 2, 0), order(10, 1, 1), order(14, 1, 1, rounds=8), order(0, 7, 7)]
    sent = {}
    for role in "AB":
        encoder = wnc.source_encoder(role, prerotation=False, rounds=30)
        for message in orders if role == "A" else orders[:1] + orders[2:]:
            encoder._post(pmt.intern("feedback"), message)
        for packet in packets if role == "A" else packets[::-1]:
            encoder.send(packet)
        sent[role] = run([encoder, wnc.ofdm_framer()])
        assert (encoder.stats()["mode_changes"], encoder.stats()["orders_rejected"]) == (3, 1)

    relay, store = wnc.relay(), blocks.message_debug()
    broadcast = run(relay, with_noise(rng, sent["A"] + sent["B"], 30))
    heard = sent["B"] + np.resize(np.pad(broadcast, (0, 5000)), len(sent["B"]))
    graph, destination = gr.top_block(), wnc.destination("A")
    graph.connect(blocks.vector_source_c(heard), destination)
    graph.msg_connect(destination, "out", store, "store")
    finish(graph)
    assert (relay.stats()["mismatched_bursts"], destination.stats()["frames"]) == (4, 26)
    arrived = {pmt.to_python(pmt.car(each))["sequence"]: payload(each) for each in messages(store)}
    assert len(arrived) > 30
    assert all(packets[sequence] == data for sequence, data in arrived.items())
