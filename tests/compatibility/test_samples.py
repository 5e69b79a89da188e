# SPDX-License-Identifier: GPL-3.0-or-later
"""What release 1.0 stored and sent. These files never change: a new format adds its own."""

import csv
import json
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import wnc
from gnuradio.wnc.adaptation.reports import parse_report
from gnuradio.wnc.experiments.replay import Replay
from gnuradio.wnc.nodes.file_receiver import FileReceiver, State, read_receipt
from gnuradio.wnc.testbed import datagrams
from gnuradio.wnc.testbed.file import plain_settings
from gnuradio.wnc.testbed.peers import Hello, Peers, settings_digest
from gnuradio.wnc.testbed.recording import find_recordings
from gnuradio.wnc.testbed.stations.group_stations import unpack_frames
from gnuradio.wnc.testbed.status import Status

from compatibility.surface import flat
from support.flow import run_sinks, source_with_feedback, steered_source, tag_values
from support.lab import run_wnc
from support.retransmission import Receiver, Sender, acknowledgement

SAMPLES = Path(__file__).parent / "samples/1.0"
#: One for each scheme that a header can name, and a coded butterfly with Gray labels.
RECORDINGS = [
    *("butterfly", "butterfly-coded", "butterfly-linear", "three-step-nc", "three-step-routing"),
    *("multi-user", "two-way", "three-slot", "four-slot", "nested"),
    *("analog", "analog-single-carrier", "../1.1/lattice"),
    *(f"../1.1/{scheme}" for scheme in ("codebook", "multicast", "per-sink", "marc", "nemo")),
]


def stored(name):
    return json.loads((SAMPLES / name).read_text())


@pytest.mark.parametrize("name", RECORDINGS)
def test_a_recording_gives_its_file(name, tmp_path):
    report = Replay(find_recordings(SAMPLES / name), {"a": tmp_path / "a"}).run()
    assert report["fer_a"] == 0
    assert (tmp_path / "a").read_bytes() == (SAMPLES / "message.txt").read_bytes()


def test_the_relay_decodes_its_recording():
    result = run_wnc("replay", SAMPLES / "butterfly/relay.sigmf-meta", "--json")
    stats = json.loads(result.stdout)["recordings"][0]["stats"]
    assert stats["rounds"] > 0
    assert stats["failed_xor"] == stats["failed_superposed_a"] == stats["failed_superposed_b"] == 0


@pytest.mark.parametrize(("name", "fingerprint"), stored("books.json").items())
def test_a_book_has_the_maps_that_its_name_meant(name, fingerprint):
    kind, bits = name.split()
    assert wnc.map_book(kind, int(bits)).fingerprint == fingerprint


@pytest.mark.parametrize(("name", "settings"), stored("testbeds.json").items())
def test_a_testbed_file_means_the_same(name, settings):
    assert set(flat(settings)) <= set(flat(plain_settings(wnc.load_testbed(SAMPLES / name))))


def test_a_sweep_resumes_with_nothing_to_run(tmp_path):
    shutil.copy(SAMPLES / "sweep/journal.jsonl", tmp_path)
    grid = ["--snr-mac", "15:17", "--nb", "1,2", "--rounds", 20]
    result = run_wnc("sweep", "simulate", *grid, "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "journal.jsonl").read_text() == (SAMPLES / "sweep/journal.jsonl").read_text()
    tables = (each.joinpath("results.csv").read_text() for each in (SAMPLES / "sweep", tmp_path))
    for old, new in zip(*(csv.DictReader(text.splitlines()) for text in tables), strict=True):
        for key, text in old.items():
            assert new[key] == text or float(new[key]) == pytest.approx(float(text))


def test_saved_flowgraphs_compile(tmp_path):
    flowgraphs = sorted(SAMPLES.glob("*.grc"))
    subprocess.run(["grcc", "-o", tmp_path, *flowgraphs], check=True, capture_output=True)
    assert len(list(tmp_path.glob("*.py"))) == len(flowgraphs) == 3


def test_a_signed_hello_is_understood():
    datagram = datagrams.unpack((SAMPLES / "datagram.bin").read_bytes(), b"a secret")
    assert datagram[:5] == (datagrams.Kind.HELLO, "relay", "source", (1, 2), (3, 4))
    digest = settings_digest(wnc.load_testbed(SAMPLES / "butterfly.yaml"))
    link = SimpleNamespace(peers=["relay"], handlers={})
    peers = Peers(link, digest)
    link.handlers[datagram.kind]("relay", datagram.payload)
    assert peers.last("relay") == Hello(True, False, True, False, digest, 10**9)


def test_feedback_turns_b_back_by_the_40_degrees_that_were_measured():
    encoder = source_with_feedback((SAMPLES / "feedback.bin").read_bytes())
    (burst,) = tag_values(run_sinks(encoder)[0], "burst")
    assert np.angle(burst["weights"].mean(), deg=True) == pytest.approx(-40, abs=3)


def test_steering_makes_b_up_the_25_khz_and_300_samples_that_were_measured():
    record = (SAMPLES.with_name("1.1") / "steering.bin").read_bytes()
    encoder = steered_source([b""] * 20 + [record], rounds=22)
    run_sinks(encoder)
    assert encoder.stats()["steered_carrier"] == pytest.approx(-25e3 / 1e6, abs=1e-4)
    assert encoder.stats()["steered_delay"] == pytest.approx(-300, abs=1)


def test_a_report_gives_the_20_db_that_were_measured():
    report = parse_report((SAMPLES / "report.bin").read_bytes())
    assert (report.observer, report.rounds) == ("relay", 4)
    assert [10 * np.log10(link.snr.mean()) for link in report.links] == pytest.approx(
        [20, 20], abs=0.5
    )


def test_reports_of_version_2_give_each_round():
    relay, sink = (
        parse_report((SAMPLES.parent / f"1.1/report-{name}.bin").read_bytes())
        for name in ("relay", "destination")
    )
    # B is 6 dB stronger and 40 degrees ahead.
    assert relay.prerotation.applied.all()
    assert relay.prerotation.bare_snrs_db.mean(axis=1) == pytest.approx([20, 26], abs=0.5)
    assert relay.prerotation.weights_db.mean(axis=1) == pytest.approx([0, -6], abs=0.2)
    assert relay.prerotation.bare_phase_deg == pytest.approx(40, abs=2)
    assert np.diff(sink.each.numbers).tolist() == [1, 1, 1]
    assert sink.each.snrs_db.mean(axis=1) == pytest.approx([30, 19], abs=0.5)
    assert not sink.each.failures.any()


def test_reliable_frames_give_a_pipe_and_a_terminals_acknowledgement(tmp_path):
    receiver, file = Receiver(), FileReceiver(tmp_path / "out")
    frames = map(bytes.fromhex, stored("../1.1/reliable-frames.json"))
    carried = {receiver.hear(number, frame) for number, frame in enumerate(frames)}
    assert carried == {b"", acknowledgement(9, 500, 3, 0b101)}
    for _, packet in receiver.packets:
        file.receive(packet)
    assert (file.receipt().state, file.close()) == (State.COMPLETE, [])
    assert (tmp_path / "out").read_bytes() == 40 * (SAMPLES / "message.txt").read_bytes()


def test_an_acknowledgement_frees_a_packet_and_a_receipt_names_a_gap():
    sender = Sender([bytes(150), bytes(150)])
    for number in range(2):
        sender.frame(number, 107)
    sender.resender.take((SAMPLES / "../1.1/acknowledgement.bin").read_bytes())
    assert sender.resender.stats()["packets_acknowledged"] == 1
    receipt = read_receipt((SAMPLES / "../1.1/receipt.bin").read_bytes())
    assert receipt == (State.WANTS_MORE, (200_000, 0x12345678), (976, 1951))


def test_a_log_keeps_its_keys(tmp_path):
    status = Status("relay", str(tmp_path / "log"))
    status.event("started", "the radio is set up and running", "info")
    status.show("", {"rounds": 1})
    status.close()
    logs = (path.read_text().splitlines() for path in (SAMPLES / "log.jsonl", tmp_path / "log"))
    for old, new in zip(*(map(json.loads, lines) for lines in logs), strict=True):
        assert set(flat(old | {"time": 0})) <= set(flat(new | {"time": 0}))


def test_a_group_s_known_frames():
    frames = unpack_frames((SAMPLES / "../1.1/frames.bin").read_bytes())
    assert list(frames) == [(0, 1, b"first"), (4, 513, b"second")]
