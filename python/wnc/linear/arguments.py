# SPDX-License-Identifier: GPL-3.0-or-later
"""The types and limits of what callers pass."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bytes = NDArray[np.uint8]
Complexes = NDArray[np.complex128]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# Past these, the demapper's single precision would be the noise.
SNR_RANGE = (-50, 80)
MAX_GAIN = 100
#: Of one simulation, which holds them all in memory.
MAX_SYMBOLS = 1 << 24
MAX_SEED = 2**64 - 1


def checked_count(name: str, value: object, low: int, high: int) -> int:
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        raise ValueError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    return int(value)


def check_size(symbols: int) -> None:
    if not 0 < symbols <= MAX_SYMBOLS:
        raise ValueError(f"one call takes 1 to {MAX_SYMBOLS} symbols in all, not {symbols}")


def checked_gains(name: str, gains: ArrayLike) -> Complexes:
    values = np.asarray(gains, complex)
    if not (inside := np.abs(values) <= MAX_GAIN).all():
        raise ValueError(f"{name} must be at most {MAX_GAIN} in size, not {values[~inside][0]}")
    return values


def checked_pair(h_a: ArrayLike, h_b: ArrayLike) -> tuple[Complexes, Complexes]:
    """The two senders' channels as arrays of one shape."""
    a, b = checked_gains("h_a", h_a), checked_gains("h_b", h_b)
    try:
        a, b = np.broadcast_arrays(a, b)
    except ValueError:
        raise ValueError(f"h_a's shape {a.shape} does not go with h_b's {b.shape}") from None
    return a, b


def noise_variances(snr: ArrayLike) -> Floats:
    low, high = SNR_RANGE
    values = np.asarray(snr, float)
    if not (inside := (low <= values) & (values <= high)).all():
        raise ValueError(f"snr must be from {low} to {high} dB, not {values[~inside][0]:g}")
    return np.asarray(10 ** (-values / 10))


def noise_variance(snr: float) -> float:
    if np.ndim(snr):
        raise ValueError("snr must be one number; put the links' differences into the channels")
    return float(noise_variances(snr))
