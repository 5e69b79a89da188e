# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets that a run sends, and the judge of those that arrive."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from .._native import PACKET_OVERHEAD
from .files import FileCutter, FileJoiner, Gap, read_piece


def random_packet(seed: int, sequence: int, size: int) -> bytes:
    return hashlib.shake_128(b"%d %d" % (seed, sequence)).digest(size)


class Traffic(ABC):
    """One flow's packets. Any of them can be made again, so none is kept for comparison."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.wrong_packets = 0
        self.user_bytes = 0

    @abstractmethod
    def packet(self, sequence: int) -> bytes: ...

    def receive(self, sequence: int, packet: bytes) -> None:
        if sequence < self.count and packet == self.packet(sequence):
            self.user_bytes += self._accept(packet)
        else:
            self.wrong_packets += 1

    def _accept(self, packet: bytes) -> int:
        """Takes a correct packet, and returns how many of its bytes are the user's."""
        return len(packet)


class RandomTraffic(Traffic):
    """Enough random packets to fill `room` bytes of frames."""

    def __init__(self, seed: int, packet_bytes: int, room: int) -> None:
        super().__init__(room // (packet_bytes + PACKET_OVERHEAD) + 1)
        self._seed = seed
        self._packet_bytes = packet_bytes

    def packet(self, sequence: int) -> bytes:
        return random_packet(self._seed, sequence, self._packet_bytes)


class FileTraffic(Traffic):
    def __init__(self, source: BinaryIO, packet_bytes: int) -> None:
        self.cutter = FileCutter(source, packet_bytes)
        self.joiner = FileJoiner(self.cutter.identity)
        super().__init__(self.cutter.count)

    def packet(self, sequence: int) -> bytes:
        return self.cutter.packet(sequence)

    def receive_copy(self, path: Path, gaps: Sequence[Gap]) -> None:
        """Receives the packets from which another process has written this file."""
        chunk = self.cutter.chunk
        lost = {n for first, last in gaps for n in range(first // chunk, last // chunk + 1)}
        with path.open("rb") as copy:
            for sequence in range(self.count):
                if sequence not in lost:
                    self.receive(sequence, self.cutter.packet(sequence, copy))

    def _accept(self, packet: bytes) -> int:
        piece = read_piece(packet)
        assert piece is not None
        self.joiner.add(piece)
        return len(piece.data)
