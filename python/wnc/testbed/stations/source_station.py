# SPDX-License-Identifier: GPL-3.0-or-later
"""The sources' station."""

from typing import Any

from ... import _native
from ...arguments import typed
from ...networks import Network
from ...nodes.base import Stats
from ...nodes.blocks import source, source_pair
from ..peers import Hello
from ..radio import checked_usrp
from ..settings import FLOWS, Testbed
from ..side_link import SideLinkSender
from .ports import is_own_node
from .sending import Sending, tick_seconds
from .station import Station


class source_station(Station):
    """Runs a source_pair, which must be in lockstep, on a two-channel usrp_sink.

    The streams take A's and B's samples and give timed bursts. Connect `feedback` to the pair, and
    the sink to `async_msgs`. A flow's data waits until the relay and its destination are ready.

    `node` may be a block of your own, or None. Connect its `stats` to `node_stats`,
    and `packets_a` and `packets_b` to where it takes PDUs.
    """

    _own_kind: type = source_pair
    _flows: tuple[str, ...] = FLOWS

    @typed
    def __init__(self, testbed: Testbed, node: Any, sink: Any, *, log: str = "") -> None:
        is_own_node(node, self._own_kind)
        if not self._fits(testbed.network):
            problem = f"a {type(self).__name__} cannot run in the network {testbed.network.name}"
            raise testbed.origin.refuse("mode", problem)
        if testbed.has_two_senders() and testbed.network.has_side_links:
            raise testbed.origin.refuse("sources", "each needs a separate_source_station")
        usrp, channels = checked_usrp(sink=sink), len(testbed.network.nodes[0].sends)
        self._tick_seconds = tick_seconds(testbed)
        super().__init__("source", testbed, node, usrp, log, streams=channels)

    def _fits(self, network: Network) -> bool:
        return network.flow_names == self._flows and not network.is_shared

    def _ready_to_start(self) -> bool:
        return all(map(self._peers.ready, self._peers.names))

    def stats(self) -> Stats:
        return super().stats() | self._sending.stats()

    def _undelivered(self) -> str:
        return self._sending.retransmission.undelivered()

    def _is_link_dead(self) -> bool:
        return self._sending.retransmission.is_dead

    def _end_when_delivered(self, awaited: tuple[str, ...]) -> None:
        for flow in self._flows:
            self._source(flow)._end_when_delivered(flow in awaited)
            if flow in awaited:
                self._sending.await_file(flow)

    def _source(self, flow: str) -> Any:
        return getattr(self._node, flow)

    def _build(self) -> None:
        own = {flow: self._source(flow) if self._is_own_node else None for flow in self._flows}
        self._sending = Sending(
            self._testbed, own, self._heard, self._resources, self._radio.virtual
        )
        self._sending.listen(self._selector, self._link, self._running)

    def _join(self) -> None:
        testbed = self._testbed
        lead = self._samples(testbed.timing.source_lead)
        channels = len(testbed.member(self._name).sends)
        self._timer = _native.source_timer(channels, self._clock.samp_rate, lead, testbed.padding())
        for port in range(channels):
            self.connect((self, port), (self._timer, port), (self, port))
        if testbed.side_links.emulated():
            self._side_links = SideLinkSender(testbed, self._link, self._clock)
            for port in range(2):
                self.connect((self._timer, port), (self._side_links, port))
        self._take("async_msgs", self._timer)
        self._sending.give_feedback(self, self._timer)
        for flow, port in self._sending.ports.items():
            self._give(f"packets_{flow}", port, "out")
        self._run_with(self._timer)

    def _tick(self, now: int) -> None:
        self._sending.pass_on(self._timer, filter(self._has_path, self._flows))
        self._timer.set_time(now)

    def _has_path(self, flow: str) -> bool:
        relayed = self._peers.ready("relay") or not self._testbed.network.has_relay
        return relayed and self._peers.ready(self._testbed.receiver(flow))

    def _hello(self) -> Hello:
        return Hello(self._running()).with_testing(self._sending.testing())

    def _radio_silence(self, stats: Stats) -> str:
        return self._unconfirmed_bursts(stats)

    def _diagnose(self, stats: Stats) -> None:
        open_flows = filter(self._has_path, self._flows)
        self._sending.retransmission.diagnose(self._status, stats, open_flows)
        self._sending.diagnose(self._status, self._patience, stats.get("a", {}))
        self._sending.diagnose_lock(self._status, self._patience, stats.get("a", {}))

    def _summary(self, stats: Stats) -> str:
        flows = (
            f"{flow.upper()} {stats[flow]['packets']:,} packets"
            + ("" if self._has_path(flow) else " (waits for its receivers)")
            for flow in self._flows
        )
        state = "probing" if stats["a"]["probing"] else "sending"
        counts = f"{stats['a']['rounds']:,} rounds, {stats['late_bursts']:,} late"
        sent = stats["a"]
        rates = "".join(f" {sent[key]:.3g}" for key in ("rate_b", "rate_s") if sent[key])
        return ", ".join([f"{state} ({sent['nb']},{sent['ns']}){rates}", *flows, counts])


class link_sender_station(source_station):
    """The same for a link_sender, on one channel. It has only `packets_a`."""

    _own_kind = source
    _flows = FLOWS[:1]

    def stats(self) -> Stats:
        stats = super().stats()
        return stats | {"a": self._node.stats()} if self._is_own_node else stats

    def _source(self, flow: str) -> Any:
        return self._node
