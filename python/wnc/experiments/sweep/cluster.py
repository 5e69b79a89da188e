# SPDX-License-Identifier: GPL-3.0-or-later
"""Workers of a Dask cluster. Its scheduler gives the batches of a lost worker to another."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from ..scenario import Report
from .engines import Settings, problem, run_batch

_CONNECT_SECONDS = 10
_CENSUS_SECONDS = 2
# A batch waiting at each thread hides the trip to the scheduler.
_BATCHES_PER_THREAD = 2


class ClusterWorkers:
    """Raises ValueError for a bad address or without Dask, and RuntimeError if nothing answers."""

    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise ValueError(
                "--scheduler needs Dask distributed; on Debian and Ubuntu, "
                "install python3-distributed"
            ) from None
        # We name the cause in one line, where Dask would log a traceback.
        for name in ("distributed", "distributed.client"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._address, self._notify = address, notify
        self._threads, self._next_census = -1, 0.0
        try:
            # Given no address, Dask would start a cluster of its own.
            if not 0 < distributed.comm.get_address_host_port(address)[1] < 1 << 16:
                raise ValueError("it needs a port from 1 to 65535")
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (ValueError, TypeError, NotImplementedError) as error:
            raise ValueError(f"--scheduler {address!r} is not an address: {error}") from None
        except OSError:
            raise RuntimeError(f"no Dask scheduler answers at {address}") from None

    def capacity(self) -> int:
        if time.monotonic() >= self._next_census:
            threads = sum(self._call(self._client.nthreads).values())
            if self._threads and not threads:
                self._notify(f"the scheduler at {self._address} has no workers; waiting for one")
            self._threads, self._next_census = threads, time.monotonic() + _CENSUS_SECONDS
        return max(1, _BATCHES_PER_THREAD * self._threads)

    def submit(self, engine: str, settings: Settings) -> Future[Report]:
        future: Future[Report] = Future()
        task = self._call(partial(self._client.submit, run_batch, engine, settings, pure=False))
        task.add_done_callback(partial(self._finish, future))
        return future

    def close(self) -> None:
        with suppress(OSError, TimeoutError):
            self._client.close()

    def _finish(self, future: Future[Report], task: Any) -> None:
        if not future.set_running_or_notify_cancel():
            return
        try:
            future.set_result(task.result())
        except BaseException as error:  # Dask's cancellation is not an Exception in every version.
            if task.status == "error":
                future.set_result(problem("failed", f"{type(error).__name__}: {error}"))
            else:
                future.set_exception(self._lost())

    def _call(self, request: Callable[[], Any]) -> Any:
        if self._client.status != "running":
            raise self._lost()
        try:
            return request()
        except Exception as error:  # Dask raises a bare one once it has closed.
            raise self._lost() from error

    def _lost(self) -> RuntimeError:
        return RuntimeError(f"the Dask scheduler at {self._address} was lost")
