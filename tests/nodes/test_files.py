# SPDX-License-Identifier: GPL-3.0-or-later
import io

import numpy as np
import pytest
from gnuradio.wnc.nodes.file_receiver import FileReceiver
from gnuradio.wnc.nodes.files import FileCutter, FileJoiner, read_piece
from hypothesis import given
from hypothesis import strategies as st

CONTENT = np.random.default_rng(1).bytes(95)


@pytest.fixture(scope="module")
def packets(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "sent"
    path.write_bytes(CONTENT)
    with path.open("rb") as file:
        cutter = FileCutter(file, 34)
        return [cutter.packet(n) for n in range(cutter.count)]


@given(st.lists(st.integers(0, 9), min_size=1, max_size=30))
def test_pieces_in_any_order_leave_exactly_the_gaps_named(packets, order):
    output = io.BytesIO()
    joiner = FileJoiner(read_piece(packets[0]).file, output)
    for n in order:
        joiner.add(read_piece(packets[n]))
    missing = [n for first, last in joiner.finish() for n in range(first, last + 1)]
    assert missing == [n for n in range(95) if n // 10 not in order]
    assert output.getvalue() == bytes(0 if n in missing else CONTENT[n] for n in range(95))
    assert joiner.received == 95 - len(missing)


def test_the_output_is_kept_until_a_file_comes_and_another_file_starts_afresh(packets, tmp_path):
    (tmp_path / "out").write_bytes(b"precious")
    (tmp_path / "other").write_bytes(CONTENT[::-1])
    receiver = FileReceiver(tmp_path / "out")
    for rubbish in (b"", packets[0][:20], b"x" * 100, packets[9] + b"too long"):
        assert receiver.receive(rubbish) is None
    assert (tmp_path / "out").read_bytes() == b"precious"
    with (tmp_path / "other").open("rb") as file:
        receiver.receive(FileCutter(file, 34).packet(0))
    for packet in packets[1:]:
        receiver.receive(packet)
    assert receiver.close() == [(0, 9)]
    assert (tmp_path / "out").read_bytes()[10:] == CONTENT[10:]


def test_a_second_receiver_builds_on_the_first_and_a_changed_file_is_caught(packets, tmp_path):
    outcomes = []
    for share in (packets[:4], packets[7:], packets[4:7], [*packets[:9], packets[9][:-1] + b"?"]):
        receiver = FileReceiver(tmp_path / "out")
        for packet in share:
            receiver.receive(packet)
        outcomes.append((receiver.close(), receiver.report()["corrupt"]))
    assert outcomes == [([(40, 94)], False), ([(0, 69)], False), ([], False), ([], True)]
