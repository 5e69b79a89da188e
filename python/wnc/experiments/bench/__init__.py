# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed and memory, each as a ratio to a peer measured in the same run."""

import platform
from collections.abc import Callable, Sequence
from pathlib import Path

from ..._native import simd_target
from ..scenario import Report
from . import delay, demapper, floor, networks, nodes, scaling, testbed, turbo

CASES = {
    "nodes": nodes.measure,
    "networks": networks.measure,
    "floor": floor.measure,
    "delay": delay.measure,
    "demapper": demapper.measure,
    "turbo": turbo.measure,
    "scaling": scaling.measure,
    "testbed": testbed.measure,
}


def run_bench(names: Sequence[str], progress: Callable[[int], None]) -> Report:
    results: Report = {}
    for done, name in enumerate(names, 1):
        results |= CASES[name]()
        progress(done)
    return {"cpu": _cpu_name(), "simd": simd_target(), "results": results}


def _cpu_name() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())
