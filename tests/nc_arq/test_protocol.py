# SPDX-License-Identifier: GPL-3.0-or-later
"""The multicast sender and receivers, with lost bursts and statuses in place of a modem."""

from collections import deque
from pathlib import Path

import numpy as np
import pytest
from gnuradio.wnc.schemes.nc_arq.formats import WINDOW, Burst, Status, parse_burst, parse_status
from gnuradio.wnc.schemes.nc_arq.model.policies import POLICIES
from gnuradio.wnc.schemes.nc_arq.receiver import Receiver
from gnuradio.wnc.schemes.nc_arq.sender import Sender

SAMPLES = Path(__file__).parents[1] / "compatibility/samples/1.1"


class Group:
    def __init__(self, policy="s1", retries=None, mode=3, packets=300, delay=6, first=0):
        self.rng = rng = np.random.default_rng(0)
        self.sender = Sender(4, POLICIES[policy], retries, mode, 300)
        self.receivers = [Receiver(number) for number in range(1, 5)]
        self.sent = [rng.bytes(size) for size in rng.integers(0, 2000, packets)]
        assert all(map(self.sender.queue.push, self.sent))
        self.got = [[] for _ in self.receivers]
        self.late = deque([[]] * delay)
        self.sender._round = self.round = first
        self.sender._next_number = first << 16
        for receiver in self.receivers:
            receiver._start_at(first << 16)

    def run(self, loss, status_loss=0.0, snr_db=20, rounds=20_000):
        """`loss` is for all, or for each receiver, or a function of the mode."""
        for _ in range(rounds):
            for status in self.late.popleft():
                self.sender.take_status(status)
            if self.sender.is_done():
                break
            mode, burst = self.sender.next_burst()
            statuses = []
            for n in np.flatnonzero(self.rng.random(4) >= (loss(mode) if callable(loss) else loss)):
                self.receivers[n].snr_db = snr_db
                self.got[n] += [
                    data for _, data in self.receivers[n].take(self.round % 65536, burst)
                ]
                statuses += [self.receivers[n].status().pack()] * (self.rng.random() >= status_loss)
            self.late.append(statuses)
            self.round += 1
            assert max(len(each._held) for each in self.receivers) <= WINDOW
            assert len(self.sender._pending) <= WINDOW
        return self.sender.stats()


def test_coding_saves_transmissions_and_all_arrives_in_order():
    costs = []
    for policy in ("s1", "s2", "s3"):
        group = Group(policy)
        costs.append(group.run(0.1)["transmissions"])
        assert group.got == [group.sent] * 4
    # Plain retransmission costs the mean of the largest of four geometric numbers. Its deviation
    # is 0.6 for each of some 550 bursts.
    plain = sum(1 - (1 - 0.1**k) ** 4 for k in range(20))
    assert costs[2] == pytest.approx(plain, abs=4 * 0.6 / 550**0.5)
    assert 1 / 0.9 < costs[0] < costs[1] < costs[2]
    assert costs[0] - 1 < (plain - 1) / 2


@pytest.mark.parametrize("options", [{}, {"delay": 202, "mode": 6}, {"first": 65_500}], ids=str)
def test_heavy_loss_late_feedback_and_numbers_that_wrap_lose_nothing(options):
    group = Group(packets=200, **options)
    group.sender._patience = 1000
    stats = group.run(0.3, status_loss=0.5)
    assert group.got == [group.sent] * 4
    assert stats["statuses_rejected"] == 0


@pytest.mark.parametrize(("policy", "share"), [("s1", 0.2**2), ("s4", 0.2)])
def test_limited_retries_leave_their_share_of_gaps(policy, share):
    group = Group(policy, retries=1)
    segments = group.run(0.2)["segments"]
    assert group.sender.is_done()
    missed = np.mean([each.counts["segments_missed"] for each in group.receivers]) / segments
    assert missed == pytest.approx(share, abs=4 * (share / (4 * 550)) ** 0.5)
    assert all(set(got) < set(group.sent) for got in group.got)


def test_the_others_go_on_without_a_dead_receiver_until_it_is_back():
    group = Group(packets=400)
    assert group.run([0.1, 1, 0.1, 0.1], rounds=500)["times_dropped"] == [0, 1, 0, 0]
    assert group.run(0.1)["times_dropped"] == [0, 1, 0, 0]
    assert [got == group.sent for got in group.got] == [True, False, True, True]
    assert group.got[1][-100:] == group.sent[-100:]


def test_it_backs_off_from_modes_that_fail_in_spite_of_the_snr():
    group = Group("s3", mode=None, packets=100)
    stats = group.run(lambda mode: 0.7 * (mode.rate > 2))
    assert group.got == [group.sent] * 4
    assert np.argmax(stats["bursts_by_mode"]) == 2


def test_s4_holds_its_data_while_the_weakest_is_under_the_lowest_threshold():
    group = Group("s4", mode=None, packets=20)
    assert group.run(0, snr_db=0, rounds=100)["segments"] == 0
    group.run(0, snr_db=5)
    assert group.got == [group.sent] * 4


def test_statuses_that_are_old_or_tell_of_the_future_are_rejected():
    group = Group()
    before = group.run(0.1, rounds=50)
    for status in (
        Status(1, 0, 9, 1, 0, 0),
        Status(1, 50, 9, 1, 0, 0),
        Status(1, 49, 9, 1, 999, 0),
    ):
        group.sender.take_status(status.pack())
    assert group.sender.stats() == before | {"statuses_rejected": 3}


def test_a_receiver_follows_a_sender_that_starts_again():
    first, second = Group(packets=5), Group(packets=3)
    first.run(0)
    second.receivers = first.receivers
    second.run(0)
    assert second.got == [second.sent] * 4


def test_the_stored_burst_and_status_are_read():
    stored = (SAMPLES / "multicast-burst.bin").read_bytes()
    burst = parse_burst(stored)
    assert burst.oldest == 70_000
    assert burst.packets[0].recover({70_000: b"network"}) == {70_002: b"code"}
    assert burst.packets[1].recover({}) == {70_005: b"alone"}
    assert Burst(*burst).pack(len(stored)) == stored
    status = parse_status((SAMPLES / "multicast-status.bin").read_bytes())
    assert status == Status(3, 513, -1.25, 0b1101, 70_002, 0b1_0000_0110)
