# SPDX-License-Identifier: GPL-3.0-or-later
"""Where one USRP differs from another, or from what its driver's interface suggests."""

import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uhd, wnc
from gnuradio.wnc import _native
from gnuradio.wnc.networks import NETWORKS
from gnuradio.wnc.testbed import clock, examples, peers, radio
from gnuradio.wnc.testbed.file import example_text
from gnuradio.wnc.testbed.models import b210_master_clock
from gnuradio.wnc.testbed.radio_time import RadioTime
from gnuradio.wnc.testbed.virtual import control, sink, source

from support.flow import messages, run_sinks, source_of
from support.lab import Lab, run_wnc, wait_until


@pytest.fixture
def open_lab(tmp_path, monkeypatch):
    def opened(**settings):
        labs.append(Lab(tmp_path, **settings))
        monkeypatch.setattr(control.Handle, "port", labs[-1].testbed.virtual.port)
        return labs[-1]

    labs = []
    monkeypatch.setattr(uhd, "usrp_sink", sink.usrp_sink)
    monkeypatch.setattr(uhd, "usrp_source", source.usrp_source)
    yield opened
    for lab in labs:
        lab.close()


def changed(testbed, section, **values):
    return replace(testbed, **{section: replace(getattr(testbed, section), **values)})


def time_after_start(block):
    """Of a radio that showed 1000 s before."""
    block.set_time_now(uhd.time_spec(1000.0))
    block.start()
    block.stop()
    return block.get_time_now().get_real_secs()


def test_a_b210_left_to_itself_doubles_its_time_when_two_channels_start(open_lab):
    usrp = radio.open_usrp(open_lab(model="b210").testbed, "source").sink
    usrp.set_samp_rate(1e6)
    assert usrp.get_clock_rate() == 32e6
    assert time_after_start(usrp) == pytest.approx(2000, abs=10)
    assert usrp.get_clock_rate() == 16e6


@pytest.mark.parametrize(
    ("model", "key", "master_clock"),
    [("b210", "", 16e6), ("other", "", 16e6), ("b210", ",master_clock_rate=8e6", 8e6)],
)
def test_a_b210_that_is_set_up_keeps_its_time(open_lab, model, key, master_clock):
    testbed = changed(open_lab(model="b210").testbed, "radio", model=model)
    testbed = changed(testbed, "source", address=testbed.source.address + key)
    # Opened as a flowgraph from Companion opens it.
    stream = uhd.stream_args("fc32", channels=[0, 1])
    usrp = radio.checked_usrp(sink=uhd.usrp_sink(testbed.source.address, stream, "packet_len"))
    usrp.set_up(testbed, "source")
    assert time_after_start(usrp.sink) == pytest.approx(1000, abs=10)
    assert usrp.sink.get_clock_rate() == master_clock


@pytest.mark.parametrize(
    ("rate", "channels", "master_clock"),
    [(1e6, 1, 32e6), (12.5e6, 2, 25e6), (30.72e6, 2, 30.72e6), (20e3, 1, 10.24e6)],
)
def test_a_b210s_master_clock_suits_the_rate(rate, channels, master_clock):
    assert b210_master_clock(rate, channels) == master_clock


def test_the_doctor_takes_no_tick_of_a_b210_for_drift(open_lab):
    config = open_lab(model="b210").config
    result = run_wnc("doctor", "--config", config, "--virtual", "--radio", "source")
    assert "tuned and locked at 0.25 MS/s, with a PPS" in result.stdout


@pytest.mark.parametrize(
    ("stall", "step", "fault"), [(0.6, 0.6, ""), (0, 5, "jumped"), (0, -5, "went back")]
)
def test_a_jump_of_the_time_is_a_fault_and_a_stalled_host_is_none(stall, step, fault):
    times = iter([(100, 0.0), (100 + int(step), step % 1)])
    watched = RadioTime(SimpleNamespace(now=lambda: next(times)))
    watched.read()
    time.sleep(stall)
    watched.read()
    assert fault in watched.fault
    assert bool(watched.fault) == bool(fault)


def test_a_reopened_n210_gets_the_time_again_and_needs_a_pps_for_it(open_lab):
    lab = open_lab()
    usrp, device = radio.open_usrp(lab.testbed, "relay"), lab.air.devices["relay"]
    usrp.set_up(lab.testbed, "relay")
    usrp.take_time(usrp.name_seconds(lambda: None))
    clock.await_edge(usrp.device)
    right = device.epoch

    def common():
        return round((device.sample + right) / device.rate * 1e6) * 1000

    device.open(device.address)
    assert device.epoch != right
    usrp.set_up(lab.testbed, "relay")
    usrp.take_time(common)
    assert device.epoch == right
    device.faults.no_pps = True
    with pytest.raises(RuntimeError, match="no PPS"):
        usrp.take_time(common)


@pytest.mark.parametrize(("model", "name"), [("x310", "none"), (None, "internal")])
def test_a_radio_without_a_pps_gets_its_own_name_for_that(open_lab, model, name):
    testbed = changed(open_lab(model=model).testbed, "relay", time_source=(name,))
    usrp = radio.open_usrp(testbed, "relay")
    with pytest.raises(RuntimeError, match="unhandled time source"):
        usrp.device.set_time_source(name, 0)
    usrp.set_up(testbed, "relay")
    with pytest.raises(RuntimeError, match=r"relay.time_source: the radio has \w+, external"):
        usrp.set_up(changed(testbed, "relay", time_source=("sfp0",)), "relay")


def test_a_truncated_gain_is_accepted_and_reported(open_lab):
    lab = open_lab(source={"tx_gain_a": 32.5, "tx_gain_b": 35})
    granted = (
        "tx_gain_a is 30 dB, which the radio grants for 32.5; "
        "tx_gain_b is 33.5 dB, which the radio grants for 35"
    )
    result = run_wnc("doctor", "--config", lab.config, "--virtual", "--radio", "source")
    assert (result.returncode, granted in result.stdout) == (0, True)
    lab.start("source")
    lab.await_event("source", "started")
    assert granted in lab.output("source")


def test_no_stream_command_comes_before_a_slow_source_has_started(open_lab, monkeypatch, capsys):
    lab, start = open_lab(), source.usrp_source.start
    monkeypatch.setattr(source.usrp_source, "start", lambda self: time.sleep(1.5) or start(self))
    testbed = changed(lab.testbed, "destination_a", time_source=("none",))
    usrp, node = radio.open_usrp(testbed, "destination_a"), wnc.destination("A")
    station = wnc.destination_station(testbed, "A", node, usrp.source)
    graph = gr.top_block()
    graph.connect(usrp.source, station, node)
    graph.start()
    try:
        wait_until(lambda: station.stats()["samples"], 20)
    finally:
        graph.stop()
        graph.wait()
        station.close()
    assert "before start()" not in capsys.readouterr().err


def test_a_peer_that_two_unanswered_reads_hold_up_is_not_gone_but_gets_no_data(monkeypatch):
    known = peers.Peers(link := SimpleNamespace(peers=["relay"], handlers={}), settings=7)
    (hear,) = link.handlers.values()
    hear("relay", peers._LAYOUT.pack(*peers.Hello(ready=True, settings=7)[:-1]))
    heard = time.monotonic_ns()
    for seconds, there, ready in ((0.1, True, True), (1.1, True, False), (2, False, False)):
        later = SimpleNamespace(monotonic_ns=lambda seconds=seconds: heard + int(seconds * 1e9))
        monkeypatch.setattr(peers, "time", later)
        assert (known.current("relay") is not None, known.ready("relay")) == (there, ready)


def tag(offset, key, value):
    return gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


@pytest.mark.parametrize(("model", "reports"), [("x310", 3), ("b210", 1)])
def test_an_x310_reports_each_late_packet_whatever_the_policy(open_lab, model, reports):
    lab = open_lab(model=model)
    opened, events = radio.open_usrp(lab.testbed, "relay"), blocks.message_debug()
    opened.set_up(lab.testbed, "relay")
    usrp = opened.sink
    usrp.set_time_now(uhd.time_spec(100.0))
    tags = []
    # One that is late, one on time, and one that only keeps the sink running.
    for offset, seconds, length in ((0, 90, 1000), (1000, 102, 1000), (2000, 999, 10**6)):
        when = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0))
        tags += [tag(offset, "tx_time", when), tag(offset, "packet_len", pmt.from_long(length))]
    graph = gr.top_block()
    graph.connect(source_of(np.zeros(10**6, complex), tags), blocks.throttle(8, 2e4), usrp)
    graph.msg_connect(usrp, "async_msgs", events, "store")
    graph.start()
    try:
        wait_until(lambda: "burst_ack" in "".join(map(str, messages(events))), 20)
    finally:
        graph.stop()
        graph.wait()
    assert "".join(map(str, messages(events))).count("time_error") == reports


def test_late_bursts_are_counted_and_not_their_packets():
    timer = _native.source_timer(1, 1e6, 3000, _native.Padding(0, 0))
    timer.set_time(0)
    pair = wnc.source("A", rounds=5)
    graph, heard = gr.top_block(), blocks.vector_sink_c()
    graph.connect(pair, timer, heard)
    graph.run()
    starts = [pmt.to_python(each.value)[1] for each in heard.tags() if str(each.key) == "tx_time"]
    # The first goes out, the next two are dropped together, and the fourth loses its head.
    events = [("burst_ack", starts[0] + 0.002), *[("time_error", starts[2] + 0.003)] * 12]
    events += [*[("time_error", starts[3] + 0.0005)] * 2, ("burst_ack", starts[3] + 0.002)]
    for code, fraction in events:
        fields = pmt.dict_add(pmt.make_dict(), pmt.intern("channel"), pmt.from_uint64(0))
        fields = pmt.dict_add(fields, pmt.intern("event_code"), pmt.list1(pmt.intern(code)))
        when = pmt.cons(pmt.from_long(0), pmt.from_double(fraction))
        fields = pmt.dict_add(fields, pmt.intern("time_spec"), when)
        timer._post(pmt.intern("async_msgs"), pmt.cons(pmt.intern("uhd_async_msg"), fields))
    graph.disconnect_all()
    run_sinks(timer, np.zeros(10, complex))
    assert (timer.stats()["bursts_on_air"], timer.stats()["late_bursts"]) == (2, 3)


@pytest.mark.parametrize("model", examples.EXAMPLE_RADIOS)
@pytest.mark.parametrize("scheme", ["butterfly", "two-way"])
def test_each_network_has_a_file_for_each_radio(tmp_path, model, scheme):
    network = NETWORKS[scheme]
    result = run_wnc("testbed", "--show-config", "--radio", model, "--scheme", scheme)
    (tmp_path / "lab.yaml").write_text(result.stdout)
    testbed = wnc.load_testbed(tmp_path / "lab.yaml")
    assert (testbed.radio.model, testbed.network) == (model, network)
    assert testbed.radio.frequency is None
    assert len({testbed.site(node).address for node in testbed.nodes()}) == len(network.nodes)


@pytest.mark.parametrize("model", examples.EXAMPLE_RADIOS)
def test_the_shipped_files_load_as_the_printed_ones_do(tmp_path, model):
    text = examples.with_radios(example_text("butterfly"), NETWORKS["butterfly"], model)
    (tmp_path / "lab.yaml").write_text(text)
    shipped = Path(examples.__file__).with_name(f"{model}.yaml")
    assert wnc.load_testbed(shipped) == wnc.load_testbed(tmp_path / "lab.yaml")


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("tx_antenna: TX/RX", "tx_antenna: RX2", "source.tx_antenna: the B210 has TX/RX"),
        ("rx_gain: 30", "rx_gain: 80", "relay.rx_gain: the B210's runs from 0 to 76 dB"),
        ("clock_source: external", "clock_source: mimo", "source.clock_source: the B210 has"),
        ("samp_rate: 1e6", "samp_rate: 40e6", "B210 runs at 30.72e6 at most"),
    ],
)
def test_what_a_b210_cannot_do_is_refused(tmp_path, old, new, problem):
    text = Path(examples.__file__).with_name("b210.yaml").read_text()
    (tmp_path / "lab.yaml").write_text(text.replace(old, new) + "mode: {prerotation: off}\n")
    with pytest.raises(ValueError, match=problem):
        wnc.load_testbed(tmp_path / "lab.yaml")


def test_the_radio_option_is_refused_where_it_would_do_nothing():
    result = run_wnc("testbed", "--radio", "b210")
    assert (result.returncode, "--show-config" in result.stderr) == (2, True)
