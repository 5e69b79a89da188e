# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands the points' batches to workers until every point is done."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Protocol

from ..scenario import Report
from .engines import Settings
from .journal import Journal
from .point import Point

_POLL_SECONDS = 1


class Workers(Protocol):
    def capacity(self) -> int:
        """How many batches to keep submitted."""

    def submit(self, engine: str, settings: Settings) -> Future[Report]:
        """Has `run_batch` called. The future raises only if no work is possible any more."""


def run_points(
    points: Sequence[Point],
    workers: Workers,
    progress: Callable[[float], None] = lambda _: None,
    journal: Journal | None = None,
) -> list[Report]:
    """A row for each point. `progress` is called with the fraction done."""
    for index, batch, report in journal.replay() if journal else ():
        points[index].add(batch, report)
    total = sum(point.batches for point in points)
    settled = sum(point.settled_batches() for point in points)
    # Taking turns, a point runs ahead of its stopping rule only when workers would else be idle.
    turns = deque(range(len(points)))
    running: dict[Future[Report], tuple[int, int]] = {}

    while settled < total:
        progress(settled / total)
        capacity = workers.capacity()
        while turns and len(running) < capacity:
            index = turns.popleft()
            point = points[index]
            if (wanted := point.next_batch()) is not None:
                running[workers.submit(point.engine, point.batch_settings(wanted))] = index, wanted
                turns.append(index)
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            (index, batch), report = running.pop(future), future.result()
            if journal and "error" not in report:
                journal.append(index, batch, report)
            settled -= points[index].settled_batches()
            points[index].add(batch, report)
            settled += points[index].settled_batches()

    for future in running:
        future.cancel()
    progress(1)
    return [point.row() for point in points]
