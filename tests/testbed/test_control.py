# SPDX-License-Identifier: GPL-3.0-or-later
"""A node's UDP link, against a peer written from docs/formats.md."""

import hashlib
import hmac
import select
import struct
import zlib
from contextlib import ExitStack

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc import _native
from gnuradio.wnc.testbed import control
from gnuradio.wnc.testbed.datagrams import Kind
from gnuradio.wnc.testbed.peers import Peers
from gnuradio.wnc.testbed.side_link import receive_side_link

from support.lab import udp_socket, write_testbed

KEY = "correct horse"
SOURCE, RELAY, DESTINATION_A = range(3)


class Source(ExitStack):
    """Plays the source to destination A's link."""

    def __init__(self, directory, key=KEY):
        super().__init__()
        self.testbed = wnc.load_testbed(write_testbed(directory / "t.yaml", key=key))
        self.link = control.ControlLink(self.testbed, "destination_a")
        self.enter_context(self.link.socket)
        self.socket = self.enter_context(udp_socket(self.testbed.source.port))
        self.socket.settimeout(10)
        self.key, self.session, self.clock, self.echo, self.heard = key, 77, 0, (0, 0), []
        self.link.handlers[Kind.FEEDBACK] = lambda *message: self.heard.append(message)

    def build(self, kind=3, payload=b"data", key=None, version=1, ends=(SOURCE, DESTINATION_A)):
        key = self.key if key is None else key
        self.clock += 1
        body = b"WNC" + bytes([version, kind, *ends, bool(key)])
        body += struct.pack(">4Q", self.session, self.clock, *self.echo) + payload
        body += hmac.new(key.encode(), body, hashlib.sha256).digest()[:16] if key else b""
        return body + struct.pack(">I", zlib.crc32(body))

    def send(self, data, via=None):
        """Returns the counter that rose, if any."""
        before = dict(self.link.counters)
        (via or self.socket).sendto(data, self.testbed.destination_a.endpoint())
        assert select.select([self.link.socket], [], [], 10)[0]
        self.link.receive()
        risen = (name for name in before if self.link.counters[name] > before[name])
        return next(risen, "").removeprefix("datagrams_")

    def shake_hands(self):
        self.echo = (0, 0)
        assert self.send(self.build(kind=1)) == ""
        welcome = self.socket.recv(100)
        assert welcome[:7] == b"WNC" + bytes([1, 2, DESTINATION_A, SOURCE])
        assert struct.unpack_from(">2Q", welcome, 24) == (self.session, self.clock)
        self.echo = struct.unpack_from(">2Q", welcome, 8)


@pytest.fixture(params=[KEY, ""], ids=["key", "no key"])
def source(tmp_path, request):
    with Source(tmp_path, request.param) as playing:
        playing.shake_hands()
        yield playing


def test_it_binds_loopback_by_default(source):
    assert source.link.socket.getsockname()[0] == "127.0.0.1"


def test_a_datagram_counts_once_and_only_in_its_turn(source):
    first, second = source.build(), source.build(payload=b"later")
    assert [source.send(each) for each in (second, second, first)] == [
        "accepted",
        *["replayed"] * 2,
    ]
    assert source.heard == [("source", b"later")]


def test_an_old_datagram_is_stale(source, monkeypatch):
    age = source.link._age
    monkeypatch.setattr(source.link, "_age", lambda: age() + 1_100_000_000)
    assert source.send(source.build()) == "stale"
    source.shake_hands()
    assert source.send(source.build()) == "accepted"


def test_nothing_from_before_a_restart_of_either_end_counts(source):
    restarts = []
    source.link.on_restart = restarts.append
    assert source.send(source.build()) == "accepted"
    withheld = source.build()
    source.session, source.clock = 5, 0
    source.shake_hands()
    assert [source.send(source.build()), source.send(withheld)] == ["accepted", "replayed"]
    assert restarts == ["source"]

    source.link.socket.close()
    source.link = control.ControlLink(source.testbed, "destination_a")
    with source.link.socket:
        assert source.send(source.build()) == "stale"


def test_only_listed_peers_with_the_key_are_heard(source):
    with udp_socket() as stranger:
        assert source.send(source.build(), via=stranger) == "from_strangers"
    assert source.send(source.build(ends=(RELAY, DESTINATION_A))) == "from_strangers"
    assert source.send(source.build(ends=(SOURCE, RELAY))) == "from_strangers"
    assert source.send(source.build(key="another one")) == "unauthentic"
    assert source.send(source.build(key="" if source.key else KEY)) == "unauthentic"
    assert source.send(source.build(version=2)) == "other_version"
    assert not source.heard


def test_every_cut_and_flipped_bit_is_malformed(source):
    good = source.build()
    for n in range(len(good)):
        flipped = good[:n] + bytes([good[n] ^ 1 << n % 8]) + good[n + 1 :]
        assert {source.send(good[:n]), source.send(flipped)} == {"malformed"}
    assert source.send(source.build(kind=99)) == "malformed"
    assert source.send(source.build(ends=(99, 99))) == "malformed"
    assert source.send(good) == "accepted"


def test_no_payload_breaks_a_handler(source):
    peers, gate = Peers(source.link, 7), _native.receive_gate(1e6, 0)
    receive_side_link(source.testbed, source.link, gate)
    rng = np.random.default_rng(2)
    sizes = [*range(40), 16396, 16400, 60_000]
    for kind in (1, 4):
        payloads = [fill for n in sizes for fill in (rng.bytes(n), bytes(n), b"\xff" * n)]
        verdicts = {source.send(source.build(kind, payload)) for payload in payloads}
        assert verdicts == {"accepted", "malformed"}
    source.send(source.build(1, struct.pack(">4?IQ", True, False, True, False, 7, 10**18)))
    assert peers.ready("source")
    assert peers.common_time_ns() == pytest.approx(10**18, abs=10**9)
