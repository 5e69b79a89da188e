# SPDX-License-Identifier: GPL-3.0-or-later
"""The design tools, against closed forms and a search over all pairs."""

import itertools

import numpy as np
import pytest
from gnuradio.wnc import codebook

ALPHAS = np.array([1, 1j, -0.3 + 0.4j, 0.5 + 0.5j, 2 - 1j, 0.1])


def searched(books, alpha):
    pairs = list(itertools.product(range(len(books.a)), repeat=2))
    return min(
        np.sum(np.abs(books.a[i] - books.a[k] + alpha * (books.b[j] - books.b[m])) ** 2)
        for (i, j), (k, m) in itertools.combinations(pairs, 2)
        if i ^ j != k ^ m
    )


@pytest.mark.parametrize("name", codebook.EXAMPLES)
def test_the_paper_s_codebooks_meet_its_criteria(name):
    assert all(codebook.criteria(codebook.example(name)))


def test_algorithm_1_meets_them_and_qpsk_does_not():
    assert all(codebook.criteria(codebook.binary_codebooks([1, 2j], [3 - 1j, 0.5], 0.7j)))
    assert not codebook.criteria(codebook.plain_codebooks(codebook.alphabet(4))).orthogonal


@pytest.mark.parametrize(("size", "least"), [(4, 2), (8, 2 - 2**0.5), (16, 0.4)])
def test_algorithm_2_s_distance_does_not_depend_on_the_phase(size, least):
    books = codebook.orthogonal_codebooks(codebook.alphabet(size), (1, 2j))
    expected = least * np.minimum(1, np.abs(ALPHAS) ** 2)
    assert codebook.minimum_distance(books, ALPHAS) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("length", "least"), [(0, 2), (1, 1), (2, 0.4)])
def test_a_mean_costs_distance(length, least):
    books = codebook.orthogonal_codebooks(codebook.alphabet(4), mean=(length, 0)).normalised()
    assert codebook.minimum_distance(books, 1) == pytest.approx(least, rel=1e-5)


def test_plain_qpsk_fails_at_some_channels():
    books = codebook.plain_codebooks(codebook.alphabet(4))
    found = codebook.minimum_distance(books, [1, 1j, 1 + 1j, 0.5 + 0.5j])
    assert found == pytest.approx([2, 0, 0, 0], abs=1e-5)


def test_the_distance_of_any_codebooks_is_that_of_a_search():
    books = codebook.Codebooks(*np.random.default_rng(0).normal(size=(2, 8, 2, 2)) @ [1, 1j])
    expected = [searched(books, alpha) for alpha in ALPHAS]
    assert codebook.minimum_distance(books, ALPHAS) == pytest.approx(expected)


@pytest.mark.parametrize("alpha", ALPHAS)
def test_the_xor_is_decided_at_any_channel(alpha):
    books = codebook.orthogonal_codebooks(codebook.alphabet(16), mean=(1, 1j))
    a, b = np.divmod(np.arange(256), 16)
    assert np.array_equal(codebook.decide_xor(books, books.a[a] + alpha * books.b[b], alpha), a ^ b)
