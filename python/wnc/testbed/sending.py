# SPDX-License-Identifier: GPL-3.0-or-later
"""What the stations share that send users' data."""

import selectors
import time
from collections import deque
from collections.abc import Iterable, Mapping
from contextlib import ExitStack

from .._native import source_timer
from ..nodes.base import Stats
from ..nodes.butterfly import source
from .control import ControlLink
from .datagrams import Kind, Refused
from .settings import FLOWS, Testbed
from .status import Status, Stillness
from .user_data import Supply


def tick_seconds(testbed: Testbed) -> float:
    """Several looks at the time in each lead keep the bursts early by nearly all of it."""
    return min(0.01, testbed.timing.source_lead / 4)


class Sending:
    """Keeps these flows' sources in packets, and in the relay's feedback."""

    def __init__(
        self, testbed: Testbed, sources: Mapping[str, source], resources: ExitStack, virtual: bool
    ) -> None:
        self._supplies = {
            flow: Supply(testbed, flow, node, resources) for flow, node in sources.items()
        }
        self._needs_feedback = testbed.mode.prerotation and not testbed.mode.format().takes_turns
        self._feedback: deque[tuple[float, bytes]] = deque(maxlen=256)
        self._feedback_heard = 0
        self._still = Stillness()
        self._files_sent: set[str] = set()
        # On virtual radios, what the feedback's delay lacks of the one asked for.
        asked = testbed.virtual.feedback_delay * testbed.round_seconds()
        self._hold = asked - testbed.timing.source_lead if virtual else 0

    def listen(self, selector: selectors.BaseSelector, link: ControlLink) -> None:
        for supply in self._supplies.values():
            if supply.socket:
                selector.register(supply.socket, selectors.EVENT_READ, supply.receive)
        link.handlers[Kind.FEEDBACK] = self._hear_feedback

    def pass_on(self, timer: source_timer, open_flows: Iterable[str]) -> None:
        while self._feedback and self._feedback[0][0] <= time.monotonic():
            timer.pass_feedback(self._feedback.popleft()[1])
        for flow in open_flows:
            self._supplies[flow].top_up()

    def testing(self) -> tuple[bool, bool]:
        """Whether each flow is ours, and carries test packets."""
        a, b = (flow in self._supplies and self._supplies[flow].testing for flow in FLOWS)
        return a, b

    def stats(self) -> Stats:
        return {"user_datagrams_dropped": sum(each.dropped for each in self._supplies.values())}

    def diagnose(self, status: Status, patience: float) -> None:
        status.condition(
            "no_feedback",
            self._needs_feedback and self._still.seconds("heard", self._feedback_heard) > patience,
            "no feedback comes: the relay does not hear both sources, or cannot reach us",
            "feedback comes again",
        )
        for flow, supply in self._supplies.items():
            if flow not in self._files_sent and supply.file_sent():
                self._files_sent.add(flow)
                status.event("file_sent", f"{flow.upper()}'s file has been sent", "info")

    def _hear_feedback(self, sender: str, record: bytes) -> None:
        if sender != "relay":
            raise Refused("datagrams_malformed")
        self._feedback_heard += 1
        self._feedback.append((time.monotonic() + self._hold, record))
