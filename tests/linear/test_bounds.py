# SPDX-License-Identifier: GPL-3.0-or-later
from itertools import product

import numpy as np
import pytest
from gnuradio.wnc import linear
from gnuradio.wnc.linear import ANTI_PI_4, MAPS, ONLY_A, REVERSED_XOR, XOR
from scipy.optimize import brentq
from scipy.stats import norm

from support.theory import count_range

TARGET = 1e-4
TURNED = 0.25 * np.exp(1j * np.pi / 32)
LINKS = [
    (XOR, 1, 1),
    (XOR, 1 + TURNED, 1 - TURNED),
    (XOR, 1, np.exp(0.25j * np.pi)),
    (REVERSED_XOR, 1, 1j),
    (ANTI_PI_4, 1, 0.5 + 0.5j),
]


def snr_for_target(bound, link):
    return brentq(lambda snr: bound(*link, snr) - TARGET, 0, 30, xtol=1e-3)


@pytest.mark.parametrize("linear_map", [*MAPS, ONLY_A], ids=lambda each: each.name)
def test_the_symbol_bound_is_the_sum_over_wrong_pairs(linear_map):
    h_a, h_b = linear.rayleigh_channels((2, 50), seed=1)
    qpsk = np.array([-1 - 1j, -1 + 1j, 1 - 1j, 1 + 1j]) / np.sqrt(2)
    deviation = np.sqrt(10**-1.4 / 2)
    total = sum(
        norm.sf(abs(h_a * (qpsk[a] - qpsk[c]) + h_b * (qpsk[b] - qpsk[d])) / 2 / deviation)
        for a, b, c, d in product(range(4), repeat=4)
        if linear_map.labels[a, b] != linear_map.labels[c, d]
    )
    bound = linear.symbol_error_bound(linear_map, h_a, h_b, 14)
    assert bound == pytest.approx(np.minimum(total / 16, 1), rel=1e-9)


def test_with_one_sender_the_bit_bound_is_the_textbooks():
    snrs, distances = np.array([3, 6, 10, 16]), np.arange(5, 200)[:, None]
    tails = norm.sf(np.sqrt(distances * 10 ** (snrs / 10)))
    textbook = np.sum((distances - 4) * 2.0 ** (distances - 5) * tails, 0)
    assert linear.bit_error_bound(ONLY_A, 1j, 0, snrs) == pytest.approx(textbook, rel=1e-5, abs=0)


def test_the_bit_bound_promises_nothing_where_a_map_is_ambiguous():
    assert linear.bit_error_bound(XOR, [1, 0], [1j, 0], 60).tolist() == [0.5, 0.5]


@pytest.mark.parametrize("link", LINKS)
def test_the_symbol_bound_is_above_the_simulation_and_within_a_db(link):
    linear_map, *channels = link
    snr, symbols = snr_for_target(linear.symbol_error_bound, link), 8_000_000
    at, below = (
        linear.simulate_relay(*channels, level, symbols, maps=[linear_map]).symbol.item() * symbols
        for level in (snr, snr - 1)
    )
    assert at <= count_range(symbols, TARGET)[1] < below


@pytest.mark.parametrize("link", LINKS)
def test_the_bit_bound_is_above_the_simulation_and_within_a_db(link):
    linear_map, *channels = link
    snr, code = snr_for_target(linear.bit_error_bound, link), linear.ConvolutionalCode(1000)

    def interval(level, words):
        """Errors come in bursts, so it is four standard errors of the words' own scatter."""
        h_a, h_b = (np.full((words, 1), gain) for gain in channels)
        rates = linear.simulate_relay(h_a, h_b, level, 1, maps=[linear_map], code=code).bit
        return rates.mean() + np.array([-4, 4]) * rates.std(ddof=1) / np.sqrt(words)

    assert interval(snr, 1000)[0] < TARGET < interval(snr - 1, 300)[0]
