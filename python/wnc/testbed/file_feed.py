# SPDX-License-Identifier: GPL-3.0-or-later
"""A file's or a pipe's packets, in the order that its receiver's receipts ask for."""

import secrets
import time
from abc import ABC, abstractmethod
from pathlib import Path
from typing import BinaryIO

from ..nodes.file_receiver import Receipt, State, pipe_identity
from ..nodes.files import FileCutter, Identity
from ..nodes.pipes import PipeCutter

#: It keeps within so many packets of what has been written, and within so many bytes, so a slow
#: disk or reader holds up the sender before the receiver has to drop any.
_MOST_PACKETS, _MOST_BYTES = 1 << 14, 1 << 24
#: Time for the last packet to be written, and for the receipt that says so to come back.
_RECEIPT_SECONDS = 1.0


class Feed(ABC):
    def __init__(self, file: Identity, chunk: int) -> None:
        self._file = file
        self._most_ahead = min(_MOST_PACKETS * chunk, _MOST_BYTES)
        #: None from a receiver that gives none. One for another file counts as an empty one.
        self.receipt: Receipt | None = None

    @abstractmethod
    def next_packet(self) -> bytes | None:
        """None if there is none yet, or any more."""

    @abstractmethod
    def is_sent(self) -> bool: ...

    def hear(self, receipt: Receipt, is_acknowledged: bool) -> None:
        """`is_acknowledged` if all that it has given has reached the receiver's modem."""
        empty = Receipt(State.BUSY if receipt.state is State.BUSY else State.WANTS_MORE)
        self.receipt = receipt if receipt.file == self._file else empty

    def is_over(self) -> bool:
        """Whether the receiver wants no more."""
        return self.receipt is not None and self.receipt.state in (State.COMPLETE, State.FAILED)

    def _may_send(self, offset: int) -> bool:
        receipt = self.receipt
        return receipt is None or (
            not self.is_over() and offset < receipt.missing[0] + self._most_ahead
        )


class FileFeed(Feed):
    def __init__(self, source: BinaryIO, packet_bytes: int) -> None:
        self._cutter = FileCutter(source, packet_bytes)
        super().__init__(self._cutter.identity, self._cutter.chunk)
        self._next = 0
        self._mended_gap_end = -1
        self._idle_since: float | None = None

    def next_packet(self) -> bytes | None:
        if self.is_sent() or not self._may_send(self._next * self._cutter.chunk):
            return None
        self._next += 1
        return self._cutter.packet(self._next - 1)

    def is_sent(self) -> bool:
        return self._next >= self._cutter.count

    def hear(self, receipt: Receipt, is_acknowledged: bool) -> None:
        super().hear(receipt, is_acknowledged)
        assert self.receipt is not None
        now, (first, last) = time.monotonic(), self.receipt.missing
        is_idle = is_acknowledged and self.receipt.state is State.WANTS_MORE
        self._idle_since = (self._idle_since or now) if is_idle else None
        # A receiver that restarts loses what it had acknowledged and not yet written.
        is_overdue = self._idle_since is not None and now > self._idle_since + _RECEIPT_SECONDS
        # A gap shrinks from its start, so its end tells one from the next.
        is_new_gap = 0 < last < self._file.size - 1 and last != self._mended_gap_end
        wanted = first // self._cutter.chunk
        if is_overdue or is_new_gap or wanted > self._next:
            self._next, self._mended_gap_end, self._idle_since = wanted, last, None


class PipeFeed(Feed):
    """A pipe cannot go back, so receipts only pace it."""

    def __init__(self, source: BinaryIO, packet_bytes: int) -> None:
        self._cutter = PipeCutter(source, packet_bytes, secrets.randbits(32))
        super().__init__(pipe_identity(self._cutter.name), self._cutter.chunk)

    def next_packet(self) -> bytes | None:
        # A receiver that has restarted tells of this pipe only once it has had a packet.
        is_unknown = self.receipt == Receipt()
        may_send = is_unknown or self._may_send(self._cutter.offset)
        return self._cutter.next_packet() if may_send else None

    def is_sent(self) -> bool:
        return self._cutter.ended


def feed_for(path: Path, source: BinaryIO, packet_bytes: int) -> Feed:
    return (FileFeed if path.is_file() else PipeFeed)(source, packet_bytes)
