# SPDX-License-Identifier: GPL-3.0-or-later
"""The butterfly's radio paths, drawn from a seed. The air and the simulator share them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._native import CARRIERS, DATA_CARRIERS, FFT_SIZE

ComplexArray = NDArray[np.complexfloating]

MAX_TAPS = 16

#: Each path's transmitter, receiver and the setting that gives its SNR.
ROUTES = {
    "a_relay": ("a", "relay", "snr_mac"),
    "b_relay": ("b", "relay", "snr_mac"),
    "b_side": ("b", "destination_a", "snr_hsi"),
    "a_side": ("a", "destination_b", "snr_hsi"),
    "relay_a": ("relay", "destination_a", "snr_bc"),
    "relay_b": ("relay", "destination_b", "snr_bc"),
    "a_direct": ("a", "destination_a", "snr_direct"),
    "b_direct": ("b", "destination_b", "snr_direct"),
}


#: In a two-way relay, each source's destination is the other terminal. These are the ways back.
RECIPROCAL = {"relay_a": "b_relay", "relay_b": "a_relay"}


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
    seed: int, taps: int, phase_deg: float | None, delay_b: float, two_way: bool = False
) -> dict[str, Path]:
    """Every path of ROUTES. `phase_deg` is B's against A's at the relay, or None to draw it."""
    if not 1 <= taps <= MAX_TAPS:
        raise ValueError(f"taps must be from 1 to {MAX_TAPS}, not {taps}")
    rng = np.random.default_rng(derive_seed(seed, "paths"))
    phases = dict(zip(ROUTES, rng.uniform(0, 360, len(ROUTES)), strict=True))
    if phase_deg is not None:
        phases["b_relay"] = phases["a_relay"] + phase_deg
    delays = {"a": max(0.0, -delay_b), "b": max(0.0, delay_b), "relay": 0.0}
    paths = {
        name: Path(_rayleigh_taps(rng, taps), float(phases[name]), delays[sender])
        for name, (sender, _, _) in ROUTES.items()
    }
    for back, forth in RECIPROCAL.items() if two_way else ():
        paths[back] = replace(paths[forth], delay=0.0)
    return paths


def fading_seed(seed: int, link: str, two_way: bool) -> int:
    return derive_seed(seed, f"fading {RECIPROCAL.get(link, link) if two_way else link}")


class Levels:
    """Each receiver's noise, and the gains that give its links their SNRs.

    At the SNRs first given, each receiver has its strongest link at unit gain.
    """

    def __init__(
        self,
        snr_mac: float,
        snr_hsi: float,
        snr_bc: float,
        snr_direct: float | None,
        gain_b_db: float,
        two_way: bool = False,
    ) -> None:
        strongest = max(snr_hsi, snr_bc, snr_bc if snr_direct is None else snr_direct)
        if two_way:
            strongest = snr_bc
        self.unit_snr = {"relay": snr_mac, "destination_a": strongest, "destination_b": strongest}
        self.links = [name for name in ROUTES if "direct" not in name or snr_direct is not None]
        self._gains_db = {"b_relay": gain_b_db}
        if two_way:
            self.links = ["a_relay", "b_relay", *RECIPROCAL]
            self._gains_db["relay_a"] = gain_b_db

    def set_gain_b_db(self, gain_b_db: float) -> None:
        self._gains_db = dict.fromkeys(self._gains_db, gain_b_db)

    def gain_db(
        self, link: str, snr_mac: float, snr_hsi: float, snr_bc: float, snr_direct: float | None
    ) -> float:
        _, receiver, setting = ROUTES[link]
        snrs = {"snr_mac": snr_mac, "snr_hsi": snr_hsi, "snr_bc": snr_bc, "snr_direct": snr_direct}
        snr = snrs[setting]
        if snr is None:
            return -300.0
        return snr - self.unit_snr[receiver] + self._gains_db.get(link, 0)


def clock_rates(clock_ppm: float, two_way: bool = False) -> dict[str, float]:
    """The relay's clock runs `clock_ppm` ahead of the sources', and the destinations' of its."""
    step = 1 + 1e-6 * clock_ppm
    last = 1 if two_way else step**2
    return {"a": 1, "b": 1, "relay": step, "destination_a": last, "destination_b": last}


def derive_seed(seed: int, purpose: str) -> int:
    """An independent seed for each use of a run's seed."""
    if seed < 0:
        raise ValueError(f"seed must be 0 or more, not {seed}")
    sequence = np.random.SeedSequence(seed, spawn_key=tuple(purpose.encode()))
    return int(sequence.generate_state(1, np.uint64)[0])
