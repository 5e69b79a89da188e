# SPDX-License-Identifier: GPL-3.0-or-later
"""The multiple-access relay through the whole modem."""

import pytest

from support.flow import assert_modem_is_within, loopback, swap_files


@pytest.mark.parametrize("link", ["a_side", "b_side", "broadcast"])
def test_files_arrive_with_any_slot_erased(tmp_path, link):
    air = {"cut_link": link, "snr_hsi": 14, "snr_bc": 14}
    code, _, intact = swap_files(tmp_path, scheme="marc", **air)
    assert (code, intact) == (0, [True, True])


def test_a_relay_that_cannot_decode_spoils_nothing():
    report = loopback(scheme="marc", snr_mac=0, snr_hsi=14, snr_bc=30, rounds=20)
    assert (report["fer_a"], report["fer_b"], report["wrong_packets"]) == (0, 0, 0)


@pytest.mark.parametrize(("snr", "cut"), [(0.4, None), (7, "b_side")])
def test_the_modem_is_within_half_a_db_of_the_simulation(snr, cut):
    air = {"snr_hsi": snr, "snr_bc": snr}
    assert_modem_is_within(0.5, air, scheme="marc", snr_mac=30, cut_link=cut)
