# SPDX-License-Identifier: GPL-3.0-or-later
"""What the stations share that deliver packets."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pmt

from ...networks import ALL_FLOWS
from ...nodes.base import Stats
from ...nodes.messages import pdu_bytes, pdu_number
from ...nodes.wiring import flow_stats
from ..datagrams import Kind
from ..delivery import Delivery
from ..radio_interface import Radio
from ..settings import Testbed
from ..status import snr_text
from .flow_end import FlowEnd
from .receiving_station import ReceivingStation

_FLOW, _REPAIR = pmt.intern("flow"), pmt.intern("repair")


class DeliveringStation(ReceivingStation):
    """Passes the PDUs on `packets` to where the testbed file says.

    With several flows, each has a port such as `packets_a`, and its statistics under its name.
    """

    def __init__(
        self,
        name: str,
        testbed: Testbed,
        node: Any,
        radio: Radio,
        record: str,
        log: str,
        streams: int,
    ) -> None:
        self._ends: dict[str, FlowEnd] = {}
        super().__init__(name, testbed, node, radio, record, log, streams)

    def stats(self) -> Stats:
        return self._with_each(super().stats(), FlowEnd.stats)

    def _with_each(self, stats: Stats, more: Callable[[FlowEnd], Stats]) -> Stats:
        added = {flow: more(end) for flow, end in self._ends.items()}
        if len(added) == 1:
            return stats | added.popitem()[1]
        return stats | {flow: stats.get(flow, {}) | each for flow, each in added.items()}

    def _failure(self) -> str:
        return next(filter(None, map(FlowEnd.failure, self._ends.values())), super()._failure())

    def _build(self) -> None:
        testbed = self._testbed
        for flow in testbed.network.flows_to(testbed.member(self._name)):
            delivery = Delivery(testbed, flow, self._resources, self._tunnel)
            is_testing = partial(self._is_testing, testbed.sender(flow), flow)
            self._ends[flow] = FlowEnd(testbed, flow, delivery, self._status, is_testing)

    def _is_testing(self, sender: str, flow: str) -> bool:
        hello = self._peers.last(sender)
        return hello is not None and hello.is_testing(flow)

    def _join(self) -> None:
        super()._join()
        for flow, end in self._ends.items():
            self._sinks.append(end.packets)
            port = f"packets_{flow}" if len(self._ends) > 1 else "packets"
            self._take(port, end.packets, inner_port="in")

    def _diagnose(self, stats: Stats) -> None:
        super()._diagnose(stats)
        for end in self._ends.values():
            end.announce()

    def _watch(self) -> None:
        super()._watch()
        node = self._node if self._is_own_node else self._heard
        for flow, end in self._ends.items() if self._joined else ():
            if end.delivery.takes_files() and node.stats().get("reliable"):
                which = bytes([ALL_FLOWS.index(flow)]) if len(self._ends) > 1 else b""
                self._link.send(
                    self._testbed.sender(flow), Kind.RECEIPT, end.receipt().pack() + which
                )

    def _send_report(self, pdu: Any) -> None:
        if pmt.dict_has_key(pmt.car(pdu), _REPAIR):
            self._send_back(Kind.REQUEST, pdu_number(pdu, "repair").to_bytes(2, "big"), ["relay"])
        elif pmt.dict_has_key(pmt.car(pdu), _FLOW):
            # A node's flows have one sender.
            sender = self._testbed.sender(next(iter(self._ends)))
            self._send_back(Kind.ACKNOWLEDGEMENT, pdu_bytes(pdu), [sender])
        else:
            super()._send_report(pdu)

    def _summary(self, stats: Stats) -> str:
        flows = (end.summary(flow_stats(stats, flow)) for flow, end in self._ends.items())
        return f"relay {snr_text(stats['snr_bc_db'])}, {'; '.join(flows)}"

    def _finish(self, stats: Stats) -> Stats:
        return self._with_each(stats, FlowEnd.finish)
