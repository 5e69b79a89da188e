# SPDX-License-Identifier: GPL-3.0-or-later
"""A network's nodes as blocks. The loopback, the testbed and the replay all use these."""

from typing import Any, NamedTuple

from ..networks import ALL_FLOWS, RELAY, Member, Network
from .base import Node, Stats
from .blocks import destination, relay, source, source_pair
from .group import group_sender, group_sink
from .joint import joint_destination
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

    def end_of(self, flow: str) -> Any:
        """The block whose `out` gives a flow that this node delivers."""
        is_joint = isinstance(self.block, joint_destination)
        return self.block._decoders[flow] if is_joint else self.block


def flow_stats(stats: Stats, flow: str) -> Stats:
    """A node's, as one flow sees them. A node with several flows has each under its name."""
    shared = {key: value for key, value in stats.items() if key not in (*ALL_FLOWS, "controller")}
    return shared | dict(stats.get(flow, {}))


def build_node(mode: Mode, node: Member, memory: int = DEFAULT_MEMORY, **pacing: Any) -> Built:
    """`pacing` is for any sources: their rounds, idle_fill, lockstep and reliable."""
    network = mode.topology
    flows = network.flows_from(node)
    if network.is_terminal(node):
        both = Terminal("terminal", flows[0], source(flows[0], scheme=mode, **pacing), memory)
        return Built(both, {flows[0]: both.source}, both.destination)
    if flows and network.is_shared:
        group = group_sender(scheme=mode, **pacing)
        return Built(group, group.sources)
    if len(flows) == 1:
        alone = source(flows[0], scheme=mode, **pacing)
        return Built(alone, {flows[0]: alone})
    if flows:
        pair = source_pair(scheme=mode, **pacing)
        return Built(pair, dict(zip(flows, (pair.a, pair.b), strict=True)))
    block = build_receiver(mode, network, node, memory)
    return Built(block, {}, block)


def build_receiver(mode: Mode, network: Network, node: Member, memory: int) -> Node:
    """Only what the node does with what it hears."""
    flows = network.flows_to(node)
    if len(flows) > 1:
        return joint_destination(memory=memory)
    if flows and network.is_shared:
        return group_sink(flows[0], memory=memory)
    if flows:
        overhears = network.has_side_links
        return destination(flows[0], memory=memory, book=mode.book(), overhears=overhears)
    return relay(balance_db=mode.balance(), book=mode.book())


def station_messages(network: Network, node: Member) -> tuple[dict[str, str], dict[str, str]]:
    """The ports that lead from a node to its station's, and from the station to the node's."""
    sent, delivered = network.flows_from(node), network.flows_to(node)
    # A node with several flows has a port for each.
    ends = [f"_{flow}" for flow in delivered] if len(delivered) > 1 else [""] * len(delivered)
    outward = {
        "feedback": "feedback" if RELAY in node.sends else None,
        "report": "report" if node.hears else None,
        **{f"out{end}": f"packets{end}" for end in ends},
        "sent": "sent" if network.is_terminal(node) or (sent and network.is_shared) else None,
    }
    inward = {"feedback": "feedback"} if sent else {}
    inward |= {"known": "sent"} if delivered and network.is_shared else {}
    inward |= {"requests": "requests"} if RELAY in node.sends else {}
    return {port: target for port, target in outward.items() if target}, inward
