# SPDX-License-Identifier: GPL-3.0-or-later
from itertools import product

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc.nested import SCHEMES, TANG_RATES, Rate, choose_rates

# Unsorted, with a rate that is never worth using and one that two constellations give.
ODD_TABLE = [Rate(15, 6, 0.5), Rate(3, 2, 0.5), Rate(9, 1, 0.9), Rate(14, 4, 0.75), Rate(2, 1, 0.5)]
ROUNDING = 1e-4


def random_snrs(count, flows):
    return np.random.default_rng(flows).uniform(0, 45, (count, flows))


def total(scheme, snrs, **options):
    return choose_rates(scheme, snrs, **options).throughput.sum(axis=-1)


def needs(rates):
    """The SNR for each of these rates, None for silence, when they share a symbol."""
    container = max((rate.bits for rate in rates if rate), default=1)
    return [
        rate.snr + wnc.Nesting([rate.bits, container]).loss_db(0) if rate else -np.inf
        for rate in rates
    ]


def base_snrs(snrs, split):
    links = 10 ** (snrs / 10)
    with np.errstate(divide="ignore"):
        return 10 * np.log10(split * links / ((1 - split) * links + 1))


def test_table_2():
    snrs = [9, 14]
    two_symbols = {scheme: 2 * total(scheme, snrs) for scheme in ("df", "nc", "frnc")}
    assert two_symbols == {"df": 3, "nc": 4, "frnc": 6}
    choice = choose_rates("frnc", snrs)
    assert (choice.bits.tolist(), choice.rate.tolist()) == ([2, 4], [0.5, 0.5])


@pytest.mark.parametrize("rate", TANG_RATES)
def test_a_rate_starts_at_its_threshold(rate):
    at, below = total("frnc", [[rate.snr] * 2, [rate.snr - 0.01] * 2]) / 2
    assert below < at == rate.bits * rate.rate


def test_the_nesting_loss_lowers_a_rate_and_no_loss_does_not():
    assert choose_rates("frnc", [11.7, 30]).throughput.tolist() == [1.5, 6]
    assert choose_rates("frnc", [11.6, 30]).throughput.tolist() == [1, 6]
    assert choose_rates("frnc", [7, 11]).throughput.tolist() == [0.75, 1.5]


def test_a_smaller_container_is_taken_where_it_gives_more():
    assert choose_rates("frnc", [10.5, 10.5, 13]).bits.tolist() == [2, 2, 2]


def test_scheduling_leaves_out_a_weak_link():
    assert choose_rates("nc", [22, 5, 18]).throughput.tolist() == [0.5, 0.5, 0.5]
    assert choose_rates("nc-scheduled", [22, 5, 18]).throughput.tolist() == [3, 0, 3]
    assert choose_rates("nc-scheduled", [22, 13]).throughput.tolist() == [2, 2]


ALLOWED = {
    "nc": lambda rates: len(set(rates)) == 1,
    "nc-scheduled": lambda rates: len(set(rates) - {None}) <= 1,
    "sc": lambda rates: rates[0] is None and sum(map(bool, rates)) <= 1,
    "frnc": lambda rates: True,
}


@pytest.mark.parametrize(
    ("table", "flows", "max_bits"), [(TANG_RATES, 2, 8), (TANG_RATES, 2, 4), (ODD_TABLE, 3, 8)]
)
@pytest.mark.parametrize("scheme", SCHEMES[1:])
def test_no_combination_of_rates_carries_more(scheme, table, flows, max_bits):
    snrs = -np.sort(-random_snrs(400, flows))
    options = [None, *(rate for rate in table if rate.bits <= max_bits)]
    bases = list(filter(ALLOWED[scheme.removesuffix("+sc")], product(options, repeat=flows)))
    needed = np.array([needs(rates) for rates in bases])[:, None]
    sums = np.array([sum(rate.bits * rate.rate for rate in base if rate) for base in bases])
    best = np.zeros(len(snrs))
    for secondary in options if scheme in ("sc", "nc+sc", "frnc+sc") else [None]:
        rest = 10 ** ((secondary.snr - snrs[:, :1]) / 10) if secondary else np.zeros((1, 1))
        works = (base_snrs(snrs, 1 - np.minimum(rest, 1)) >= needed).all(axis=-1) & (rest.T <= 1)
        extra = secondary.bits * secondary.rate if secondary else 0
        best = np.maximum(best, (works * (sums[:, None] + extra)).max(axis=0))
    assert total(scheme, snrs, table=table, max_bits=max_bits) == pytest.approx(best)


@pytest.mark.parametrize("flows", [2, 5])
@pytest.mark.parametrize("scheme", SCHEMES[1:])
def test_every_chosen_rate_has_the_snr_it_needs(scheme, flows):
    rates = {(rate.bits, rate.rate): rate for rate in TANG_RATES} | {(0, 0): None}
    all_snrs = random_snrs(60, flows)
    for snrs, *row in zip(all_snrs, *choose_rates(scheme, all_snrs), strict=True):
        bits, code_rate, secondary_bits, secondary_rate, split, throughput = row
        base = [rates[pair] for pair in zip(bits, code_rate, strict=True)]
        assert (base_snrs(snrs, split) + ROUNDING >= needs(base)).all()
        assert throughput == pytest.approx(bits * code_rate + secondary_bits * secondary_rate)
        strongest = snrs.argmax()
        assert not np.delete(secondary_bits, strongest).any()
        if secondary := rates[secondary_bits[strongest], secondary_rate[strongest]]:
            assert snrs[strongest] + 10 * np.log10(1 - split) + ROUNDING >= secondary.snr
        else:
            assert split == 1


def test_decode_and_forward_shares_the_time_equally():
    assert choose_rates("df", [30, 3, 17]).throughput.tolist() == [2, 0, 1]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_shapes(scheme):
    for shape in [(2,), (0, 3), (4, 5, 3), (1, 64)]:
        choice = choose_rates(scheme, np.full(shape, 40))._asdict()
        assert choice.pop("split").shape == shape[:-1]
        assert {field.shape for field in choice.values()} == {shape}
