# SPDX-License-Identifier: GPL-3.0-or-later
"""The peak memory of a long loopback against a short one's."""

import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from ..loopback import Loopback
from ..scenario import Report, Scenario
from .timing import comparison

_SHORT = 10_000
_LONG = 100_000


def measure() -> Report:
    short, long = (_in_fresh_process(rounds) for rounds in (_SHORT, _LONG))
    return {f"memory, {_LONG:,} rounds": comparison(long, "MB", f"{_SHORT:,} rounds", short)}


def _in_fresh_process(rounds: int) -> float:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_peak_megabytes, rounds).result()


def _peak_megabytes(rounds: int) -> float:
    report = Loopback(Scenario(rounds=rounds)).run()
    if report["fer_a"] or report["fer_b"] or report["wrong_packets"]:
        raise RuntimeError(f"a loopback of {rounds} rounds at high SNR lost frames")
    # getrusage would include the parent's peak, which survives exec.
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kibibytes) * 1024 / 1e6
