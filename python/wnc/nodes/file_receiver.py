# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving end of a file or a pipe that nobody has announced."""

import os
import struct
from enum import IntEnum
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from .files import FileJoiner, Gap, Identity, identify, read_piece
from .pipes import PipeJoiner, read_part
from .places import is_stored, open_output

_BLOCK = 1 << 20
#: No file has this size.
_PIPE_SIZE = 2**64 - 1
_RECEIPT_VERSION = 1
_RECEIPT = struct.Struct(">BBQIQQ")


def pipe_identity(name: int) -> Identity:
    return Identity(_PIPE_SIZE, name)


class State(IntEnum):
    WANTS_MORE = 0
    #: It has packets that it has not written yet, so some of what it lacks may have come.
    BUSY = 1
    COMPLETE = 2
    #: Nothing that the sender can do will make it whole.
    FAILED = 3


class Receipt(NamedTuple):
    """What a receiver has written, by which either end resumes after a restart."""

    state: State = State.WANTS_MORE
    #: No file has the default, since an empty one's CRC is 0.
    file: Identity = Identity(0, 1)
    missing: Gap = (0, 0)

    def pack(self) -> bytes:
        return _RECEIPT.pack(_RECEIPT_VERSION, self.state, *self.file, *self.missing)


def read_receipt(record: bytes) -> Receipt | None:
    if len(record) != _RECEIPT.size:
        return None
    version, state, size, crc, first, last = _RECEIPT.unpack(record)
    if version != _RECEIPT_VERSION or state not in tuple(State) or not first <= last <= size:
        return None
    return Receipt(State(state), Identity(size, crc), (first, last))


class FileReceiver:
    """Writes whichever file arrives to `path`, which it leaves alone until then.

    A file of the right size that is there already is taken for an earlier try: gaps keep its bytes.
    """

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.joiner: FileJoiner | None = None
        #: That of the latest file or pipe, as receipts give it.
        self.name: Identity | None = None
        #: Whether what was written has the sender's CRC, once that has been checked.
        self._matches: bool | None = None
        #: The bytes that an earlier try seems to have written.
        self._earlier = 0

    def receive(self, packet: bytes) -> int | None:
        """How many of its bytes are the user's, or None if the packet is not a file's."""
        if piece := read_piece(packet):
            joiner = self._joiner_for(piece.file)
            joiner.add(piece)
            size = len(piece.data)
        elif part := read_part(packet):
            joiner = self._joiner_for(pipe_identity(part.name))
            assert isinstance(joiner, PipeJoiner)
            joiner.add_part(part)
            size = len(part.data)
        else:
            return None
        if joiner.is_whole() and self._matches is None:
            self._finish(joiner)
        return size

    def report(self) -> dict[str, Any] | None:
        """On the latest file, if one has come."""
        joiner = self.joiner
        if joiner is None:
            return None
        size, crc = joiner.identity
        missing = 0 if self._matches else size - joiner.received
        cut_short = isinstance(joiner, PipeJoiner) and not joiner.ended
        return {
            "recv": self.path and str(self.path),
            "bytes": size,
            "crc": crc,
            "missing_bytes": missing,
            "corrupt": missing == 0 and self._matches is False and not cut_short,
            "cut_short": cut_short,
        }

    def receipt(self) -> Receipt:
        """An earlier try is trusted until the rest has come, and then the CRC decides."""
        joiner, file = self.joiner, self.name
        if joiner is None or file is None:
            return Receipt()
        if isinstance(joiner, PipeJoiner) and not joiner.ended:
            return Receipt(State.WANTS_MORE, file, (joiner.identity.size, _PIPE_SIZE))
        if self._earlier and joiner.first_missing(self._earlier) is None:
            self._earlier = 0
            if self._is_right(joiner):
                self._matches = True
        if self._matches or (joiner.is_whole() and self._matches is None):
            return Receipt(State.COMPLETE, file)
        missing = None if isinstance(joiner, PipeJoiner) else joiner.first_missing(self._earlier)
        return Receipt(State.WANTS_MORE, file, missing) if missing else Receipt(State.FAILED, file)

    def close(self) -> list[Gap]:
        """Completes the file, and returns its gaps."""
        if self.joiner is None:
            return []
        output = self.joiner.output
        try:
            return self._finish(self.joiner)
        finally:
            self.joiner.output = None
            if output:
                output.close()

    def _joiner_for(self, file: Identity) -> FileJoiner:
        if self.joiner is None or file != self.name:
            self.close()
            self.joiner, self._matches, self._earlier = None, None, 0
            self.joiner, self.name = self._start(file), file
        return self.joiner

    def _start(self, file: Identity) -> FileJoiner:
        path = self.path
        output: BinaryIO | None = None
        if path and is_stored(path) and path.stat().st_size == file.size:
            output = path.open("r+b")
            self._earlier = _end_of_data(output, file.size)
        elif path:
            output = open_output(path)
        joiner = (
            PipeJoiner(file.crc, output) if file.size == _PIPE_SIZE else FileJoiner(file, output)
        )
        joiner.extend()
        return joiner

    def _finish(self, joiner: FileJoiner) -> list[Gap]:
        gaps = joiner.finish()
        if self._matches is None:
            self._matches = self._is_right(joiner)
        return [] if self._matches else gaps

    def _is_right(self, joiner: FileJoiner) -> bool | None:
        """None if that cannot be told."""
        if isinstance(joiner, PipeJoiner):
            return joiner.is_whole() and not joiner.is_corrupt()
        if self.path is None or not is_stored(self.path):
            return None
        joiner.extend()
        with self.path.open("rb") as written:
            return identify(written) == joiner.identity


def _end_of_data(file: BinaryIO, size: int) -> int:
    """Where the zeros begin that a file has from its first packet on, for what is still to come."""
    for start in reversed(range(0, size, _BLOCK)):
        if data := os.pread(file.fileno(), _BLOCK, start).rstrip(b"\0"):
            return start + len(data)
    return 0
