# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets that a run sends, and the judge of those that arrive."""

import hashlib
import os
import struct
from abc import ABC, abstractmethod
from typing import BinaryIO

from .._native import PACKET_OVERHEAD

#: A file packet starts with its offset and the file's size.
_FILE_HEADER = struct.Struct(">QQ")
MIN_FILE_PACKET = _FILE_HEADER.size + 1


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
        return hashlib.shake_128(b"%d %d" % (self._seed, sequence)).digest(self._packet_bytes)


class FileTraffic(Traffic):
    """A file in packets. What arrives goes to `output`, if any, with zeros for what does not."""

    def __init__(self, source: BinaryIO, packet_bytes: int) -> None:
        if packet_bytes < MIN_FILE_PACKET:
            raise ValueError(f"a file needs packets of {MIN_FILE_PACKET} bytes or more")
        self.size = os.fstat(source.fileno()).st_size
        self._chunk = packet_bytes - _FILE_HEADER.size
        super().__init__(-(-self.size // self._chunk))
        self._source = source
        self.output: BinaryIO | None = None
        self._reached = 0
        self._gaps: list[tuple[int, int]] = []

    def frame_bytes(self) -> int:
        """The room that the whole file takes in frames."""
        return self.size + self.count * (_FILE_HEADER.size + PACKET_OVERHEAD)

    def packet(self, sequence: int) -> bytes:
        offset = sequence * self._chunk
        chunk = os.pread(self._source.fileno(), self._chunk, offset)
        return _FILE_HEADER.pack(offset, self.size) + chunk

    def _accept(self, packet: bytes) -> int:
        offset, _ = _FILE_HEADER.unpack_from(packet)
        chunk = packet[_FILE_HEADER.size :]
        self._skip_to(offset)
        if self.output:
            self.output.write(chunk)
        self._reached += len(chunk)
        return len(chunk)

    def _skip_to(self, offset: int) -> None:
        if offset > self._reached:
            self._gaps.append((self._reached, offset - 1))
        while self._reached < offset:
            step = min(offset - self._reached, 1 << 20)
            if self.output:
                self.output.write(bytes(step))
            self._reached += step

    def close(self) -> list[tuple[int, int]]:
        """Completes the output, and returns the first and last byte of each gap."""
        self._skip_to(self.size)
        if self.output:
            self.output.flush()
        return self._gaps
