# SPDX-License-Identifier: GPL-3.0-or-later
"""The layout of what the nodes send each other over UDP. docs/formats.md has the table."""

import hmac
import struct
import zlib
from enum import IntEnum
from typing import NamedTuple

from .settings import ALL_NODES

VERSION = 1
MAX_BYTES = 65507

_MAGIC = b"WNC"
_HEADER = struct.Struct(">3s5B4Q")
_CHECK = struct.Struct(">I")
_SIGNATURE_BYTES = 16


class Kind(IntEnum):
    HELLO = 1
    #: Answers a hello that could not be trusted yet, so that the next one can be.
    WELCOME = 2
    FEEDBACK = 3
    SIDE_LINK = 4
    REPORT = 5
    #: From the sender that has the mode controller, to the other.
    ORDER = 6
    ACKNOWLEDGEMENT = 7
    RECEIPT = 8
    #: To the relay, for a broadcast again.
    REQUEST = 9
    #: To a sink of a group: the other flows' frames.
    FRAMES = 10


class Stamp(NamedTuple):
    """A random number for each start of a node, and nanoseconds since then on its own clock."""

    session: int = 0
    time: int = 0


class Datagram(NamedTuple):
    kind: Kind
    sender: str
    receiver: str
    stamp: Stamp
    #: The receiver's latest stamp that the sender has seen.
    echo: Stamp
    payload: bytes


class Refused(Exception):
    """Its argument names the counter for datagrams like this one."""


def pack(datagram: Datagram, key: bytes) -> bytes:
    ends = ALL_NODES.index(datagram.sender), ALL_NODES.index(datagram.receiver)
    body = _HEADER.pack(
        _MAGIC, VERSION, datagram.kind, *ends, bool(key), *datagram.stamp, *datagram.echo
    )
    body += datagram.payload
    body += _signature(body, key) if key else b""
    return body + _CHECK.pack(zlib.crc32(body))


def unpack(data: bytes, key: bytes) -> Datagram:
    if len(data) < _HEADER.size + _CHECK.size or not data.startswith(_MAGIC):
        raise Refused("datagrams_malformed")
    body, check = data[: -_CHECK.size], data[-_CHECK.size :]
    _, version, kind, sender, receiver, signed, *stamps = _HEADER.unpack_from(body)
    if check != _CHECK.pack(zlib.crc32(body)):
        raise Refused("datagrams_malformed")
    if version != VERSION:
        raise Refused("datagrams_other_version")
    if signed != bool(key):
        raise Refused("datagrams_unauthentic")
    if key:
        body, signature = body[:-_SIGNATURE_BYTES], body[-_SIGNATURE_BYTES:]
        if not hmac.compare_digest(signature, _signature(body, key)):
            raise Refused("datagrams_unauthentic")
    if kind not in tuple(Kind) or max(sender, receiver) >= len(ALL_NODES):
        raise Refused("datagrams_malformed")
    stamp, echo = Stamp(*stamps[:2]), Stamp(*stamps[2:])
    return Datagram(
        Kind(kind), ALL_NODES[sender], ALL_NODES[receiver], stamp, echo, body[_HEADER.size :]
    )


def _signature(body: bytes, key: bytes) -> bytes:
    return hmac.digest(key, body, "sha256")[:_SIGNATURE_BYTES]
