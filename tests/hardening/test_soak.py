# SPDX-License-Identifier: GPL-3.0-or-later
"""The soak in short. Memory is judged only by scripts/soak."""

import pytest

from hardening import soak


@pytest.mark.parametrize("name", soak.RUNS)
def test_faults_cost_frames_and_nothing_else(name):
    settings, _ = soak.RUNS[name]
    # A room loses frames all the time, and makes a controller plan in every fade.
    rounds = 600 if "doppler_hz" in settings else 1500
    result = soak.Soak(rounds, 0, **settings).run()
    assert result["rounds"] == rounds or (result["rounds"] > rounds and "reliable" in settings)
    assert result["misplaced_or_missing"] == 0
    assert result["wrong_packets"] == 0
    assert result["packets"] > 0
    assert result["frames_lost"] > 0
