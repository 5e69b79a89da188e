# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep and the directory that holds it."""

from collections.abc import Callable, Iterable
from pathlib import Path

from ..scenario import Report, Scenario
from .grid import Grid, resolve
from .journal import Journal
from .point import Batching, Point
from .run import Workers, run_points
from .table import write_csv

JOURNAL, TABLE, PICTURE = "journal.jsonl", "results.csv", "results.png"


class Sweep:
    """`fields` are all that the engine takes. Raises ValueError if no point could run."""

    def __init__(self, engine: str, fields: Iterable[str], grid: Grid, batching: Batching) -> None:
        self._engine, self._grid = engine, grid
        self._points = [
            Point(engine, settings, batching, error)
            for settings, error in map(resolve, grid.choices())
        ]
        if all(point.outcome for point in self._points):
            raise ValueError(self._points[0].row()["error"])
        self._description = {
            "engine": engine,
            "options": grid.stored(),
            # A default that changes between releases is another setting too.
            "defaults": {
                name: getattr(Scenario, name) for name in fields if name not in grid.options
            },
            "batch": batching.rounds,
            "errors": batching.errors,
        }

    def open_journal(self, directory: Path) -> Journal:
        directory.mkdir(parents=True, exist_ok=True)
        for path in (directory / TABLE, directory / PICTURE):
            if path.exists() and not (directory / JOURNAL).exists():
                raise ValueError(f"{path} has no journal beside it, and would be overwritten")
        return Journal(directory / JOURNAL, self._description)

    def run(
        self, workers: Workers, journal: Journal, progress: Callable[[float], None]
    ) -> list[Report]:
        return run_points(self._points, workers, progress, journal)

    def save(self, directory: Path, rows: list[Report], x: str | None) -> None:
        # Matplotlib is slow to import, and every command imports this module.
        from .plot import save_plot

        write_csv(directory / TABLE, rows)
        save_plot(directory / PICTURE, self._engine, self._grid, rows, x)
