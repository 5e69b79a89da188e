# SPDX-License-Identifier: GPL-3.0-or-later
"""The five nodes and their air in one flowgraph."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from gnuradio import gr

from ..nodes.air import butterfly_air
from ..nodes.butterfly import destination, relay, source_pair
from ..nodes.controller import mode_controller
from ..nodes.messages import MessageSink, Snapshots
from ..testbed.recording import RECEIVERS, Recorder
from .scenario import Scenario

ROLES = ("a", "b")


class Network(gr.top_block):
    """The scenario's butterfly, in lockstep, so that one seed gives one result."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__("loopback")
        self.pair = source_pair(
            **scenario.source_options(), rounds=scenario.rounds, idle_fill=False, lockstep=True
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
            await_reports=bool(scenario.adapt),
        )
        self.sinks: list[MessageSink] = []
        self.recorders: list[Recorder] = []
        self._samp_rate = scenario.samp_rate

        self.connect((self.air, 0), self.relay, (self.air, 2))
        for port, role in enumerate(ROLES):
            self.connect((self.pair, port), (self.air, port))
            self.connect((self.air, 1 + port), self.destinations[role])
        self.msg_connect(self.relay, "feedback", self.air, "feedback_in")
        self.controller: mode_controller | None = None
        if scenario.adapt:
            self._adapt(scenario)
        else:
            self.msg_connect(self.air, "feedback_out", self.pair, "feedback")

    def _adapt(self, scenario: Scenario) -> None:
        self.controller = mode_controller(
            scenario.adapt,
            scheme=scenario.scheme,
            symbols=scenario.symbols,
            margin_db=scenario.margin_db or 0,
        )
        for node in (self.relay, *self.destinations.values()):
            self.msg_connect(node, "report", self.air, "feedback_in")
        self.msg_connect(self.air, "feedback_out", self.controller, "in")
        self.msg_connect(self.controller, "out", self.pair, "feedback")

    def listen(self, node: Any, port: str, handler: Callable[[Any], None]) -> None:
        """Has `handler` called with each message of a node's port."""
        self.sinks.append(MessageSink(handler))
        self.msg_connect(node, port, self.sinks[-1], "in")

    def record(self, directory: Path) -> None:
        for port, node in enumerate(RECEIVERS):
            self.recorders.append(Recorder(directory, node, self._samp_rate))
            self.connect((self.air, port), self.recorders[-1])

    def watch(self) -> Snapshots:
        snapshots = Snapshots(self)
        snapshots.watch("relay", self.relay)
        for role, node in self.destinations.items():
            snapshots.watch(f"destination_{role}", node)
        return snapshots
