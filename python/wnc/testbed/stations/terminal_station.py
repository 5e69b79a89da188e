# SPDX-License-Identifier: GPL-3.0-or-later
"""A two-way terminal's station."""

from contextlib import closing
from typing import Any

from ...arguments import typed
from ...nodes.base import Stats
from ...nodes.terminal import Terminal
from ...nodes.tunnel import Tunnel
from ..datagrams import Kind
from ..radio import checked_usrp
from ..settings import Testbed, flow_of
from .delivering_station import DeliveringStation
from .ports import is_own_node
from .slot_station import SlotStation


class terminal_station(SlotStation, DeliveringStation):
    """Runs terminal "A" or "B", which must be in lockstep, on one half-duplex radio.

    The first stream leads from the usrp_source to the terminal, and the second from the terminal
    to the usrp_sink. Connect `feedback` to the terminal, its `out` to `packets` and its `sent` and
    `report` to ours, and the sink to `async_msgs`. Data waits until the other two nodes are ready.

    `node` may be a block of your own, or None. Connect its `stats` to `node_stats`,
    and `packets_out` to where it takes PDUs.
    """

    _own_kind = Terminal

    @typed
    def __init__(
        self,
        testbed: Testbed,
        role: str,
        node: Any,
        source: Any,
        sink: Any,
        *,
        record: str = "",
        log: str = "",
    ) -> None:
        usrp = checked_usrp(source=source, sink=sink)
        flow = flow_of(role)
        self._prepare(testbed, flow, node.source if is_own_node(node, Terminal) else None)
        DeliveringStation.__init__(
            self, f"terminal_{flow}", testbed, node, usrp, record, log, streams=2
        )

    def stats(self) -> Stats:
        return super().stats() | (self._tunnel.stats() if self._tunnel else {})

    def _build(self) -> None:
        if name := self._testbed.data.tun(self._own):
            timing = self._testbed.timing
            # TCP keeps a link busy with a queue of one round trip.
            patience = 2 * (timing.source_lead + timing.relay_lead + self._testbed.round_seconds())
            self._tunnel = self._resources.enter_context(closing(Tunnel(name, patience)))
        super()._build()

    def _diagnose(self, stats: Stats) -> None:
        super()._diagnose(stats)
        problem = self._tunnel.problem if self._tunnel else ""
        self._status.condition("tun_removed", bool(problem), f"{problem}; restart this node", "")

    def _time_reached(self) -> int:
        return self._gate.time() or 0

    def _join(self) -> None:
        super()._join()
        self._join_timer(1, self._gate)
        self._report(self._timer)
        note = self._recorder.note_sent if self._recorder else lambda _: None
        self._take("sent", self._listen(note), inner_port="in")

    def _send_to(self, sender: str, kind: Kind, record: bytes) -> None:
        if sender == self._name:
            self._sending.hear_report(sender, record)
        else:
            super()._send_to(sender, kind, record)

    def _why_no_bursts(self, stats: Stats) -> str:
        problem = stats.get(self._own, {}).get("steering_problem")
        return f"{problem}, so it forwards nothing" if problem else super()._why_no_bursts(stats)

    def _summary(self, stats: Stats) -> str:
        return f"{self._sent_summary(stats)}; {super()._summary(stats)}"
