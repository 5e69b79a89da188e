# SPDX-License-Identifier: GPL-3.0-or-later
"""The theory at one SNR triple, as `wnc theory` and `wnc sweep theory` report it."""

import math
from typing import SupportsInt

from .best import best_coded_mode, best_uncoded_mode
from .coded import rate_region, three_step_limits
from .uncoded import Links, minimum_distances, symbol_error_rates, uncoded_throughput


def summary(
    mode: tuple[int, int] | None, snrs: tuple[float, float, float], symbols: int
) -> dict[str, float | None]:
    """Without a mode, the uncoded figures are the best uncoded mode's, and the coded likewise."""
    uncoded = mode or _whole(best_uncoded_mode(*snrs, symbols=symbols)[:2])
    coded = mode or _whole(best_coded_mode(*snrs)[:2])
    region, limits = rate_region(*coded, *snrs), three_step_limits(*snrs)
    return {
        "uncoded_nb": uncoded[0],
        "uncoded_ns": uncoded[1],
        "uncoded_throughput": float(uncoded_throughput(*uncoded, *snrs, symbols=symbols)),
        **_by_link("ser", symbol_error_rates(*uncoded, *snrs)),
        **_by_link("distance", minimum_distances(*uncoded)),
        "coded_nb": coded[0],
        "coded_ns": coded[1],
        "coded_throughput": float(region.r_b + region.r_s),
        "r_b": float(region.r_b),
        "r_s": float(region.r_s),
        **{f"bound_{name}": float(bound) for name, bound in vars(region).items()},
        "routing_limit": float(limits.routing),
        "network_coding_limit": float(limits.network_coding),
    }


def _whole(mode: tuple[SupportsInt, SupportsInt]) -> tuple[int, int]:
    return int(mode[0]), int(mode[1])


def _by_link(prefix: str, figures: Links) -> dict[str, float | None]:
    return {
        f"{prefix}_{link}": float(figure) if math.isfinite(figure) else None
        for link, figure in figures._asdict().items()
    }
