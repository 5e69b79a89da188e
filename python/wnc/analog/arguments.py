# SPDX-License-Identifier: GPL-3.0-or-later
"""The types and limits of what callers pass."""

from collections.abc import Sequence
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..linear.arguments import MAX_GAIN, MAX_SEED, SNR_RANGE, Complexes, check_size, checked_count

#: Above what the strongest channels and noise deliver.
MAX_SAMPLE = 1e9


def checked_number(name: str, value: object, low: float, high: float) -> float:
    if not isinstance(value, Real) or isinstance(value, bool):
        raise TypeError(f"{name} must be one real number, not {value!r}")
    if not low <= float(value) <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {value!r}")
    return float(value)


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")


def checked_array(
    name: str, array: ArrayLike, length: int | None = None, limit: float = MAX_GAIN
) -> Complexes:
    """Finite numbers, `length` of them along the last axis."""
    values = np.asarray(array)
    if values.dtype.kind not in "iufc":
        raise TypeError(f"{name} must hold numbers, not {values.dtype}")
    if length is not None and values.shape[-1:] != (length,):
        raise ValueError(
            f"{name} must have {length} along the last axis, not the shape {values.shape}"
        )
    check_size(values.size)
    values = values.astype(complex, copy=False)
    if not (inside := np.abs(values) <= limit).all():
        raise ValueError(f"{name} must be at most {limit:g} in size, not {values[~inside][0]}")
    return values


def broadcast(**arrays: Complexes) -> list[Complexes]:
    try:
        together = np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"these shapes do not go together: {shapes}") from None
    check_size(together[0].size)
    return list(together)


def noise_variance(snr: float) -> float:
    return float(10 ** (-checked_number("snr", snr, *SNR_RANGE) / 10))


def generator(seed: int, stream: int) -> np.random.Generator:
    """Streams keep the pilots, the noise and a caller's channels apart under one seed."""
    entropy = checked_count("seed", seed, 0, MAX_SEED)
    return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=[stream]))
