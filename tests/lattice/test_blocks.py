# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import wnc

from support.flow import noise, run, run_sinks

SHAPE = 700, 6, 0.6


@pytest.mark.parametrize("max_items", [None, 100])
def test_the_blocks_take_one_word_out_of_a_collision(max_items):
    code, rng = wnc.LatticeCode(*SHAPE, spread_db=4), np.random.default_rng(1)
    a, b = rng.integers(0, 2, (2, 5 * code.info_bits), np.uint8)
    sent = [
        run(wnc.lattice_encoder(*SHAPE, spread_db=4), each, max_items=max_items) for each in (a, b)
    ]
    assert np.array_equal(sent[0], code.encode(a.reshape(5, -1)).ravel())

    # The carriers do not divide a word.
    h = np.exp(1j * np.arange(48)) * np.linspace(0.8, 1.2, 48)
    y = np.resize(h, 3500) * (sent[0] + sent[1]) + noise(rng, 3500, 0.02)
    y[1400:1700] = noise(rng, 300)
    decoder = wnc.lattice_decoder(*SHAPE, spread_db=4, h_a=h, h_b=h, noise_variance=0.02)
    [sums] = run_sinks(decoder, y, max_items=max_items)
    assert [(each.offset, str(each.key)) for each in sums.tags()] == [
        (2 * code.info_bits, "failed")
    ]
    assert (decoder.failed_words(), decoder.info_bits()) == (1, code.info_bits)

    found = run(wnc.lattice_subtractor(*SHAPE, spread_db=4), sums.data(), b, max_items=max_items)
    assert (found == a).reshape(5, -1).all(axis=1).tolist() == [True, True, False, True, True]


def test_a_decoder_can_change_from_a_sum_to_one_source():
    code = wnc.LatticeCode(*SHAPE)
    bits = np.random.default_rng(1).integers(0, 2, code.info_bits, np.uint8)
    decoder = wnc.lattice_decoder(*SHAPE, h_b=[1])
    decoder.set_channels([2j])
    decoder.set_noise_variance(0.01)
    assert np.array_equal(run(decoder, 2j * code.encode(bits)), bits)
