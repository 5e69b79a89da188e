# SPDX-License-Identifier: GPL-3.0-or-later
"""What every node needs beside its signal processing: a radio, the time, peers and a status."""

import atexit
import gc
import selectors
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import pmt
from gnuradio import gr

from ... import _native
from ...nodes.base import Node, Stats
from ...nodes.messages import MessageSink
from ...nodes.tunnel import Tunnel
from .. import clock
from ..checks import check_ready, ignored_settings
from ..control import ControlLink
from ..datagrams import Kind
from ..peers import HELLO_SECONDS, Hello, Peers, settings_digest
from ..radio_interface import Radio
from ..radio_time import RadioTime
from ..settings import Testbed
from ..status import Status, Stillness
from ..symptoms import MEANINGS
from .ports import HeardStats, is_own_node, plain_summary

_WATCH_SECONDS = 0.1
_SHOW_SECONDS = 0.5
_LOCK_CHECK_SECONDS = 2.0
#: Each read that the radio does not answer holds up all of Python for 0.5 s.
_RETRY_SECONDS = 1.0


class Station(Node):
    """A subclass prepares in `_build` before the radio is touched, and joins in `_join`.

    The constructor returns once the radio is set up and has the common time. The station then
    works on threads of its own until `close`, or the end of the program.
    """

    #: How often `_tick` gets the radio's time.
    _tick_seconds = 0.04
    #: Our own node, which it asks by its methods. Any other block has only its ports.
    _own_kind: type
    #: A terminal's, if it carries IP.
    _tunnel: Tunnel | None = None

    def __init__(
        self, name: str, testbed: Testbed, node: Any, radio: Radio, log: str, streams: int
    ) -> None:
        super().__init__(f"{name.partition('_')[0]}_station", streams, streams)
        check_ready(testbed, name)
        self._name, self._testbed, self._node, self._radio = name, testbed, node, radio
        self._is_own_node = is_own_node(node, self._own_kind)
        self._heard = HeardStats()
        self._resources = ExitStack()
        self._closing = threading.Event()
        self._all_started = threading.Event()
        self._threads: list[threading.Thread] = []
        self._sinks: list[MessageSink] = []
        self._common_time: Callable[[], int] | None = None
        self._radio_error = ""
        self._radio_time = RadioTime(radio)
        self._still = Stillness()
        self._settings = settings_digest(testbed)
        self._patience = max(1.0, 10 * testbed.round_seconds())
        self._next_show = self._next_lock_check = 0.0
        self._joined = self._ready = self._started = False
        #: The statistics at the end, once it is closed.
        self._final: Stats = {}
        #: Why the node cannot go on, if it cannot.
        self._lost = ""
        self._status = Status(name, log, testbed.mode, testbed.network)
        try:
            self._start()
        except BaseException:
            self.close()
            raise
        atexit.register(self.close)

    def _start(self) -> None:
        for key, problem in ignored_settings(self._testbed):
            self._status.event("ignored_setting", f"{self._testbed.origin.locate(key)}: {problem}")
        self._link = ControlLink(self._testbed, self._name)
        self._resources.enter_context(self._link.socket)
        self._link.on_restart = lambda peer: self._status.event(
            f"{peer}_restarted", f"the {peer} has restarted"
        )
        self._peers = Peers(self._link, self._settings)
        self._link.handlers[Kind.WELCOME] = lambda *_: self._greet()
        self._selector = self._resources.enter_context(selectors.DefaultSelector())
        self._selector.register(self._link.socket, selectors.EVENT_READ, self._link.receive)
        self._build()
        self._repeat(self._serve_network, 0)
        self._repeat(self._watch, _WATCH_SECONDS)
        self._clock = _native.SampleClock(self._radio.set_up(self._testbed, self._name))
        if gains := self._radio.other_gains(self._testbed, self._name):
            self._status.event("gain_granted", gains, "info")
        if self._testbed.shares_time(self._name):
            self._common_time = self._learn_time()
        self._radio.take_time(self._common_time)
        # Starting the flowgraph may be what makes the time jump.
        self._radio_time.read()
        # A full collection of all that the imports made would hold up every thread for 20 ms.
        gc.freeze()
        self._join()
        self._take("node_stats", self._listen(self._heard.hear), inner_port="in")
        self._joined = True
        self._repeat(self._follow_radio, self._tick_seconds)

    def stats(self) -> Stats:
        """The node's counters and measurements, with those of its radio and network."""
        node = self._node if self._is_own_node else self._heard
        own = {"radio_time": self._radio_time.nanoseconds / clock.SECOND}
        return dict(node.stats() | super().stats() | self._link.counters | own)

    def _failure(self) -> str:
        """What the station could not write, if anything."""
        return ""

    def _undelivered(self) -> str:
        """Why a file that it retransmits has not arrived, if it has not."""
        return ""

    def _is_link_dead(self) -> bool:
        return False

    def _ready_to_start(self) -> bool:
        """Whether all are there who must hear this node's first round."""
        return True

    def _ended(self) -> bool:
        """Whether its stream has run, and stopped."""
        return self._pulse.ended

    def close(self) -> None:
        """Completes the files and frees the ports. Stop the flowgraph first."""
        if self._closing.is_set():
            return
        self._closing.set()
        atexit.unregister(self.close)
        deadline = time.monotonic() + 0.5
        for thread in self._threads:
            thread.join(deadline - time.monotonic())
        with self._resources:
            try:
                if self._joined:
                    self._leave()
            finally:
                self._status.close()

    def _leave(self) -> None:
        self._peers.greet(self._hello()._replace(ready=False, settings=self._settings))
        for sink in self._sinks:
            sink.drain()
        stats = self.stats()
        self._final = self._finish(stats)
        failure = self._testbed.mode.failure() or self._failure()
        if self._is_link_dead():
            failure = failure or self._undelivered()
        self._status.record("final", stats=self._final, failure=failure)
        self._status.event("stopped", self._line(stats), "info")

    def _build(self) -> None:
        """Opens what the station needs besides the radio."""

    def _learn_time(self) -> Callable[[], int]:
        if self._name == self._testbed.sender("a"):
            return self._radio.name_seconds(self._peers.common_time_ns)
        return clock.await_seconds(self._peers.common_time_ns)

    def _join(self) -> None:
        """Makes and connects the blocks, now that the sample rate and the time are known."""

    def _tick(self, now: int) -> None:
        """`now` is the radio's time, in samples."""

    def _hello(self) -> Hello:
        return Hello(ready=self._running())

    def _diagnose(self, stats: Stats) -> None:
        """Looks for trouble while the flowgraph runs."""

    def _radio_silence(self, stats: Stats) -> str:
        """What the radio has stopped doing, if anything."""
        return ""

    def _line(self, stats: Stats) -> str:
        return self._summary(stats) if self._is_own_node else plain_summary(stats)

    def _summary(self, stats: Stats) -> str:
        """Of our own node."""
        raise NotImplementedError

    def _finish(self, stats: Stats) -> Stats:
        """Completes what the station wrote, and adds how that went."""
        return stats

    def _unconfirmed_bursts(self, stats: Stats) -> str:
        answers = stats["bursts_on_air"] + stats["late_bursts"] + stats["underflows"]
        if self._still.seconds("bursts timed", stats["bursts_timed"]) > self._patience / 2:
            self._still.forget("answers")
        timing = self._testbed.timing
        longest = self._patience + max(timing.source_lead, timing.relay_lead)
        unanswered = self._still.seconds("answers", answers) > longest
        return "it confirms no bursts, or async_msgs is not connected" if unanswered else ""

    def _now(self) -> int:
        return self._clock.sample_at(*self._radio.now())

    def _listen(self, handler: Callable[[Any], None]) -> MessageSink:
        self._sinks.append(MessageSink(handler))
        return self._sinks[-1]

    def _run_with(self, block: gr.basic_block) -> None:
        """The station counts as running while this block does."""
        self._reporters.append(block)
        self._pulse = self._listen(lambda _: self._all_started.set())
        # The scheduler hands over no message until every block's start() has returned.
        self._pulse._post(pmt.intern("in"), pmt.PMT_T)
        self.msg_connect(block, "stats", self._pulse, "in")

    def _running(self) -> bool:
        return self._joined and self._pulse.running and not self._radio_error

    def _samples(self, seconds: float) -> int:
        return max(1, round(seconds * self._clock.samp_rate))

    def _repeat(self, duty: Callable[[], None], interval: float) -> None:
        def loop() -> None:
            while not self._closing.is_set():
                try:
                    duty()
                except Exception as error:
                    self._status.occasional("failure", f"{type(error).__name__}: {error}")
                    time.sleep(_WATCH_SECONDS)
                self._closing.wait(interval)

        self._threads.append(threading.Thread(target=loop, daemon=True))
        self._threads[-1].start()

    def _greet(self) -> None:
        now = self._common_time() if self._common_time else 0
        self._peers.greet(self._hello()._replace(settings=self._settings, time_ns=now))

    def _serve_network(self) -> None:
        self._greet()
        deadline = time.monotonic() + HELLO_SECONDS
        while (left := deadline - time.monotonic()) > 0:
            for key, _ in self._selector.select(left):
                key.data()

    def _follow_radio(self) -> None:
        try:
            seconds, fraction = self._radio_time.read()
        except RuntimeError as error:
            self._radio_error = f"it does not answer ({error})"
            self._closing.wait(_RETRY_SECONDS)
            return
        if self._radio_time.fault:
            self._lost = self._radio_error = self._radio_time.fault
            self._common_time = None
            return
        now = self._radio_time.nanoseconds
        stopped = self._still.seconds("time", now) > 1
        self._radio_error = "its clock stands still" if stopped else ""
        if self._common_time:
            self._common_time = clock.free_running(now)
        if self._pulse.running:
            self._tick(self._clock.sample_at(seconds, fraction))
        if self._hello().ready != self._ready:
            self._ready = not self._ready
            self._greet()
        if self._ready and not self._started:
            self._started = True
            self._status.event("started", "the radio is set up and running", "info")

    def _watch(self) -> None:
        stats = self.stats() if self._joined else dict(self._link.counters)
        self._watch_peers()
        self._status.counters(stats, MEANINGS)
        if self._joined and self._pulse.running and self._all_started.is_set():
            silence = self._radio_error or self._radio_silence(stats)
            self._status.condition(
                "radio_silent",
                bool(silence),
                f"the radio is silent: {silence}",
                "the radio is back",
            )
            if not silence:
                self._watch_locks()
                self._diagnose(stats)
        for sink in self._sinks:
            if sink.error:
                self._status.occasional("failure", str(sink.error))
                sink.error = None
        if time.monotonic() >= self._next_show:
            self._next_show = time.monotonic() + _SHOW_SECONDS
            self._status.show(self._line(stats) if self._joined else self._waiting(), stats)

    def _waiting(self) -> str:
        leader = self._testbed.sender("a")
        return (
            "setting the time" if self._common_time else f"waiting for the radio and the {leader}"
        )

    def _watch_peers(self) -> None:
        settling = self._still.seconds("since the start", 0) < 3
        for peer in self._peers.names:
            hello, where = self._peers.current(peer), self._testbed.site(peer).endpoint()
            self._status.condition(
                f"{peer}_unheard",
                hello is None and not (settling and self._peers.last(peer) is None),
                f"no word from the {peer} at {where}: it is not running, or the network is down",
                f"the {peer} is there",
            )
            if hello is None:
                continue
            self._status.condition(
                f"{peer}_settings",
                hello.settings != self._settings,
                f"the {peer} has another frequency, rate, slot, packet size, side link, adapt, "
                "scheme or book of maps; "
                "give every host the same file",
                f"the {peer} has the same settings",
            )
            own = self._common_time
            apart = abs(hello.time_ns - own()) if own and hello.time_ns else 0
            # One late datagram is no proof.
            lasting = self._still.seconds(f"{peer} time", apart > 2 * clock.TOLERANCE) > 1
            self._status.condition(
                f"{peer}_time",
                apart > 2 * clock.TOLERANCE and lasting,
                f"the {peer}'s radio is {apart / clock.SECOND:.1f} s off ours; restart one of them",
                f"the {peer} has our time",
            )

    def _watch_locks(self) -> None:
        if time.monotonic() < self._next_lock_check:
            return
        self._next_lock_check = time.monotonic() + _LOCK_CHECK_SECONDS
        missing = self._radio.missing_locks(self._testbed, self._name)
        self._status.condition("clock_unlocked", bool(missing), missing, "the clocks are locked")
