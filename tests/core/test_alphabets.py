# SPDX-License-Identifier: GPL-3.0-or-later
from itertools import product

import numpy as np
import pytest
from gnuradio import wnc

from support.theory import MODES, levels


@pytest.mark.parametrize(("nb", "ns"), MODES)
@pytest.mark.parametrize("role", "AB")
def test_source_alphabet_is_algorithm_1(nb, ns, role):
    signs = np.array(list(product((-1, 1), repeat=nb + ns)))
    expected = signs @ levels(nb, ns, role)
    np.testing.assert_allclose(wnc.source_alphabet(nb, ns, role), expected, atol=1e-6)


def test_labels_lie_as_in_the_papers_figure_4():
    left_to_right = np.argsort(wnc.source_alphabet(0, 2, "A").real)
    assert left_to_right.tolist() == [0b00, 0b10, 0b01, 0b11]


@pytest.mark.parametrize("ns", [2, 3])
def test_gray_labels_relabel_the_same_points(ns):
    points = wnc.source_alphabet(0, ns, "A", gray=True).real
    assert sorted(points) == sorted(wnc.source_alphabet(0, ns, "A").real)
    order = np.argsort(points)
    assert all(bin(step).count("1") == 1 for step in order ^ np.roll(order, 1))


@pytest.mark.parametrize("bits", range(1, 9))
def test_qam_is_rectangular_gray_and_of_unit_energy(bits):
    points = wnc.qam_alphabet(bits)
    assert np.mean(np.abs(points) ** 2) == pytest.approx(1, abs=1e-6)
    assert len(set(points.real)) == 2 ** ((bits + 1) // 2)
    assert len(set(points.imag)) == 2 ** (bits // 2)
    distances = np.abs(points[:, None] - points) + 9 * np.eye(len(points))
    for first, second in np.argwhere(distances < 1.01 * distances.min()):
        assert bin(first ^ second).count("1") == 1


@pytest.mark.parametrize(("nb", "ns"), [(0, 0), (7, 0), (0, 4), (3, 3), (-1, 1), (5, 2)])
def test_unsupported_modes_are_refused(nb, ns):
    with pytest.raises(ValueError, match=rf"mode \({nb},{ns}\) is not supported"):
        wnc.source_alphabet(nb, ns, "A")
