# SPDX-License-Identifier: GPL-3.0-or-later
"""What the sender of a group puts into each burst. It knows only the receivers' statuses."""

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._native import Packetizer
from ...adaptation.reports import rounds_ahead
from ...arguments import Floats
from .formats import (
    BURST_OVERHEAD,
    MAX_RECEIVERS,
    RECENT_BURSTS,
    UNHEARD_DB,
    WINDOW,
    Burst,
    Status,
    combined_overhead,
    parse_status,
)
from .model.combining import Combined, first_fit
from .model.modes import Mode, error_rates, select, thresholds
from .model.policies import Policy
from .modem_modes import MODES, burst_bytes

#: The longest segment, of which the slowest mode carries one with the longest list of members.
SEGMENT_BYTES = burst_bytes(MODES[0]) - BURST_OVERHEAD - combined_overhead(MAX_RECEIVERS)
#: A segment is a frame of the link's format, which starts with the place of its first packet.
_SEGMENT_OVERHEAD = 2
#: A shorter rest of a burst stays empty, since its repair would cost more than it carries.
_SHORTEST_SEGMENT = 32
#: A lost segment waits so long for partners. At 10% loss, each receiver loses six bursts in it.
_PARTNER_ROUNDS = 64
#: A receiver that decodes nothing still reports every fourth burst. After four such reports have
#: failed to come, it is taken to hear nothing.
_SILENT_ROUNDS = 16
#: A receiver's margin grows by this for each burst lost against the fit. The modes are 3 dB apart.
_MARGIN_STEP_DB, _MAX_MARGIN_DB = 0.25, 30.0
#: More rounds than a status can be late.
_REMEMBERED_ROUNDS = 256
_COUNTERS = ("segments", "repairs", "repairs_combined", "empty_bursts", "statuses_rejected")


@dataclass
class _Segment:
    data: bytes
    #: The receivers that are not known to hold it.
    lacking: set[int]
    sent_round: int
    retries: int = 0


@dataclass
class _Peer:
    """What is known of one receiver."""

    snr_db: float = UNHEARD_DB
    #: Taken off its SNR, for what the fit leaves out: stale SNRs, interference, radios' faults.
    margin_db: float = 0.0
    #: The burst that its last status told of, and the round in which that came.
    heard_round: int = -1
    status_round: int = -_SILENT_ROUNDS
    awaited: int = 0
    stalled_rounds: int = 0
    #: The others no longer wait for it.
    dropped: bool = False
    times_dropped: int = 0


class Sender:
    """`retries` is None for no limit, and `mode` None to adapt."""

    def __init__(
        self, receivers: int, policy: Policy, retries: int | None, mode: int | None, patience: int
    ) -> None:
        self.queue = Packetizer()
        self._policy, self._fixed_mode, self._patience = policy, mode, patience
        self._retries = retries if policy.members else 0
        self._least_snr_db = float(thresholds(MODES, policy.target)[(mode or 1) - 1])
        self._peers = {number: _Peer() for number in range(1, receivers + 1)}
        #: By number, in ascending order: those that may have to be sent again.
        self._pending: dict[int, _Segment] = {}
        self._round = self._next_number = self._mode = 0
        #: Each receiver's error rate by the fit, in the latest bursts.
        self._forecasts: deque[Floats] = deque(maxlen=_REMEMBERED_ROUNDS)
        self._counts = dict.fromkeys(_COUNTERS, 0)
        self._bursts_by_mode = [0] * len(MODES)

    def take_status(self, data: bytes) -> None:
        status = parse_status(data, self._next_number)
        if status is None or not self._is_news(status):
            self._counts["statuses_rejected"] += 1
            return
        peer = self._peers[status.receiver]
        self._adjust_margin(status)
        peer.heard_round, peer.status_round = self._burst_of(status), self._round
        peer.snr_db = status.snr_db
        if status.awaited > peer.awaited:
            peer.awaited, peer.stalled_rounds = status.awaited, 0
        for number, segment in self._pending.items():
            place = number - status.awaited
            if status.receiver in segment.lacking and (place < 0 or status.held >> place & 1):
                segment.lacking.remove(status.receiver)
                peer.stalled_rounds = 0
        if peer.dropped and status.decoded & 1 and status.snr_db >= self._least_snr_db:
            peer.dropped, peer.stalled_rounds = False, 0

    def _burst_of(self, status: Status) -> int:
        return self._round + rounds_ahead(status.round, self._round)

    def _is_news(self, status: Status) -> bool:
        """False if it is old, or tells of what has not been sent."""
        peer = self._peers.get(status.receiver)
        return (
            peer is not None
            and peer.heard_round < self._burst_of(status) < self._round
            and 0 <= status.awaited <= self._next_number - status.held.bit_length()
        )

    def _adjust_margin(self, status: Status) -> None:
        peer, burst = self._peers[status.receiver], self._burst_of(status)
        first = max(peer.heard_round, burst - RECENT_BURSTS) + 1
        for round_ in range(max(first, self._round - len(self._forecasts)), burst + 1):
            lost = not status.decoded >> (burst - round_) & 1
            expected = float(self._forecasts[round_ - self._round][status.receiver - 1])
            step = _MARGIN_STEP_DB * (lost - max(expected, self._policy.target))
            peer.margin_db = min(max(peer.margin_db + step, 0.0), _MAX_MARGIN_DB)

    def next_burst(self) -> tuple[Mode, bytes]:
        group = {number for number, peer in self._peers.items() if not peer.dropped}
        answering = {n for n in group if self._round - self._peers[n].status_round < _SILENT_ROUNDS}
        self._retire(group)
        snrs_db = np.array(
            [
                p.snr_db - p.margin_db if n in answering else UNHEARD_DB
                for n, p in self._peers.items()
            ]
        )
        chosen = self._choose(snrs_db[[n - 1 for n in sorted(group)]]) if group else 0
        self._mode = chosen or self._fixed_mode or 1
        mode = MODES[self._mode - 1]
        oldest = next(iter(self._pending), self._next_number)
        packets = self._fill(burst_bytes(mode), oldest, answering) if chosen else []

        self._forecasts.append(error_rates([mode], snrs_db)[:, 0])
        # One that waits only because another keeps `oldest` from moving on is not to blame.
        behind = {n for segment in self._pending.values() for n in segment.lacking}
        behind |= {n for n in group if self._peers[n].awaited < oldest}
        if not chosen and self.queue.queued():
            behind |= {n for n in group if snrs_db[n - 1] < self._least_snr_db}
        for number in behind & group:
            self._count_stall(self._peers[number])
        self._counts["empty_bursts"] += not packets
        self._bursts_by_mode[self._mode - 1] += 1
        self._round += 1
        return mode, Burst(oldest, packets).pack(burst_bytes(mode))

    def _choose(self, snrs_db: Floats) -> int:
        """0 for a burst without data, from which the receivers measure their SNRs."""
        chosen = self._fixed_mode or int(select(MODES, snrs_db, self._policy))
        # That burst takes the air anyway, so data whose retries cannot run out goes along.
        return max(chosen, self._retries is None)

    def _retire(self, group: set[int]) -> None:
        for number, segment in list(self._pending.items()):
            if segment.retries == self._retries or (group and not segment.lacking & group):
                del self._pending[number]

    def _count_stall(self, peer: _Peer) -> None:
        peer.stalled_rounds += 1
        if peer.stalled_rounds >= self._patience:
            peer.dropped = True
            peer.times_dropped += 1

    def _fill(self, size: int, oldest: int, answering: set[int]) -> list[Combined]:
        room, packets = size - BURST_OVERHEAD, []
        for numbers in self._due_repairs(answering):
            combined = Combined.of({n: self._pending[n].data for n in numbers})
            needed = combined_overhead(len(numbers)) + len(combined.data)
            if needed > room:
                break
            room -= needed
            packets.append(combined)
            for number in numbers:
                self._pending[number].sent_round = self._round
                self._pending[number].retries += 1
            self._counts["repairs"] += 1
            self._counts["repairs_combined"] += len(numbers) > 1
        while self.queue.queued() and self._next_number < oldest + WINDOW:
            room -= combined_overhead(1)
            if room < _SHORTEST_SEGMENT:
                break
            data = self.queue.pop(min(room, SEGMENT_BYTES, self.queue.queued() + _SEGMENT_OVERHEAD))
            room -= len(data)
            packets.append(Combined.of({self._next_number: data}))
            self._pending[self._next_number] = _Segment(data, {*self._peers}, self._round)
            self._next_number += 1
            self._counts["segments"] += 1
        return packets

    def _due_repairs(self, answering: set[int]) -> list[list[int]]:
        """A receiver that does not answer gets none, since it would not hear them."""
        told = min((self._peers[n].heard_round for n in answering), default=-1)
        lost = sorted(
            (segment.sent_round, number)
            for number, segment in self._pending.items()
            if segment.sent_round <= told and segment.lacking & answering
        )
        may_wait = min(self._policy.members, len(answering)) > 1 and self.queue.queued()
        due = {
            number
            for sent, number in lost
            if not may_wait
            or self._round - sent >= _PARTNER_ROUNDS
            or self._next_number - number >= WINDOW // 2
        }
        losers = {n: self._pending[n].lacking & answering for _, n in lost} if due else {}
        return [each for each in first_fit(losers, self._policy.members) if due.intersection(each)]

    def is_deserted(self) -> bool:
        return all(peer.dropped for peer in self._peers.values())

    def is_done(self) -> bool:
        """Whether each receiver that is left has all that it will ever get."""
        served = (p.dropped or p.awaited == self._next_number for p in self._peers.values())
        return self.is_deserted() or (not self.queue.queued() and all(served))

    def stats(self) -> dict[str, Any]:
        peers, counts = self._peers.values(), self._counts
        return counts | {
            "rounds": self._round,
            "mode": self._mode,
            "bursts_by_mode": list(self._bursts_by_mode),
            "transmissions": 1 + counts["repairs"] / max(1, counts["segments"]),
            "queued_bytes": self.queue.queued(),
            "pending_segments": len(self._pending),
            "margins_db": [peer.margin_db for peer in peers],
            "times_dropped": [peer.times_dropped for peer in peers],
        }
