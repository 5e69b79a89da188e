# SPDX-License-Identifier: GPL-3.0-or-later
"""Datagrams and the records in them, with their checks made right again after the damage."""

import struct
import zlib
from contextlib import ExitStack, suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from gnuradio import gr, wnc
from gnuradio.wnc import _native
from gnuradio.wnc.nodes.controller import report_pdu
from gnuradio.wnc.nodes.file_receiver import Receipt, State
from gnuradio.wnc.nodes.files import Identity
from gnuradio.wnc.nodes.messages import byte_pdu
from gnuradio.wnc.schemes.per_sink import rates
from gnuradio.wnc.testbed import datagrams
from gnuradio.wnc.testbed.control import _COUNTERS
from gnuradio.wnc.testbed.datagrams import Datagram, Kind, Refused, Stamp
from gnuradio.wnc.testbed.orders import unpack_order
from gnuradio.wnc.testbed.peers import Peers
from gnuradio.wnc.testbed.settings import Data
from gnuradio.wnc.testbed.settings import Testbed as Settings
from gnuradio.wnc.testbed.side_link import receive_side_link
from gnuradio.wnc.testbed.stations.group_stations import unpack_frames
from gnuradio.wnc.testbed.stations.retransmission import Retransmission
from gnuradio.wnc.testbed.supply import Supply
from hypothesis import strategies as st

from hardening.mutations import fuzz, mutated
from support.flow import finish, pdu, run, source_with_feedback, steered_source, steering_record

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SAMPLES = Path(__file__).parents[2] / "compatibility/samples/1.0"
FEEDBACK, REPORT = ((SAMPLES / f"{name}.bin").read_bytes() for name in ("feedback", "report"))
RELAYS, SINKS = (
    (SAMPLES.parent / f"1.1/report-{name}.bin").read_bytes() for name in ("relay", "destination")
)
HELLO = struct.pack(">4?IQ", True, False, False, False, 7, 10**9)
SIDE_LINK = struct.pack(">Qf8h", 100, 1e-5, *range(8))


def sealed(data, order):
    return data[:-4] + struct.pack(f"{order}I", zlib.crc32(data[:-4]))


def records(original):
    return mutated(st.just(original), keep_size=True).map(lambda data: sealed(data, "<"))


@fuzz(st.sampled_from([b"", b"a secret"]), st.sampled_from(Kind), st.booleans(), st.data())
def test_a_datagram_is_refused_or_means_what_it_says(key, kind, reseal, data):
    sent = Datagram(kind, "relay", "source", Stamp(1, 2), Stamp(3, 4), HELLO)
    original = datagrams.pack(sent, key)
    damaged = data.draw(mutated(st.just(original)))
    damaged = sealed(damaged, ">") if reseal else damaged
    try:
        outcome = datagrams.unpack(damaged, key)
    except Refused as refusal:
        outcome = refusal.args[0]
    if outcome not in _COUNTERS:
        assert datagrams.pack(outcome, key) == damaged
        assert outcome == sent or (reseal and not key)


@fuzz(mutated(st.just(HELLO)), st.lists(mutated(st.just(SIDE_LINK)), max_size=3), cost=2)
def test_hellos_and_side_links_leave_a_receiver_sane(hello, side_links):
    link = SimpleNamespace(peers=["source"], handlers={})
    peers, gate = Peers(link, 7), _native.receive_gate(1e6, 0)
    receive_side_link(Settings(), link, gate)
    for kind, payload in [(Kind.HELLO, hello), *((Kind.SIDE_LINK, each) for each in side_links)]:
        with suppress(Refused):
            link.handlers[kind]("source", payload)
    assert 0 < (peers.common_time_ns() or 1) < 2**63
    heard = run(gate, np.zeros(500, complex))
    assert len(heard) == 500
    assert np.isfinite(heard).all()


FRAMES = (SAMPLES.parent / "1.1/frames.bin").read_bytes()


@fuzz(mutated(st.just(FRAMES)), cost=2)
def test_known_frames_are_refused_or_leave_a_sink_running(payload):
    sink, taken = wnc.group_sink("B"), b""
    with suppress(Refused):
        for flow, round_, frame in unpack_frames(payload):
            taken += struct.pack(">BHH", flow, round_, len(frame)) + frame
            sink._decoder._post(pmt.intern("sent"), byte_pdu(frame, flow=flow, round=round_))
        assert taken == payload
    assert payload.startswith(taken)
    graph = gr.top_block()
    graph.connect(wnc.group_sender(2, rate=0.5, symbols=4, rounds=3), sink)
    finish(graph)
    assert (sink.stats()["bursts"], sink.stats()["packets"]) == (3, 0)


@fuzz(
    st.sampled_from(["per-sink", "per-sink-common"]), st.lists(records(SINKS), min_size=1), cost=3
)
def test_reports_lead_only_to_rates_that_a_group_can_have(scheme, reports):
    controller = wnc.mode_controller(scheme=scheme)
    for count, record in enumerate(reports):
        record = record[:1] + struct.pack("<BH", 1 + count % 5, count) + record[4:]
        controller._take(report_pdu("destination_a", sealed(record, "<")))
    if ordered := controller.stats()["sink_rates"]:
        assert any(rates.parse_rates(ordered))


@fuzz(records(FEEDBACK) | mutated(st.just(FEEDBACK)), cost=2)
def test_no_feedback_makes_a_source_send_more_than_it_may(record):
    encoder, framer = source_with_feedback(record, symbols=2), wnc.ofdm_framer()
    assert np.all(np.abs(run([encoder, framer])) <= 1.001)
    assert encoder.stats()["feedback_used"] + encoder.stats()["feedback_rejected"] == bool(record)


@fuzz(mutated(st.just(b'{"order_round":1,"order_rounds":9,"nb":2,"ns":0,"rate_b":0.5}')), cost=2)
def test_an_order_is_refused_or_leaves_a_source_running(payload):
    encoder = wnc.source_encoder("B", symbols=2, prerotation=False, rounds=3)
    with suppress(Refused):
        encoder._post(pmt.intern("feedback"), unpack_order(payload))
    run(encoder)
    assert encoder.stats()["data_rounds"] == 3


ACKNOWLEDGEMENT = (SAMPLES.parent / "1.1/acknowledgement.bin").read_bytes()
MESSAGE = SAMPLES / "message.txt"


@fuzz(st.sampled_from(["destination_a", "destination_b", "relay"]), st.data(), cost=3)
def test_acknowledgements_and_receipts_leave_a_source_sending_its_file(sender, data):
    testbed = Settings(data=Data(send_a=MESSAGE, packet_bytes=40))
    node = wnc.source("A", symbols=2, prerotation=False, rounds=5, reliable=True)
    link = SimpleNamespace(handlers={})
    with ExitStack() as resources:
        supply = Supply(testbed, "a", node, resources, None)
        retransmission = Retransmission(testbed, {"a": node}, {"a": supply})
        retransmission.listen(link)
        content = MESSAGE.read_bytes()
        receipt = Receipt(State.WANTS_MORE, Identity(len(content), zlib.crc32(content)), (2, 9))
        for kind, original in (
            (Kind.ACKNOWLEDGEMENT, ACKNOWLEDGEMENT),
            (Kind.RECEIPT, receipt.pack()),
        ):
            payload = data.draw(mutated(st.just(original)))
            try:
                link.handlers[kind](sender, payload)
                assert sender == "destination_a"
            except Refused:
                assert sender != "destination_a" or payload != original
        supply.top_up()
    forged = sealed(data.draw(mutated(st.just(ACKNOWLEDGEMENT), keep_size=True)), ">")
    node._encoder._post(
        pmt.intern("feedback"), pmt.cons(pmt.to_pmt({"flow": 0}), pmt.cdr(pdu(forged)))
    )
    run(node)
    assert node.stats()["data_rounds"] == 5
    assert node.stats()["packets_acknowledged"] == 0


STEERING = st.builds(
    steering_record,
    stage=st.integers(0, 2),
    round_b=st.integers(0, 5),
    round_a=st.integers(0, 65535) | st.integers(0, 5),
    lateness=st.floats(-2e5, 2e5),
    frequency=st.floats(-1, 1),
)


@fuzz(st.lists(STEERING | STEERING.flatmap(records), min_size=1, max_size=6), cost=2)
def test_no_steering_stalls_a_source_or_spoils_its_samples(steering):
    encoder, framer = steered_source(steering, rounds=8), wnc.ofdm_framer()
    samples, stats = run([encoder, framer]), encoder.stats()
    assert np.all(np.abs(samples) <= 1.001)
    assert (stats["data_rounds"], framer.stats()["bad_tags"]) == (8, 0)
    assert len(samples) <= 2 * 4320 * (stats["rounds"] + 1)


@fuzz(
    st.sampled_from(
        [
            ("auto", "butterfly"),
            ("auto", "two-way"),
            ("three-step-nc", "butterfly"),
            ("lattice", "butterfly"),
            ("multicast", "butterfly"),
        ]
    ),
    st.tuples(records(RELAYS), records(SINKS), records(SINKS)),
    st.sampled_from([4, 4, 4, 3, 9, 300, -4]),
    cost=40,
)
def test_reports_of_each_round_lead_only_to_modes_that_can_run(scheme, reports, step):
    controller = wnc.mode_controller(scheme=scheme[0], network=scheme[1], symbols=48)
    for count in range(40):
        last = 1000 + step * count
        # Good and bad ones in turn look like motion.
        for observer, record in enumerate(reports if count % 3 else (RELAYS, SINKS, SINKS)):
            record = bytearray(record[:1] + struct.pack("<BH", observer, last) + record[4:])
            for n in range(4 * (len(record) > 620)):
                struct.pack_into("<H", record, 588 + 8 * n, last - 3 + n)
                struct.pack_into("<h", record, 592 + 8 * n, 700 * (count % 3))
            controller._take(report_pdu("relay", sealed(bytes(record), "<")))
    family, choice = controller._controller.family, controller._controller.choice
    nb, ns, rate_b, rate_s, variant = choice
    name = family.scheme or scheme[0]
    _native.Format(nb, ns, family.planner.symbols, rate_b, rate_s, True, name, variant=variant)


@fuzz(
    st.sampled_from(["butterfly", "three-step-nc", "nested", "lattice"]),
    st.lists(records(REPORT), min_size=3, max_size=3),
    cost=3,
)
def test_reports_lead_only_to_modes_that_can_run(scheme, reports):
    controller = wnc.mode_controller(scheme=scheme)
    for round_ in range(0, 16, 4):
        for observer, record in enumerate(reports):
            record = record[:1] + struct.pack("<BH", observer, round_) + record[4:]
            controller._take(report_pdu("relay", sealed(record, "<")))
        reports = [REPORT, *reports[:2]]
    stats = controller.stats()
    assert stats["reports"] + stats["reports_malformed"] == 12
    _native.Format(stats["nb"], stats["ns"], 16, stats["rate_b"], stats["rate_s"], True, scheme)
