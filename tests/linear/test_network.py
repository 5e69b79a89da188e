# SPDX-License-Identifier: GPL-3.0-or-later
from itertools import product

import numpy as np
import pytest
from gnuradio.wnc import linear
from gnuradio.wnc.linear import FIVE_NODES, MAPS, ONLY_A, ONLY_B, THIRTEEN_NODES, Network
from scipy.optimize import brentq
from scipy.stats import norm

from support.theory import count_range

NETWORKS = pytest.mark.parametrize("network", [FIVE_NODES, THIRTEEN_NODES], ids=["5", "13"])


def test_each_hop_takes_the_best_invertible_pair():
    channels = linear.rayleigh_channels((5, *THIRTEEN_NODES.shape), seed=2)
    chosen = THIRTEEN_NODES.choose_maps(channels, 18)
    invertible = [
        (i, j)
        for i, j in product(range(3), repeat=2)
        if round(np.linalg.det(np.hstack([MAPS[i].matrix, MAPS[j].matrix]))) % 2
    ]
    for pair, hop in zip(chosen.reshape(-1, 2), channels.reshape(-1, 2, 2), strict=True):
        bounds = [linear.symbol_error_bound(each, *hop.T, 18) for each in MAPS]
        costs = {(i, j): bounds[i][0] + bounds[j][1] for i, j in invertible}
        assert costs[tuple(pair)] == pytest.approx(min(costs.values()))


def test_the_destination_undoes_every_sequence_of_maps():
    network = Network(2, 3, [*MAPS, ONLY_A, ONLY_B])
    channels = linear.rayleigh_channels((300, *network.shape), seed=1)
    clear = network.packet_error_bound(channels, 40) < 1e-9
    assert clear.sum() > 100
    assert len(np.unique(network.choose_maps(channels[clear], 40))) == 5
    assert not network.simulate(channels[clear], 40).any()


def test_separate_links_lose_packets_as_plain_qpsk_does():
    network, packets, symbols = Network(2, 1, [ONLY_A, ONLY_B]), 20_000, 20
    channels = np.broadcast_to(np.eye(2), network.shape)
    low, high = count_range(packets, 1 - norm.cdf(np.sqrt(10)) ** (8 * symbols))
    assert low <= packets * network.simulate(channels, 10, symbols, packets=packets) <= high


@NETWORKS
def test_the_packet_bound_is_above_the_simulation_and_within_a_db(network):
    channels, packets = np.broadcast_to([[1, 1], [1, 0.5 + 0.5j]], network.shape), 1_000_000
    snr = brentq(lambda level: network.packet_error_bound(channels, level, 2) - 1e-4, 0, 30)
    at, below = (network.simulate(channels, level, 2, packets=packets) for level in (snr, snr - 1))
    assert at * packets <= count_range(packets, 1e-4)[1] < below * packets


@NETWORKS
def test_the_prediction_holds_over_fading(network):
    channels = linear.rayleigh_channels((6000, *network.shape))
    lost = network.simulate(channels, 28).sum()
    # Packets with unequal chances scatter less than a binomial with their mean.
    bound, a_db_on = (network.packet_error_bound(channels, snr).mean() for snr in (28, 29))
    assert count_range(6000, a_db_on)[0] < lost < count_range(6000, bound)[1]
