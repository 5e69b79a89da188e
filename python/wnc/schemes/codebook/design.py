# SPDX-License-Identifier: GPL-3.0-or-later
"""Uricar and Sykora's design tools. A codebook has a row of complex numbers for each codeword."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._native import qam_alphabet
from ...arguments import Complexes, Floats, check_choice, checked_complexes, checked_count

__all__ = [
    "EXAMPLES",
    "Codebooks",
    "Criteria",
    "alphabet",
    "binary_codebooks",
    "criteria",
    "decide_xor",
    "example",
    "minimum_distance",
    "orthogonal_codebooks",
    "plain_codebooks",
]

_MOST_WORDS = 64
_LIMIT = 1e6
#: What the criteria allow, for codewords of unit size.
_ROUNDING = 1e-9
#: The paper's Tables 2 and 3: A's two codewords, and B's first. B's second is its negative.
_TABLES = {
    "I": ((-1, 1), (1, -1), (1, 1)),
    "II": ((0, 1), (0, -1), (1, 0)),
    "III": ((-1 + 1j, 1 - 1j), (1 - 1j, -1 + 1j), (1 + 1j, 1 + 1j)),
    "IV": ((2, 1), (1, 2), (1, 1)),
    "V": ((1, 2), (1, 1), (1, 0)),
    "VI": ((1, 1j), (1j, 1), (1 + 1j, 1 + 1j)),
    "VII": ((2, 1 + 1j), (1 + 1j, 2), (1 + 1j, 1 + 1j)),
    "VIII": ((2 + 1j, 1), (1 + 2j, 2 - 1j), (1 + 1j, 1 + 1j)),
}
EXAMPLES = tuple(_TABLES)


class Codebooks(NamedTuple):
    a: Complexes
    b: Complexes

    def normalised(self) -> "Codebooks":
        """Each with a mean energy of 1 per codeword."""
        a, b = (each / np.sqrt(np.mean(np.sum(np.abs(each) ** 2, axis=1))) for each in self)
        return Codebooks(a, b)


class Criteria(NamedTuple):
    """With all three, the decision regions keep their shape. The last alone keeps the XOR sure."""

    #: Equation (21), of B's codewords.
    equal_norms: bool
    #: (22), of B's too.
    real_products: bool
    #: (23) and (32): the differences of A's codewords are orthogonal to B's.
    orthogonal: bool


def example(name: str) -> Codebooks:
    """The paper's binary codebooks "I" to "VIII"."""
    check_choice("name", name, _TABLES)
    *a, b = np.array(_TABLES[name], complex)
    return Codebooks(np.array(a), np.array([b, -b]))


def alphabet(size: int) -> Complexes:
    """Gray QAM of 2 to 64 points, but PSK for 8."""
    bits = checked_count("size", size, 2, _MOST_WORDS).bit_length() - 1
    if size != 1 << bits:
        raise ValueError(f"size must be a power of two, not {size}")
    if size != 8:
        return np.array(qam_alphabet(bits), complex)
    places = np.arange(size)
    return np.asarray(np.exp(2j * np.pi * np.argsort(places ^ places >> 1) / size))


def binary_codebooks(first_a: ArrayLike, first_b: ArrayLike, step: complex = 1 + 0j) -> Codebooks:
    """Algorithm 1, from the first codewords. A's second is `step` away, at right angles to B."""
    a, b = _vector("first_a", first_a), _vector("first_b", first_b)
    length = checked_complexes("step", step, _LIMIT)
    if length.ndim:
        raise ValueError("step must be one number")
    if not length or not b.any():
        raise ValueError("step and first_b must not be zero")
    second = a - length * _perpendicular(b)
    return Codebooks(np.array([a, second]), np.array([b, -b]))


def orthogonal_codebooks(
    points: ArrayLike, direction: ArrayLike = (1, 1), mean: ArrayLike = (0, 0)
) -> Codebooks:
    """Algorithm 2. B has the `points` along `direction`, and A across it, about its `mean`."""
    along, scalars = _vector("direction", direction), plain_codebooks(points).a
    if not along.any():
        raise ValueError("direction must not be zero")
    along = along / np.linalg.norm(along)
    return Codebooks(_vector("mean", mean) - scalars * _perpendicular(along), scalars * along)


def plain_codebooks(points: ArrayLike) -> Codebooks:
    """Both terminals send these points, one to a symbol."""
    column = checked_complexes("points", points, _LIMIT).reshape(-1, 1)
    return _checked((column, column))


def criteria(codebooks: Codebooks) -> Criteria:
    a, b = _checked(codebooks)
    products = b @ b.conj().T
    crossed = (a - a[0]) @ b.conj().T
    errors = np.ptp(products.diagonal().real), np.abs(products.imag).max(), np.abs(crossed).max()
    return Criteria(
        *(bool(each <= _ROUNDING * max(1, np.abs([a, b]).max()) ** 2) for each in errors)
    )


def minimum_distance(codebooks: Codebooks, alpha: ArrayLike) -> Floats:
    """The least squared distance between sums a + alpha b whose indices' XORs differ: (31)."""
    a, b = _checked(codebooks)
    ratios = checked_complexes("alpha", alpha, _LIMIT)
    least = np.full(ratios.shape, np.inf)
    indices = np.arange(len(a))
    steps_a, steps_b = (
        [np.unique((each - each[indices ^ flip]).round(12), axis=0) for flip in indices]
        for each in (a, b)
    )
    for flip, own in enumerate(steps_a):
        others = np.concatenate(steps_b[:flip] + steps_b[flip + 1 :])
        crossed = (own.conj() @ others.T).ravel()
        norms = np.meshgrid(*(np.sum(np.abs(each) ** 2, axis=1) for each in (others, own)))
        terms = np.column_stack([norms[1].ravel(), norms[0].ravel(), crossed.real, crossed.imag])
        for of_a, of_b, real, imaginary in np.unique(terms.round(12), axis=0):
            cross = 2 * (ratios.real * real - ratios.imag * imaginary)
            np.minimum(least, of_a + np.abs(ratios) ** 2 * of_b + cross, out=least)
    return np.asarray(np.maximum(least, 0))


def decide_xor(codebooks: Codebooks, heard: ArrayLike, alpha: complex) -> NDArray[np.int64]:
    """The XOR of the indices of the nearest sum a + alpha b, for each row of `heard`."""
    a, b = _checked(codebooks)
    rows = checked_complexes("heard", heard, _LIMIT)
    if rows.shape[-1:] != a.shape[1:]:
        raise ValueError(f"heard must have {a.shape[1]} along the last axis, as a codeword has")
    sums = (a[:, None] + complex(checked_complexes("alpha", alpha, _LIMIT)) * b).reshape(
        -1, a.shape[1]
    )
    nearest = np.argmin(
        np.sum(np.abs(sums) ** 2, axis=1) - 2 * (rows @ sums.conj().T).real, axis=-1
    )
    return np.asarray(nearest // len(b) ^ nearest % len(b))


def _perpendicular(vector: Complexes) -> Complexes:
    return np.array([vector[1], -vector[0]]).conj()


def _vector(name: str, given: ArrayLike) -> Complexes:
    vector = checked_complexes(name, given, _LIMIT)
    if vector.shape != (2,):
        raise ValueError(f"{name} must be two numbers")
    return vector


def _checked(codebooks: tuple[ArrayLike, ArrayLike]) -> Codebooks:
    if not isinstance(codebooks, tuple | list) or len(codebooks) != 2:
        raise TypeError("codebooks must be a pair: A's and B's")
    a, b = (checked_complexes("codebooks", each, _LIMIT) for each in codebooks)
    if a.ndim != 2 or a.shape != b.shape or not a.size or len(a) not in (2, 4, 8, 16, 32, 64):
        raise ValueError(
            f"codebooks need one shape, with 2, 4, ... or {_MOST_WORDS} rows of points"
        )
    return Codebooks(a, b)
