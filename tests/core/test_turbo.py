# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc import _itpp, _native
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from support.flow import run

BLOCK_SIZES = [
    *range(40, 512, 8),
    *range(512, 1024, 16),
    *range(1024, 2048, 32),
    *range(2048, 6145, 64),
]


def sent_and_llrs(code, eb_n0_db, words, seed=1):
    rng = np.random.default_rng(seed)
    bits = rng.integers(2, size=(words, code.info_bits), dtype=np.uint8)
    variance = code.coded_bits / code.info_bits / 10 ** (eb_n0_db / 10) / 2
    noise = rng.standard_normal((words, code.coded_bits), np.float32) * np.float32(variance**0.5)
    return bits, (2 * code.encode(bits).astype(np.float32) - 1 + noise) * np.float32(2 / variance)


def frame_error_rate(code, eb_n0_db, words, **options):
    errors = 0
    for batch in range(words // 200):
        bits, llrs = sent_and_llrs(code, eb_n0_db, 200, seed=batch)
        errors += np.any(code.decode(llrs, **options) != bits, axis=1).sum()
    return errors / words


def bpsk_limit_db(rate):
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)

    def excess(eb_n0_db):
        mean = 4 * rate * 10 ** (eb_n0_db / 10)
        loss = weights @ np.logaddexp(0, -mean - np.sqrt(2 * mean) * nodes) / weights.sum()
        return 1 - loss / np.log(2) - rate

    return brentq(excess, -3, 9)


def test_the_encoder_matches_itpp_at_all_188_sizes():
    assert len(BLOCK_SIZES) == 188
    rng = np.random.default_rng(1)
    for size in BLOCK_SIZES:
        bits = rng.integers(2, size=size)
        assert np.array_equal(
            wnc.TurboCode(size).encode(bits), _itpp.Turbo(size, 1, 1).encode(bits)
        ), size


def test_every_size_decodes():
    for size in BLOCK_SIZES:
        code = wnc.TurboCode(size)
        bits, llrs = sent_and_llrs(code, 6, 3)
        assert np.array_equal(code.decode(llrs), bits), size


@pytest.mark.parametrize("early_stop", [False, True])
def test_frame_error_rate_at_0_7_db(early_stop):
    assert (
        frame_error_rate(wnc.TurboCode(6144), 0.7, 4000, iterations=6, early_stop=early_stop)
        <= 1e-2
    )


@pytest.mark.parametrize(
    "rate", [0.1, 0.25, 1 / 3, 0.5, 2 / 3, 0.75, 0.8, 6 / 7, 0.875, 0.9, 0.93, 0.95]
)
@pytest.mark.parametrize("coded_bits", [1536, 6144])
def test_no_rate_has_a_floor(rate, coded_bits):
    code = wnc.TurboCode(round(rate * coded_bits), rate)
    # A short word needs more SNR, and repetition gains nothing over rate 1/3.
    waterfall = bpsk_limit_db(max(rate, 1 / 3)) + 0.6 + 33 / np.sqrt(code.info_bits)
    assert frame_error_rate(code, waterfall, 400) < 0.1
    assert frame_error_rate(code, waterfall + 1.2, 3000) <= 1e-3


@pytest.mark.parametrize(("info_bits", "rate"), [(40, None), (700, 0.2), (1500, 0.9), (7000, 0.6)])
def test_every_instruction_set_gives_the_same_output(info_bits, rate, simd_target):
    code = wnc.TurboCode(info_bits, rate)
    _, llrs = sent_and_llrs(code, 1.5, 2)
    posteriors = code.decode_soft(llrs)
    _native.set_simd_target("scalar")
    assert np.array_equal(code.decode_soft(llrs), posteriors)


@given(st.integers(400, 20_000), st.floats(0.1, 0.95), st.integers(0, 99))
def test_any_length_and_rate_is_linear_and_decodes(info_bits, rate, seed):
    code = wnc.TurboCode(info_bits, rate)
    assert abs(code.coded_bits - info_bits / rate) <= 0.5
    a, b = np.random.default_rng(seed).integers(2, size=(2, info_bits))
    assert np.array_equal(code.encode(a) ^ code.encode(b), code.encode(a ^ b))
    assert np.array_equal(code.decode(code.encode(a) - 0.5), a)


def test_a_burst_of_erasures_spreads_over_all_blocks():
    code = wnc.TurboCode(20_000, 0.5)
    bits, llrs = sent_and_llrs(code, 8, 2)
    llrs[:, 5000:15000] = np.nan
    llrs[:, :3000] = np.where(code.encode(bits)[:, :3000], np.inf, -np.inf)
    assert np.array_equal(code.decode(llrs), bits)


def test_soft_output_tells_wrong_bits_from_right_ones_at_the_inputs_scale():
    code = wnc.TurboCode(1024)
    bits, llrs = sent_and_llrs(code, 0.2, 50)
    posteriors = code.decode_soft(llrs)
    assert np.array_equal(posteriors > 0, code.decode(llrs))
    wrong = (posteriors > 0) != bits
    assert 3 * np.abs(posteriors[wrong]).mean() < np.abs(posteriors[~wrong]).mean()
    np.testing.assert_allclose(code.decode_soft(1024 * llrs), 1024 * posteriors)


@pytest.mark.parametrize(("info_bits", "rate"), [(100, None), (3000, 0.75), (70_000, 0.4)])
def test_the_blocks_do_what_the_class_does(info_bits, rate):
    code = wnc.TurboCode(info_bits, rate)
    bits, llrs = sent_and_llrs(code, 2, 3)
    coded = run(wnc.turbo_encoder(info_bits, rate), bits.ravel(), max_items=777)
    assert np.array_equal(coded, code.encode(bits).ravel())
    for soft, decode in ((False, code.decode), (True, code.decode_soft)):
        decoded = run(wnc.turbo_decoder(info_bits, rate, soft=soft), llrs.ravel())
        assert np.array_equal(decoded, decode(llrs).ravel())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wnc.TurboCode(1000, 0.96), "from 0.1 to 0.95"),
        (lambda: wnc.TurboCode(1000, np.nan), "from 0.1 to 0.95"),
        (lambda: wnc.turbo_encoder(80, 0.9), "from 0.1 to 0.8 for 80 bits"),
        (lambda: wnc.TurboCode(10**7), "info_bits"),
        (lambda: wnc.TurboCode(40).encode(np.full(40, 2)), "bits must be from 0 to 1"),
        (lambda: wnc.TurboCode(40).encode(np.full(40, 0.5)), "whole numbers"),
        (lambda: wnc.TurboCode(40).decode(np.zeros(40)), "must have 132 entries"),
        (lambda: wnc.turbo_decoder(40, iterations=0), "iterations"),
    ],
)
def test_bad_arguments_name_their_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_complex_llrs_are_refused():
    with pytest.raises(TypeError, match="real"):
        wnc.TurboCode(40).decode(np.zeros(132, complex))
