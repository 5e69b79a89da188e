# SPDX-License-Identifier: GPL-3.0-or-later
"""IP packets from and to a TUN device, a network interface whose cable is a program."""

import errno
import fcntl
import os
import pwd
import re
import shlex
import struct
import time
from collections import deque
from dataclasses import dataclass, field

_CLONE_DEVICE = "/dev/net/tun"
# From linux/if_tun.h: TUNSETIFF, and IFF_TUN with IFF_NO_PI.
_ATTACH, _BARE_IP = 0x400454CA, 0x1001
_LONGEST_PACKET = 65535
_MOST_PACKETS = 4096
#: A connection may always have so many waiting, however slow the link is.
_LEAST_BACKLOG = 3
_TCP, _UDP = 6, 17


def device_name(text: str) -> str:
    if not re.fullmatch(r"\w[\w.-]{0,14}", text, re.ASCII):
        raise ValueError(f"{text!r} is not a device's name of up to 15 letters and digits, as wnc0")
    return text


def _connection_of(packet: bytes) -> bytes:
    """The protocol, the addresses and any ports."""
    if packet[0] >> 4 == 4:
        protocol, addresses, ports = packet[9:10], packet[12:20], 4 * (packet[0] & 15)
    else:
        protocol, addresses, ports = packet[6:7], packet[8:40], 40
    has_ports = protocol in (bytes([_TCP]), bytes([_UDP]))
    return protocol + addresses + (packet[ports : ports + 4] if has_ports else b"")


@dataclass
class _Connection:
    #: The bytes that it has sent, on a scale that all share.
    served: int
    waiting: deque[tuple[float, bytes]] = field(default_factory=deque)


class FairQueue:
    """Connections take turns, so a ping or a TCP acknowledgement never waits behind a download.

    A packet that has waited `patience` seconds is dropped, which is what makes TCP slow down.
    """

    def __init__(self, patience: float) -> None:
        self.dropped = 0
        self._patience = patience
        self._connections: dict[bytes, _Connection] = {}
        self._count = self._served = 0

    def push(self, packet: bytes, now: float) -> None:
        if self._count == _MOST_PACKETS:
            self._take(max(self._connections, key=lambda key: len(self._connections[key].waiting)))
            self.dropped += 1
        connection = self._connections.setdefault(_connection_of(packet), _Connection(self._served))
        connection.waiting.append((now, packet))
        self._count += 1

    def pop(self, now: float) -> bytes | None:
        if not self._connections:
            return None
        key, connection = min(self._connections.items(), key=lambda each: each[1].served)
        waiting = connection.waiting
        while len(waiting) > _LEAST_BACKLOG and now - waiting[0][0] > self._patience:
            self._take(key)
            self.dropped += 1
        self._served = connection.served
        connection.served += len(waiting[0][1])
        return self._take(key)

    def _take(self, key: bytes) -> bytes:
        waiting = self._connections[key].waiting
        self._count -= 1
        if len(waiting) == 1:
            del self._connections[key]
        return waiting.popleft()[1]


class Tunnel:
    """It makes the device if there is none, which then lasts until `close`."""

    def __init__(self, name: str, patience: float) -> None:
        """Raises RuntimeError, with the command that helps."""
        self.name = name
        #: Why the device can no longer be read, if it cannot.
        self.problem = ""
        self._queue = FairQueue(patience)
        self._refused = 0
        self._device = -1
        try:
            self._device = os.open(_CLONE_DEVICE, os.O_RDWR | os.O_NONBLOCK)
            fcntl.ioctl(self._device, _ATTACH, struct.pack("16sH22x", name.encode(), _BARE_IP))
        except OSError as error:
            advice = _advice(name, error.errno, opened=self._device >= 0)
            self.close()
            raise RuntimeError(f"cannot open the TUN device {name}: {advice}") from None

    def next_packet(self) -> bytes | None:
        """None if none waits."""
        now = time.monotonic()
        try:
            for _ in range(_MOST_PACKETS):
                self._queue.push(os.read(self._device, _LONGEST_PACKET), now)
        except BlockingIOError:
            pass
        except OSError:
            self.problem = f"the TUN device {self.name} has been removed"
        return self._queue.pop(now)

    def write(self, packet: bytes) -> None:
        """The system refuses what is not IP, and everything while the device is down."""
        try:
            os.write(self._device, packet)
        except OSError:
            self._refused += 1

    def stats(self) -> dict[str, int]:
        return {"ip_packets_dropped": self._queue.dropped, "ip_packets_refused": self._refused}

    def close(self) -> None:
        if self._device >= 0:
            os.close(self._device)
            self._device = -1


def _advice(name: str, code: int | None, opened: bool) -> str:
    if code in (errno.ENOENT, errno.ENODEV):
        return f"there is no {_CLONE_DEVICE}; run: sudo modprobe tun"
    if not opened:
        return f"you may not use {_CLONE_DEVICE}; run: sudo chmod 666 {_CLONE_DEVICE}"
    if code == errno.EBUSY:
        return "another program has it open"
    if code == errno.EINVAL:
        return "a device of another kind has that name"
    try:
        user = shlex.quote(pwd.getpwuid(os.getuid()).pw_name)
    except KeyError:
        user = str(os.getuid())
    return f"you lack the privilege; run: sudo ip tuntap add dev {name} mode tun user {user}"
