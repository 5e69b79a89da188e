# SPDX-License-Identifier: GPL-3.0-or-later
"""The time and the peak memory of a loopback against those of one a tenth as long."""

import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from ..loopback import Loopback
from ..scenario import Report, Scenario
from .timing import comparison

_SHORT = 10_000


def measure() -> Report:
    long = 10 * _SHORT
    (short_seconds, short_peak), (seconds, peak) = map(_in_fresh_process, (_SHORT, long))
    peer = f"{_SHORT:,} rounds"
    return {
        f"time, {long:,} rounds": comparison(seconds, "CPU-s", peer, short_seconds),
        f"memory, {long:,} rounds": comparison(peak, "MB", peer, short_peak),
    }


def _in_fresh_process(rounds: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_seconds_and_megabytes, rounds).result()


def _seconds_and_megabytes(rounds: int) -> tuple[float, float]:
    run, start = Loopback(Scenario(rounds=rounds)), time.process_time()
    report = run.run()
    seconds = time.process_time() - start
    if report["fer_a"] or report["fer_b"] or report["wrong_packets"]:
        raise RuntimeError(f"a loopback of {rounds} rounds at high SNR lost frames")
    # getrusage would include the parent's peak, which survives exec.
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return seconds, int(kibibytes) * 1024 / 1e6
