# SPDX-License-Identifier: GPL-3.0-or-later
"""The turbo decoder against IT++'s scaled max-log, on the mother code with no early stop."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._native import TurboCode
from ..scenario import Report
from .timing import comparison, median_rates

_BITS = 6144
_WORDS = 16
_ITERATIONS = 6
_EB_N0_DB = 1.0


def measure() -> Report:
    try:
        from ..._itpp import Turbo
    except ImportError as error:
        raise RuntimeError("the turbo benchmark needs IT++: install it and build again") from error

    rng = np.random.default_rng(1)
    code, peer = TurboCode(_BITS), Turbo(_BITS, _ITERATIONS, 0.75)
    bits = rng.integers(2, size=(_WORDS, _BITS))
    variance = code.coded_bits / _BITS / 10 ** (_EB_N0_DB / 10) / 2
    received = rng.normal(2.0 * code.encode(bits) - 1, np.sqrt(variance))
    llrs = (2 * received / variance).astype(np.float32)

    def rate(decode: Callable[[], Any], passes: int) -> float:
        started = time.process_time()
        for _ in range(passes):
            decoded = decode()
        seconds = time.process_time() - started
        if not np.array_equal(decoded, bits):
            raise RuntimeError("a turbo decoder made errors, so its speed means nothing")
        return passes * bits.size / seconds / 1e6

    rates = median_rates(
        {
            "ours": lambda: rate(
                lambda: code.decode(llrs, iterations=_ITERATIONS, early_stop=False), 250
            ),
            "peer": lambda: rate(lambda: [peer.decode(word) for word in llrs], 2),
        }
    )
    return {"turbo decoder": comparison(rates["ours"], "Mbit/s", "IT++ LOGMAX", rates["peer"])}
