# SPDX-License-Identifier: GPL-3.0-or-later
"""One flow's end at a station: where its packets go, and what its sender is told of a file."""

import errno
from collections.abc import Callable
from typing import Any

from ...nodes.base import Stats
from ...nodes.file_receiver import Receipt, State
from ...nodes.messages import MessageSink, pdu_bytes, pdu_number
from ...nodes.meter import Meter
from ..delivery import Delivery
from ..settings import Testbed
from ..status import Status

_MAX_BACKLOG = 1 << 16
_CORRUPT = "the file is not the one announced: it changed while it was sent, or written"


class FlowEnd:
    def __init__(
        self,
        testbed: Testbed,
        flow: str,
        delivery: Delivery,
        status: Status,
        is_testing: Callable[[], bool],
    ) -> None:
        self.delivery = delivery
        self.packets = MessageSink(self._deliver)
        self._flow, self._place = flow, testbed.data.recv(flow)
        self._status, self._is_testing = status, is_testing
        self._meter = Meter(window=4)
        self._write_error = ""
        self._announced: tuple[Any, ...] = ()

    def stats(self) -> Stats:
        return self.delivery.counters | {"file": self.delivery.file.report()}

    def failure(self) -> str:
        file = self.delivery.file.report()
        return self._write_error or (_CORRUPT if file and file["corrupt"] else "")

    def receipt(self) -> Receipt:
        receipt = self.delivery.receipt(is_busy=self.packets.backlog() > 0)
        if self._write_error:
            return receipt._replace(state=State.FAILED)
        if receipt.state is State.COMPLETE:
            # Before the sender hears of it, since whoever waits for that may stop us.
            self.announce()
        return receipt

    def announce(self) -> None:
        if not (file := self.delivery.file.report()):
            return
        size = f"{file['bytes']:,} bytes"
        place = file["recv"] or f"nowhere, without recv_{self._flow}"
        # A pipe's size and CRC change until its end.
        state = self.delivery.file.name, file["missing_bytes"] == 0 and not file["cut_short"]
        if state[:1] != self._announced[:1]:
            what = "a pipe" if file["cut_short"] else f"a file of {size}"
            self._status.event("file_started", f"{what} comes, and goes to {place}", "info")
        if state != self._announced and file["corrupt"]:
            self._status.event("file_corrupt", _CORRUPT)
        elif state != self._announced and state[1]:
            self._status.event("file_complete", f"all {size} have gone to {place}", "info")
        self._announced = state

    def summary(self, stats: Stats) -> str:
        throughput, frame_errors = self._meter.read(stats)
        file = stats["file"]
        share = file and 1 - file["missing_bytes"] / max(1, file["bytes"])
        return (
            f"{throughput:.2f} bit/symbol, FER {frame_errors:.3f}, {stats['packets']:,} packets"
            + (f", file {int(100 * share)}%" if file else "")
        )

    def finish(self) -> Stats:
        try:
            return {"gaps": self.delivery.file.close(), "file": self.delivery.file.report()}
        except OSError as error:
            self._note_write_error(error)
            return {}

    def _deliver(self, pdu: Any) -> None:
        try:
            if self.packets.backlog() > _MAX_BACKLOG:
                raise OSError(errno.ENOBUFS, "they come faster than they can be passed on")
            self.delivery.deliver(pdu_number(pdu, "sequence"), pdu_bytes(pdu), self._is_testing())
        except OSError as error:
            self.delivery.counters["packets_dropped"] += 1
            self._note_write_error(error)

    def _note_write_error(self, error: OSError) -> None:
        self._write_error = f"packets for {self._place} were lost: {error.strerror}"
        self._status.occasional("write_failed", self._write_error)
