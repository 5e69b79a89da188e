# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole networks with their air, against the 1 MS/s that real time asks of one core."""

import time
from dataclasses import replace
from functools import partial

from ...schemes.catalogue import built_in
from ..loopback import Loopback
from ..scenario import Report, Scenario
from .nodes import UNIT
from .timing import comparison, median_rates

_AIR_SECONDS = 1.5


def measure() -> Report:
    runs = {
        f"{name} network": partial(_rate, Scenario(scheme=name, **settings))
        for name, scheme in built_in().items()
        if (settings := scheme._real_time_case()) is not None
    }
    rates = median_rates(runs)
    return {name: comparison(rate / 1e6, UNIT, "real time", 1) for name, rate in rates.items()}


def _rate(scenario: Scenario) -> float:
    """Samples of air time per CPU-second of all nodes together, so each alone has more."""
    period = scenario.topology.round_samples(scenario.format())
    run = Loopback(replace(scenario, rounds=round(_AIR_SECONDS * scenario.samp_rate / period)))
    start = time.process_time()
    report = run.run()
    seconds = time.process_time() - start
    if report["throughput"] < 0.9 * report["peak_throughput"]:
        raise RuntimeError(f"{scenario.scheme} lost too many frames for its speed to mean anything")
    return float(period * report["nodes"]["source_a"]["rounds"] / seconds)
