# SPDX-License-Identifier: GPL-3.0-or-later
"""What a testbed file says, under its own names. default.yaml explains each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .. import _native
from ..networks import ALL_FLOWS, BUTTERFLY, SEPARATE_BUTTERFLY, TWO_WAY, Member, Network
from ..nodes.conditions import Conditions
from ..nodes.settings import Mode
from ..nodes.wiring import DEFAULT_MEMORY

VERSION = 1
NODES = tuple(node.name for node in BUTTERFLY.nodes)
TERMINALS = tuple(node.name for node in TWO_WAY.nodes if TWO_WAY.is_terminal(node))
SEPARATE_SOURCES = tuple(node.name for node in SEPARATE_BUTTERFLY.nodes if node.name not in NODES)
#: Datagrams number the nodes in this order, so new ones go at the end.
ALL_NODES = (
    *(*NODES, *TERMINALS, *SEPARATE_SOURCES),
    *("destination_c", "destination_d", "destination_e", "destination_ab"),
)
#: Those of every network but a group.
FLOWS = ("a", "b")
OTHER = {"a": "b", "b": "a"}
N210 = "n210-xcvr2450"
#: The butterfly's sources are two channels of one radio, or each has its own.
PAIRED, SEPARATE = "paired", "separate"
LOOPBACK = "127.0.0.1"

#: A terminal goes on sending while its receiver is behind.
_TERMINAL_LAG_SECONDS = 0.05


def flow_of(role: str, flows: Sequence[str] = FLOWS) -> str:
    if role.lower() not in flows:
        raise ValueError(f"role must be {' or '.join(flows).upper()}, not {role!r}")
    return role.lower()


class Endpoint(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


@dataclass(frozen=True)
class RadioSettings:
    model: str = N210
    frequency: float | None = None
    samp_rate: float = 1e6
    bandwidth: float | None = None


@dataclass(frozen=True)
class Site:
    """One node's radio and computer."""

    address: str = ""
    clock_source: tuple[str, ...] = ("external",)
    time_source: tuple[str, ...] = ("external",)
    subdev: str = ""
    host: str = LOOPBACK
    port: int = 0

    def endpoint(self) -> Endpoint:
        return Endpoint(self.host, self.port)

    def has_pps(self) -> bool:
        return self.time_source[0] not in ("none", "internal")


@dataclass(frozen=True)
class SourceSite(Site):
    clock_source: tuple[str, ...] = ("external", "mimo")
    time_source: tuple[str, ...] = ("external", "mimo")
    tx_antenna: str = "J1"
    tx_gain_a: float | None = None
    tx_gain_b: float | None = None


@dataclass(frozen=True)
class SeparateSourceSite(Site):
    clock_source: tuple[str, ...] = ("internal",)
    time_source: tuple[str, ...] = ("none",)
    tx_antenna: str = "J1"
    tx_gain: float | None = None


@dataclass(frozen=True)
class DestinationSite(Site):
    rx_antenna: str = "J1"
    rx_gain: float = 30.0


@dataclass(frozen=True)
class RelaySite(DestinationSite):
    """The relay's, or a terminal's: one radio that sends and receives in turn."""

    tx_antenna: str = "J1"
    tx_gain: float | None = None


@dataclass(frozen=True)
class SideLinks:
    path: str = "air"
    snr: float = 20.0

    def emulated(self) -> bool:
        return self.path == "emulated"


@dataclass(frozen=True)
class Data:
    send_a: Path | Endpoint | None = None
    send_b: Path | Endpoint | None = None
    recv_a: Path | Endpoint | None = None
    recv_b: Path | Endpoint | None = None
    udp_senders: tuple[str, ...] = ()
    test_packets: bool = True
    packet_bytes: int = 1000
    reliable: str = "auto"
    tun_a: str | None = None
    tun_b: str | None = None
    send_c: Path | Endpoint | None = None
    send_d: Path | Endpoint | None = None
    send_e: Path | Endpoint | None = None
    recv_c: Path | Endpoint | None = None
    recv_d: Path | Endpoint | None = None
    recv_e: Path | Endpoint | None = None

    def tun(self, flow: str) -> str | None:
        """The device of the terminal at which this flow starts."""
        return {"a": self.tun_a, "b": self.tun_b}.get(flow)

    def send(self, flow: str) -> Path | Endpoint | None:
        place: Path | Endpoint | None = getattr(self, f"send_{flow}")
        return place

    def recv(self, flow: str) -> Path | Endpoint | None:
        place: Path | Endpoint | None = getattr(self, f"recv_{flow}")
        return place


@dataclass(frozen=True)
class Timing:
    source_lead: float = 0.035
    relay_lead: float = 0.06
    pad_before: int | None = None
    pad_after: int = 32
    rx_delay: int = 0


@dataclass(frozen=True)
class Virtual(Conditions):
    port: int = 24705
    latency: int = 0
    oscillator_ppm: float = 0.0


@dataclass(frozen=True)
class Origin:
    """Where settings came from, for messages about them."""

    name: str = "the testbed file"
    lines: Mapping[str, int] = field(default_factory=dict)

    def locate(self, key: str) -> str:
        """The line of a dotted key, or else of its section."""
        line = self.lines.get(key) or self.lines.get(key.partition(".")[0])
        return f"{self.name}, line {line}: {key}" if line else f"{self.name}: {key}"

    def refuse(self, key: str, problem: str) -> ValueError:
        return ValueError(f"{self.locate(key)}: {problem}")


@dataclass(frozen=True)
class Testbed:
    version: int = VERSION
    radio: RadioSettings = RadioSettings()
    source: SourceSite = SourceSite(port=24701)
    relay: RelaySite = RelaySite(port=24702)
    destination_a: DestinationSite = DestinationSite(port=24703)
    destination_b: DestinationSite = DestinationSite(port=24704)
    terminal_a: RelaySite = RelaySite(port=24706)
    terminal_b: RelaySite = RelaySite(port=24707)
    key: str = field(default="", repr=False)
    mode: Mode = field(default_factory=Mode)
    side_links: SideLinks = SideLinks()
    data: Data = Data()
    timing: Timing = Timing()
    virtual: Virtual = Virtual()
    sources: str = PAIRED
    source_a: SeparateSourceSite = SeparateSourceSite(port=24708)
    source_b: SeparateSourceSite = SeparateSourceSite(port=24709)
    destination_c: DestinationSite = DestinationSite(port=24721)
    destination_d: DestinationSite = DestinationSite(port=24722)
    destination_e: DestinationSite = DestinationSite(port=24723)
    destination_ab: DestinationSite = DestinationSite(port=24724)
    origin: Origin = field(default=Origin(), compare=False, repr=False)

    def site(self, node: str) -> Site:
        site: Site = getattr(self, node)
        return site

    @property
    def network(self) -> Network:
        network = self.mode.topology
        return SEPARATE_BUTTERFLY if self.sources == SEPARATE and network is BUTTERFLY else network

    def member(self, node: str) -> Member:
        return self.network.node(node)

    def nodes(self) -> tuple[str, ...]:
        """Those of the scheme's network. The first one names the common time."""
        return tuple(node.name for node in self.network.nodes)

    def senders(self) -> tuple[str, ...]:
        return tuple(node.name for node in self.network.nodes if self.network.flows_from(node))

    def has_two_senders(self) -> bool:
        """Whether each flow starts on a radio of its own."""
        return len(self.senders()) > 1

    def sender(self, flow: str) -> str:
        return self.network.node_of(self.network.flow(flow).start).name

    def receiver(self, flow: str) -> str:
        return self.network.node_of(self.network.sink(flow)).name

    def destination(self, role: str) -> DestinationSite:
        """That of source "A" or "B"."""
        return self.destination_a if flow_of(role) == "a" else self.destination_b

    def separate_source(self, role: str) -> SeparateSourceSite:
        return self.source_a if flow_of(role) == "a" else self.source_b

    def terminal(self, role: str) -> RelaySite:
        return self.terminal_a if flow_of(role) == "a" else self.terminal_b

    def shares_time(self, node: str) -> bool:
        """Whether this node's radio counts the same time as the sources'."""
        return self.site(self.sender("a")).has_pps() and self.site(node).has_pps()

    def retransmits(self) -> bool:
        """What a source or a terminal takes as `reliable`."""
        data = self.data
        wanted = any(isinstance(data.send(flow), Path) or data.tun(flow) for flow in ALL_FLOWS)
        return data.reliable == "on" or (
            data.reliable == "auto" and wanted and self.mode.can_retransmit()
        )

    def memory(self) -> int:
        """Rounds for which a node must keep what it overheard or sent, and some to spare."""
        seconds = self.timing.relay_lead
        if self.network.has_terminals or self.network.is_shared:
            seconds += self.timing.source_lead + _TERMINAL_LAG_SECONDS
        return max(DEFAULT_MEMORY, math.ceil(seconds / self.round_seconds()) + 16)

    def padding(self) -> _native.Padding:
        before = self.timing.pad_before
        if before is None:
            before = max(32, round(20e-6 * self.radio.samp_rate))
        return _native.Padding(before, self.timing.pad_after)

    def burst_samples(self) -> int:
        return (_native.PREAMBLE_SYMBOLS + self.mode.format().symbols) * _native.SYMBOL_SIZE

    def round_samples(self) -> int:
        return self.network.round_samples(self.mode.format(), self.padding())

    def round_seconds(self) -> float:
        return self.round_samples() / self.radio.samp_rate
