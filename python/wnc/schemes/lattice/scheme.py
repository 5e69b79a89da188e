# SPDX-License-Identifier: GPL-3.0-or-later
"""Both sources send words of a lattice code, and the relay decodes their sum modulo M."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..._native import MOST_SPREAD_DB
from ...adaptation.calibration import Calibration
from ...adaptation.planner import Choice, Planner, rate_range
from ...networks import BUTTERFLY, TWO_WAY
from ...options import Option
from ..scheme import CoreScheme, Report, check_one_rate, code_text
from .planner import LatticePlanner

if TYPE_CHECKING:
    from ...nodes.settings import Mode

#: QPSK at this rate decodes down to the SNR at which bursts are no longer found.
_SAFE_RATE = 0.15
#: What adaptation chooses at 16 dB, with the side link 3 dB and the broadcast 1 dB over that.
_AT_16_DB = {
    **{"nb": 6, "rate_b": 0.755, "symbols": 64, "phase_deg": 0},
    **{"snr_mac": 16, "snr_hsi": 19, "snr_bc": 17},
}


class Lattice(CoreScheme):
    """A choice has the code's spread as its ns."""

    name = "lattice"
    networks = (BUTTERFLY.name, TWO_WAY.name)
    options = (
        *("adapt", "nb", "rate_b", "prerotation", "balance_db"),
        Option(
            "spread_db",
            0,
            "Lattice: the code is made for links whose best carrier is so much over the worst.",
            low=0,
            high=MOST_SPREAD_DB,
            unit="dB",
        ),
    )
    _in_core = False

    def _completed(self, mode: "Mode") -> Mapping[str, Any]:
        check_one_rate(mode)
        if mode.rate_b:
            return {}
        if not mode.adapt and mode.nb != type(mode).nb:
            raise ValueError("nb needs rate_b in the lattice scheme; without both, it adapts")
        return {"adapt": mode.adapt or "coded"}

    def _reads(self, mode: "Mode") -> set[str]:
        return super()._reads(mode) - ({"spread_db"} if mode.adapt else set())

    def _choice(self, mode: "Mode") -> Choice:
        return Choice(mode.nb, mode.spread_db, mode.rate_b)

    def _retuned(self, mode: "Mode", asked: Choice) -> Choice:
        return asked._replace(ns=mode.spread_db)

    def _needs_balance(self, mode: "Mode") -> bool:
        return True

    def _safe_choice(self, kind: str, symbols: int) -> Choice:
        if kind != "coded" or symbols < 2:
            raise ValueError("the lattice scheme adapts only with a code, and 2 symbols or more")
        return Choice(2, 0, max(_SAFE_RATE, rate_range(2, symbols, self.name)[0]))

    def _planner(self, kind: str, symbols: int, calibration: Calibration) -> Planner:
        safe = self._safe_choice(kind, symbols)
        return LatticePlanner(safe, kind, symbols, calibration.part(self.name))

    def _fixed_at(self, choice: Choice) -> Mapping[str, Any]:
        return {"nb": choice.nb, "spread_db": choice.ns, "rate_b": choice.rate_b}

    def _figures(self, mode: "Mode", choice: Choice, throughputs: Sequence[float]) -> Report:
        return {"ns": 0, "rate_s": None, **self._fixed_at(choice)}

    def _describe(self, report: Report) -> str:
        qam = "QPSK" if report["nb"] == 2 else f"{1 << report['nb']}QAM"
        spread = f", spread {report['spread_db']} dB" if report["spread_db"] else ""
        return f"lattice on {qam}, {code_text(report)}{spread}"

    def _bounds(self) -> Any:
        from . import summary

        return summary

    def _calibration(self) -> Any:
        from . import calibrate

        return calibrate

    def _bench_cases(self) -> Mapping[str, Mapping[str, Any]]:
        return dict.fromkeys(("lattice relay", "lattice destination"), _AT_16_DB)


SCHEMES = [Lattice()]
