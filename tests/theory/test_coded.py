# SPDX-License-Identifier: GPL-3.0-or-later
from itertools import product

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc import theory
from scipy.optimize import linprog

from support.theory import MODES, frame_success_bound

#: nb, ns, MAC, HSI and BC SNR, r_b and r_s, to four decimals, from an independent calculation.
CUT_SET = [
    (1, 0, 3, 6, 3, 0.8771, 0),
    (2, 0, 12, 4, 20, 1.5887, 0),
    (4, 0, 12, 15, 12, 2.7715, 0),
    (0, 2, 9, 12, 9, 0, 1.4634),
    (1, 1, 3, 6, 3, 0.8065, 0.1738),
    (1, 1, 20, 20, 7.5, 1, 0.6244),
    (2, 1, 6, 9, 6, 1.6824, 0.2001),
    (2, 1, 12, 4, 20, 1.515, 0.8855),
    (2, 2, 18, 21, 18, 2, 1.73),
]


@pytest.mark.parametrize("row", CUT_SET)
def test_the_best_pair_matches_an_independent_calculation(row):
    region = theory.rate_region(*row[:5])
    assert (region.r_b, region.r_s) == pytest.approx(row[5:], abs=1e-4)


@pytest.mark.parametrize(("nb", "ns", "snr"), [(2, 1, 6), (3, 1, 12), (1, 2, 3)])
def test_each_relay_bound_matches_monte_carlo_on_the_cores_alphabets(nb, ns, snr):
    rng, count, variance = np.random.default_rng(1), 10_000, 10 ** (-snr / 10)
    a, b = np.array(list(product(range(1 << nb + ns), repeat=2))).T
    points = wnc.source_alphabet(nb, ns, "A")[a] + wnc.source_alphabet(nb, ns, "B")[b]
    streams = {"a": a % (1 << ns), "b": b % (1 << ns), "x": (a ^ b) >> ns}
    sent = rng.integers(len(points), size=count)
    y = points[sent] + rng.normal(0, np.sqrt(variance / 2), (count, 2)) @ [1, 1j]
    likelihoods = np.exp(-(np.abs(y[:, None] - points) ** 2) / variance)

    def density(known):
        agree = np.ones(likelihoods.shape, bool)
        for name in known:
            agree &= streams[name][sent, None] == streams[name]
        return np.mean(likelihoods, axis=1, where=agree)

    region, all_known = theory.rate_region(nb, ns, snr, 0, 0), density("abx")
    for bound, conditions in [
        (region.mac_all, [""]),
        (region.mac_pair, ["a", "b"]),
        (region.mac_superposed, ["ax", "bx"]),
        (region.mac_basic, ["ab"]),
    ]:
        samples = min((np.log2(all_known / density(known)) for known in conditions), key=np.mean)
        assert bound == pytest.approx(samples.mean(), abs=4.5 * samples.std() / np.sqrt(count))


def test_no_pair_in_the_region_has_a_larger_sum():
    rng = np.random.default_rng(2)
    weights = [(1, 2), (1, 1), (0, 1), (1, 0), (1, 0), (1, 2)]
    for mode in MODES * 3:
        r = theory.rate_region(*mode, *rng.uniform(-5, 25, 3))
        bounds = np.array([r.mac_all, r.mac_pair, r.mac_superposed, r.mac_basic, r.hsi, r.bc])
        assert r.r_b + r.r_s == pytest.approx(-linprog([-1, -1], weights, bounds).fun, abs=1e-6)
        assert np.all(np.dot(weights, [r.r_b, r.r_s]) <= bounds + 1e-12)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("nb", "ns"), MODES)
def test_the_whole_snr_range_gives_sane_values(nb, ns):
    snrs = [np.arange(-50, 201, 5)] * 3
    with np.errstate(all="raise"):
        region, uncoded = (
            theory.rate_region(nb, ns, *snrs),
            theory.uncoded_throughput(nb, ns, *snrs),
        )
    coded = region.r_b + region.r_s
    assert np.all(np.diff(coded) > -1e-9)
    assert np.all(uncoded <= coded + 1e-9)
    assert (uncoded[-1], region.r_b[-1], region.r_s[-1]) == pytest.approx((nb + ns, nb, ns))
    # At low SNR any zero-mean alphabet of unit energy has the Gaussian's capacity.
    assert region.bc[0] == pytest.approx(np.log2(1 + 1e-5), rel=1e-4)


def test_the_best_uncoded_mode_is_that_of_an_independent_search():
    triples = np.random.default_rng(3).uniform(9, 28, (8, 3))
    for snrs, nb, ns, throughput in zip(
        triples, *theory.best_uncoded_mode(*triples.T), strict=True
    ):
        bounds = {mode: sum(mode) * frame_success_bound(*mode, *snrs) for mode in MODES}
        assert [throughput, bounds[nb, ns]] == pytest.approx([max(bounds.values())] * 2)


def test_the_coded_map_has_the_papers_regions():
    best = theory.best_coded_mode(12, [-20, 4, 30], 20, modes=[(2, 0), (0, 2), (2, 1)])
    assert list(zip(best.nb, best.ns, strict=True)) == [(0, 2), (2, 1), (2, 1)]
    assert best.throughput[1] == pytest.approx(1.515 + 0.8855, abs=2e-4)
    assert theory.best_coded_mode(200, 200, 200) == pytest.approx((6, 1, 7))


def test_each_link_can_limit_the_three_step_schemes():
    # Linear SNRs whose capacities are whole: log2(1 + 2 * 7.5) = 4, and so on.
    linear = np.array([[7.5, 1e3, 1e3], [127.5, 1.5, 1e3], [1e3, 1e3, 7]])
    limits = theory.three_step_limits(*10 * np.log10(linear).T)
    assert limits.routing == pytest.approx([2, 4, 1.5])
    assert limits.network_coding == pytest.approx([2, 1, 3])
