# SPDX-License-Identifier: GPL-3.0-or-later
"""Shared code asks a scheme, and never tests which one it is."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio.wnc.experiments.scenario import Scenario, run_options
from gnuradio.wnc.networks import BUTTERFLY, NETWORKS, RELAY, Link, Member, Network
from gnuradio.wnc.networks.network import Flow
from gnuradio.wnc.nodes.paths import Levels, draw_paths
from gnuradio.wnc.nodes.wiring import station_messages

ROOT = Path(__file__).parents[2]
#: The other two schemes have their networks' names, so for them only a quoted name counts.
NAMES = re.compile(
    r"three.?step|multi.?user|(three|four).?slot|nested|analog|denois|single.carrier"
    r"|schemes[./](butterfly|denoising)|(?-i:[\"'](butterfly|two-way)[\"'-])",
    re.IGNORECASE,
)
#: The frozen packing, the released names, and where a network gets its own name.
MAY_NAME = (
    "header_version_1.cc",
    "released.py",
    "_native.pyi",
    "networks/butterfly.py",
    "networks/two_way.py",
)
OTHER_MEANINGS = ("analog filter", "nested too deeply")


def shared_lines():
    for top in ("include", "lib", "python"):
        for path in (ROOT / top).rglob("*"):
            in_own_folder = re.search(
                r"schemes/\w+/|(bindings|gnuradio/wnc)/schemes/", str(path.relative_to(ROOT))
            )
            if (
                path.suffix in (".h", ".cc", ".py")
                and not in_own_folder
                and not str(path).endswith(MAY_NAME)
            ):
                yield from ((path, line) for line in path.read_text().splitlines())


def test_no_shared_line_names_a_scheme():
    lines = list(shared_lines())
    assert len(lines) > 10_000
    naming = [(path.name, line) for path, line in lines if NAMES.search(line)]
    assert [each for each in naming if not any(word in each[1] for word in OTHER_MEANINGS)] == []


def test_the_search_would_find_one():
    assert all(
        map(NAMES.search, ['if scheme == "two-way":', "Scheme::three_step_nc", "f.nested()"])
    )


def test_a_network_may_have_more_senders_slots_and_sinks():
    senders = ("a", "b", "c")
    network = Network(
        "star",
        nodes=(
            *(Member(f"terminal_{n}", sends=(n,), hears=f"at_{n}") for n in senders),
            Member("relay", sends=(RELAY,), hears=RELAY, antennas=2),
        ),
        slots=(senders, (RELAY,), (RELAY,)),
        links=(
            *(Link(f"{n}_relay", n, RELAY, "snr_mac") for n in senders),
            *(Link(f"relay_{n}", RELAY, f"at_{n}", "snr_bc", f"{n}_relay") for n in senders),
        ),
        flows=(Flow("a", "at_b"), Flow("b", "at_c"), Flow("c", "at_a")),
    )
    format_ = Scenario().format()
    assert 2 * network.round_samples(format_) == 3 * BUTTERFLY.round_samples(format_)
    assert len(network.arriving(RELAY, 0)) == 3
    paths = draw_paths(network, 1, 4, None, 0)
    assert (paths["c_relay"].response() == paths["relay_c"].response()).all()
    levels = Levels(network, {"snr_mac": 10, "snr_bc": 20}, 0)
    assert levels.unit_snr == {RELAY: 10, "at_a": 20, "at_b": 20, "at_c": 20}


@pytest.mark.parametrize(
    ("file", "network", "node"),
    [
        ("usrp_source", "butterfly", "source"),
        ("usrp_relay", "butterfly", "relay"),
        ("usrp_destination", "butterfly", "destination_a"),
        ("usrp_nested_terminal", "two-way", "terminal_a"),
    ],
)
def test_the_usrp_flowgraphs_are_wired_like_wnc_node(file, network, node):
    graph = yaml.safe_load((ROOT / f"apps/{file}.grc").read_text())
    labels = {each["name"]: each["parameters"].get("stream_id") for each in graph["blocks"]}
    origins = {
        labels[to]: (block, port) for block, port, to, _ in graph["connections"] if labels[to]
    }
    wires = [
        (*origins.get(labels[a], (a, port)), b, end) for a, port, b, end in graph["connections"]
    ]
    messages = [each for each in wires if not (each[1].isdigit() or each[3].isdigit())]
    outward = {
        port: end for block, port, to, end in messages if to == "station" and block != "usrp_sink"
    }
    inward = {port: end for block, port, _, end in messages if block == "station"}
    assert (outward, inward) == station_messages(NETWORKS[network], NETWORKS[network].node(node))


def test_every_option_has_help_and_a_default_in_its_range():
    for name, each in run_options(modem=True).items():
        assert each.help.endswith("."), name
        assert each.default is None or each._parse(each.default) == each.default, name
        assert getattr(Scenario(), name) == each.default


def test_a_program_that_has_not_loaded_the_commands_is_told_of_a_mistyped_scheme():
    program = "from gnuradio import wnc; wnc.load_scheme('butterfy')"
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stderr.splitlines()[-1].startswith("ValueError")
