# SPDX-License-Identifier: GPL-3.0-or-later
"""Ctrl-C and kill."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from gnuradio import gr

from .arguments import typed

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@typed
def stop_on_interrupt(graph: gr.top_block) -> None:
    """Makes Ctrl-C or SIGTERM stop a started flowgraph, so that the program's `wait()` returns.

    It replaces Companion's handler, which starts a second `wait()` beside the program's: GNU Radio
    can crash when two threads join the same blocks. Call it on the main thread. After the first
    signal both are ignored, so that the program can complete its files.
    """
    _at_first_signal(graph.stop)


def raise_on_interrupt() -> None:
    """Makes SIGTERM raise KeyboardInterrupt, as Ctrl-C does."""

    def interrupt() -> None:
        raise KeyboardInterrupt

    _at_first_signal(interrupt)


def _at_first_signal(action: Callable[[], None]) -> None:
    """Later ones are ignored, since they would break into the cleaning up."""

    def handle(*_: Any) -> None:
        ignore_signals()
        action()

    for number in _SIGNALS:
        signal.signal(number, handle)


def ignore_signals() -> None:
    for number in _SIGNALS:
        signal.signal(number, signal.SIG_IGN)


@contextmanager
def time_limit(seconds: float | None, problem: str) -> Iterator[None]:
    """Raises RuntimeError inside the block once it has taken so long."""

    def expire(*_: Any) -> None:
        raise RuntimeError(problem)

    signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, min(seconds or 0, 1e8))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


@contextmanager
def last_chance(seconds: float) -> Iterator[None]:
    """Ends the process if cleaning up hangs, as on a dead network disk."""
    ignore_signals()
    watchdog = threading.Timer(seconds, os._exit, [1])
    watchdog.daemon = True
    watchdog.start()
    try:
        yield
    finally:
        watchdog.cancel()
