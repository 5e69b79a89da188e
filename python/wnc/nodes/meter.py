# SPDX-License-Identifier: GPL-3.0-or-later
"""A destination's recent throughput and frame error rate."""

from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..arguments import checked_count
from .base import Stats

_KEYS = ("bits", "symbols", "frames", "rounds")
_MAX_WAITING = 1024


class Meter:
    """Measures over the latest `window` intervals between readings."""

    def __init__(self, window: int) -> None:
        window = checked_count("window", window, 1, 10_000)
        self._counts = deque([[0] * len(_KEYS)], maxlen=window + 1)

    def read(self, stats: Stats) -> tuple[float, float]:
        """With no data round heard, the throughput is 0 and the frame error rate 1."""
        self._counts.append([int(stats[key]) for key in _KEYS])
        bits, symbols, frames, rounds = np.subtract(self._counts[-1], self._counts[0]).tolist()
        return (bits / symbols, 1 - frames / rounds) if min(symbols, rounds) > 0 else (0.0, 1.0)


class link_meter(gr.sync_block):
    """A destination's `stats` to two streams: throughput in bit/symbol, and frame error rate.

    Each report gives one item, measured over the latest `window` reports.
    """

    def __init__(self, window: int = 5) -> None:
        super().__init__("link_meter", None, [np.float32, np.float32])
        self._meter = Meter(window)
        self._readings: deque[tuple[float, float]] = deque(maxlen=_MAX_WAITING)
        self.message_port_register_in(pmt.intern("stats"))
        self.set_msg_handler(pmt.intern("stats"), self._take_report)

    def _take_report(self, message: Any) -> None:
        # A destination's other blocks report on the same port.
        if not pmt.is_dict(message) or not all(_has_count(message, key) for key in _KEYS):
            return
        counts = {key: pmt.to_long(_entry(message, key)) for key in _KEYS}
        self._readings.append(self._meter.read(counts))

    def work(self, _: Any, outputs: Any) -> int:
        count = min(len(self._readings), len(outputs[0]))
        for n in range(count):
            outputs[0][n], outputs[1][n] = self._readings.popleft()
        return count


def _entry(report: Any, key: str) -> Any:
    return pmt.dict_ref(report, pmt.intern(key), pmt.PMT_NIL)


def _has_count(report: Any, key: str) -> bool:
    try:
        return bool(pmt.is_integer(_entry(report, key)))
    except (ValueError, RuntimeError):
        return False
