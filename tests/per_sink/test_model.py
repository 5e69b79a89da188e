# SPDX-License-Identifier: GPL-3.0-or-later
"""The sum rates: closed forms against simulated fading."""

import numpy as np
import pytest
from gnuradio.wnc import per_sink
from scipy import stats

from support.theory import count_range

DRAWS = 100_000


def sums(snr_db, table=None):
    return [each.sum(axis=1) for each in per_sink.sum_rates([snr_db] * 5, table, DRAWS)]


def near(drawn, digits):
    return pytest.approx(drawn.mean(), abs=4 * drawn.std() / DRAWS**0.5 + digits)


def test_the_means():
    own, common = sums(10)
    assert per_sink.adaptive_mean(10) == pytest.approx(14.533, abs=1e-3)
    assert per_sink.common_mean(10) == pytest.approx(10.22, abs=0.01)
    assert [per_sink.adaptive_mean(10), per_sink.common_mean(10)] == [near(own, 0), near(common, 0)]


def test_the_means_with_table_1():
    assert [near(each, 0.02) for each in sums(20, per_sink.TABLE_1)] == [20.17, 17.30]


@pytest.mark.parametrize(("snr_db", "rate"), [(10, 10), (10, 14), (-10, 0.5), (25, 33)])
def test_the_distributions(snr_db, rate):
    for drawn, cdf in zip(sums(snr_db), (per_sink.adaptive_cdf, per_sink.common_cdf), strict=True):
        low, high = count_range(DRAWS, float(cdf(rate, snr_db)))
        assert low <= np.sum(drawn < rate) <= high
    assert max(per_sink.adaptive_cdf_bounds(rate, snr_db)) <= per_sink.adaptive_cdf(rate, snr_db)


def test_the_corrected_distribution_of_the_common_rate():
    assert per_sink.common_cdf(10, 10) == pytest.approx(0.4904, abs=1e-4)


def test_table_1_s_uncoded_threshold():
    wrong = 7 / 4 * stats.norm.sf(np.sqrt(10 ** (per_sink.TABLE_1[1] / 10) / 21))
    assert 1 - (1 - wrong) ** 960 == pytest.approx(8.7e-4, rel=0.02)
