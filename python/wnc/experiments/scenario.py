# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run is given, and the figures that every run reports."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

from .._native import DATA_CARRIERS, MAX_PACKET_BYTES, simd_target
from ..adaptation.planner import Choice
from ..networks import ALL_FLOWS
from ..nodes.base import Stats
from ..nodes.conditions import Conditions
from ..nodes.paths import checked_link, derive_seed
from ..nodes.settings import Mode
from ..nodes.traffic import KnownTraffic
from ..options import Number, Option, SwitchOrAuto, option, options_of, whole
from ..schemes.catalogue import built_in_options
from ..schemes.scheme import sent_as

Report = dict[str, Any]

#: For a run that something else will end.
ENDLESS_ROUNDS = 10**9
#: Prerotation takes about ten rounds to lock again after each fade.
_SHORTEST_FOLLOWED_FADE = 50


@dataclass(frozen=True, kw_only=True, init=False)
class Scenario(Mode, Conditions):
    """The command line's options, under the same names."""

    rounds: int = option(
        1000,
        whole(1, ENDLESS_ROUNDS),
        "Data rounds, counted from the lock. With files, as many as they need.",
    )
    samp_rate: float = option(1e6, Number(1e3, 1e9), "Samples per second.")
    packet_bytes: int = option(
        1000, whole(1, MAX_PACKET_BYTES), "Size of the packets sent.", "bytes"
    )
    reliable: str = option(
        "auto",
        SwitchOrAuto(),
        "Send lost frames again; auto does so for files and IP.",
    )
    #: The flows for whose packets to arrive the run goes on, however many rounds that takes.
    awaited: tuple[str, ...] = ()
    #: The TUN devices of terminals A and B, if the run carries IP.
    tunnels: tuple[str, ...] = ()
    #: If given, the run ends before `rounds`, once each flow has had room for so many bytes.
    room_bytes: tuple[int, ...] = ()

    def __init__(self, **values: Any) -> None:
        Mode.__init__(self, **values)
        checked_link(self.topology, self.cut_link)

    def warnings(self, given: Iterable[str], spell: Any = str) -> Iterator[str]:
        given = list(given)
        yield from super().warnings(given, spell)
        for name, reason in self._idle():
            if name in given:
                yield f"{spell(name)} has no effect: {reason}"

    def ignored(self, given: Iterable[str]) -> list[str]:
        # Acknowledgements take the feedback's way, even on a link.
        read = ("feedback_delay", "feedback_loss") if self.retransmits() else ()
        return [name for name in super().ignored(given) if name not in read]

    def own_traffic(self, flow: str, frames: int) -> KnownTraffic | None:
        """The packets that the scheme is made for, if it has any."""
        return self.definition._traffic(self, derive_seed(self.seed, flow), frames)

    def with_user_data(self) -> "Scenario":
        """For a run with files or IP."""
        wanted = self.reliable == "auto" and self.can_retransmit()
        return replace(self, reliable="on") if wanted else self

    def is_open_ended(self) -> bool:
        """Whether something else than its `rounds` may end it."""
        return bool(self.room_bytes or self.awaited or self.tunnels)

    def normal_ends(self) -> tuple[type[BaseException], ...]:
        """A run that carries IP is ended by Ctrl-C, and reports all the same."""
        return (KeyboardInterrupt,) if self.tunnels else ()

    def retransmits(self) -> bool:
        return self.reliable == "on"

    def check_feedback_can_follow(self) -> None:
        if abs(self.delay_b) > (most := self.topology.round_samples(self.format())):
            raise ValueError(f"delay_b must be within a round, which is {most} samples here")
        fades = self._block_fading_db() is not None and self.fade_rounds < _SHORTEST_FOLLOWED_FADE
        if fades and (self.adapt or self.prerotates()):
            raise ValueError(
                f"feedback cannot follow fades of under {_SHORTEST_FOLLOWED_FADE} rounds; "
                "lengthen them, or turn prerotation and adaptation off"
            )

    def report(
        self, frames: Sequence[int], wrong_packets: int, rounds: Sequence[int] = ()
    ) -> Report:
        """The figures of a run in one mode, in which each flow delivered this many frames.

        `rounds` are each flow's, if they are not the scenario's.
        """
        rounds = rounds or [self.rounds] * len(frames)
        delivered = [count / total for count, total in zip(frames, rounds, strict=True)]
        peaks = [self.peak_throughput(role) for role in self.topology.flow_names]
        rates = [peak * share for peak, share in zip(peaks, delivered, strict=True)]
        # A flow that is left out has no frames to lose.
        lost = [
            (total - count) / total if peak else 0.0
            for count, total, peak in zip(frames, rounds, peaks, strict=True)
        ]
        return self._figures(self.own_choice(), rounds[0], rates, peaks, lost, wrong_packets)

    def report_nodes(self, nodes: Mapping[str, Stats], wrong_packets: int) -> Report:
        """The figures of a run through the modem, from its nodes' statistics."""
        sources = [nodes[f"source_{flow.name}"] for flow in self.topology.flows]
        flows = [nodes[flow.observer] for flow in self.topology.flows]
        a, b = sources[0], sources[-1]
        rounds = [
            max(1, each["data_rounds"]) if self.is_open_ended() else self.rounds for each in sources
        ]
        if self.adapt:
            symbols = self.symbols * DATA_CARRIERS
            report = self._figures(
                Choice(a["nb"], b["ns"], a["rate_b"] or None, b["rate_s"] or None, a["variant"]),
                rounds[0],
                [flow["bits"] / (n * symbols) for flow, n in zip(flows, rounds, strict=True)],
                [each["bits"] / (max(1, each["data_rounds"]) * symbols) for each in sources],
                [
                    max(0, n - each["rounds_left_out"] - flow["frames"]) / n
                    for each, flow, n in zip(sources, flows, rounds, strict=True)
                ],
                wrong_packets,
            ) | {"mode_changes": a["mode_changes"], **sent_as(a)}
        else:
            report = self.report([flow["frames"] for flow in flows], wrong_packets, rounds)
        probes = a["rounds"] - a["data_rounds"]
        # Probes after the first data take air time like any lost frame.
        later = probes - a["first_data_round"] if a["data_rounds"] else 0
        for key in ("throughput", "sum_rate"):
            report[key] *= rounds[0] / (rounds[0] + later)
        return report | {
            "probe_rounds": probes,
            "unsent_rounds": rounds[0] - a["data_rounds"],
            "reliable": any(each["reliable"] for each in sources),
            "simd": simd_target(),
            "nodes": dict(nodes),
        }

    def air_figures(
        self,
        nodes: Mapping[str, Stats],
        user_bytes: Mapping[str, int],
        rounds: int,
        round_seconds: float,
    ) -> Report:
        """`user_bytes` are by flow, and `rounds` were on the air from the first data round on.

        Feedback and reports take another way than the air, so goodput does not pay for them. Nor
        do files pay for the rounds after their last packet, while its acknowledgement travels.
        """
        sinks = {flow.name: nodes[flow.observer] for flow in self.topology.flows}
        waited = min((sinks[flow]["rounds_since_packet"] for flow in self.awaited), default=0)
        bytes_per_round = sum(
            size / max(1, rounds - (waited if flow in self.awaited else 0))
            for flow, size in user_bytes.items()
        )
        control = nodes["relay"]["feedback_bytes"] if self.prerotates() else 0
        control += nodes.get("relay", {}).get("steering_bytes", 0)
        control += sum(sink["acknowledgement_bytes"] for sink in sinks.values())
        if self.adapt:
            control += sum(nodes[each]["report_bytes"] for each in self.topology.observers)
        return {
            "goodput_bps": 8 * bytes_per_round / round_seconds,
            "control_bps": 8 * control / (max(1, nodes["source_a"]["rounds"]) * round_seconds),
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
        throughput = sum(rates) / len(rates)
        payloads = self.topology.payloads(self.format())
        # Every report has B's keys.
        flows = ALL_FLOWS[: max(2, len(lost))]
        report = {
            "scheme": self.definition.name,
            "network": self.topology.name,
            "adapt": self.adapt,
            **self.definition._figures(self, choice, rates),
            "rounds": rounds,
            "throughput": throughput,
            "peak_throughput": sum(peaks) / len(peaks),
            "sum_rate": sum(rates) * payloads[0] / sum(payloads),
            **{f"fer_{flow}": share for flow, share in zip_longest(flows, lost)},
            **{f"ber_{flow}": None for flow in flows},
            "wrong_packets": wrong_packets,
        }
        code = self.definition.code
        own = ({"code": code.__name__} if code else {}) | self.own_report()
        return report | {key: own[key] for key in own if key not in report}


RUN_OPTIONS = options_of(Scenario)

#: What exists only sample by sample.
_MODEM = (
    *("cfo_hz", "source_cfo_hz", "drift_deg", "clock_ppm", "dc", "clip"),
    *("feedback_delay", "feedback_loss", "packet_bytes", "reliable"),
    *("source_clock_ppm", "doppler_hz", "phase_noise_deg", "iq_image_db", "backoff_db"),
    *("tone_db", "tone_hz", "noise_burst_db"),
)
#: A sweep's table varies its options in this order, and then the others.
_FIRST = (
    *("scheme", "network", "adapt", "margin_db", "nb", "ns", "rate_b", "rate_s", "gray"),
    *("snr_mac", "snr_hsi", "snr_bc", "snr_direct", "gain_b_db", "rounds", "symbols", "seed"),
    *("samp_rate", "prerotation", "balance_db", "phase_deg", "delay_b", "taps", "rician_db"),
)


def run_options(*, modem: bool) -> dict[str, Option]:
    """What the simulator takes, and with `modem` the loopback and the testbed."""
    declared = {name: RUN_OPTIONS[name] for name in _FIRST} | RUN_OPTIONS | built_in_options()
    common = {name: each for name, each in declared.items() if name not in _MODEM}
    return common | {name: declared[name] for name in _MODEM if modem}
