# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc import linear
from gnuradio.wnc.linear import MAPS, ONLY_A, XOR, simulate_relay

from support.theory import count_range, symbol_error_rates

CODES = [
    pytest.param(linear.ConvolutionalCode(126), id="convolutional"),
    pytest.param(wnc.TurboCode(128, rate=0.5), id="turbo"),
]


def test_aligned_xor_has_the_exact_error_rates():
    words, carriers = 50_000, 4
    exact = symbol_error_rates(2, 0, 8, 8, 8)[0]
    errors = simulate_relay(np.ones(carriers), 1, 8, words, maps=[XOR])
    for rate, trials, chance in [
        (errors.symbol, words * carriers, exact),
        (errors.bit, 2 * words * carriers, 1 - np.sqrt(1 - exact)),
        (errors.word, words, 1 - (1 - exact) ** carriers),
    ]:
        low, high = count_range(trials, chance)
        assert low <= rate.item() * trials <= high


def test_one_sender_in_fading_has_the_textbooks_error_rate():
    h_a = linear.rayleigh_channels((4000, 64), taps=9)
    rates = simulate_relay(h_a, 0, 10, 2, maps=[ONLY_A]).bit
    assert rates.shape == (4000, 1)
    assert abs(rates.mean() - (1 - np.sqrt(5 / 6)) / 2) < 4 * rates.std() / np.sqrt(rates.size)


def test_carriers_are_correlated_as_their_taps_imply():
    gains = linear.rayleigh_channels((20_000, 16), taps=4)
    measured = np.mean(gains * gains[:, :1].conj(), 0)
    implied = np.exp(-2j * np.pi * np.outer(np.arange(16), np.arange(4)) / 16).mean(1)
    # Each product has a variance of 1.
    assert abs(measured - implied).max() < 4 / np.sqrt(len(gains))


@pytest.mark.parametrize("code", CODES)
def test_each_map_gives_a_codeword_at_its_singular_ratio(code):
    h_b = np.repeat([1, 1j, 0.5 + 0.5j], 4)
    failed = [simulate_relay(1, h_b, 25, 5, maps=[each], band=4, code=code).word for each in MAPS]
    assert not np.diag(failed).any()
    assert failed[0][1] == failed[1][0] == failed[2][0] == 1
    assert not simulate_relay(1, h_b, 25, 5, band=4, code=code).word.any()


@pytest.mark.parametrize("code", CODES)
def test_one_encoder_rides_out_a_notch_that_kills_a_sub_band(code):
    gains = np.where(np.arange(64) < 8, 0, 1)
    assert simulate_relay(gains, gains, 15, 10, code=code).word.tolist() == [0]
    assert simulate_relay(gains, gains, 15, 10, code=code, band=8).word.tolist() == [1] + [0] * 7


def test_the_seed_fixes_the_run():
    first, again, other = (simulate_relay(np.ones((9, 1)), 1, 5, 999, seed=n) for n in (4, 4, 5))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
