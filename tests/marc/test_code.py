# SPDX-License-Identifier: GPL-3.0-or-later
"""The full-diversity code, and the outage that it is measured against."""

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc import marc

from support.theory import count_range

FAMILIES = ["staircase", "regular", "irregular"]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("erased", "iterations"), [(0, 3), (1, 3), (2, 1)])
def test_any_slot_may_be_erased(family, erased, iterations):
    code = wnc.RootLdpcCode(1000, 1500, family)
    bits = np.random.default_rng(0).integers(2, size=(20, 1000))
    llrs = 40.0 * code.encode(bits) - 20
    llrs[:, 500 * erased : 500 * (erased + 1)] = 0
    assert np.array_equal(code.decode(llrs, iterations), bits)


@pytest.mark.parametrize("family", FAMILIES)
def test_each_source_s_slot_has_only_its_own_information(family):
    code = wnc.RootLdpcCode(200, 300, family)
    bits = np.random.default_rng(0).integers(2, size=200)
    first, second = (code.encode(bits * (np.arange(200) // 100 == half)) for half in (0, 1))
    assert np.array_equal(first ^ second, code.encode(bits))
    assert (first[100:200].any(), second[:100].any()) == (False, False)


def test_the_outage():
    found = [marc.outage(ebn0_db) for ebn0_db in (10, 15, 20)]
    assert found == pytest.approx([0.053, 0.0062, 0.00064], rel=0.02)
    draws = 40_000
    snrs = 10 * 2 / 3 * np.random.default_rng(0).exponential(size=(3, draws))
    a, b, relay = marc.bpsk_information(10 * np.log10(snrs))
    low, high = count_range(draws, found[0])
    assert low <= np.sum((a + b + relay < 2) | (a + relay < 1) | (b + relay < 1)) <= high


@pytest.mark.parametrize("family", ["staircase", "regular"])
def test_the_word_error_rate_has_diversity_2_near_the_outage(family):
    code = wnc.RootLdpcCode(1000, 1500, family)
    # Some 400 words fail in each, which puts a rate within 20%.
    near, far = (marc.word_error_rate(code, ebn0_db, 1500) for ebn0_db in (15, 35))
    assert marc.outage(15) < near < marc.outage(13)
    assert np.log10(near / far) / 2 == pytest.approx(2, abs=0.1)
