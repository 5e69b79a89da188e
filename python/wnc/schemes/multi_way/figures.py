# SPDX-License-Identifier: GPL-3.0-or-later
"""Amah and Klein's Figures 3 to 5: three nodes and three antennas in Rayleigh fading."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...experiments.figures.drawing import Drawn, curves
from ...experiments.figures.runner import Runner
from . import model

_SNRS = range(0, 31, 5)
#: Every curve and point meets the same channels, so few give smooth curves.
_DRAWS = 100
_COLOURS = dict(
    zip(
        model.METHODS, ("tab:blue", "tab:red", "tab:green", "tab:purple", "tab:orange"), strict=True
    )
)
_DOTTED = {"linestyle": ":"}


class _Curve(NamedTuple):
    method: str
    look: Mapping[str, Any] = {}
    cancel: bool = True
    hub: int | None = 0
    optimised: bool = False

    def rate(self, snr_db: float, seed: int, symmetric: bool) -> float:
        channels = model.draw_channels(snr_db, seed=seed)
        beams = model.design(channels, self.method, self.hub)
        beams = model.optimise(channels, beams) if self.optimised else beams
        return model.sum_rate(channels, beams, self.cancel, symmetric)


_SEPARATE = {
    **{method.upper(): _Curve(method) for method in model.METHODS[:3]},
    **{f"{each.upper()}, no cancelling": _Curve(each, _DOTTED, False) for each in ("mmse", "msnr")},
}
_OPTIMISED = {"optimised from MMSE": _Curve("mmse", {"color": "black"}, optimised=True)}
_SUMS = {
    **{method.upper(): _Curve(method) for method in ("mmse", "mf", "sdr")},
    **{f"{each.upper()}, best hub": _Curve(each, _DOTTED, hub=None) for each in ("mf", "sdr")},
}


def sum_rates(title: str, drawn: Mapping[str, _Curve], symmetric: bool, runner: Runner) -> Drawn:
    seeds, series = range(max(2, round(runner.effort * _DRAWS))), {}
    for done, (name, curve) in enumerate(drawn.items(), 1):
        means = [np.mean([curve.rate(snr, seed, symmetric) for seed in seeds]) for snr in _SNRS]
        series[name] = means, {"color": _COLOURS[curve.method], **curve.look}
        runner.progress(done / len(drawn))
    return curves(title, ("SNR, dB", "sum rate, bit/s/Hz"), _SNRS, series)


FIGURES: dict[str, Callable[[Runner], Drawn]] = {
    "multi-way-3": partial(sum_rates, "A stream for each node, all at one rate", _SEPARATE, True),
    "multi-way-4": partial(sum_rates, "A stream for each node", _SEPARATE | _OPTIMISED, False),
    "multi-way-5": partial(sum_rates, "Sums of two streams, against MMSE", _SUMS, False),
}
