# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc.nested import Superposition, choose_rates

from support.flow import noise

SYMBOLS, WORDS = 1200, 4


class Flow:
    """Random coded words, as labels."""

    def __init__(self, rng, bits, code_rate):
        self.bits = bits
        self.code = wnc.TurboCode(round(SYMBOLS * bits * code_rate), code_rate)
        self.words = rng.integers(2, size=(WORDS, self.code.info_bits))
        self.labels = self.encode(self.words)

    def encode(self, words):
        coded = self.code.encode(words).reshape(WORDS, SYMBOLS, self.bits)
        return coded @ (1 << np.arange(self.bits)[::-1])

    def decode(self, llrs):
        return self.code.decode(llrs.reshape(WORDS, -1))

    def delivered(self, llrs):
        return (self.decode(llrs) == self.words).all(axis=1).sum()


@pytest.mark.parametrize(("snrs", "max_bits"), [((12, 40), 8), ((20, 36), 6), ((9, 30), 4)])
def test_coded_words_arrive_at_the_chosen_rates_and_split(snrs, max_bits):
    rng, choice = np.random.default_rng(1), choose_rates("frnc+sc", snrs, max_bits=max_bits)
    weak, strong = (Flow(rng, choice.bits[n], choice.rate[n]) for n in range(2))
    extra = Flow(rng, choice.secondary_bits[1], choice.secondary_rate[1])
    layers = Superposition(choice.bits, extra.bits, choice.split)
    sent = layers.map([weak.labels, strong.labels], extra.labels)
    h = np.exp(2j * np.pi * rng.random(SYMBOLS))
    variances = 10 ** (-np.array(snrs) / 10)
    at_weak, at_strong = (h * sent + noise(rng, sent.shape, each) for each in variances)

    assert weak.delivered(layers.llrs(0, at_weak, variances[0], [None, strong.labels], h)) == WORDS
    decoded = strong.decode(layers.llrs(1, at_strong, variances[1], [weak.labels, None], h))
    assert np.array_equal(decoded, strong.words)
    base = [weak.labels, strong.encode(decoded)]
    assert extra.delivered(layers.secondary_llrs(at_strong, variances[1], base, h)) == WORDS
    # The secondary layer is out of reach without the right base, and for the weak node.
    wrong = [weak.labels, strong.labels[::-1]]
    assert extra.delivered(layers.secondary_llrs(at_strong, variances[1], wrong, h)) == 0
    assert extra.delivered(layers.secondary_llrs(at_weak, variances[0], base, h)) == 0


def test_the_split_is_the_base_layers_share_of_unit_power():
    first, second, secondary = np.mgrid[:4, :16, :4]
    sent = Superposition([2, 4], 2, 0.9).map([first, second], secondary)
    assert np.mean(np.abs(sent) ** 2) == pytest.approx(1)
    assert np.mean(np.abs(sent.mean(axis=-1)) ** 2) == pytest.approx(0.9)


def test_llrs_have_the_snrs_of_equations_7_and_8_on_every_gain():
    rng, split, variance = np.random.default_rng(2), 0.8, 0.1
    y, h, zeros = noise(rng, 200), noise(rng, 200), np.zeros(200, int)
    layers, matched = Superposition([1, 1], 1, split), (y * h.conj()).real
    interference = (1 - split) * np.abs(h) ** 2
    base = 4 * np.sqrt(split) * matched / (interference + variance)
    secondary = 4 * np.sqrt(1 - split) * (matched + np.sqrt(split) * np.abs(h) ** 2) / variance
    # Single precision, on metrics of up to a few hundred.
    llrs = layers.llrs(0, y, variance, [None, zeros], h)
    assert llrs[:, 0] == pytest.approx(base, abs=1e-4)
    llrs = layers.secondary_llrs(y, variance, [zeros, zeros], h)
    assert llrs[:, 0] == pytest.approx(secondary, abs=1e-4)


def test_with_all_the_power_the_base_is_plain_nesting():
    labels, layers = list(np.mgrid[:4, :16]), Superposition([2, 4], 6, 1)
    sent = layers.map(labels, 5)
    assert np.array_equal(sent, wnc.Nesting([2, 4]).map(labels))
    assert not layers.secondary_llrs(sent, 0.1, labels).any()
