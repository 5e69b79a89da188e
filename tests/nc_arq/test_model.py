# SPDX-License-Identifier: GPL-3.0-or-later
"""Multicast at packet level, against the paper's equations and values computed apart."""

import json

import numpy as np
import pytest
from gnuradio.wnc import nc_arq
from gnuradio.wnc.experiments.figures.runner import Runner
from gnuradio.wnc.schemes.nc_arq.figures import FIGURES, fit
from gnuradio.wnc.schemes.nc_arq.model.modes import PAPER_MODES, error_rates

from support.lab import run_wnc


def test_the_thresholds_are_those_of_table_1():
    expected = [-0.04, 2.89, 5.87, 9.71, 12.23, 18.14]
    assert nc_arq.thresholds_db(0.1) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("receivers", "policy", "cost"),
    [(2, "s1", 1.1), (2, "s2", 1.1), (16, "s1", 1.0545), (16, "s2", 1.4073), (16, "s3", 1.8147)],
)
def test_the_costs_at_a_tenth_lost(receivers, policy, cost):
    assert nc_arq.expected_transmissions(receivers, 0.1, policy) == pytest.approx(cost, abs=5e-5)


def test_the_selector_takes_the_nearest_mean_error_rate():
    snrs = np.random.default_rng(0).uniform(-5, 22, (2000, 5))
    distances = np.abs(error_rates(PAPER_MODES, snrs).mean(1) - 0.1)
    chosen = distances[np.arange(len(snrs)), nc_arq.choose_mode(snrs) - 1]
    assert chosen == pytest.approx(distances.min(1), abs=1e-12)


@pytest.mark.parametrize(
    ("snrs", "modes"),
    [
        ([60, 60], [6, 6, 6]),
        ([-20, -20], [1, 0, 0]),
        ([6, 30], [3, 3, 2]),
        ([0, *[30] * 15], [6, 1, 0]),
    ],
)
def test_the_modes_of_s1_s3_and_s4_at_the_extremes(snrs, modes):
    assert [nc_arq.choose_mode(snrs, policy) for policy in ("s1", "s3", "s4")] == modes


@pytest.mark.parametrize(("policy", "most"), [("s1", 6), ("s2", 2), ("s3", 1)])
def test_each_lost_packet_is_in_one_group_and_nobody_lacks_two_of_a_group(policy, most):
    lost = np.random.default_rng(1).random((500, 6)) < 0.2
    groups = nc_arq.combine(lost, policy)
    assert sorted(n for group in groups for n in group) == np.flatnonzero(lost.any(1)).tolist()
    assert max(lost[group].sum(0).max() for group in groups) == 1
    assert max(map(len, groups)) == most


def test_the_papers_example_of_two_receivers():
    lost = np.zeros((11, 2))
    lost[[4, 5, 7], 0] = lost[[2, 7, 10], 1] = 1
    assert nc_arq.combine(lost) == [[2, 4], [5, 10], [7]]


def test_16_receivers_need_1_11_transmissions_against_1_81():
    report = json.loads(run_wnc("nc-arq-packets", "--json").stdout)
    # Four deviations: of the largest of 16 counts of losses, and of the packets that any lost.
    assert report["s1"]["transmissions"] == pytest.approx(1.106, abs=4 * 0.0019)
    assert report["s2"]["transmissions"] == pytest.approx(1.4073, abs=4 * 0.0022)
    assert report["s3"]["transmissions"] == pytest.approx(1.8147, abs=4 * 0.0044)
    assert report["s1"]["residual_loss"] == pytest.approx(0.01, abs=4 * 0.0003)
    assert report["s1"]["recovered_by_xor"] > 0.08 * 16 * 8000
    assert [each["wrong_packets"] for each in report.values()] == [0] * 4


def test_with_enough_retries_all_have_every_byte():
    result = nc_arq.deliver(8, 0.3, packets=500, retries=100)
    assert (result.residual_loss, result.wrong_packets) == (0, 0)
    assert 1 / 0.7 < result.transmissions < nc_arq.deliver(8, 0.3, "s3", packets=500).transmissions


def test_the_efficiencies_of_16_receivers_at_10_db():
    s1, s2, s3, s4 = (nc_arq.performance(16, f"s{n}", draws=50_000) for n in range(1, 5))
    # A draw's rate deviates by under 0.4, so these are four deviations and the rounding.
    assert s1.first_efficiency == s2.first_efficiency == pytest.approx(0.79, abs=0.012)
    assert [s3.first_efficiency, s4.first_efficiency] == pytest.approx([0.126, 0.073], abs=0.005)
    assert s1.efficiency - s2.efficiency == pytest.approx(0.19, abs=0.01)
    assert s1.efficiency > s1.greedy_efficiency > s2.efficiency


def test_the_fit_finds_a_known_curve():
    mode, snrs = PAPER_MODES[2], np.linspace(0, 8, 12)
    fitted = fit(mode._replace(a=1, g=1), snrs, error_rates([mode], snrs)[:, 0])
    assert fitted == pytest.approx(mode)


@pytest.mark.parametrize("number", [3, 5, 6])
def test_the_figures_put_coding_ahead_in_large_groups(number):
    rows, figure = FIGURES[f"nc-arq-{number}"](Runner(None, 0.02))
    largest = [row["efficiency"] for row in rows if (row["receivers"], row["snr_db"]) == (16, 10)]
    assert largest == sorted(largest, reverse=True)
    assert all(len(axes.lines) >= 4 for axes in figure.axes)
