# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's reference schemes, against closed forms."""

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.experiments.simulate import simulate
from scipy.stats import norm

from support.flow import loopback, run
from support.theory import count_range

THREE_STEP = pytest.mark.parametrize("scheme", ["three-step-nc", "three-step-routing"])


@THREE_STEP
def test_the_sources_take_turns_at_twice_the_power(scheme):
    for turn, role in enumerate("AB"):
        samples = run(wnc.source(role, 1, 0, scheme=scheme, rounds=1))[720:2000].reshape(16, 80)
        cells = np.fft.fft(samples[:, 16:])[:, list(wnc.CARRIERS[:48])] / 64 * np.sqrt(52) / 0.2
        power = np.abs(cells.reshape(2, -1)) ** 2
        np.testing.assert_allclose(power[turn], 2, rtol=1e-4)
        np.testing.assert_allclose(power[1 - turn], 0, atol=1e-8)


@pytest.mark.parametrize(
    ("scheme", "link", "symbols"),
    [
        ("three-step-nc", "snr_mac", 768),
        ("three-step-nc", "snr_hsi", 384),
        ("three-step-routing", "snr_mac", 384),
        ("three-step-routing", "snr_hsi", 0),
    ],
)
def test_frame_errors_are_those_of_16qam(scheme, link, symbols):
    report = simulate(Scenario(scheme=scheme, nb=2, ns=0, rounds=2000, **{link: 14.5}))
    axis_error = 1.5 * norm.sf(np.sqrt(2 * 10**1.45 / 5))
    low, high = count_range(2000, 1 - (1 - axis_error) ** (2 * symbols))
    assert low <= round(2000 * report["fer_a"]) <= high


@THREE_STEP
@pytest.mark.parametrize("mode", [(1, 0), (0, 2), (2, 1), (4, 0)])
@pytest.mark.parametrize("rate", [None, 0.9])
def test_three_steps_need_no_prerotation(scheme, mode, rate):
    link = {"phase_deg": 90, "cfo_hz": 2000, "delay_b": 2, "snr_direct": 35, "symbols": 7}
    report = loopback(
        scheme=scheme, nb=mode[0], ns=mode[1], rate_b=rate, rate_s=rate, rounds=20, **link
    )
    assert report["throughput"] == pytest.approx(sum(mode) * (rate or 1), abs=0.012)
    assert (report["probe_rounds"], report["wrong_packets"]) == (0, 0)


def test_two_qpsk_users_cannot_be_told_apart_unless_they_differ():
    assert loopback(scheme="multi-user", rounds=50)["throughput"] == 0
    assert loopback(scheme="multi-user", rounds=50, gain_b_db=-6)["throughput"] == 2
