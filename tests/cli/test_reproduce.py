# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import math
import os
import pty
import subprocess
from contextlib import closing, suppress

import matplotlib.image
import pytest
from gnuradio.wnc.experiments.figures.catalogue import FIGURES, full_names
from gnuradio.wnc.experiments.figures.runner import Run, Runner
from gnuradio.wnc.experiments.sweep.local import LocalWorkers
from gnuradio.wnc.schemes.butterfly.figures import comparison

from support.lab import WNC
from support.lab import run_wnc as wnc
from support.theory import count_range, frame_success_bound


def reproduce(number, out, effort=1):
    """The figure's table, with numbers as numbers."""
    result = wnc("reproduce", number, "--out", out, "--effort", effort)
    assert (result.returncode, result.stderr) == (0, "")
    assert matplotlib.image.imread(out / f"butterfly-{number}.png").std() > 0.05
    with (out / f"butterfly-{number}.csv").open(newline="") as file:
        return [{key: parsed(text) for key, text in row.items()} for row in csv.DictReader(file)]


def parsed(text):
    try:
        return float(text)
    except ValueError:
        return text


def select(rows, **wanted):
    found = [row for row in rows if row.items() >= wanted.items()]
    assert found, wanted
    return found


def test_names():
    assert full_names(["fig6", "20", "butterfly-6"]) == ["butterfly-6", "butterfly-20"]
    papers = {
        "butterfly": "3 4 6 7 8 9 10 11 13 14 15 17 20 21",
        "linear": "3.17 4.4 5.9 6.8 6.9 6.10 6.11",
        "analog": "offsets training removal",
        "auto": "motion",
        "two-way": "4 5 7 8 10 11 12 13 14 schemes",
        "nc-arq": "3 4 5 6 modes",
        "nested": "6 7 8 9 10",
        "codebook": "7 8 9 10 11",
        "multicast": "3 4 5 6",
        "per-sink": "5 6 7 9 10 11",
        "marc": "8 9",
        "multi-way": "3 4 5",
        "nemo": "2 3 5c 6 7a 8",
    }
    names = [f"{paper}-{number}" for paper, numbers in papers.items() for number in numbers.split()]
    assert sorted(full_names(["all"])) == sorted([*names, "lattice"])
    assert full_names(["all"])[:3] == names[:3]


def test_a_name_with_a_dot_keeps_it_in_its_files(tmp_path):
    result = wnc("reproduce", "linear-6.10", "--out", tmp_path, "--effort", 0.01)
    assert (result.returncode, result.stderr) == (0, "")
    assert {path.name for path in tmp_path.iterdir()} == {"linear-6.10.csv", "linear-6.10.png"}
    assert matplotlib.image.imread(tmp_path / "linear-6.10.png").std() > 0.05


def test_the_special_issue_s_figures_are_drawn(tmp_path):
    names = ["codebook-7", "codebook-8", "multicast-3", "per-sink-6", "marc-9", "nemo-5c"]
    names += ["multi-way-4", "multi-way-5"]
    result = wnc("reproduce", *names, "--out", tmp_path, "--effort", 0.02)
    assert (result.returncode, result.stderr) == (0, "")
    assert all(matplotlib.image.imread(tmp_path / f"{name}.png").std() > 0.05 for name in names)


def test_an_unknown_name_is_refused_before_any_work(tmp_path):
    result = wnc("reproduce", 3, 12, "--out", tmp_path / "out")
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "'12'" in result.stderr
    assert not (tmp_path / "out").exists()


def test_the_relays_points_overlap_as_designed(tmp_path):
    rows = reproduce(4, tmp_path)
    for nb, ns, count in [(2, 0, 9), (1, 1, 12), (0, 2, 16)]:
        points = select(rows, nb=nb, ns=ns, node="relay")
        assert len({(row["real"], row["imaginary"]) for row in points}) == len(points) == count
        assert len({row["label"] for row in points}) == 2 ** (nb + 2 * ns)


def test_runs_reach_the_bound_and_the_reference_delivers_nothing(tmp_path):
    rows = reproduce(6, tmp_path, effort=0.02)
    (bound,) = select(rows, source="theory", series="(1,1)", snr_hsi=8)
    assert bound["throughput"] == pytest.approx(1.0539, abs=1e-4)
    for row in select(rows, source="simulate", series="(2,0)"):
        success = frame_success_bound(2, 0, 16, row["snr_hsi"], 20)
        low, high = count_range(row["rounds_run"], success)
        assert low <= round(row["rounds_run"] * (1 - row["fer_a"])) <= high
    assert {row["throughput"] for row in select(rows, series="QPSK, multi-user")} == {0}


def test_the_map_is_not_transposed_and_a_terminal_shows_progress(tmp_path):
    ours, theirs = pty.openpty()
    command, shown = [WNC, "reproduce", "10", "--out", tmp_path], b""
    with subprocess.Popen(command, stderr=theirs, env=os.environ | {"TERM": "xterm"}):
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert b"butterfly-10 (1 of 1)" in shown
    assert "theory,16.0,6.0,20,0,2,1.837" in (tmp_path / "butterfly-10.csv").read_text()


def test_the_code_stays_inside_the_rate_region(tmp_path):
    rows = reproduce(13, tmp_path, effort=0.08)
    achieved = select(rows, series="no loss")
    assert len(achieved) == 2
    for pair in achieved:
        for row in select(rows, snr_mac=pair["snr_mac"], source="theory")[1:]:
            assert row["weight_b"] * pair["r_b"] + row["weight_s"] * pair["r_s"] < row["bound"]


def test_each_scheme_is_drawn_under_its_own_bound(monkeypatch):
    monkeypatch.setattr(comparison, "_SNRS", range(12, 13))
    with closing(LocalWorkers()) as workers:
        rows, _ = FIGURES["butterfly-21"](Runner(workers, effort=0.05))
    assert {(row["snr_hsi"], row["snr_bc"]) for row in rows} == {(11, 17)}
    bounds = {row["series"]: row["throughput"] for row in select(rows, source="theory")}
    assert bounds["three-step-routing"] == pytest.approx(math.log2(1 + 2 * 10**1.2) / 2)
    assert bounds["three-step-nc"] == pytest.approx(math.log2(1 + 2 * 10**1.1) / 2)
    for scheme, bound in bounds.items():
        for source in ("simulate", "loopback"):
            (row,) = select(rows, series=scheme, source=source, scheme=scheme)
            # A whole bit under the bound is 6 dB, twice what adaptation may lose.
            assert bound - 1 < row["throughput"] < bound
    phases = [row["throughput"] for row in select(rows, series="butterfly, one phase")]
    (mean,) = select(rows, series="butterfly, no prerotation")
    assert min(phases) < mean["throughput"] == pytest.approx(sum(phases) / len(phases))


def test_bisection_finds_the_first_run_without_loss():
    def ladder(*snrs):
        return [Run("", "simulate", {"snr_mac": snr, "rounds": 2}) for snr in snrs]

    ladders = [ladder(0, 1, 2, 30, 31, 32, 33, 34), ladder(30, 31), ladder(0, 1, 30), ladder(0, 1)]
    with closing(LocalWorkers(1)) as workers:
        rows = Runner(workers).first_without_loss(ladders)
    assert [row and row["snr_mac"] for row in rows] == [30, 30, 30, None]
