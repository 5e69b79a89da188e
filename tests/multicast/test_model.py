# SPDX-License-Identifier: GPL-3.0-or-later
"""The power allocation, against its equations worked by hand and against simulated symbols."""

import numpy as np
import pytest
from gnuradio.wnc import multicast

from support.flow import noise

UNIT = multicast.Gains(*np.ones((3, 2, 1)))
TENS = np.full((3, 1), 10)


def test_the_paper_s_rate_leaves_the_cancelled_source_out():
    assert multicast.sum_rate(UNIT, TENS, "paper") == pytest.approx(11.972, abs=1e-3)
    assert multicast.sum_rate(UNIT, TENS) == pytest.approx(11.077, abs=1e-3)


def test_the_true_rate_is_that_of_simulated_symbols():
    count = 200_000
    a, b, at_relay, at_destination = noise(np.random.default_rng(0), (4, count))
    heard = 10**0.5 * (a + b) + at_relay
    gain = np.sqrt(10 / np.mean(np.abs(heard) ** 2))
    left = gain * heard + at_destination - gain * 10**0.5 * b
    snr = 10 * gain**2 / np.mean(np.abs(left - gain * 10**0.5 * a) ** 2)
    expected = 2 * np.log2(11 * (1 + snr))
    assert multicast.sum_rate(UNIT, TENS) == pytest.approx(expected, abs=12 / count**0.5)


def test_the_methods_keep_the_budget_and_reach_the_mean_rates():
    draws = 60
    expected = {"equal-relays": 10.45, "bound": 11.0, "iterative": 11.01, "joint": 11.01}
    rates = {method: [] for method in expected}
    for gains in (multicast.draw_gains(4, seed) for seed in range(draws)):
        for method, found in rates.items():
            powers = multicast.allocate(gains, 100, 100, method)
            assert powers.sum() == pytest.approx(200)
            found.append(multicast.sum_rate(gains, powers))
    for method, mean in expected.items():
        spread = np.std(rates[method]) / draws**0.5
        assert np.mean(rates[method]) == pytest.approx(mean, abs=4 * spread)
    gained = np.subtract(rates["iterative"], rates["equal-relays"])
    assert gained.mean() == pytest.approx(0.56, abs=4 * gained.std() / draws**0.5)


@pytest.mark.parametrize("formula", ["true", "paper"])
def test_no_random_powers_beat_algorithm_1(formula):
    gains = multicast.draw_gains(1, 3)
    best = multicast.sum_rate(gains, multicast.allocate(gains, 30, 5, formula=formula), formula)
    tried = 35 * np.random.default_rng(0).dirichlet(np.ones(3), 500)[..., None]
    nearest = max(multicast.sum_rate(gains, powers, formula) for powers in tried)
    assert best - 0.05 < nearest <= best + 1e-3
