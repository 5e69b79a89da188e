# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows each sink's reports, and gives it the highest rate that gets through."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...adaptation.calibration import Calibration
from ...adaptation.controller import Order
from ...adaptation.margin import Margin
from ...adaptation.planner import Choice
from ...adaptation.reports import ALL_OBSERVERS, Report, rounds_ahead
from ...adaptation.steady import Average
from . import rates

#: Six reports bring an SNR's scatter to about 0.07 dB.
_SETTLING_ORDERS = 6
#: A rate stays until it lacks this much SNR, which is more than an average scatters.
_HYSTERESIS_DB = 0.15


class _Sink:
    def __init__(self) -> None:
        self.snr, self.margin = Average(), Margin()
        self.highest = 0
        #: The orders since its last report.
        self.silence = 0


class SinkController:
    """A sink that has not reported for `patience` rounds is left out, and the others go on."""

    observers: Sequence[str] = ALL_OBSERVERS[1:]

    def __init__(
        self, calibration: Calibration, symbols: int, patience: int, spare_db: float, common: bool
    ) -> None:
        self.changes = 0
        self._calibration, self._table = calibration, rates.RateTable(calibration)
        self._symbols, self._patience, self._spare_db, self._common = (
            symbols,
            patience,
            spare_db,
            common,
        )
        self._sinks = {name: _Sink() for name in self.observers}
        self._twelfths: list[int] = []
        self._ordered_after: int | None = None
        self._orders = 0

    def take(self, report: Report, next_round: int) -> Order | None:
        sink, link = self._sinks[report.observer], report.links[0]
        if not sink.snr.add(link.snr if link.heard else None):
            sink.margin.learn(link.tried, link.failed)
        sink.silence = 0
        # All sinks report on the same rounds, and the first to do so brings the order.
        last = self._ordered_after
        if last is not None and -self._patience < rounds_ahead(report.round, last) < report.rounds:
            return None
        self._ordered_after = report.round
        self._orders += 1
        for each in self._sinks.values():
            each.silence += 1
            is_there = each.silence * report.rounds <= self._patience
            each.highest = self._highest(each) if is_there else 0
        twelfths = rates.shared_out([each.highest for each in self._sinks.values()], self._common)
        self.changes += twelfths != self._twelfths
        self._twelfths = twelfths
        return Order(None, choice_of(twelfths), self._orders > _SETTLING_ORDERS)

    def stats(self) -> dict[str, Any]:
        margins = {f"margin_{name[-1]}_db": each.margin.db for name, each in self._sinks.items()}
        return {"sink_rates": rates.rates_text(self._twelfths), **margins}

    def _highest(self, sink: _Sink) -> int:
        if sink.snr.value is None:
            return 0
        snr_db = 10 * np.log10(sink.snr.value)
        loss = self._calibration.loss_db(
            "broadcast", self._symbols, 10 * np.log10(sink.snr.value.mean())
        )
        usable = snr_db - loss - sink.margin.db - self._spare_db
        highest = self._table.highest(usable)
        if highest < sink.highest <= self._table.highest(usable + _HYSTERESIS_DB):
            return sink.highest
        return highest


def choice_of(twelfths: Sequence[int]) -> Choice:
    return Choice(6, 0, max(twelfths) / rates.UNCODED, None, rates.variant_of(twelfths))
