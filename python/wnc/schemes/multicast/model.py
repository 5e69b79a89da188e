# SPDX-License-Identifier: GPL-3.0-or-later
"""Li, He, Yang and Zhu's system: K amplifying relays in turn, and one budget for all powers.

Rates are in bit/s/Hz, without the factor 1/2, and noise has unit power. Powers have a row each
for a, b and c: the first source's, the second's and the relay's in each of the K slots.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import (
    MAX_SEED,
    Floats,
    check_choice,
    checked_count,
    checked_number,
    checked_reals,
)

__all__ = ["FORMULAS", "METHODS", "Gains", "allocate", "draw_gains", "sum_rate"]

#: "true" follows from (4) to (9). The paper's (14) leaves the cancelled source out of the relay's
#: gain, and its bound (16) the relay's own noise too.
FORMULAS = ("true", "paper", "bound")
METHODS = ("equal-relays", "bound", "iterative", "joint")

_MOST_RELAYS = 64
#: Keeps the bound's 0/0 away.
_LEAST_POWER = 1e-9
#: Algorithm 1's epsilon.
_TOLERANCE = 1e-5


class Gains(NamedTuple):
    """Power gains, with a row for each source or destination and a column for each slot."""

    #: From a source to the destination near it.
    direct: Floats
    uplink: Floats
    #: To the destination near that source, which wants the other's symbol from the relay.
    downlink: Floats


def draw_gains(relays: int = 4, seed: int = 0) -> Gains:
    """Independent Rayleigh channels of unit mean gain."""
    rng = np.random.default_rng(checked_count("seed", seed, 0, MAX_SEED))
    return Gains(*rng.exponential(size=(3, 2, checked_count("relays", relays, 1, _MOST_RELAYS))))


def sum_rate(gains: Gains, powers: ArrayLike, formula: str = "true") -> float:
    """Of both destinations, averaged over the slots."""
    check_choice("formula", formula, FORMULAS)
    gains, given = _checked(gains), checked_reals("powers", powers, 0, 1e12)
    if given.shape != (3, gains.direct.shape[1]):
        raise ValueError(
            f"powers must have the shape {3, gains.direct.shape[1]}, not {given.shape}"
        )
    return _rate(gains, np.maximum(given, _LEAST_POWER), formula)[0]


def allocate(
    gains: Gains, sources: float, relays: float, method: str = "iterative", formula: str = "paper"
) -> Floats:
    """The powers for a budget of `sources` plus `relays`, which is not in dB.

    "equal-relays" keeps those two apart, and optimises only the sources'. "bound" solves (17), and
    "iterative" is Algorithm 1. "joint" optimises all at once. All but "bound" go by `formula`.
    """
    check_choice("method", method, METHODS)
    check_choice("formula", formula, FORMULAS)
    gains = _checked(gains)
    shares = [
        checked_number(name, each, 1e-6, 1e9)
        for name, each in (("sources", sources), ("relays", relays))
    ]
    slots = gains.direct.shape[1]
    powers = np.outer([shares[0] / 2, shares[0] / 2, shares[1]], np.ones(slots)) / slots
    if method == "equal-relays":
        return _optimised(gains, powers, slice(0, 2), formula)
    if method == "iterative":
        return _alternated(gains, powers, formula)
    return _optimised(gains, powers, slice(0, 3), "bound" if method == "bound" else formula)


def _checked(gains: Gains) -> Gains:
    values = checked_reals("gains", gains, 0, 1e12)
    if values.ndim != 3 or values.shape[:2] != (3, 2) or not 1 <= values.shape[2] <= _MOST_RELAYS:
        raise ValueError(f"gains must be three arrays of 2 rows, and 1 to {_MOST_RELAYS} columns")
    return Gains(*np.maximum(values, _LEAST_POWER))


def _rate(gains: Gains, powers: Floats, formula: str) -> tuple[float, Floats]:
    """With its gradient."""
    direct = 1 + gains.direct * powers[:2]
    # A row for each source's symbol, on its way to the far destination.
    first, second = gains.uplink * powers[:2], gains.downlink[::-1] * powers[2]
    counts_other = formula == "true"
    below = first + second + (formula != "bound") + counts_other * first[::-1]
    snr = first * second / below
    scale = 1 / (below * (1 + snr))
    by_first = scale * (second - snr) - counts_other * (scale * snr)[::-1]
    by_relay = (scale * (first - snr) * gains.downlink[::-1]).sum(axis=0)
    gradient = np.vstack([gains.direct / direct + by_first * gains.uplink, by_relay])
    per_slot = 1 / (np.log(2) * powers.shape[1])
    return float(np.log(direct * (1 + snr)).sum() * per_slot), gradient * per_slot


def _optimised(gains: Gains, powers: Floats, rows: slice, formula: str) -> Floats:
    """These rows share their sum anew."""
    from scipy.optimize import minimize

    result, budget = powers.copy(), powers[rows].sum()

    def loss(shares: Floats) -> tuple[float, Floats]:
        result[rows] = np.maximum(budget * shares, _LEAST_POWER).reshape(result[rows].shape)
        rate, gradient = _rate(gains, result, formula)
        return -rate, -budget * gradient[rows].ravel()

    start = powers[rows].ravel() / budget
    found = minimize(
        loss,
        start,
        jac=True,
        method="SLSQP",
        bounds=[(0, 1)] * len(start),
        constraints={"type": "eq", "fun": lambda x: x.sum() - 1, "jac": np.ones_like},
        options={"ftol": 1e-7},
    )
    shares = np.clip(found.x, 0, 1)
    return result if loss(shares / shares.sum())[0] <= -_rate(gains, powers, formula)[0] else powers


def _alternated(gains: Gains, powers: Floats, formula: str) -> Floats:
    from scipy.optimize import minimize_scalar

    budget, rate = powers.sum(), 0.0

    def split(share: float) -> Floats:
        """Sums take the place of Step 2's norms, which would break the budget."""
        sources, relays = share / powers[:2].sum(), (1 - share) / powers[2].sum()
        return np.asarray(budget * powers * [[sources], [sources], [relays]])

    # It takes three or four.
    for _ in range(50):
        best = minimize_scalar(
            lambda share: -_rate(gains, split(share), formula)[0],
            bounds=(0, 1),
            method="bounded",
            options={"xatol": 1e-3},
        )
        powers = _optimised(gains, split(best.x), slice(2, 3), formula)
        powers = _optimised(gains, powers, slice(0, 2), formula)
        before, rate = rate, _rate(gains, powers, formula)[0]
        if rate - before <= _TOLERANCE * rate:
            break
    return powers
