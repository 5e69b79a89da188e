# SPDX-License-Identifier: GPL-3.0-or-later
"""A network's nodes and their air in one flowgraph."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .._native import bit_error_counter
from ..networks import RELAY
from ..nodes.air import air_of
from ..nodes.base import Stats
from ..nodes.conditions import AIR_OPTIONS
from ..nodes.controller import mode_controller
from ..nodes.messages import MessageSink, Snapshots
from ..nodes.wiring import build_node, flow_stats
from ..testbed.recorder import Recorder
from .scenario import Scenario


class Flowgraph(gr.top_block):
    """The scenario's nodes, in lockstep, so that one seed gives one result.

    `nodes` has their blocks by name, and `sources` each flow's, which is a part of one.
    """

    def __init__(self, scenario: Scenario) -> None:
        super().__init__("loopback")
        scenario.check_feedback_can_follow()
        self.sinks: list[MessageSink] = []
        self.recorders: list[Recorder] = []
        self._scenario, self._network = scenario, scenario.topology
        network = self._network

        # Whether the sources hear from the destinations, and so must wait for them.
        answered = bool(scenario.adapt) or scenario.retransmits()
        pacing = {
            "rounds": 0 if scenario.awaited else scenario.rounds,
            "idle_fill": bool(scenario.tunnels),
            "lockstep": network.has_relay or answered,
            "reliable": scenario.retransmits(),
        }
        self._built = {node.name: build_node(scenario, node, **pacing) for node in network.nodes}
        self.nodes = {name: built.block for name, built in self._built.items()}
        self.sources = {
            flow: source for built in self._built.values() for flow, source in built.sources.items()
        }
        self.air = air_of(
            network,
            **{name: getattr(scenario, name) for name in AIR_OPTIONS},
            symbols=scenario.format().symbols,
            samp_rate=scenario.samp_rate,
            await_reports=answered,
        )
        for port, transmitter in enumerate(network.transmitters):
            # IP needs the rounds to keep to the clock. In lockstep, one source holds back all.
            paced = scenario.tunnels and port == 0
            pace = [blocks.throttle(gr.sizeof_gr_complex, scenario.samp_rate)] if paced else []
            self.connect(self.output(transmitter), *pace, (self.air, port))
        for port, receiver in enumerate(network.receivers):
            self.connect((self.air, port), self._hearing(receiver))

        for flow in network.flow_names if network.is_shared else ():
            sender = self.output(network.flow(flow).start)[0]
            self.msg_connect(sender, f"known_{flow}", self.receiver(flow), "sent")

        self.controller = self._adapt() if scenario.adapt else None
        for receiver in network.receivers if answered else ():
            if scenario.adapt or receiver != RELAY:
                self.msg_connect(self._hearing(receiver), "report", self.air, "feedback_in")
        if pacing["lockstep"]:
            self._feed_back()
        #: By flow. They judge the run, and no node hears from them.
        self.bit_errors = {flow: bit_error_counter() for flow in self.sources}
        for flow, counter in self.bit_errors.items():
            self.msg_connect(self.sources[flow]._encoder, "sent", counter, "sent")
            self.msg_connect(self.receiver(flow), "_guess", counter, "guess")

    def _feed_back(self) -> None:
        if self._network.has_relay:
            self.relay = self._hearing(RELAY)
            self.msg_connect(self.relay, "feedback", self.air, "feedback_in")
            if self._scenario.retransmits():
                self.msg_connect(self.air, "feedback_out", self.relay, "requests")
        origin = (self.controller, "out") if self.controller else (self.air, "feedback_out")
        for built in self._built.values():
            if built.sources:
                self.msg_connect(*origin, built.block, "feedback")

    def output(self, transmitter: str) -> tuple[Any, int]:
        """The block and port that carry its samples."""
        node = self._network.node_of(transmitter)
        return self.nodes[node.name], node.sends.index(transmitter)

    def receiver(self, flow: str) -> Any:
        """The block whose ports give this flow's packets and guesses."""
        return self._built[self._network.node_of(self._network.sink(flow)).name].end_of(flow)

    def _hearing(self, receiver: str) -> Any:
        return self.nodes[self._network.node_of(receiver).name]

    def _adapt(self) -> mode_controller:
        scenario = self._scenario
        controller = mode_controller(
            scenario.adapt,
            scheme=scenario.scheme,
            symbols=scenario.symbols,
            margin_db=scenario.margin_db or 0,
            network=self._network.name,
        )
        self.msg_connect(self.air, "feedback_out", controller, "in")
        return controller

    def stats(self) -> dict[str, Stats]:
        """Each source's, each receiver's, and any controller's."""
        network = self._network
        stats = {f"source_{flow}": source.stats() for flow, source in self.sources.items()}
        if network.has_relay:
            stats[RELAY] = self._hearing(RELAY).stats()
        for flow in network.flows:
            receiver = self._built[network.node_of(flow.sink).name].receiver
            stats[flow.observer] = flow_stats(receiver.stats(), flow.name)
        return stats | ({"controller": self.controller.stats()} if self.controller else {})

    def listen(self, node: Any, port: str, handler: Callable[[Any], None]) -> None:
        """Has `handler` called with each message of a node's port."""
        self.sinks.append(MessageSink(handler))
        self.msg_connect(node, port, self.sinks[-1], "in")

    def record(self, directory: Path) -> None:
        scenario, network = self._scenario, self._network
        for port, node in enumerate(map(network.node_of, network.receivers)):
            self.recorders.append(Recorder(directory, node.name, scenario.samp_rate, scenario))
            self.connect((self.air, port), self.recorders[-1])
            if network.is_terminal(node):
                self.listen(self.nodes[node.name], "sent", self.recorders[-1].note_sent)
            for flow in network.flows_to(node) if network.is_shared else ():
                sender = self.output(network.flow(flow).start)[0]
                self.listen(sender, f"known_{flow}", self.recorders[-1].note_sent)

    def watch(self) -> Snapshots:
        snapshots = Snapshots(self)
        for receiver in self._network.receivers:
            snapshots.watch(receiver, self._hearing(receiver))
        return snapshots
