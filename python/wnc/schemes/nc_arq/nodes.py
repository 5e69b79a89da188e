# SPDX-License-Identifier: GPL-3.0-or-later
"""The sender and the receivers of a group, around those of a link."""

import threading
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..._native import MAX_PACKET_BYTES
from ...adaptation.reports import ROUNDS, Report, parse_report
from ...arguments import checked_count, typed
from ...nodes.base import Node, Stats
from ...nodes.messages import MessageSink, is_byte_pdu, pdu_bytes, pdu_count, pdu_number
from ..direct.nodes import link_receiver, link_sender
from .formats import MAX_RECEIVERS
from .messages import Forwarder
from .model.delivery import MAX_RETRIES
from .model.policies import find_policy
from .modem_modes import MODES, SYMBOLS, burst_bytes
from .receiver import Receiver
from .sender import Sender

#: The least is longer than the latest status and the longest wait for partners together.
MIN_PATIENCE, MAX_PATIENCE = 300, 10**9
#: More than the air can allow at once.
_MAX_LEAVES = 1024
#: Far longer than a busy computer takes for the first rounds.
_FAULT_SECONDS = 10


class _Pacer:
    """Hands the link one burst at a time, each after the statuses that are due before it."""

    def __init__(self, sender: Sender, link: link_sender) -> None:
        self.sender, self._link = sender, link
        self.lock = threading.RLock()
        self.counts = dict.fromkeys(("packets", "dropped_packets", "dropped_malformed"), 0)
        #: In place of PDUs, whose timing would vary from run to run. None is its end.
        self.supply: Callable[[], bytes | None] | None = None
        self.closed = self.has_status = False
        self._statuses: deque[bytes] = deque(maxlen=_MAX_LEAVES)
        self._leaves: deque[list[bytes]] = deque(maxlen=_MAX_LEAVES)
        self._link_is_free = True

    def send(self, packet: bytes) -> bool:
        with self.lock:
            queued = len(packet) <= MAX_PACKET_BYTES and self.sender.queue.push(packet)
            self.counts["packets" if queued else "dropped_packets"] += 1
            return queued

    def take_packet(self, message: Any) -> None:
        if pmt.is_eof_object(message):
            self.closed = True
        elif is_byte_pdu(message):
            self.send(pdu_bytes(message))
        else:
            self.counts["dropped_malformed"] += 1

    def take_feedback(self, message: Any) -> None:
        with self.lock:
            if not is_byte_pdu(message):
                self.counts["dropped_malformed"] += 1
            elif data := pdu_bytes(message):
                self._statuses.append(data)
                self.has_status = True
            elif pdu_count(message, "round") is not None:
                self._leaves.append([*self._statuses])
                self._statuses.clear()
                self._go_on()

    def take_sent(self, _: Any) -> None:
        with self.lock:
            self._link_is_free = True
            self._go_on()

    def _go_on(self) -> None:
        if not (self._link_is_free and self._leaves):
            return
        self._link_is_free = False
        for status in self._leaves.popleft():
            self.sender.take_status(status)
        self._top_up()
        if self.sender.is_done() and (self.closed or self.supply):
            self._leaves = deque(maxlen=0)
            self._link.finish()
            return
        mode, burst = self.sender.next_burst()
        self._link.set_mode(mode.bits, 0, rate_b=mode.code_rate)
        self._link.send(burst)

    def _top_up(self) -> None:
        while self.supply and self.sender.queue.queued() <= burst_bytes(MODES[-1]):
            if (packet := self.supply()) is None:
                return
            self.send(packet)


class _Intake(MessageSink):
    """A block of its own, since GNU Radio ends it as soon as the packets' supplier has ended."""

    def __init__(self, pacer: _Pacer) -> None:
        super().__init__(pacer.take_packet)
        self._pacer = pacer

    def stop(self) -> bool:
        self.drain()
        self._pacer.closed |= self.finished()
        return super().stop()


class _FeedbackInput(MessageSink):
    def __init__(self, pacer: _Pacer) -> None:
        super().__init__(pacer.take_feedback)
        self._pacer = pacer

    def start(self) -> bool:
        self._alarm = threading.Timer(_FAULT_SECONDS, self._explain_silence)
        self._alarm.daemon = True
        self._alarm.start()
        return super().start()

    def stop(self) -> bool:
        self._alarm.cancel()
        return super().stop()

    def _explain_silence(self) -> None:
        if not self._pacer.has_status:
            gr.logger("nc_arq_sender").warn(
                "no receiver answers; each needs a number of its own, enough SNR, and its feedback "
                "wired to the air's feedback_in, and the air's feedback_out must lead here"
            )


class nc_arq_sender(Node):
    """PDUs on `in` to bursts for 1 to 4 nc_arq_receivers, whose statuses come on `feedback`.

    `policy` is one of the paper's schemes, "s1" to "s4". A segment is sent again at most `retries`
    times, if that is not None. `mode`, from 1 to 6, takes the place of adaptation. The others no
    longer wait for a receiver that has made no progress in `patience` rounds. Each round waits for
    an nc_arq_air.
    """

    @typed
    def __init__(
        self,
        receivers: int = 2,
        policy: str = "s1",
        *,
        retries: int | None = None,
        mode: int | None = None,
        patience: int = 1000,
    ) -> None:
        sender = Sender(
            checked_count("receivers", receivers, 1, MAX_RECEIVERS),
            find_policy(policy),
            None if retries is None else checked_count("retries", retries, 0, MAX_RETRIES),
            None if mode is None else checked_count("mode", mode, 1, len(MODES)),
            checked_count("patience", patience, MIN_PATIENCE, MAX_PATIENCE),
        )
        super().__init__("nc_arq_sender", 0, 1)
        link = link_sender(symbols=SYMBOLS, idle_fill=False)
        link._end_when_delivered(True)
        self._pacer = pacer = _Pacer(sender, link)
        self._sinks = intake, feedback, sent = (
            _Intake(pacer),
            _FeedbackInput(pacer),
            MessageSink(pacer.take_sent),
        )
        self.connect(link, self)
        self.msg_connect(link._encoder, "sent", sent, "in")
        self._take("in", intake)
        self._take("feedback", feedback, inner_port="in")
        self._report(link)

    @typed
    def send(self, packet: bytes) -> bool:
        """Queues a packet, like a PDU on `in`. False if it is too long or the queue is full."""
        return self._pacer.send(packet)

    def finish(self) -> None:
        """Says that no more packets will come, so that the stream ends once they have arrived."""
        self._pacer.closed = True

    def stats(self) -> Stats:
        """Its own counters. The `stats` port has those of the link's sender inside it."""
        with self._pacer.lock:
            return self._pacer.sender.stats() | self._pacer.counts


class _Listener(Forwarder):
    """Takes a link_receiver's packets and reports on one port, which keeps them in order."""

    def __init__(self, receiver: Receiver) -> None:
        super().__init__(self._take)
        self.add_outputs("out", "feedback")
        self._receiver = receiver
        #: A burst that has been heard, and whose status has not gone yet.
        self._untold_round: int | None = None

    def _take(self, pdu: Any) -> None:
        data, sequence = pdu_bytes(pdu), pdu_count(pdu, "sequence")
        if sequence is not None:
            self._note_burst(sequence % ROUNDS)
            for number, packet in self._receiver.take(sequence % ROUNDS, data):
                self.publish("out", packet, sequence=number)
        elif report := parse_report(data):
            self._note_burst(report.round)
            self._receiver.hear(report.round)
            self._receiver.snr_db = _effective_snr_db(report)
        elif not data:
            self._note_burst(None)
            # The air must know that no status is to come for the time up to here.
            self.publish("feedback", receiver=self._receiver.number, time=pdu_number(pdu, "time"))

    def _note_burst(self, round_: int | None) -> None:
        """A burst's status waits until both its report and its packet have had their turn."""
        if self._untold_round not in (None, round_):
            status = self._receiver.status()
            self.publish("feedback", status.pack(), receiver=status.receiver, round=status.round)
        self._untold_round = round_


def _effective_snr_db(report: Report) -> float:
    """That of a flat channel with the capacity of the last burst's."""
    assert report.each is not None
    shape = report.links[0].snr / report.links[0].snr.mean()
    snrs = shape * 10 ** (report.each.snrs_db[0, -1] / 10)
    return float(10 * np.log10(np.expm1(np.log1p(snrs).mean())))


class nc_arq_receiver(Node):
    """An nc_arq_sender's samples to its PDUs on `out`, in order. Its statuses leave on `feedback`.

    Each receiver of a group has its own `number`, from 1 up.
    """

    @typed
    def __init__(self, number: int = 1) -> None:
        self._receiver = Receiver(checked_count("number", number, 1, MAX_RECEIVERS))
        super().__init__("nc_arq_receiver", 1, 0)
        link, self._listener = link_receiver(), _Listener(self._receiver)
        self.connect(self, link)
        for port in ("out", "report"):
            self.msg_connect(link, port, self._listener, "in")
        for port in ("out", "feedback"):
            self._give(port, self._listener)
        self._give("broadcast", link)
        self._report(link)

    def stats(self) -> Stats:
        """Its own counters, and those of the link's receiver inside it, which the port has."""
        return super().stats() | self._receiver.counts
