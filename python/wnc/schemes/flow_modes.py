# SPDX-License-Identifier: GPL-3.0-or-later
"""What the schemes share in which each flow has its own QAM and code rate."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..adaptation.planner import Choice
from ..options import ParsedOption, rate
from .scheme import CoreScheme, Report, check_one_rate

if TYPE_CHECKING:
    from ..nodes.settings import Mode

_BITS = ("1", "2", "4", "6", "8")


def parse_flow(text: str) -> tuple[int, float | None]:
    """A flow's bits per symbol and any code rate, such as 4:0.75."""
    bits, colon, code_rate = text.partition(":")
    if bits.strip() not in _BITS:
        raise ValueError(f"{text!r} is not 1, 2, 4, 6 or 8 bits, with any rate as in 4:0.75")
    if colon and not 0.1 <= rate(code_rate) <= 0.95:
        raise ValueError(f"{text!r} needs a code rate from 0.1 to 0.95")
    return int(bits), rate(code_rate) if colon else None


def _flow(text: str) -> str:
    parse_flow(text)
    return text


def _flow_text(bits: int, code_rate: float | None) -> str:
    return f"{bits}:{code_rate:.4g}" if code_rate else str(bits)


FLOW_OPTIONS = tuple(
    ParsedOption(
        f"flow_{role.lower()}",
        None,
        _flow,
        f"Where each flow has its own: {role}'s bits per symbol and code rate, as in 4:0.75.",
        unset="adapts",
        exclusive=True,
    )
    for role in "AB"
)


class FlowModes(CoreScheme):
    """A choice has A's flow as its nb and rate_b, and B's as its ns and rate_s."""

    def _completed(self, mode: "Mode") -> Mapping[str, Any]:
        check_one_rate(mode)
        if mode.flow_a and mode.flow_b and mode.rate_b:
            raise ValueError("rate_b has no use beside both flows; give theirs as in 4:0.75")
        if mode.adapt and (mode.flow_a or mode.flow_b):
            raise ValueError("adapt chooses the code rates, so give none")
        if mode.rate_b or mode.flow_a or mode.flow_b or self.code:
            return {}
        if mode.nb != type(mode).nb:
            raise ValueError(
                f"nb needs rate_b in the {self.name} scheme; or give flow_a and flow_b"
            )
        return {"adapt": mode.adapt or "coded"}

    def _reads(self, mode: "Mode") -> set[str]:
        return super()._reads(mode) - ({"nb"} if mode.flow_a and mode.flow_b else set())

    def _choice(self, mode: "Mode") -> Choice:
        (bits_a, rate_a), (bits_b, rate_b) = (self._flow(mode, role) for role in "ab")
        return Choice(bits_a, bits_b, rate_a, rate_b)

    def _flow(self, mode: "Mode", role: str) -> tuple[int, float | None]:
        given = mode.flow_a if role.lower() == "a" else mode.flow_b
        return parse_flow(given) if given else super()._flow(mode, role)

    def _fixed_at(self, choice: Choice) -> Mapping[str, Any]:
        return {
            "flow_a": _flow_text(choice.nb, choice.rate_b),
            "flow_b": _flow_text(choice.ns, choice.rate_s),
        }

    def _figures(self, mode: "Mode", choice: Choice, throughputs: Sequence[float]) -> Report:
        return {"nb": None, "ns": 0, "rate_b": None, "rate_s": None, **self._fixed_at(choice)}
