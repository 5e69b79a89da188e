# SPDX-License-Identifier: GPL-3.0-or-later
"""The theory at one SNR triple, as `wnc theory` and `wnc sweep theory` report it."""

from collections.abc import Mapping
from typing import Any

from . import theory


def check_mode(nb: int, ns: int) -> tuple[int, int]:
    return theory.checked_bits(nb), 0


def summary(
    mode: tuple[int, int] | None, snrs: tuple[float, float, float], symbols: int
) -> dict[str, float | None]:
    """Without a mode, it takes the QAM with the highest bound."""
    mac, *singles = snrs
    sums = {
        nb: float(theory.sum_information(nb, mac)) for nb in (mode[:1] if mode else theory.BITS)
    }
    bounds = {nb: min(sums[nb], float(theory.qam_information(nb, min(singles)))) for nb in sums}
    best = max(bounds, key=bounds.__getitem__)
    return {
        "lattice_nb": best,
        "lattice_throughput": bounds[best],
        "sum_information": sums[best],
        "compute_and_forward_rate": float(theory.compute_and_forward_rate(mac)),
        "shannon_limit": float(theory.shannon_limit(mac)),
    }


def rows(report: Mapping[str, Any], is_best: bool) -> list[tuple[str, str]]:
    def bits(key: str) -> str:
        return f"{report[key]:.4f} bit/symbol"

    return [
        ("Best lattice" if is_best else "Lattice", f"{report['lattice_nb']} bits per symbol"),
        ("  In the modulo sum", bits("sum_information")),
        ("  Over all three links", bits("lattice_throughput")),
        ("Limits of the MAC", ""),
        ("  Compute-and-forward", bits("compute_and_forward_rate")),
        ("  Shannon", bits("shannon_limit")),
    ]
