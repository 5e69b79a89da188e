# SPDX-License-Identifier: GPL-3.0-or-later
"""The hop to the sink, through the whole modem."""

import pmt
import pytest
from gnuradio import blocks, gr, wnc

from support.flow import assert_modem_is_within, finish, loopback, messages


def test_the_sink_gains_readings_faster_with_more_in_a_symbol():
    one, four = (loopback(scheme="nemo", nb=nb, snr_mac=32, rounds=150) for nb in (1, 4))
    assert 0 < 1.5 * one["persistence"] < four["persistence"]
    assert (one["fer_a"], four["fer_a"], four["wrong_packets"]) == (0, 0, 0)


@pytest.mark.parametrize(("nb", "snr"), [(2, 11), (4, 20)])
def test_the_modem_is_within_1_db_of_the_simulation(nb, snr):
    assert_modem_is_within(1, {"snr_mac": snr}, scheme="nemo", nb=nb)


def test_the_sink_gives_each_sensor_s_reading_once():
    graph, store, sink = gr.top_block(), blocks.message_debug(), wnc.nemo_sink(3)
    graph.connect(wnc.nemo_sender(3, symbols=16, rounds=60), sink)
    graph.msg_connect(sink, "readings", store, "store")
    finish(graph)
    sensors = [pmt.to_python(pmt.car(each))["sensor"] for each in messages(store)]
    assert 30 < len(set(sensors)) == len(sensors) <= sink.stats()["sensors"]
