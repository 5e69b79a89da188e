# SPDX-License-Identifier: GPL-3.0-or-later
from itertools import combinations, product

import numpy as np
import pytest
from gnuradio.wnc import linear
from gnuradio.wnc.linear import ANTI_PI_4, MAPS, REVERSED_XOR, XOR, LinearMap

# Chen's Table 3.1.
QPSK = np.array([-1 - 1j, -1 + 1j, 1 - 1j, 1 + 1j]) / np.sqrt(2)


def resolves(linear_map, h_b):
    """Whether all the pairs that arrive as one point have one label."""
    points = (QPSK[:, None] + h_b * QPSK).ravel()
    labels = linear_map.labels.ravel()
    pairs = combinations(range(16), 2)
    return all(labels[i] == labels[j] for i, j in pairs if abs(points[i] - points[j]) < 1e-9)


def test_labels_follow_the_matrices():
    for a1, a2, b1, b2 in product((0, 1), repeat=4):
        pair = 2 * a1 + a2, 2 * b1 + b2
        assert divmod(XOR.labels[pair], 2) == (a1 ^ b1, a2 ^ b2)
        assert divmod(REVERSED_XOR.labels[pair], 2) == (a1 ^ b2, a2 ^ b1)
        assert divmod(ANTI_PI_4.labels[pair], 2) == (b1 ^ b2, a1 ^ a2 ^ b1)
        assert (linear.ONLY_A.labels[pair], linear.ONLY_B.labels[pair]) == pair


def test_ranks_and_the_exclusive_law():
    ranks = [[linear.joint_rank(first, second) for second in MAPS] for first in MAPS]
    assert ranks == [[2, 3, 4], [3, 2, 4], [4, 4, 2]]
    assert [each.exclusive for each in (*MAPS, linear.ONLY_A)] == [True, True, False, False]


def test_the_singular_ratios_that_each_map_resolves():
    turns = (1, 1j, -1, -1j)
    inner, outer = ([size * (1 + 1j) * turn for turn in turns] for size in (0.5, 1))
    mirrored = LinearMap(ANTI_PI_4.matrix[[2, 3, 0, 1]])
    resolved = [
        [ratio for ratio in (*turns, *inner, *outer) if resolves(each, ratio)]
        for each in (*MAPS, mirrored)
    ]
    assert resolved == [[1, -1], [1j, -1j], inner, outer]


def test_the_demapper_has_chens_alphabet():
    y = QPSK[:, None] + (0.5 + 0.5j) * QPSK
    assert np.array_equal(ANTI_PI_4.demapper().decide(y, h_b=0.5 + 0.5j), ANTI_PI_4.labels)


def test_a_shared_map_cannot_be_changed_by_accident():
    with pytest.raises(ValueError, match="read-only"):
        XOR.labels[0, 0] = 1
