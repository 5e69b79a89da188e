# SPDX-License-Identifier: GPL-3.0-or-later
"""One seed gives the result that it gave before, so published runs can be repeated."""

import json

import pytest
from gnuradio import fft, wnc

from regression import seeded

RECORDED = json.loads(seeded.RECORD.read_text())


@pytest.mark.skipif(wnc.simd_target() != "AVX2", reason="other instruction sets round differently")
@pytest.mark.parametrize("case", seeded.CASES)
@pytest.mark.parametrize("engine", seeded.ENGINES)
def test_a_seeded_run_gives_what_was_recorded(engine, case):
    recorded, result = RECORDED[f"{engine}: {case}"], seeded.result(engine, case)
    assert {key: result[key] for key in recorded} == pytest.approx(recorded, rel=1e-5, abs=1e-7)


@pytest.mark.skipif(wnc.simd_target() != "AVX2", reason="other instruction sets round differently")
def test_the_plans_that_stock_ffts_have_measured_change_nothing():
    for forward in (True, False):
        fft.fft_vcc(64, forward, [])
    test_a_seeded_run_gives_what_was_recorded("loopback", "butterfly, coded")
