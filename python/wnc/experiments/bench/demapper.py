# SPDX-License-Identifier: GPL-3.0-or-later
"""The soft demapper block against constellation_soft_decoder_cf, at four LLRs per symbol."""

from functools import partial

import numpy as np
from gnuradio import digital

from ... import _native
from ..scenario import Report
from .timing import comparison, median_rates, play

_SYMBOLS = 1 << 16
_NOISE = 0.05
_TABLE_PRECISION = 8
_UNIT = "M symbols/s"


def measure() -> Report:
    rng = np.random.default_rng(1)
    noise = _native.Noise(1)

    def draw(alphabet: np.ndarray) -> np.ndarray:
        return np.asarray(rng.choice(alphabet, _SYMBOLS))

    qam = noise.add(draw(np.array(digital.constellation_16qam().points())), _NOISE)
    a, b = (draw(_native.source_alphabet(2, 1, role)) for role in "AB")

    tabled = digital.constellation_16qam().base()
    tabled.gen_soft_dec_lut(_TABLE_PRECISION)

    def peer(constellation: object) -> float:
        return play(digital.constellation_soft_decoder_cf(constellation), qam).rate

    def ours(h_b: complex, method: str) -> float:
        block = _native.hierarchical_soft_demapper(2, 1, [1], [h_b], _NOISE, method)
        return play(block, noise.add(a + h_b * b, _NOISE)).rate

    runs = {
        "table": partial(peer, tabled),
        "no table": partial(peer, digital.constellation_16qam().base()),
    }
    peers = {}
    for method in ("exact", "max-log"):
        for case, h_b, against in (
            ("aligned", 1, "table"),
            ("unaligned", 0.6 + 0.7j, "no table"),
        ):
            name = f"demapper {case} {method}"
            runs[name] = partial(ours, h_b, method)
            peers[name] = against
    rates = median_rates(runs)
    return {
        name: comparison(rates[name] / 1e6, _UNIT, f"soft decoder, {against}", rates[against] / 1e6)
        for name, against in peers.items()
    }
