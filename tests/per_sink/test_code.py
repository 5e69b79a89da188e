# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC code over GF(64)."""

from functools import reduce
from operator import xor

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc import _native, per_sink
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.experiments.simulate import simulate

from support.flow import noise
from support.theory import count_range

POINTS = np.array(wnc.qam_alphabet(6))


def labels(bits):
    return bits.reshape(*bits.shape[:-1], -1, 6) @ (32 >> np.arange(6))


def failures(rate, snr_db, words):
    """With another flow's word added, which the sink knows."""
    rng, code = np.random.default_rng(0), wnc.Gf64LdpcCode(round(2880 * rate), 2880)
    bits, known = rng.integers(2, size=(words, code.info_bits)), rng.integers(64, size=(words, 480))
    variance = 10 ** (-snr_db / 10)
    heard = 1j * POINTS[labels(code.encode(bits)) ^ known] + noise(rng, known.shape, variance)
    return np.any(code.decode_qam(heard, variance, 1j, known) != bits, axis=1).sum()


@pytest.mark.parametrize("rate", [1 / 2, 2 / 3, 3 / 4, 5 / 6])
def test_it_reaches_the_paper_s_thresholds(rate):
    assert failures(rate, per_sink.TABLE_1[rate], 200) <= count_range(200, 1e-3)[1]
    assert failures(rate, per_sink.TABLE_1[rate] - 2, 10) >= 5


@pytest.mark.parametrize(("info_bits", "coded_bits"), [(6, 30), (100, 203), (2000, 2880)])
def test_it_is_linear_and_systematic_at_any_length(info_bits, coded_bits):
    code = wnc.Gf64LdpcCode(info_bits, coded_bits)
    a, b = np.random.default_rng(1).integers(2, size=(2, info_bits))
    word = code.encode(a)
    assert np.array_equal(word ^ code.encode(b), code.encode(a ^ b))
    assert np.array_equal(word[:info_bits], a)
    llrs = 8.0 * word - 4
    llrs[0] *= -1
    assert np.array_equal(code.decode(llrs), a)


def product(value, power):
    """With that power of x, modulo x^6 + x + 1."""
    return reduce(lambda each, _: each << 1 ^ 0b1000011 * (each >> 5), range(power), value)


def test_a_word_meets_its_checks_and_each_symbol_is_in_two():
    word = labels(wnc.Gf64LdpcCode(1920, 2880).encode(np.arange(1920) ** 2 % 7 % 2))
    checks = _native.Gf64Code(1920, 2880).checks()
    sums = [reduce(xor, (product(word[at], by) for at, by in each.items())) for each in checks]
    assert sums == [0] * 160
    assert set(np.bincount([at for each in checks for at in each])) == {2}


OWN_SCHEME = """
import numpy as np
from gnuradio import wnc

class Qpsk(wnc.TableScheme):
    alphabet_a = alphabet_b = tuple(wnc.qam_alphabet(2))
    map = np.bitwise_xor.outer(range(4), range(4))
    code = wnc.{}
"""


@pytest.mark.parametrize("code", ["Gf64LdpcCode", "RootLdpcCode"])
def test_a_user_s_scheme_takes_either_ldpc_code(tmp_path, code):
    (tmp_path / "own.py").write_text(OWN_SCHEME.format(code))
    # Without a code, every frame would be lost here.
    air = {"snr_mac": 7.5, "snr_hsi": 7, "snr_bc": 7, "rounds": 30}
    report = simulate(Scenario(scheme=str(tmp_path / "own.py"), rate_b=2 / 3, **air))
    assert (report["fer_a"], report["throughput"]) == (0, pytest.approx(4 / 3))
