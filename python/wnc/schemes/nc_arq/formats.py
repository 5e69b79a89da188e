# SPDX-License-Identifier: GPL-3.0-or-later
"""What a burst holds, and what a receiver tells the sender. docs/formats.md has the layouts."""

import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple

from ...adaptation.reports import ROUNDS
from .model.combining import Combined

MAX_RECEIVERS = 4
#: The segments from the oldest that a receiver lacks to the newest. At the fastest mode it lasts
#: for 90 rounds.
WINDOW = 1024
#: A status tells of so many bursts whether they were decoded.
RECENT_BURSTS = 16
#: A status's SNR before any is measured.
UNHEARD_DB = -100.0

_NUMBERS = 1 << 32
_BURST_MARK, _STATUS_MARK = b"M\x01", b"L\x01"
_BURST = struct.Struct(">2sI")
_MEMBER = struct.Struct(">HB")
_STATUS = struct.Struct(">2sBHhHI")
_CHECK = struct.Struct(">I")
BURST_OVERHEAD = _BURST.size


def nearest_number(wrapped: int, near: int) -> int:
    """A segment's number in full, from its low 32 bits."""
    return near + (wrapped - near + _NUMBERS // 2) % _NUMBERS - _NUMBERS // 2


def combined_overhead(members: int) -> int:
    return 1 + members * _MEMBER.size


class Burst(NamedTuple):
    #: No segment before this one will be sent again.
    oldest: int
    packets: Sequence[Combined]

    def pack(self, size: int) -> bytes:
        parts = [_BURST.pack(_BURST_MARK, self.oldest % _NUMBERS)]
        for lengths, data in self.packets:
            members = (_MEMBER.pack(n - self.oldest, length) for n, length in lengths.items())
            parts += [bytes([len(lengths)]), *members, data]
        return b"".join(parts).ljust(size, b"\0")


def parse_burst(data: bytes, near: int = 0) -> Burst | None:
    """Its numbers are those closest to `near`. None if it is malformed."""
    if len(data) < _BURST.size or not data.startswith(_BURST_MARK):
        return None
    oldest, place, packets = nearest_number(_BURST.unpack_from(data)[1], near), _BURST.size, []
    while place < len(data) and (count := data[place]):
        start = place + combined_overhead(count)
        if count > MAX_RECEIVERS or start > len(data):
            return None
        lengths = {oldest + n: size for n, size in _MEMBER.iter_unpack(data[place + 1 : start])}
        place = start + max(lengths.values())
        if len(lengths) < count or max(lengths) >= oldest + WINDOW or place > len(data):
            return None
        packets.append(Combined(lengths, data[start:place]))
    return Burst(oldest, packets)


class Status(NamedTuple):
    #: From 1.
    receiver: int
    #: The last burst that it heard, modulo 65536.
    round: int
    snr_db: float
    #: A bit for that burst, the lowest, and for those before it: set if it was decoded.
    decoded: int
    #: The first segment that it lacks.
    awaited: int
    #: A bit for that segment, the lowest, and for those after it: set if it is held.
    held: int

    def pack(self) -> bytes:
        level = round(100 * min(max(self.snr_db, UNHEARD_DB), -UNHEARD_DB))
        fields = self.receiver, self.round % ROUNDS, level, self.decoded, self.awaited % _NUMBERS
        bitmap = self.held.to_bytes(-(-self.held.bit_length() // 8), "little")
        body = _STATUS.pack(_STATUS_MARK, *fields) + bitmap
        return body + _CHECK.pack(zlib.crc32(body))


def parse_status(data: bytes, near: int = 0) -> Status | None:
    """As parse_burst."""
    body, check = data[: -_CHECK.size], data[-_CHECK.size :]
    if not 0 <= len(body) - _STATUS.size <= WINDOW // 8 or check != _CHECK.pack(zlib.crc32(body)):
        return None
    mark, receiver, round_, level, decoded, awaited = _STATUS.unpack_from(body)
    if mark != _STATUS_MARK or not 1 <= receiver <= MAX_RECEIVERS or abs(level) > -100 * UNHEARD_DB:
        return None
    held = int.from_bytes(body[_STATUS.size :], "little")
    return Status(receiver, round_, level / 100, decoded, nearest_number(awaited, near), held)
