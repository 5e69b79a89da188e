# SPDX-License-Identifier: GPL-3.0-or-later
"""A point's figures and their confidence intervals, from its batches."""

import math
from collections import Counter, defaultdict

from ...networks import ALL_FLOWS
from ..scenario import Report

CONFIDENCE = 0.95

_TAIL = (1 - CONFIDENCE) / 2
_FRAME_ERRORS = tuple(f"fer_{flow}" for flow in ALL_FLOWS)
_AVERAGED = (
    "throughput",
    "sum_rate",
    "broadcast_rate_a",
    "broadcast_rate_b",
    *_FRAME_ERRORS,
    *(f"ber_{flow}" for flow in ALL_FLOWS),
    "persistence",
    "ser_mac",
    "ser_hsi",
    "ser_bc",
    "goodput_bps",
    "control_bps",
)
_SUMMED = ("wrong_packets", "unsent_rounds")
_MODE = (
    "nb",
    "ns",
    "rate_b",
    "rate_s",
    "flow_a",
    "flow_b",
    "power_a_db",
    "power_b_db",
    "sink_rates",
)


class Mean:
    """A running mean of batches, weighted by their rounds."""

    __slots__ = ("_batches", "_rounds", "_scatter", "value")

    def __init__(self) -> None:
        self.value = self._scatter = 0.0
        self._batches = self._rounds = 0

    def add(self, value: float, rounds: int) -> None:
        self._batches += 1
        self._rounds += rounds
        step = value - self.value
        self.value += step * (rounds / self._rounds)
        self._scatter += rounds * step * (value - self.value)

    def margin(self) -> float:
        """Half of Student's interval from the scatter between batches; 0 for a single one."""
        from scipy.special import stdtrit

        freedom = self._batches - 1
        if not freedom:
            return 0.0
        variance = max(0.0, self._scatter) / (freedom * self._rounds)
        return float(stdtrit(freedom, 1 - _TAIL)) * math.sqrt(variance)


def binomial_interval(fraction: float, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's, which stays valid with few errors or none."""
    from scipy.special import betaincinv

    hits, misses = fraction * trials, (1 - fraction) * trials
    low = float(betaincinv(hits, misses + 1, _TAIL)) if hits > 0 else 0.0
    high = float(betaincinv(hits + 1, misses, 1 - _TAIL)) if misses > 0 else 1.0
    return low, high


class Tally:
    """The batches of one point. Added in order, they always round the same way."""

    def __init__(self) -> None:
        self.rounds = self.batches = self.frame_errors = 0
        self._means: defaultdict[str, Mean] = defaultdict(Mean)
        self._sums: Counter[str] = Counter()
        self._simd: set[str] = set()
        #: Figures that some batch lacks, since an earlier release ran it.
        self._partial: set[str] = set()
        self._last_mode: Report = {}
        self._largest_frame = 0.0
        self._frames = 0

    def add(self, report: Report) -> None:
        rounds = report["rounds"]
        self.rounds += rounds
        self.batches += 1
        rates = [report[key] for key in _FRAME_ERRORS if report.get(key) is not None]
        self._frames += len(rates) * rounds
        self.frame_errors += round(sum(rates) * rounds)
        for key in _AVERAGED:
            if report.get(key) is not None:
                self._means[key].add(report[key], rounds)
        self._partial |= {*_AVERAGED} - report.keys()
        self._sums.update({key: report[key] for key in _SUMMED if key in report})
        self._simd.add(report["simd"])
        self._last_mode = {f"last_{key}": report[key] for key in _MODE if key in report}
        self._largest_frame = max(self._largest_frame, report["peak_throughput"])

    def figures(self, channel_is_drawn: bool) -> Report:
        """Where the seed draws a channel that matters, only whole batches are independent."""
        trials = self.batches if channel_is_drawn else self.rounds
        figures: Report = {
            "rounds_run": self.rounds,
            "batches": self.batches,
            "frame_errors": self.frame_errors,
        }
        for key, mean in self._means.items():
            if key in self._partial:
                continue
            figures[key] = mean.value
            if key in ("throughput", *_FRAME_ERRORS):
                figures[f"{key}_low"], figures[f"{key}_high"] = self._interval(key, trials)
        return figures | self._sums | self._last_mode | {"simd": " ".join(sorted(self._simd))}

    def _interval(self, key: str, trials: int) -> tuple[float, float]:
        """The wider of the binomial interval and the one from the batches' scatter."""
        mean = self._means[key]
        if key == "throughput":
            # The flows tend to fail together, so a round is one trial, not two.
            delivered = 1 - self.frame_errors / self._frames
            # Adaptation has no one peak, so take the mean of the frames that arrived.
            size = mean.value / delivered if delivered else self._largest_frame
            low, high = (size * bound for bound in binomial_interval(delivered, trials))
            ceiling = max(size, self._largest_frame)
        else:
            (low, high), ceiling = binomial_interval(mean.value, trials), 1.0
        margin = mean.margin()
        low, high = min(low, mean.value - margin), max(high, mean.value + margin)
        return max(0.0, low), max(mean.value, min(ceiling, high))
