# SPDX-License-Identifier: GPL-3.0-or-later
"""A sender, its group and their air in one flowgraph."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from gnuradio import gr

from ...experiments.running import run_graph
from ...experiments.scenario import Report
from ...nodes.messages import MessageSink, pdu_bytes, pdu_number
from ...nodes.traffic import KnownTraffic
from .air import nc_arq_air
from .nodes import nc_arq_receiver, nc_arq_sender

_RECEIVER_KEYS = ("bursts_decoded", "packets", "recovered_by_xor", "segments_missed", "hears")


class GroupLoopback:
    """`copies` has the same traffic once for each receiver, to judge what arrives there."""

    def __init__(
        self, sender: nc_arq_sender, air: nc_arq_air, copies: Sequence[KnownTraffic]
    ) -> None:
        self._graph = graph = gr.top_block("nc_arq_loopback")
        self._sender, self._air, self._copies = sender, air, copies
        self._receivers = [nc_arq_receiver(place + 1) for place in range(len(copies))]
        self._sinks = [MessageSink(partial(_receive, copy)) for copy in copies]
        sender._pacer.supply = copies[0].next_packet
        graph.connect(sender, air)
        graph.msg_connect(air, "feedback_out", sender, "feedback")
        for port, (receiver, sink) in enumerate(zip(self._receivers, self._sinks, strict=True)):
            graph.connect((air, port), receiver)
            graph.msg_connect(receiver, "feedback", air, "feedback_in")
            graph.msg_connect(receiver, "out", sink, "in")

    def run(self, progress: Callable[[int], None] = lambda _: None) -> Report:
        """Runs to the end, calling `progress` with the packets taken so far."""

        def attend() -> None:
            self._raise_errors()
            progress(self._sender.stats()["packets"])

        run_graph(self._graph, attend)
        for sink in self._sinks:
            sink.drain()
        self._raise_errors()
        return self._report()

    def _raise_errors(self) -> None:
        listeners = (each._listener for each in self._receivers)
        for sink in (*self._sinks, *self._sender._sinks, self._air._channel, *listeners):
            if sink.error:
                raise sink.error

    def _report(self) -> Report:
        sender, copies = self._sender.stats(), self._copies
        receivers = [
            {"snr_db": stats["snr_bc_db"]}
            | {key: stats[key] for key in _RECEIVER_KEYS}
            | {"bytes": copy.user_bytes, "packets_lost": copy.count - stats["packets"]}
            for copy, stats in zip(copies, (each.stats() for each in self._receivers), strict=True)
        ]
        mean_bytes = sum(copy.user_bytes for copy in copies) / len(copies)
        return {
            "packets": copies[0].count,
            "goodput_bps": 8 * mean_bytes / (sender["rounds"] * self._air._round_seconds),
            "wrong_packets": sum(copy.wrong_packets for copy in copies),
            "sender": sender,
            "receivers": receivers,
        }


def _receive(traffic: KnownTraffic, pdu: Any) -> None:
    traffic.receive(pdu_number(pdu, "sequence"), pdu_bytes(pdu))
