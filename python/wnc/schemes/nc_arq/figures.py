# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures 3 to 6 of Wang et al., and the fit of its Table 1 to our modem."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...experiments.figures.drawing import MARKS, Drawn, column, panels, select
from ...experiments.figures.runner import Run, Runner
from ...experiments.scenario import Report
from .model import performance
from .model.modes import PAPER_MODES, Mode, error_rates, thresholds
from .model.policies import POLICIES, RESIDUAL_TARGET
from .modem_modes import MODES, SYMBOLS

_GROUPS = range(2, 17, 2)
#: The paper's mean SNR, and one at which its stated gains come closer.
_SNRS_DB = (10, 18)
_DRAWS, _BATCH = 20_000, 100_000
_LOOKS = {"s1": ("C0", "o"), "s2": ("C1", "x"), "s3": ("C2", "s"), "s4": ("C3", "^")}
_EFFICIENCY, _ERRORS = "efficiency, bit/symbol", "packet error rate"
_BELOW: dict[str, Any] = {"bbox_to_anchor": (0.5, 0.16), "frameon": False, "fontsize": 9}
#: Each figure's title, quantity and label.
_PLOTS = {
    3: ("Efficiency of the first transmission", "first_efficiency", _EFFICIENCY),
    4: ("Errors of the first transmission", "first_error_rate", _ERRORS),
    5: ("Errors left after one retransmission", "residual_error_rate", _ERRORS),
    6: ("Efficiency with retransmissions", "efficiency", _EFFICIENCY),
}
#: Around each mode's present threshold.
_OFFSETS_DB = np.arange(-5, 6) / 20
_FIT_ROUNDS = 400
#: Above this the error rate flattens towards 1, which (2) cannot follow.
_HIGHEST_FITTED = 0.8


def _group_rows(runner: Runner) -> list[Report]:
    draws = max(1, round(runner.effort * _DRAWS))
    batches = -(-draws // _BATCH)
    places = [(snr, name, size) for snr in _SNRS_DB for name in POLICIES for size in _GROUPS]
    rows: list[Report] = []
    for snr, name, size in places:
        parts = [
            performance(size, name, snr, draws=draws // batches, seed=n) for n in range(batches)
        ]
        means = dict(zip(parts[0]._fields, np.mean(parts, axis=0).tolist(), strict=True))
        rows.append(
            {"series": name, "source": "simulate", "snr_db": snr, "receivers": size} | means
        )
        runner.progress(len(rows) / len(places))
    return rows


def _draw_groups(number: int, runner: Runner) -> Drawn:
    title, key, label = _PLOTS[number]
    rows = _group_rows(runner)
    figure, axes = panels(f"Figure {number}: {title}", 1, len(_SNRS_DB), (5, 4))
    for each, snr in zip(axes, _SNRS_DB, strict=True):
        for name, (colour, marker) in _LOOKS.items():
            shown = select(rows, series=name, snr_db=snr)
            plot = partial(each.plot, _GROUPS, color=colour)
            legend = f"{name.upper()}: {POLICIES[name].summary}"
            plot(column(shown, key), marker=marker, fillstyle="none", label=legend)
            if key == "efficiency" and POLICIES[name].members > 1:
                legend = f"{name.upper()}, combined greedily"
                plot(column(shown, "greedy_efficiency"), linestyle="--", label=legend)
        if label == _ERRORS:
            target = RESIDUAL_TARGET if "residual" in key else POLICIES["s1"].target
            each.axhline(target, color="grey", linestyle=":", label="target of S1 to S3")
            each.set_yscale("log", nonpositive="mask")
        else:
            each.set_ylim(0)
        each.set(title=f"Rayleigh fading, mean SNR {snr} dB", xlabel="receivers", ylabel=label)
        each.grid(alpha=0.3)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="upper center", ncol=2, **_BELOW)
    figure.get_layout_engine().set(rect=(0, 0.16, 1, 0.84))  # type: ignore[union-attr,call-arg]
    return rows, figure


def fit(mode: Mode, snrs_db: Sequence[float], errors: Sequence[float]) -> Mode:
    """Least squares on the logarithm of (2), with each point weighed by its precision."""
    rates = np.array(errors)
    used = (rates > 0) & (rates < _HIGHEST_FITTED)
    if used.sum() < 2:
        return mode._replace(a=np.nan, g=np.nan)
    snrs, rates = 10 ** (np.array(snrs_db)[used] / 10), rates[used]
    slope, intercept = np.polyfit(snrs, np.log(rates), 1, w=np.sqrt(rates / (1 - rates)))
    return mode._replace(a=float(np.exp(intercept)), g=-float(slope))


def _draw_modes(runner: Runner) -> Drawn:
    link = {"scheme": "direct", "symbols": SYMBOLS, "rounds": _FIT_ROUNDS}
    runs = [
        Run(
            f"mode {n}",
            "loopback",
            link
            | {
                "nb": mode.bits,
                "rate_b": mode.code_rate,
                "snr_mac": round(20 * snr) / 20,
                "seed": k,
            },
        )
        for n, (mode, middle) in enumerate(zip(MODES, thresholds(MODES, 0.1), strict=True), 1)
        # The slowest mode is limited by finding its bursts, which fails more gradually.
        for k, snr in enumerate((middle + _OFFSETS_DB * (8 if n == 1 else 1)).tolist())
    ]
    rows = runner.measure(runs)
    figure, [axes] = panels("Table 1, fitted to the turbo code and the modem", 1, 1, (9, 4))
    grid = np.linspace(-4, 21, 2000)
    for n, (mode, paper) in enumerate(zip(MODES, PAPER_MODES, strict=True), 1):
        own = select(rows, series=f"mode {n}")
        snrs, errors, colour = column(own, "snr_mac"), column(own, "fer_a"), f"C{n - 1}"
        fitted = fit(mode, snrs, errors)
        for row in own:
            row |= {"a": fitted.a, "g": fitted.g}
        axes.plot(snrs, errors, color=colour, linestyle="none", **MARKS["loopback"])
        axes.plot(grid, error_rates([fitted], grid), color=colour, label=f"{mode.rate:g}")
        axes.plot(grid, error_rates([paper], grid), color=colour, linestyle=":")
    axes.set_yscale("log", nonpositive="mask")
    axes.set(xlabel="SNR, dB (dotted: the paper's code)", ylabel=_ERRORS, ylim=(1e-3, 1.3))
    axes.legend(title="bit/symbol", loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    axes.grid(alpha=0.3)
    return rows, figure


FIGURES: dict[str, Callable[[Runner], Drawn]] = {
    **{f"nc-arq-{number}": partial(_draw_groups, number) for number in _PLOTS},
    "nc-arq-modes": _draw_modes,
}
