# SPDX-License-Identifier: GPL-3.0-or-later
"""The special issue's schemes and their networks on virtual radios."""

import json

import numpy as np
import pytest

from support.lab import SLOWDOWN, run_wnc


@pytest.mark.parametrize(
    ("mode", "virtual", "flows"),
    [
        ({"scheme": "codebook", "rate_b": 0.75}, {"phase_deg": 90}, "ab"),
        ({"scheme": "multicast"}, {}, "ab"),
        ({"scheme": "per-sink", "sinks": 3}, {"snr_mac": 24, "snr_step_db": 5}, "abc"),
        ({"scheme": "marc"}, {"cut_link": "a_side"}, "ab"),
    ],
)
def test_files_arrive(tmp_path, mode, virtual, flows):
    rng, data, timing = np.random.default_rng(4), {}, {"source_lead": 0.1 * SLOWDOWN}
    for flow in flows:
        (tmp_path / flow).write_bytes(rng.bytes(8000))
        data |= {f"send_{flow}": flow, f"recv_{flow}": f"{flow}.out"}
    settings = {"radio": {"samp_rate": 1e6 / SLOWDOWN}, "timing": timing, "data": data}
    if "sinks" in mode:
        settings["source"] = {"clock_source": "internal", "time_source": "none"}
    else:
        timing["relay_lead"] = 0.18 * SLOWDOWN
    (tmp_path / "lab.yaml").write_text(json.dumps(settings | {"mode": mode, "virtual": virtual}))
    result = run_wnc("testbed", "--config", tmp_path / "lab.yaml", "--json")
    assert result.returncode == 0, result.stderr
    for flow in flows:
        assert (tmp_path / f"{flow}.out").read_bytes() == (tmp_path / flow).read_bytes()
