# SPDX-License-Identifier: GPL-3.0-or-later
"""Records what a node hears, as SigMF."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timezone
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pmt
from gnuradio import gr

from .._native import CARRIERS, PREAMBLE_SYMBOLS, SYMBOL_SIZE, ofdm_receiver
from ..nodes.messages import pdu_bytes, pdu_number
from ..nodes.settings import Mode
from .description import Description
from .recorded_scheme import recorded_keys
from .recording import DATA, META, SENT, SENT_HEADER, VERSION

_TIME, _BURST, _START = map(pmt.intern, ("rx_time", "burst", "start"))
_SENDER, _ROUND, _SYMBOLS = map(pmt.intern, ("sender", "round", "symbols"))
_LANES = pmt.intern("lane_0"), pmt.intern("lane_1")
#: A kill loses this much of the annotations. Each saving costs a file, so not much less.
_SAVE_SECONDS = 0.25


class Recorder(gr.hier_block2):
    """Never overwrites, and is whole at every moment. After a write fails it only keeps `error`.

    The bursts' headers say the rest of what decoding needs. With `utc`, rx_time tags are dates.
    """

    def __init__(
        self,
        directory: Path,
        node: str,
        samp_rate: float,
        mode: Mode,
        memory: int = 256,
        frequency: float | None = None,
        utc: bool = False,
    ) -> None:
        super().__init__(
            "recorder", gr.io_signature(1, 1, gr.sizeof_gr_complex), gr.io_signature(0, 0, 0)
        )
        self.path, data = _create(directory, node)
        fields = {
            "core:version": "1.0.0",
            "core:datatype": "cf32_le",
            "core:sample_rate": samp_rate,
            "core:recorder": "gr-wnc",
            "core:extensions": [{"name": "wnc", "version": f"{VERSION}.0.0", "optional": True}],
            "wnc:version": VERSION,
            "wnc:node": node,
            "wnc:memory": memory,
        }
        tuning = {"core:frequency": frequency} if frequency else {}
        description = Description(self.path, fields | recorded_keys(mode), tuning)
        self._is_shared = mode.topology.is_shared
        is_terminal = mode.topology.is_terminal(mode.topology.node(node))
        cancels = self._is_shared or is_terminal
        self._sent = self.path.with_suffix(SENT).open("wb", buffering=0) if cancels else None
        description.save()
        self._writer = _Writer(data, description, utc)
        self._annotator = _Annotator(self._writer, is_terminal)
        self.connect(self, self._writer)
        # A receiver of its own, since the node may be any flowgraph's, and hear other samples.
        self.connect(self, ofdm_receiver(), self._annotator)

    @property
    def error(self) -> OSError | None:
        return self._writer.error

    def note_sent(self, pdu: Any) -> None:
        if self._sent and self.error is None:
            frame, round_ = pdu_bytes(pdu), pdu_number(pdu, "round") & 0xFFFF
            frame = bytes([pdu_number(pdu, "flow")]) + frame if self._is_shared else frame
            header = SENT_HEADER.pack(self._writer.description.samples, round_, len(frame))
            with self._writer.keeping_errors():
                self._sent.write(header + frame)


class _Writer(gr.sync_block):
    """Writes the samples. A thread saves their description, so that no sample waits for that."""

    def __init__(self, file: BinaryIO, description: Description, utc: bool) -> None:
        super().__init__("recorder", [np.complex64], None)
        self.error: OSError | None = None
        self.description = description
        self._file, self._utc = file, utc
        self._stopped = threading.Event()

    def start(self) -> bool:
        self._stopped = threading.Event()
        threading.Thread(target=self._keep_saving, args=[self._stopped], daemon=True).start()
        return True

    def stop(self) -> bool:
        self._stopped.set()
        self.save()
        return True

    def work(self, inputs: Any, _: Any) -> int:
        samples = inputs[0]
        if self.error is None:
            self._note_times(len(samples))
            with self.keeping_errors():
                self._write(samples)
        return len(samples)

    def save(self, *, thrifty: bool = False) -> None:
        with self.keeping_errors():
            self.description.save(thrifty=thrifty)

    @contextmanager
    def keeping_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            named = OSError(error.errno, error.strerror, str(self.description.path))
            self.error = self.error or named

    def _keep_saving(self, stopped: threading.Event) -> None:
        while not stopped.wait(_SAVE_SECONDS):
            self.save(thrifty=True)

    def _write(self, samples: Any) -> None:
        data = memoryview(samples).cast("B")
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError:
            self._file.truncate(self.description.samples * samples.itemsize)
            raise
        self.description.samples += len(samples)

    def _note_times(self, count: int) -> None:
        for tag in self.get_tags_in_window(0, 0, count, _TIME):
            seconds, fraction = pmt.to_python(tag.value)
            capture: dict[str, Any] = {"wnc:device_time": [seconds, fraction]}
            if self._utc:
                date = datetime.fromtimestamp(seconds + fraction, timezone.utc)
                capture["core:datetime"] = date.strftime("%Y-%m-%dT%H:%M:%S.%fZ")
            start = self.description.samples + tag.offset - self.nitems_read(0)
            self.description.add_capture(start, capture)


class _Annotator(gr.sync_block):
    """Turns a receiver's `burst` tags into annotations."""

    def __init__(self, writer: _Writer, at_terminal: bool) -> None:
        super().__init__("annotator", [(np.complex64, len(CARRIERS))], None)
        self._writer, self._at_terminal = writer, at_terminal

    def stop(self) -> bool:
        # Either block may be the last to stop.
        self._writer.save()
        return True

    def work(self, inputs: Any, _: Any) -> int:
        if not self._writer.description.is_full():
            for tag in self.get_tags_in_window(0, 0, len(inputs[0]), _BURST):
                self._annotate(tag.value)
        return len(inputs[0])

    def _annotate(self, burst: Any) -> None:
        senders: dict[int, list[str]] = {}
        symbols = 0
        for lane in _LANES:
            if not pmt.is_null(header := _entry(burst, lane)):
                sender = pmt.symbol_to_string(_entry(header, _SENDER))
                senders.setdefault(pmt.to_long(_entry(header, _ROUND)), []).append(sender)
                symbols = max(symbols, pmt.to_long(_entry(header, _SYMBOLS)))
        if not senders:
            return
        label = ", ".join(f"{self._name(who)} round {round_}" for round_, who in senders.items())
        start = pmt.to_long(_entry(burst, _START))
        end = start + (PREAMBLE_SYMBOLS + symbols) * SYMBOL_SIZE
        self._writer.description.annotate(max(0, start), end - max(0, start), label)

    def _name(self, senders: list[str]) -> str:
        # A terminal hears its own header only from a relay that amplifies, which has none.
        return "relay" if self._at_terminal and len(senders) > 1 else "+".join(senders)


def _entry(dictionary: Any, key: Any) -> Any:
    return pmt.dict_ref(dictionary, key, pmt.PMT_NIL)


def check_directory(directory: Path) -> None:
    """Raises ValueError unless recordings can be made there."""
    existing = next(each for each in (directory, *directory.absolute().parents) if each.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise ValueError(f"cannot record into {directory}: it is not a directory that we may write")


def _create(directory: Path, node: str) -> tuple[Path, BinaryIO]:
    directory.mkdir(parents=True, exist_ok=True)
    for number in count(1):
        meta = directory / (node + (f"-{number}" if number > 1 else "") + META)
        try:
            if not os.path.lexists(meta):
                return meta, meta.with_suffix(DATA).open("xb", buffering=0)
        except FileExistsError:
            continue
    raise AssertionError
