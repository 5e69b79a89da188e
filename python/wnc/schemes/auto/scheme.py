# SPDX-License-Identifier: GPL-3.0-or-later
"""Every way to relay that can adapt, for the controller to choose among by goodput."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...adaptation.calibration import Calibration
from ...adaptation.planner import Choice, Family, Planner
from ...networks import BUTTERFLY, TWO_WAY, Network
from ..butterfly.scheme import SCHEMES as SUPERPOSED
from ..lattice.scheme import SCHEMES as LATTICE
from ..nested.scheme import SCHEMES as NESTED
from ..scheme import CoreScheme, Report, Scheme
from ..three_step.scheme import SCHEMES as THREE_STEP

if TYPE_CHECKING:
    from ...nodes.settings import Mode

(_SUPERPOSED,), (_LATTICE,), (_NESTED,) = SUPERPOSED, LATTICE, NESTED
_XOR_IN_TURNS, _ROUTED_IN_TURNS = THREE_STEP
#: With these, the nested relay's payload has from its least 4 symbols to a header's most.
_SYMBOLS_TO_NEST = range(3, 193)


def _nests(network: Network, kind: str, symbols: int) -> bool:
    return network is TWO_WAY and kind == "coded" and symbols in _SYMBOLS_TO_NEST


def _nestable(symbols: int) -> int:
    """The least payload from here on whose round is exactly as long as some nested round."""
    return symbols + (symbols % 3 == 2)


class Auto(CoreScheme):
    name = "auto"
    networks = (BUTTERFLY.name, TWO_WAY.name)
    options = ("adapt", "prerotation", "balance_db")
    _in_core = False

    def _core_name(self, mode: "Mode") -> str:
        return _SUPERPOSED.name

    def _completed(self, mode: "Mode") -> Mapping[str, Any]:
        kind = mode.adapt or "coded"
        if not mode.gray:
            raise ValueError("gray must be on for the scheme auto, which is calibrated with it")
        if mode.rate_b or mode.rate_s:
            raise ValueError("the scheme auto chooses the code rates, so give none")
        nests = _nests(mode.topology, kind, mode.symbols)
        return {"adapt": kind, "symbols": _nestable(mode.symbols) if nests else mode.symbols}

    def _needs_balance(self, mode: "Mode") -> bool:
        return True

    def _safe_choice(self, kind: str, symbols: int) -> Choice:
        return _SUPERPOSED._safe_choice(kind, symbols)

    def _planner(self, kind: str, symbols: int, calibration: Calibration) -> Planner:
        return _SUPERPOSED._planner(kind, symbols, calibration)

    def _families(
        self, network: Network, kind: str, symbols: int, calibration: Calibration
    ) -> Sequence[Family]:
        def family(name: str, scheme: Scheme, length: int, prerotation: bool = False) -> Family:
            return Family(
                scheme._planner(kind, length, calibration), name, scheme.name, prerotation
            )

        if _nests(network, kind, symbols):
            symbols = _nestable(symbols)
            # Its broadcast is half as long as its payload, which is so much the longer.
            turns = [family("nested", _NESTED, 4 * symbols // 3)]
        else:
            turns = [family("XOR in turns", _XOR_IN_TURNS, symbols)]
        if network.has_side_links:
            turns.append(family("routing in turns", _ROUTED_IN_TURNS, symbols))
        summed = [family("lattice", _LATTICE, symbols, prerotation=True)] if kind == "coded" else []
        return [
            family("prerotated", _SUPERPOSED, symbols, prerotation=True),
            family("not prerotated", _SUPERPOSED, symbols),
            *summed,
            *turns,
        ]

    def _describe(self, report: Report) -> str:
        sent = report.get("sent_scheme")
        if sent == _NESTED.name:
            flows = _NESTED._fixed_at(Choice(*(report[key] for key in Choice(0, 0).options())))
            return f"auto: {_NESTED._describe(dict(flows))}"
        if sent == _LATTICE.name:
            return f"auto: {_LATTICE._describe(report | {'spread_db': report['ns']})}"
        for scheme in THREE_STEP:
            if sent == scheme.name:
                return f"auto: {scheme._describe(report)}"
        prerotated = "prerotated" if report.get("prerotated") else "not prerotated"
        return f"auto: {_SUPERPOSED._describe(report)}, {prerotated}"


SCHEMES = [Auto()]
