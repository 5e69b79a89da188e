# SPDX-License-Identifier: GPL-3.0-or-later
"""One sender and its sinks, through the whole modem."""

import numpy as np
import pytest
from gnuradio.wnc.experiments.scenario import Scenario

from support.flow import assert_modem_is_within, loopback
from support.lab import run_wnc


def test_a_rate_for_each_sink_beats_a_common_one():
    air = {"snr_mac": 24, "snr_step_db": 4, "rounds": 60}
    own, common = (loopback(scheme=scheme, **air) for scheme in ("per-sink", "per-sink-common"))
    each = [own[f"throughput_{flow}"] for flow in "abcde"]
    assert each == sorted(each, reverse=True)
    assert each[-1] > 0 == common["throughput_e"]
    assert own["throughput"] > 1.3 * common["throughput"] > 0
    assert own["wrong_packets"] == common["wrong_packets"] == 0


def test_the_modem_is_within_half_a_db_of_the_simulation():
    assert_modem_is_within(0.5, {"snr_mac": 9.9}, scheme="per-sink", sink_rates="1/2+1/2")


def test_a_sink_that_hears_nothing_does_not_hold_the_other_back():
    report = loopback(scheme="per-sink", sinks=2, snr_mac=22, snr_step_db=40, rounds=40)
    assert (report["throughput_a"], report["throughput_b"]) == (pytest.approx(5.5, abs=0.01), 0)


def test_five_files_arrive(tmp_path):
    rng, arguments = np.random.default_rng(2), []
    for place, flow in enumerate("abcde"):
        (tmp_path / flow).write_bytes(rng.bytes(9000 - 2000 * place))
        arguments += [f"--send-{flow}", tmp_path / flow, f"--recv-{flow}", tmp_path / f"{flow}.out"]
    air = ["--snr-mac", 24, "--snr-step-db", 3, "--taps", 2]
    result = run_wnc("loopback", "--scheme", "per-sink", *air, *arguments)
    assert result.returncode == 0, result.stderr
    for flow in "abcde":
        assert (tmp_path / f"{flow}.out").read_bytes() == (tmp_path / flow).read_bytes()


@pytest.mark.parametrize(
    ("mode", "cause"),
    [
        ({"sink_rates": "1/2"}, "2 to 5 sinks"),
        ({"sink_rates": "1/2+1/20"}, "1/6 to 1"),
        ({"sink_rates": "1/2+1/2", "sinks": 3}, "each of the 3"),
    ],
)
def test_rates_that_cannot_be_sent_are_refused(mode, cause):
    with pytest.raises(ValueError, match=cause):
        Scenario(scheme="per-sink", **mode)
