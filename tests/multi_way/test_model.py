# SPDX-License-Identifier: GPL-3.0-or-later
"""The multi-way relay's beams, against closed forms, simulated symbols and a dual bound."""

import numpy as np
import pytest
from gnuradio.wnc import multi_way
from gnuradio.wnc.schemes.multi_way.fair_beam import fair_beam
from scipy import optimize

from support.flow import noise


def rate(channels, method, cancel=True):
    return multi_way.sum_rate(channels, multi_way.design(channels, method), cancel)


@pytest.mark.parametrize(
    ("method", "expected"), [("zf", 9.3802), ("mmse", 9.3802), ("msnr", 9.3802), ("mf", 7.4898)]
)
def test_orthogonal_channels(method, expected):
    assert rate(10 * np.eye(3), method) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("snr_db", "method", "cancel", "mean", "draws"),
    [
        *((20, "zf", cancel, 7.49, 600) for cancel in (True, False)),
        (20, "mmse", True, 7.79, 600),
        (20, "mmse", False, 7.63, 600),
        (20, "msnr", True, 4.18, 600),
        (20, "msnr", False, 1.93, 600),
        (20, "mf", True, 8.05, 600),
        (20, "sdr", True, 10.4, 40),
        (10, "mf", True, 2.98, 600),
        (10, "mmse", True, 3.11, 600),
    ],
)
def test_the_mean_rates_in_rayleigh_fading(snr_db, method, cancel, mean, draws):
    found = [rate(multi_way.draw_channels(snr_db, seed=n), method, cancel) for n in range(draws)]
    assert np.mean(found) == pytest.approx(mean, abs=4 * np.std(found) / draws**0.5)


@pytest.mark.parametrize("method", multi_way.METHODS)
@pytest.mark.parametrize(("nodes", "antennas"), [(2, 2), (3, 3), (4, 5)])
def test_simulated_symbols_have_the_power_and_the_rates(method, nodes, antennas):
    count, rng = 20_000, np.random.default_rng(0)
    h = multi_way.draw_channels(15, nodes, antennas, seed=1)
    beams, x = multi_way.design(h, method), noise(rng, (nodes, count))
    heard, worst = h @ x + noise(rng, (antennas, count)), np.full(nodes, np.inf)
    for step, matrix in enumerate(beams.matrices, 1):
        sent = matrix @ heard
        assert np.sum(np.abs(sent) ** 2) / count == pytest.approx(1, abs=4.5 / count**0.5)
        for node, y in enumerate(h.T @ sent + noise(rng, (nodes, count))):
            if beams.hub is None:
                *known, wanted = (node + np.arange(step + 1)) % nodes
            else:
                wanted = 0 if node == step else step
                known = list({node, 0} - {wanted})
            taken = x[[wanted, *known]].T
            gains, (left,), *_ = np.linalg.lstsq(taken, y, rcond=None)
            worst[wanted] = min(worst[wanted], np.log2(1 + abs(gains[0]) ** 2 * count / left))
    assert multi_way.rates(h, beams) == pytest.approx(worst, abs=10 / count**0.5)


@pytest.mark.parametrize("seed", range(10))
def test_the_fair_beam_for_three_meets_the_dual_bound(seed):
    """No beam gives every user more than the largest eigenvalue of a mean of their matrices."""
    users = multi_way.draw_channels(0, seed=seed).T

    def bound(roots):
        return np.linalg.eigvalsh(users.conj().T * (roots**2 / (roots @ roots)) @ users)[-1]

    least = optimize.minimize(bound, np.ones(3), method="Nelder-Mead", tol=1e-9).fun
    beam = fair_beam(users)
    assert np.linalg.norm(beam) == pytest.approx(1)
    assert np.abs(users @ beam).min() ** 2 == pytest.approx(least, rel=1e-4)


def test_searching_gains():
    h = multi_way.draw_channels(20, seed=2)
    each = [multi_way.sum_rate(h, multi_way.design(h, "mf", hub)) for hub in (0, 1, 2, None)]
    assert min(each) < each[-1] == max(each)
    mmse = multi_way.design(h)
    assert multi_way.sum_rate(h, multi_way.optimise(h, mmse)) > multi_way.sum_rate(h, mmse) + 0.1
    assert multi_way.sum_rate(h, mmse, symmetric=True) == 2 * multi_way.rates(h, mmse).min()


@pytest.mark.parametrize("method", multi_way.METHODS)
def test_a_node_that_nobody_hears_gets_no_rate(method):
    h = multi_way.draw_channels(20) * [1, 1, 0]
    assert multi_way.sum_rate(h, multi_way.design(h, method)) == 0
