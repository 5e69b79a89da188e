# SPDX-License-Identifier: GPL-3.0-or-later
"""Example testbed files: for each network, for other radios, and without a common clock."""

import re
from pathlib import Path

from ..networks import BUTTERFLY, LINK, SEPARATE_BUTTERFLY, Member, Network
from .models import B210, X310
from .settings import SEPARATE, SEPARATE_SOURCES, Testbed

#: Each has a file of its name, with the butterfly's nodes.
EXAMPLE_RADIOS = (B210, X310)
#: Twice an N210's specified error. At 2.45 GHz, two radios may then be 25 kHz apart.
EXAMPLE_OSCILLATOR_PPM = 5.0

#: By the file's name. That of the separate sources has N210s.
_ADDRESSES = {
    B210: "type=b200,serial={name}",
    X310: "type=x300,addr=192.168.10.{number}",
    SEPARATE: "addr=192.168.10.{number}",
}
_FIRST_SIDE = {B210: '"A:A"', X310: '"A:0"'}
#: An X310 comes with 192.168.10.2, and its computer takes 192.168.10.1.
_FIRST_NUMBER = 2
_OWN_CLOCK = {"clock_source": "internal", "time_source": "none"}


def network_text(network: Network) -> str:
    """A network's own file, or that of the most similar one with these destinations."""
    own = Path(__file__).with_name(f"{'default' if network is BUTTERFLY else network.name}.yaml")
    if own.exists():
        return own.read_text()
    text = own.with_stem("default" if network.has_relay else LINK.name).read_text()
    title = f"# A gr-wnc testbed for the network {network.name}."
    text = title + text[text.index("\n") :]
    first = _section("destination_a", text)
    last = _section("destination_b" if network.has_relay else "destination_a", text)
    sinks = [node.name for node in network.nodes if network.flows_to(node)]
    sections = [
        f"{name}:\n"
        + first[1]
        .replace("10.5", f"10.{5 + place}")
        .replace(str(Testbed().destination_a.port), str(Testbed().site(name).port))
        for place, name in enumerate(sinks)
    ]
    text = text[: first.start()] + "\n".join(sections) + text[last.end() :]
    more = [
        f"  send_{flow}:\n  recv_{flow}:\n"
        for flow in network.flow_names
        if f"send_{flow}:" not in text
    ]
    return text.replace("  test_packets:", "".join(more) + "  test_packets:")


def with_radios(text: str, network: Network, model: str) -> str:
    """An example file of this network, with the radio and the nodes' sections of another model."""
    link = {} if network.has_relay else _OWN_CLOCK | {"subdev": _FIRST_SIDE[model]}
    return _with_nodes(text, network, model, link)


def with_separate_radios(text: str, network: Network, model: str | None) -> str:
    """The same with a radio for each source, and no common clock. Without a model, of N210s."""
    apart = SEPARATE_BUTTERFLY if network is BUTTERFLY else network
    text = _with_nodes(text, apart, model or SEPARATE, _OWN_CLOCK)
    if model:
        text = text.replace("\nversion: 1\n", f"\nversion: 1\nsources: {SEPARATE}\n")
    error = f"oscillator_ppm: {EXAMPLE_OSCILLATOR_PPM:g}"
    return text.replace("oscillator_ppm: 0", error)


def _with_nodes(text: str, network: Network, model: str, changes: dict[str, str]) -> str:
    own = Path(__file__).with_name(f"{model}.yaml").read_text()
    head = own[: _section("source(?:_a)?", own).start()]
    nodes = [_node_text(own, model, network, node, changes) for node in network.nodes]
    rest = text[max(_section(node.name, text).end() for node in _in_every_file(network)) :]
    return head + "\n".join(nodes) + rest


def _in_every_file(network: Network) -> list[Member]:
    return [node for node in network.nodes if node.name not in SEPARATE_SOURCES]


def _section(name: str, text: str) -> re.Match[str]:
    found = re.search(rf"^{name}:.*\n((?: .*\n)*)", text, re.MULTILINE)
    assert found, name
    return found


def _node_text(
    own: str, model: str, network: Network, node: Member, changes: dict[str, str]
) -> str:
    """That of the butterfly's node with the same hardware, less the keys that this one lacks."""
    like = "source" if node.name == "source" else "relay" if node.sends else "destination_a"
    index = network.nodes.index(node)
    site = Testbed().site(node.name)
    address = _ADDRESSES[model].format(name=node.name.upper(), number=_FIRST_NUMBER + index)
    values = {"address": address, "port": str(site.port)} | changes
    lines = [f"{node.name}:"]
    for line in _section(like, own)[1].splitlines():
        key = line.partition(":")[0].strip()
        if key in values:
            lines.append(f"  {key}: {values[key]}")
        elif not network.has_relay and key.startswith(("#", "tx_gain_b")):
            continue
        elif key.startswith("#") or hasattr(site, key):
            lines.append(line)
    return "\n".join(lines) + "\n"
