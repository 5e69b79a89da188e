# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks between a node and UHD, against the tags and messages that gr-uhd uses."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, wnc
from gnuradio.wnc import _native

from support.flow import finish, run_sinks, source_bursts, source_of, tag_values
from support.lab import wait_until

RATE = 1_000_000
EPOCH = 1_800_000_000
ZERO = EPOCH * RATE
PERIOD = 4320


def rx_time(offset, sample):
    when = pmt.make_tuple(
        pmt.from_uint64(EPOCH + sample // RATE), pmt.from_double(sample % RATE / RATE)
    )
    return gr.python_to_tag((offset, pmt.intern("rx_time"), when, pmt.PMT_F))


def samples_of(times):
    return [(seconds - EPOCH) * RATE + round(fraction * RATE) for seconds, fraction in times]


def through(gate, samples, tags, max_items=None):
    (sink,) = run_sinks(gate, np.asarray(samples, complex), tags=tags, max_items=max_items)
    return np.real(sink.data()), sink


@pytest.mark.parametrize("rate", [1e6, 25e6, 100e6 / 6, 100e6 / 512])
def test_time_resolves_a_sample_long_after_1970(rate):
    clock = _native.SampleClock(rate)
    first = clock.sample_at(EPOCH, 0.999999)
    assert first == pytest.approx(rate * (EPOCH + 1), rel=1e-15, abs=30)
    for sample in range(first, first + 100):
        assert clock.sample_at(*clock.time_of(sample)) == sample


@pytest.mark.parametrize("max_items", [None, 7])
def test_the_gate_keeps_the_grid_across_overflows(max_items):
    gate = _native.receive_gate(RATE, 3)
    tags = [rx_time(0, 33), rx_time(100, 633), rx_time(200, 2_000_050), rx_time(250, 2_000_100)]
    out, sink = through(gate, np.arange(1, 301) / 1000, tags, max_items)
    items = np.flatnonzero(out)
    np.testing.assert_allclose(out[items], np.arange(1, 301) / 1000, rtol=1e-6)
    times = [gate.time_of(int(item)) - ZERO for item in items]
    assert times == [*range(30, 130), *range(630, 730), *range(2_000_047, 2_000_147)]
    assert all(item % 80 == time % 80 for item, time in zip(items, times, strict=True))
    assert len(out) < 50_000
    assert samples_of(tag_values(sink, "rx_time")) == [30, 2_000_047]
    assert (gate.stats()["overflows"], gate.stats()["lost_samples"]) == (2, 1_999_817)


def test_the_gate_survives_bad_tags_and_time_that_goes_back():
    gate = _native.receive_gate(RATE, 0)
    nonsense = gr.python_to_tag((50, pmt.intern("rx_time"), pmt.from_double(1.0), pmt.PMT_F))
    out, _ = through(gate, np.ones(300), [rx_time(0, 8000), nonsense, rx_time(100, 0)])
    assert (out.sum(), gate.time() - ZERO, gate.stats()["clipped_samples"]) == (300, 200, 300)


@pytest.mark.parametrize("max_items", [None, 7])
def test_the_gate_blanks_splices_and_skips(max_items):
    gate = _native.receive_gate(RATE, 0)
    gate.blank_every(100, -10, 30)
    gate.replace(ZERO + 195, np.full(10, 0.25))
    gate.skip_to(ZERO + 80)
    out, _ = through(gate, np.full(400, 0.5), [rx_time(0, 0)], max_items)
    expected = np.where((np.arange(400) + 10) % 100 < 30, 0, 0.5)
    expected[195:205] = 0.25
    np.testing.assert_array_equal(out, expected[80:])
    gate.replace(ZERO + 300, np.ones(5))
    assert (gate.stats()["skipped_samples"], gate.stats()["late_patches"]) == (80, 1)


def test_the_gate_holds_only_so_many_patches():
    gate = _native.receive_gate(RATE, 0)
    for n in reversed(range(20_000)):
        gate.replace(ZERO + n, [0.5])
    out, _ = through(gate, np.zeros(20_000), [rx_time(0, 0)])
    assert np.flatnonzero(out).tolist() == list(range(16384))
    assert gate.stats()["late_patches"] == 20_000 - 16384


def test_sources_get_padded_slots_and_never_run_ahead_of_the_lead():
    pair, lead = wnc.source_pair(prerotation=False, lockstep=True), 6 * PERIOD
    timer = _native.source_timer(2, RATE, lead, _native.Padding(40, 32))
    graph, sinks = gr.top_block(), [blocks.vector_sink_c(), blocks.vector_sink_c()]
    for port, sink in enumerate(sinks):
        graph.connect((pair, port), (timer, port), sink)
    graph.msg_connect(timer, "feedback", pair, "feedback")
    graph.start()
    zero = ZERO - ZERO % PERIOD
    for slot, bursts in ((0, 4), (1, 5), (100, 9)):
        timer.set_time(zero + slot * PERIOD)
        wait_until(lambda bursts=bursts: sinks[1].nitems_read(0) >= bursts * 2072)
    graph.stop()
    graph.wait()

    assert pair.stats()["a"]["rounds"] == 9
    starts = np.array(samples_of(tag_values(sinks[0], "tx_time"))) + 40 + ZERO - zero
    assert (starts / PERIOD).tolist() == [3, 4, 5, 6, 7, 103, 104, 105, 106]
    assert timer.stats()["unused_slots"] == 95
    for role, sink in zip("AB", sinks, strict=True):
        padded = np.pad(source_bursts(role, 9), ((0, 0), (40, 32)))
        np.testing.assert_array_equal(sink.data(), padded.ravel())
    time_tag, length_tag = sorted(sinks[0].tags()[:2], key=lambda tag: str(tag.key), reverse=True)
    assert pmt.is_uint64(pmt.tuple_ref(time_tag.value, 0))
    assert pmt.is_integer(length_tag.value)
    assert pmt.to_long(length_tag.value) == 2072


def relay_graph(padding, now):
    slot = padding.slot(2000)
    heard = np.pad(source_bursts("A", 6) + source_bursts("B", 6), ((0, 0), (0, 2 * slot - 2000)))
    gate = _native.receive_gate(RATE, 0)
    timer = _native.relay_timer(gate, RATE, 10_000, padding)
    timer.set_time(ZERO + now)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source_of(heard.ravel(), [rx_time(0, 800)]), gate, wnc.relay(), timer, sink)
    finish(graph)
    return samples_of(tag_values(sink, "tx_time")), gate, timer


@pytest.mark.parametrize(("before", "slot"), [(32, 2160), (500, 2640)])
def test_the_relay_sends_in_its_own_slot_some_rounds_later(before, slot):
    starts, _, _ = relay_graph(_native.Padding(before, 32), 0)
    delay = -(-10_000 // (2 * slot))
    assert starts == [800 + (2 * (n + delay) + 1) * slot - before for n in range(6)]


def test_the_relay_withholds_late_bursts_and_is_deaf_during_the_rest():
    starts, gate, timer = relay_graph(_native.Padding(32, 32), 32_000)
    assert (len(starts), timer.stats()["late_bursts"]) == (2, 4)
    first = gate.time() - ZERO
    out, _ = through(gate, np.full(20_000, 0.5), [])
    deaf = [start + n for start in starts for n in range(2064)]
    assert (np.flatnonzero(out == 0) + first).tolist() == deaf


def test_events_are_counted_once_for_both_boards():
    timer = _native.source_timer(1, RATE, 1000, _native.Padding(0, 0))
    events = [("burst_ack", 0), ("burst_ack", 1), ("time_error", 1), ("underflow_in_packet", 0)]
    for code, board in [*events, ("seq_error", 0), ("unheard_of", 0)]:
        fields = pmt.dict_add(pmt.make_dict(), pmt.intern("channel"), pmt.from_uint64(board))
        fields = pmt.dict_add(fields, pmt.intern("event_code"), pmt.list1(pmt.intern(code)))
        timer._post(pmt.intern("async_msgs"), pmt.cons(pmt.intern("uhd_async_msg"), fields))
    for rubbish in (pmt.PMT_T, pmt.cons(pmt.PMT_T, pmt.PMT_T)):
        timer._post(pmt.intern("async_msgs"), rubbish)
    timer.set_time(0)
    run_sinks(timer, np.zeros(10, complex))
    counts = ("bursts_on_air", "late_bursts", "underflows", "sequence_errors")
    assert [timer.stats()[key] for key in counts] == [1, 1, 1, 1]
