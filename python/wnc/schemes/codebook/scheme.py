# SPDX-License-Identifier: GPL-3.0-or-later
"""Each terminal's codeword spans two symbols, so that the relay can decode the XOR at any phase."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...adaptation.planner import Choice
from ...networks import TWO_WAY
from ...options import Option
from ..scheme import CoreScheme, Report, check_one_rate, code_text

if TYPE_CHECKING:
    from ...nodes.settings import Mode

#: Headers carry the mean in these.
_MEAN_STEPS = 10


class Codebook(CoreScheme):
    name = "codebook"
    networks = (TWO_WAY.name,)
    options = (
        *("nb", "rate_b"),
        Option(
            "codebook_mean",
            0.0,
            "Codebook: the length of A's mean against that of its data, in steps of 0.1.",
            low=0,
            high=4,
        ),
    )
    _in_core = False

    def _completed(self, mode: "Mode") -> Mapping[str, Any]:
        check_one_rate(mode)
        return {}

    def _choice(self, mode: "Mode") -> Choice:
        return Choice(mode.nb, 0, mode.rate_b, None, round(_MEAN_STEPS * mode.codebook_mean))

    def _needs_linear_code(self, mode: "Mode") -> bool:
        return True

    def _figures(self, mode: "Mode", choice: Choice, throughputs: Sequence[float]) -> Report:
        mean = {"codebook_mean": choice.variant / _MEAN_STEPS}
        return super()._figures(mode, choice, throughputs) | mean

    def _describe(self, report: Report) -> str:
        mean = f", mean {report['codebook_mean']:g}" if report["codebook_mean"] else ""
        return f"codebooks of {2 ** report['nb']} words{mean}, {code_text(report)}"

    def _real_time_case(self) -> Mapping[str, Any]:
        return {"nb": 4, "rate_b": 0.75, "symbols": 64, "snr_mac": 12, "snr_bc": 13}


SCHEMES = [Codebook()]
