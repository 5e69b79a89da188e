# SPDX-License-Identifier: GPL-3.0-or-later
"""What the lattice planner goes by: each level's information, its code, and the whole modem."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..._native import LATTICE_CHECKS, LatticeCode, Noise
from ...adaptation.calibration import MEASURED_SNRS, Calibration
from ...experiments.calibrating import (
    CLEAR,
    SYMBOLS,
    Content,
    Measure,
    best_choice,
    measure_modem,
    modem_loss_db,
    threshold,
)
from ..catalogue import find_scheme
from .planner import curve_name
from .theory import BITS, equivocations

#: Two sources at once, and one sender.
LINKS = [f"{link} {nb}" for link in ("sum", "one") for nb in BITS]
#: In axes, of which a symbol has two.
LENGTHS = [192, 768, 2048, 6144, 24576]
#: Of one level, with its checks.
RATES = [0.01, 0.04, 0.1, 0.2, 0.33, 0.5, 0.65, 0.78, 0.87, 0.93, 0.965, 0.985, 0.994, 0.998, 1]
REFERENCE_SNRS = {"sum": (4, 7, 12, 16, 21, 25), "one": (4, 7, 12, 16, 21, 25)}
STEPS = len(LINKS) + len(LENGTHS) + len(REFERENCE_SNRS) * len(SYMBOLS)

_SETTINGS = {"sum": "snr_mac", "one": "snr_bc"}
#: Two levels at their limits lose 1% between them.
_WORDS, _BATCH, _ALLOWED = 1000, 50, 5
#: A level that loses so few bits needs no code, even in the longest word.
_LEAST_LOG_LOSS = -9


def calibrate(measure: Measure, known: Content) -> Content:
    """Everything is seeded."""
    part: Content = {
        "modem": {},
        "code": {"lengths": LENGTHS, "rates": RATES, "information": measure(needs, LENGTHS)},
        "links": dict(zip(LINKS, measure(level_curves, LINKS), strict=True)),
    }
    loss = partial(loss_db, Calibration(known | {"lattice": part}).without_modem())
    return {"lattice": part | {"modem": measure_modem(measure, loss, REFERENCE_SNRS)}}


def level_curves(link: str) -> dict[str, list[float]]:
    """They are integrated, since no simulation shows the upper levels' few errors."""
    kind, nb = link.split()
    lost = [equivocations(int(nb), snr, kind == "sum") for snr in MEASURED_SNRS]
    logs = np.log10(np.clip(lost, 10.0**_LEAST_LOG_LOSS, 1)).round(4).T + 0.0
    return {
        curve_name(level): curve[: np.count_nonzero(curve > _LEAST_LOG_LOSS) + 1].tolist()
        for level, curve in enumerate(logs)
    }


def needs(length: int) -> list[float]:
    """The information per bit that each of RATES needs, from the sum of two QPSK words."""
    return [round(_need(length, rate), 7) for rate in RATES]


def _need(length: int, rate: float) -> float:
    info_bits = max(1, round(rate * length) - LATTICE_CHECKS)
    code = LatticeCode(length // 2, 2, info_bits / length)
    a, b = np.random.default_rng(1).integers(0, 2, (2, _BATCH, code.info_bits), np.uint8)
    sent, wanted = code.encode(a) + code.encode(b), a ^ b

    def works(snr_db: float) -> bool:
        noise, lost, variance = Noise(2), 0, 10 ** (-snr_db / 10)
        for _ in range(_WORDS // _BATCH):
            bits, passed = code.decode(noise.add(sent, variance), variance, 1, 1)
            lost += int(np.count_nonzero(~passed | (bits != wanted).any(axis=1)))
            if lost > _ALLOWED:
                return False
        return True

    return 1 - float(equivocations(2, threshold(works, -10, 16, 10), summed=True)[0])


def loss_db(calibration: Calibration, link: str, symbols: int, snr_db: float) -> float:
    scheme = find_scheme("lattice")
    choice = best_choice(scheme._planner("coded", symbols, calibration), _SETTINGS[link], snr_db)
    scenario = replace(CLEAR, scheme=scheme.name, symbols=symbols, **scheme._fixed_at(choice))
    return modem_loss_db(scenario, _SETTINGS[link], snr_db)
