# SPDX-License-Identifier: GPL-3.0-or-later
import signal

import pytest
from gnuradio.wnc import _native
from hypothesis import HealthCheck, settings

settings.register_profile(
    "wnc",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("wnc")


def pytest_configure():
    # A background job ignores Ctrl-C, and so would the commands that the tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(params=_native.simd_targets())
def simd_target(request):
    """Runs the test on each instruction set that this CPU has."""
    _native.set_simd_target(request.param)
    yield request.param
    _native.set_simd_target(_native.simd_targets()[0])
