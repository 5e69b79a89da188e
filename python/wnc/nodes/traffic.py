# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets that a run sends, and the judge of those that arrive."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO

from .._native import PACKET_OVERHEAD
from .files import FileCutter, FileJoiner, Gap, read_piece
from .pipes import PipeCutter, PipeJoiner, read_part
from .tunnel import Tunnel


def random_packet(seed: int, sequence: int, size: int) -> bytes:
    return hashlib.shake_128(b"%d %d" % (seed, sequence)).digest(size)


class Traffic(ABC):
    """One flow's packets."""

    #: What the source may hold. Much, so that it is seldom asked.
    queue_bytes = 1 << 19

    def __init__(self) -> None:
        self.wrong_packets = 0
        self.user_bytes = 0

    @abstractmethod
    def next_packet(self) -> bytes | None:
        """None if there is none yet, or any more."""

    def has_ended(self) -> bool:
        return False

    def figures(self) -> dict[str, Any]:
        """Keys that the run's report gains."""
        return {}

    @abstractmethod
    def receive(self, sequence: int, packet: bytes) -> None: ...


class KnownTraffic(Traffic):
    """Any of its `count` packets can be made again, so none is kept for comparison."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self.count = count
        self._sent = 0

    def next_packet(self) -> bytes | None:
        if self.has_ended():
            return None
        self._sent += 1
        return self.packet(self._sent - 1)

    def has_ended(self) -> bool:
        return self._sent == self.count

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


class RandomTraffic(KnownTraffic):
    """Enough random packets to fill `room` bytes of frames."""

    def __init__(self, seed: int, packet_bytes: int, room: int) -> None:
        super().__init__(room // (packet_bytes + PACKET_OVERHEAD) + 1)
        self._seed = seed
        self._packet_bytes = packet_bytes

    def packet(self, sequence: int) -> bytes:
        return random_packet(self._seed, sequence, self._packet_bytes)


class FileTraffic(KnownTraffic):
    def __init__(self, source: BinaryIO, packet_bytes: int) -> None:
        self.cutter = FileCutter(source, packet_bytes)
        self.joiner = FileJoiner(self.cutter.identity)
        super().__init__(self.cutter.count)

    def packet(self, sequence: int) -> bytes:
        return self.cutter.packet(sequence)

    def outcome(self) -> dict[str, Any]:
        """Completes the file."""
        return {"bytes": self.joiner.identity.size, "gaps": self.joiner.finish()}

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


class PipeTraffic(Traffic):
    def __init__(self, source: BinaryIO, packet_bytes: int) -> None:
        super().__init__()
        self.cutter = PipeCutter(source, packet_bytes, name=0)
        self.joiner = PipeJoiner(name=0)
        self._outcome: dict[str, Any] | None = None

    def next_packet(self) -> bytes | None:
        return self.cutter.next_packet()

    def has_ended(self) -> bool:
        return self.cutter.ended

    def receive(self, sequence: int, packet: bytes) -> None:
        if part := read_part(packet):
            self.joiner.add_part(part)
            self.user_bytes += len(part.data)
        self.wrong_packets += part is None or self.joiner.is_corrupt()

    def take_outcome(self, size: int, gaps: list[Gap], cut_short: bool) -> None:
        """That of another process, which has received the packets in our place."""
        self._outcome = {"bytes": size, "gaps": gaps, "cut_short": cut_short}

    def outcome(self) -> dict[str, Any]:
        joiner = self.joiner
        own = {
            "bytes": joiner.identity.size,
            "gaps": joiner.finish(),
            "cut_short": not joiner.ended,
        }
        return self._outcome or own


class TunnelTraffic(Traffic):
    """From one terminal's device to the other's."""

    def __init__(self, start: Tunnel, end: Tunnel, queue_bytes: int) -> None:
        super().__init__()
        self.queue_bytes = queue_bytes
        self._start, self._end = start, end

    def next_packet(self) -> bytes | None:
        if self._start.problem:
            raise RuntimeError(self._start.problem)
        return self._start.next_packet()

    def receive(self, sequence: int, packet: bytes) -> None:
        self._end.write(packet)
        self.user_bytes += len(packet)
