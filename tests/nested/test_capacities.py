# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.wnc.nested import SCHEMES, best_split, capacity

LAYERED = ["sc", "nc+sc", "frnc+sc"]
SNRS = np.random.default_rng(1).uniform(-15, 50, (300, 2))
WEAK, STRONG = np.sort(10 ** (SNRS / 10)).T


def test_equations_3_to_5():
    snrs = 10 * np.log10([255, 7])
    expected = {"frnc": 11, "df": 5.5, "nc": 6, "nc-scheduled": 8}
    assert {scheme: capacity(scheme, snrs) for scheme in expected} == pytest.approx(expected)
    limited = {"frnc": 7, "df": 3.5, "nc": 6, "nc-scheduled": 6}
    assert {name: capacity(name, snrs, max_rate=4) for name in limited} == pytest.approx(limited)


def test_equations_9_11_and_12():
    split = np.linspace(0, 1, 7)[:, None]
    weak = np.log2(1 + WEAK) - np.log2(1 + (1 - split) * WEAK)
    secondary = np.log2(1 + (1 - split) * STRONG)
    assert capacity("nc+sc", SNRS, split=split) == pytest.approx(2 * weak + secondary)
    assert capacity("sc", SNRS, split=split) == pytest.approx(weak + secondary)
    assert capacity("frnc+sc", SNRS, split=split) == pytest.approx(weak + np.log2(1 + STRONG))


def test_equation_10():
    cases = [STRONG < 2 * WEAK, (WEAK < 1) & (2 * WEAK / (1 - WEAK) <= STRONG)]
    expected = np.select(cases, [1, 0], 1 - (1 / WEAK - 2 / STRONG))
    assert all(case.any() for case in cases)
    assert best_split("nc+sc", SNRS) == pytest.approx(expected)


def test_equation_13():
    limit = 2**4 - 1
    cases = [limit >= STRONG, limit**2 + 2 * limit <= STRONG]
    between = limit / (limit + 1) * (STRONG + 1) / STRONG
    assert all(case.any() for case in cases)
    expected = np.select(cases, [1, 1 - limit / STRONG], between)
    assert best_split("frnc+sc", SNRS, max_rate=4) == pytest.approx(expected)


def test_without_a_limit_superposition_serves_one_link_and_adds_nothing_to_nesting():
    assert not best_split("sc", SNRS).any()
    assert (best_split("frnc+sc", SNRS) == 1).all()
    assert np.array_equal(capacity("frnc+sc", SNRS), capacity("frnc", SNRS))


@pytest.mark.parametrize("max_rate", [None, 1, 4.5, 6])
@pytest.mark.parametrize("scheme", LAYERED)
def test_a_search_finds_the_same_capacity(scheme, max_rate):
    rests = np.r_[0, np.geomspace(1e-8, 1, 2000)]
    searched = capacity(scheme, SNRS, split=1 - rests[:, None], max_rate=max_rate).max(axis=0)
    best = capacity(scheme, SNRS, max_rate=max_rate)
    assert (searched <= best + 1e-9).all()
    # Over one step of the grid, a rate moves by at most the log of the step, and two can fall.
    assert (best <= searched + 2 * np.log2(rests[-1] / rests[-2])).all()
    split = best_split(scheme, SNRS, max_rate=max_rate)
    assert capacity(scheme, SNRS, split=split, max_rate=max_rate) == pytest.approx(best)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_shapes_and_the_ends_of_the_range(scheme):
    ends = np.array([[[-100, -100], [-100, 100], [100, 100]]])
    assert (np.diff(capacity(scheme, ends)) >= 0).all()
    assert (capacity(scheme, ends) > 0).all()
    assert best_split(scheme, ends).shape == capacity(scheme, ends).shape == (1, 3)
    assert np.shape(capacity(scheme, [3, 9])) == ()
    assert capacity(scheme, np.zeros((0, 2))).shape == (0,)
