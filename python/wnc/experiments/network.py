# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes and their air in one flowgraph."""

from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from gnuradio import gr

from ..nodes.air import Air, butterfly_air, two_way_air
from ..nodes.butterfly import destination, relay, source_pair
from ..nodes.controller import mode_controller
from ..nodes.messages import MessageSink, Snapshots
from ..nodes.settings import Conditions
from ..testbed.recording import RECEIVERS, TWO_WAY_RECEIVERS, Recorder
from .scenario import Scenario

ROLES = ("a", "b")


class Network(gr.top_block):
    """The scenario's nodes, in lockstep, so that one seed gives one result.

    `sources` and `destinations` are by flow. In a two-way relay they are parts of the terminals.
    """

    def __init__(self, scenario: Scenario) -> None:
        super().__init__("loopback")
        scenario.check_feedback_can_follow()
        self.sinks: list[MessageSink] = []
        self.recorders: list[Recorder] = []
        self.controller: mode_controller | None = None
        self._scenario = scenario
        self.relay = relay(balance_db=scenario.balance(), book=scenario.book())
        pacing = {"rounds": scenario.rounds, "idle_fill": False, "lockstep": True}
        air = {field.name: getattr(scenario, field.name) for field in fields(Conditions)}
        air |= {"symbols": scenario.format().symbols, "samp_rate": scenario.samp_rate}
        air["await_reports"] = bool(scenario.adapt)
        if scenario.two_way():
            self._wire_terminals(pacing, air)
        else:
            self._wire_butterfly(scenario.source_options() | pacing, air)
        self.connect((self.air, 0), self.relay, (self.air, 2))
        self.msg_connect(self.relay, "feedback", self.air, "feedback_in")

    def _wire_butterfly(self, options: dict[str, Any], air: dict[str, Any]) -> None:
        self.pair = source_pair(**options)
        self.sources = {"a": self.pair.a, "b": self.pair.b}
        self.destinations = {role: destination(role) for role in ROLES}
        self.air: Air = butterfly_air(**air)
        for port, role in enumerate(ROLES):
            self.connect((self.pair, port), (self.air, port))
            self.connect((self.air, 1 + port), self.destinations[role])
        self._feed_back(self.pair)

    def _wire_terminals(self, options: dict[str, Any], air: dict[str, Any]) -> None:
        a, b = (self._scenario.terminal(role, **options) for role in ROLES)
        self.sources = {"a": a.source, "b": b.source}
        self.destinations = {"a": b.destination, "b": a.destination}
        self._terminals = {"a": b, "b": a}
        del air["snr_hsi"], air["snr_direct"]
        self.air = two_way_air(**air)
        for port, node in enumerate((a, b)):
            self.connect((self.air, 1 + port), node, (self.air, port))
        self._feed_back(a, b)

    def receiver(self, role: str) -> Any:
        """The block whose ports give this flow's packets and constellations."""
        return self._terminals[role] if self._scenario.two_way() else self.destinations[role]

    def _feed_back(self, *senders: Any) -> None:
        origin = self._adapt(self._scenario) if self._scenario.adapt else (self.air, "feedback_out")
        for sender in senders:
            self.msg_connect(*origin, sender, "feedback")

    def _adapt(self, scenario: Scenario) -> tuple[mode_controller, str]:
        self.controller = mode_controller(
            scenario.adapt,
            scheme=scenario.scheme,
            symbols=scenario.symbols,
            margin_db=scenario.margin_db or 0,
        )
        for node in (self.relay, *map(self.receiver, ROLES)):
            self.msg_connect(node, "report", self.air, "feedback_in")
        self.msg_connect(self.air, "feedback_out", self.controller, "in")
        return self.controller, "out"

    def listen(self, node: Any, port: str, handler: Callable[[Any], None]) -> None:
        """Has `handler` called with each message of a node's port."""
        self.sinks.append(MessageSink(handler))
        self.msg_connect(node, port, self.sinks[-1], "in")

    def record(self, directory: Path) -> None:
        scenario = self._scenario
        for port, node in enumerate(TWO_WAY_RECEIVERS if scenario.two_way() else RECEIVERS):
            self.recorders.append(Recorder(directory, node, scenario.samp_rate, scenario))
            self.connect((self.air, port), self.recorders[-1])
            if node.startswith("terminal"):
                self.listen(self._terminals[ROLES[2 - port]], "sent", self.recorders[-1].note_sent)

    def watch(self) -> Snapshots:
        snapshots = Snapshots(self)
        snapshots.watch("relay", self.relay)
        for role in ROLES:
            snapshots.watch(f"destination_{role}", self.receiver(role))
        return snapshots
