# SPDX-License-Identifier: GPL-3.0-or-later
"""What our demappers, code and modem achieve, as `wnc calibrate` measured it."""

import json
import math
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

VERSION = 1
FILE = Path(__file__).with_name("calibration.json")

#: Where the file has each curve, in dB. A curve ends where it reaches 1.
MEASURED_SNRS = np.arange(-10.0, 51.0)
#: B's phases against A, for the modes that work without prerotation. Beyond 90 degrees they repeat.
PHASES_DEG = (0, 15, 30, 45, 60, 75, 90)

#: Finer than the file's, because error rates fall too steeply to interpolate over a whole dB.
_SNRS = np.arange(-10.0, 50.1, 0.25)
#: The nearest neighbours' bound passes 1 at a low SNR, and must stay a probability.
_MOST_ERRORS = 0.99
#: About the weakest link in use. Below it, the fits' term in 1/SNR would grow without evidence.
_LOWEST_FITTED_DB = -2


def spread(snr_db: Floats, phase_deg: Floats | None = None) -> Floats:
    """Weights whose product with a curve is its mean over these carriers.

    With phases, they are for a curve that has a row for each of PHASES_DEG. Several rows of
    carriers give as many rows of weights.
    """
    places = _between(snr_db, _SNRS[0], _SNRS[1] - _SNRS[0], len(_SNRS))
    size = len(_SNRS)
    if phase_deg is not None:
        folded = np.abs((phase_deg + 90) % 180 - 90)
        rows = _between(folded, 0, PHASES_DEG[1], len(PHASES_DEG))
        places = [(row * size + at, part * share) for row, part in rows for at, share in places]
        size *= len(PHASES_DEG)
    *states, carriers = snr_db.shape
    starts = size * np.arange(math.prod(states)).reshape(*states, 1)
    sums = np.bincount(
        np.ravel([starts + at for at, _ in places]),
        np.ravel([share / carriers for _, share in places]),
        size * starts.size,
    )
    return np.asarray(sums, float).reshape(*states, size)


def _between(
    values: Floats, first: float, step: float, count: int
) -> list[tuple[NDArray[np.int64], Floats]]:
    """For each value, the two points of a grid that interpolate it, with their shares."""
    places = np.clip((values - first) / step, 0, count - 1)
    below = np.minimum(places.astype(int), count - 2)
    return [(below, 1 - (places - below)), (below + 1, places - below)]


class Calibration:
    def __init__(self, content: dict[str, Any], with_modem: bool = True) -> None:
        self._content, self._with_modem = content, with_modem
        self.side_floor_db: float = content["side_floor_db"]

    def curve(self, link: str, name: str) -> Floats:
        """What was measured against SNR, such as a stream's information per bit.

        For "errors", it is the symbol error rate.
        """
        measured = self._content["links"][link]
        if name != "errors":
            values = measured[name]
            return np.asarray(np.interp(_SNRS, MEASURED_SNRS[: len(values)], values))
        neighbours, squared_distance = measured["nearest"]
        tails = [math.erfc(math.sqrt(squared_distance * 10 ** (x / 10)) / 2) / 2 for x in _SNRS]
        return np.asarray(np.minimum(neighbours * np.array(tails), _MOST_ERRORS))

    def code(self, coded_bits: int) -> tuple[Floats, Floats]:
        """The information per bit that each of some rates needs, to lose 1% of such words."""
        code = self._content["code"]
        lengths, needs = np.log(code["lengths"]), np.transpose(code["information"])
        at_length = [np.interp(math.log(coded_bits), lengths, row) for row in needs]
        return np.maximum.accumulate(at_length), np.array(code["rates"])

    def loss_db(self, link: str, symbols: int, snr_db: Any) -> Any:
        """What the whole modem needs beyond the curves. Estimates cost more at a low SNR."""
        fits = self._content["modem"].get(link)
        if not fits or not self._with_modem:
            return 0.0
        lengths = np.log(list(map(int, fits)))
        constant, slope = (
            np.interp(math.log(symbols), lengths, each) for each in zip(*fits.values(), strict=True)
        )
        return constant + slope * 10 ** (-np.maximum(snr_db, _LOWEST_FITTED_DB) / 10)

    def without_modem(self) -> "Calibration":
        """For known channels."""
        return Calibration(self._content | {"side_floor_db": -math.inf}, with_modem=False)

    def part(self, name: str) -> "Calibration":
        """That of a scheme with demappers and a code of its own."""
        return Calibration(self._content | self._content[name], self._with_modem)


@cache
def stored_calibration() -> Calibration:
    return Calibration(json.loads(FILE.read_text()))
