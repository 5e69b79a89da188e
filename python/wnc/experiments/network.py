# SPDX-License-Identifier: GPL-3.0-or-later
"""The five nodes and their air in one flowgraph."""

from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from ..nodes.air import butterfly_air
from ..nodes.butterfly import destination, relay, source_pair
from .scenario import Scenario

ROLES = ("a", "b")


class MessageSink(gr.basic_block):
    """Calls a function with each message, and keeps what it raises for the main thread."""

    def __init__(self, handler: Callable[[Any], None]) -> None:
        super().__init__("message_sink", None, None)
        self.error: Exception | None = None
        self._handler = handler
        self._port = pmt.intern("in")
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self.handle)

    def handle(self, message: Any) -> None:
        try:
            self._handler(message)
        except Exception as error:
            self.error = self.error or error

    def backlog(self) -> int:
        return int(self.nmsgs(self._port))

    def drain(self) -> None:
        """Handles what is left: the scheduler may end a block with messages still queued."""
        while self.backlog():
            self.handle(self.delete_head_nowait(self._port))


class Network(gr.top_block):
    """The scenario's butterfly, in lockstep, so that one seed gives one result."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__("loopback")
        self.pair = source_pair(
            scenario.nb,
            scenario.ns,
            rate_b=scenario.rate_b,
            rate_s=scenario.rate_s,
            gray=scenario.gray,
            symbols=scenario.symbols,
            prerotation=scenario.prerotation,
            rounds=scenario.rounds,
            idle_fill=False,
            lockstep=True,
        )
        self.sources = {"a": self.pair.a, "b": self.pair.b}
        self.relay = relay(balance_db=scenario.balance())
        self.destinations = {role: destination(role) for role in ROLES}
        self.air = butterfly_air(
            scenario.snr_mac,
            scenario.snr_hsi,
            scenario.snr_bc,
            snr_direct=scenario.snr_direct,
            gain_b_db=scenario.gain_b_db,
            phase_deg=scenario.phase_deg,
            drift_deg=scenario.drift_deg,
            cfo_hz=scenario.cfo_hz,
            source_cfo_hz=scenario.source_cfo_hz,
            delay_b=scenario.delay_b,
            taps=scenario.taps,
            clock_ppm=scenario.clock_ppm,
            dc=scenario.dc,
            clip=scenario.clip,
            feedback_delay=scenario.feedback_delay,
            feedback_loss=scenario.feedback_loss,
            symbols=scenario.symbols,
            samp_rate=scenario.samp_rate,
            seed=scenario.seed,
        )
        self.sinks: list[MessageSink] = []

        self.connect((self.air, 0), self.relay, (self.air, 2))
        for port, role in enumerate(ROLES):
            self.connect((self.pair, port), (self.air, port))
            self.connect((self.air, 1 + port), self.destinations[role])
        self.msg_connect(self.relay, "feedback", self.air, "feedback_in")
        self.msg_connect(self.air, "feedback_out", self.pair, "feedback")

    def listen(self, node: Any, port: str, handler: Callable[[Any], None]) -> None:
        """Has `handler` called with each message of a node's port."""
        self.sinks.append(MessageSink(handler))
        self.msg_connect(node, port, self.sinks[-1], "in")
