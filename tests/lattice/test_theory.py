# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio.wnc import lattice, theory
from scipy.integrate import quad

from support.lab import run_wnc

SNRS = [6, 10, 12, 14, 16, 20, 24]


def test_the_best_qam_up_to_256_has_the_reference_figures():
    best = np.max([lattice.sum_information(nb, SNRS) for nb in (2, 4, 6, 8)], axis=0)
    assert best == pytest.approx([1.82, 2.98, 3.57, 4.21, 4.84, 6.15, 7.37], abs=0.01)
    assert lattice.shannon_limit(SNRS)[[0, -1]] == pytest.approx([2.316, 7.978], abs=1e-3)


@pytest.mark.parametrize(("nb", "snr_db"), [(4, 9), (6, 17), (10, 28)])
def test_the_sum_s_information_is_a_difference_of_entropies(nb, snr_db):
    modulus = 1 << nb // 2
    deviation = np.sqrt((modulus**2 - 1) / 12 / 10 ** (snr_db / 10))
    sums = np.add.outer(np.arange(modulus), np.arange(modulus)).ravel()

    def entropy(points):
        def term(y):
            density = np.mean(np.exp(-((y - points) ** 2) / (2 * deviation**2))) + 1e-300
            density /= deviation * np.sqrt(2 * np.pi)
            return -density * np.log2(density)

        return sum(quad(term, low, low + 1)[0] for low in range(-5, 2 * modulus + 4))

    given = np.mean([entropy(sums[sums % modulus == each]) for each in range(modulus)])
    assert lattice.sum_information(nb, snr_db) == pytest.approx(
        2 * (entropy(sums) - given), abs=1e-5
    )


def test_qpsk_s_sum_is_the_butterfly_s_xor():
    snrs = np.arange(-5, 15)
    region = theory.rate_region(2, 0, snrs, snrs, snrs)
    assert lattice.sum_information(2, snrs) == pytest.approx(region.mac_basic, abs=1e-6)
    assert lattice.qam_information(2, snrs) == pytest.approx(region.hsi, abs=1e-6)


def test_a_uniform_constellation_costs_1_53_db():
    gap = lattice.gap_db(lattice.sum_information(10, 22), 22)
    assert gap == pytest.approx(10 * np.log10(np.pi * np.e / 6), abs=0.02)
    assert lattice.gap_db([0, lattice.shannon_limit(7)], 7) == pytest.approx([np.inf, 0])
    assert lattice.compute_and_forward_rate([-10, 10]) == pytest.approx([0, np.log2(10.5)])


def test_the_command_gives_the_limits():
    snrs = "--snr-mac", 20, "--snr-hsi", 14, "--snr-bc", 21
    report = json.loads(run_wnc("theory", *snrs, "--scheme", "lattice", "--nb", 8, "--json").stdout)
    assert report["sum_information"] == lattice.sum_information(8, 20)
    assert report["lattice_throughput"] == lattice.qam_information(8, 14)
    assert (
        report["compute_and_forward_rate"] < report["shannon_limit"] == pytest.approx(6.658, 1e-3)
    )
    text = run_wnc("theory", *snrs).stdout
    assert all(each in text for each in ("Cut-set bound", "Compute-and-forward", "6.6582"))
    refused = run_wnc("theory", "--scheme", "analog")
    assert (refused.returncode, "have a theory" in refused.stderr) == (2, True)
