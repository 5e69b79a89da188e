# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames that are lost, repeated, mixed or damaged, and the pieces of files."""

import struct
import tempfile
import zlib
from pathlib import Path

from gnuradio.wnc._native import Packetizer, Reassembler
from gnuradio.wnc.nodes.file_receiver import FileReceiver, State
from gnuradio.wnc.nodes.files import read_piece
from hypothesis import strategies as st

from hardening.mutations import fuzz, mutated


def frames_of(sender, packets, size):
    assert all(map(sender.push, packets))
    frames = []
    while sender.queued():
        frames.append(sender.pop(size))
    return frames


def xor(first, second):
    return bytes(a ^ b for a, b in zip(first, second, strict=True))


@fuzz(st.lists(st.binary(max_size=60), min_size=1, max_size=8), st.integers(3, 90), st.data())
def test_only_packets_that_were_sent_come_out_and_then_all_again(packets, size, data):
    sender, receiver = Packetizer(), Reassembler()
    frames = frames_of(sender, packets, size)
    some = st.sampled_from(frames)
    damaged = mutated(some) | st.builds(xor, some, some) | st.binary(max_size=size)
    for place, extra in data.draw(st.lists(st.tuples(st.integers(0, len(frames)), damaged))):
        frames[place : place + data.draw(st.integers(0, 2))] = [extra]
    delivered = [packet for frame in frames for packet in receiver.push(frame)]
    assert set(delivered) <= set(enumerate(packets))

    later = [each for frame in frames_of(sender, packets, size) for each in receiver.push(frame)]
    assert later == list(enumerate(packets, len(packets)))


@st.composite
def pieces(draw):
    size, offset = draw(st.sampled_from([0, 40, 2**63])), draw(st.integers(0, 45))
    header = struct.pack(">4sQIQ", b"WNF\x01", size, draw(st.integers(0, 1)), offset)
    return (header + bytes(range(offset, offset + 9)))[: draw(st.integers(0, 50))]


@fuzz(st.lists(pieces(), max_size=20))
def test_each_byte_of_a_file_is_right_or_in_a_gap(packets):
    with tempfile.TemporaryDirectory() as directory:
        receiver = FileReceiver(Path(directory, "file"))
        accepted = [read_piece(each) for each in packets if receiver.receive(each) is not None]
        gaps = receiver.close()
        assert receiver.path.exists() == bool(accepted)
        if accepted:
            written = receiver.path.read_bytes()
            missing = {place for first, last in gaps for place in range(first, last + 1)}
            assert len(written) == accepted[-1].file.size
            assert all(byte == place or place in missing for place, byte in enumerate(written))


@st.composite
def parts(draw):
    offset, is_end = draw(st.sampled_from([0, 4, 8, 9, 2**40, 2**63])), draw(st.booleans())
    data = (
        struct.pack(">I", zlib.crc32(bytes(range(8))))
        if is_end
        else bytes(range(offset % 16, offset % 16 + 4))
    )
    return (struct.pack(">4sIQ?", b"WNF\x02", 1, offset, is_end) + data)[
        : draw(st.sampled_from([9, 19, 21]))
    ]


@fuzz(st.lists(parts(), max_size=6))
def test_a_pipe_is_called_complete_only_if_it_is_right(packets):
    with tempfile.TemporaryDirectory() as directory:
        receiver = FileReceiver(Path(directory, "file"))
        for packet in packets:
            receiver.receive(packet)
        state = receiver.receipt().state
        receiver.close()
        if state is State.COMPLETE:
            assert receiver.path.read_bytes() == bytes(range(8))
