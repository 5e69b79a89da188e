# SPDX-License-Identifier: GPL-3.0-or-later
"""What one receiver of a group does with the bursts that it decodes."""

from ..._native import Reassembler
from ...adaptation.reports import rounds_ahead
from .formats import RECENT_BURSTS, UNHEARD_DB, Status, parse_burst

_COUNTERS = ("bursts_decoded", "packets", "recovered_by_xor", "segments_missed", "bursts_malformed")


class Receiver:
    """It keeps a segment for as long as the sender may XOR it with another."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.snr_db = UNHEARD_DB
        self.counts = dict.fromkeys(_COUNTERS, 0)
        self._round = self._decoded = 0
        self._start_at(0)

    def _start_at(self, number: int) -> None:
        self._oldest = self._awaited = number
        self._held: dict[int, bytes] = {}
        self._reassembler = Reassembler()

    def hear(self, round_: int) -> None:
        """Notes a burst, which may not be decoded."""
        ahead = rounds_ahead(round_, self._round)
        kept = self._decoded << ahead if 0 <= ahead < RECENT_BURSTS else 0
        self._round, self._decoded = round_, kept % (1 << RECENT_BURSTS)

    def take(self, round_: int, data: bytes) -> list[tuple[int, bytes]]:
        """The user's packets that this burst completes, in order and with their numbers."""
        self.hear(round_)
        burst = parse_burst(data, self._oldest)
        if burst is None:
            self.counts["bursts_malformed"] += 1
            return []
        self._decoded |= 1
        self.counts["bursts_decoded"] += 1
        if burst.oldest < self._oldest:
            # The sender has started again.
            self._start_at(burst.oldest)
        segments = self._give_up_before(burst.oldest)
        for combined in burst.packets:
            found = combined.recover(self._held)
            self._held |= found
            self.counts["recovered_by_xor"] += len(found) * (len(combined.lengths) > 1)
        while self._awaited in self._held:
            segments.append(self._held[self._awaited])
            self._awaited += 1
        packets = [packet for segment in segments for packet in self._reassembler.push(segment)]
        self.counts["packets"] += len(packets)
        return packets

    def _give_up_before(self, oldest: int) -> list[bytes]:
        """Returns the segments that waited behind those which will never come."""
        dropped = {n: self._held.pop(n) for n in sorted(self._held) if n < oldest}
        waited = [data for number, data in dropped.items() if number >= self._awaited]
        self.counts["segments_missed"] += max(0, oldest - self._awaited) - len(waited)
        self._oldest, self._awaited = oldest, max(oldest, self._awaited)
        return waited

    def status(self) -> Status:
        held = sum(1 << (n - self._awaited) for n in self._held if n > self._awaited)
        return Status(self.number, self._round, self.snr_db, self._decoded, self._awaited, held)
