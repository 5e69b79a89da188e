# SPDX-License-Identifier: GPL-3.0-or-later
"""The lattice code from NumPy."""

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc import lattice
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from support.flow import noise
from support.theory import count_range


def words(code, count, seed=1):
    return np.random.default_rng(seed).integers(0, 2, (count, code.info_bits), np.uint8)


def residues(symbols, nb):
    """Of both axes in turn. They must be whole numbers."""
    modulus = 1 << nb // 2
    steps = symbols.view(np.float32) * np.sqrt((modulus**2 - 1) / 6) + (modulus - 1) / 2
    assert steps == pytest.approx(np.round(steps), abs=1e-4)
    return np.round(steps).astype(int)


def lost_sums(code, snr_db, count=60, h_a=1.0, h_b=1.0, told=None):
    a, b, variance = words(code, count), words(code, count, 2), 10 ** (-snr_db / 10)
    y = h_a * code.encode(a) + h_b * code.encode(b)
    y = y + noise(np.random.default_rng(3), y.shape, variance)
    bits, passed = code.decode(y, variance, *(told or (h_a, h_b)))
    assert np.array_equal(passed, (bits == code.add(a, b)).all(axis=1))
    return count - int(passed.sum())


def shannon_db(code):
    return 10 * np.log10(2 ** (code.info_bits / code.length) - 1)


shapes = st.tuples(
    st.integers(40, 700), st.sampled_from(lattice.BITS), st.floats(0.02, 0.8), st.integers(0, 30)
)


@given(shapes)
def test_the_sum_of_two_codewords_is_that_of_the_sum(shape):
    length, nb, rate, spread_db = shape
    code = wnc.LatticeCode(length, nb, rate, spread_db=spread_db)
    a, b = words(code, 2)
    total = code.add(a, b)
    of_a, of_b, of_sum = (residues(code.encode(each), nb) for each in (a, b, total))
    assert np.array_equal((of_a + of_b) % (1 << nb // 2), of_sum)
    assert np.array_equal(code.subtract(total, b), a)
    bits, passed = code.decode(code.encode(a) + code.encode(b), 1e-6, 1, 1)
    assert (bits.tolist(), passed) == (total.tolist(), True)
    assert code.info_bits == pytest.approx(length * nb * rate, abs=0.5)
    assert code.level_rates == sorted(code.level_rates)


@pytest.mark.parametrize("nb", lattice.BITS)
def test_every_amplitude_is_as_likely(nb):
    code = wnc.LatticeCode(500, nb, 0.85)
    counts = np.bincount(residues(code.encode(words(code, 40)), nb).ravel())
    low, high = count_range(40_000, 1 / (1 << nb // 2))
    assert len(counts) == 1 << nb // 2
    assert low <= counts.min() <= counts.max() <= high


@pytest.mark.parametrize(
    ("nb", "rate"), [(2, 0.6), (4, 0.66), (6, 0.75), (8, 0.72), (10, 0.78), (10, 0.45)]
)
def test_a_sum_decodes_within_3_db_of_shannon_and_never_past_its_information(nb, rate):
    code = wnc.LatticeCode(3072, nb, rate)
    assert lost_sums(code, shannon_db(code) + 3) == 0
    too_low = shannon_db(code) + 1.3
    assert lattice.sum_information(nb, too_low) < nb * rate
    assert lost_sums(code, too_low, 20) == 20


def test_each_instruction_set_decodes_the_same(simd_target):
    code = wnc.LatticeCode(301, 4, 0.5)
    sent = words(code, 100)
    bits = residues(code.encode(sent), 4)[..., None] >> np.array([1, 0]) & 1
    heard = 2 * bits.reshape(100, -1) - 1 + np.random.default_rng(1).normal(0, 0.8, (100, 1204))
    found, passed = code.decode_llrs(2 * heard / 0.64)
    assert np.array_equal(passed, (found == sent).all(axis=1))
    wnc._native.set_simd_target(wnc._native.simd_targets()[0])
    assert np.array_equal(code.decode_llrs(2 * heard / 0.64)[0], found)


def test_each_instruction_set_has_the_threshold(simd_target):
    code = wnc.LatticeCode(1501, 6, 0.7)
    assert lost_sums(code, shannon_db(code) + 3.3, 20) == 0
    assert lost_sums(code, shannon_db(code) + 1.3, 5) == 5


def test_the_checks_alone_correct_what_hard_decisions_lose():
    code, snr_db = wnc.LatticeCode(500, 2, 1 - 8 / 500), 10.3
    sent, variance = words(code, 400), 10 ** (-snr_db / 10)
    y = code.encode(sent) + noise(np.random.default_rng(1), (400, 500), variance)
    hard_losses = count_range(400, 1 - ndtr(variance**-0.5) ** 1000)
    assert np.count_nonzero(~code.decode(y, variance)[1]) < hard_losses[0] / 2


def test_noise_passes_the_checks_no_more_often_than_chance():
    code = wnc.LatticeCode(24, 2, 0.6)
    passed = code.decode(noise(np.random.default_rng(1), (100_000, 24)), 1)[1]
    # Each of the list's 8 words has one chance in 65,536.
    assert passed.sum() <= count_range(800_000, 2.0**-16)[1]


def test_a_spread_suits_the_code_to_a_channel_with_a_notch():
    gains = np.sqrt(1 + 39 * np.linspace(0, 1, 48) ** 2)
    h = np.resize(gains / np.sqrt(np.mean(gains**2)), 3072)
    flat, suited = (wnc.LatticeCode(3072, 6, 0.67, spread_db=each) for each in (0, 16))
    snr_db = shannon_db(flat) + 6
    assert lost_sums(suited, snr_db, 20, h, h) == 0
    assert lost_sums(flat, snr_db, 20, h, h) > 15


def test_it_gains_by_knowing_that_the_channels_differ():
    code, h_b = wnc.LatticeCode(3072, 8, 0.7), 1.1 * np.exp(0.05j)
    assert lost_sums(code, 40, 10, h_b=h_b) == 0
    assert lost_sums(code, 40, 10, h_b=h_b, told=(1, 1)) == 10


def test_symbols_that_are_not_finite_are_erasures():
    code = wnc.LatticeCode(1000, 4, 0.5, spread_db=30)
    sent = words(code, 1)[0]
    y = code.encode(sent)
    y[::100], y[1::100] = np.nan, np.inf
    bits, passed = code.decode(y, 0.01)
    assert passed
    assert np.array_equal(bits, sent)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((100, 5, 0.5), "nb must be 2, 4, 6, 8 or 10"),
        ((100, 4, 0.95), "rate must be from 0.0025 to 0.92"),
        ((8, 4, 0.1), "length must be from 16"),
        ((200_000, 4, 0.5), "to 131072"),
    ],
)
def test_a_code_that_cannot_be_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        wnc.LatticeCode(*arguments)
