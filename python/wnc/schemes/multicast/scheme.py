# SPDX-License-Identifier: GPL-3.0-or-later
"""The relay amplifies, and each destination cancels the source that it overhears."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...adaptation.calibration import Calibration
from ...adaptation.planner import Choice, Planner, safe_rate
from ...networks import BUTTERFLY
from ...options import Option
from ..flow_modes import FLOW_OPTIONS, FlowModes
from ..scheme import Report
from . import powers
from .planner import CHANNEL_ROWS, PowerPlanner

if TYPE_CHECKING:
    from ...nodes.settings import Mode

_POWERS = {
    f"power_{role.lower()}_db": Option(
        f"power_{role.lower()}_db",
        0.0,
        f"Multicast at fixed rates: {role}'s power, in steps of 0.5. The relay has the rest.",
        low=powers.LEVELS_DB[0],
        high=powers.LEVELS_DB[-1],
        unit="dB",
    )
    for role in "AB"
}


class Multicast(FlowModes):
    """A choice's variant has the sources' powers."""

    networks = (BUTTERFLY.name,)
    _in_core = False

    def __init__(self, name: str, *, equal: bool) -> None:
        self.name, self._equal = name, equal
        self.options = (
            "adapt",
            "nb",
            "rate_b",
            *FLOW_OPTIONS,
            *(() if equal else _POWERS.values()),
        )

    def _core_name(self, mode: "Mode") -> str:
        return "multicast"

    def _reads(self, mode: "Mode") -> set[str]:
        return super()._reads(mode) - ({*_POWERS} if mode.adapt else set())

    def _choice(self, mode: "Mode") -> Choice:
        nb, ns, *rates, _ = super()._choice(mode)
        a, b = (
            each and math.floor(each * powers.RATE_STEPS + 0.5) / powers.RATE_STEPS
            for each in rates
        )
        variant = 0 if self._equal else powers.variant_of(mode.power_a_db, mode.power_b_db)
        return Choice(nb, ns, a, b, variant)

    def _retuned(self, mode: "Mode", asked: Choice) -> Choice:
        return Choice(asked.nb, asked.nb, asked.rate_b, asked.rate_b)

    def _safe_choice(self, kind: str, symbols: int) -> Choice:
        if kind != "coded" or symbols < 6:
            raise ValueError(
                f"the {self.name} scheme adapts only with a code, and 6 symbols or more"
            )
        least = safe_rate(kind, symbols - CHANNEL_ROWS) or 0
        safe = math.ceil(least * powers.RATE_STEPS) / powers.RATE_STEPS
        return Choice(1, 1, safe, safe)

    def _planner(self, kind: str, symbols: int, calibration: Calibration) -> Planner:
        return PowerPlanner(self._safe_choice(kind, symbols), symbols, calibration, self._equal)

    def _fixed_at(self, choice: Choice) -> Mapping[str, Any]:
        levels = dict(zip(_POWERS, powers.levels_of(choice.variant), strict=True))
        return {**super()._fixed_at(choice), **levels}

    def _checks_each_hop(self, mode: "Mode") -> bool:
        return False

    def _describe(self, report: Report) -> str:
        a, b = (report[name] for name in _POWERS)
        relay = 10 * math.log10(powers.BUDGET - 10 ** (a / 10) - 10 ** (b / 10))
        return (
            f"amplified, bits:rate {report['flow_a']} from A at {a:+g} dB and "
            f"{report['flow_b']} from B at {b:+g} dB, relay at {relay:+.1f} dB"
        )

    def _real_time_case(self) -> Mapping[str, Any] | None:
        links = {"snr_mac": 20, "gain_b_db": -8, "snr_hsi": 20, "snr_bc": 20}
        return None if self._equal else {"symbols": 64, **links}


SCHEMES = [Multicast("multicast", equal=False), Multicast("multicast-equal", equal=True)]
