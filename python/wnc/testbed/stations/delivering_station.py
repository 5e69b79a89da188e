# SPDX-License-Identifier: GPL-3.0-or-later
"""What the stations share that deliver a flow's packets."""

import errno
from typing import Any

import pmt

from ...nodes.base import Stats
from ...nodes.file_receiver import State
from ...nodes.messages import pdu_bytes, pdu_number
from ...nodes.meter import Meter
from ..datagrams import Kind
from ..delivery import Delivery
from ..radio_interface import Radio
from ..settings import OTHER, Testbed
from ..status import snr_text
from .receiving_station import ReceivingStation

_FLOW, _REPAIR = pmt.intern("flow"), pmt.intern("repair")
_MAX_BACKLOG = 1 << 16
_CORRUPT = "the file is not the one announced: it changed while it was sent, or written"


class DeliveringStation(ReceivingStation):
    """Passes the PDUs on `packets` to where the testbed file says."""

    def __init__(
        self,
        flow: str,
        testbed: Testbed,
        node: Any,
        radio: Radio,
        record: str,
        log: str,
        streams: int,
    ) -> None:
        self._flow = flow
        self._meter = Meter(window=4)
        self._write_error = ""
        self._announced: tuple[Any, ...] = ()
        name = f"terminal_{OTHER[flow]}" if radio.sink is not None else f"destination_{flow}"
        super().__init__(name, testbed, node, radio, record, log, streams)

    def stats(self) -> Stats:
        return super().stats() | self._delivery.counters | {"file": self._delivery.file.report()}

    def _failure(self) -> str:
        file = self._delivery.file.report()
        return self._write_error or (_CORRUPT if file and file["corrupt"] else super()._failure())

    def _build(self) -> None:
        self._delivery = Delivery(self._testbed, self._flow, self._resources, self._tunnel)

    def _join(self) -> None:
        super()._join()
        self._packets = self._listen(self._deliver)
        self._take("packets", self._packets, inner_port="in")

    def _deliver(self, pdu: Any) -> None:
        source = self._peers.last(self._testbed.sender(self._flow))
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
        self._status.occasional("write_failed", self._write_error)

    def _diagnose(self, stats: Stats) -> None:
        super()._diagnose(stats)
        if file := stats["file"]:
            self._announce(file)

    def _watch(self) -> None:
        super()._watch()
        node = self._node if self._is_own_node else self._heard
        if self._joined and self._delivery.takes_files() and node.stats().get("reliable"):
            receipt = self._delivery.receipt(is_busy=self._packets.backlog() > 0)
            if self._write_error:
                receipt = receipt._replace(state=State.FAILED)
            elif receipt.state is State.COMPLETE and (file := self._delivery.file.report()):
                # Before the sender hears of it, since whoever waits for that may stop us.
                self._announce(file)
            self._link.send(self._testbed.sender(self._flow), Kind.RECEIPT, receipt.pack())

    def _send_report(self, pdu: Any) -> None:
        if pmt.dict_has_key(pmt.car(pdu), _REPAIR):
            self._send_back(Kind.REQUEST, pdu_number(pdu, "repair").to_bytes(2, "big"), ["relay"])
        elif pmt.dict_has_key(pmt.car(pdu), _FLOW):
            sender = self._testbed.sender(self._flow)
            self._send_back(Kind.ACKNOWLEDGEMENT, pdu_bytes(pdu), [sender])
        else:
            super()._send_report(pdu)

    def _announce(self, file: Stats) -> None:
        size, place = (
            f"{file['bytes']:,} bytes",
            file["recv"] or f"nowhere, without recv_{self._flow}",
        )
        # A pipe's size and CRC change until its end.
        state = self._delivery.file.name, file["missing_bytes"] == 0 and not file["cut_short"]
        if state[:1] != self._announced[:1]:
            what = "a pipe" if file["cut_short"] else f"a file of {size}"
            self._status.event("file_started", f"{what} comes, and goes to {place}", "info")
        if state != self._announced and file["corrupt"]:
            self._status.event("file_corrupt", _CORRUPT)
        elif state != self._announced and state[1]:
            self._status.event("file_complete", f"all {size} have gone to {place}", "info")
        self._announced = state

    def _summary(self, stats: Stats) -> str:
        throughput, frame_errors = self._meter.read(stats)
        file = stats["file"]
        share = file and 1 - file["missing_bytes"] / max(1, file["bytes"])
        return (
            f"relay {snr_text(stats['snr_bc_db'])}, "
            f"{throughput:.2f} bit/symbol, FER {frame_errors:.3f}, {stats['packets']:,} packets"
            + (f", file {int(100 * share)}%" if file else "")
        )

    def _finish(self) -> dict[str, Any]:
        try:
            return {"gaps": self._delivery.file.close(), "file": self._delivery.file.report()}
        except OSError as error:
            self._note_write_error(error)
            return {}
