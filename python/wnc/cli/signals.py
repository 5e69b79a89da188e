# SPDX-License-Identifier: GPL-3.0-or-later
"""Ctrl-C and kill."""

import signal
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
