# SPDX-License-Identifier: GPL-3.0-or-later
"""The information per bit at which the turbo code loses 1% of its words, on BPSK."""

import numpy as np

from ...._native import Noise, TurboCode
from ....experiments.calibrating import threshold

LENGTHS = [96, 256, 768, 2048, 6144, 24576]
RATES = [0.1, 0.15, 0.2, 0.27, 0.33, 0.4, 0.5, 0.6, 0.7, 0.8, 0.86, 0.91, 0.95]

_WORDS = 800
_BATCH = 50
_ALLOWED = _WORDS // 100


def needs(length: int) -> list[float]:
    return [round(_need(length, rate), 4) for rate in RATES]


def _need(length: int, rate: float) -> float:
    try:
        code = TurboCode(max(8, round(length * rate / 8) * 8), rate)
    except ValueError:
        return 1.0
    bits = np.random.default_rng(1).integers(0, 2, (_BATCH, code.info_bits), np.uint8)
    signs = 2 * code.encode(bits).astype(np.float32) - 1

    def works(snr_db: float) -> bool:
        noise, lost, variance = Noise(2), 0, 10 ** (-snr_db / 10)
        for _ in range(_WORDS // _BATCH):
            llrs = 4 / variance * noise.add(signs, variance).real
            lost += int(np.count_nonzero((code.decode(llrs) != bits).any(axis=1)))
            if lost > _ALLOWED:
                return False
        return True

    return _information(threshold(works, -13, 11, 10))


def _information(snr_db: float) -> float:
    nodes, weights = np.polynomial.hermite_e.hermegauss(101)
    mean = 4 * 10 ** (snr_db / 10)
    doubts = np.logaddexp(0, -(mean + np.sqrt(2 * mean) * nodes)) / np.log(2)
    return 1 - float(weights @ doubts / weights.sum())
