# SPDX-License-Identifier: GPL-3.0-or-later
"""A network's nodes as blocks. The loopback, the testbed and the replay all use these."""

from typing import Any, NamedTuple

from ..networks import RELAY, Member, Network
from .blocks import destination, relay, source, source_pair
from .settings import Mode
from .terminal import Terminal

DEFAULT_MEMORY = 256


class Built(NamedTuple):
    """A node's block. Its input is what the node hears, and its outputs what it sends."""

    block: Any
    #: By flow.
    sources: dict[str, source]
    #: What its receiver's statistics come from.
    receiver: Any = None


def build_node(mode: Mode, node: Member, memory: int = DEFAULT_MEMORY, **pacing: Any) -> Built:
    """`pacing` is for any sources: their rounds, idle_fill, lockstep and reliable."""
    network = mode.topology
    flows = network.flows_from(node)
    if network.is_terminal(node):
        both = Terminal("terminal", flows[0], source(flows[0], scheme=mode, **pacing), memory)
        return Built(both, {flows[0]: both.source}, both.destination)
    if len(flows) == 1:
        alone = source(flows[0], scheme=mode, **pacing)
        return Built(alone, {flows[0]: alone})
    if flows:
        pair = source_pair(scheme=mode, **pacing)
        return Built(pair, dict(zip(flows, (pair.a, pair.b), strict=True)))
    block = build_receiver(mode, network, node, memory)
    return Built(block, {}, block)


def build_receiver(mode: Mode, network: Network, node: Member, memory: int) -> relay | destination:
    """Only what the node does with what it hears."""
    if flow := network.flow_to(node):
        overhears = network.has_side_links
        return destination(flow, memory=memory, book=mode.book(), overhears=overhears)
    return relay(balance_db=mode.balance(), book=mode.book())


def station_messages(network: Network, node: Member) -> tuple[dict[str, str], dict[str, str]]:
    """The ports that lead from a node to its station's, and from the station to the node's."""
    outward = {
        "feedback": "feedback" if RELAY in node.sends else None,
        "report": "report" if node.hears else None,
        "out": "packets" if network.flow_to(node) else None,
        "sent": "sent" if network.is_terminal(node) else None,
    }
    inward = {"feedback": "feedback"} if network.flows_from(node) else {}
    inward |= {"requests": "requests"} if RELAY in node.sends else {}
    return {port: target for port, target in outward.items() if target}, inward
