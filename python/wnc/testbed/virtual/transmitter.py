# SPDX-License-Identifier: GPL-3.0-or-later
"""What an N210's FPGA does with timed bursts. Times count the device's samples."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ...nodes.paths import ComplexArray

PACKET_SAMPLES = 363
#: A burst's last samples stay in the interpolation filters.
FILTER_TAIL = 16
_KEYED_AFTER_UNDERFLOW_SECONDS = 0.01


@dataclass
class Piece:
    """Part of a burst, one row for each channel."""

    start: int
    samples: ComplexArray
    #: The samples of the burst that follow it.
    rest: int

    @property
    def end(self) -> int:
        return self.start + int(self.samples.shape[1])


class Transmitter:
    """Serves pieces strictly in order, so one in the far future holds up all behind it."""

    def __init__(self, channels: int, samp_rate: float) -> None:
        #: Each event's code and time, for whoever takes them.
        self.events: list[tuple[str, int]] = []
        #: The first and the end of each time that the amplifier was on.
        self.keyed: deque[tuple[int, int]] = deque(maxlen=4096)
        self.drops_whole_bursts = False
        self._channels = channels
        self._overhang = round(_KEYED_AFTER_UNDERFLOW_SECONDS * samp_rate)
        self._queue: deque[Piece] = deque()
        self._sending = False
        self._discarding = False

    def add(self, piece: Piece) -> None:
        self._queue.append(piece)

    def queued(self) -> int:
        return sum(piece.samples.shape[1] for piece in self._queue)

    def play(self, start: int, count: int) -> ComplexArray:
        out = np.zeros((self._channels, count), np.complex64)
        now, end = start, start + count
        while self._queue and (piece := self._queue[0]).start < end:
            if self._discarding or piece.start < now:
                self._drop_late(piece, now)
                continue
            now = min(piece.end, end)
            radiated = max(0, min(now, piece.end + piece.rest - FILTER_TAIL) - piece.start)
            first = piece.start - start
            out[:, first : first + radiated] = piece.samples[:, :radiated]
            self.keyed.append((piece.start, now))
            self._sending = now < piece.end + piece.rest
            if not self._sending:
                self.events.append(("burst_ack", now))
            self._cut(piece, now - piece.start)
        if self._sending and now < end:
            self._sending = False
            self._discarding = self.drops_whole_bursts
            self.events.append(("underflow", now))
            self.keyed.append((now, now + self._overhang))
        return out

    def _drop_late(self, piece: Piece, now: int) -> None:
        if not self._discarding:
            self.events.append(("time_error", now))
        if self.drops_whole_bursts:
            self._discarding = piece.rest > 0
            self._queue.popleft()
        else:
            self._cut(piece, PACKET_SAMPLES)

    def _cut(self, piece: Piece, count: int) -> None:
        piece.start, piece.samples = piece.start + count, piece.samples[:, count:]
        if piece.samples.size == 0:
            self._queue.popleft()

    def end_burst(self) -> None:
        """The host has gone, or stopped, and the rest of its burst will not come."""
        if self._queue:
            self._queue[-1].rest = 0
        else:
            self._discarding = False
