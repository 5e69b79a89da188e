# SPDX-License-Identifier: GPL-3.0-or-later
"""Files across nodes that are killed."""

import random

import pytest
from gnuradio.wnc.nodes.file_receiver import FileReceiver, State
from gnuradio.wnc.testbed import file_feed
from gnuradio.wnc.testbed.file_feed import FileFeed

from support.lab import Lab, run_wnc, wait_until, write_testbed

CONTENT = random.Random(1).randbytes(200_000)


@pytest.mark.parametrize(
    ("scheme", "victims"),
    [
        ("butterfly", ("destination_a", "source", "relay")),
        ("two-way", ("terminal_b", "terminal_a")),
    ],
)
def test_a_file_arrives_whole_whichever_node_is_killed(tmp_path, scheme, victims):
    (tmp_path / "sent").write_bytes(CONTENT)
    data = {"send_a": "sent", "recv_a": "arrived", "reliable": True}
    with Lab(tmp_path, scheme=scheme, data=data, lead_factor=2) as lab:
        sender, receiver = lab.testbed.sender("a"), lab.testbed.receiver("a")
        for node in lab.testbed.nodes():
            lab.start(node)
        arrived = tmp_path / "arrived"
        for fifths, node in enumerate(victims, 1):
            mark = slice(40_000 * fifths, 40_000 * fifths + 100)
            wait_until(
                lambda mark=mark: arrived.exists() and arrived.read_bytes()[mark] == CONTENT[mark]
            )
            lab.processes[node].kill()
            lab.processes[node].wait()
            lab.start(node)
        lab.await_event(sender, "file_sent")
        assert set(lab.interrupt().values()) == {0}
        assert "file_complete" in lab.events(receiver)
        # The sender was killed after two fifths, of 205 packets.
        assert lab.stats(sender)["a"]["packets"] < 170
    assert arrived.read_bytes() == CONTENT


def test_a_dead_link_ends_the_testbed(tmp_path):
    (tmp_path / "sent").write_bytes(CONTENT)
    config = write_testbed(tmp_path / "lab.yaml", lead_factor=3)
    result = run_wnc("testbed", "--config", config, "--send-a", tmp_path / "sent", "--snr-bc", -20)
    assert result.returncode == 1
    assert "A's file has not arrived whole: its link is dead, because" in result.stderr


class Transfer:
    """A feed and a receiver, with receipts after every few packets."""

    def __init__(self, directory):
        self.sent, self.arrived = directory / "sent", directory / "arrived"
        self.sent.write_bytes(CONTENT)
        self.packets = 0

    def run(self, most=1000, lost=()):
        """Both ends start anew."""
        receiver = FileReceiver(self.arrived)
        with self.sent.open("rb") as source:
            feed = FileFeed(source, 1024)
            self.packets = 0
            for step in range(most):
                if packet := feed.next_packet():
                    self.packets += 1
                    if step not in lost:
                        receiver.receive(packet)
                if step % 4 == 3:
                    feed.hear(receiver.receipt(), is_acknowledged=feed.is_sent())
        receiver.close()
        return feed.receipt.state


@pytest.fixture
def transfer(tmp_path, monkeypatch):
    monkeypatch.setattr(file_feed, "_RECEIPT_SECONDS", -1)
    return Transfer(tmp_path)


def test_both_ends_go_on_where_they_were(transfer):
    assert transfer.run(most=150) is State.WANTS_MORE
    assert transfer.run() is State.COMPLETE
    assert transfer.packets == 4 + 50
    assert transfer.run() is State.COMPLETE
    assert transfer.packets == 4
    assert transfer.arrived.read_bytes() == CONTENT


@pytest.mark.parametrize("lost", [range(10), range(50, 70), range(190, 200)])
def test_what_a_receiver_never_wrote_goes_again(transfer, lost):
    assert transfer.run(lost=lost) is State.COMPLETE
    assert transfer.packets <= 200 + len(lost) + 12
    assert transfer.arrived.read_bytes() == CONTENT


@pytest.mark.parametrize(
    "old",
    [CONTENT[::-1], b"x" + CONTENT[1:9000], b"x" + CONTENT[1:]],
    ids=["all", "begun", "one byte"],
)
def test_another_file_of_the_same_size_does_not_pass_for_it(transfer, old):
    transfer.arrived.write_bytes(old.ljust(len(CONTENT), b"\0"))
    assert transfer.run(lost=[0]) is State.COMPLETE
    assert transfer.arrived.read_bytes() == CONTENT
