# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of the hop to the sink, as blocks."""

from typing import Any

import pmt

from ..._native import Format
from ...arguments import MAX_SEED, checked_count, typed
from ...nodes.base import Stats
from ...nodes.blocks import destination, source
from ...nodes.messages import MessageSink, byte_pdu, pdu_bytes
from .traffic import SURVEY_PACKETS, SensorTraffic, readings_in

#: With the longest packets, they fill most of a source's queue.
_MOST_SURVEYS = 7


class nemo_sender(source):
    """Sends packets of `degree` readings of `reading_bytes`, with one bit of each in a symbol.

    It starts with what the paper's 500 sensors bring to their sink in so many `surveys`, and then
    takes PDUs on `in`. Only a packet of exactly `degree` readings lets the sink cancel any. The
    other options are a `source`'s.
    """

    @typed
    def __init__(
        self,
        degree: int = 4,
        *,
        symbols: int = 64,
        surveys: int = 1,
        seed: int = 0,
        rounds: int = 0,
        idle_fill: bool = True,
    ) -> None:
        checked_count("degree", degree, 1, 6)
        super().__init__(
            "A", degree, symbols=symbols, rounds=rounds, idle_fill=idle_fill, scheme="nemo"
        )
        count = SURVEY_PACKETS * checked_count("surveys", surveys, 0, _MOST_SURVEYS)
        traffic = SensorTraffic(
            Format(degree, 0, symbols, scheme="nemo"),
            degree,
            checked_count("seed", seed, 0, MAX_SEED),
            count,
        )
        self.reading_bytes = traffic.reading_bytes
        while (packet := traffic.next_packet()) is not None:
            self.send(packet)

    def set_mode(
        self, nb: int, ns: int, *, rate_b: float | None = None, rate_s: float | None = None
    ) -> None:
        """`nb` is the degree, and the others mean nothing here."""
        super().set_mode(nb, checked_count("ns", ns, 0, 8), rate_b=rate_b, rate_s=rate_s)


class _Readings(MessageSink):
    """Passes each of the latest survey's readings on once."""

    def __init__(self, degree: int) -> None:
        super().__init__(self._take)
        self._degree, self._out = degree, pmt.intern("out")
        self.survey, self.sensors = 0, set[int]()
        self.message_port_register_out(self._out)

    def _take(self, pdu: Any) -> None:
        for survey, sensor, data in readings_in(pdu_bytes(pdu), self._degree):
            if survey != self.survey:
                self.survey, self.sensors = survey, set()
            if sensor not in self.sensors:
                self.sensors.add(sensor)
                self.message_port_pub(self._out, byte_pdu(data, survey=survey, sensor=sensor))

    def stop(self) -> bool:
        self.drain()
        return super().stop()


class nemo_sink(destination):
    """A nemo_sender's samples to its packets on `out`, and to each new reading on `readings`."""

    @typed
    def __init__(self, degree: int = 4) -> None:
        super().__init__("A", overhears=False)
        self._readings = _Readings(checked_count("degree", degree, 1, 6))
        self.msg_connect(self._decoder, "out", self._readings, "in")
        self._give("readings", self._readings, "out")

    def stats(self) -> Stats:
        """With the latest `survey`, and how many of its `sensors` have been heard of."""
        return super().stats() | {
            "survey": self._readings.survey,
            "sensors": len(self._readings.sensors),
        }
