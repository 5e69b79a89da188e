# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run is given, and the figures that every run reports."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from .._native import DATA_CARRIERS, simd_target
from ..adaptation.planner import Choice
from ..nodes.base import Stats
from ..nodes.settings import Conditions, Mode

Report = dict[str, Any]

_SHORTEST_FOLLOWED_FADE = 50


@dataclass(frozen=True, kw_only=True)
class Scenario(Mode, Conditions):
    """The command line's options, under the same names."""

    rounds: int = 1000
    samp_rate: float = 1e6
    packet_bytes: int = 1000
    #: If given, the run ends before `rounds`, once each flow has had room for so many bytes.
    room_bytes: tuple[int, ...] = ()

    def check_feedback_can_follow(self) -> None:
        fades = self.rician_db is not None and self.fade_rounds < _SHORTEST_FOLLOWED_FADE
        if fades and (self.adapt or self.prerotates()):
            raise ValueError(
                f"feedback cannot follow fades of under {_SHORTEST_FOLLOWED_FADE} rounds; "
                "lengthen them, or turn prerotation and adaptation off"
            )

    def report(self, frames_a: int, frames_b: int, wrong_packets: int) -> Report:
        """The figures of a run in one mode, in which each flow delivered this many frames."""
        delivered = [frames_a / self.rounds, frames_b / self.rounds]
        peaks = [self.peak_throughput(role) for role in "ab"]
        rates = [peak * share for peak, share in zip(peaks, delivered, strict=True)]
        lost = [(self.rounds - frames) / self.rounds for frames in (frames_a, frames_b)]
        return self._figures(self.own_choice(), self.rounds, rates, peaks, lost, wrong_packets)

    def report_nodes(self, nodes: Mapping[str, Stats], wrong_packets: int) -> Report:
        """The figures of a run through the modem, from its nodes' statistics."""
        a, b = sources = [nodes["source_a"], nodes["source_b"]]
        flows = [nodes["destination_a"], nodes["destination_b"]]
        rounds = [
            max(1, each["data_rounds"]) if self.room_bytes else self.rounds for each in sources
        ]
        if self.adapt:
            symbols = self.symbols * DATA_CARRIERS
            report = self._figures(
                Choice(a["nb"], b["ns"], a["rate_b"] or None, b["rate_s"] or None),
                rounds[0],
                [flow["bits"] / (n * symbols) for flow, n in zip(flows, rounds, strict=True)],
                [each["bits"] / (max(1, each["data_rounds"]) * symbols) for each in sources],
                [(n - flow["frames"]) / n for flow, n in zip(flows, rounds, strict=True)],
                wrong_packets,
            ) | {"mode_changes": a["mode_changes"]}
        else:
            report = replace(self, rounds=rounds[0]).report(
                flows[0]["frames"], flows[1]["frames"], wrong_packets
            )
        return report | {
            "probe_rounds": a["rounds"] - a["data_rounds"],
            "unsent_rounds": rounds[0] - a["data_rounds"],
            "simd": simd_target(),
            "nodes": dict(nodes),
        }

    def _figures(
        self,
        choice: Choice,
        rounds: int,
        rates: list[float],
        peaks: list[float],
        lost: list[float],
        wrong_packets: int,
    ) -> Report:
        """The lists have an entry for each flow."""
        throughput = sum(rates) / 2
        report = {
            "scheme": self.scheme,
            "adapt": self.adapt,
            "nb": choice.nb,
            "ns": choice.ns,
            "rate_b": choice.rate_b if choice.nb else None,
            "rate_s": choice.rate_s if choice.ns else None,
            "rounds": rounds,
            "throughput": throughput,
            "peak_throughput": sum(peaks) / 2,
            "fer_a": lost[0],
            "fer_b": lost[1],
            "wrong_packets": wrong_packets,
        }
        if not self.two_way():
            return report
        # Three slots take three quarters of our two.
        three_slots = self.scheme == "nested" or (self.scheme, self.maps) == (
            "two-way",
            "three-slot",
        )
        report |= {"ns": 0, "rate_s": None, "sum_rate": throughput * (4 / 3 if three_slots else 1)}
        if self.scheme == "nested":
            return report | {
                "nb": None,
                "rate_b": None,
                "flow_a": _flow_text(choice.nb, choice.rate_b),
                "flow_b": _flow_text(choice.ns, choice.rate_s),
                "broadcast_rate_a": 2 * rates[0],
                "broadcast_rate_b": 2 * rates[1],
            }
        return report | ({"maps": self.maps} if self.book() else {"waveform": self.waveform})


def _flow_text(bits: int, rate: float | None) -> str:
    return f"{bits}:{rate:.4g}" if rate else str(bits)
