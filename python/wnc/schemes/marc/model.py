# SPDX-License-Identifier: GPL-3.0-or-later
"""Duyck and others' channel: three slots of BPSK in independent Rayleigh fading.

The relay hears both sources perfectly. Eb/N0 is each link's mean SNR over the code rate of 2/3.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import MAX_SEED, Floats, check_type, checked_count, checked_number, checked_reals
from .code import RootLdpcCode

__all__ = ["bpsk_information", "outage", "word_error_rate"]

_RATE = 2 / 3
#: In a slot this strong, one word in a million has a wrong bit.
_CLEAN_SNR = 18.0
_BATCH = 256


def bpsk_information(snr_db: ArrayLike) -> Floats:
    """Equation (17), in bits per symbol."""
    snr = 10 ** (checked_reals("snr_db", snr_db, -200, 200, " dB")[..., None] / 10)
    places, weights = np.polynomial.hermite_e.hermegauss(80)
    surprise = np.logaddexp(0, -4 * snr - np.sqrt(8 * snr) * places) @ weights / weights.sum()
    return np.asarray(np.clip(1 - surprise / np.log(2), 0, 1))


def outage(ebn0_db: float) -> float:
    """The chance of the event (16), by integration."""
    mean = _mean_snr(ebn0_db)
    # Past 14 dB a slot lacks less information than a double can hold.
    snrs_db = np.linspace(-45, 14, 600)
    lacking = 1 - bpsk_information(snrs_db)
    beyond = np.exp(-(10 ** (snrs_db / 10)) / mean)
    masses = -np.diff(beyond, prepend=1, append=0)
    middles = np.concatenate([[1], (lacking[1:] + lacking[:-1]) / 2, [0]])
    # It is an outage if the three slots together lack a bit or more. That covers each source's own.
    spare = 1 - middles[:, None] - middles
    third_fails = np.where(spare > 0, 1 - np.interp(spare, lacking[::-1], beyond[::-1]), 1)
    return float(masses @ third_fails @ masses)


def word_error_rate(code: RootLdpcCode, ebn0_db: float, words: int = 2000, seed: int = 0) -> float:
    """The chance that either source's information is wrong, from decoding so many words.

    Two strong slots hardly ever fail, so it draws weak ones more often, and weighs them back.
    """
    check_type("code", code, RootLdpcCode)
    mean, words = _mean_snr(ebn0_db), checked_count("words", words, 1, 10**8)
    rng = np.random.default_rng(checked_count("seed", seed, 0, MAX_SEED))
    weak = min(mean, _CLEAN_SNR / 5)
    total = 0.0
    for first in range(0, words, _BATCH):
        count = min(_BATCH, words - first)
        # One slot fades as it should, and the other two are weak.
        means = np.where(np.arange(3) == rng.integers(3, size=(count, 1)), mean, weak)
        snrs = means * rng.exponential(size=(count, 3))
        likelier = mean / weak * np.exp(snrs / mean - snrs / weak) + 1e-300
        weights = 1 / np.mean(likelier * np.roll(likelier, 1, axis=1), axis=1)
        bits = rng.integers(2, size=(count, code.info_bits), dtype=np.uint8)
        each = np.repeat(snrs, code.coded_bits // 3, axis=1)
        llrs = 4 * each * (2.0 * code.encode(bits) - 1) + np.sqrt(8 * each) * rng.normal(
            size=each.shape
        )
        total += float(weights @ np.any(code.decode(llrs) != bits, axis=1))
    return total / words


def _mean_snr(ebn0_db: float) -> float:
    return float(_RATE * 10 ** (checked_number("ebn0_db", ebn0_db, -10, 60) / 10))
