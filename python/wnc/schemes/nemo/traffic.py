# SPDX-License-Identifier: GPL-3.0-or-later
"""What the paper's network brings to its sink, as packets that fill the hop's frames."""

import struct
from functools import lru_cache
from typing import Any

from ..._native import PACKET_OVERHEAD, Format
from ...nodes.paths import derive_seed
from ...nodes.traffic import KnownTraffic, random_packet
from . import model

SENSORS = 500
#: Then the sensors take new readings. That is after about 1000 rounds of theirs.
SURVEY_PACKETS = 500
#: A reading starts with its survey's number and its sensor's, from 1. Zeros are no reading.
_NAME = struct.Struct(">IH")


def readings_in(packet: bytes, degree: int) -> list[tuple[int, int, bytes]]:
    """Each one's survey, sensor and data."""
    size = len(packet) // degree
    parts = [packet[n * size : (n + 1) * size] for n in range(degree)] if size > _NAME.size else []
    found = [(*_NAME.unpack_from(each), each[_NAME.size :]) for each in parts]
    return [(survey, sensor, data) for survey, sensor, data in found if sensor]


@lru_cache(maxsize=8)
def _sensors_heard(seed: int, degree: int) -> list[list[int]]:
    """Of each packet. A sink in a corner gets few, and then the network runs for longer."""
    rounds = 3 * SURVEY_PACKETS
    while True:
        heard = [
            each.sensors.tolist()
            for each in model.survey(rounds, max_degree=degree, seed=seed).arrivals()
        ]
        if len(heard) >= SURVEY_PACKETS:
            return heard[:SURVEY_PACKETS]
        rounds *= 2


class SensorTraffic(KnownTraffic):
    def __init__(self, format: Format, degree: int, seed: int, count: int) -> None:
        super().__init__(count)
        self._degree, self._seed = degree, seed
        self.reading_bytes = (format.frame_room("a") - PACKET_OVERHEAD) // degree
        #: The latest survey's number, and its sensors that the sink has.
        self._survey, self._sensors = 0, set[int]()
        self._earlier = 0

    def packet(self, sequence: int) -> bytes:
        survey, place = divmod(sequence, SURVEY_PACKETS)
        seed = derive_seed(self._seed, f"survey {survey}")
        readings = (
            _NAME.pack(survey, sensor + 1)
            + random_packet(seed, sensor, self.reading_bytes - _NAME.size)
            for sensor in _sensors_heard(seed, self._degree)[place]
        )
        return b"".join(readings).ljust(self._degree * self.reading_bytes, b"\0")

    def figures(self) -> dict[str, Any]:
        """The mean over the surveys. An unfinished one counts only if it is the first."""
        whole = self.count // SURVEY_PACKETS
        latest = len(self._sensors) if self._survey < max(1, whole) else 0
        return {"persistence": (self._earlier + latest) / (SENSORS * max(1, whole))}

    def _accept(self, packet: bytes) -> int:
        for survey, sensor, _ in readings_in(packet, self._degree):
            if survey > self._survey:
                self._earlier += len(self._sensors)
                self._survey, self._sensors = survey, set()
            self._sensors.add(sensor)
        return len(packet)
