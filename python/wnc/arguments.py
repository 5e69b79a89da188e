# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of what callers pass. A wrong type is a TypeError, and a wrong value a ValueError."""

import inspect
import math
import reprlib
from collections.abc import Callable, Collection
from functools import wraps
from numbers import Complex, Integral, Real
from types import NoneType, UnionType
from typing import Any, TypeVar, cast, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bytes = NDArray[np.uint8]
Complexes = NDArray[np.complex128]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

MAX_SEED = 2**64 - 1

#: For an annotation, the types that fit it, NumPy's among them, and what a message calls it.
_SCALARS: dict[type, tuple[Any, str]] = {
    bool: (bool | np.bool_, "True or False"),
    int: (Integral, "a whole number"),
    float: (Real, "one real number"),
    complex: (Complex, "one number"),
    str: (str, "a string"),
    bytes: (bytes, "bytes"),
    NoneType: (NoneType, "None"),
}

_Callable = TypeVar("_Callable", bound=Callable[..., Any])


def check_type(name: str, value: object, *kinds: type) -> None:
    known = [_SCALARS.get(kind, (kind, f"a {kind.__name__}")) for kind in kinds]
    given = value[()] if isinstance(value, np.ndarray) and value.ndim == 0 else value
    if isinstance(given, bool):
        fits = bool in kinds
    else:
        # Companion's switches may be 0 and 1.
        is_switch = bool in kinds and isinstance(given, Integral) and given in (0, 1)
        fits = is_switch or isinstance(given, tuple(fitting for fitting, _ in known))
    if not fits:
        wanted = " or ".join(called for _, called in known)
        raise TypeError(f"{name} must be {wanted}, not {reprlib.repr(value)}")


def typed(function: _Callable) -> _Callable:
    """Checks the arguments that are annotated with classes. The function checks the others."""
    signature = inspect.signature(function)
    kinds = {
        name: options
        for name, parameter in signature.parameters.items()
        for hint in [parameter.annotation]
        for options in [get_args(hint) if isinstance(hint, UnionType) else (hint,)]
        if hint not in (Any, parameter.empty) and all(map(inspect.isclass, options))
    }

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name, value in (*zip(signature.parameters, arguments, strict=False), *keywords.items()):
            if name in kinds:
                check_type(name, value, *kinds[name])
        return function(*arguments, **keywords)

    return cast(_Callable, checked)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {reprlib.repr(value)}")


def checked_count(name: str, value: Any, low: int, high: int) -> int:
    check_type(name, value, int)
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {value}")
    return int(value)


def checked_number(name: str, value: Any, low: float, high: float) -> float:
    check_type(name, value, float)
    if not low <= value <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {value}")
    return float(value)


def numbers(name: str, given: ArrayLike, *, real: bool = False) -> NDArray[Any]:
    """As an array, without the conversions that would read text or None as a number."""
    try:
        values = np.asarray(given)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if values.dtype.kind not in ("biuf" if real else "biufc"):
        raise TypeError(f"{name} must be {'real ' * real}numbers, not {reprlib.repr(given)}")
    return values


def checked_reals(name: str, given: ArrayLike, low: float, high: float, unit: str = "") -> Floats:
    values = numbers(name, given, real=True).astype(float, copy=False)
    if not (inside := (low <= values) & (values <= high)).all():
        outside = values[~inside][0]
        raise ValueError(f"{name} must be from {low:g} to {high:g}{unit}, not {outside:g}")
    return values


def checked_complexes(name: str, given: ArrayLike, limit: float = math.inf) -> Complexes:
    """Finite, and no larger than `limit`."""
    values = numbers(name, given).astype(complex, copy=False)
    if not (inside := np.isfinite(values) & (np.abs(values) <= limit)).all():
        wanted = f"at most {limit:g} in size" if math.isfinite(limit) else "finite"
        raise ValueError(f"{name} must be {wanted}, not {values[~inside][0]}")
    return values


def check_last_axis(name: str, values: NDArray[Any], length: int) -> None:
    if values.shape[-1:] != (length,):
        raise ValueError(
            f"{name} must have {length} along the last axis, not the shape {values.shape}"
        )


def broadcast(**arrays: NDArray[Any]) -> list[NDArray[Any]]:
    try:
        return list(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"these shapes do not go together: {shapes}") from None
