# SPDX-License-Identifier: GPL-3.0-or-later
"""The terminals take turns, and the relay nests their codewords in one more."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ...adaptation.calibration import Calibration
from ...adaptation.planner import Choice, Planner, safe_rate
from ...networks import TWO_WAY
from ..flow_modes import FLOW_OPTIONS, FlowModes
from ..scheme import Report
from .planner import NestedPlanner

if TYPE_CHECKING:
    from ...nodes.settings import Mode


class Nested(FlowModes):
    name = "nested"
    networks = (TWO_WAY.name,)
    options = ("adapt", "nb", "rate_b", *FLOW_OPTIONS)
    _example = Path(__file__).with_name("mode.yaml")

    def _safe_choice(self, kind: str, symbols: int) -> Choice:
        if kind == "uncoded" or symbols < 4:
            raise ValueError("the nested scheme adapts only with a code, and 4 symbols or more")
        safe = safe_rate(kind, symbols // 2)
        return Choice(1, 1, safe, safe)

    def _planner(self, kind: str, symbols: int, calibration: Calibration) -> Planner:
        return NestedPlanner(self._safe_choice(kind, symbols), kind, symbols, calibration)

    def _figures(self, mode: "Mode", choice: Choice, throughputs: Sequence[float]) -> Report:
        return super()._figures(mode, choice, throughputs) | {
            "broadcast_rate_a": 2 * throughputs[0],
            "broadcast_rate_b": 2 * throughputs[1],
        }

    def _describe(self, report: Report) -> str:
        return f"nested, bits:rate {report['flow_a']} from A and {report['flow_b']} from B"

    def _rows(self, report: Report) -> list[tuple[str, str]]:
        rates = "A to B {broadcast_rate_a:.3f}, B to A {broadcast_rate_b:.3f} bit/symbol"
        return [("Broadcast", rates.format_map(report))]


SCHEMES = [Nested()]
