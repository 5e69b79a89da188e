# SPDX-License-Identifier: GPL-3.0-or-later
"""`wnc node` processes, followed through their logs."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

Entry = dict[str, Any]

_STOP_SECONDS = 1.5


class NodeProcess:
    def __init__(
        self,
        name: str,
        options: Sequence[str],
        on_event: Callable[[Entry], None],
        descriptors: Sequence[int] = (),
    ) -> None:
        self.name = name
        #: The latest that it has logged.
        self.stats: Entry = {}
        #: The message of each warning that holds.
        self.warnings: list[str] = []
        self._messages: dict[str, str] = {}
        self.constellations: dict[str, list[float]] = {}
        self._failure = "it did not finish"
        self._on_event = on_event
        # In a session of its own, it is stopped by us and not by the terminal, so in good order.
        self.process = subprocess.Popen(
            [sys.executable, "-m", "gnuradio.wnc.cli", "node", name, *options, "--log=-"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            cwd="/",
            env=os.environ | {"PYTHONPATH": _python_path(), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
            pass_fds=descriptors,
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def running(self) -> bool:
        return self.process.poll() is None

    def check_running(self) -> None:
        if not self.running():
            self.check_ended_well()
            raise RuntimeError(f"the {self.name} was stopped")

    def check_ended_well(self) -> None:
        code = self.process.wait()
        self._reader.join()
        if self._failure:
            cause = f"it was killed by signal {-code}" if code < 0 else self._failure
            raise RuntimeError(f"the {self.name} failed: {cause}")

    def _read(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as lines:
            for line in lines:
                try:
                    self._take(json.loads(line))
                except (ValueError, TypeError, KeyError):
                    self._take_text(line.strip())

    def _take_text(self, text: str) -> None:
        """Its last words are its error. A block's warnings and users' prints are passed on."""
        if self._failure and text:
            self._failure = text.removeprefix("wnc: ")
        if text and (not text.startswith("wnc: ") or text.startswith("wnc: warning: ")):
            print(f"{self.name}: {text.removeprefix('wnc: ')}", file=sys.stderr)

    def _take(self, entry: Entry) -> None:
        if entry["kind"] == "event":
            self._messages[entry["event"]] = entry["message"]
            self._on_event(entry)
        elif entry["kind"] == "constellations":
            self.constellations = entry["points"]
        else:
            self.stats = entry["stats"]
            self.warnings = [self._messages.get(name, name) for name in entry.get("warnings", ())]
        if entry["kind"] == "final":
            self._failure = entry["failure"]


def _python_path() -> str:
    """The children run elsewhere, so that no file of the user's is taken for a module."""
    return os.pathsep.join(
        map(os.path.abspath, filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep)))
    )


def stop_all(nodes: Mapping[str, NodeProcess]) -> None:
    """The air goes last, since radios without it are slow to stop."""
    deadline = time.monotonic() + _STOP_SECONDS
    for last in (False, True):
        group = [node.process for name, node in nodes.items() if (name == "air") == last]
        for process in group:
            process.send_signal(signal.SIGTERM)
        for process in group:
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(0.2 * last, deadline - time.monotonic()))
            process.kill()
            process.wait()
