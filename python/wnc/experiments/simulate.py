# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo at symbol level, with known channels and the nodes' own decoders."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..adaptation.calibration import Floats, stored_calibration
from ..adaptation.margin import INITIAL_DB
from ..adaptation.planner import KNOWN_SIDE_DB, Choice, Family, Links, summed_snr
from ..adaptation.steady import ALIGNED
from ..networks import RELAY, Link
from ..nodes.paths import ComplexArray, derive_seed
from ..schemes.scheme import sent_as
from .channels import Channels
from .scenario import Report, Scenario

_BATCH_SYMBOLS = 50_000
_Frames = NDArray[np.uint8]


def simulate(scenario: Scenario, progress: Callable[[int], None] = lambda _: None) -> Report:
    """Runs the scenario, calling `progress` with the rounds done so far."""
    if scenario.adapt:
        return _simulate_adapted(scenario, progress)
    run = _Simulation(scenario)
    per_round = scenario.symbols * _native.DATA_CARRIERS
    batch = max(1, _BATCH_SYMBOLS // per_round)
    for first in range(0, scenario.rounds, batch):
        rounds = min(batch, scenario.rounds - first)
        run.play(first, rounds)
        progress(first + rounds)

    counts = run.counts
    flows = scenario.topology.flow_names
    report = scenario.report([counts[f"frames_{flow}"] for flow in flows], counts["wrong"])
    for flow in flows:
        bits = 8 * scenario.format().frame_bytes(flow) * scenario.rounds
        report[f"ber_{flow}"] = counts[f"wrong_bits_{flow}"] / max(1, bits)
        report |= traffic.figures() if (traffic := run.traffic[flow]) else {}
    return report | (run.errors.rates() if run.errors else {})


def _simulate_adapted(scenario: Scenario, progress: Callable[[int], None]) -> Report:
    """In the family and mode that the controller would settle in, if it knew the channels."""
    assert scenario.adapt is not None
    calibration = stored_calibration().without_modem()
    scheme, network = scenario.definition, scenario.topology
    if not network.has_relay:
        snrs = _steady_snrs(scenario, _steady_channels(scenario))
        own = [snrs[network.uplink(flow).name] for flow in network.flow_names]
        fixed = replace(scenario, adapt=None, **scheme._settled_at(own))
        return simulate(fixed, progress) | {"adapt": scenario.adapt}
    families = scheme._families(network, scenario.adapt, scenario.symbols, calibration)
    _, choice, fixed = max((_plan(scenario, each) for each in families), key=itemgetter(0))
    report = simulate(fixed, progress) | {"adapt": scenario.adapt}
    if len(families) == 1:
        return report
    # Its figures count the symbols asked for, whatever payload the family has.
    for key in ("throughput", "peak_throughput"):
        report[key] *= fixed.symbols / scenario.symbols
    sent = {"scheme": fixed.definition.name, "prerotation": fixed.prerotates()}
    return report | choice.options() | sent_as(sent) | {"scheme": scheme.name}


def _steady_channels(scenario: Scenario) -> dict[str, ComplexArray]:
    """A plan is for the mean of any fading."""
    steady = Channels(replace(scenario, rician_db=None)).of_rounds(0, 1)
    return {name: rows[0] for name, rows in steady.items()}


def _margin_db(scenario: Scenario) -> float:
    return INITIAL_DB + (scenario.margin_db or 0)


def _steady_snrs(scenario: Scenario, h: Mapping[str, ComplexArray]) -> dict[str, Floats]:
    """In dB, less the margin."""
    return {
        name: 20 * np.log10(np.abs(each).astype(float) + 1e-9) - _margin_db(scenario)
        for name, each in h.items()
    }


def _plan(scenario: Scenario, family: Family) -> tuple[float, Choice, Scenario]:
    """The goodput of the family's best choice, that choice, and the scenario fixed at it."""
    if family.scheme:
        scenario = replace(
            scenario,
            scheme=family.scheme,
            network=scenario.topology.name,
            symbols=family.planner.symbols,
            prerotation=scenario.prerotation and bool(family.prerotation),
        )
    h = _steady_channels(scenario)
    snr = _steady_snrs(scenario, h)
    network = scenario.topology
    a, b = (network.uplink(flow.name).name for flow in network.flows)
    sides, broadcasts = (
        [snr[link.name] for flow in network.flows for link in network.arriving(flow.sink, slot)[:1]]
        for slot in (0, 1)
    )
    ratio = h[b] / h[a]
    aligned = np.mean(np.abs(ratio - 1) ** 2) < ALIGNED**2
    phase = None if aligned else np.degrees(np.angle(ratio))
    sides = sides or [np.full(1, KNOWN_SIDE_DB)] * len(broadcasts)
    power = {name: np.abs(each).astype(float) ** 2 for name, each in h.items()}
    misfit = np.abs(h[b] - h[a]).astype(float) ** 2
    summed = 10 * np.log10(summed_snr((power[a] + power[b]) / 2, misfit)) - _margin_db(scenario)
    directs = (network.arriving(flow.sink, 0)[1:] for flow in network.flows)
    noises = [10 * np.log10(1 + sum(power.get(link.name, 0) for link in each)) for each in directs]
    uplinks = [snr[a], snr[b]]
    links = Links(np.minimum(*uplinks), phase, broadcasts, sides, uplinks, summed, noises)
    outlook = family.planner.outlook(links)
    choice = outlook.best()
    settings = scenario.definition._fixed_at(choice)
    fixed = replace(scenario, adapt=None, balance_db=scenario.balance(), **settings)
    return family.planner.goodput(outlook.throughput(choice)), choice, fixed


class _Hearing(NamedTuple):
    """One receiver's slot, in unit noise, with a channel for each link that it hears."""

    y: ComplexArray
    channels: list[ComplexArray]
    links: list[Link]

    def slot(self) -> _native.Slot:
        return _native.Slot(self.y, 1, *self.channels)


class _Simulation:
    def __init__(self, scenario: Scenario) -> None:
        self.counts: Counter[str] = Counter()
        self.errors = scenario.definition._symbol_errors(scenario)
        self._network, self._format = scenario.topology, scenario.format()
        network = self._network
        # What one node's codec keeps must not reach another's.
        self._codecs = {
            end: _native.Codec(self._format, scenario.book())
            for end in {*network.flow_names, *network.transmitters, *network.receivers}
        }
        self.traffic = {
            flow: scenario.own_traffic(flow, scenario.rounds) for flow in network.flow_names
        }
        self._channels = Channels(scenario)
        self._data = np.random.default_rng(derive_seed(scenario.seed, "data"))
        self._noise = _native.Noise(derive_seed(scenario.seed, "noise"))

    def play(self, first: int, rounds: int) -> None:
        network = self._network
        h = self._channels.of_rounds(first, rounds)
        frames, labels, sent = {}, {}, {}
        for name in network.flow_names:
            frames[name] = self._frames(name, first, rounds)
            labels[name], sent[name] = self._codecs[name].encode(name, first, frames[name])

        passed = np.zeros(rounds, np.uint8)
        if network.is_shared:
            start = network.flows[0].start
            sent[start] = self._codecs[start].modulate(reduce(np.bitwise_xor, labels.values()))
            passed += _added(len(frames))
        if network.has_relay:
            collision = self._hear(RELAY, 0, h, sent)
            sent[RELAY], passed = self._codecs[RELAY].relay(first, collision.slot())
            if self.errors:
                self.errors.at_relay(collision.y, *collision.channels, labels)

        for node in map(network.node_of, dict.fromkeys(flow.sink for flow in network.flows)):
            sink = str(node.hears)
            broadcast = self._hear(sink, len(network.slots) - 1, h, sent)
            side = self._hear(sink, 0, h, sent) if network.has_side_links else None
            if self.errors and side:
                self.errors.on_broadcast(broadcast.y, broadcast.channels[0], sent[RELAY])
                overheard = side.links[0].sender
                self.errors.on_side_link(side.y, side.channels[0], overheard, labels[overheard])
            heard = broadcast.slot()
            if self._format.is_repeated:
                heard = _over_both_hops(broadcast, sent[RELAY], collision)
            for name in network.flows_to(node):
                given = network.flow_names if network.is_shared else network.flows_from(node)
                known = {each: frames[each] for each in given if each != name}
                result = self._codecs[sink].deliver(
                    name, first, passed, heard, side.slot() if side else None, known
                )
                self._count(name, first, frames[name], *result)

    def _frames(self, flow: str, first: int, rounds: int) -> _Frames:
        frames = self._data.integers(0, 256, (rounds, self._format.frame_bytes(flow)), np.uint8)
        if traffic := self.traffic[flow]:
            packets = np.array([list(traffic.packet(first + n)) for n in range(rounds)], np.uint8)
            frames[:, _native.FIRST_DATA_BYTE :][:, : packets.shape[1]] = packets
        return frames

    def _count(
        self,
        flow: str,
        first: int,
        frames: _Frames,
        received: _Frames,
        delivered: NDArray[np.bool_],
    ) -> None:
        correct = np.flatnonzero(delivered & np.all(received == frames, axis=1))
        self.counts[f"frames_{flow}"] += len(correct)
        wrong_bits = np.unpackbits(received[~delivered] ^ frames[~delivered])
        self.counts[f"wrong_bits_{flow}"] += int(np.count_nonzero(wrong_bits))
        self.counts["wrong"] += int(np.count_nonzero(delivered)) - len(correct)
        if traffic := self.traffic[flow]:
            for sequence in (first + correct).tolist():
                traffic.receive(sequence, traffic.packet(sequence))

    def _hear(
        self,
        receiver: str,
        slot: int,
        h: Mapping[str, ComplexArray],
        sent: Mapping[str, ComplexArray],
    ) -> _Hearing:
        links = [link for link in self._network.arriving(receiver, slot) if link.name in h]
        symbols = self._network.payloads(self._format)[slot]
        channels = [np.tile(h[link.name], symbols) for link in links]
        clean = reduce(
            np.add, (each * sent[link.sender] for each, link in zip(channels, links, strict=True))
        )
        # Every slot draws as much noise, so that schemes compared on one seed meet the same.
        if spare := (self._format.symbols - symbols) * _native.DATA_CARRIERS:
            return _Hearing(
                self._noise.add(np.pad(clean, ((0, 0), (0, spare))), 1)[:, :-spare], channels, links
            )
        return _Hearing(self._noise.add(clean, 1), channels, links)


def _added(flows: int) -> np.uint8:
    """A header's word that all of these flows are in a burst, above the three streams' bits."""
    return np.uint8(((1 << flows) - 1) << 3)


def _rms(rounds: ComplexArray) -> NDArray[np.floating]:
    return np.asarray(np.sqrt(np.mean(np.abs(rounds) ** 2, axis=1, keepdims=True)))


def _over_both_hops(
    broadcast: _Hearing, relayed: ComplexArray, collision: _Hearing
) -> _native.Slot:
    """Scaled so that the relay's noise and the terminal's add up to 1 on every carrier."""
    hop = broadcast.channels[0] * _rms(relayed) / _rms(collision.y)
    scale = 1 / np.sqrt(1 + np.abs(hop) ** 2)
    return _native.Slot(scale * broadcast.y, 1, *(scale * hop * h for h in collision.channels))
