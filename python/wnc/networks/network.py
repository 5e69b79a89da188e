# SPDX-License-Identifier: GPL-3.0-or-later
"""Who sends when, who hears whom, and whose data goes where."""

from dataclasses import dataclass
from typing import NamedTuple

from .._native import PREAMBLE_SYMBOLS, SYMBOL_SIZE, Format, Padding

#: The transmitter, and the receiver, of the node that forwards.
RELAY = "relay"
#: The names that flows may have.
ALL_FLOWS = ("a", "b", "c", "d", "e")


class Member(NamedTuple):
    """A node of a network. In a lab it is one radio, with one program."""

    name: str
    #: Its transmitters, by the radio's channel.
    sends: tuple[str, ...] = ()
    #: Its receiver.
    hears: str | None = None
    antennas: int = 1
    #: The emulated air puts its clock this many times `clock_ppm` ahead of the first node's.
    clock_steps: int = 0


class Link(NamedTuple):
    name: str
    sender: str
    receiver: str
    #: The option that gives its SNR. Where that is None, there is no such link.
    snr: str
    #: The link whose path it takes in the other direction.
    reverses: str | None = None
    #: It is this many times `snr_step_db` under its SNR.
    steps: int = 0


class Flow(NamedTuple):
    name: str
    #: The receiver that delivers it.
    sink: str
    #: The transmitter that it shares with other flows. Any other has its flow's name.
    shared: str | None = None

    @property
    def start(self) -> str:
        return self.shared or self.name

    @property
    def observer(self) -> str:
        """What reports and statistics call its end."""
        return f"destination_{self.name}"


@dataclass(frozen=True)
class Network:
    """The air, the simulator, the loopback, the testbed and the air time all follow from this."""

    name: str
    #: The first one names the common time.
    nodes: tuple[Member, ...]
    #: The transmitters of each slot of a round.
    slots: tuple[tuple[str, ...], ...]
    links: tuple[Link, ...]
    flows: tuple[Flow, ...]

    @property
    def transmitters(self) -> tuple[str, ...]:
        """In the order of the air's inputs."""
        return tuple(dict.fromkeys(sender for slot in self.slots for sender in slot))

    @property
    def receivers(self) -> tuple[str, ...]:
        """In the order of the air's outputs: the relay's, and then the nodes'."""
        heard = [node.hears for node in self.nodes if node.hears]
        return tuple(sorted(heard, key=lambda receiver: receiver != RELAY))

    def node(self, name: str) -> Member:
        return next(node for node in self.nodes if node.name == name)

    def node_of(self, end: str) -> Member:
        """That of a transmitter or a receiver."""
        return next(node for node in self.nodes if end in (*node.sends, node.hears))

    def link(self, name: str) -> Link:
        return next(link for link in self.links if link.name == name)

    def uplink(self, flow: str) -> Link:
        """The first hop of a flow."""
        ends = self.flow(flow).start, RELAY if self.has_relay else self.sink(flow)
        return next(link for link in self.links if (link.sender, link.receiver) == ends)

    def arriving(self, receiver: str, slot: int) -> list[Link]:
        return [
            link
            for link in self.links
            if link.receiver == receiver and link.sender in self.slots[slot]
        ]

    def flow(self, name: str) -> Flow:
        return next(each for each in self.flows if each.name == name)

    def sink(self, flow: str) -> str:
        return self.flow(flow).sink

    def flows_from(self, node: Member) -> tuple[str, ...]:
        return tuple(flow.name for flow in self.flows if flow.start in node.sends)

    def flows_to(self, node: Member) -> tuple[str, ...]:
        return tuple(flow.name for flow in self.flows if flow.sink == node.hears)

    def is_terminal(self, node: Member) -> bool:
        """Whether it sends one flow and delivers another, and so knows what it must cancel."""
        return bool(self.flows_from(node) and self.flows_to(node))

    @property
    def flow_names(self) -> tuple[str, ...]:
        return tuple(flow.name for flow in self.flows)

    @property
    def observers(self) -> tuple[str, ...]:
        """Those who report: any relay, and the end of each flow."""
        return (*[RELAY] * self.has_relay, *(flow.observer for flow in self.flows))

    @property
    def is_shared(self) -> bool:
        """Whether its flows share a transmitter, so that each sink must be given the others."""
        return any(flow.shared for flow in self.flows)

    @property
    def has_relay(self) -> bool:
        return RELAY in self.transmitters

    @property
    def has_terminals(self) -> bool:
        return any(map(self.is_terminal, self.nodes))

    @property
    def has_side_links(self) -> bool:
        return self.has_relay and any(self.arriving(flow.sink, 0) for flow in self.flows)

    def payloads(self, format: Format) -> list[int]:
        """The OFDM symbols of payload in each slot."""
        return [
            format.broadcast_symbols if RELAY in slot else format.symbols for slot in self.slots
        ]

    def round_samples(self, format: Format, padding: Padding | None = None) -> int:
        """The air time of a round. A radio's `padding` may lengthen each slot."""
        bursts = ((PREAMBLE_SYMBOLS + each) * SYMBOL_SIZE for each in self.payloads(format))
        return sum(map((padding or Padding(0, 0)).slot, bursts))
