# SPDX-License-Identifier: GPL-3.0-or-later
"""The types and limits of what callers pass."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Complexes = NDArray[np.complex128]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

SCHEMES = ("df", "nc", "nc-scheduled", "sc", "nc+sc", "frnc", "frnc+sc")
#: The bits per symbol that can be nested.
LEVELS = (1, 2, 4, 6, 8)
SNR_RANGE = (-100, 100)
MAX_FLOWS = 64
#: Of one call, which holds a few dozen arrays of that size.
MAX_SNRS = 1 << 22


def split_scheme(scheme: str) -> tuple[str, bool]:
    """The scheme of the base layer, and whether a secondary layer lies on it."""
    if not isinstance(scheme, str) or scheme not in SCHEMES:
        raise ValueError(f"scheme must be one of {', '.join(SCHEMES)}, not {scheme!r}")
    return scheme.removesuffix("+sc"), scheme == "sc" or scheme.endswith("+sc")


def checked_level(name: str, bits: object) -> int:
    if isinstance(bits, bool) or not isinstance(bits, Integral) or int(bits) not in LEVELS:
        raise ValueError(f"{name} must be 1, 2, 4, 6 or 8, not {bits!r}")
    return int(bits)


def checked_reals(name: str, given: ArrayLike, low: float, high: float) -> Floats:
    values = _numbers(name, given, "iuf", "real").astype(float)
    if not (inside := (low <= values) & (values <= high)).all():
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {values[~inside][0]:g}")
    return values


def checked_real(name: str, given: float, low: float, high: float) -> float:
    value = checked_reals(name, given, low, high)
    if value.ndim:
        raise ValueError(f"{name} must be one number, not an array of shape {value.shape}")
    return float(value)


def checked_snrs(snrs: ArrayLike, most_flows: int) -> Floats:
    """One SNR for each flow along the last axis."""
    given = _numbers("snrs", snrs, "iuf", "real")
    if given.ndim == 0 or not 2 <= given.shape[-1] <= most_flows:
        flows = "2" if most_flows == 2 else f"2 to {most_flows}"
        raise ValueError(f"snrs must have {flows} flows on its last axis, not shape {given.shape}")
    if given.size > MAX_SNRS:
        raise ValueError(f"one call takes at most {MAX_SNRS} SNRs, not {given.size}")
    return checked_reals("snrs", given, *SNR_RANGE)


def checked_complexes(name: str, given: ArrayLike) -> Complexes:
    values = _numbers(name, given, "iufc", "complex").astype(complex)
    if not np.isfinite(values).all():
        raise ValueError(f"{name} must be finite")
    return values


def fitted(name: str, values: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    try:
        return np.broadcast_to(values, shape)
    except ValueError:
        raise ValueError(f"{name} has shape {values.shape}, which does not fit {shape}") from None


def _numbers(name: str, given: ArrayLike, kinds: str, called: str) -> NDArray[Any]:
    try:
        values = np.asarray(given)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if values.dtype.kind not in kinds:
        raise TypeError(f"{name} must be {called} numbers, not {values.dtype.name}")
    return values
