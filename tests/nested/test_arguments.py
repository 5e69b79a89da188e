# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc.nested import TANG_RATES, Rate, Superposition, best_split, capacity, choose_rates

NESTING, LAYERS = wnc.Nesting([2, 4]), Superposition([2, 4], 2, 0.9)
Y, LABELS = np.ones(3, complex), [[0, 1, 2], [3, 4, 5]]


@pytest.mark.parametrize("function", [capacity, best_split, choose_rates])
@pytest.mark.parametrize(
    ("scheme", "snrs", "error", "words"),
    [
        ("xor", [1, 2], ValueError, "scheme must be one of df"),
        (None, [1, 2], ValueError, "scheme"),
        ("nc", 10, ValueError, "last axis"),
        ("nc", [10], ValueError, "last axis"),
        ("nc", [10] * 65, ValueError, "last axis"),
        ("nc", [[1, 2], [3]], ValueError, "different lengths"),
        ("nc", [1, np.nan], ValueError, "snrs must be from -100 to 100, not nan"),
        ("nc", [1, 101], ValueError, "not 101"),
        ("nc", np.broadcast_to(0, (1 << 40, 2)), ValueError, "at most"),
        ("nc", [1, 2j], TypeError, "real numbers"),
        ("nc", ["1", "2"], TypeError, "real numbers"),
        ("nc", None, TypeError, "real numbers"),
    ],
)
def test_bad_schemes_and_snrs(function, scheme, snrs, error, words):
    with pytest.raises(error, match=words):
        function(scheme, snrs)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: capacity("nc", [1, 2, 3]), "2 flows"),
        (lambda: capacity("nc", [1, 2], split=0.5), "no split"),
        (lambda: capacity("sc", [1, 2], split=1.1), "split must be from 0 to 1"),
        (lambda: capacity("sc", [[1, 2]] * 3, split=[0, 1]), "split has shape"),
        (lambda: capacity("sc", [1, 2], max_rate=0), "max_rate"),
        (lambda: choose_rates("nc", [1, 2], max_bits=5), "max_bits"),
        (lambda: choose_rates("nc", [1, 2], table=[]), "no rate"),
        (lambda: choose_rates("nc", [1, 2], table=TANG_RATES[4:], max_bits=2), "no rate"),
        (lambda: choose_rates("nc", [1, 2], table=TANG_RATES * 26), "at most 256"),
        (lambda: Rate(np.inf, 2, 0.5), "snr"),
        (lambda: Rate(5, 3, 0.5), "bits"),
        (lambda: Rate(5, 2, 1.5), "rate"),
        (lambda: Superposition([2, 3], 2, 0.5), "bits"),
        (lambda: Superposition([2, 4], 0, 0.5), "secondary_bits"),
        (lambda: Superposition([2, 4], 2, -0.1), "split"),
        (lambda: LAYERS.map(LABELS, [0, 1]), "secondary has shape"),
        (lambda: LAYERS.map(LABELS, [0, 1, 4]), "secondary must be from 0 to 3"),
        (lambda: LAYERS.llrs(2, Y, 0.1, LABELS), "flow"),
        (lambda: LAYERS.llrs(0, Y, 0, LABELS), "noise_variance"),
        (lambda: LAYERS.llrs(0, Y * np.nan, 0.1, LABELS), "y must be finite"),
        (lambda: LAYERS.llrs(0, Y, 0.1, LABELS, [1, 1]), "h has shape"),
        (lambda: LAYERS.secondary_llrs(Y[:2], 0.1, LABELS), "labels has shape"),
        (lambda: wnc.Nesting([]), "number of flows"),
        (lambda: wnc.Nesting([2] * 65), "number of flows"),
        (lambda: wnc.Nesting([2, 10]), "bits"),
        (lambda: NESTING.embedding(2), "flow"),
        (lambda: NESTING.loss_db(-1), "flow"),
        (lambda: NESTING.map(LABELS[:1]), "each of 2 flows"),
        (lambda: NESTING.map(LABELS[::-1]), "labels"),
        (lambda: NESTING.map([[0, 1, 2], [0, 1]]), "shape"),
        (lambda: NESTING.llrs(0, Y, -1, LABELS), "noise_variance"),
        (lambda: NESTING.llrs(0, Y, 0.1, LABELS, method="fast"), "fast"),
        (lambda: wnc.nested_mapper([3]), "bits"),
        (lambda: wnc.nested_demapper([2, 4], 2), "flow"),
    ],
)
def test_bad_values(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: choose_rates("nc", [1, 2], table=[(4, 1, 0.5)]), "sequence of Rate"),
        (lambda: capacity("sc", [1, 2], split="half"), "split"),
        (lambda: Rate("5", 2, 0.5), "snr"),
        (lambda: LAYERS.llrs(0, "y", 0.1, LABELS), "y must be numbers"),
        (lambda: best_split("sc", [1, 2], max_rate=[4, 6]), "one real number"),
        (lambda: choose_rates("nc", [1, 2], max_bits=True), "max_bits"),
        (lambda: LAYERS.secondary_llrs(Y, 0.1, [None, LABELS[1]]), "labels"),
    ],
)
def test_bad_types(call, words):
    with pytest.raises(TypeError, match=words):
        call()
