# SPDX-License-Identifier: GPL-3.0-or-later
"""A network's radio paths, drawn from a seed. The air and the simulator share them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import CARRIERS, DATA_CARRIERS, FFT_SIZE
from ..arguments import check_type
from ..networks import Link, Network

ComplexArray = NDArray[np.complexfloating]

MAX_TAPS = 16
#: The gain of a link that is switched off.
SILENT_DB = -300.0

#: Phases are drawn for at least so many links, so that networks with the same uplinks get the same
#: paths from one seed.
_PHASE_DRAWS = 8


@dataclass(frozen=True)
class Path:
    """Taps of unit mean gain over the data carriers, a phase, and a delay in samples."""

    taps: ComplexArray
    phase_deg: float
    delay: float

    def response(self) -> ComplexArray:
        """The gain on each of CARRIERS."""
        turn = np.exp(1j * np.radians(self.phase_deg))
        return np.asarray(turn * _response(self.taps, self.delay))


def _response(taps: ComplexArray, delay: float = 0.0) -> ComplexArray:
    cycles = np.outer(CARRIERS, np.arange(len(taps)) + delay) / FFT_SIZE
    return np.asarray(np.exp(-2j * np.pi * cycles) @ taps)


def _rayleigh_taps(rng: np.random.Generator, count: int) -> ComplexArray:
    if count == 1:
        return np.ones(1, complex)
    taps = rng.normal(size=count) + 1j * rng.normal(size=count)
    return np.asarray(taps / np.sqrt(np.mean(np.abs(_response(taps)[:DATA_CARRIERS]) ** 2)))


def draw_paths(
    network: Network, seed: int, taps: int, phase_deg: float | None, delay_b: float
) -> dict[str, Path]:
    """By link. `phase_deg` is B's against A's at the relay, or None to draw it."""
    if not 1 <= taps <= MAX_TAPS:
        raise ValueError(f"taps must be from 1 to {MAX_TAPS}, not {taps}")
    rng = np.random.default_rng(derive_seed(seed, "paths"))
    drawn = rng.uniform(0, 360, max(_PHASE_DRAWS, len(network.links)))
    phases = {link.name: float(phase) for link, phase in zip(network.links, drawn, strict=False)}
    if phase_deg is not None and network.has_relay:
        phases[network.uplink("b").name] = phases[network.uplink("a").name] + phase_deg
    delays = {"a": max(0.0, -delay_b), "b": max(0.0, delay_b)} if network.has_relay else {}
    paths: dict[str, Path] = {}
    for link in network.links:
        paths[link.name] = (
            replace(paths[link.reverses], delay=0.0)
            if link.reverses
            else Path(_rayleigh_taps(rng, taps), phases[link.name], delays.get(link.sender, 0.0))
        )
    return paths


def fading_seed(seed: int, link: Link) -> int:
    return derive_seed(seed, f"fading {link.reverses or link.name}")


class Levels:
    """Each receiver's noise, and the gains that give its links their SNRs.

    `snrs` is by option, and may have `snr_step_db` and `cut_link` too. At the SNRs first given,
    each receiver has its strongest link at unit gain.
    """

    def __init__(self, network: Network, snrs: Mapping[str, Any], gain_b_db: float) -> None:
        self.snrs = {link.snr: snrs[link.snr] for link in network.links}
        self.gain_b_db = gain_b_db
        self._step_db = snrs.get("snr_step_db", 0.0)
        self.cut_link = checked_link(network, snrs.get("cut_link"))
        self.links = [link for link in network.links if snrs[link.snr] is not None]
        self.unit_snr: dict[str, float] = {
            receiver: max(self._snr(link) for link in self.links if link.receiver == receiver)
            for receiver in network.receivers
        }
        self._uplink_b = network.uplink("b").name if network.has_relay else ""

    def gain_db(self, link: Link) -> float:
        if self.snrs[link.snr] is None or link.name == self.cut_link:
            return SILENT_DB
        extra = self.gain_b_db if self._uplink_b in (link.name, link.reverses) else 0
        return self._snr(link) - self.unit_snr[link.receiver] + extra

    def _snr(self, link: Link) -> float:
        return float(self.snrs[link.snr] - link.steps * self._step_db)


def checked_link(network: Network, name: str | None) -> str | None:
    check_type("cut_link", name, str, type(None))
    names = [link.name for link in network.links]
    if name and name not in names:
        known = f"one of {', '.join(names)} in the network {network.name}"
        raise ValueError(f"cut_link must be {known}, not {name!r}")
    return name


def clock_rate(network: Network, end: str, clock_ppm: float, source_clock_ppm: float) -> float:
    """That of a transmitter or a receiver, against the first node's."""
    node = network.node_of(end)
    is_b = end == "b" or node.sends == ("b",)
    return (1 + 1e-6 * clock_ppm) ** node.clock_steps * (1 + 1e-6 * source_clock_ppm * is_b)


def offset_ppm(receiver_clock: float, sender_clock: float) -> float:
    return 1e6 * (receiver_clock / sender_clock - 1)


def derive_seed(seed: int, purpose: str) -> int:
    """An independent seed for each use of a run's seed."""
    if seed < 0:
        raise ValueError(f"seed must be 0 or more, not {seed}")
    sequence = np.random.SeedSequence(seed, spawn_key=tuple(purpose.encode()))
    return int(sequence.generate_state(1, np.uint64)[0])
