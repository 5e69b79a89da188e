# SPDX-License-Identifier: GPL-3.0-or-later
"""The best mode for given links, from each stream's information averaged over the carriers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .._native import DATA_CARRIERS, DEFAULT_SCHEME, Format
from .calibration import PHASES_DEG, Calibration, Floats, spread

KINDS = ("uncoded", "coded")
#: The side link of a sink that has sent the other flow itself.
KNOWN_SIDE_DB = 100.0

#: A number, or an array with one for each state of links that have several.
PerState = Any

#: A source that takes turns has half the time, and so twice the power.
_TWICE_DB = 10 * math.log10(2)
#: A step is worth about 0.1 dB, and up to 0.25 dB at the extreme rates. Rounding down loses half
#: of that on average, and finer steps would only follow the noise of the measured SNRs.
_RATE_STEP = 0.005
#: At this rate the broadcast decodes down to -2 dB, where half of its bursts are already missed,
#: so a lower rate would save few frames.
_SAFE_RATE = 0.25
#: A packet that is about as long as a frame lies across two, and needs both.
_FRAMES_PER_PACKET = 2


class Choice(NamedTuple):
    nb: int
    ns: int
    rate_b: float | None = None
    rate_s: float | None = None
    #: Whatever else a scheme's modes differ in.
    variant: int = 0

    def options(self) -> dict[str, Any]:
        """The numbers that have options of their names."""
        return {name: value for name, value in self._asdict().items() if name != "variant"}

    def bits(self) -> float:
        return self.nb * (self.rate_b or 1) + self.ns * (self.rate_s or 1)


@dataclass(frozen=True)
class Links:
    """SNRs in dB on each data carrier, less any margin.

    Links that move have a row for each of many states, which are equally likely.
    """

    #: The weaker source's, at the relay.
    mac: Floats
    #: B's phase against A in degrees, or None if they arrive aligned and equally strong.
    phase: Floats | None
    broadcasts: list[Floats]
    #: None if a destination does not hear its side link reliably.
    sides: list[Floats] | None
    #: A's and B's at the relay, for a scheme that tells them apart.
    uplinks: Sequence[Floats] = ()
    #: That of each source in their sum, if whatever differs between their channels is noise.
    summed: Floats | None = None
    #: By how much each sink's own source raises the noise of its side link.
    direct_noises: Sequence[PerState] = (0, 0)

    @property
    def moving(self) -> bool:
        return self.mac.ndim > 1


class FrameErrors(NamedTuple):
    """The chances of losing a word. There are no `sides` for a choice that needs none."""

    relay: PerState
    broadcasts: list[PerState]
    sides: list[PerState]


def summed_snr(mean: Floats, misfit: Floats) -> Floats:
    """From the sources' mean SNR, and the power of their channels' difference over the noise."""
    return np.maximum(mean - misfit / 4, 1e-9) / (1 + misfit / 2)


def misfit_of(a: Floats, b: Floats, phase: Floats) -> Floats:
    """From the two SNRs, and B's phase against A in radians."""
    return np.asarray(np.abs(np.sqrt(b) * np.exp(1j * phase) - np.sqrt(a)) ** 2)


@cache
def rate_range(width: int, symbols: int, scheme: str = DEFAULT_SCHEME) -> tuple[float, float]:
    """Of a word with this many bits per symbol. Short ones allow less; (1, 0) if none."""

    def works(rate: float) -> bool:
        try:
            Format(width, 0, symbols, rate, scheme=scheme)
        except ValueError:
            return False
        return True

    rates = [n / 100 for n in range(10, 96)]
    return next(filter(works, rates), 1), next(filter(works, reversed(rates)), 0)


def safe_rate(kind: str, symbols: int) -> float | None:
    """That of one bit per symbol, for a scheme's safe choice."""
    if kind not in KINDS:
        raise ValueError(f"adapt must be uncoded or coded, not {kind!r}")
    if symbols < 2:
        raise ValueError("adaptation needs 2 payload symbols or more")
    return max(_SAFE_RATE, rate_range(1, symbols)[0]) if kind == "coded" else None


class Planner:
    """A scheme's modes for the controller. A subclass gives the Outlook."""

    #: Whether the sources' phases matter, and prerotation may have aligned them.
    aligns = False
    #: A flow's bits per payload symbol, for each bit of a Choice.
    share = 1.0
    #: Planners of one code learn from each other's errors on the broadcast and the side links.
    code = "turbo"

    def __init__(self, safe: Choice, kind: str, symbols: int, calibration: Calibration) -> None:
        self.safe, self.coded = safe, kind == "coded"
        self.symbols, self.calibration = symbols, calibration
        self._curves: dict[tuple[str, str, bool], Floats] = {}
        self._codes = {
            width: calibration.code(width * symbols * DATA_CARRIERS) for width in range(1, 9)
        }

    def outlook(self, links: Links) -> "Outlook":
        raise NotImplementedError

    def goodput(self, throughput: float) -> float:
        """A flow's bits per carrier in a round, from what an Outlook says."""
        return throughput * self.share * self.symbols

    def mean(self, link: str, name: str, weights: Floats, phased: bool = False) -> PerState:
        if (link, name, phased) not in self._curves:
            links = [f"{link} at {phase}" if phase else link for phase in PHASES_DEG]
            curves = [self.calibration.curve(each, name) for each in links[: None if phased else 1]]
            self._curves[link, name, phased] = np.concatenate(curves)
        return weights @ self._curves[link, name, phased]

    def rate(self, width: int, information: PerState) -> PerState:
        """The highest at which a word of this many bits per symbol gets through."""
        return np.interp(information, *self._codes[width], left=0)


class Family(NamedTuple):
    """The modes of one scheme, among which and between which a controller chooses."""

    planner: Planner
    name: str
    #: What orders tell the sources. None leaves that to their own settings.
    scheme: str | None = None
    prerotation: bool | None = None


class Outlook:
    """What each choice would give on some links."""

    def __init__(self, planner: Planner) -> None:
        self._planner = planner

    def best(self) -> Choice:
        raise NotImplementedError

    def throughput(self, choice: Choice) -> float:
        raise NotImplementedError

    def frame_errors(self, choice: Choice) -> FrameErrors | None:
        """None if the choice is not meant to lose any."""
        return None

    def _weights(self, link: str, snr_db: Floats, phase: Floats | None = None) -> Floats:
        planner = self._planner
        mean_db = 10 * np.log10(np.mean(10 ** (snr_db / 10), axis=-1, keepdims=True))
        loss = planner.calibration.loss_db(link, planner.symbols, mean_db) if planner.coded else 0
        return spread(snr_db - loss + (_TWICE_DB if link == "turn" else 0), phase)


def floor_rate(rate: float) -> float:
    return round(math.floor(rate / _RATE_STEP + 1e-9) * _RATE_STEP, 3)


def delivered(frames: PerState) -> PerState:
    """The share of the packets that arrive, from that of the frames."""
    return frames**_FRAMES_PER_PACKET


def best_threshold(limits: Floats) -> tuple[float, float]:
    """The value that delivers most if frames pass only under these limits, and what it delivers."""
    ordered = np.sort(limits, axis=None)[::-1]
    means = ordered * delivered(np.arange(1, len(ordered) + 1) / len(ordered))
    best = means.argmax()
    return float(ordered[best]), float(means[best])
