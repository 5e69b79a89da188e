# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import wnc
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

from support.flow import noise
from support.theory import MODES

# Not a whole number of vectors.
COUNT = 77


def butterfly_table(nb, ns):
    a, b = np.indices((2 ** (nb + ns),) * 2)
    labels = (a % 2**ns) * 2 ** (nb + ns) + (b % 2**ns) * 2**nb + (a ^ b) // 2**ns
    return wnc.source_alphabet(nb, ns, "A"), wnc.source_alphabet(nb, ns, "B"), labels


def check_against_brute_force(demapper, table, h_a, h_b, variance, rng, known_mask=0):
    a, b, labels = table
    i, j = rng.integers(len(a), size=COUNT), rng.integers(len(b), size=COUNT)
    y = h_a * a[i] + h_b * b[j] + noise(rng, COUNT, variance)
    known = {"known": labels[i, j], "known_mask": known_mask}

    points = h_a[:, None, None] * a[:, None] + h_b[:, None, None] * b
    scores = (-(np.abs(y[:, None, None] - points) ** 2) / variance).reshape(COUNT, -1)
    flat = labels.ravel()
    scores[(flat ^ labels[i, j][:, None]) & known_mask != 0] = -np.inf

    decided = demapper.decide(y, h_a, h_b, **known)
    chosen = np.where(flat == decided[:, None], scores, -np.inf).max(axis=1)
    np.testing.assert_allclose(chosen, scores.max(axis=1), atol=1e-3)

    for method, merge in (("exact", logsumexp), ("max-log", np.max)):
        llrs = demapper.llrs(y, variance, h_a, h_b, method=method, **known)
        for column, bit in enumerate(1 << np.arange(demapper.bits)[::-1]):
            if bit & known_mask:
                assert np.array_equal(llrs[:, column] > 0, labels[i, j] & bit > 0)
                continue
            ones = flat & bit > 0
            expected = merge(scores[:, ones], axis=1) - merge(scores[:, ~ones], axis=1)
            np.testing.assert_allclose(llrs[:, column], expected, rtol=2e-4, atol=2e-3)


def channels(rng, kind):
    h_a = noise(rng, COUNT)
    in_phase, anywhere = h_a * rng.uniform(0.3, 2, COUNT), noise(rng, COUNT)
    mixed = np.where(rng.random(COUNT) < 0.5, in_phase, anywhere)
    kinds = {"equal": h_a, "opposed": -h_a, "in phase": in_phase, "any": anywhere, "mixed": mixed}
    return h_a, kinds[kind]


@pytest.mark.parametrize(("nb", "ns"), MODES)
def test_every_mode_matches_brute_force_on_every_instruction_set(nb, ns, simd_target):
    assert wnc.simd_target() == simd_target
    rng = np.random.default_rng(nb * 4 + ns)
    demapper, table = wnc.Demapper.butterfly(nb, ns), butterfly_table(nb, ns)
    for kind, variance in (("equal", 0.01), ("opposed", 0.1), ("mixed", 0.3)):
        check_against_brute_force(demapper, table, *channels(rng, kind), variance, rng)


@pytest.mark.parametrize("known_mask", [0b0011, 0b1000, 0b1100, 0b0111])
@pytest.mark.parametrize("kind", ["in phase", "any"])
def test_known_bits_condition_the_rest(known_mask, kind, simd_target):
    rng = np.random.default_rng(known_mask)
    demapper, table = wnc.Demapper.butterfly(2, 1), butterfly_table(2, 1)
    check_against_brute_force(demapper, table, *channels(rng, kind), 0.2, rng, known_mask)


@given(st.integers(2, 9), st.integers(2, 9), st.integers(2, 4), st.booleans(), st.integers(0, 999))
def test_any_alphabets_and_map(size_a, size_b, label_count, on_a_line, seed):
    rng = np.random.default_rng(seed)
    a, b = noise(rng, size_a), noise(rng, size_b)
    if on_a_line:
        a, b = a.real + 0j, b.real + 0j
    labels = rng.permutation(np.arange(size_a * size_b) % label_count).reshape(size_a, size_b)
    demapper = wnc.Demapper(a, b, labels)
    check_against_brute_force(demapper, (a, b, labels), *channels(rng, "mixed"), 0.5, rng)


def test_any_array_layout_works():
    demapper = wnc.Demapper.single(wnc.qam_alphabet(4))
    labels = np.arange(48).reshape(3, 16) % 16
    h = np.exp(1j * np.arange(16))
    y = np.asfortranarray(h * wnc.qam_alphabet(4)[labels])
    assert np.array_equal(demapper.decide(y, h), labels)
    assert np.array_equal(demapper.decide(y[:, ::2], h[::2]), labels[:, ::2])
    assert demapper.llrs(y, 0.1, h).shape == (3, 16, 4)
    assert demapper.llrs([], 0.1).shape == (0, 4)


@pytest.mark.parametrize("method", ["exact", "max-log"])
def test_unusable_symbols_carry_no_information(method, simd_target):
    y = [np.nan, np.inf, 1e30 + 1e30j, 1]
    llrs = wnc.Demapper.butterfly(2, 1).llrs(y, 0.1, [1, 1, 1, 0], [1, 1, 1, 0], method=method)
    assert np.array_equal(llrs, np.zeros((4, 4)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: d.llrs([1], 0), "noise_variance"),
        (lambda d: d.llrs([1], np.nan), "noise_variance"),
        (lambda d: d.llrs([1], 1, method="best"), "'exact' or 'max-log'"),
        (lambda d: d.decide([1, 2, 3], h_b=[1, 2]), "h_b has shape"),
        (lambda d: d.decide([1], known_mask=1), "needs known"),
        (lambda _: wnc.Demapper([1, -1], [1, -1], [0, 1]), "needs 4 labels"),
        (lambda _: wnc.Demapper([1], [1], [256]), "labels must be from 0 to 255"),
        (lambda _: wnc.Demapper([np.nan], [1], [0]), "finite"),
        (lambda _: wnc.Demapper.single(np.ones(257)), "size of an alphabet"),
    ],
)
def test_bad_arguments_name_their_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call(wnc.Demapper.butterfly(2, 1))
