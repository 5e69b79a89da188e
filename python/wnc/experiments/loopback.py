# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs traffic through a Flowgraph, and reports on it."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from .. import _native
from ..nodes.messages import pdu_bytes, pdu_number
from ..nodes.paths import derive_seed
from ..nodes.traffic import RandomTraffic, Traffic
from .flowgraph import Flowgraph
from .running import run_graph
from .scenario import ENDLESS_ROUNDS, Report, Scenario

_SINK_BACKLOG = 4096
_STALL_SECONDS = 60
#: A pipe that has been empty for so long is slow, and not just about to be filled.
_PAUSE_SECONDS = 0.1


class Loopback:
    """One run. A flow that `traffic` does not name carries its scheme's, or random ones."""

    def __init__(self, scenario: Scenario, traffic: Mapping[str, Traffic] | None = None) -> None:
        self.scenario = scenario
        self.graph = Flowgraph(scenario)
        for source in self.graph.sources.values() if scenario.room_bytes else ():
            source._end_after(*scenario.room_bytes)
        for role, source in self.graph.sources.items() if scenario.awaited else ():
            source._end_when_delivered(role in scenario.awaited)
        frames = ENDLESS_ROUNDS if scenario.awaited else scenario.rounds
        room = frames * scenario.frame_room()
        self._traffic: dict[str, Traffic] = {
            role: scenario.own_traffic(role, frames)
            or RandomTraffic(derive_seed(scenario.seed, role), scenario.packet_bytes, room)
            for role in self.graph.sources
        } | dict(traffic or {})
        self._last_packet_time = dict.fromkeys(self.graph.sources, 0.0)
        for role in self.graph.sources:
            self.graph.listen(self.graph.receiver(role), "out", partial(self._receive, role))

    def run(self, progress: Callable[[int], None] = lambda _: None) -> Report:
        """Runs to the end, calling `progress` with the data rounds sent so far."""
        self._last_change = -1, time.monotonic()
        with suppress(*self.scenario.normal_ends()):
            run_graph(self.graph, partial(self._supply, progress))
        for sink in self.graph.sinks:
            sink.drain()
        self._raise_errors()
        return self._report()

    def _supply(self, progress: Callable[[int], None]) -> None:
        self._raise_errors()
        is_backed_up = any(sink.backlog() >= _SINK_BACKLOG for sink in self.graph.sinks)
        paused = [] if is_backed_up else [role for role in self._traffic if not self._top_up(role)]
        if not self.scenario.tunnels:
            self._flush(paused)
        stats = self.graph.sources["a"].stats()
        progress(stats["data_rounds"])
        rounds, since = self._last_change
        if stats["rounds"] != rounds or paused or is_backed_up:
            self._last_change = stats["rounds"], time.monotonic()
        elif time.monotonic() - since > _STALL_SECONDS:
            raise RuntimeError(f"the flowgraph stalled in round {rounds}")

    def _top_up(self, role: str) -> bool:
        """False if the traffic has paused."""
        source, traffic = self.graph.sources[role], self._traffic[role]
        queued, now = source.stats()["queued_bytes"], time.monotonic()
        while queued < traffic.queue_bytes and (packet := traffic.next_packet()) is not None:
            source.send(packet)
            queued += len(packet) + _native.PACKET_OVERHEAD
            self._last_packet_time[role] = now
        if traffic.has_ended():
            source.finish()
        is_served = traffic.has_ended() or queued >= traffic.queue_bytes
        return is_served or now < self._last_packet_time[role] + _PAUSE_SECONDS

    def _flush(self, paused: list[str]) -> None:
        """Rounds wait for a pipe that has paused, but only once all that it gave has gone."""
        sources = self.graph.sources
        awaited = (sources[role].stats() for role in self.scenario.awaited or sources)
        pending = paused and any(
            each["queued_bytes"] + each["unacknowledged_bytes"] for each in awaited
        )
        for role, source in sources.items():
            source._encoder._set_idle_fill(bool(pending) and role in paused)

    def _receive(self, role: str, pdu: Any) -> None:
        self._traffic[role].receive(pdu_number(pdu, "sequence"), pdu_bytes(pdu))

    def _raise_errors(self) -> None:
        self.scenario.check_failure()
        writers: list[Any] = [*self.graph.sinks, *self.graph.recorders]
        for writer in writers:
            if writer.error:
                raise writer.error

    def _report(self) -> Report:
        scenario, nodes, flows = self.scenario, self.graph.stats(), self._traffic.values()
        source = nodes["source_a"]
        air_rounds = source["rounds"] - max(0, source["first_data_round"])
        round_seconds = scenario.topology.round_samples(scenario.format()) / scenario.samp_rate
        user_bytes = {role: flow.user_bytes for role, flow in self._traffic.items()}
        report = scenario.report_nodes(nodes, sum(flow.wrong_packets for flow in flows))
        for flow, counter in self.graph.bit_errors.items():
            counts, rounds = counter.stats(), report["rounds"]
            # Of a frame that nothing can be told of, a coin gets half the bits right.
            unknown = round(report[f"fer_{flow}"] * rounds) - counts["guesses"]
            report[f"ber_{flow}"] = (counts["errors"] + unknown / 2) / rounds
        for each in flows:
            report |= each.figures()
        return report | scenario.air_figures(nodes, user_bytes, air_rounds, round_seconds)
