# SPDX-License-Identifier: GPL-3.0-or-later
"""Retransmission frame by frame, without a modem."""

import struct
import zlib
from collections import deque

from gnuradio.wnc._native import Packetizer, Reassembler, Reorderer, Resender


def acknowledgement(stream, reached, round_number, arrived=0, flow=0):
    """Written from the manual."""
    body = b"A\x01" + bytes([flow]) + stream.to_bytes(3, "big") + reached.to_bytes(3, "big")
    body += struct.pack(">HQ", round_number, arrived)
    return body + struct.pack(">I", zlib.crc32(body))


class Sender:
    def __init__(self, packets, stream=1):
        self.queue, self.resender = Packetizer(), Resender(stream)
        assert all(map(self.queue.push, packets))

    def frame(self, round_number, size):
        return self.resender.next(self.queue, round_number % 2**16, size)

    def done(self):
        return not self.queue.queued() and not self.resender.stats()["unacknowledged_bytes"]


class Receiver:
    def __init__(self):
        self.reorderer, self._reassembler = Reorderer(), Reassembler()
        self.packets = []

    def hear(self, round_number, frame):
        """A lost frame is empty. Returns any acknowledgement that it carries."""
        packets, carried = self.reorderer.take(self._reassembler, round_number % 2**16, frame)
        self.packets += packets
        return carried


class Hop:
    """A sender and a receiver, whose acknowledgements take `delay` rounds."""

    def __init__(self, packets, delay=3, first_round=0):
        self.sender, self.receiver = Sender(packets), Receiver()
        self.round = first_round
        self._back = deque([None] * delay)

    def step(self, size, spoil=lambda frame: frame, answered=True):
        frame = self.sender.frame(self.round, size)
        self.receiver.hear(self.round, spoil(frame))
        self.round += 1
        self._back.append(self.receiver.reorderer.acknowledgement() if answered else None)
        if record := self._back.popleft():
            self.sender.resender.take(record)
        return frame

    def settle(self, size, most_rounds):
        for _ in range(most_rounds):
            self.step(size)
            if self.sender.done():
                return True
        return False
