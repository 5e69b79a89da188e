# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo at symbol level, with known channels and the nodes' own decoders."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..adaptation.calibration import stored_calibration
from ..adaptation.controller import ALIGNED
from ..adaptation.margin import INITIAL_DB
from ..adaptation.nested import planner_for
from ..adaptation.planner import Links
from ..nodes.paths import ComplexArray, derive_seed
from ..testbed.settings import OTHER
from .channels import Channels
from .scenario import Report, Scenario

Labels = NDArray[np.uint8]

_BATCH_SYMBOLS = 50_000


def simulate(scenario: Scenario, progress: Callable[[int], None] = lambda _: None) -> Report:
    """Runs the scenario, calling `progress` with the rounds done so far."""
    if scenario.adapt:
        return simulate(_adapted(scenario), progress) | {"adapt": scenario.adapt}
    run = _Simulation(scenario)
    per_round = scenario.symbols * _native.DATA_CARRIERS
    batch = max(1, _BATCH_SYMBOLS // per_round)
    for first in range(0, scenario.rounds, batch):
        rounds = min(batch, scenario.rounds - first)
        run.play(first, rounds)
        progress(first + rounds)

    counts, symbols = run.counts, scenario.rounds * per_round
    report = scenario.report(counts["frames_a"], counts["frames_b"], counts["wrong"])
    if run.counts_symbols():
        receivers = {"mac": 1, "hsi": 2, "bc": 2}
        report |= {f"ser_{link}": counts[link] / (n * symbols) for link, n in receivers.items()}
    return report


def _adapted(scenario: Scenario) -> Scenario:
    """In the mode that the controller would start with, if it knew the channels."""
    assert scenario.adapt is not None
    # It plans for the mean of any fading.
    steady = Channels(replace(scenario, rician_db=None)).of_rounds(0, 1)
    h = {name: rows[0] for name, rows in steady.items()}
    margin = INITIAL_DB + (scenario.margin_db or 0)
    snr = {
        name: 20 * np.log10(np.abs(each).astype(float) + 1e-9) - margin for name, each in h.items()
    }
    ratio = h["b_relay"] / h["a_relay"]
    aligned = np.mean(np.abs(ratio - 1) ** 2) < ALIGNED**2
    links = Links(
        np.minimum(snr["a_relay"], snr["b_relay"]),
        None if aligned else np.degrees(np.angle(ratio)),
        [snr["relay_a"], snr["relay_b"]],
        None if scenario.two_way() else [snr["b_side"], snr["a_side"]],
        [snr["a_relay"], snr["b_relay"]],
    )
    calibration = stored_calibration().without_modem()
    planner = planner_for(scenario.adapt, scenario.scheme, scenario.symbols, calibration)
    choice = planner.outlook(links).best()
    if scenario.scheme == "nested":
        flow_a, flow_b = f"{choice.nb}:{choice.rate_b}", f"{choice.ns}:{choice.rate_s}"
        return replace(scenario, adapt=None, flow_a=flow_a, flow_b=flow_b)
    return replace(scenario, adapt=None, balance_db=scenario.balance(), **choice._asdict())


class _Simulation:
    def __init__(self, scenario: Scenario) -> None:
        self.counts: Counter[str] = Counter()
        self._format = scenario.format()
        self._codec = _native.Codec(self._format, scenario.book())
        self._channels = Channels(scenario)
        self._two_way = scenario.two_way()
        self._amplifies = scenario.scheme == "analog"
        self._data = np.random.default_rng(derive_seed(scenario.seed, "data"))
        self._noise = _native.Noise(derive_seed(scenario.seed, "noise"))
        plain = scenario.scheme == "butterfly" and not self._format.coded
        self._errors = _SymbolErrors(scenario, self.counts) if plain else None

    def counts_symbols(self) -> bool:
        return self._errors is not None

    def play(self, first: int, rounds: int) -> None:
        frames = {
            role: self._data.integers(0, 256, (rounds, self._format.frame_bytes(role)), np.uint8)
            for role in OTHER
        }
        labels, sent = {}, {}
        for role in OTHER:
            labels[role], sent[role] = self._codec.encode(role, first, frames[role])
        h = {
            name: np.tile(rows, self._format.symbols)
            for name, rows in self._channels.of_rounds(first, rounds).items()
        }

        h_a, h_b = h["a_relay"], h["b_relay"]
        collision = self._noise.add(h_a * sent["a"] + h_b * sent["b"], 1)
        relayed, passed = self._codec.relay(first, _native.Slot(collision, 1, h_a, h_b))
        if self._errors:
            self._errors.at_relay(collision, h_a, h_b, labels)

        for role, other in OTHER.items():
            h_bc = h[f"relay_{role}"]
            broadcast = self._noise.add(h_bc * relayed, 1)
            if self._errors:
                self._errors.on_broadcast(broadcast, h_bc, relayed)
            side = None if self._two_way else self._overhear(role, h, sent, labels)
            own = frames[other] if self._two_way else None
            heard = _native.Slot(broadcast, 1, h_bc)
            if self._amplifies:
                heard = _over_both_hops(broadcast, h_bc * _rms(relayed) / _rms(collision), h_a, h_b)
            received, delivered = self._codec.deliver(role, first, passed, heard, side, own)
            correct = np.count_nonzero(delivered & np.all(received == frames[role], axis=1))
            self.counts[f"frames_{role}"] += int(correct)
            self.counts["wrong"] += int(np.count_nonzero(delivered) - correct)

    def _overhear(
        self,
        role: str,
        h: Mapping[str, ComplexArray],
        sent: Mapping[str, ComplexArray],
        labels: Mapping[str, Labels],
    ) -> _native.Slot:
        other = OTHER[role]
        h_side, h_direct = h[f"{other}_side"], h.get(f"{role}_direct")
        direct = 0 if h_direct is None else h_direct * sent[role]
        side = self._noise.add(h_side * sent[other] + direct, 1)
        if self._errors:
            self._errors.on_side_link(side, h_side, other, labels[other])
        return _native.Slot(side, 1, h_side, () if h_direct is None else h_direct)


def _rms(rounds: ComplexArray) -> NDArray[np.floating]:
    return np.asarray(np.sqrt(np.mean(np.abs(rounds) ** 2, axis=1, keepdims=True)))


def _over_both_hops(
    y: ComplexArray, hop: ComplexArray, h_a: ComplexArray, h_b: ComplexArray
) -> _native.Slot:
    """Scaled so that the relay's noise and the terminal's add up to 1 on every carrier."""
    scale = 1 / np.sqrt(1 + np.abs(hop) ** 2)
    return _native.Slot(scale * y, 1, scale * hop * h_a, scale * hop * h_b)


class _SymbolErrors:
    """Counts each uncoded link's errors under plain nearest-point decisions."""

    def __init__(self, scenario: Scenario, counts: Counter[str]) -> None:
        self._nb, self._ns = nb, ns = scenario.nb, scenario.ns
        self._superposed = (1 << ns) - 1
        self._counts = counts
        self._collision = _native.Demapper.butterfly(nb, ns, gray=scenario.gray)
        self._qam = _native.Demapper.single(_native.qam_alphabet(nb + 2 * ns))
        self._single = {
            role: _native.Demapper.single(_native.source_alphabet(nb, ns, role, gray=scenario.gray))
            for role in OTHER
        }

    def at_relay(
        self, y: ComplexArray, h_a: ComplexArray, h_b: ComplexArray, labels: dict[str, Labels]
    ) -> None:
        a, b, mask = labels["a"], labels["b"], self._superposed
        truth = (((a & mask) << self._ns | b & mask) << self._nb) | (a ^ b) >> self._ns
        self._count("mac", self._collision.decide(y, h_a, h_b) != truth)

    def on_broadcast(self, y: ComplexArray, h: ComplexArray, sent: ComplexArray) -> None:
        self._count("bc", self._qam.decide(y, h) != self._qam.decide(sent))

    def on_side_link(self, y: ComplexArray, h: ComplexArray, sender: str, truth: Labels) -> None:
        """After perfect cancellation of the superposed bits."""
        decided = self._single[sender].decide(y, h, known=truth, known_mask=self._superposed)
        self._count("hsi", decided != truth)

    def _count(self, link: str, wrong: NDArray[np.bool_]) -> None:
        self._counts[link] += int(np.count_nonzero(wrong))
