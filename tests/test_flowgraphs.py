# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs in apps/, as grcc compiles them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import gr, uhd, wnc
from gnuradio.grc.core.platform import Platform
from gnuradio.wnc.testbed.settings import NODES
from gnuradio.wnc.testbed.virtual import sink, source

from support import checked_uhd
from support.lab import SLOWDOWN, Lab, run_wnc

TESTS = Path(__file__).parent
SCHEMES = TESTS.parent / "apps/schemes"
FLOWGRAPHS = sorted((TESTS.parent / "apps").glob("*.grc"))


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    directory = tmp_path_factory.mktemp("programs")
    subprocess.run(["grcc", "-o", directory, *FLOWGRAPHS], check=True, capture_output=True)
    assert {path.stem for path in directory.glob("*.py")} == {path.stem for path in FLOWGRAPHS}
    return directory


def test_no_parameter_is_misspelt():
    """grcc would drop it without a word, as it would a value that a list does not have."""
    platform = Platform(version=gr.version(), prefs=gr.prefs())
    platform.build_library()
    for path in FLOWGRAPHS:
        graph = platform.make_flow_graph(str(path))
        for block in yaml.safe_load(path.read_text())["blocks"]:
            taken = graph.get_block(block["name"]).params
            assert set(block["parameters"]) <= set(taken)
            for name, value in block["parameters"].items():
                assert taken[name].get_value() == str(value), (path.name, block["name"], name)


def test_no_block_overlaps_another(tmp_path):
    crowded = tmp_path / "crowded.grc"
    crowded.write_text(
        (FLOWGRAPHS[0].parent / "first_example.grc").read_text().replace("[640, 12]", "[500, 12]")
    )
    command = ["xvfb-run", "-a", sys.executable, TESTS / "support/companion_layout.py"]
    lines = subprocess.check_output([*command, *FLOWGRAPHS, crowded], text=True).splitlines()
    assert sum(line.endswith(" boxes") for line in lines) == len(FLOWGRAPHS) + 1
    assert [line for line in lines if "overlap" in line] == [f"overlap in {crowded}: snr and phase"]


@pytest.mark.parametrize("virtual", [sink.usrp_sink, source.usrp_source])
def test_virtual_radios_have_no_method_that_real_ones_lack(virtual):
    for method in checked_uhd.uhd_methods(virtual):
        assert list(checked_uhd.overloads(virtual.__name__, method)), method


def test_the_signature_check_catches_wrong_calls():
    assert checked_uhd.fits("usrp_sink", "set_gain", 3.0, 1)
    assert checked_uhd.fits("usrp_sink", "set_time_next_pps", time_spec=uhd.time_spec(1.0))
    assert not checked_uhd.fits("usrp_sink", "set_gian", 3.0)
    assert not checked_uhd.fits("usrp_sink", "set_gain", None, 0)
    assert not checked_uhd.fits("usrp_sink", "set_time_next_pps", 1.0)
    assert not checked_uhd.fits("usrp_sink", "set_time_next_pps", uhd.time_spec(1.0), 0)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"mode": {"rate_b": "2/3", "rate_s": 0.5}, "virtual": {"snr_mac": 12, "cfo_hz": 500}},
        {"side_links": {"path": "emulated"}, "virtual": {"snr_hsi": -50}, "key": "our secret"},
        {"mode": {"adapt": "uncoded"}, "virtual": {"snr_mac": 23, "snr_hsi": 16, "snr_bc": 25}},
        {"mode": {"scheme": "lattice"}, "virtual": {"snr_mac": 20, "cfo_hz": 500}},
        {"mode": {"scheme": str(SCHEMES / "modulo4.yaml"), "rate_b": 0.7}},
        {"mode": {"scheme": str(SCHEMES / "hamming_xor.py"), "network": "butterfly", "copies": 2}},
        {"small": True, "virtual": {"phase_deg": 90, "cfo_hz": 500}},
    ],
    ids=[
        "uncoded",
        "coded",
        "emulated side links",
        "adaptive",
        "lattice",
        "table",
        "Python",
        "small blocks",
    ],
)
def test_the_usrp_programs_carry_two_files(programs, tmp_path, settings):
    settings = dict(settings)
    prefix = "small_" if settings.pop("small", False) else ""
    rng, data = np.random.default_rng(1), {}
    for flow, size in (("a", 12_345), ("b", 5000)):
        (tmp_path / flow).write_bytes(rng.bytes(size))
        data |= {f"send_{flow}": flow, f"recv_{flow}": f"{flow}.out"}
    calls = tmp_path / "calls"
    with Lab(tmp_path, data=data, lead_factor=3, **settings) as lab:
        for node in reversed(NODES):
            kind, _, role = node.partition("_")
            runner = [sys.executable, TESTS / "support/checked_uhd.py", lab.testbed.virtual.port]
            command = [*runner, calls, programs / f"usrp_{prefix}{kind}.py"]
            lab.start(node, *(["--role", role.upper()] if role else []), command=command)
        for flow in "ab":
            lab.await_event(f"destination_{flow}", "file_complete")
        assert lab.interrupt() == dict.fromkeys(NODES, 0)
    for flow in "ab":
        assert (tmp_path / f"{flow}.out").read_bytes() == (tmp_path / flow).read_bytes()
    assert "WRONG" not in calls.read_text()
    for call in ("sink.__init__", "sink.set_time_next_pps", "source.set_start_time"):
        assert f"ok usrp_{call}" in calls.read_text()


@pytest.mark.parametrize(
    "settings",
    [
        {"virtual": {"phase_deg": 0}},
        {"virtual": {"phase_deg": 90, "cfo_hz": 500}},
        {"virtual": {"phase_deg": 45}, "mode": {"rate_b": 0.8}},
        {"virtual": {"phase_deg": 45, "gain_b_db": -3.01}},
        {"virtual": {"phase_deg": 90}, "mode": {"maps": "xor", "prerotation": True}},
        {"scheme": "nested", "virtual": {"snr_bc": 12, "gain_b_db": 12}},
        {"scheme": "analog", "mode": {"waveform": "single-carrier"}},
        {"mode": {"scheme": str(SCHEMES / "psk8.yaml"), "prerotation": True}},
    ],
    ids=[
        "0 degrees",
        "90 degrees",
        "45 degrees, coded",
        "singular",
        "prerotated",
        "nested",
        "analog",
        "table",
    ],
)
def test_the_usrp_terminals_swap_two_files(programs, tmp_path, settings):
    rng, data = np.random.default_rng(2), {}
    for flow, size in (("a", 9000), ("b", 4000)):
        (tmp_path / flow).write_bytes(rng.bytes(size))
        data |= {f"send_{flow}": flow, f"recv_{flow}": f"{flow}.out"}
    calls = tmp_path / "calls"
    prefix = f"{settings['scheme']}_" if "scheme" in settings else ""
    with Lab(tmp_path, data=data, lead_factor=3, **{"scheme": "two-way"} | settings) as lab:
        for node in reversed(lab.testbed.nodes()):
            kind, _, role = node.partition("_")
            runner = [sys.executable, TESTS / "support/checked_uhd.py", lab.testbed.virtual.port]
            command = [*runner, calls, programs / f"usrp_{prefix if role else ''}{kind}.py"]
            lab.start(node, *(["--role", role.upper()] if role else []), command=command)
        for flow in "ab":
            lab.await_event(f"terminal_{flow}", "file_complete")
        assert set(lab.interrupt().values()) == {0}
    for flow in "ab":
        assert (tmp_path / f"{flow}.out").read_bytes() == (tmp_path / flow).read_bytes()
    assert "WRONG" not in calls.read_text()


def test_the_usrp_programs_need_no_common_clock(programs, tmp_path):
    rng, data = np.random.default_rng(4), {}
    for flow in "ab":
        (tmp_path / flow).write_bytes(rng.bytes(9000))
        data |= {f"send_{flow}": flow, f"recv_{flow}": f"{flow}.out"}
    calls, radios = tmp_path / "calls", {"oscillator_ppm": 5 / SLOWDOWN}
    with Lab(tmp_path, separate=True, data=data, lead_factor=3, virtual=radios) as lab:
        runner = [sys.executable, TESTS / "support/checked_uhd.py", lab.testbed.virtual.port, calls]
        for node in lab.testbed.nodes():
            kind, _, role = node.partition("_")
            program = programs / f"usrp_{'separate_' * (kind == 'source')}{kind}.py"
            lab.start(node, *(["--role", role.upper()] if role else []), command=[*runner, program])
        for flow in "ab":
            lab.await_event(f"destination_{flow}", "file_complete")
        assert set(lab.interrupt().values()) == {0}
    for flow in "ab":
        assert (tmp_path / f"{flow}.out").read_bytes() == (tmp_path / flow).read_bytes()
    assert "WRONG" not in calls.read_text()
    assert "pps" not in calls.read_text()


def test_the_usrp_link_carries_a_file(programs, tmp_path):
    (tmp_path / "a").write_bytes(data := np.random.default_rng(3).bytes(9000))
    files, calls = {"send_a": "a", "recv_a": "a.out"}, tmp_path / "calls"
    with Lab(tmp_path, data=files, lead_factor=3, scheme="direct", virtual={"cfo_hz": 900}) as lab:
        runner = [sys.executable, TESTS / "support/checked_uhd.py", lab.testbed.virtual.port, calls]
        for node, program in (("destination_a", "receiver"), ("source", "sender")):
            lab.start(node, command=[*runner, programs / f"usrp_link_{program}.py"])
        lab.await_event("destination_a", "file_complete")
        assert set(lab.interrupt().values()) == {0}
    assert (tmp_path / "a.out").read_bytes() == data
    assert re.search(r"\+(89|90)\d Hz, -14 dBFS", (tmp_path / "destination_a.txt").read_text())
    assert "WRONG" not in calls.read_text()


def test_a_usrp_program_stops_before_its_radio_without_a_frequency(programs, tmp_path):
    (tmp_path / "testbed.yaml").write_text(run_wnc("testbed", "--show-config").stdout)
    result = run_wnc("virtual", programs / "usrp_source.py", cwd=tmp_path)
    assert result.returncode == 2
    assert "radio.frequency: not set" in result.stderr


#: A program's own main(), on stock blocks that signal it once it waits, and again as it stops.
INTERRUPTED = """
import signal, threading
from gnuradio import blocks, gr
from {name} import main

class Graph(gr.top_block):
    def __init__(self, **options):
        super().__init__()
        self.connect(blocks.null_source(1), blocks.null_sink(1))
        self.alarm = threading.Timer(0.1, signal.raise_signal, [signal.{first}])

    def wait(self):
        print("wait")
        self.alarm.start()
        super().wait()
        print("ended")

    def stop(self):
        print("stop")
        signal.raise_signal(signal.SIGINT)
        super().stop()

main(Graph)
"""


@pytest.mark.parametrize("first", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("name", [path.stem for path in FLOWGRAPHS if "usrp_" in path.stem])
def test_an_interrupted_usrp_program_waits_only_once(programs, name, first):
    """Two threads in wait() crash GNU Radio, but too rarely for an exit code to show it."""
    command = [sys.executable, "-c", INTERRUPTED.format(name=name, first=first)]
    result = subprocess.run(command, cwd=programs, capture_output=True, text=True, timeout=60)
    assert result.stdout.split() == ["wait", "stop", "ended"]
    assert result.returncode == 0, result.stderr


def test_only_a_flowgraph_can_be_stopped_on_interrupt():
    with pytest.raises(TypeError, match="graph"):
        wnc.stop_on_interrupt(wnc.relay())


DRIVER = """
import time
from PyQt5 import Qt
from gnuradio import blocks
from {name} import {name}
application = Qt.QApplication([])
graph, probe = {name}(), blocks.probe_signal_f()
graph.connect(graph.{output}, probe)
graph.start()
for change, low, high in {steps!r}:
    eval("graph." + change)
    deadline = time.monotonic() + 30
    while not low <= probe.level() <= high:
        assert time.monotonic() < deadline, (change, probe.level())
        application.processEvents()
        time.sleep(0.01)
graph.stop()
graph.wait()
"""


@pytest.mark.parametrize(
    ("name", "output", "steps"),
    [
        ("first_example", "average", [("set_phase(90)", 0.3, 0.6), ("set_phase(0)", -0.01, 0.01)]),
        (
            "loopback",
            "meter_a",
            [
                ("set_snr_mac(30)", 3, 3),
                ("set_mode((1, 1))", 2, 2),
                ("set_phase(90), graph.set_prerotation(False)", 0, 0),
                ("set_prerotation(True), graph.set_rate(0.5)", 0.99, 1.01),
                ("set_snr_bc(0)", 0, 0),
                ("set_snr_bc(22), graph.set_adapt('coded')", 3.5, 6),
            ],
        ),
        (
            "two_way_loopback",
            "meter",
            [("set_phase(90)", 2, 2), ("set_snr(5)", 0, 0), ("set_snr(30)", 2, 2)],
        ),
        ("link_loopback", "meter", [("set_cfo(-9000)", 2.99, 3.01), ("set_snr(3)", 0, 0)]),
        ("small_blocks_loopback", "meter", [("set_phase(90)", 3, 3), ("set_snr(8)", 0, 0)]),
        ("own_scheme_loopback", "meter", [("set_snr(30)", 4, 4), ("set_snr(10)", 0, 0)]),
        ("modem_loopback", "meter", [("set_snr(18)", 1.79, 1.81), ("set_snr(3)", 0, 0)]),
        ("coded_symbols", "average", [("set_snr(-2)", 0.1, 0.5), ("set_snr(4)", -1e-3, 1e-3)]),
        ("nested_symbols", "average", [("set_snr(3)", 0.07, 0.13), ("set_snr(20)", -1e-3, 1e-3)]),
        ("lattice_symbols", "average", [("set_snr(13)", 0.1, 0.6), ("set_snr(17)", -1e-3, 1e-3)]),
        ("lattice_loopback", "meter_a", [("set_snr_mac(26)", 7.5, 8.2), ("set_snr_mac(10)", 2, 3)]),
        ("nested_loopback", "meter", [("set_gain(14)", 3, 3.8), ("set_gain(0)", 1, 1.6)]),
        ("codebook_loopback", "meter", [("set_phase(45)", 1, 1), ("set_snr(2)", 0, 0)]),
        ("multicast_loopback", "meter_b", [("set_gain(0)", 3.8, 5.4), ("set_gain(-15)", 1, 2.6)]),
        ("per_sink_loopback", "meter_c", [("set_snr(31)", 5.4, 5.6), ("set_snr(15)", 0.9, 1.6)]),
        ("marc_loopback", "meter_a", [("set_cut('a_side')", 0.5, 0.5), ("set_snr(1)", 0, 0)]),
        ("nemo_loopback", "meter", [("set_snr(30)", 3.7, 3.8), ("set_snr(-1)", 0, 0)]),
        ("analog_loopback", "meter", [("set_cfo(-5000)", 1, 1), ("set_snr(4)", 0, 0)]),
    ],
)
def test_the_controls_of_a_window_work(programs, tmp_path, name, output, steps):
    run_offscreen(programs, tmp_path, DRIVER.format(name=name, output=output, steps=steps))


def run_window(programs, tmp_path, name, steps):
    start = f"""
import time, numpy as np
from PyQt5 import Qt
from gnuradio import blocks
from {name} import {name}
application = Qt.QApplication([])
graph = {name}()
def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        application.processEvents()
        time.sleep(0.01)
"""
    run_offscreen(programs, tmp_path, f"{start}{steps}graph.stop()\ngraph.wait()")


def run_offscreen(programs, tmp_path, code):
    result = subprocess.run(
        [sys.executable, "-X", "faulthandler", "-c", code],
        cwd=programs,
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert result.returncode == 0, result.stderr


def test_the_loopback_shows_the_mode_that_adaptation_chose(programs, tmp_path):
    steps = """
shown = graph._shown_mode_label.text
assert shown() == "(2,1), uncoded"
graph.start()
graph.set_adapt("coded")
until(lambda: shown().startswith("(4,") and "code rates 0." in shown())
"""
    run_window(programs, tmp_path, "loopback", steps)


def test_the_multicast_loopback_sends_xors_and_follows_the_snr(programs, tmp_path):
    steps = """
graph.start()
until(lambda: graph.sender.stats()["repairs_combined"] and graph.receiver_3.stats()["packets"])
graph.set_snr(30)
graph.set_weak_snr(30)
until(lambda: "mode 6" in graph._shown_label.text())
"""
    run_window(programs, tmp_path, "nc_arq_loopback", steps)


def test_the_auto_loopback_takes_turns_once_the_phases_walk(programs, tmp_path):
    steps = """
shown = graph._shown_mode_label.text
graph.start()
until(lambda: shown().startswith("lattice, (8,"))
graph.set_walk(100)
until(lambda: shown().startswith("nested"))
"""
    run_window(programs, tmp_path, "auto_loopback", steps)


def test_the_first_example_colours_its_points_by_xor(programs, tmp_path):
    """In phase, the sum's real or imaginary part is 0 exactly where the two bits differ."""
    steps = """
sinks = [blocks.vector_sink_c() for _ in range(4)]
for colour, sink in enumerate(sinks):
    graph.connect((graph.colours, colour), sink)
graph.set_snr(40)
graph.start()
until(lambda: all(sink.nitems_read(0) > 2000 for sink in sinks))
for colour, sink in enumerate(sinks):
    points = np.array([each for each in sink.data() if abs(each) < 3])
    assert len(points) > 300
    assert set(2 * (abs(points.real) < 0.7) + (abs(points.imag) < 0.7)) == {colour}
"""
    run_window(programs, tmp_path, "first_example", steps)
