# SPDX-License-Identifier: GPL-3.0-or-later
"""One virtual radio: its clock, its settings and its streams."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ..._native import SampleClock
from ...nodes.paths import derive_seed
from .. import n210
from ..settings import N210, Testbed
from .transmitter import Transmitter

#: The samples that a host's socket buffer holds.
_HOST_BUFFER = 1 << 20


#: The methods that a host may call.
CALLS: set[str] = set()

_Method = TypeVar("_Method", bound=Callable[..., Any])


def _remote(method: _Method) -> _Method:
    CALLS.add(method.__name__)
    return method


@dataclass
class Faults:
    """What has gone wrong with the hardware."""

    no_reference: bool = False
    no_pps: bool = False
    #: Nothing passes between the radio and its host but control.
    silent: bool = False
    dead_channel: int | None = None


class Device:
    """`sample` counts from power-on. Adding `epoch` gives the time that the host sees."""

    def __init__(self, testbed: Testbed, node: str, samp_rate: float) -> None:
        site = testbed.site(node)
        self.address = site.address
        self.channels = 2 if node == "source" else 1
        self.faults = Faults()
        self.transmitter = Transmitter(self.channels, samp_rate)
        self.clock = SampleClock(samp_rate)
        #: The connections of its host: "control", "events" and "stream".
        self.host: dict[str, bytes] = {}
        self._random = np.random.default_rng(derive_seed(testbed.virtual.seed, node))
        self._is_n210 = testbed.radio.model == N210
        self._sources = [{"clock": "internal", "time": "none"} for _ in site.clock_source]
        self._gains: dict[tuple[str, int], float] = {}
        self.frequencies = [0.0] * self.channels
        self.phases_deg = [0.0] * self.channels
        self.rate = samp_rate
        self.retuned = True

        self.sample = 0
        self.epoch = int(self._random.integers(1, round(1000 * samp_rate)))
        self._last_pps = 0, 0.0
        self._next_pps: int | None = None
        self.heard_to = 0
        self.stream_from: int | None = None
        self.taken_by_host = self.sent_to_host = 0

    def host_has_room(self) -> bool:
        return self.sent_to_host - self.taken_by_host < _HOST_BUFFER

    def pulse(self, count: float) -> None:
        """A PPS edge, which falls between two samples."""
        if self.faults.no_pps or self._sources[0]["time"] in ("none", "internal"):
            return
        seconds, fraction = self.clock.time_of(round(count) + self.epoch)
        self._last_pps = seconds, fraction + (count - round(count)) / self.clock.samp_rate
        if self._next_pps is not None:
            self.epoch, self._next_pps = self._next_pps - round(count), None

    @_remote
    def boards(self) -> int:
        return len(self._sources)

    @_remote
    def set_source(self, kind: str, name: str, board: int) -> None:
        known = n210.CLOCK_SOURCES if kind == "clock" else n210.TIME_SOURCES
        if self._is_n210 and name not in known:
            raise ValueError(f"unhandled {kind} source {name}")
        self._sources[board][kind] = name

    @_remote
    def sensors(self, board: int) -> dict[str, bool]:
        clock = self._sources[board]["clock"]
        locks = {"ref_locked": clock == "internal" or not self.faults.no_reference}
        return locks | ({"mimo_locked": clock == "mimo"} if self._is_n210 else {})

    @_remote
    def set_rate(self, rate: float) -> float:
        self.rate = n210.granted_rate(rate) if self._is_n210 else rate
        self.retuned = True
        return self.rate

    @_remote
    def tune(self, frequency: float, channel: int) -> tuple[float, float]:
        """Returns the oscillator's frequency and the digital shift. Both directions share them."""
        oscillator = frequency
        if self._is_n210:
            inside = (min(max(frequency, low), high) for low, high in n210.BANDS)
            frequency = min(inside, key=lambda each: abs(each - frequency))
            oscillator = n210.reported_lo(frequency)
        self.frequencies[channel] = frequency
        self.phases_deg[channel] = float(self._random.uniform(0, 360))
        self.retuned = True
        return oscillator, frequency - oscillator

    @_remote
    def frequency(self, channel: int) -> float:
        return self.frequencies[channel]

    @_remote
    def set_antenna(self, name: str) -> None:
        if self._is_n210 and name not in n210.ANTENNAS:
            raise ValueError(f"{name} is not a valid antenna name; there are J1 and J2")

    @_remote
    def set_gain(self, direction: str, gain: float, channel: int) -> None:
        most = n210.MAX_TX_GAIN if direction == "TX" else n210.MAX_RX_GAIN
        self._gains[direction, channel] = min(max(gain, 0), most) if self._is_n210 else gain

    @_remote
    def gain(self, direction: str, channel: int) -> float:
        return self._gains.get((direction, channel), 0.0)

    @_remote
    def time_now(self) -> tuple[int, float]:
        return self.clock.time_of(self.sample + self.epoch)

    @_remote
    def time_last_pps(self) -> tuple[int, float]:
        return self._last_pps

    @_remote
    def set_time_now(self, seconds: int, fraction: float) -> None:
        self.epoch = self.clock.sample_at(seconds, fraction) - self.sample

    @_remote
    def set_time_next_pps(self, seconds: int, fraction: float) -> None:
        self._next_pps = self.clock.sample_at(seconds, fraction)

    @_remote
    def start_stream(self, time: Any) -> bool:
        """False if the time has passed, and the command is dropped."""
        start = self.count_at(time)
        if start >= self.sample and self.stream_from is None:
            self.stream_from = start
        return start >= self.sample

    @_remote
    def stop_stream(self) -> None:
        self.stream_from = None

    @_remote
    def queued(self) -> int:
        return self.transmitter.queued()

    def count_at(self, time: Any) -> int:
        """The value of `sample` at a host's time, or now if there is none."""
        return self.sample if time is None else self.clock.sample_at(*time) - self.epoch
