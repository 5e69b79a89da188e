# SPDX-License-Identifier: GPL-3.0-or-later
"""Li, He, Yang and Zhu's Figures 3 to 6, with the true rates of their allocations."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from ...arguments import Floats
from ...experiments.figures.drawing import Drawn, column, panels, select
from ...experiments.figures.runner import Runner
from ...experiments.scenario import Report
from . import model

#: The paper has 5000. Every method and point meets the same channels, so fewer give smooth curves.
_DRAWS = 200
_METHODS = {
    "equal-relays": ("tab:gray", "s", "equal relay powers"),
    "bound": ("tab:blue", "o", "convex bound"),
    "iterative": ("tab:red", "x", "Algorithm 1"),
}
_RATE = "sum rate, bit/s/Hz"


def _rates(
    runner: Runner, relays: int, budgets_db: Sequence[tuple[float, float]], draws: int
) -> Iterable[tuple[tuple[float, float], str, Floats]]:
    """For each pair of budgets and method: a row of true rates, and one of the paper's (14)."""
    channels = [
        model.draw_gains(relays, seed) for seed in range(max(2, round(runner.effort * draws)))
    ]
    for done, budget_db in enumerate(budgets_db):
        sources, relay = 10 ** (np.array(budget_db) / 10)
        for method in _METHODS:
            chosen = [(each, model.allocate(each, sources, relay, method)) for each in channels]
            yield (
                budget_db,
                method,
                np.array(
                    [
                        [model.sum_rate(*each, formula) for each in chosen]
                        for formula in ("true", "paper")
                    ]
                ),
            )
        runner.progress((done + 1) / len(budgets_db))


def means(relays: int, swept: str, runner: Runner) -> Drawn:
    steps = range(0, 31, 5)
    budgets = [(step, 10) if swept == "sources" else (10, step) for step in steps]
    rows: list[Report] = [
        {
            "series": method,
            "sources_db": budget[0],
            "relays_db": budget[1],
            "rate": rates[0].mean(),
            "paper_rate": rates[1].mean(),
        }
        for budget, method, rates in _rates(runner, relays, budgets, _DRAWS)
    ]
    other = "relays" if swept == "sources" else "sources"
    figure, (axes,) = panels(f"{relays} relays, with 10 dB for the {other}", 1, 1, (6.4, 4.4))
    for method, (colour, marker, label) in _METHODS.items():
        own = select(rows, series=method)
        axes.plot(
            steps, column(own, "rate"), color=colour, marker=marker, fillstyle="none", label=label
        )
        axes.plot(steps, column(own, "paper_rate"), color=colour, linestyle=":")
    axes.plot([], [], "k:", label="by the paper's (14)")
    axes.set(xlabel=f"budget of the {swept}, dB", ylabel=_RATE)
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    return rows, figure


def distributions(runner: Runner) -> Drawn:
    figure, (axes,) = panels(
        "4 relays; 15 dB (left) and 20 dB for the sources, and for the relays", 1, 1, (6.8, 4.4)
    )
    limits, rows = np.arange(0, 20.1, 0.25), []
    for (budget, _), method, rates in _rates(runner, 4, [(15, 15), (20, 20)], 5 * _DRAWS):
        shares = np.mean(rates[0] < limits[:, None], axis=1)
        colour, _, label = _METHODS[method]
        axes.plot(
            limits,
            shares,
            color=colour,
            label=label if budget == 15 else None,
            linestyle="--" if method == "iterative" else "-",
        )
        rows += [
            {"series": method, "budget_db": budget, "rate": limit, "share_below": share}
            for limit, share in zip(limits.tolist(), shares.tolist(), strict=True)
        ]
    axes.set(xlabel=_RATE, ylabel="share of the channels below it")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    return rows, figure


FIGURES: dict[str, Callable[[Runner], Drawn]] = {
    "multicast-3": partial(means, 2, "sources"),
    "multicast-4": partial(means, 4, "relays"),
    "multicast-5": partial(means, 4, "sources"),
    "multicast-6": distributions,
}
