# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames and acknowledgements that are damaged, replayed or made up."""

from hypothesis import strategies as st

from hardening.mutations import fuzz, mutated
from support.retransmission import Hop, acknowledgement

PACKETS = st.lists(st.binary(max_size=60), min_size=1, max_size=12)
SIZES = st.integers(12, 90)
ROUNDS = 25


@fuzz(PACKETS, SIZES, st.data(), cost=3)
def test_wrong_frames_never_give_a_wrong_packet_and_the_flow_goes_on(packets, size, data):
    hop, sent = Hop(packets), []

    def spoil(frame):
        sent.append(frame)
        return data.draw(st.sampled_from(sent) | mutated(st.just(frame)) | st.binary(max_size=size))

    for _ in range(ROUNDS):
        hop.step(size, spoil)
    assert hop.settle(90, 100)
    assert hop.sender.queue.push(b"last")
    assert hop.settle(90, 100)
    numbers = [number for number, _ in hop.receiver.packets]
    assert numbers == sorted(set(numbers))
    assert set(hop.receiver.packets) <= set(enumerate([*packets, b"last"]))
    assert hop.receiver.packets[-1][1] == b"last"


@fuzz(PACKETS, SIZES, st.data(), cost=3)
def test_replayed_and_damaged_acknowledgements_lose_nothing(packets, size, data):
    hop, heard = Hop(packets), []
    for _ in range(ROUNDS):
        lost = data.draw(st.booleans())
        hop.step(size, lambda frame, lost=lost: b"" if lost else frame)
        heard.append(hop.receiver.reorderer.acknowledgement())
        some = st.sampled_from(heard)
        hop.sender.resender.take(data.draw(some | mutated(some)))
    assert hop.settle(90, 100)
    assert hop.receiver.packets == list(enumerate(packets))


FORGED = st.builds(
    acknowledgement,
    st.integers(0, 2),
    st.integers(0, 900) | st.integers(0, 2**24 - 1),
    st.integers(0, ROUNDS) | st.integers(0, 2**16 - 1),
    st.integers(0, 2**64 - 1),
)


@fuzz(PACKETS, SIZES, st.lists(FORGED, min_size=ROUNDS, max_size=ROUNDS))
def test_forged_acknowledgements_cost_only_the_packets_that_they_claim(packets, size, forged):
    hop = Hop(packets)
    for number, record in enumerate(forged):
        hop.step(size, lambda frame, lost=number % 3 == 0: b"" if lost else frame)
        hop.sender.resender.take(record)
        hop.sender.resender.take(record, carry=True)
    claimed = hop.sender.resender.stats()["packets_acknowledged"]
    assert hop.sender.queue.push(b"last")
    assert hop.settle(90, 100)
    sent = list(enumerate([*packets, b"last"]))
    assert hop.receiver.packets == [each for each in sent if each in hop.receiver.packets]
    assert set(sent[claimed:]) <= set(hop.receiver.packets)
