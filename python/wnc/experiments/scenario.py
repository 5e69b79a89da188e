# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run is given, and the figures that every run reports."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from .._native import DATA_CARRIERS, simd_target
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
    #: If not 0, the run ends before `rounds`, once its frames have had room for this many bytes.
    room_bytes: int = 0

    def check_feedback_can_follow(self) -> None:
        fades = self.rician_db is not None and self.fade_rounds < _SHORTEST_FOLLOWED_FADE
        if fades and (self.adapt or (self.prerotation and not self.format().takes_turns)):
            raise ValueError(
                f"feedback cannot follow fades of under {_SHORTEST_FOLLOWED_FADE} rounds; "
                "lengthen them, or turn prerotation and adaptation off"
            )

    def report(self, frames_a: int, frames_b: int, wrong_packets: int) -> Report:
        """The figures of a run in one mode, in which each flow delivered this many frames."""
        peak = self.format().information_bits / (self.symbols * DATA_CARRIERS)
        throughput = peak * ((frames_a + frames_b) / (2 * self.rounds))
        # Three slots take three quarters of our two.
        sum_rate = throughput * (4 / 3 if self.maps == "three-slot" else 1)
        two_way = {"ns": 0, "rate_s": None, "maps": self.maps, "sum_rate": sum_rate}
        return {
            "scheme": self.scheme,
            "adapt": self.adapt,
            "nb": self.nb,
            "ns": self.ns,
            "rate_b": self.rate_b if self.nb else None,
            "rate_s": self.rate_s if self.ns else None,
            "rounds": self.rounds,
            "throughput": throughput,
            "peak_throughput": peak,
            "fer_a": (self.rounds - frames_a) / self.rounds,
            "fer_b": (self.rounds - frames_b) / self.rounds,
            "wrong_packets": wrong_packets,
        } | (two_way if self.two_way() else {})

    def report_nodes(self, nodes: Mapping[str, Stats], wrong_packets: int) -> Report:
        """The figures of a run through the modem, from its nodes' statistics."""
        source, flows = nodes["source_a"], [nodes["destination_a"], nodes["destination_b"]]
        sent = source["data_rounds"]
        rounds = max(1, sent) if self.room_bytes else self.rounds
        report = replace(self, rounds=rounds).report(
            flows[0]["frames"], flows[1]["frames"], wrong_packets
        )
        if self.adapt:
            symbols = self.symbols * DATA_CARRIERS
            report |= {key: source[key] for key in ("nb", "ns", "mode_changes")}
            report |= {key: source[key] or None for key in ("rate_b", "rate_s")}
            report["throughput"] = sum(flow["bits"] for flow in flows) / (2 * rounds * symbols)
            report["peak_throughput"] = source["bits"] / (max(1, sent) * symbols)
        return report | {
            "probe_rounds": source["rounds"] - sent,
            "unsent_rounds": rounds - sent,
            "simd": simd_target(),
            "nodes": dict(nodes),
        }
