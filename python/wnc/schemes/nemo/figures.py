# SPDX-License-Identifier: GPL-3.0-or-later
"""Ma, Choi and Zhang's Figures 2, 3, 5(c), 6, 7(a) and 8, without Growth Codes."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...arguments import Floats
from ...experiments.figures.drawing import Drawn, curves, panels
from ...experiments.figures.runner import Runner
from . import model

_ROUNDS = "rounds of exchange"
#: Each series' rule, highest degree and colour.
_SERIES = {
    "regenerative": ("regenerative", None, "tab:red"),
    "non-regenerative": ("non-regenerative", None, "tab:blue"),
    "regenerative, degree up to 10": ("regenerative", 10, "tab:orange"),
    "regenerative, degree up to 6": ("regenerative", 6, "tab:green"),
    "uncoded": ("uncoded", None, "tab:gray"),
}


def _surveys(
    runner: Runner, count: int, rounds: int, rule: str, degree: int | None, **more: Any
) -> Iterator[model.Survey]:
    count = max(2, round(runner.effort * count))
    for seed in range(count):
        yield model.survey(rounds, rule, degree, seed=seed, **more)
        runner.progress((seed + 1) / count)


def _by_series(
    runner: Runner, names: list[str], measure: Callable[[Runner, str, int | None], Floats]
) -> dict[str, tuple[Floats, dict[str, Any]]]:
    return {
        name: (
            measure(runner.part(place, len(names)), *_SERIES[name][:2]),
            {"color": _SERIES[name][2]},
        )
        for place, name in enumerate(names)
    }


def constellations(_: Runner) -> Drawn:
    figure, axes = panels("Two readings in one symbol", 1, 2, (3.8, 3.8))
    signs, rows = [(-1, -1), (1, -1), (-1, 1), (1, 1)], []
    kinds = {
        "network modulation": model.constellation(2),
        "a plain sum": np.sum(signs, axis=1) / 2**0.5 + 0j,
    }
    for each, (name, points) in zip(axes, kinds.items(), strict=True):
        each.plot(points.real, points.imag, "o", color="tab:red")
        for (first, second), point in zip(signs, points.tolist(), strict=True):
            each.annotate(
                f"{first}, {second}", (point.real, point.imag + 0.15 * first - 0.04), ha="center"
            )
            rows.append(
                {
                    "series": name,
                    "first": first,
                    "second": second,
                    "real": point.real,
                    "imaginary": point.imag,
                }
            )
        each.set(
            title=name,
            xlabel="in-phase",
            ylabel="quadrature",
            xlim=(-1.8, 1.8),
            ylim=(-1.8, 1.8),
            aspect=1,
        )
        each.grid(alpha=0.3)
    return rows, figure


def bounds(_: Runner) -> Drawn:
    series: dict[str, Any] = {
        f"degree up to {degree}" if degree else "any degree": (
            model.most_persistence(500, degree),
            {},
        )
        for degree in (None, 10, 6, 2, 1)
    }
    return curves(
        "The most that 500 sensors can deliver", (_ROUNDS, "persistence"), range(1, 501), series
    )


def persistence(runner: Runner) -> Drawn:
    def mean(part: Runner, rule: str, degree: int | None) -> Floats:
        return np.asarray(
            np.mean([each.persistence for each in _surveys(part, 100, 500, rule, degree)], axis=0)
        )

    series = _by_series(runner, list(_SERIES), mean)
    return curves(
        "500 sensors; only the sink resolves collisions",
        (_ROUNDS, "mean persistence"),
        range(1, 501),
        series,
    )


def outage(runner: Runner) -> Drawn:
    rounds = 500

    def share(part: Runner, rule: str, degree: int | None) -> Floats:
        # Without a limit, all networks are done far sooner, and their large packets are slow.
        own = rounds if degree else rounds // 2
        under = np.mean(
            [each.persistence < 0.9 for each in _surveys(part, 500, own, rule, degree)], axis=0
        )
        return np.pad(under, (0, rounds - own), constant_values=np.nan if under[-1] else 0)

    series = _by_series(runner, list(_SERIES)[:3], share)
    return curves(
        "Networks that have delivered under 90%", (_ROUNDS, "outage"), range(1, rounds + 1), series
    )


def degrees(runner: Runner) -> Drawn:
    limits = np.arange(31)

    def shares(part: Runner, rule: str, degree: int | None) -> Floats:
        met = np.concatenate(
            [each.effective_degrees for each in _surveys(part, 100, 500, rule, degree)]
        )
        return np.asarray(np.mean(met <= limits[:, None], axis=1))

    series = _by_series(runner, [name for name in _SERIES if "10" not in name][:3], shares)
    return curves(
        "Packets at the sink in 500 rounds", ("new readings", "share with no more"), limits, series
    )


def _errors(survey: model.Survey, rounds: int) -> Floats:
    """The wrong readings at the sink after each round, and all that it has."""
    held, counts = np.zeros(len(survey.readings), int), np.zeros((2, rounds))
    for each in survey.arrivals():
        held[each.sensors] = model.demodulate(each.symbol, each.weights, held[each.sensors])
        counts[:, each.round :] = [[np.sum(held == -survey.readings)], [np.count_nonzero(held)]]
    return counts


def rounding(runner: Runner) -> Drawn:
    rounds, series = 300, {}
    for place, bits in enumerate((4, 5, 6)):
        surveys = _surveys(
            runner.part(place, 3), 100, rounds, "non-regenerative", 6, fraction_bits=bits
        )
        wrong, held = sum(_errors(each, rounds) for each in surveys) + np.zeros((2, rounds))
        series[f"{bits} bits after the point"] = wrong / np.maximum(held, 1), dict[str, Any]()
    title = "Non-regenerative sensors that round their symbols, degree up to 6"
    return curves(title, (_ROUNDS, "share of wrong readings"), range(1, rounds + 1), series)


FIGURES: dict[str, Callable[[Runner], Drawn]] = {
    "nemo-2": constellations,
    "nemo-3": bounds,
    "nemo-5c": persistence,
    "nemo-6": outage,
    "nemo-7a": degrees,
    "nemo-8": rounding,
}
