# SPDX-License-Identifier: GPL-3.0-or-later
"""What the stations share that send users' data."""

import math
import selectors
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path

import pmt

from ..._native import source_timer
from ...adaptation.reports import parse_report
from ...networks import ALL_FLOWS
from ...nodes.base import Node, Stats
from ...nodes.blocks import source
from ...nodes.controller import mode_controller, report_pdu
from ...nodes.messages import MessageSink
from ...nodes.tunnel import Tunnel
from ..control import ControlLink
from ..datagrams import Kind, Refused
from ..orders import pack_order, unpack_order
from ..settings import Testbed
from ..status import Status, Stillness
from ..supply import Supply
from .ports import HeardStats, PacketPort
from .retransmission import Retransmission
from .steering import diagnose_steering, is_only_steering

#: Reports cross a network, and come in bunches.
_PATIENCE_SECONDS = 0.2


def tick_seconds(testbed: Testbed) -> float:
    """Several looks at the time in each lead keep the bursts early by nearly all of it."""
    return min(0.01, testbed.timing.source_lead / 4)


def _controller(testbed: Testbed, decides: bool) -> mode_controller:
    """One that does not decide only passes on the orders that it is given."""
    mode = testbed.mode
    sends_files = any(isinstance(testbed.data.send(flow), Path) for flow in ALL_FLOWS)
    return mode_controller(
        mode.adapt if decides else None,
        scheme=mode.scheme,
        symbols=mode.symbols,
        network=mode.topology.name,
        margin_db=mode.margin(sends_files, testbed.retransmits()),
        patience=min(10_000, max(24, round(_PATIENCE_SECONDS / testbed.round_seconds()))),
    )


class Sending:
    """Keeps these flows' sources in packets, in the relay's feedback, and in any orders."""

    def __init__(
        self,
        testbed: Testbed,
        sources: Mapping[str, source | None],
        heard: HeardStats,
        resources: ExitStack,
        virtual: bool,
        tunnel: Tunnel | None = None,
    ) -> None:
        #: Where the packets of a flow go whose source is not ours.
        self.ports = {flow: PacketPort(flow, heard, testbed.mode.frame_room()) for flow in sources}
        self._in_use = [self.ports[flow] for flow, node in sources.items() if node is None]
        self._supplies = {
            flow: Supply(
                testbed, flow, self.ports[flow] if node is None else node, resources, tunnel
            )
            for flow, node in sources.items()
        }
        self.retransmission = Retransmission(testbed, sources, self._supplies)
        self._needs_feedback = testbed.mode.prerotates()
        self._feedback: deque[tuple[float, bytes]] = deque(maxlen=256)
        self._feedback_heard = 0
        self._testbed, self._decides = testbed, "a" in sources
        self._controller = _controller(testbed, self._decides) if testbed.mode.adapt else None
        self._observers = {"relay": "relay"} | {
            testbed.receiver(flow): f"destination_{flow}" for flow in testbed.network.flow_names
        }
        self._still = Stillness()
        self._files_sent: set[str] = set()
        # On virtual radios, what the feedback's delay lacks of the one asked for.
        asked = testbed.virtual.feedback_delay * testbed.round_seconds()
        self._hold = asked - testbed.timing.source_lead if virtual else 0

    def listen(
        self, selector: selectors.BaseSelector, link: ControlLink, running: Callable[[], bool]
    ) -> None:
        self._running = running
        for supply in self._supplies.values():
            if supply.socket:
                selector.register(supply.socket, selectors.EVENT_READ, supply.receive)
        self.retransmission.listen(link)
        link.handlers[Kind.FEEDBACK] = self._hear_feedback
        link.handlers[Kind.REPORT] = self.hear_report
        link.handlers[Kind.ORDER] = self._hear_order
        testbed = self._testbed
        if self._controller and self._decides and testbed.has_two_senders():
            # As long for the network and the other computer as a burst has to reach its radio.
            notice = math.ceil(testbed.timing.source_lead / testbed.round_seconds())
            self._controller._notice_rounds = notice
            self._controller._pass_order = lambda order: link.send(
                testbed.sender("b"), Kind.ORDER, pack_order(order)
            )

    def give_feedback(self, station: Node, timer: source_timer) -> None:
        """Makes the station's `feedback` port, for leaves, orders and acknowledgements."""
        station._give("feedback", self.retransmission.outlet, "out")
        controller = self._controller
        if controller is None:
            station._expose("feedback", timer, "feedback", inward=False)
            return
        station._expose("feedback", controller, "out", inward=False)
        if not self._testbed.has_two_senders():
            station.msg_connect(timer, "feedback", controller, "in")
            return
        # Orders are given early here, so a leave need not wait while the controller plans.
        station._expose("feedback", timer, "feedback", inward=False)
        self._leaves = MessageSink(controller._note_leave)
        station.msg_connect(timer, "feedback", self._leaves, "in")

    def hear_report(self, sender: str, record: bytes) -> None:
        report = parse_report(record)
        if report is None or report.observer != self._observers.get(sender):
            raise Refused("datagrams_malformed")
        if self._controller and self._running():
            self._controller._post(pmt.intern("in"), report_pdu(report.observer, record))

    def pass_on(self, timer: source_timer, open_flows: Iterable[str]) -> None:
        while self._feedback and self._feedback[0][0] <= time.monotonic():
            timer.pass_feedback(self._feedback.popleft()[1])
        for port in self._in_use:
            port.count_bursts(timer.stats()["bursts_timed"])
        for flow in open_flows:
            self._supplies[flow].top_up()

    def await_file(self, flow: str) -> None:
        self._supplies[flow].is_awaited = True

    def file_sent(self, flow: str) -> bool:
        return self._supplies[flow].file_sent()

    def testing(self) -> list[str]:
        """Our flows that carry test packets."""
        return [flow for flow, supply in self._supplies.items() if supply.testing]

    def stats(self) -> Stats:
        dropped = sum(each.dropped for each in self._supplies.values())
        adaptation = (
            {"controller": self._controller.stats()} if self._controller and self._decides else {}
        )
        return {"user_datagrams_dropped": dropped, **adaptation}

    def diagnose(self, status: Status, patience: float, source_stats: Stats) -> None:
        safe = bool(self._controller) and not source_stats.get("by_order", True)
        status.condition(
            "safe_mode",
            self._still.seconds("safe", safe) > patience and safe,
            "a node's reports do not come, so the sources send their safe mode",
            "the mode adapts again",
        )
        problem = source_stats.get("steering_problem", "")
        diagnose_steering(status, self._still, patience, source_stats)
        cause = problem or "the relay does not hear both sources, or cannot reach us"
        status.condition(
            "no_feedback",
            self._needs_feedback and self._still.seconds("heard", self._feedback_heard) > patience,
            f"no feedback comes: {cause}",
            "feedback comes again",
        )
        for flow, supply in self._supplies.items():
            if flow not in self._files_sent and supply.file_sent():
                self._files_sent.add(flow)
                status.event("file_sent", f"{flow.upper()}'s file has been sent", "info")

    def diagnose_lock(self, status: Status, patience: float, source_stats: Stats) -> None:
        """For a source that has leave to send data."""
        probing = source_stats.get("probing", False) and not source_stats.get("steering_problem")
        status.condition(
            "no_lock",
            self._still.seconds("probing", probing) > 2 * patience and probing,
            "prerotation has no lock, or the mode has not settled, so the data waits",
            "prerotation has locked",
        )

    def _hear_order(self, sender: str, payload: bytes) -> None:
        if self._decides or sender != self._testbed.sender("a"):
            raise Refused("datagrams_malformed")
        order = unpack_order(payload)
        if self._controller and self._running():
            self._controller._post(pmt.intern("in"), order)

    def _hear_feedback(self, sender: str, record: bytes) -> None:
        if sender != "relay":
            raise Refused("datagrams_malformed")
        self._feedback_heard += not is_only_steering(record)
        self._feedback.append((time.monotonic() + self._hold, record))
