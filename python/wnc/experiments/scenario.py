# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run is given, and the figures that every run reports."""

from dataclasses import dataclass
from typing import Any

from .._native import DATA_CARRIERS
from ..nodes.settings import Conditions, Mode

Report = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Scenario(Mode, Conditions):
    """The command line's options, under the same names."""

    rounds: int = 1000
    samp_rate: float = 1e6
    packet_bytes: int = 1000

    def report(self, frames_a: int, frames_b: int, wrong_packets: int) -> Report:
        """The figures of a run in which each flow delivered this many frames."""
        peak = self.format().information_bits / (self.symbols * DATA_CARRIERS)
        return {
            "nb": self.nb,
            "ns": self.ns,
            "rate_b": self.rate_b if self.nb else None,
            "rate_s": self.rate_s if self.ns else None,
            "rounds": self.rounds,
            "throughput": peak * ((frames_a + frames_b) / (2 * self.rounds)),
            "peak_throughput": peak,
            "fer_a": (self.rounds - frames_a) / self.rounds,
            "fer_b": (self.rounds - frames_b) / self.rounds,
            "wrong_packets": wrong_packets,
        }
