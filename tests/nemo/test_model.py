# SPDX-License-Identifier: GPL-3.0-or-later
"""Network modulation's points, its bound and its network of sensors."""

import numpy as np
import pytest
from gnuradio.wnc import nemo


def least_distance(points):
    return np.abs(np.subtract.outer(points, points))[np.triu_indices(len(points), 1)].min()


def test_the_distances():
    found = [least_distance(nemo.constellation(degree)) for degree in range(2, 7)]
    assert found == pytest.approx([1.0824, 0.6144, 0.2986, 0.1115, 0.0494], abs=1e-4)


@pytest.mark.parametrize("degree", range(1, 11))
def test_every_degree_has_distinct_points_of_unit_energy(degree):
    points = nemo.constellation(degree)
    assert least_distance(points) > 1e-6
    assert np.mean(np.abs(points) ** 2) == pytest.approx(1)


@pytest.mark.parametrize(("degree", "rounds"), [(2, 251), (6, 86), (10, 53), (None, 9)])
def test_the_bound(degree, rounds):
    assert np.argmax(nemo.most_persistence(500, degree)) + 1 == rounds


@pytest.mark.parametrize(
    ("rule", "degree", "share"),
    [("non-regenerative", None, 0.93), ("regenerative", None, 1), ("regenerative", 6, 0.36)],
)
def test_what_has_arrived_after_100_rounds(rule, degree, share):
    found = np.array([nemo.survey(100, rule, degree, seed=seed).persistence for seed in range(12)])
    # The expected share is the mean of 12 networks too, to two digits.
    assert found[:, -1].mean() == pytest.approx(share, abs=4 * found[:, -1].std() / 6**0.5 + 0.005)


def test_a_sink_recovers_the_readings_from_merged_symbols():
    survey, known = nemo.survey(150, "non-regenerative", 6), np.zeros(500, int)
    for packet in survey.arrivals():
        whose = packet.sensors
        known[whose] = nemo.demodulate(packet.symbol, packet.weights, known[whose])
    assert np.count_nonzero(known) == round(500 * survey.persistence[-1]) > 100
    assert np.array_equal(known[known != 0], survey.readings[known != 0])
