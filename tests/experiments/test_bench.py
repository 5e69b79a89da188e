# SPDX-License-Identifier: GPL-3.0-or-later
"""That the benchmarks measure real work. Their speeds are not tested."""

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc.experiments.bench import demapper, memory, nodes, timing, turbo

from support.flow import noise


@pytest.mark.parametrize("case", [nodes, demapper, turbo])
def test_each_result_is_a_ratio_to_its_peer(case, monkeypatch):
    monkeypatch.setattr(timing, "_REPEATS", 1)
    results = case.measure()
    assert results
    for row in results.values():
        assert row["ratio"] == row["value"] / row["peer_value"] > 0


def test_a_node_that_decodes_nothing_gets_no_speed():
    samples = noise(np.random.default_rng(1), 100_000)
    with pytest.raises(RuntimeError, match="decoded 0 of"):
        nodes._node_rate(lambda: wnc.destination("A"), samples, nodes._delivered_frames)


def test_memory_is_measured_in_fresh_processes(monkeypatch):
    monkeypatch.setattr(memory, "_SHORT", 10)
    monkeypatch.setattr(memory, "_LONG", 100)
    (row,) = memory.measure().values()
    assert row["ratio"] == row["value"] / row["peer_value"] > 0
