# SPDX-License-Identifier: GPL-3.0-or-later
"""Duyck and others' Figures 8 and 9, without density evolution and the code of other authors."""

from collections.abc import Callable, Sequence
from functools import partial

from ...experiments.figures.drawing import Drawn, curves
from ...experiments.figures.runner import Runner
from . import model
from .code import RootLdpcCode

_EBN0S = range(5, 31, 5)
_SOURCE_BITS, _WORDS = 500, 4000
_COLOURS = {"regular": "tab:blue", "irregular": "tab:green", "staircase": "tab:red"}


def word_errors(families: Sequence[str], runner: Runner) -> Drawn:
    words = max(20, round(runner.effort * _WORDS))
    series = {"outage": (list(map(model.outage, _EBN0S)), {"color": "black"})}
    for done, family in enumerate(families, 1):
        code = RootLdpcCode(2 * _SOURCE_BITS, 3 * _SOURCE_BITS, family)
        errors = [model.word_error_rate(code, each, words) for each in _EBN0S]
        series[family] = errors, {"color": _COLOURS[family], "marker": "o", "fillstyle": "none"}
        runner.progress(done / len(families))
    title = f"Three slots in Rayleigh fading, {_SOURCE_BITS} bits from each source"
    return curves(title, ("Eb/N0, dB", "word error rate"), _EBN0S, series, yscale="log")


FIGURES: dict[str, Callable[[Runner], Drawn]] = {
    "marc-8": partial(word_errors, ("regular", "irregular")),
    "marc-9": partial(word_errors, ("regular", "staircase")),
}
