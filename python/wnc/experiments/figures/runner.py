# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the points of a figure on a sweep's workers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..scenario import Report
from ..sweep.engines import Settings
from ..sweep.point import Batching, Point
from ..sweep.run import Workers, run_points


class Run(NamedTuple):
    #: What the row is called in the figure's table.
    series: str
    engine: str
    #: With `rounds`, at an effort of 1.
    settings: Settings


@dataclass(frozen=True)
class Runner:
    workers: Workers
    #: Scales the rounds of every run.
    effort: float = 1.0
    #: Takes the fraction of the figure that is done.
    progress: Callable[[float], None] = lambda _: None

    def part(self, index: int, count: int) -> "Runner":
        """For one of several equal stages of a figure."""
        return replace(self, progress=lambda fraction: self.progress((index + fraction) / count))

    def measure(self, runs: Sequence[Run]) -> list[Report]:
        """A sweep's row for each run. A figure with a hole would mislead, so a failure raises."""
        points = []
        for run in runs:
            rounds = max(1, round(self.effort * run.settings["rounds"]))
            settings = {**run.settings, "rounds": rounds}
            points.append(Point(run.engine, settings, Batching(rounds)))
        rows = run_points(points, self.workers, self.progress)
        for run, row in zip(runs, rows, strict=True):
            if row.pop("status") != "ok":
                raise RuntimeError(f"{run.engine} failed for {run.series}: {row['error']}")
            if row["wrong_packets"]:
                raise RuntimeError(f"{run.engine} delivered a wrong packet for {run.series}")
        return [
            {"series": run.series, "source": run.engine} | row
            for run, row in zip(runs, rows, strict=True)
        ]

    def first_without_loss(self, ladders: Sequence[Sequence[Run]]) -> list[Report | None]:
        """For each list of ever easier runs, the first that loses no frame, by bisection."""
        found: list[Report | None] = [None] * len(ladders)
        spans = [range(len(ladder)) for ladder in ladders]
        steps = max(map(len, ladders), default=0).bit_length()
        for step in range(steps):
            middles = {n: span[len(span) // 2] for n, span in enumerate(spans) if span}
            rows = self.part(step, steps).measure([ladders[n][m] for n, m in middles.items()])
            for (n, middle), row in zip(middles.items(), rows, strict=True):
                if row["frame_errors"]:
                    spans[n] = range(middle + 1, spans[n].stop)
                else:
                    spans[n], found[n] = range(spans[n].start, middle), row
        return found
