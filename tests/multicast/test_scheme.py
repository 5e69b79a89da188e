# SPDX-License-Identifier: GPL-3.0-or-later
"""The amplifying butterfly through the whole modem."""

import pytest
from gnuradio.wnc.experiments.scenario import Scenario

from support.flow import assert_modem_is_within, loopback, swap_files

#: The sources are near the relay, and the destinations far from it.
UNEQUAL = {"snr_mac": 28, "snr_hsi": 28, "snr_bc": 8}


def test_powers_from_reports_beat_equal_ones():
    chosen, equal = (
        loopback(scheme=scheme, symbols=32, rounds=100, **UNEQUAL)
        for scheme in ("multicast", "multicast-equal")
    )
    assert max(chosen["power_a_db"], chosen["power_b_db"]) < 0
    assert chosen["throughput"] > 1.05 * equal["throughput"] > 0
    assert chosen["wrong_packets"] == equal["wrong_packets"] == 0


def test_the_modem_is_within_half_a_db_of_the_simulation():
    mode = {"scheme": "multicast", "nb": 2, "rate_b": 0.6, "power_a_db": -1, "power_b_db": -1}
    assert_modem_is_within(0.5, {"snr_mac": 8.5, "snr_bc": 6.5, "snr_hsi": 12}, **mode)


def test_files_arrive(tmp_path):
    code, _, intact = swap_files(tmp_path, scheme="multicast", snr_hsi=25, gain_b_db=-6, taps=3)
    assert (code, intact) == (0, [True, True])


def test_powers_past_the_budget_are_refused():
    with pytest.raises(ValueError, match="relay"):
        Scenario(scheme="multicast", rate_b=0.5, power_a_db=3, power_b_db=3).format()
