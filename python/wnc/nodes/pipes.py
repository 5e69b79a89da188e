# SPDX-License-Identifier: GPL-3.0-or-later
"""A pipe as packets, and back. Its size and CRC are known only at its end."""

import os
import select
import struct
import time
import zlib
from typing import BinaryIO, NamedTuple

from .files import MAX_FILE_BYTES, FileJoiner, Identity, Piece, check_packet_bytes

_MARK = b"WNF\x02"
#: The mark, a number that tells this pipe from the last, the offset, and whether this is the end.
_HEADER = struct.Struct(">4sIQ?")
_CRC = struct.Struct(">I")
#: Bytes wait this long for others to fill their packet.
_LINGER_SECONDS = 0.05
#: A pipe's gap is written out as zeros. One this long means that the writing began in mid-stream.
_LONGEST_GAP = 1 << 30


class Part(NamedTuple):
    name: int
    offset: int
    data: bytes
    #: That of the whole, in the last part, which has no data.
    crc: int | None


def read_part(packet: bytes) -> Part | None:
    """None if the packet is not a pipe's."""
    if len(packet) < _HEADER.size:
        return None
    mark, name, offset, is_end = _HEADER.unpack_from(packet)
    data = packet[_HEADER.size :]
    if mark != _MARK or offset > MAX_FILE_BYTES or (is_end and len(data) != _CRC.size):
        return None
    return Part(name, offset, b"", *_CRC.unpack(data)) if is_end else Part(name, offset, data, None)


class PipeCutter:
    """It never waits for the pipe."""

    def __init__(self, source: BinaryIO, packet_bytes: int, name: int) -> None:
        check_packet_bytes(packet_bytes)
        self.source, self.name = source, name
        self.chunk = packet_bytes - _HEADER.size
        self.offset = 0
        #: Whether the last packet has been made.
        self.ended = False
        self._readable = select.poll()
        self._readable.register(source, select.POLLIN)
        self._held = b""
        self._held_since = 0.0
        self._crc = 0
        self._is_closed = False

    def next_packet(self) -> bytes | None:
        """None if there is none yet, or any more."""
        self._read()
        lingers = len(self._held) < self.chunk and not self._is_closed
        if self.ended or (lingers and time.monotonic() < self._held_since + _LINGER_SECONDS):
            return None
        data, self._held = self._held, b""
        if not data and not self._is_closed:
            return None
        self.ended = not data
        header = _HEADER.pack(_MARK, self.name, self.offset, self.ended)
        self.offset, self._crc = self.offset + len(data), zlib.crc32(data, self._crc)
        return header + (data or _CRC.pack(self._crc))

    def _read(self) -> None:
        while len(self._held) < self.chunk and not self._is_closed and self._readable.poll(0):
            if not self._held:
                self._held_since = time.monotonic()
            data = os.read(self.source.fileno(), self.chunk - len(self._held))
            self._held += data
            self._is_closed = not data


class PipeJoiner(FileJoiner):
    """Its identity grows with it, and has the sender's CRC once it has `ended`."""

    def __init__(self, name: int, output: BinaryIO | None = None) -> None:
        super().__init__(Identity(0, 0), output)
        self.name = name
        self.ended = False
        self._crc = 0

    def add_part(self, part: Part) -> None:
        if self.ended or part.offset < self._reached:
            return
        self.ended = part.crc is not None
        self.identity = Identity(part.offset + len(part.data), part.crc or 0)
        if part.offset - self._reached > _LONGEST_GAP:
            self._gaps.append((self._reached, part.offset - 1))
            self._reached = part.offset
        self.add(Piece(self.identity, part.offset, part.data))
        self._crc = zlib.crc32(part.data, self._crc)
        if self.output:
            self.output.flush()

    def is_whole(self) -> bool:
        return self.ended and super().is_whole()

    def is_corrupt(self) -> bool:
        return self.is_whole() and self._crc != self.identity.crc
