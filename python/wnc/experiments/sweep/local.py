# SPDX-License-Identifier: GPL-3.0-or-later
"""Workers on this machine. Each is a process of its own, so a crash costs only its batch."""

import json
import os
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from ..scenario import Report
from .engines import Settings, problem

MAX_JOBS = 1024

_ATTEMPTS = 3


class LocalWorkers:
    def __init__(self, jobs: int | None = None) -> None:
        self._jobs = jobs or len(os.sched_getaffinity(0))
        self._threads = ThreadPoolExecutor(self._jobs)
        self._processes: dict[int, subprocess.Popen[str]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def capacity(self) -> int:
        return self._jobs

    def submit(self, engine: str, settings: Settings) -> Future[Report]:
        return self._threads.submit(self._run, json.dumps([engine, settings]))

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes.values():
            _reap(process)

    def _run(self, request: str) -> Report:
        for _ in range(_ATTEMPTS):
            process = self._own_process()
            assert process.stdin is not None
            assert process.stdout is not None
            with suppress(BrokenPipeError, ValueError):
                print(request, file=process.stdin, flush=True)
                report: Report = json.loads(process.stdout.readline())
                return report
            code = _reap(process)
        cause = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        return problem("failed", f"the worker {cause}, on the last of {_ATTEMPTS} attempts")

    def _own_process(self) -> subprocess.Popen[str]:
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                raise RuntimeError("the workers were stopped")
            if thread not in self._processes or self._processes[thread].returncode is not None:
                self._processes[thread] = _start()
            return self._processes[thread]


def _start() -> subprocess.Popen[str]:
    # It runs elsewhere, so that no file of the user's is taken for a module, and in a session of
    # its own, so that Ctrl-C reaches only us.
    path = os.pathsep.join(map(os.path.abspath, filter(None, sys.path)))
    return subprocess.Popen(
        [sys.executable, "-m", f"{__package__}.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        cwd="/",
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,
    )


def _reap(process: subprocess.Popen[str]) -> int:
    """Closing its input ends it, if nothing else has."""
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(BrokenPipeError):
            pipe.close()
    return process.wait()
