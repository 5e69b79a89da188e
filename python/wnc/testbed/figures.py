# SPDX-License-Identifier: GPL-3.0-or-later
"""What the live table says of each link and flow, from the statistics of some or all nodes."""

from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from ..adaptation.planner import Choice
from ..networks import Link, Network
from ..nodes.base import Stats
from ..nodes.settings import Mode
from ..nodes.wiring import flow_stats
from ..schemes.scheme import sent_as

#: Nodes report twice a second, so rates are those of the last two seconds.
_READINGS = 5
_UNKNOWN = "-"
#: By the option that gives a link's SNR: its receiver's count of the frames that it spoilt.
_LOSSES = {"snr_mac": "failed_xor", "snr_hsi": "lost_on_side_link", "snr_bc": "lost_on_broadcast"}
#: Where a direct link does not exist, its estimate is noise, and lies well below this.
_WEAKEST_DIRECT_DB = -5.0
#: A receiver that has no estimate yet reports less.
_NO_ESTIMATE_DB = -100.0


class Figures(NamedTuple):
    """Each table starts with its heading, or is empty."""

    mode: str
    links: list[tuple[str, ...]]
    flows: list[tuple[str, ...]]


class _Recent:
    """One node's latest statistics. Any key may be missing."""

    def __init__(self) -> None:
        self._readings: deque[Stats] = deque([{}], maxlen=_READINGS)

    @property
    def stats(self) -> Stats:
        return self._readings[-1]

    def add(self, stats: Stats) -> None:
        self._readings.append(stats)

    def rise(self, key: str) -> float | None:
        values = [each[key] for each in self._readings if key in each and each.get("radio_time")]
        return values[-1] - values[0] if len(values) > 1 else None

    def ratio(self, key: str, per: str) -> float | None:
        count, total = self.rise(key), self.rise(per)
        return count / total if count is not None and total else None

    def frame_errors(self) -> float | None:
        delivered = self.ratio("frames", "rounds")
        return None if delivered is None else max(0.0, 1 - delivered)


class FigureReader:
    """Gives rows only for what the nodes that it is told of can know."""

    def __init__(self, mode: Mode, network: Network | None = None) -> None:
        self._mode, self._network = mode, network or mode.topology
        self._nodes: dict[str, _Recent] = {}
        #: By flow.
        self._ends: dict[str, _Recent] = {}

    def read(self, nodes: Mapping[str, Stats]) -> Figures:
        """Statistics that are the same object as last time are no new reading."""
        for name, stats in nodes.items():
            node = self._nodes.setdefault(name, _Recent())
            if stats is node.stats:
                continue
            node.add(stats)
            for flow in self._network.flows:
                if self._network.node_of(flow.sink).name == name:
                    self._ends.setdefault(flow.name, _Recent()).add(flow_stats(stats, flow.name))
        links = [row for link in self._network.links if (row := self._link_row(link))]
        flows = [row for flow in self._network.flows if (row := self._flow_row(flow.name))]
        return Figures(
            self._mode_text(),
            links and [("Link", "SNR", "Lock", "Frame errors"), *links],
            flows
            and [("Flow", "Sent", "Received", "Frame errors", "Bit/symbol", "Goodput"), *flows],
        )

    def _at(self, end: str) -> _Recent | None:
        return self._nodes.get(self._network.node_of(end).name)

    def _sender(self, flow: str) -> _Recent | None:
        return self._at(self._network.flow(flow).start)

    def _sent(self, flow: str) -> Stats:
        sender = self._sender(flow)
        return sender.stats.get(flow, {}) if sender else {}

    def _mode_text(self) -> str:
        mode, choice = self._mode, self._mode.own_choice()
        sent = [self._sent(flow.name) for flow in self._network.flows]
        known = [each for each in sent if choice.options().keys() <= each.keys()]
        if mode.adapt and not known:
            return f"{mode.definition.name}, adapting"
        if mode.adapt:
            first, last = known[0], known[-1]
            rates = first["rate_b"] or None, last["rate_s"] or None
            choice = Choice(first["nb"], last["ns"], *rates, first.get("variant", 0))
        figures = mode.definition._figures(mode, choice, [0] * max(2, len(sent)))
        text = mode.definition._describe(figures | (sent_as(known[0]) if known else {}))
        probing = any(each.get("probing") for each in sent)
        return text + (", adapting" if mode.adapt else "") + (", probing" if probing else "")

    def _link_row(self, link: Link) -> tuple[str, ...] | None:
        receiver = self._at(link.receiver)
        if receiver is None:
            return None
        stats = receiver.stats
        alone = sum(each.receiver == link.receiver for each in self._network.links) == 1
        keys = (f"snr_{link.sender}_db", f"{link.snr}_db", *(["snr_db"] if alone else []))
        snr = next((stats[key] for key in keys if _is_estimate(stats.get(key))), None)
        if link.snr == "snr_direct" and not alone and (snr is None or snr < _WEAKEST_DIRECT_DB):
            return None
        # An estimate stays as it was when the bursts stop.
        counted = "broadcasts" if link.snr == "snr_bc" and "broadcasts" in stats else "bursts"
        silent = receiver.rise(counted) == 0
        lock = _UNKNOWN
        if "locked" in stats and self._mode.prerotates():
            lock = "locked" if stats["locked"] and not silent else "not locked"
        if stats.get("steering") in ("searching", "aligning") and not silent:
            lock = stats["steering"]
        errors = None
        if len(self._network.links) == 1:
            errors = receiver.frame_errors()
        elif link.snr in _LOSSES and self._mode.definition._checks_each_hop(self._mode):
            errors = receiver.ratio(_LOSSES[link.snr], "rounds")
        snr_text = _text(snr, "{:.1f} dB")
        if alone and snr is not None and "carrier_offset_hz" in stats:
            snr_text += f", {signal_text(stats)}"
        sender = self._network.node_of(link.sender)
        start = f"{sender.name} {link.sender.upper()}" if len(sender.sends) > 1 else sender.name
        return (
            f"{start} > {self._network.node_of(link.receiver).name}",
            "not heard" if silent else snr_text,
            lock,
            _text(errors, "{:.1%}"),
        )

    def _flow_row(self, flow: str) -> tuple[str, ...] | None:
        receiver = self._ends.get(flow)
        if receiver is None and self._sender(flow) is None:
            return None
        receiver = receiver or _Recent()
        bytes_per_second = receiver.ratio("user_bytes", "radio_time")
        return (
            flow.upper(),
            _text(self._sent(flow).get("packets"), "{:,}"),
            _text(receiver.stats.get("packets"), "{:,}"),
            _text(receiver.frame_errors(), "{:.1%}"),
            _text(receiver.ratio("bits", "symbols"), "{:.2f}"),
            _text(bytes_per_second and 8e-3 * bytes_per_second, "{:,.1f} kbit/s"),
        )


def _is_estimate(decibels: float | None) -> bool:
    return decibels is not None and decibels > _NO_ESTIMATE_DB


def _text(value: float | None, form: str) -> str:
    return _UNKNOWN if value is None else form.format(value)


def signal_text(stats: Stats) -> str:
    """Of the bursts that a station's receiver hears."""
    return f"{stats['carrier_offset_hz']:+,.0f} Hz, {stats['level_dbfs']:.0f} dBFS"
