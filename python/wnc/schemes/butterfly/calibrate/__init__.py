# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures what the mode controller goes by: the demappers, the code, then the whole modem."""

from functools import partial

from ....adaptation.calibration import VERSION, Calibration
from ....experiments.calibrating import SYMBOLS, Content, Measure, measure_modem
from . import code, demappers, modem

STEPS = len(demappers.LINKS) + len(code.LENGTHS) + len(modem.REFERENCE_SNRS) * len(SYMBOLS) + 1


def calibrate(measure: Measure, known: Content) -> Content:
    """Everything is seeded."""
    curves = measure(demappers.measure, demappers.LINKS)
    content: Content = {
        "version": VERSION,
        "side_floor_db": measure(modem.side_floor_db, [0])[0],
        "modem": {},
        "code": {
            "lengths": code.LENGTHS,
            "rates": code.RATES,
            "information": measure(code.needs, code.LENGTHS),
        },
        "links": dict(zip(demappers.LINKS, curves, strict=True)),
    }
    loss_db = partial(modem.loss_db, Calibration(content).without_modem())
    return content | {"modem": measure_modem(measure, loss_db, modem.REFERENCE_SNRS)}
