# SPDX-License-Identifier: GPL-3.0-or-later
import json

import pytest

from support.lab import run_wnc as wnc


def theory(*arguments):
    result = wnc("theory", *arguments, "--json")
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout)


def test_a_mode_has_the_reference_figures():
    report = theory("--nb", 2, "--ns", 1, "--snr-mac", 20, "--snr-hsi", 12, "--snr-bc", 20)
    keys = ("ser_mac", "ser_hsi", "ser_bc", "uncoded_throughput")
    assert [report[key] for key in keys] == pytest.approx(
        [4.2498e-06, 0.00017445, 1.1616e-05, 2.592], rel=1e-4
    )
    report = theory("--nb", 0, "--ns", 2, "--snr-mac", 9, "--snr-bc", 9)
    assert (report["r_b"], report["r_s"]) == pytest.approx((0, 1.4634), abs=1e-4)
    assert report["distance_hsi"] is None


def test_without_a_mode_it_finds_the_best():
    snrs = ("--snr-mac", 16, "--snr-hsi", 6, "--snr-bc", 20)
    report = theory(*snrs)
    assert (report["uncoded_nb"], report["uncoded_ns"]) == (0, 2)
    assert report["uncoded_throughput"] == pytest.approx(1.8373, abs=1e-4)
    assert "1.8373 bit/symbol" in wnc("theory", *snrs).stdout


def test_an_unsupported_mode_is_refused():
    result = wnc("theory", "--nb", 6, "--ns", 3)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "(6,3)" in result.stderr
