# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole testbed on virtual radios: the air and each node, as processes."""

import random
import socket
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import fields, replace
from ipaddress import IPv4Address
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ..nodes.conditions import Conditions
from ..nodes.paths import ComplexArray
from ..nodes.places import descriptor_path
from ..nodes.settings import Mode
from ..nodes.traffic import FileTraffic, PipeTraffic
from ..nodes.wiring import flow_stats
from ..testbed.checks import check_consistent, inexact_tuning
from ..testbed.file import save_testbed, with_transmit_defaults
from ..testbed.settings import ALL_NODES, LOOPBACK, Endpoint, Origin, Testbed
from .processes import Entry, NodeProcess, stop_all
from .scenario import Report, Scenario

_FREQUENCY = 2450e6
_POLL_SECONDS = 0.02
_STALL_SECONDS = 60
_DRAIN_SECONDS = 10
_MAX_EVENTS = 1000
#: Below the range from which the system picks ports for outgoing connections.
_PORTS = range(10000, 32768)


def scenario_of(testbed: Testbed) -> Scenario:
    snr = {"snr_hsi": testbed.side_links.snr} if testbed.side_links.emulated() else {}
    return Scenario(
        **_values(testbed.mode, Mode) | _values(testbed.virtual, Conditions) | snr,
        samp_rate=testbed.radio.samp_rate,
        packet_bytes=testbed.data.packet_bytes,
        reliable=testbed.data.reliable,
    )


def on_loopback(testbed: Testbed, scenario: Scenario) -> Testbed:
    """The testbed on free ports of this computer, with the scenario's settings."""
    for key, problem in inexact_tuning(testbed):
        raise testbed.origin.refuse(key, problem)
    scenario.check_feedback_can_follow()
    air_port, *ports = _free_ports(1 + len(ALL_NODES))
    sites: dict[str, Any] = {
        node: replace(testbed.site(node), host=LOOPBACK, port=port, address=f"name={node}")
        for node, port in zip(ALL_NODES, ports, strict=True)
    }
    places: dict[str, Any] = {
        name: place if isinstance(place, Endpoint) and IPv4Address(place.host).is_loopback else None
        for name, place in vars(testbed.data).items()
        if name.startswith(("send", "recv"))
    }
    places |= dict(zip_longest(("tun_a", "tun_b"), scenario.tunnels))
    places["reliable"] = "on" if scenario.retransmits() else "off"
    moved = replace(
        testbed,
        radio=replace(testbed.radio, samp_rate=scenario.samp_rate),
        mode=Mode(**_values(scenario, Mode)),
        side_links=replace(testbed.side_links, snr=scenario.snr_hsi),
        data=replace(testbed.data, packet_bytes=scenario.packet_bytes, **places),
        virtual=replace(testbed.virtual, port=air_port, **_values(scenario, Conditions)),
        origin=Origin("the virtual testbed"),
        **sites,
    )
    moved = with_transmit_defaults(moved, _FREQUENCY)
    check_consistent(moved)
    return moved


def _values(settings: Any, kind: type) -> dict[str, Any]:
    return {field.name: getattr(settings, field.name) for field in fields(kind)}


def _heard_until(stats: Report) -> float:
    """A node that has only just started has logged no time yet."""
    return float(stats.get("radio_time", 0) - stats.get("lag", 0))


def _free_ports(count: int) -> list[int]:
    free: list[int] = []
    for port in random.SystemRandom().sample(_PORTS, 1000):
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
            try:
                tcp.bind((LOOPBACK, port))
                udp.bind((LOOPBACK, port))
            except OSError:
                continue
        free.append(port)
        if len(free) == count:
            return free
    raise RuntimeError("there are no free ports on the loopback interface")


class VirtualTestbed:
    """One run, which sends the files of `traffic` and tells it what arrived."""

    def __init__(
        self,
        testbed: Testbed,
        scenario: Scenario,
        traffic: Mapping[str, FileTraffic | PipeTraffic] | None = None,
        record: Path | None = None,
    ) -> None:
        from ..testbed.virtual.air import Air

        self.scenario = scenario
        self.on_warning: Callable[[Entry], None] = lambda _: None
        self._testbed = on_loopback(testbed, scenario)
        self.network = self._testbed.network
        # It refuses here what its process would refuse later.
        Air(self._testbed)
        self._traffic = dict(traffic or {})
        self._record = record
        self._nodes: dict[str, NodeProcess] = {}
        self._events: list[Entry] = []
        self._sending = False
        #: The air's statistics from when the senders began.
        self._air_before: Report = {}

    def run(self, progress: Callable[[int], None] = lambda _: None) -> Report:
        with ExitStack() as stack:
            scratch = Path(stack.enter_context(TemporaryDirectory(prefix="wnc-")))
            stack.callback(stop_all, self._nodes)
            self._start(scratch)
            with suppress(*self.scenario.normal_ends()):
                self._send(progress)
            if not self._testbed.network.has_terminals:
                self._drain()
            self._sending = False
            stop_all(self._nodes)
            for node in self._nodes.values():
                node.check_ended_well()
            for flow, traffic in self._traffic.items():
                final = flow_stats(self._nodes[self._testbed.receiver(flow)].stats, flow)
                if final["file"] and isinstance(traffic, FileTraffic):
                    traffic.receive_copy(scratch / flow, final["gaps"])
                elif file := final["file"]:
                    assert isinstance(traffic, PipeTraffic)
                    traffic.take_outcome(file["bytes"], final["gaps"], file["cut_short"])
        return self._report()

    def processes(self) -> Mapping[str, NodeProcess]:
        return self._nodes

    def constellations(self) -> dict[str, ComplexArray]:
        return {
            view: np.array(parts, np.float32).view(np.complex64)
            for node in self._nodes.values()
            for view, parts in node.constellations.items()
        }

    def _start(self, scratch: Path) -> None:
        files: dict[str, Any] = {}
        descriptors: dict[str, list[int]] = defaultdict(list)
        for flow, traffic in self._traffic.items():
            if isinstance(traffic, FileTraffic):
                files |= {f"send_{flow}": traffic.cutter.path(), f"recv_{flow}": scratch / flow}
                continue
            # The nodes read and write a pipe themselves, so that it flows.
            ends = (
                ("send", self._testbed.sender(flow), traffic.cutter.source),
                ("recv", self._testbed.receiver(flow), traffic.joiner.output),
            )
            for end, node, opened in ends:
                if opened:
                    files[f"{end}_{flow}"] = descriptor_path(opened.fileno())
                    descriptors[node].append(opened.fileno())
        config = scratch / "testbed.yaml"
        save_testbed(replace(self._testbed, data=replace(self._testbed.data, **files)), config)
        for name in ("air", *self._testbed.nodes()):
            options = [f"--config={config}", "--virtual"]
            if name in self._testbed.senders() and self.scenario.awaited:
                options += [f"--await={flow}" for flow in self.scenario.awaited]
            elif name in self._testbed.senders():
                options.append(f"--rounds={self.scenario.rounds}")
                options += [f"--room-bytes={size}" for size in self.scenario.room_bytes]
            if name != "air" and self._testbed.member(name).hears and self._record:
                options.append(f"--record={self._record}")
            self._nodes[name] = NodeProcess(name, options, self._note, descriptors[name])

    def _note(self, event: Entry) -> None:
        # Before and after the data, nodes that are not there yet, or any more, are no news.
        if self._sending and len(self._events) < _MAX_EVENTS:
            self._events.append({key: event[key] for key in ("node", "event", "message")})
            if event["level"] == "warning":
                self.on_warning(event)

    def _send(self, progress: Callable[[int], None]) -> None:
        """Until the senders end."""
        senders = [self._nodes[name] for name in self._testbed.senders()]
        rounds, last_change = 0, time.monotonic()
        # Two senders send probes while they wait for each other.
        apart = self._testbed.has_two_senders()
        counted = "data_rounds" if apart else "rounds"
        while any(sender.running() for sender in senders):
            for node in self._nodes.values():
                if node not in senders:
                    node.check_running()
                elif not node.running():
                    node.check_ended_well()
            stats = senders[0].stats.get("a", {"rounds": 0, "data_rounds": 0})
            progress(stats["data_rounds"])
            if stats[counted] != rounds:
                rounds, last_change = stats[counted], time.monotonic()
                self._sending = not apart or rounds < self.scenario.rounds
                self._air_before = self._air_before or self._nodes["air"].stats
            elif time.monotonic() - last_change > _STALL_SECONDS:
                raise RuntimeError(f"the testbed stalled in round {rounds}")
            time.sleep(_POLL_SECONDS)
        self._sending = False
        for sender in senders:
            sender.check_ended_well()

    def _drain(self) -> None:
        """Until each destination has worked through the time of the last broadcast."""
        under_way = self._testbed.timing.relay_lead + 3 * self._testbed.round_seconds() + 0.1
        last = self._nodes[self._testbed.sender("a")].stats["radio_time"] + under_way
        deadline = time.monotonic() + under_way + _DRAIN_SECONDS
        if not all(map(self._testbed.shares_time, self._testbed.nodes())):
            last, deadline = float("inf"), time.monotonic() + under_way + 0.5
        for flow in self._testbed.network.flow_names:
            node = self._nodes[self._testbed.receiver(flow)]
            while _heard_until(node.stats) < last and time.monotonic() < deadline:
                node.check_running()
                time.sleep(_POLL_SECONDS)

    def _report(self) -> Report:
        testbed = self._testbed
        stats = {name: node.stats for name, node in self._nodes.items()}
        nodes = {}
        for flow in self._testbed.network.flow_names:
            nodes[f"source_{flow}"] = flow_stats(stats[testbed.sender(flow)], flow)
        relays = ["relay"] if testbed.network.has_relay else []
        nodes |= {name: stats[name] for name in relays}
        nodes |= {
            f"destination_{flow}": flow_stats(stats[testbed.receiver(flow)], flow)
            for flow in self._testbed.network.flow_names
        }
        if testbed.mode.adapt:
            nodes["controller"] = stats[testbed.sender("a")]["controller"]
        flows = [nodes[f"destination_{flow}"] for flow in self._testbed.network.flow_names]
        wrong = sum(flow["wrong_packets"] for flow in flows)
        wrong += sum(traffic.wrong_packets for traffic in self._traffic.values())

        source, air = nodes["source_a"], stats["air"]
        senders = [stats[name] for name in (*relays, *testbed.senders())]
        if testbed.has_two_senders():
            # The probes after the data only let the other sender finish.
            source["rounds"] = source["first_data_round"] + source["data_rounds"]
        slots = source["rounds"] - max(0, source["first_data_round"]) + source["unused_slots"]
        seconds, slipped = (
            air[key] - self._air_before.get(key, 0) for key in ("seconds", "slipped_seconds")
        )
        late, timed = (
            sum(node[key] for node in senders) for key in ("late_bursts", "bursts_timed")
        )
        user_bytes = {
            flow: nodes[f"destination_{flow}"]["user_bytes"] for flow in testbed.network.flow_names
        }
        return self.scenario.report_nodes(nodes, wrong) | {
            **self.scenario.air_figures(nodes, user_bytes, slots, testbed.round_seconds()),
            "late_fraction": late / max(1, timed),
            "real_time": seconds / (seconds + slipped) if seconds else 1.0,
            "events": self._events,
        }
