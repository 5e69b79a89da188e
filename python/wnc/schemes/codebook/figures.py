# SPDX-License-Identifier: GPL-3.0-or-later
"""Uricar and Sykora's Figures 7 to 11."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from matplotlib.colors import ListedColormap

from ...experiments.figures.drawing import Drawn, panels
from ...experiments.figures.runner import Runner
from ...experiments.scenario import Report
from . import design

_RATIOS = (1, 0.4, -0.4, -1)
_AXIS = np.linspace(-2, 2, 81)
_NAMES = {4: "QPSK", 8: "8PSK", 16: "16QAM"}


def regions(_: Runner) -> Drawn:
    books = design.example("I")
    figure, axes = panels(
        "Codebook I: the relay's XOR in the real plane", 1, len(_RATIOS), (3, 3.3)
    )
    # Between the grid's points, so that none lies on a boundary.
    grid = np.stack(np.meshgrid(*2 * [np.linspace(-2.99, 3, 120)]), axis=-1)
    rows: list[Report] = []
    for each, alpha in zip(axes, _RATIOS, strict=True):
        labels = design.decide_xor(books, grid, alpha)
        each.pcolormesh(*grid.T[::-1], labels.T, cmap=ListedColormap(["#c6dbef", "#fdd0a2"]))
        for (a, b), point in zip(
            np.ndindex(2, 2), (books.a[:, None] + alpha * books.b).reshape(4, 2).real, strict=True
        ):
            each.plot(*point, "ko")
            each.annotate(f"{a}, {b}", tuple(point), xytext=(5, 5), textcoords="offset points")
            rows.append({"alpha": alpha, "a": a, "b": b, "first": point[0], "second": point[1]})
        each.set(
            title=f"alpha = {alpha:g}", xlabel="first symbol", ylabel="second symbol", aspect=1
        )
    return rows, figure


def _distances(title: str, books: Mapping[str, design.Codebooks]) -> Drawn:
    alpha = _AXIS + 1j * _AXIS[:, None]
    maps = {name: design.minimum_distance(each.normalised(), alpha) for name, each in books.items()}
    figure, axes = panels(f"{title}: least squared distance of the XOR", 1, len(maps), (4, 3.7))
    for each, (name, values) in zip(axes, maps.items(), strict=True):
        most = max(map(np.max, maps.values()))
        image = each.pcolormesh(_AXIS, _AXIS, values, vmin=0, vmax=most)
        each.set(title=name, xlabel="real part of alpha", ylabel="imaginary part", aspect=1)
    figure.colorbar(image, ax=axes)
    rows = [
        {"series": name, "real": ratio.real, "imaginary": ratio.imag, "distance": value}
        for name, values in maps.items()
        for ratio, value in zip(
            alpha.round(3).ravel().tolist(), values.ravel().tolist(), strict=True
        )
    ]
    return rows, figure


def against_plain(size: int, _: Runner) -> Drawn:
    points = design.alphabet(size)
    books = {
        _NAMES[size]: design.plain_codebooks(points),
        f"codebooks of {size} words": design.orthogonal_codebooks(points),
    }
    return _distances("Equal energy per codeword", books)


def means(_: Runner) -> Drawn:
    points = design.alphabet(4)
    books = {
        f"mean of length {length}": design.orthogonal_codebooks(points, mean=(length, 0))
        for length in (0, 1, 2)
    }
    return _distances("Codebooks of 4 words", books)


FIGURES: dict[str, Callable[[Runner], Drawn]] = {
    "codebook-7": regions,
    **{f"codebook-{8 + n}": partial(against_plain, size) for n, size in enumerate(_NAMES)},
    "codebook-11": means,
}
