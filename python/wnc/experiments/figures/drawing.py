# SPDX-License-Identifier: GPL-3.0-or-later
"""What the figures share in their look."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..scenario import Report

Drawn = tuple[list[Report], Figure]

THROUGHPUT = "throughput, bit/symbol"

#: Bounds are lines. What was run is marked.
MARKS: dict[str, dict[str, Any]] = {
    "simulate": {"marker": "x", "markersize": 5},
    "loopback": {"marker": "o", "markersize": 6, "markerfacecolor": "none"},
}


def panels(
    title: str, lines: int, columns: int, size: tuple[float, float]
) -> tuple[Figure, list[Axes]]:
    """`size` is each panel's, in inches."""
    figure = Figure(figsize=(size[0] * columns, size[1] * lines), layout="constrained")
    figure.suptitle(title)
    return figure, list(figure.subplots(lines, columns, squeeze=False).flat)


def curves(
    title: str,
    labels: tuple[str, str],
    x: ArrayLike,
    series: Mapping[str, tuple[ArrayLike, Mapping[str, Any]]],
    **settings: Any,
) -> Drawn:
    """One panel, and its table. A series is its values and its look. `settings` are the axes'."""
    figure, (axes,) = panels(title, 1, 1, (6.8, 4.4))
    rows = []
    for name, (values, look) in series.items():
        axes.plot(x, values, label=name, **look)
        points = zip(np.ravel(x).tolist(), np.ravel(values).tolist(), strict=True)
        rows += [{"series": name, **dict(zip(labels, point, strict=True))} for point in points]
    axes.set(xlabel=labels[0], ylabel=labels[1], **settings)
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    return rows, figure


def column(rows: Sequence[Report], key: str) -> list[float]:
    return [row[key] for row in rows]


def select(rows: Sequence[Report], **wanted: Any) -> list[Report]:
    return [row for row in rows if all(row.get(key) == value for key, value in wanted.items())]


def plot_throughput(axes: Axes, rows: Sequence[Report], x: str, colour: str, **style: Any) -> None:
    """One series from one source, with its confidence intervals if it has them."""
    places, values, low, high = (
        np.array([row.get(key, row["throughput"]) for row in rows])
        for key in (x, "throughput", "throughput_low", "throughput_high")
    )
    if marks := MARKS.get(rows[0]["source"]):
        style = {"linestyle": "none", **marks, **style}
        axes.vlines(places, low, high, color=colour, linewidth=0.8)
    axes.plot(places, values, color=colour, **style)


def explain_marks(axes: Axes) -> None:
    """Adds the marks to the legend."""
    for source, marks in MARKS.items():
        axes.plot([], [], color="black", linestyle="none", label=f"wnc {source}", **marks)
