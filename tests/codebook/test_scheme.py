# SPDX-License-Identifier: GPL-3.0-or-later
"""The codebooks through the whole modem, without feedback."""

import pytest
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.experiments.simulate import simulate
from scipy import stats

from support.flow import assert_modem_is_within, loopback, swap_files
from support.theory import count_range


@pytest.mark.parametrize("phase", [0, 45, 90, 200])
def test_files_arrive_at_every_phase(tmp_path, phase):
    mode = {"scheme": "codebook", "nb": 4, "rate_b": 0.75, "codebook_mean": 0.5}
    code, _, intact = swap_files(tmp_path, **mode, phase_deg=phase, snr_mac=15, snr_bc=15)
    assert (code, intact) == (0, [True, True])


def test_no_phase_loses_a_frame():
    for phase in range(0, 360, 15):
        report = loopback(scheme="codebook", phase_deg=phase, snr_mac=14, snr_bc=20, rounds=4)
        assert (report["fer_a"], report["fer_b"]) == (0, 0), phase


def test_the_relay_errs_as_two_qpsk_links_with_twice_the_energy_do():
    snr, rounds = 8, 1500
    report = simulate(Scenario(scheme="codebook", snr_mac=snr, snr_bc=40, rounds=rounds))
    wrong = stats.norm.sf((2 * 10 ** (snr / 10)) ** 0.5)
    low, high = count_range(rounds, 1 - (1 - 2 * wrong * (1 - wrong)) ** 768)
    assert low <= round(rounds * report["fer_a"]) <= high


def test_the_modem_is_within_half_a_db_of_the_simulation():
    assert_modem_is_within(0.5, {"snr_mac": 1.2}, scheme="codebook", rate_b=0.6, snr_bc=20)


def test_an_odd_number_of_symbols_is_refused():
    with pytest.raises(ValueError, match="even"):
        Scenario(scheme="codebook", symbols=7).format()
