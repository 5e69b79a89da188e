# SPDX-License-Identifier: GPL-3.0-or-later
"""The nested and the analog relay, in the simulator and the modem."""

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc.experiments.scenario import Scenario
from gnuradio.wnc.experiments.simulate import simulate
from scipy import stats

from support.flow import loopback, swap_files
from support.lab import run_wnc
from support.theory import count_range

UNEQUAL = {"scheme": "nested", "snr_bc": 10, "gain_b_db": 14, "symbols": 64}
OFFSETS = {"cfo_hz": 2000, "source_cfo_hz": 200}


def test_each_terminal_gets_the_rate_of_its_own_link():
    both = loopback(**UNEQUAL, rounds=150)
    bits = [int(both[flow].partition(":")[0]) for flow in ("flow_a", "flow_b")]
    assert bits[0] > bits[1]
    for flow, (role, snr) in enumerate((("a", 24), ("b", 10))):
        snr -= wnc.Nesting(bits).loss_db(flow)
        alone = loopback(scheme="nested", snr_bc=snr, symbols=64, rounds=150)
        rate = both[f"broadcast_rate_{role}"]
        assert rate >= 0.9 * alone[f"broadcast_rate_{role}"]
        # A turbo code on QAM comes within 3.5 dB of Shannon's limit.
        assert np.log2(1 + 10 ** ((snr - 3.5) / 10)) < rate < np.log2(1 + 10 ** (snr / 10))


@pytest.mark.parametrize(
    "options",
    [
        UNEQUAL | {"snr_mac": 40},
        {
            "scheme": "nested",
            "flow_a": "1:1/3",
            "flow_b": "6:0.8",
            "taps": 2,
            "snr_mac": 32,
            "snr_bc": 32,
        },
        {"scheme": "analog", "rate_b": 0.5, "taps": 4, "snr_mac": 12, "snr_bc": 12, **OFFSETS},
        {
            "scheme": "analog",
            "waveform": "single-carrier",
            "nb": 4,
            "rate_b": 0.5,
            "taps": 4,
            "delay_b": 2,
            **OFFSETS,
        },
    ],
    ids=["nested", "nested, fixed", "analog", "single carrier"],
)
def test_files_are_swapped(tmp_path, options):
    code, _, intact = swap_files(tmp_path, **options)
    assert (code, intact) == (0, [True, True])


def test_a_flow_that_fails_at_the_relay_leaves_the_other_its_broadcast():
    report = loopback(scheme="nested", flow_a="8:0.9", flow_b="2:0.5", snr_mac=12, rounds=20)
    assert (report["fer_a"], report["fer_b"]) == (1, 0)
    assert report["nodes"]["destination_a"]["lost_at_relay"] == 20


def test_a_terminal_that_is_not_heard_leaves_the_other_its_broadcast():
    report = loopback(scheme="nested", rate_b=0.5, snr_mac=30, gain_b_db=-40, snr_bc=60, rounds=20)
    assert (report["fer_a"], report["fer_b"]) == (0, 1)


@pytest.mark.parametrize(
    "flows", [{"flow_a": "8:0.9", "flow_b": "2:0.5"}, UNEQUAL | {"symbols": 16}]
)
def test_each_file_takes_the_rounds_of_its_own_flow(tmp_path, flows):
    code, report, _ = swap_files(
        tmp_path, **{"scheme": "nested", "snr_mac": 40, "snr_bc": 40, "reliable": "off"} | flows
    )
    assert code == 0
    needed = max(
        8 * report["files"][role]["bytes"] / report[f"broadcast_rate_{role}"] for role in "ab"
    )
    assert report["rounds"] * 8 * 48 < 1.2 * needed


def qpsk_frame_errors(snr, symbols):
    return 1 - stats.norm.cdf(np.sqrt(snr)) ** (2 * symbols)


def test_nested_qpsk_pays_exactly_its_loss_in_distance():
    rounds, snr = 3000, 11.5
    report = simulate(
        Scenario(scheme="nested", flow_a="4", flow_b="2", snr_bc=snr, gain_b_db=20, rounds=rounds)
    )
    low, high = count_range(rounds, qpsk_frame_errors(0.8 * 10 ** (snr / 10), 8 * 48))
    assert low <= round(report["fer_b"] * rounds) <= high


@pytest.mark.parametrize("waveform", ["ofdm", "single-carrier"])
def test_the_analog_relay_has_the_snr_of_its_two_hops(waveform):
    rounds, snr = 3000, 10**1.55
    report = simulate(
        Scenario(scheme="analog", waveform=waveform, snr_mac=15.5, snr_bc=15.5, rounds=rounds)
    )
    low, high = count_range(rounds, qpsk_frame_errors(snr * snr / (3 * snr + 1), 16 * 48))
    assert low <= round(report["fer_a"] * rounds) <= high


@pytest.mark.parametrize("waveform", ["ofdm", "single-carrier"])
@pytest.mark.parametrize("seed", [1, 2])
def test_estimated_channels_cost_the_analog_relay_under_2_db(waveform, seed):
    link = {
        "scheme": "analog",
        "waveform": waveform,
        "rate_b": 0.5,
        "taps": 4,
        "seed": seed,
        "rounds": 100,
    }

    def lost(report):
        return (report["fer_a"] + report["fer_b"]) / 2

    known = next(
        snr
        for snr in np.arange(4, 20, 0.5)
        if lost(simulate(Scenario(**link, snr_mac=snr, snr_bc=snr))) < 0.1
    )
    # The search may have stopped up to one step above the threshold.
    report = loopback(**link, **OFFSETS, snr_mac=known + 1.5, snr_bc=known + 1.5)
    assert lost(report) < 0.1
    assert report["wrong_packets"] == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--scheme nested --flow-a 3", "1, 2, 4, 6 or 8"),
        ("--scheme nested --flow-a 4:2", "0.1 to 0.95"),
        ("--scheme nested --flow-a 4:0.5", "flow_b's rate is needed"),
        ("--scheme nested --adapt uncoded", "only with a code"),
        ("--scheme analog --adapt coded", "not analog"),
        ("--scheme analog --nb 0", "not supported"),
        ("--flow-a 2", "only for the scheme multicast or multicast-equal or nested"),
    ],
)
def test_a_bad_choice_is_refused_in_one_line(arguments, cause):
    result = run_wnc("loopback", *arguments.split())
    assert result.returncode == 2
    [line] = result.stderr.splitlines()
    assert cause in line
