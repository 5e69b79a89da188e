# SPDX-License-Identifier: GPL-3.0-or-later
"""Multicast through the modem and the emulated air."""

import json
import threading

import numpy as np
import pytest
from gnuradio import blocks, gr, pdu, wnc
from gnuradio.wnc.nodes.messages import MessageSink, pdu_bytes
from gnuradio.wnc.schemes.nc_arq.model.modes import error_rates, thresholds
from gnuradio.wnc.schemes.nc_arq.modem_modes import MODES, SYMBOLS

from support.flow import loopback
from support.lab import run_wnc


def send_file(directory, *arguments):
    data = np.random.default_rng(0).bytes(30_000)
    (directory / "file").write_bytes(data)
    files = ("--send", directory / "file", "--recv", directory / "out")
    result = run_wnc("nc-arq", "--json", *files, *arguments)
    return result, [path.read_bytes() == data for path in sorted(directory.glob("out/*"))]


def test_a_file_reaches_four_receivers_in_fades_and_one_seed_gives_one_result(tmp_path):
    air = ("--snr", "9,10,12,14", "--rician-db", -100, "--feedback-loss", 0.2, "--clock-ppm", -50)
    result, intact = send_file(tmp_path, "--receivers", 4, *air)
    assert (result.returncode, intact) == (0, [True] * 4)
    assert all(each["recovered_by_xor"] for each in json.loads(result.stdout)["receivers"])
    assert send_file(tmp_path, "--receivers", 4, *air)[0].stdout == result.stdout


def test_a_dead_receiver_is_named_and_the_other_gets_its_file(tmp_path):
    result, intact = send_file(tmp_path, "--snr", "-20,20", "--patience", 300)
    assert (result.returncode, intact) == (1, [False, True])
    assert "receiver 1 was given up as dead" in result.stderr
    assert "receiver 2" not in result.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("nc-arq", "--receivers", 5), "nc-arq-packets takes larger groups"),
        (("nc-arq", "--snr", "1,2,3"), "one for each of the 2 receivers"),
        (("loopback", "--scheme", "nc-arq"), "a command of its own: wnc nc-arq"),
    ],
)
def test_what_cannot_run_is_refused(arguments, cause):
    result = run_wnc(*arguments)
    assert result.returncode == 2
    assert cause in result.stderr


@pytest.mark.parametrize("mode", MODES, ids=lambda mode: str(mode.rate))
def test_the_fitted_table_matches_the_modem(mode):
    rounds, [snr] = 100, thresholds([mode], 0.3)
    link = {"scheme": "direct", "nb": mode.bits, "rate_b": mode.code_rate, "symbols": SYMBOLS}
    lost = loopback(**link, snr_mac=snr, rounds=rounds, seed=99)["fer_a"]
    assert lost == pytest.approx(error_rates([mode], snr)[0], abs=4 * (0.3 * 0.7 / rounds) ** 0.5)


def test_the_blocks_carry_a_stock_blocks_pdus_and_end_with_them():
    data, got = np.random.default_rng(1).bytes(8000), []
    graph = gr.top_block()
    cutter = blocks.stream_to_tagged_stream(1, 1, 500, "length")
    packets = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
    sender, air = wnc.nc_arq_sender(1, mode=3), wnc.nc_arq_air(1, 4.0, feedback_delay=1)
    receiver, sink = wnc.nc_arq_receiver(), MessageSink(lambda each: got.append(pdu_bytes(each)))
    graph.connect(blocks.vector_source_b(list(data)), cutter, packets)
    graph.connect(sender, air, receiver)
    graph.msg_connect(packets, "pdus", sender, "in")
    graph.msg_connect(receiver, "feedback", air, "feedback_in")
    graph.msg_connect(air, "feedback_out", sender, "feedback")
    graph.msg_connect(receiver, "out", sink, "in")
    running = threading.Thread(target=graph.run, daemon=True)
    running.start()
    running.join(120)
    assert not running.is_alive()
    sink.drain()
    assert b"".join(got) == data
    assert sender.stats()["repairs"] > 0
