# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess
import sys

import numpy as np
import pytest
from gnuradio.wnc import linear
from gnuradio.wnc.linear import FIVE_NODES, XOR, ConvolutionalCode, simulate_relay

HOP = np.ones(FIVE_NODES.shape)
REFUSALS = {
    "4 by 2": lambda: linear.LinearMap([[1, 0], [0, 1]]),
    "of 0 and 1": lambda: linear.LinearMap([[2, 0], [0, 1], [1, 0], [0, 1]]),
    "rank 1": lambda: linear.LinearMap([[1, 1], [0, 0], [1, 1], [0, 0]]),
    "h_b must be at most": lambda: linear.symbol_error_bound(XOR, 1, np.nan, 10),
    "do not go together": lambda: linear.choose_maps([1, 1], [1, 1, 1], 10),
    "snr must be from": lambda: linear.bit_error_bound(XOR, 1, 1, [10, np.inf]),
    "no carrier": lambda: linear.choose_maps([], [], 10),
    "does not divide": lambda: linear.choose_maps(np.ones(48), 1, 10, band=5),
    "rule must be": lambda: linear.choose_maps(1, 1, 10, rule="best"),
    "list of at least one": lambda: simulate_relay(1, 1, 10, 1, maps=XOR),
    "seed must be": lambda: simulate_relay(1, 1, 10, 1, seed=-1),
    "one call takes": lambda: simulate_relay(np.ones(64), 1, 10, 10**7),
    "taps must be": lambda: linear.rayleigh_channels((8,), taps=9),
    "number of gains": lambda: linear.rayleigh_channels((10**6, 10**6)),
    "info_bits must be": lambda: ConvolutionalCode(100_001),
    "bits must be 0 or 1": lambda: ConvolutionalCode(2).encode([1, 2]),
    "llrs must have 8": lambda: ConvolutionalCode(2).decode([1.0] * 4),
    "full rank": lambda: linear.Network(1, 1, [XOR, linear.REVERSED_XOR]),
    "hops must be": lambda: linear.Network(1, 0),
    "shape must end in": lambda: linear.THIRTEEN_NODES.simulate(HOP, 10),
    "symbols in all": lambda: FIVE_NODES.simulate(HOP, 10, packets=10**6),
}
WRONG_TYPES = {
    "snr must be one real number": lambda: linear.choose_maps(1, 1, [10, 20]),
    "words must be": lambda: simulate_relay(1, 1, 10, 0.5),
    "code must be": lambda: simulate_relay(1, 1, 10, 1, code="turbo"),
}


@pytest.mark.parametrize("cause", WRONG_TYPES)
def test_a_wrong_type_is_refused_with_its_cause(cause):
    with pytest.raises(TypeError, match=cause):
        WRONG_TYPES[cause]()


@pytest.mark.parametrize("cause", REFUSALS)
def test_bad_input_is_refused_with_its_cause(cause):
    with pytest.raises(ValueError, match=cause):
        REFUSALS[cause]()


def test_the_import_leaves_out_the_slow_packages():
    code = "import sys, gnuradio.wnc.linear; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy", "matplotlib", "gnuradio.trellis"} & set(loaded)
