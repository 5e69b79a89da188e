# SPDX-License-Identifier: GPL-3.0-or-later
"""Damaged and forged bursts and statuses of a multicast group."""

import zlib

from gnuradio.wnc.schemes.nc_arq.formats import WINDOW, parse_status
from gnuradio.wnc.schemes.nc_arq.model.policies import POLICIES
from gnuradio.wnc.schemes.nc_arq.receiver import Receiver
from gnuradio.wnc.schemes.nc_arq.sender import Sender
from hypothesis import strategies as st

from hardening.mutations import fuzz, mutated

PACKETS = [bytes([n]) * 40 * n for n in range(9)]


def started():
    sender = Sender(2, POLICIES["s1"], None, 1, 300)
    assert all(map(sender.queue.push, PACKETS))
    return sender, [sender.next_burst()[1] for _ in range(12)]


def statuses():
    receiver = Receiver(1)
    for round_, burst in list(enumerate(started()[1]))[::2]:
        receiver.take(round_, burst)
        yield receiver.status().pack()[:-4]


@fuzz(st.lists(mutated(st.sampled_from(started()[1])) | st.binary(max_size=40), max_size=20))
def test_damaged_bursts_deliver_only_packets_that_were_sent(bursts):
    receiver = Receiver(1)
    for round_, burst in enumerate(bursts):
        assert set(receiver.take(round_, burst)) <= set(enumerate(PACKETS))
        assert len(receiver._held) <= WINDOW
        status = receiver.status()
        assert parse_status(status.pack(), status.awaited) == status


@fuzz(st.lists(mutated(st.sampled_from(list(statuses()))), max_size=8))
def test_forged_statuses_leave_the_sender_sending_what_a_receiver_can_read(bodies):
    sender, bursts = started()
    for body in bodies:
        assert parse_status(body + (zlib.crc32(body) ^ 1).to_bytes(4, "big")) is None
        sender.take_status(body + zlib.crc32(body).to_bytes(4, "big"))
        bursts.append(sender.next_burst()[1])
    receiver = Receiver(2)
    delivered = [each for n, burst in enumerate(bursts) for each in receiver.take(n, burst)]
    assert delivered == list(enumerate(PACKETS))
    assert receiver.counts["bursts_malformed"] == 0
