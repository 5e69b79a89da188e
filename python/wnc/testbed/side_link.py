# SPDX-License-Identifier: GPL-3.0-or-later
"""Side links as the paper emulated them: each source's bursts, plus noise, over UDP."""

import struct
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from ..nodes.paths import derive_seed
from .control import ControlLink
from .datagrams import Kind, Refused
from .settings import Testbed

#: The time of the first sample, and the value of one step of the 16-bit parts that follow.
_HEADER = struct.Struct(">Qf")
_PARTS = np.dtype(">i2")
_MAX_SAMPLES = 4096
#: Who overhears each of the sources' channels.
_LISTENERS = ("destination_b", "destination_a")
#: Of the 160 samples between two slots, these belong to the sources' slot.
_BEFORE_BURST, _AFTER_BURST = 64, 80
_TIME_KEY = pmt.intern("tx_time")


class SideLinkSender(gr.sync_block):
    """Takes the same timed bursts as the sources' radio, and so is a lead ahead of the air."""

    def __init__(self, testbed: Testbed, link: ControlLink, clock: _native.SampleClock) -> None:
        super().__init__("side_link_sender", [np.complex64] * len(_LISTENERS), None)
        self._link, self._clock = link, clock
        self._noises = [
            _native.FrontEnd(testbed.side_links.snr, 0, 0, derive_seed(testbed.virtual.seed, name))
            for name in ("a_side", "b_side")
        ]
        self._time = 0

    def work(self, inputs: Any, _: Any) -> int:
        count, done = len(inputs[0]), 0
        for tag in self.get_tags_in_window(0, 0, count, _TIME_KEY):
            start = tag.offset - self.nitems_read(0)
            self._send(inputs, done, start)
            self._time, done = self._clock.sample_at(*pmt.to_python(tag.value)), start
        self._send(inputs, done, count)
        return count

    def _send(self, inputs: Any, first: int, end: int) -> None:
        for start in range(first, end, _MAX_SAMPLES):
            stop = min(start + _MAX_SAMPLES, end)
            for samples, noise, listener in zip(inputs, self._noises, _LISTENERS, strict=True):
                parts = noise.process(samples[start:stop]).view(np.float32)
                step = max(float(np.abs(parts).max()), 1e-20) / 32767
                payload = np.rint(parts / step).astype(_PARTS).tobytes()
                self._link.send(listener, Kind.SIDE_LINK, _HEADER.pack(self._time, step) + payload)
            self._time += stop - start


def receive_side_link(testbed: Testbed, link: ControlLink, gate: _native.receive_gate) -> None:
    """Has the gate replace the sources' slot, so that nothing of it comes over the air."""
    blanked = _BEFORE_BURST + testbed.burst_samples() + _AFTER_BURST
    gate.blank_every(testbed.round_samples(), -_BEFORE_BURST, blanked)

    def splice(sender: str, payload: bytes) -> None:
        size, odd = divmod(len(payload) - _HEADER.size, 2 * _PARTS.itemsize)
        if sender != "source" or odd or not 0 < size <= _MAX_SAMPLES:
            raise Refused("datagrams_malformed")
        start, step = _HEADER.unpack_from(payload)
        if start >= 2**62 or not 0 <= step <= 1:
            raise Refused("datagrams_malformed")
        parts = np.frombuffer(payload, _PARTS, offset=_HEADER.size).astype(np.float32)
        gate.replace(start, (parts * np.float32(step)).view(np.complex64))

    link.handlers[Kind.SIDE_LINK] = splice
