# SPDX-License-Identifier: GPL-3.0-or-later
"""The relay's station."""

from typing import Any

from ... import _native
from ...arguments import typed
from ...nodes.base import Stats
from ...nodes.blocks import relay
from ...nodes.messages import pdu_bytes, pdu_number
from ..datagrams import Kind, Refused
from ..peers import Hello
from ..radio import checked_usrp
from ..settings import Testbed
from ..status import snr_text
from .ports import Outlet
from .receiving_station import ReceivingStation
from .steering import diagnose_steering, is_only_steering, steering_text

#: Further off than this, a broadcast can reach into an emulated side link's slot.
_MAX_OFFSET = 32
_USUAL_LAG_SECONDS = 0.05


class relay_station(ReceivingStation):
    """Runs a relay on a usrp_source and a usrp_sink of one half-duplex radio.

    The first stream leads from the source to the relay, and the second from the relay to the sink.
    Connect the relay to `feedback` and `report`, `requests` to the relay, and the sink to
    `async_msgs`. `record` is a directory.

    `node` may be a block of your own, or None. Connect its `stats` to `node_stats`.
    """

    _own_kind = relay

    @typed
    def __init__(
        self,
        testbed: Testbed,
        node: Any,
        source: Any,
        sink: Any,
        *,
        record: str = "",
        log: str = "",
    ) -> None:
        usrp = checked_usrp(source=source, sink=sink)
        self._offset: int | None = None
        super().__init__("relay", testbed, node, usrp, record, log, streams=2)

    def stats(self) -> Stats:
        return super().stats() | {"arrival_offset": self._offset}

    def _join(self) -> None:
        super()._join()
        self._lead = self._samples(self._testbed.timing.relay_lead)
        self._timer = _native.relay_timer(
            self._gate, self._clock.samp_rate, self._lead, self._testbed.padding()
        )
        self.connect((self, 1), self._timer, (self, 1))
        self._report(self._timer)
        self._take("async_msgs", self._timer)
        self._take("feedback", self._listen(self._send_feedback), inner_port="in")
        self._requests = Outlet("requests")
        self._give("requests", self._requests, "out")
        self._link.handlers[Kind.REQUEST] = self._hear_request

    def _hear_request(self, sender: str, payload: bytes) -> None:
        if len(payload) != 2 or not self._testbed.member(sender).hears:
            raise Refused("datagrams_malformed")
        self._requests.publish(b"", repair=int.from_bytes(payload, "big"))

    def _send_feedback(self, pdu: Any) -> None:
        record = pdu_bytes(pdu)
        if self._testbed.shares_time("relay") and not is_only_steering(record):
            period = self._testbed.round_samples()
            arrival = self._gate.time_of(pdu_number(pdu, "time"))
            self._offset = (arrival + period // 2) % period - period // 2
        self._send_back(Kind.FEEDBACK, record, self._testbed.senders())

    def _tick(self, now: int) -> None:
        super()._tick(now)
        self._timer.set_time(now)
        # Nothing that old can be forwarded in time, and working through it would delay the rest.
        hopeless = (
            max(self._lead, self._samples(_USUAL_LAG_SECONDS)) + self._testbed.round_samples()
        )
        if self._lag and self._lag > hopeless:
            self._gate.skip_to(now)

    def _hello(self) -> Hello:
        return Hello(ready=self._keeps_up(self._testbed.timing.relay_lead + 0.02))

    def _radio_silence(self, stats: Stats) -> str:
        return super()._radio_silence(stats) or self._unconfirmed_bursts(stats)

    def _diagnose(self, stats: Stats) -> None:
        super()._diagnose(stats)
        diagnose_steering(self._status, self._still, self._patience, stats)
        offset = self._offset or 0
        self._status.condition(
            "rx_delay",
            self._testbed.side_links.emulated() and abs(offset) > _MAX_OFFSET,
            f"bursts arrive {offset} samples late; for emulated side links, set timing.rx_delay "
            f"to {self._testbed.timing.rx_delay + offset}",
            "bursts arrive on time",
        )

    def _summary(self, stats: Stats) -> str:
        offset = "" if self._offset is None else f", offset {self._offset:+}"
        locked = stats["locked"] and stats["steering"] in ("idle", "locked")
        return (
            f"A {snr_text(stats['snr_a_db'])}, B {snr_text(stats['snr_b_db'])}, "
            f"{'locked' if locked else 'not locked'}{steering_text(stats)}{offset}, "
            f"{stats['rounds']:,} rounds, {stats['failed_xor']:,} failed, "
            f"{stats['late_bursts']:,} late"
        )
