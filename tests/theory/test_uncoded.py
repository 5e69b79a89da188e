# SPDX-License-Identifier: GPL-3.0-or-later
import math
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc import theory
from scipy.special import erfc

from support.theory import MODES, REFERENCE


def test_the_modes_are_the_supported_ones():
    assert sorted(theory.MODES) == MODES


@pytest.mark.parametrize("row", REFERENCE)
def test_rates_and_the_bound_match_an_independent_calculation(row):
    # The reference has five digits, and its throughput five decimals.
    assert theory.symbol_error_rates(*row[:5]) == pytest.approx(row[5:8], rel=1e-4, abs=1e-12)
    assert theory.uncoded_throughput(*row[:5]) == pytest.approx(row[8], rel=1e-4, abs=1e-5)


def test_tiny_rates_keep_their_precision():
    bpsk = erfc(10 ** (25 / 20)) / 2
    assert bpsk < 1e-100
    # Half of the sums are 0, and those have two neighbours.
    expected = (1.5 * bpsk, bpsk, bpsk)
    assert theory.symbol_error_rates(1, 0, 25, 25, 25) == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_frame_twice_as_long_survives_with_the_square():
    short, long = (theory.uncoded_throughput(2, 1, 19, 12, 19, symbols=n) / 3 for n in (16, 32))
    assert 0.1 < short < 0.9
    assert long == pytest.approx(short**2)


@pytest.mark.parametrize(("nb", "ns"), MODES)
def test_distances_are_those_of_the_cores_alphabets(nb, ns):
    def distance(labelled):
        points, labels = np.array(sorted(labelled, key=lambda pair: pair[1])).T
        return np.abs(points[:, None] - points)[labels[:, None] != labels].min(initial=math.inf)

    a, b = (wnc.source_alphabet(nb, ns, role).astype(complex) for role in "AB")
    mask = (1 << ns) - 1
    sums = {
        (np.round(a[i] + b[k], 5), ((i ^ k) >> ns) * 64 + (i & mask) * 8 + (k & mask))
        for i, k in product(range(len(a)), repeat=2)
    }
    expected = (
        distance(sums),
        distance((point, label) for label, point in enumerate(a[:: 1 << ns])),
        distance((point, label) for label, point in enumerate(wnc.qam_alphabet(nb + 2 * ns))),
    )
    assert theory.minimum_distances(nb, ns) == pytest.approx(expected, abs=3e-5)


def test_snrs_broadcast():
    mac, hsi = np.array([16, 20, 16]), np.array([[8], [12]])
    table = theory.uncoded_throughput(1, 1, mac, hsi, 20)
    assert table == pytest.approx(
        np.array([[theory.uncoded_throughput(1, 1, m, h, 20) for m in mac] for h in hsi[:, 0]])
    )
    assert theory.symbol_error_rates(1, 1, mac, hsi, 20).bc.shape == (2, 3)
    assert theory.best_coded_mode([], 0, 0).nb.shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0, 0, 1, 1, 1), "mode"),
        ((1.5, 0, 1, 1, 1), "mode"),
        ((2, 1, [1, math.nan], 1, 1), "snr_mac"),
        ((2, 1, 1, 1, 201), "snr_bc"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    for function in (theory.symbol_error_rates, theory.rate_region):
        with pytest.raises(ValueError, match=cause):
            function(*arguments)


def test_the_command_line_starts_without_the_slow_imports():
    code = "import sys, gnuradio.wnc.cli; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "gnuradio.wnc.theory" in modules
    assert not {"scipy", "matplotlib", "distributed"} & set(modules)
