# SPDX-License-Identifier: GPL-3.0-or-later
"""What the stations share whose flow has a radio to itself, and meets the other flow on the air."""

from typing import Any

from ... import _native
from ...nodes.base import Stats
from ...nodes.blocks import source
from ..peers import Hello
from ..settings import FLOWS, OTHER, Testbed
from .sending import Sending, tick_seconds
from .station import Station
from .steering import correction_text, steering_text

_FOR_EVER = 10**18
_SPARE_SECONDS = 0.1
#: With files, the other sends data until it has heard that both have finished.
_GREETING_SECONDS = 1.0


class SlotStation(Station):
    """It sends in every slot of its radio's time. Data waits until the other nodes are ready.

    A subclass calls `_prepare` before the constructor, and `_join_timer` in its `_join`.
    """

    def _prepare(self, testbed: Testbed, flow: str, own: source | None) -> None:
        """`own` is None for a user's blocks."""
        self._own, self._source = flow, own
        self._tick_seconds = tick_seconds(testbed)
        self._rounds = self._room_bytes = _FOR_EVER
        self._awaited: tuple[str, ...] = ()
        self._sends_data = self._finished = False
        self._last_broadcast: int | None = None
        if own is not None:
            own._allow_data(0)

    def stats(self) -> Stats:
        return super().stats() | self._sending.stats()

    def _end_after(self, rounds: int, room_bytes: tuple[int, ...]) -> None:
        """After these data rounds, or room for its bytes, it only keeps the other company."""
        self._rounds = rounds or _FOR_EVER
        # A flow without a file still sends one round, so that it has figures.
        self._room_bytes = max(1, room_bytes[FLOWS.index(self._own)]) if room_bytes else _FOR_EVER

    def _undelivered(self) -> str:
        return self._sending.retransmission.undelivered()

    def _is_link_dead(self) -> bool:
        return self._sending.retransmission.is_dead

    def _end_when_delivered(self, awaited: tuple[str, ...]) -> None:
        """It sends data until both flows have finished, since that carries acknowledgements."""
        self._awaited = awaited
        if self._own in awaited:
            self._sending.await_file(self._own)

    def _ended(self) -> bool:
        """Or whether both flows' rounds have come through."""
        return super()._ended() or bool(
            self._last_broadcast and self._time_reached() > self._last_broadcast
        )

    def _time_reached(self) -> int:
        raise NotImplementedError

    def _build(self) -> None:
        super()._build()
        self._sending = Sending(
            self._testbed,
            {self._own: self._source},
            self._heard,
            self._resources,
            self._radio.virtual,
            self._tunnel,
        )
        self._sending.listen(self._selector, self._link, self._running)

    def _join_timer(self, stream: int, gate: Any) -> None:
        lead = self._samples(self._testbed.timing.source_lead)
        self._timer = _native.slot_timer(gate, self._clock.samp_rate, lead, self._testbed.padding())
        self.connect((self, stream), self._timer, (self, stream))
        self._take("async_msgs", self._timer)
        self._sending.give_feedback(self, self._timer)
        self._give("packets_out", self._sending.ports[self._own], "out")

    def _has_path(self) -> bool:
        needed = ("relay", self._partner(), self._testbed.receiver(self._own))
        return self._hello().ready and all(map(self._peers.ready, needed))

    def _partner(self) -> str:
        return self._testbed.sender(OTHER[self._own])

    def _tick(self, now: int) -> None:
        super()._tick(now)
        has_path = self._has_path()
        self._sending.pass_on(self._timer, [self._own] if has_path else [])
        if has_path and self._source is not None and not self._sends_data:
            self._sends_data = True
            self._source._allow_data(self._rounds)
        self._timer.set_time(now)
        is_limited = self._rounds < _FOR_EVER or self._awaited
        if self._source is not None and is_limited and self._last_broadcast is None:
            self._await_end(self._source, now)

    def _await_end(self, own: source, now: int) -> None:
        sent = own.stats()
        enough = sent["data_rounds"] >= self._rounds or sent["room_bytes"] >= self._room_bytes
        if self._awaited:
            enough = self._own not in self._awaited or self._sending.file_sent(self._own)
        # Its first data may yet be called back, and would then have to go again.
        elif enough != self._finished:
            own._allow_data(0 if enough else self._rounds - sent["data_rounds"])
        self._finished = enough
        # A file's sender must not be left alone because its computer is slow to greet.
        other = (self._peers.last if self._awaited else self._peers.current)(self._partner())
        if self._finished and self._sends_data and (other is None or other.finished):
            own._allow_data(0)
            timing = self._testbed.timing
            spare = _GREETING_SECONDS if self._awaited else _SPARE_SECONDS
            under_way = self._samples(timing.source_lead + timing.relay_lead + spare)
            self._last_broadcast = now + under_way + 3 * self._testbed.round_samples()

    def _hello(self) -> Hello:
        # The relay forwards the other's data only together with our bursts.
        ready = super()._hello().ready and self._timer.stats()["bursts_on_air"] > 0
        return Hello(ready, finished=self._finished).with_testing(self._sending.testing())

    def _radio_silence(self, stats: Stats) -> str:
        return super()._radio_silence(stats) or self._unconfirmed_bursts(stats)

    def _diagnose(self, stats: Stats) -> None:
        super()._diagnose(stats)
        own = stats.get(self._own, {})
        self._sending.retransmission.diagnose(
            self._status, stats, [self._own] if self._has_path() else []
        )
        self._sending.diagnose(self._status, self._patience, own)
        may_send = self._sends_data and not self._finished
        self._sending.diagnose_lock(self._status, self._patience, own if may_send else {})

    def _sent_summary(self, stats: Stats) -> str:
        own = stats[self._own]
        state = "waiting" if not self._has_path() else "probing" if own["probing"] else "sending"
        steering = steering_text(own) + correction_text(own, self._clock.samp_rate)
        return f"{state}{steering}, {own['packets']:,} packets out, {stats['late_bursts']:,} late"
