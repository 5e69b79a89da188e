# SPDX-License-Identifier: GPL-3.0-or-later
"""The soak in short. Memory is judged only by scripts/soak."""

import pytest

from hardening import soak


@pytest.mark.parametrize("name", soak.RUNS)
def test_faults_cost_frames_and_nothing_else(name):
    result = soak.Soak(1500, 0, **soak.RUNS[name][0]).run()
    assert result["rounds"] == 1500
    assert result["wrong_packets"] == 0
    assert result["packets"] > 0
    assert result["frames_lost"] > 0
