# SPDX-License-Identifier: GPL-3.0-or-later
"""The sinks' code rates, in twelfths: how headers carry them, and what each needs."""

import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...adaptation.calibration import Calibration, Floats, spread
from ...networks import ALL_FLOWS
from ...options import rate

UNCODED = 12
#: The SNR at which our words of 480 symbols fail once in 1000, from `wnc reproduce per-sink-9`.
THRESHOLDS_DB = {
    2: 2.8,
    3: 4.8,
    4: 6.9,
    5: 8.8,
    6: 10.7,
    7: 12.5,
    8: 14.2,
    9: 15.8,
    10: 17.5,
    11: 19.6,
    UNCODED: 27.0,
}


def variant_of(twelfths: Sequence[int]) -> int:
    return sum(each << 4 * place for place, each in enumerate(twelfths))


def twelfths_of(variant: int) -> list[int]:
    return [variant >> 4 * place & 15 for place in range(len(ALL_FLOWS))]


def nearest_twelfths(code_rate: float) -> int:
    twelfths = round(UNCODED * code_rate) if 0 <= code_rate <= 1 else -1
    if twelfths not in THRESHOLDS_DB and code_rate != 0:
        raise ValueError(
            f"a sink's rate must be from 1/6 to 1, or 0 to leave it out, not {code_rate:g}"
        )
    return twelfths


def parse_rates(text: str) -> list[int]:
    words = re.split(r"[\s,+]+", text.strip(), maxsplit=len(ALL_FLOWS))
    if not 2 <= len(words) <= len(ALL_FLOWS):
        raise ValueError(f"{text!r} is not a rate for each of 2 to 5 sinks, as in 5/6+1/2")
    return [nearest_twelfths(rate(word)) for word in words]


def rates_text(twelfths: Sequence[int]) -> str:
    return "+".join(str(Fraction(each, UNCODED)) for each in twelfths)


class RateTable:
    """On carriers that differ, a rate needs the mean information that it has at its threshold."""

    def __init__(self, calibration: Calibration) -> None:
        self._curve = calibration.curve("qam 6", "bits")
        self._needs = {
            each: self._information(np.array([snr])) for each, snr in THRESHOLDS_DB.items()
        }

    def highest(self, snr_db: Floats) -> int:
        """0 if none gets through."""
        if snr_db.min() >= THRESHOLDS_DB[UNCODED]:
            return UNCODED
        information = self._information(snr_db)
        return max(
            (each for each, need in self._needs.items() if need <= information and each != UNCODED),
            default=0,
        )

    def _information(self, snr_db: Floats) -> float:
        return float(spread(snr_db) @ self._curve)


def shared_out(highest: Sequence[int], common: bool) -> list[int]:
    """With one `common` rate, the sinks that cannot take it are left out. Somebody gets one."""
    if not any(highest):
        return [min(THRESHOLDS_DB)] * len(highest)
    if not common:
        return list(highest)
    best = max(sorted(highest), key=lambda own: own * sum(each >= own for each in highest))
    return [best if each >= best else 0 for each in highest]
