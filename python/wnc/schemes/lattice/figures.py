# SPDX-License-Identifier: GPL-3.0-or-later
"""Throughput against SNR: the lattice scheme, beside Shannon's limit and the other schemes."""

from collections.abc import Callable

import numpy as np

from ...experiments.figures.drawing import THROUGHPUT, Drawn, panels, plot_throughput, select
from ...experiments.figures.runner import Run, Runner
from ...experiments.scenario import Report
from . import theory

_SNRS = range(4, 27, 2)
_RUN = {"adapt": "coded", "symbols": 64, "cfo_hz": 2000, "rounds": 500}
#: Each scheme's colour and label.
_SCHEMES = {
    "lattice": ("tab:red", "lattice"),
    "butterfly": ("tab:blue", "the scheme of Prochazka et al."),
    "three-step-nc": ("tab:green", "three-step network coding"),
}
_SHANNON, _SUM = "Shannon's limit", "information in the modulo sum"
_MEASURED = "measured on USRPs by Prochazka et al."
#: By MAC SNR. Their side links were 3 to 4 dB over it, and their broadcast up to 0.5 dB.
_PUBLISHED = {6.2: 1.4, 8.2: 1.4, 10.4: 1.8, 12.4: 1.8, 14.5: 2.3, 16.4: 2.7}


def draw(runner: Runner) -> Drawn:
    runs = [
        Run(
            name,
            "loopback",
            _RUN | {"scheme": name, "snr_mac": snr, "snr_hsi": snr + 3, "snr_bc": snr + 1},
        )
        for name in _SCHEMES
        for snr in _SNRS
    ]
    rows = _bounds() + runner.measure(runs)
    rows += [_row(_MEASURED, "paper", snr, bits) for snr, bits in _PUBLISHED.items()]

    figure, (axes,) = panels(
        "The butterfly, through the whole modem on emulated air", 1, 1, (7.6, 4.8)
    )
    plot_throughput(axes, select(rows, series=_SHANNON), "snr_mac", "black", label=_SHANNON)
    plot_throughput(
        axes, select(rows, series=_SUM), "snr_mac", "tab:red", linestyle=":", label=_SUM
    )
    for name, (colour, label) in _SCHEMES.items():
        plot_throughput(
            axes, select(rows, series=name), "snr_mac", colour, linestyle="-", label=label
        )
    look = {"linestyle": "none", "marker": "s", "markersize": 5, "label": _MEASURED}
    plot_throughput(axes, select(rows, series=_MEASURED), "snr_mac", "tab:gray", **look)
    axes.set(xlabel="MAC SNR, dB (side links 3 dB more, broadcast 1 dB more)", xticks=_SNRS)
    axes.set(ylabel=THROUGHPUT, ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", frameon=False)
    return rows, figure


def _bounds() -> list[Report]:
    snrs = np.arange(2 * _SNRS[0], 2 * _SNRS[-1] + 1) / 2
    curves = {
        _SHANNON: theory.shannon_limit(snrs),
        _SUM: np.max([theory.sum_information(nb, snrs) for nb in theory.BITS], axis=0),
    }
    return [
        _row(name, "theory", snr, bits)
        for name, curve in curves.items()
        for snr, bits in zip(snrs.tolist(), curve.tolist(), strict=True)
    ]


def _row(series: str, source: str, snr: float, bits: float) -> Report:
    return {"series": series, "source": source, "snr_mac": snr, "throughput": bits}


FIGURES: dict[str, Callable[[Runner], Drawn]] = {"lattice": draw}
