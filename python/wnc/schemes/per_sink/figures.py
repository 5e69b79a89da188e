# SPDX-License-Identifier: GPL-3.0-or-later
"""Cocco and others' Figures 5 to 7 and 9 to 11."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...experiments.figures.drawing import Drawn, column, curves, panels, select
from ...experiments.figures.runner import Run, Runner
from . import model, rates

_AIR, _CIR = "a rate for each sink", "a common rate"
_SUM = "sum rate, bit/symbol"
_SINKS = 5
_OURS = {each / rates.UNCODED: snr for each, snr in rates.THRESHOLDS_DB.items()}
_WORDS = 5000


def _draws(runner: Runner) -> int:
    return int(np.clip(runner.effort * 100_000, 100, 10**6))


def distributions(snr: float, runner: Runner) -> Drawn:
    limits = np.linspace(0, 2.5 * model.adaptive_mean(snr), 51)
    low, lower = model.adaptive_cdf_bounds(limits, snr)
    drawn = model.sum_rates([snr] * _SINKS, draws=_draws(runner))
    simulated = [np.mean(each.sum(axis=1) < limits[:, None], axis=1) for each in drawn]
    dots = {"linestyle": "none", "marker": "o", "fillstyle": "none"}
    series = {
        f"{_CIR}, (16) corrected": (model.common_cdf(limits, snr), {"color": "tab:blue"}),
        f"{_CIR}, simulated": (simulated[1], {"color": "tab:blue", **dots}),
        f"{_AIR}, (19)": (model.adaptive_cdf(limits, snr), {"color": "tab:red"}),
        f"{_AIR}, simulated": (simulated[0], {"color": "tab:red", **dots}),
        "its bound (21)": (low, {"color": "tab:gray", "linestyle": "--"}),
        "its bound (22)": (lower, {"color": "tab:gray", "linestyle": ":"}),
    }
    return curves(f"Five sinks at {snr} dB", (_SUM, "share of the time below it"), limits, series)


def means(_: Runner) -> Drawn:
    snrs = np.arange(0, 21, 2.0)
    series = {
        _AIR: (list(map(model.adaptive_mean, snrs)), {"color": "tab:red"}),
        _CIR: (list(map(model.common_mean, snrs)), {"color": "tab:blue"}),
    }
    return curves("Five sinks at Shannon's limit", ("mean SNR, dB", _SUM), snrs, series)


def word_errors(runner: Runner) -> Drawn:
    runs = [
        Run(
            rates.rates_text([twelfths]),
            "simulate",
            {"scheme": "per-sink", "sinks": 2, "symbols": 10, "rounds": _WORDS}
            | {"rate_b": twelfths / rates.UNCODED, "snr_mac": round(snr - below, 2)},
        )
        for twelfths, snr in rates.THRESHOLDS_DB.items()
        for below in np.arange(3, -1, -1) * (1.0 if twelfths == rates.UNCODED else 0.3)
    ]
    rows = runner.measure(runs)
    figure, (axes,) = panels("Words of 480 symbols of GF(64), on 64QAM", 1, 1, (9, 4.4))
    for name in dict.fromkeys(run.series for run in runs):
        own = select(rows, series=name)
        errors = [row["frame_errors"] / (2 * row["rounds_run"]) or np.nan for row in own]
        axes.semilogy(column(own, "snr_mac"), errors, ".-", color="tab:red")
        axes.annotate(name, (own[0]["snr_mac"], 1.1), ha="center")
    axes.plot(
        list(model.TABLE_1.values()),
        [1e-3] * 5,
        "ks",
        fillstyle="none",
        label="the paper's Table 1",
    )
    axes.set(xlabel="SNR, dB", ylabel="word error rate", ylim=(1e-4, 2))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right", frameon=False)
    return rows, figure


def _mean_rates(
    runner: Runner, snrs: Sequence[float], offsets: Sequence[float], table: Mapping[float, float]
) -> Any:
    """By kind of rate, sink and SNR."""
    drawn = [model.sum_rates(np.add(snr, offsets), table, _draws(runner)) for snr in snrs]
    return np.mean(drawn, axis=2).transpose(1, 2, 0)


def coded_sums(runner: Runner) -> Drawn:
    snrs, series = range(0, 41, 2), {}
    for name, table, line in (("Table 1", model.TABLE_1, "-"), ("our eleven rates", _OURS, ":")):
        own, common = _mean_rates(runner, snrs, [0] * _SINKS, table).sum(axis=1)
        series[f"{_AIR}, {name}"] = own, {"color": "tab:red", "linestyle": line}
        series[f"{_CIR}, {name}"] = common, {"color": "tab:blue", "linestyle": line}
    return curves("Five sinks on 64QAM", ("mean SNR, dB", _SUM), snrs, series)


def unequal_sinks(runner: Runner) -> Drawn:
    snrs = range(10, 41, 2)
    kinds = zip(
        (_AIR, _CIR),
        ("tab:red", "tab:blue"),
        _mean_rates(runner, snrs, [0, -10], model.TABLE_1),
        strict=True,
    )
    series = {
        f"{name}, sink {sink + 1}": (each[sink], {"color": colour, "linestyle": line})
        for name, colour, each in kinds
        for sink, line in enumerate(("-", "--"))
    }
    return curves(
        "Two sinks, 10 dB apart", ("mean SNR of the first, dB", "bit/symbol"), snrs, series
    )


FIGURES: dict[str, Callable[[Runner], Drawn]] = {
    "per-sink-5": partial(distributions, -10),
    "per-sink-6": partial(distributions, 10),
    "per-sink-7": means,
    "per-sink-9": word_errors,
    "per-sink-10": coded_sums,
    "per-sink-11": unequal_sinks,
}
