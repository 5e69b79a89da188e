# SPDX-License-Identifier: GPL-3.0-or-later
"""The sources' station."""

from pathlib import Path
from typing import Any

import pmt

from .. import _native
from ..adaptation.reports import parse_report
from ..nodes.base import Stats
from ..nodes.butterfly import source_pair
from ..nodes.controller import mode_controller, report_pdu
from .datagrams import Kind, Refused
from .peers import Hello
from .radio import Usrp
from .sending import Sending, tick_seconds
from .settings import FLOWS, Testbed
from .side_link import SideLinkSender
from .station import Station

#: Reports cross a network, and come in bunches.
_PATIENCE_SECONDS = 0.2


class source_station(Station):
    """Runs a source_pair, which must be in lockstep, on a two-channel usrp_sink.

    The streams take A's and B's samples and give timed bursts. Connect `feedback` to the pair, and
    the sink to `async_msgs`. A flow's data waits until the relay and its destination are ready.
    """

    def __init__(self, testbed: Testbed, node: source_pair, sink: Any, *, log: str = "") -> None:
        self._tick_seconds = tick_seconds(testbed)
        super().__init__("source", testbed, node, Usrp(sink=sink), log, streams=2)

    def ready_to_start(self) -> bool:
        return all(map(self._peers.ready, self._peers.names))

    def stats(self) -> Stats:
        adaptation = {"controller": self._controller.stats()} if self._controller else {}
        return super().stats() | self._sending.stats() | adaptation

    def _build(self) -> None:
        sources = {"a": self._node.a, "b": self._node.b}
        self._sending = Sending(self._testbed, sources, self._resources, self._usrp.virtual)
        self._sending.listen(self._selector, self._link)
        self._controller: mode_controller | None = None
        if (mode := self._testbed.mode).adapt:
            patience = min(
                10_000, max(24, round(_PATIENCE_SECONDS / self._testbed.round_seconds()))
            )
            sends_files = any(isinstance(self._testbed.data.send(flow), Path) for flow in FLOWS)
            self._controller = mode_controller(
                mode.adapt,
                scheme=mode.scheme,
                symbols=mode.symbols,
                margin_db=mode.margin(sends_files),
                patience=patience,
            )
            self._link.handlers[Kind.REPORT] = self._hear_report

    def _join(self) -> None:
        testbed = self._testbed
        lead = self._samples(testbed.timing.source_lead)
        self._timer = _native.source_timer(2, self._clock.samp_rate, lead, testbed.padding())
        for port in range(2):
            self.connect((self, port), (self._timer, port), (self, port))
        if testbed.side_links.emulated():
            self._side_links = SideLinkSender(testbed, self._link, self._clock)
            for port in range(2):
                self.connect((self._timer, port), (self._side_links, port))
        self._take("async_msgs", self._timer)
        if self._controller:
            self.msg_connect(self._timer, "feedback", self._controller, "in")
            self._give("feedback", self._controller, inner_port="out")
        else:
            self._give("feedback", self._timer)
        self._run_with(self._timer)

    def _hear_report(self, sender: str, record: bytes) -> None:
        report = parse_report(record)
        if report is None or report.observer != sender:
            raise Refused("datagrams_malformed")
        if self._controller and self._running():
            self._controller._post(pmt.intern("in"), report_pdu(sender, record))

    def _tick(self, now: int) -> None:
        self._sending.pass_on(self._timer, filter(self._has_path, FLOWS))
        self._timer.set_time(now)

    def _has_path(self, flow: str) -> bool:
        return self._peers.ready("relay") and self._peers.ready(f"destination_{flow}")

    def _hello(self) -> Hello:
        return Hello(self._running(), *self._sending.testing())

    def _radio_silence(self, stats: Stats) -> str:
        return self._unconfirmed_bursts(stats)

    def _diagnose(self, stats: Stats) -> None:
        self._sending.diagnose(self.status, self._patience)
        safe = bool(self._controller) and not stats["a"]["by_order"]
        self.status.condition(
            "safe_mode",
            self._still.seconds("safe", safe) > self._patience and safe,
            "a node's reports do not come, so the sources send their safe mode",
            "the mode adapts again",
        )
        probing = stats["a"]["probing"]
        self.status.condition(
            "no_lock",
            self._still.seconds("probing", probing) > 2 * self._patience and probing,
            "prerotation has no lock, or the mode has not settled, so the data waits",
            "prerotation has locked",
        )

    def _summary(self, stats: Stats) -> str:
        flows = (
            f"{flow.upper()} {stats[flow]['packets']:,} packets"
            + ("" if self._has_path(flow) else " (waits for its receivers)")
            for flow in FLOWS
        )
        state = "probing" if stats["a"]["probing"] else "sending"
        counts = f"{stats['a']['rounds']:,} rounds, {stats['late_bursts']:,} late"
        sent = stats["a"]
        rates = "".join(f" {sent[key]:.3g}" for key in ("rate_b", "rate_s") if sent[key])
        return ", ".join([f"{state} ({sent['nb']},{sent['ns']}){rates}", *flows, counts])
