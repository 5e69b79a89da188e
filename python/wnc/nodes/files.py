# SPDX-License-Identifier: GPL-3.0-or-later
"""Files as packets, and back."""

import bisect
import os
import struct
import zlib
from pathlib import Path
from typing import BinaryIO, NamedTuple

from .._native import PACKET_OVERHEAD

_MARK = b"WNF\x01"
#: The mark, the file's size and CRC-32, and the packet's offset.
_HEADER = struct.Struct(">4sQIQ")
MIN_FILE_PACKET = _HEADER.size + 1
MAX_FILE_BYTES = 1 << 44
_BLOCK = 1 << 20

#: The first and the last byte.
Gap = tuple[int, int]


class Identity(NamedTuple):
    size: int
    crc: int


class Piece(NamedTuple):
    file: Identity
    offset: int
    data: bytes


def read_piece(packet: bytes) -> Piece | None:
    """None if the packet is not a file's."""
    if len(packet) < _HEADER.size:
        return None
    mark, size, crc, offset = _HEADER.unpack_from(packet)
    data = packet[_HEADER.size :]
    valid = mark == _MARK and offset + len(data) <= size <= MAX_FILE_BYTES
    return Piece(Identity(size, crc), offset, data) if valid else None


def identify(file: BinaryIO) -> Identity:
    size = crc = 0
    while block := os.pread(file.fileno(), _BLOCK, size):
        size, crc = size + len(block), zlib.crc32(block, crc)
    return Identity(size, crc)


def check_packet_bytes(packet_bytes: int) -> None:
    if packet_bytes < MIN_FILE_PACKET:
        raise ValueError(f"a file needs packets of {MIN_FILE_PACKET} bytes or more")


class FileCutter:
    """A file's `count` packets. An empty file has one."""

    def __init__(self, source: BinaryIO, packet_bytes: int) -> None:
        check_packet_bytes(packet_bytes)
        self._source = source
        self.chunk = packet_bytes - _HEADER.size
        self.identity = identify(source)
        self.count = max(1, -(-self.identity.size // self.chunk))

    def path(self) -> Path:
        """For another process, to which a name such as /dev/stdin would mean another file."""
        return Path(self._source.name).resolve()

    def frame_bytes(self) -> int:
        """The room that the whole file takes in frames."""
        return self.identity.size + self.count * (_HEADER.size + PACKET_OVERHEAD)

    def packet(self, index: int, copy: BinaryIO | None = None) -> bytes:
        """With `copy`, its data comes from there instead."""
        offset = index * self.chunk
        data = os.pread(
            (copy or self._source).fileno(), min(self.chunk, self.identity.size - offset), offset
        )
        return _HEADER.pack(_MARK, *self.identity, offset) + data


class FileJoiner:
    """Writes one file's pieces to `output`, if any, with zeros for what does not arrive.

    A piece that comes a second time can fill a gap, unless the output is a pipe.
    """

    def __init__(self, identity: Identity, output: BinaryIO | None = None) -> None:
        self.identity = identity
        self.output = output
        self.received = 0
        self._reached = 0
        self._gaps: list[Gap] = []

    def add(self, piece: Piece) -> None:
        end = piece.offset + len(piece.data)
        if piece.offset >= self._reached:
            self._skip_to(piece.offset)
            self._write(piece.data)
            self._reached = end
            self.received += len(piece.data)
        elif self.output is None or self.output.seekable():
            self._fill(piece.offset, end - 1, piece.data)

    def is_whole(self) -> bool:
        return self.received == self.identity.size

    def first_missing(self, start: int) -> Gap | None:
        """From this byte on, of those that can still be written."""
        gaps = self._gaps if self.output is None or self.output.seekable() else []
        for first, last in (*gaps, (self._reached, self.identity.size - 1)):
            if last >= max(first, start):
                return max(first, start), last
        return None

    def finish(self) -> list[Gap]:
        self._skip_to(self.identity.size)
        self.extend()
        return self._gaps

    def extend(self) -> None:
        """Gives the output its full size."""
        output = self.output
        if output and output.seekable():
            if output.seek(0, os.SEEK_END) < self.identity.size:
                output.seek(self.identity.size - 1)
                output.write(b"\0")
            output.seek(self._reached)
        if output:
            output.flush()

    def _fill(self, first: int, last: int, data: bytes) -> None:
        index = bisect.bisect_right(self._gaps, (first, self.identity.size)) - 1
        if index < 0 or not data or self._gaps[index][1] < last:
            return
        if self.output:
            self.output.seek(first)
            self.output.write(data)
            self.output.seek(self._reached)
        self.received += len(data)
        start, end = self._gaps[index]
        self._gaps[index : index + 1] = [
            gap for gap in ((start, first - 1), (last + 1, end)) if gap[0] <= gap[1]
        ]

    def _skip_to(self, offset: int) -> None:
        if offset <= self._reached:
            return
        self._gaps.append((self._reached, offset - 1))
        if self.output and self.output.seekable():
            self.output.seek(offset)
        elif self.output:
            for start in range(self._reached, offset, _BLOCK):
                self._write(bytes(min(_BLOCK, offset - start)))
        self._reached = offset

    def _write(self, data: bytes) -> None:
        if self.output:
            self.output.write(data)
