# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo at symbol level, with known channels and the nodes' own decoders."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..nodes.paths import ROUTES, ComplexArray, derive_seed, draw_paths
from .scenario import Report, Scenario

Labels = NDArray[np.uint8]

_BATCH_SYMBOLS = 50_000
_OTHER = {"a": "b", "b": "a"}


def simulate(scenario: Scenario, progress: Callable[[int], None] = lambda _: None) -> Report:
    """Runs the scenario, calling `progress` with the rounds done so far."""
    run = _Simulation(scenario)
    per_round = scenario.symbols * _native.DATA_CARRIERS
    batch = max(1, _BATCH_SYMBOLS // per_round)
    for first in range(0, scenario.rounds, batch):
        rounds = min(batch, scenario.rounds - first)
        run.play(first, rounds)
        progress(first + rounds)

    counts, symbols = run.counts, scenario.rounds * per_round
    return scenario.report(counts["frames_a"], counts["frames_b"], counts["wrong"]) | {
        "ser_mac": counts["mac"] / symbols,
        "ser_hsi": counts["hsi"] / (2 * symbols),
        "ser_bc": counts["bc"] / (2 * symbols),
    }


def _channels(scenario: Scenario) -> dict[str, ComplexArray]:
    """Each path's gain per payload symbol, under perfect prerotation if any, for unit noise."""
    paths = draw_paths(scenario.seed, scenario.taps, scenario.phase_deg, scenario.delay_b)
    responses = {name: path.response() for name, path in paths.items()}
    responses["b_relay"] = responses["b_relay"] * 10 ** (scenario.gain_b_db / 20)
    weights: dict[str, Any] = {"a": 1, "b": 1, "relay": 1}
    if scenario.prerotation:
        weights["a"], weights["b"] = _native.ideal_alignment(
            list(responses["a_relay"]), list(responses["b_relay"]), scenario.balance()
        )
    channels = {}
    for name, (sender, _, setting) in ROUTES.items():
        snr = getattr(scenario, setting)
        response = responses[name] * weights[sender] * (0 if snr is None else 10 ** (snr / 20))
        data = response[: _native.DATA_CARRIERS].astype(np.complex64)
        channels[name] = np.tile(data, scenario.symbols)
    return channels


class _Simulation:
    def __init__(self, scenario: Scenario) -> None:
        self.counts: Counter[str] = Counter()
        self._nb, self._ns = nb, ns = scenario.nb, scenario.ns
        self._butterfly = _native.Butterfly(nb, ns, scenario.symbols)
        self._h = _channels(scenario)
        self._data = np.random.default_rng(derive_seed(scenario.seed, "data"))
        self._noise = _native.Noise(derive_seed(scenario.seed, "noise"))
        self._alphabets = {role: _native.source_alphabet(nb, ns, role) for role in _OTHER}
        self._alphabets["relay"] = _native.qam_alphabet(nb + 2 * ns)
        self._collision = _native.Demapper.butterfly(nb, ns)
        self._single = {
            sender: _native.Demapper.single(points) for sender, points in self._alphabets.items()
        }

    def play(self, first: int, rounds: int) -> None:
        shape = (rounds, self._butterfly.frame_bytes)
        frames = {role: self._data.integers(0, 256, shape, np.uint8) for role in _OTHER}
        labels = {role: self._butterfly.encode(role, first, frames[role]) for role in _OTHER}
        sent = {role: self._alphabets[role].take(labels[role]) for role in _OTHER}

        h_a, h_b = self._h["a_relay"], self._h["b_relay"]
        collision = self._noise.add(h_a * sent["a"] + h_b * sent["b"], 1)
        self._count("mac", self._collision.decide(collision, h_a, h_b), self._relay_labels(labels))
        relayed, passed = self._butterfly.relay(first, _native.Slot(collision, 1, h_a, h_b))

        for role, other in _OTHER.items():
            broadcast = self._broadcast(role, relayed)
            side = self._overhear(role, sent, labels[other])
            received, delivered = self._butterfly.deliver(role, first, passed, broadcast, side)
            correct = np.count_nonzero(delivered & np.all(received == frames[role], axis=1))
            self.counts[f"frames_{role}"] += int(correct)
            self.counts["wrong"] += int(np.count_nonzero(delivered) - correct)

    def _broadcast(self, role: str, relayed: Labels) -> _native.Slot:
        h = self._h[f"relay_{role}"]
        heard = self._noise.add(h * self._alphabets["relay"].take(relayed), 1)
        self._count("bc", self._single["relay"].decide(heard, h), relayed)
        return _native.Slot(heard, 1, h)

    def _overhear(self, role: str, sent: dict[str, ComplexArray], truth: Labels) -> _native.Slot:
        other = _OTHER[role]
        h, direct = self._h[f"{other}_side"], self._h[f"{role}_direct"]
        heard = self._noise.add(h * sent[other] + direct * sent[role], 1)
        # The link's own error rate is defined after perfect cancellation.
        mask = (1 << self._ns) - 1
        decided = self._single[other].decide(heard, h, known=truth, known_mask=mask)
        self._count("hsi", decided, truth)
        return _native.Slot(heard, 1, h)

    def _relay_labels(self, labels: dict[str, Labels]) -> Labels:
        a, b, mask = labels["a"], labels["b"], (1 << self._ns) - 1
        return np.asarray((((a & mask) << self._ns | b & mask) << self._nb) | (a ^ b) >> self._ns)

    def _count(self, link: str, decided: Labels, truth: Labels) -> None:
        self.counts[link] += int(np.count_nonzero(decided != truth))
