# SPDX-License-Identifier: GPL-3.0-or-later
"""Ctrl-C and kill."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def stop_on_signals() -> None:
    """The first raises KeyboardInterrupt. Later ones would break into the cleaning up."""

    def interrupt(*_: Any) -> None:
        ignore_signals()
        raise KeyboardInterrupt

    for number in _SIGNALS:
        signal.signal(number, interrupt)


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
