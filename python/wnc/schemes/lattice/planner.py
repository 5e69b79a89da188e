# SPDX-License-Identifier: GPL-3.0-or-later
"""The QAM, spread and rate of the best lattice code whose every level gets through every link.

A design gives a level its rate by the SNR of that level's steps, which rises by 6 dB from one level
to the next. So each level's limit bounds the design's SNR, and the lowest bound gives the rate.
"""

import math
from functools import cache

import numpy as np

from ..._native import DATA_CARRIERS, LATTICE_CHECKS, MOST_SPREAD_DB, lattice_level_bits
from ...adaptation.calibration import Calibration, Floats
from ...adaptation.planner import (
    Choice,
    FrameErrors,
    Links,
    Outlook,
    PerState,
    Planner,
    best_threshold,
    delivered,
    rate_range,
)
from .theory import BITS

#: One that is 1 dB off costs about 0.15 dB.
SPREADS_DB = range(0, MOST_SPREAD_DB + 1, 2)
#: On links that move, the shape over the carriers does not last.
_MOVING_SPREADS_DB = SPREADS_DB[::2]
#: Steps' SNRs, in levels: from where a level carries nothing to where it needs no code.
_DESIGNS = np.arange(-0.25, 7.5, 1 / 8)
#: Headers count rates in these.
_RATE_STEPS = 600


def curve_name(level: int) -> str:
    """In the calibration: the logarithm of the bits that a level loses."""
    return f"level {level}"


@cache
def _design_odds(length: int, spread_db: int) -> Floats:
    """A level's rate at each of _DESIGNS."""
    bits = np.array([lattice_level_bits(length, spread_db, 4.0**-each) for each in _DESIGNS])
    # It must rise throughout, to be read backwards.
    return np.asarray(_odds(bits / length, length) + 1e-9 * _DESIGNS)


def _odds(rates: PerState, length: int) -> PerState:
    """Logarithmic odds, in which a level's rate is nearly a line."""
    return np.log((rates * length + 0.5) / ((1 - rates) * length + 0.5))


class LatticePlanner(Planner):
    aligns = True
    code = "lattice"

    def __init__(self, safe: Choice, kind: str, symbols: int, calibration: Calibration) -> None:
        super().__init__(safe, kind, symbols, calibration)
        self._length = 2 * symbols * DATA_CARRIERS
        self._needs = calibration.code(self._length)
        self._designs = {each: _design_odds(self._length, each) for each in SPREADS_DB}
        self.rate_ranges = {nb: rate_range(nb, symbols, "lattice") for nb in BITS}
        #: By link and bits: SNR and level.
        self._informations = {
            (link, nb): np.transpose(
                [1 - 10 ** calibration.curve(f"{link} {nb}", curve_name(n)) for n in range(nb // 2)]
            )
            for link in ("sum", "one")
            for nb in BITS
        }

    def outlook(self, links: Links) -> Outlook:
        return (_LatticeOdds if links.moving else _LatticeOutlook)(self, links)

    def level_limits(self, link: str, nb: int, weights: Floats) -> Floats:
        """The highest rate of each level, along a last axis."""
        return np.asarray(np.interp(weights @ self._informations[link, nb], *self._needs, left=0))

    def highest_rate(self, limits: Floats, spread_db: int) -> PerState:
        """Of a code whose levels keep within these."""
        length, design, levels = self._length, self._designs[spread_db], np.arange(limits.shape[-1])
        bounds = np.interp(_odds(limits, length), design, _DESIGNS) - levels
        lowest = np.where(limits < 1, bounds, _DESIGNS[-1]).min(axis=-1, keepdims=True)
        odds = np.interp(lowest + levels, _DESIGNS, design)
        bits = (length + 1) / (1 + np.exp(-odds)) - 0.5
        data = np.maximum(bits.mean(axis=-1) - LATTICE_CHECKS, 0) / length
        return data * (bits[..., 0] >= LATTICE_CHECKS)


class _LatticeOutlook(Outlook):
    _planner: LatticePlanner
    _spreads = SPREADS_DB

    def __init__(self, planner: LatticePlanner, links: Links) -> None:
        super().__init__(planner)
        summed = links.mac if links.summed is None else links.summed
        sides = zip(links.sides or (), links.direct_noises, strict=False)
        singles = (*links.broadcasts, *(snr - noise for snr, noise in sides))
        self._heard = links.sides is not None
        #: The collision, each broadcast and each side link.
        self._hops = [("sum", self._weights("sum", summed))]
        self._hops += [("one", self._weights("one", snr)) for snr in singles]
        self._limits: dict[int, Floats] = {}

    def best(self) -> Choice:
        best, most = self._planner.safe, 0.0
        # No code does better than its levels' limits, so most QAMs need not be tried.
        bounds = [(self._bound(nb), nb) for nb in BITS if self._heard]
        for bound, nb in sorted(bounds, reverse=True):
            if bound <= most:
                break
            limits = self._common_limits(nb)
            least, highest = self._planner.rate_ranges[nb]
            for spread_db in self._spreads:
                rates = np.minimum(self._planner.highest_rate(limits, spread_db), highest)
                rate, mean = self._best_rate(rates)
                if rate >= least and nb * mean > most:
                    steps = math.floor(rate * _RATE_STEPS + 1e-9)
                    best, most = Choice(nb, spread_db, steps / _RATE_STEPS), nb * mean
        return best

    def throughput(self, choice: Choice) -> float:
        if not self._heard:
            return 0.0
        rate = choice.rate_b or 0
        limits = self._planner.highest_rate(self._common_limits(choice.nb), choice.ns)
        return choice.nb * rate * float(delivered(np.mean(rate <= limits + 1e-9)))

    def _best_rate(self, limits: PerState) -> tuple[float, float]:
        """The rate to take, and what it delivers."""
        return float(limits), float(limits)

    def _bound(self, nb: int) -> float:
        return nb * self._best_rate(self._common_limits(nb).mean(axis=-1))[1]

    def _hop_limits(self, nb: int) -> Floats:
        """By hop, any state, and level."""
        if nb not in self._limits:
            hops = [self._planner.level_limits(link, nb, each) for link, each in self._hops]
            self._limits[nb] = np.array(hops)
        return self._limits[nb]

    def _common_limits(self, nb: int) -> Floats:
        return np.asarray(self._hop_limits(nb).min(axis=0))


class _LatticeOdds(_LatticeOutlook):
    """On links that move: the rate that delivers most over their states."""

    _spreads = _MOVING_SPREADS_DB

    def frame_errors(self, choice: Choice) -> FrameErrors | None:
        if not self._heard:
            return None
        limits = self._planner.highest_rate(self._hop_limits(choice.nb), choice.ns)
        relay, *others = 1.0 * ((choice.rate_b or 0) > limits + 1e-9)
        return FrameErrors(relay, others[:2], others[2:])

    def _best_rate(self, limits: PerState) -> tuple[float, float]:
        return best_threshold(limits)

    def _common_limits(self, nb: int) -> Floats:
        """By flow too, since each has a broadcast and a side link of its own."""
        hops = self._hop_limits(nb)
        return np.asarray(np.minimum(hops[0], np.minimum(hops[1:3], hops[3:])))
