# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc import _native

ROUNDS = 50
XOR, SUPERPOSED_B, SUPERPOSED_A = 1, 2, 4
FORMAT = _native.Format(2, 1, 2)
UNIT = np.ones(96)


def passed_at_relay(y, first_round=0):
    _, passed = _native.Codec(FORMAT).relay(first_round, _native.Slot(y, 0.01, UNIT, UNIT))
    return set(passed.tolist())


def collision(labels):
    return sum(wnc.source_alphabet(2, 1, role)[labels[role]] for role in "AB")


@pytest.fixture
def labels():
    butterfly, rng = _native.Codec(FORMAT), np.random.default_rng(1)
    shape = (ROUNDS, FORMAT.frame_bytes("A"))
    return {role: butterfly.encode(role, 0, rng.integers(256, size=shape))[0] for role in "AB"}


def test_the_check_survives_xor(labels):
    assert passed_at_relay(collision(labels)) == {XOR | SUPERPOSED_A | SUPERPOSED_B}


@pytest.mark.parametrize(
    ("role", "bit", "failed"), [("A", 1, SUPERPOSED_A), ("B", 1, SUPERPOSED_B), ("B", 4, XOR)]
)
def test_one_wrong_bit_fails_its_stream_alone(labels, role, bit, failed):
    labels[role][np.arange(ROUNDS), np.arange(ROUNDS)] ^= bit
    assert passed_at_relay(collision(labels)) == {7 - failed}


def test_an_all_zero_output_does_not_pass():
    zeros = np.zeros((5000, 96), int)
    assert passed_at_relay(collision({"A": zeros, "B": zeros})) == {0}


def test_words_of_another_round_do_not_pass(labels):
    assert passed_at_relay(collision(labels), first_round=1) == {0}
