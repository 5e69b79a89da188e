# SPDX-License-Identifier: GPL-3.0-or-later
"""Cocco and others' sum rates, in bit/symbol, for sinks in independent Rayleigh fading.

With adaptive rates (AIR) each sink has its own. With a common rate (CIR) the sender takes the one
that carries most, and leaves out the sinks that cannot follow. SNRs are means, in dB.
"""

import math
from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import MAX_SEED, Floats, check_type, checked_count, checked_number, checked_reals

__all__ = [
    "TABLE_1",
    "adaptive_cdf",
    "adaptive_cdf_bounds",
    "adaptive_mean",
    "common_cdf",
    "common_mean",
    "sum_rates",
]

#: The SNR in dB from which each code rate loses under one word in 1000, in the paper.
TABLE_1: Mapping[float, float] = MappingProxyType(
    {1 / 2: 11.0, 2 / 3: 14.4, 3 / 4: 15.9, 5 / 6: 17.5, 1.0: 27.0}
)

_MOST_SINKS = 32
#: Of the grids on which distributions are convolved and integrated.
_POINTS = 4000


def adaptive_mean(snr_db: float, sinks: int = 5) -> float:
    """Equation (24)."""
    from scipy.special import hyperu

    # U(1, 1, x) is exp(x) E1(x), which would overflow at a low SNR.
    return _sinks(sinks) * float(hyperu(1, 1, 1 / _linear(snr_db))) / math.log(2)


def adaptive_cdf(rate: ArrayLike, snr_db: float, sinks: int = 5) -> Floats:
    """The chance of a sum under `rate`: the convolution (19), on a grid."""
    snr, count = _linear(snr_db), _sinks(sinks)
    edges = np.linspace(0, _reach(snr), _POINTS + 1)
    size = count * _POINTS
    masses = np.fft.irfft(np.fft.rfft(np.diff(_below(edges, snr)), size) ** count, size)
    # Each sink's mass lies in the middle of its step.
    ends = (np.arange(size) + (count + 1) / 2) * edges[1]
    return np.asarray(np.interp(_rates(rate), ends, np.clip(np.cumsum(masses), 0, 1), left=0))


def adaptive_cdf_bounds(rate: ArrayLike, snr_db: float, sinks: int = 5) -> tuple[Floats, Floats]:
    """Two lower bounds on that: (21), which is tight at a low SNR, and (22)."""
    from scipy.special import gammainc

    rates, snr, count = _rates(rate), _linear(snr_db), _sinks(sinks)
    return gammainc(count, rates * math.log(2) / snr), _below(rates / count, snr) ** count


def common_cdf(rate: ArrayLike, snr_db: float, sinks: int = 5) -> Floats:
    """The paper's (16), with the condition that fewer than n sinks reach rate / n, for every n."""
    rates, snr, count = _rates(rate), _linear(snr_db), _sinks(sinks)
    # By how many sinks lie above the levels so far: the sum of their chances, over factorials.
    ways = [np.ones_like(rates)] + [np.zeros_like(rates)] * count
    for n in range(1, count + 1):
        lower = _below(rates / (n + 1), snr) if n < count else 0
        chance = _below(rates / n, snr) - lower
        ways = [
            sum(
                (ways[above - new] * chance**new / math.factorial(new) for new in range(above + 1)),
                0 * rates,
            )
            * (above <= n)
            for above in range(count + 1)
        ]
    return np.asarray(math.factorial(count) * ways[count])


def common_mean(snr_db: float, sinks: int = 5) -> float:
    """Equation (23)."""
    step = _sinks(sinks) * _reach(_linear(snr_db)) / _POINTS
    return float(step * np.sum(1 - common_cdf(step * (np.arange(_POINTS) + 0.5), snr_db, sinks)))


def sum_rates(
    snrs_db: ArrayLike,
    table: Mapping[float, float] | None = None,
    draws: int = 10_000,
    seed: int = 0,
) -> tuple[Floats, Floats]:
    """Each sink's rate in each draw of the fading, with adaptive rates and with a common one.

    `snrs_db` has each sink's mean. Without a `table` of 64QAM's code rates and their thresholds,
    a sink has Shannon's limit.
    """
    means = checked_reals("snrs_db", snrs_db, -50, 100, " dB")
    if means.ndim != 1 or not 1 <= len(means) <= _MOST_SINKS:
        raise ValueError(f"snrs_db must be a list of 1 to {_MOST_SINKS} SNRs")
    rng = np.random.default_rng(checked_count("seed", seed, 0, MAX_SEED))
    snrs = 10 ** (means / 10) * rng.exponential(
        size=(checked_count("draws", draws, 1, 10**6), len(means))
    )
    own = np.log2(1 + snrs)
    if table is not None:
        check_type("table", table, Mapping)
        own = np.zeros_like(snrs)
        for code_rate, threshold in table.items():
            fits = snrs >= 10 ** (checked_number("table", threshold, -50, 100) / 10)
            own = np.maximum(own, 6 * checked_number("table", code_rate, 0, 1) * fits)
    ordered = np.sort(own, axis=1)
    best = np.argmax(ordered * np.arange(len(means), 0, -1), axis=1, keepdims=True)
    common = np.take_along_axis(ordered, best, axis=1)
    return own, common * (own >= common)


def _below(bits: Floats, snr: float) -> Floats:
    """The chance that one sink's capacity is under this: (A.11)."""
    return np.asarray(-np.expm1(-np.expm1(np.minimum(bits, 100) * math.log(2)) / snr))


def _reach(snr: float) -> float:
    """A capacity that one draw in 1e13 passes."""
    return math.log2(1 + 30 * snr)


def _linear(snr_db: float) -> float:
    return float(10 ** (checked_number("snr_db", snr_db, -30, 100) / 10))


def _sinks(sinks: int) -> int:
    return checked_count("sinks", sinks, 1, _MOST_SINKS)


def _rates(rate: ArrayLike) -> Floats:
    return checked_reals("rate", rate, 0, 1e6)
