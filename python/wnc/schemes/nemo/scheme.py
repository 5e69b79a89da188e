# SPDX-License-Identifier: GPL-3.0-or-later
"""The hop to a sink, on which each symbol merges several sensors' readings."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...adaptation.planner import Choice
from ...networks import LINK
from ..scheme import CoreScheme, Report

if TYPE_CHECKING:
    from ...nodes.settings import Mode
    from ...nodes.traffic import KnownTraffic


class Nemo(CoreScheme):
    """Its nb is the readings in a symbol."""

    name = "nemo"
    networks = (LINK.name,)
    options = ("nb",)

    def _choice(self, mode: "Mode") -> Choice:
        return Choice(mode.nb, 0)

    def _recorded(self, mode: "Mode") -> Report:
        return {"wnc:network": LINK.name}

    def _traffic(self, mode: "Mode", seed: int, frames: int) -> "KnownTraffic":
        from .traffic import SensorTraffic

        return SensorTraffic(mode.format(), mode.nb, seed, frames)

    def _describe(self, report: Report) -> str:
        return f"network modulation, {report['nb']} readings in a symbol"

    def _rows(self, report: Report) -> list[tuple[str, str]]:
        share = report.get("persistence")
        return [] if share is None else [("Persistence", f"{share:.1%} of the sensors' readings")]

    def _real_time_case(self) -> Mapping[str, Any]:
        return {"nb": 4, "symbols": 64, "snr_mac": 30}


SCHEMES = [Nemo()]
