# SPDX-License-Identifier: GPL-3.0-or-later
"""Selective retransmission, frame by frame. An ideal one fills every frame that arrives."""

import random
from collections import deque

import numpy as np
import pytest
from gnuradio.wnc._native import MAX_PACKET_BYTES, PACKET_OVERHEAD

from support.retransmission import Hop, Receiver, Sender, acknowledgement

WINDOW = 2 << 20


def some_packets(total, size=1000, seed=0):
    rng = random.Random(seed)
    return [rng.randbytes(size) for _ in range(total // size)]


def stream_bytes(packets):
    return sum(len(packet) + PACKET_OVERHEAD for packet in packets)


@pytest.mark.parametrize("size", [44, 280, 4600])
@pytest.mark.parametrize(("loss", "delay"), [(0, 30), (0.3, 3), (0.3, 200)])
def test_frames_that_arrive_are_as_full_as_plain_ones(size, loss, delay):
    rng, packets = random.Random(1), some_packets(2000 * size if size < 1000 else 400 * size)
    hop, arrived = Hop(packets, delay, first_round=65000), 0
    # Only at the end is there nothing new to send, and what is on its way goes again.
    while hop.sender.queue.queued():
        lost = rng.random() < loss
        hop.step(size, lambda frame, lost=lost: b"" if lost else frame, rng.random() > 0.2)
        arrived += not lost
    assert hop.receiver.reorderer.stats()["duplicate_frames"] == 0
    assert hop.settle(size, 3 * delay + 10)
    assert hop.receiver.packets == list(enumerate(packets))
    # A frame that is not brief has 2 bytes less, and 8 less until the first answer comes. The last
    # is not full. A start in every 8 KiB takes the rest.
    least = (arrived - 1) * (size - 2 - (2 if loss else 0)) - 8 * (delay + 5)
    assert stream_bytes(packets) >= 0.997 * least


@pytest.mark.parametrize(("loss", "least"), [(0, 0.98), (0.3, 0.9)])
@pytest.mark.parametrize("size", [44, 280])
def test_terminals_acknowledge_in_their_frames(size, loss, least):
    rng, packets = random.Random(2), some_packets(3000 * size)
    senders, receivers = [Sender(packets, 5), Sender(packets, 9)], [Receiver(), Receiver()]
    air, rounds = deque([()] * 15), 0
    while min(len(each.packets) for each in receivers) < len(packets):
        air.append([sender.frame(rounds, size) for sender in senders])
        for flow, frame in enumerate(air.popleft()):
            carried = receivers[flow].hear(rounds - 15, b"" if rng.random() < loss else frame)
            senders[1 - flow].resender.take(receivers[flow].reorderer.acknowledgement(), carry=True)
            if carried:
                senders[1 - flow].resender.take(carried)
        rounds += 1
    assert receivers[0].packets == receivers[1].packets == list(enumerate(packets))
    assert stream_bytes(packets) >= least * (1 - loss) * (rounds - 15) * (size - 2)


def test_the_frame_size_may_change_in_any_round():
    rng = random.Random(3)
    packets = [rng.randbytes(rng.choice([0, 1, 50, 3000])) for _ in range(600)]
    hop = Hop(packets, delay=10)
    while hop.sender.queue.queued():
        size = rng.choice([3, 12, 13, 17, 60, 280, 281, 2000])
        hop.step(size, lambda frame: b"" if rng.random() < 0.3 else frame)
    assert hop.settle(280, 200)
    assert hop.receiver.packets == list(enumerate(packets))


def test_the_longest_packets_pass_and_the_offsets_wrap():
    rng, packets = random.Random(4), some_packets(10 * MAX_PACKET_BYTES, MAX_PACKET_BYTES)
    hop = Hop(packets)
    while hop.sender.queue.queued():
        hop.step(12000, lambda frame: b"" if rng.random() < 0.2 else frame)
    assert hop.settle(12000, 20)
    assert hop.receiver.packets == list(enumerate(packets))


def test_an_outage_fills_the_window_and_no_more():
    packets = some_packets(2 * WINDOW)
    hop = Hop(packets)
    for _ in range(1500):
        hop.step(4000, lambda _: b"", answered=False)
    stats = hop.sender.resender.stats()
    assert (stats["unacknowledged_bytes"], stats["stalled_rounds"]) == (WINDOW, 1500)
    assert hop.settle(4000, 1200)
    assert hop.receiver.packets == list(enumerate(packets))
    assert hop.sender.resender.stats()["stalled_rounds"] < 10


def test_a_lost_frame_goes_again_unchanged_and_others_look_unrelated():
    hop = Hop([bytes(1000)] * 30)
    frames = [hop.step(280, lambda frame, n=n: b"" if n == 20 else frame) for n in range(30)]
    assert [n for n, frame in enumerate(frames) if frame == frames[20]] == [20, 24]
    signs = 1 - 2.0 * np.unpackbits([np.frombuffer(each, np.uint8) for each in frames[5:24]], 1)
    likeness = signs @ signs.T / signs.shape[1] - np.eye(len(signs))
    # Five deviations of random bits, and the two bytes of offset.
    assert np.abs(likeness).max() < 5 / np.sqrt(8 * 280) + 2 / 280


def test_a_restarted_receiver_goes_on_at_a_packet_that_was_not_acknowledged():
    rng, packets = random.Random(5), some_packets(100_000)
    hop = Hop(packets, delay=10)
    for _ in range(200):
        hop.step(280, lambda frame: b"" if rng.random() < 0.3 else frame)
    before, hop.receiver = hop.receiver.packets, Receiver()
    assert hop.settle(280, 400)
    first = hop.receiver.packets[0][0]
    assert 20 < first <= len(before)
    assert hop.receiver.packets == list(enumerate(packets))[first:]


def test_a_restarted_sender_is_not_taken_for_the_old_one():
    old, new = some_packets(50_000), some_packets(50_000, seed=1)
    hop = Hop(old)
    for _ in range(100):
        hop.step(280)
    before = len(hop.receiver.packets)
    hop.sender, hop.round = Sender(new, stream=2), 0
    assert hop.settle(280, 220)
    assert hop.receiver.packets == [*enumerate(old[:before]), *enumerate(new)]


def test_a_listener_whom_nobody_answers_finds_its_place():
    packets, listener = some_packets(200_000), Receiver()
    hop = Hop(packets, delay=20)
    while not hop.sender.done():
        frame = hop.step(280)
        if hop.round > 100 and hop.round != 400:
            listener.hear(hop.round - 1, frame)
    assert set(listener.packets) <= set(enumerate(packets))
    assert listener.packets[-1][0] == len(packets) - 1
    # The first 100 frames, and twice the 8 KiB from one start to the next.
    assert len(listener.packets) >= len(packets) - 28 - 2 * 10


def test_an_acknowledgement_is_as_the_manual_says():
    hop = Hop([bytes(1000)], first_round=7)
    for lost in (False, True, False):
        hop.step(107, lambda frame, lost=lost: b"" if lost else frame)
    # The first frames have 10 bytes of flags, start and offset.
    assert hop.receiver.reorderer.acknowledgement() == acknowledgement(1, 97, 9, arrived=0b001)


def test_one_for_bytes_that_were_never_sent_is_refused():
    sender = Sender([bytes(1000)])
    sender.frame(0, 107)
    for record in (acknowledgement(1, 98, 0), acknowledgement(1, 97, 0, flow=1), b"", b"A\x02"):
        sender.resender.take(record)
    stats = sender.resender.stats()
    assert (stats["acknowledgements"], stats["acknowledgements_rejected"]) == (0, 4)
