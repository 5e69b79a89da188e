# SPDX-License-Identifier: GPL-3.0-or-later
"""Ma, Choi and Zhang's network modulation, with readings of 1 or -1.

A packet's degree is the readings in it, and the persistence the share of all that the sink has.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _native
from ...arguments import (
    MAX_SEED,
    Complexes,
    Floats,
    check_choice,
    checked_complexes,
    checked_count,
    checked_number,
)

__all__ = [
    "RULES",
    "Arrival",
    "Survey",
    "constellation",
    "demodulate",
    "most_persistence",
    "survey",
    "weights",
]

#: In the order of the core's numbers.
RULES = ("uncoded", "non-regenerative", "regenerative")

#: The paper's Table 1, from degree 1 on. Its 18 for degree 9 would give two readings one weight.
_ROOTS = (4, 8, 9, 16, 25, 36, 49, 32, 27, 50)
_MOST_SEARCHED = 16
_MOST_SENSORS = 4096


def weights(degree: int) -> Complexes:
    """Those of (2) to (4), scaled to give symbols of unit mean energy."""
    root = _ROOTS[checked_count("degree", degree, 1, len(_ROOTS)) - 1]
    return np.asarray(np.exp(2j * np.pi * np.arange(degree) / root) / math.sqrt(degree))


def _signs(count: int) -> NDArray[np.int64]:
    return 2 * (np.arange(1 << count)[:, None] >> np.arange(count) & 1) - 1


def constellation(degree: int) -> Complexes:
    """By label, whose bit n is set where reading n is 1."""
    own = weights(degree)
    return np.asarray(_signs(len(own)) @ own)


def demodulate(symbol: complex, weights: ArrayLike, known: ArrayLike = 0) -> NDArray[np.int64]:
    """The readings in a symbol. `known` has those that the sink has already, and 0 for the rest."""
    factors = checked_complexes("weights", weights, 1e6).ravel()
    given = checked_complexes("known", known, 1).real
    if given.shape not in ((), factors.shape):
        raise ValueError(f"known must have an entry for each of the {len(factors)} weights")
    readings = np.sign(given + np.zeros(len(factors))).astype(np.int64)
    unknown = readings == 0
    if unknown.sum() > _MOST_SEARCHED:
        raise ValueError(f"weights: at most {_MOST_SEARCHED} readings can be searched for at once")
    rest = complex(checked_complexes("symbol", symbol, 1e6)) - readings @ factors
    candidates = _signs(int(unknown.sum()))
    readings[unknown] = candidates[np.argmin(np.abs(rest - candidates @ factors[unknown]))]
    return readings


def most_persistence(rounds: int, max_degree: int | None = None, sensors: int = 500) -> Floats:
    """The bound (9) after each round: a packet in every round, of twice the degree of the last."""
    sensors = checked_count("sensors", sensors, 1, _MOST_SENSORS)
    doublings = np.minimum(np.arange(checked_count("rounds", rounds, 1, 10**6)), 16)
    degrees = np.minimum(2**doublings, _degree_limit(max_degree))
    return np.asarray(np.minimum(np.cumsum(degrees) / sensors, 1))


class Arrival(NamedTuple):
    """A packet at the sink. The last two are those of the non-regenerative rule."""

    round: int
    sensors: NDArray[np.uint16]
    weights: Complexes
    symbol: complex


@dataclass(frozen=True)
class Survey:
    #: After each round.
    persistence: Floats
    #: For each packet at the sink: its readings that were new there.
    effective_degrees: NDArray[np.int64]
    #: Each sensor's.
    readings: NDArray[np.float32]
    _packets: tuple[NDArray[np.generic], ...]

    def arrivals(self) -> Iterator[Arrival]:
        rounds, degrees, symbols, sensors, radians = (each.tolist() for each in self._packets)
        first = 0
        for round_, degree, symbol in zip(rounds, degrees, symbols, strict=True):
            turns = np.exp(np.array(radians[first : first + degree], complex) * 1j) / degree**0.5
            yield Arrival(
                round_, np.array(sensors[first : first + degree], np.uint16), turns, symbol
            )
            first += degree


def survey(
    rounds: int,
    rule: str = "regenerative",
    max_degree: int | None = None,
    *,
    sensors: int = 500,
    reach: float = 0.3,
    send_chance: float = 0.5,
    fraction_bits: int = 0,
    seed: int = 0,
) -> Survey:
    """One network in a unit square, in which only the sink resolves collisions.

    With `fraction_bits`, a non-regenerative sensor rounds each part of its symbol to so many.
    """
    check_choice("rule", rule, RULES)
    rounds = checked_count("rounds", rounds, 1, 100_000)
    network = _native.SensorNetwork(
        checked_count("sensors", sensors, 1, _MOST_SENSORS),
        checked_number("reach", reach, 0, 2),
        checked_number("send_chance", send_chance, 0, 1),
        RULES.index(rule),
        _degree_limit(max_degree),
        checked_count("fraction_bits", fraction_bits, 0, 32),
        checked_count("seed", seed, 0, MAX_SEED),
    )
    packets = times, degrees, _, whose, _ = network.exchange(rounds)
    firsts = np.unique(whose, return_index=True)[1]
    fresh = np.bincount(np.repeat(np.arange(len(times)), degrees)[firsts], minlength=len(times))
    persistence = np.cumsum(np.bincount(times, fresh, rounds)) / sensors
    return Survey(persistence, fresh, network.readings(), packets)


def _degree_limit(max_degree: int | None) -> int:
    return (
        _MOST_SENSORS
        if max_degree is None
        else checked_count("max_degree", max_degree, 1, _MOST_SENSORS)
    )
