# SPDX-License-Identifier: GPL-3.0-or-later
"""What modulo-sum coding can reach, in bits per symbol. SNRs are in dB, and may be arrays."""

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import Floats, broadcast, check_type, checked_reals

__all__ = [
    "BITS",
    "compute_and_forward_rate",
    "gap_db",
    "qam_information",
    "shannon_limit",
    "sum_information",
]

#: Per symbol, from QPSK to 1024QAM.
BITS = (2, 4, 6, 8, 10)

#: In deviations of the noise. They reach far enough for a level that loses 1e-9 bits.
_NODES = np.linspace(-8, 8, 161)
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.sum(np.exp(-(_NODES**2) / 2))


def _checked_snr(snr: ArrayLike) -> Floats:
    return checked_reals("snr", snr, -50, 200, " dB")


def checked_bits(nb: int) -> int:
    check_type("nb", nb, int)
    if nb not in BITS:
        raise ValueError(f"nb must be 2, 4, 6, 8 or 10 for a lattice code, not {nb}")
    return nb


def shannon_limit(snr: ArrayLike) -> Floats:
    """log2(1 + SNR), which no flow can pass."""
    return np.asarray(np.log2(1 + 10 ** (_checked_snr(snr) / 10)))


def compute_and_forward_rate(snr: ArrayLike) -> Floats:
    """log2(1/2 + SNR), which the best lattices reach for the sum of two aligned sources."""
    return np.asarray(np.maximum(np.log2(0.5 + 10 ** (_checked_snr(snr) / 10)), 0))


def sum_information(nb: int, snr: ArrayLike) -> Floats:
    """What a relay learns of the sum modulo M, on each axis of two aligned sources' QAM."""
    return _information(nb, snr, summed=True)


def qam_information(nb: int, snr: ArrayLike) -> Floats:
    """What a receiver learns of one sender's QAM."""
    return _information(nb, snr, summed=False)


def gap_db(throughput: ArrayLike, snr: ArrayLike) -> Floats:
    """How much less SNR Shannon's limit needs for this throughput. It is infinite for none."""
    bits, given = broadcast(
        throughput=checked_reals("throughput", throughput, 0, 100, " bit"), snr=_checked_snr(snr)
    )
    with np.errstate(divide="ignore"):
        return np.asarray(given - 10 * np.log10(np.expm1(bits * np.log(2))))


def _information(nb: int, snr: ArrayLike, summed: bool) -> Floats:
    checked_bits(nb)
    snrs = _checked_snr(snr)
    distinct, places = np.unique(snrs, return_inverse=True)
    lost = np.array([equivocations(nb, each, summed).sum() for each in distinct])
    return np.asarray(np.maximum(nb - 2 * lost[places.reshape(snrs.shape)], 0))


def equivocations(nb: int, snr_db: float, summed: bool) -> Floats:
    """For each bit of an axis, from the lowest: what stays unknown of it, given those below."""
    modulus = 1 << nb // 2
    chances = np.full(modulus, 1 / modulus)
    if summed:
        chances = np.convolve(chances, chances)
    amplitudes = np.arange(len(chances))
    apart = amplitudes[:, None] - amplitudes
    step_in_deviations = np.sqrt(12 / (modulus**2 - 1) * 10 ** (snr_db / 10))
    # Indices are [amplitude sent, node, candidate]. The floor keeps exp off its slow path.
    exponents = -((step_in_deviations * apart[:, None] + _NODES[:, None]) ** 2) / 2
    likelihoods = np.exp(np.maximum(exponents, -200))
    agreeing = apart[..., None] % (1 << np.arange(nb // 2 + 1)) == 0
    densities = likelihoods @ (agreeing * chances[:, None])
    lost = np.log2(densities[..., :-1] / densities[..., 1:])
    return np.asarray(np.einsum("anl,a,n->l", lost, chances, _WEIGHTS))
