# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures by name."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from ..sweep.table import replacing, write_csv
from . import (
    analog,
    comparison,
    constellations,
    linear,
    maps,
    nested,
    rate_regions,
    robustness,
    side_link,
    two_way_comparison,
    two_way_diversity,
    two_way_planes,
    two_way_rates,
)
from .drawing import Drawn
from .runner import Runner

FIGURES: dict[str, Callable[[Runner], Drawn]] = {
    "butterfly-3": partial(constellations.draw, [(2, 1)]),
    "butterfly-4": partial(constellations.draw, [(2, 0), (1, 1), (0, 2)]),
    "butterfly-6": partial(side_link.draw, 16, 20),
    "butterfly-7": partial(side_link.draw, 17, 17),
    "butterfly-8": partial(side_link.draw, 20, 20),
    "butterfly-9": partial(side_link.draw, 20, 16),
    "butterfly-10": maps.draw_uncoded,
    "butterfly-11": maps.draw_adaptive,
    "butterfly-13": rate_regions.draw,
    "butterfly-14": maps.draw_coded,
    "butterfly-15": maps.draw_coding_gain,
    "butterfly-17": robustness.draw,
    "butterfly-20": partial(comparison.draw, 3, 0),
    "butterfly-21": partial(comparison.draw, -1, 5),
    "two-way-4": partial(two_way_planes.draw_regions, "closest-neighbour"),
    "two-way-5": partial(two_way_planes.draw_distances, 2),
    "two-way-7": two_way_rates.draw_qpsk,
    "two-way-8": two_way_rates.draw_required_snr,
    "two-way-10": partial(two_way_planes.draw_regions, "minimum-distance"),
    "two-way-11": partial(two_way_planes.draw_distances, 4),
    "two-way-12": two_way_rates.draw_rules,
    "two-way-13": two_way_rates.draw_16qam,
    "two-way-14": two_way_diversity.draw,
    "two-way-schemes": two_way_comparison.draw,
    **linear.FIGURES,
    **analog.FIGURES,
    **nested.FIGURES,
}


def full_names(names: Iterable[str]) -> list[str]:
    """Takes `all` too, and `6` or `fig6` for the butterfly's."""
    found: list[str] = []
    for name in names:
        full = re.sub(r"^(?:fig)?(\d+)$", r"butterfly-\1", name.lower())
        if full != "all" and full not in FIGURES:
            raise ValueError(f"there is no figure {name!r}; choose all, or of {', '.join(FIGURES)}")
        found += FIGURES if full == "all" else [full]
    return list(dict.fromkeys(found))


def save_figure(name: str, directory: Path, runner: Runner) -> tuple[Path, Path]:
    """Makes the figure, and returns its picture and its table."""
    picture, table = directory / f"{name}.png", directory / f"{name}.csv"
    rows, figure = FIGURES[name](runner)
    write_csv(table, rows)
    with replacing(picture) as file:
        figure.savefig(file, dpi=100)
    return picture, table
