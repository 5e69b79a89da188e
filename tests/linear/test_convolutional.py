# SPDX-License-Identifier: GPL-3.0-or-later
from itertools import product

import numpy as np
from gnuradio.wnc.linear import ConvolutionalCode


def test_the_encoder_convolves_with_5_and_7():
    bits = np.random.default_rng(0).integers(2, size=40)
    outputs = [np.convolve(bits, taps) % 2 for taps in ([1, 0, 1], [1, 1, 1])]
    assert np.array_equal(ConvolutionalCode(40).encode(bits), np.transpose(outputs).ravel())


def test_the_decoder_finds_the_likeliest_word():
    code = ConvolutionalCode(6)
    words = np.array(list(product((0, 1), repeat=6)))
    # More words than one run of the flowgraph takes.
    llrs = np.random.default_rng(1).normal(size=(2, 17_000, code.coded_bits))
    scores = llrs @ code.encode(words).T
    chosen = code.decode(llrs) @ (1 << np.arange(5, -1, -1))
    # Single precision may swap two words whose scores agree to its rounding.
    assert (scores.max(-1) - np.take_along_axis(scores, chosen[..., None], -1)[..., 0] < 1e-5).all()


def test_the_longest_word_with_erasures_and_known_bits():
    code = ConvolutionalCode(100_000)
    bits = np.random.default_rng(2).integers(2, size=code.info_bits)
    llrs = 2.0 * code.encode(bits) - 1
    llrs[::7] *= np.inf
    llrs[3::7] = np.nan
    assert np.array_equal(code.decode(llrs), bits)
