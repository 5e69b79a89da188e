# SPDX-License-Identifier: GPL-3.0-or-later
"""Two network namespaces of our own, joined only by two TUN devices."""

import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from support.lab import wait_until

ADDRESSES = {"a": "10.99.0.1", "b": "10.99.0.2"}
DEVICES = {"a": "wnca", "b": "wncb"}


class Namespaces(ExitStack):
    """Our programs run in A's, which has its own loopback interface."""

    def __init__(self):
        super().__init__()
        trial = ["unshare", "-rn", "ip", "tuntap", "add", "mode", "tun", "trial"]
        if not shutil.which("ip") or subprocess.run(trial, capture_output=True).returncode:
            pytest.skip("this user may not make a network namespace with a TUN device")
        self._pids = {"a": self._hold(["unshare", "-rn"])}
        self._pids["b"] = self._hold([*self._enter("a"), "unshare", "-n"])
        self.run("a", "ip link set lo up")

    def start(self, side, *command, **options):
        process = subprocess.Popen([*self._enter(side), *map(str, command)], **options)
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def run(self, side, command, check=True):
        arguments = [*self._enter(side), *command.split()]
        return subprocess.run(arguments, capture_output=True, text=True, check=check, timeout=200)

    def join(self):
        """Once a program has made the devices. Returns when the first ping has come back."""
        wait_until(
            lambda: all(name in self.run("a", "ip link").stdout for name in DEVICES.values())
        )
        self.run("a", f"ip link set {DEVICES['b']} netns {self._pids['b']}")
        for side, device in DEVICES.items():
            self.run(side, f"ip address add {ADDRESSES[side]}/24 dev {device}")
            self.run(side, f"ip link set {device} up")
        self.run("a", f"ping -c 1 -w 90 {ADDRESSES['b']}")

    def _enter(self, side):
        return ["nsenter", f"--target={self._pids[side]}", "-U", "-n", "--preserve-credentials"]

    def _hold(self, prefix):
        holder = self.enter_context(subprocess.Popen([*prefix, "sleep", "1000"]))
        self.callback(holder.kill)
        wait_until(lambda: Path(f"/proc/{holder.pid}/comm").read_text() == "sleep\n")
        return holder.pid
