# SPDX-License-Identifier: GPL-3.0-or-later
"""A destination's station."""

import errno
from typing import Any

from ..nodes.base import Stats
from ..nodes.butterfly import destination
from ..nodes.messages import pdu_bytes, pdu_number
from ..nodes.meter import Meter
from .radio import Usrp
from .receiving_station import ReceivingStation
from .settings import Testbed
from .side_link import receive_side_link
from .status import snr_text
from .user_data import Delivery

_MAX_BACKLOG = 1 << 16
_CORRUPT = "the file is not the one announced: it changed while it was sent, or written"


class destination_station(ReceivingStation):
    """Runs the destination of source "A" or "B" on a usrp_source.

    The stream leads from the radio to the destination. Connect the destination's `out` to
    `packets`, and its `report` to ours. `record` is a directory.
    """

    def __init__(
        self,
        testbed: Testbed,
        role: str,
        node: destination,
        source: Any,
        *,
        record: str = "",
        log: str = "",
    ) -> None:
        testbed.destination(role)
        self._flow = role.lower()
        self._meter = Meter(memory=4)
        self._write_error = ""
        self._announced: tuple[Any, ...] = ()
        name = f"destination_{self._flow}"
        super().__init__(name, testbed, node, Usrp(source), record, log, streams=1)

    def stats(self) -> Stats:
        return super().stats() | self._delivery.counters | {"file": self._delivery.file.report()}

    def failure(self) -> str:
        file = self._delivery.file.report()
        return self._write_error or (_CORRUPT if file and file["corrupt"] else super().failure())

    def _build(self) -> None:
        self._delivery = Delivery(self._testbed, self._flow, self._resources)

    def _join(self) -> None:
        super()._join()
        if self._testbed.side_links.emulated():
            receive_side_link(self._testbed, self._link, self._gate)
        self._packets = self._listen(self._deliver)
        self._take("packets", self._packets, inner_port="in")

    def _deliver(self, pdu: Any) -> None:
        source = self._peers.last("source")
        testing = source is not None and getattr(source, f"testing_{self._flow}")
        try:
            if self._packets.backlog() > _MAX_BACKLOG:
                raise OSError(errno.ENOBUFS, "they come faster than they can be passed on")
            self._delivery.deliver(pdu_number(pdu, "sequence"), pdu_bytes(pdu), testing)
        except OSError as error:
            self._delivery.counters["packets_dropped"] += 1
            self._note_write_error(error)

    def _note_write_error(self, error: OSError) -> None:
        place = self._testbed.data.recv(self._flow)
        self._write_error = f"packets for {place} were lost: {error.strerror}"
        self.status.occasional("write_failed", self._write_error)

    def _diagnose(self, stats: Stats) -> None:
        super()._diagnose(stats)
        hears_bursts = self._still.seconds("bursts", stats["bursts"]) < self._patience / 2
        if not hears_bursts:
            self._still.forget("broadcasts")
        self.status.condition(
            "no_broadcasts",
            self._still.seconds("broadcasts", stats["broadcasts"]) > self._patience,
            "a source is heard, but no broadcast: the relay is missing, too weak, or forwards none",
            "broadcasts are heard" if hears_bursts else "no source is heard either",
        )
        if file := stats["file"]:
            self._announce(file)

    def _announce(self, file: Stats) -> None:
        size, place = (
            f"{file['bytes']:,} bytes",
            file["path"] or f"nowhere, without recv_{self._flow}",
        )
        state = file["crc"], file["bytes"], file["missing_bytes"] == 0
        if state[:2] != self._announced[:2]:
            self.status.event(
                "file_started", f"a file of {size} comes, and goes to {place}", "info"
            )
        if state != self._announced and file["corrupt"]:
            self.status.event("file_corrupt", _CORRUPT)
        elif state != self._announced and state[2]:
            self.status.event("file_complete", f"all {size} have gone to {place}", "info")
        self._announced = state

    def _summary(self, stats: Stats) -> str:
        throughput, frame_errors = self._meter.read(stats)
        file = stats["file"]
        share = file and 1 - file["missing_bytes"] / max(1, file["bytes"])
        return (
            f"side {snr_text(stats['snr_hsi_db'])}, relay {snr_text(stats['snr_bc_db'])}, "
            f"{throughput:.2f} bit/symbol, FER {frame_errors:.3f}, {stats['packets']:,} packets"
            + (f", file {int(100 * share)}%" if file else "")
        )

    def _finish(self) -> dict[str, Any]:
        try:
            return {"gaps": self._delivery.file.close(), "file": self._delivery.file.report()}
        except OSError as error:
            self._note_write_error(error)
            return {}
