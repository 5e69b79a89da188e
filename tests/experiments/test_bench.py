# SPDX-License-Identifier: GPL-3.0-or-later
"""That the benchmarks measure real work. Their speeds are not tested."""

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc.experiments.bench import delay, demapper, floor, nodes, scaling, timing, turbo

from support.flow import noise


@pytest.mark.parametrize("case", [nodes, floor, delay, demapper, turbo])
def test_each_result_is_a_ratio_to_its_peer(case, monkeypatch):
    monkeypatch.setattr(timing, "_REPEATS", 1)
    monkeypatch.setattr(delay, "_PASSES", 1)
    results = case.measure()
    assert results
    for row in results.values():
        assert row["ratio"] == row["value"] / row["peer_value"] > 0


def test_a_node_that_decodes_nothing_gets_no_speed():
    samples = noise(np.random.default_rng(1), 100_000)
    with pytest.raises(RuntimeError, match="decoded 0 of"):
        nodes._node_rate(lambda: wnc.destination("A"), samples, nodes._delivered_frames)


def test_time_and_memory_are_measured_in_fresh_processes(monkeypatch):
    monkeypatch.setattr(scaling, "_SHORT", 10)
    results = scaling.measure()
    assert list(results) == ["time, 100 rounds", "memory, 100 rounds"]
    assert all(row["ratio"] == row["value"] / row["peer_value"] > 0 for row in results.values())
