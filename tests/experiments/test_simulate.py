# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.experiments.simulate import simulate

from support.theory import MODES, REFERENCE, count_range, frame_success_bound, symbol_error_rates


@pytest.mark.parametrize("row", REFERENCE)
def test_the_tests_closed_form_gives_the_reference_values(row):
    assert symbol_error_rates(*row[:5]) == pytest.approx(row[5:8], rel=1e-4, abs=1e-12)
    bound = (row[0] + row[1]) * frame_success_bound(*row[:5])
    assert bound == pytest.approx(row[8], rel=1e-4, abs=1e-5)


def check_against_theory(nb, ns, snrs, rounds):
    scenario = Scenario(
        nb=nb, ns=ns, rounds=rounds, snr_mac=snrs[0], snr_hsi=snrs[1], snr_bc=snrs[2]
    )
    report = simulate(scenario)
    rates = symbol_error_rates(nb, ns, *snrs)
    for link, receivers, rate in zip(("mac", "hsi", "bc"), (1, 2, 2), rates, strict=True):
        symbols = 768 * rounds * receivers
        low, high = count_range(symbols, max(rate, 1e-15))
        assert low <= round(report[f"ser_{link}"] * symbols) <= high, link
    fewest, _ = count_range(rounds, frame_success_bound(nb, ns, *snrs))
    assert round(rounds * (1 - max(report["fer_a"], report["fer_b"]))) >= fewest
    assert report["wrong_packets"] == 0


@pytest.mark.parametrize("row", REFERENCE)
def test_the_reference_rows(row):
    check_against_theory(*row[:2], row[2:5], rounds=1000)


@pytest.mark.parametrize(("nb", "ns"), MODES)
def test_every_mode_where_all_three_links_err(nb, ns):
    check_against_theory(nb, ns, (3 * (nb + 2 * ns), 3 * nb, 3 * (nb + 2 * ns)), rounds=100)


def test_a_failed_stream_costs_only_the_flow_that_needs_it():
    report = simulate(Scenario(nb=0, ns=2, rounds=200, snr_mac=24, gain_b_db=-12))
    assert report["fer_a"] == 0
    assert report["fer_b"] > 0.9


def test_a_seed_gives_one_result_and_another_seed_another():
    first, again, other = (simulate(Scenario(rounds=50, snr_mac=17, seed=n)) for n in (1, 1, 2))
    assert first == again != other
