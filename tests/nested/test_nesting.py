# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc.Nesting` and its blocks, against Tang et al. and against first principles."""

from itertools import product

import numpy as np
import pytest
from gnuradio import wnc
from scipy.special import logsumexp
from scipy.stats import norm

from support.flow import noise, run

LEVELS = (1, 2, 4, 6, 8)
PAIRS = list(product(LEVELS, repeat=2))
MANY = [(2, 4, 6), (8, 1, 4), (1, 1, 1), (6, 2, 6, 4), LEVELS]

TABLE_1 = [
    (0, 3, 12, 15), (1, 2, 13, 14), (2, 1, 14, 13), (3, 0, 15, 12),
    (4, 7, 8, 11), (5, 6, 9, 10), (6, 5, 10, 9), (7, 4, 11, 8),
    (8, 11, 4, 7), (9, 10, 5, 6), (10, 9, 6, 5), (11, 8, 7, 4),
    (12, 15, 0, 3), (13, 14, 1, 2), (14, 13, 2, 1), (15, 12, 3, 0),
]  # fmt: skip
TABLE_3 = {
    (1, 2): "00 11",
    (1, 4): "0000 1111",
    (2, 4): "0000 0011 1100 1111",
    (2, 6): "000000 000110 110000 110110",
    (4, 6): "000000 000011 000101 000110 011000 011011 011101 011110 "
    "101000 101011 101101 101110 110000 110011 110101 110110",
}
TABLE_4 = {2: [0], 4: [0.97, 0.97], 6: [1.18, 1.18, 0.21], 8: [1.23, 1.23, 0.26, 0.05]}


def random_labels(rng, bits, count):
    return [rng.integers(2**each, size=count) for each in bits]


def bits_of(labels, width):
    return np.asarray(labels)[..., None] >> np.arange(width)[::-1] & 1


def text_of(bits):
    return "".join(str(int(bit)) for bit in np.ravel(bits))


def test_table_1():
    symbols = wnc.Nesting([4, 2]).map(np.mgrid[:16, :4].tolist())
    assert np.array_equal(symbols, wnc.qam_alphabet(4)[np.array(TABLE_1)])


@pytest.mark.parametrize(("bits", "labels"), TABLE_3.items())
def test_table_3(bits, labels):
    assert wnc.Nesting(bits).embedding(0).tolist() == [int(label, 2) for label in labels.split()]


@pytest.mark.parametrize(("container", "losses"), TABLE_4.items())
def test_table_4(container, losses):
    for bits, loss in zip(LEVELS, losses, strict=False):
        nesting = wnc.Nesting([bits, container])
        assert (round(nesting.loss_db(0), 2), nesting.loss_db(1)) == (loss, 0)


def test_the_example_of_section_4_1():
    nesting, qam = wnc.Nesting([2, 4]), wnc.qam_alphabet(4)
    first, second = [0b11, 0b01], [0b1110, 0b0010]
    stretched = nesting.embedding(0)[first]
    assert text_of(bits_of(stretched, 4)) == "11110011"
    assert text_of(bits_of(stretched ^ nesting.embedding(1)[second], 4)) == "00010001"
    sent = nesting.map([first, second])
    assert np.array_equal(sent, qam[[1, 1]])
    for known, derived in zip(second, [[14, 13, 2, 1], [2, 1, 14, 13]], strict=True):
        assert np.array_equal(nesting.map([np.arange(4), known]), qam[derived])
    assert text_of(nesting.llrs(0, sent, 0.1, [None, second]) > 0) == "1101"
    assert text_of(nesting.llrs(1, sent, 0.1, [first, None]) > 0) == "11100010"


@pytest.mark.parametrize("bits", [pair for pair in PAIRS if pair[0] <= pair[1]])
def test_the_loss_is_that_of_the_closest_points_whatever_is_known(bits):
    def least_squared_distances(points):
        first, second = np.triu_indices(points.shape[-1], 1)
        return (np.abs(points[..., first] - points[..., second]) ** 2).min(axis=-1)

    nesting = wnc.Nesting(bits)
    derived = nesting.map(np.meshgrid(*(np.arange(2**each) for each in bits)))
    ratios = least_squared_distances(wnc.qam_alphabet(bits[0])) / least_squared_distances(derived)
    assert 10 * np.log10(ratios) == pytest.approx(nesting.loss_db(0), abs=1e-4)


@pytest.mark.parametrize(("method", "combine"), [("exact", logsumexp), ("max-log", np.max)])
@pytest.mark.parametrize("bits", PAIRS + MANY, ids=str)
def test_llrs_are_sums_over_the_derived_constellation(bits, method, combine):
    rng, nesting, count, variance = np.random.default_rng(1), wnc.Nesting(bits), 101, 0.2
    labels, h = random_labels(rng, bits, count), noise(rng, count)
    stretched = [nesting.embedding(flow)[each] for flow, each in enumerate(labels)]
    total, container = np.bitwise_xor.reduce(stretched), wnc.qam_alphabet(max(bits))
    assert np.array_equal(nesting.map(labels), container[total])
    y = h * container[total] + noise(rng, count, variance)
    for flow, width in enumerate(bits):
        derived = container[(total ^ stretched[flow])[:, None] ^ nesting.embedding(flow)]
        metrics = -(np.abs(y[:, None] - h[:, None] * derived) ** 2) / variance
        expected = [
            combine(metrics[:, ones], axis=1) - combine(metrics[:, ~ones], axis=1)
            for ones in bits_of(np.arange(2**width), width).T == 1
        ]
        known = [None if other == flow else each for other, each in enumerate(labels)]
        llrs = nesting.llrs(flow, y, variance, known, h, method=method)
        # A few roundings in single precision, of metrics up to this size.
        tolerance = 16 * np.finfo(np.float32).eps * np.abs(metrics).max()
        np.testing.assert_allclose(llrs, np.transpose(expected), rtol=0, atol=tolerance)


def gray_bit_error_rate(bits, snr):
    """Exact, for BPSK or square QAM with nearest-point decisions."""
    axes, width = (1, 1) if bits == 1 else (2, bits // 2)
    places = np.arange(2**width)
    deviation = np.sqrt(axes * (4**width - 1) / 12 / 2 / 10 ** (snr / 10))
    edges = np.r_[-np.inf, places[1:] - 0.5, np.inf]
    landing = np.diff(norm.cdf((edges - places[:, None]) / deviation))
    gray = places ^ places >> 1
    return (landing * bits_of(gray[:, None] ^ gray, width).mean(axis=-1)).sum(axis=1).mean()


@pytest.mark.parametrize(
    ("bits", "snr"),
    [((1, 2), 4), ((1, 8), 5), ((2, 4), 8), ((2, 8, 4), 8), ((4, 6), 14), ((6, 8), 20)],
    ids=str,
)
def test_a_nested_flow_errs_as_it_would_alone_at_its_snr_less_the_loss(bits, snr):
    rng, nesting, count = np.random.default_rng(2), wnc.Nesting(bits), 200_000
    labels, variance = random_labels(rng, bits, count), 10 ** (-snr / 10)
    y = nesting.map(labels) + noise(rng, count, variance)
    decided = nesting.llrs(0, y, variance, [None, *labels[1:]], method="max-log") > 0
    wrong = (decided != bits_of(labels[0], bits[0])).mean(axis=1)
    expected = gray_bit_error_rate(bits[0], snr - nesting.loss_db(0))
    assert wrong.mean() == pytest.approx(expected, abs=4 * wrong.std() / np.sqrt(count))


@pytest.mark.parametrize("method", ["exact", "max-log"])
@pytest.mark.parametrize("bits", [(2, 4), (8, 1), (4, 6, 2)], ids=str)
def test_the_blocks_match_the_class(bits, method):
    rng, nesting, count = np.random.default_rng(3), wnc.Nesting(bits), 48 * 30
    labels, h = random_labels(rng, bits, count), noise(rng, 48)
    sent = run(wnc.nested_mapper(bits), *labels, max_items=101)
    assert np.array_equal(sent, nesting.map(labels))
    along = np.resize(h, count)
    y = along * sent + noise(rng, count, 0.05)
    for flow in range(len(bits)):
        block = wnc.nested_demapper(bits, flow, h, 0.05, method)
        llrs = run(block, y, *labels[:flow], *labels[flow + 1 :], max_items=101)
        assert np.array_equal(
            llrs, nesting.llrs(flow, y, 0.05, labels, along, method=method).ravel()
        )
