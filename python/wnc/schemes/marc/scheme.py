# SPDX-License-Identifier: GPL-3.0-or-later
"""The relay sends parity over both sources' words, so that any one slot may be lost."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...adaptation.planner import Choice
from ...networks import MULTIPLE_ACCESS
from ...options import Option
from ..scheme import CoreScheme, Report
from .code import FAMILIES

if TYPE_CHECKING:
    from ...nodes.settings import Mode


class Marc(CoreScheme):
    """A choice's variant is the code's family."""

    name = "marc"
    networks = (MULTIPLE_ACCESS.name,)
    options = (
        Option(
            "ldpc_family", FAMILIES[0], "MARC: how the code's matrix is drawn.", choices=FAMILIES
        ),
    )
    _in_core = False

    def _choice(self, mode: "Mode") -> Choice:
        return Choice(1, 0, variant=FAMILIES.index(mode.ldpc_family))

    def _figures(self, mode: "Mode", choice: Choice, throughputs: Sequence[float]) -> Report:
        return super()._figures(mode, choice, throughputs) | {"ldpc_family": mode.ldpc_family}

    def _describe(self, report: Report) -> str:
        return f"BPSK in three slots, {report['ldpc_family']} LDPC code of rate 2/3"

    def _real_time_case(self) -> Mapping[str, Any]:
        return {"symbols": 64, "cut_link": "a_side", "snr_hsi": 11, "snr_bc": 11}


SCHEMES = [Marc()]
