# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from gnuradio.wnc import linear
from gnuradio.wnc.linear import REVERSED_XOR, XOR, choose_maps


def test_each_singular_ratio_gets_the_map_that_resolves_it():
    ratios = np.array([1, -1, 1j, -1j, 0.5 + 0.5j, -0.5 + 0.5j])
    h_a = 0.9 * np.exp(2j)
    assert choose_maps(h_a, h_a * ratios, 20, band=1).tolist() == [0, 0, 1, 1, 2, 2]
    assert choose_maps(h_a, h_a * ratios, 20, band=2).tolist() == [0, 1, 2]


def test_a_vote_overrules_the_one_carrier_that_would_lose_everything():
    # Three carriers mildly prefer XOR, which is ambiguous on the fourth.
    h_b, maps = [*[np.exp(0.7j)] * 3, 1j], [XOR, REVERSED_XOR]
    assert choose_maps(1, h_b, 22, maps=maps, rule="majority-vote") == [0]
    assert choose_maps(1, h_b, 22, maps=maps, rule="local-optimum") == [1]


def test_a_tie_goes_to_the_earlier_map():
    for maps in ([XOR, REVERSED_XOR], [REVERSED_XOR, XOR]):
        assert choose_maps(1, [1, 1j], 15, maps=maps, rule="majority-vote") == [0]
        h_a = np.exp(1j * np.arange(20))
        assert not choose_maps(h_a, h_a * np.exp(0.25j * np.pi), 15, maps=maps, band=1).any()


def test_finer_choices_make_fewer_errors_over_fading():
    h_a, h_b = linear.rayleigh_channels((2, 600, 64), taps=9, seed=3)
    ways = [
        {"maps": [XOR]},
        {"band": 8, "rule": "majority-vote"},
        {"band": 8, "rule": "local-optimum"},
        {"band": 1},
    ]
    rates = [linear.simulate_relay(h_a, h_b, 18, 8, **way).symbol.mean(-1) for way in ways]
    gains = -np.diff(rates, axis=0)
    assert (gains.mean(1) > 4 * gains.std(1) / np.sqrt(len(h_a))).all()
