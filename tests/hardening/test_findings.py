# SPDX-License-Identifier: GPL-3.0-or-later
"""What fuzzing has found."""

import pytest
from gnuradio import wnc


def load(directory, text):
    (directory / "lab.yaml").write_text(text)
    return wnc.load_testbed(directory / "lab.yaml")


def test_no_source_of_time_at_a_node_that_the_scheme_lacks(tmp_path):
    testbed = load(tmp_path, "mode: {scheme: two-way}\nsource: {time_source: []}")
    assert testbed.source.time_source == ()


@pytest.mark.parametrize("text", ["key: %s", "relay: {address: %s}", "data: {send_a: %s}"])
def test_half_of_a_surrogate_pair(text, tmp_path):
    with pytest.raises(ValueError, match=r"line 1.*no letter"):
        load(tmp_path, text % '"12345678\\ud800"')


def test_a_name_that_is_too_long_for_a_file(tmp_path):
    testbed = load(tmp_path, f"data: {{send_a: {'x' * 300}, recv_b: b}}")
    assert testbed.data.send_a.name == "x" * 300
