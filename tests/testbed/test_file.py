# SPDX-License-Identifier: GPL-3.0-or-later
import codecs
from dataclasses import replace
from pathlib import Path

import pytest
from gnuradio import wnc
from gnuradio.wnc.testbed import settings
from gnuradio.wnc.testbed.file import DEFAULT_FILE, save_testbed
from hypothesis import given
from hypothesis import strategies as st

CLEAN = """\
version: 1  # Büro
radio:
  frequency: 2450000000
  samp_rate: 1000000
source:
  address: addr0=192.168.10.2,addr1=192.168.10.3
  tx_gain_a: 10
  tx_gain_b: 12.5
mode:
  rate_b: 0.5
  rate_s: 0.5
  prerotation: false
data:
  send_a: größe.bin
  recv_b: udp://127.0.0.1:5000
key: "00123456"
"""


@pytest.fixture
def load(tmp_path):
    def load_text(content, node=None):
        path = tmp_path / "lab.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return wnc.load_testbed(path, node)

    return load_text


def test_the_clean_file(load, tmp_path):
    testbed = load(CLEAN, "source")
    assert (testbed.radio.frequency, testbed.source.tx_gain_b) == (2.45e9, 12.5)
    assert (testbed.mode.prerotation, testbed.key) == (False, "00123456")
    assert testbed.data.send_a == tmp_path / "größe.bin"
    assert testbed.data.recv_b == ("127.0.0.1", 5000)
    assert "00123456" not in repr(testbed)


@pytest.mark.parametrize(
    "variant",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        *(
            CLEAN.replace("\n", "\r\n").encode(name)
            for name in ("utf-16", "utf-16-le", "utf-16-be")
        ),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-32"),
        CLEAN.encode().replace("ü".encode(), "ü".encode("cp1252")),
        CLEAN.replace("2450000000", "2.45e9").replace("1000000", "1e6"),
        CLEAN.replace("2450000000", "'2.45E+9'").replace("1000000", "1_000_000"),
        CLEAN.replace("0.5", "1/2").replace("false", "OFF").replace("a: 10", "a:\t010\t"),
        CLEAN.replace('"', "").replace("\n  ", "\n\N{NO-BREAK SPACE}\N{NO-BREAK SPACE}"),
        f"---\n{CLEAN}relay:\ntiming:\n  pad_after:\n",
    ],
    ids=lambda _: "",
)
def test_a_file_saved_or_typed_otherwise_reads_the_same(load, variant):
    assert load(variant) == load(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("frequency", "frequncy", 3, "did you mean frequency"),
        ("radio:", "raido:", 2, "did you mean radio"),
        ("  samp_rate", "samp_rate", 4, "belongs under radio"),
        ("2450000000", "2.45 GHz", 3, "'2.45 GHz' is not a number"),
        ("2450000000", "2,45e9", 3, "is not a number"),
        ("2450000000", "3e9", 3, "covers 2.4e9"),
        ("2450000000", "[1, 2]", 3, "one value"),
        ("1000000", "3e6", 4, "nearest is 3030303"),
        ("12.5", "40", 8, "0 to 35 dB"),
        ("12.5", ".nan", 8, "is not a number"),
        ("tx_gain_b: 12.5", "tx_gain_a: 3", 8, "line 7 has set this"),
        ("tx_gain_b: 12.5", "tx_antenna: TX/RX", 8, "J1, J2"),
        ("tx_gain_b: 12.5", "time_source: [internal, mimo]", 8, "none, external"),
        ("tx_gain_b: 12.5", "time_source: external", 8, "as many as clock_source"),
        ("tx_gain_b: 12.5", "time_source: [none, none]", 8, "[none, mimo]"),
        ("tx_gain_b: 12.5", "clock_source: [mimo, external]", 8, "master"),
        ("tx_gain_b: 12.5", "host: 0.0.0.0", 8, "not the address of one computer"),
        ("tx_gain_b: 12.5", "port: 70000", 8, "1 to 65535"),
        ("  tx_gain_b", "\ttx_gain_b", 8, "not tabs"),
        ("rate_b: 0.5", "rate_b: 0.99", 10, "0.1 to 0.95"),
        ("rate_b: 0.5", "nb: 6\n  ns: 3", 9, "mode (6,3)"),
        ("false", "maybe", 12, "neither on nor off"),
        (":5000", "", 15, "no port"),
        ("recv_b: udp://127.0.0.1:5000", "recv_b: größe.bin", 15, "would overwrite send_a"),
        ("recv_b", "recv_a", 15, "both be files, or both UDP"),
        ("00123456", "short", 16, "8 characters"),
        ('key: "00123456"', "timing: {source_lead: 0}", 16, "from 0.001"),
        ('key: "00123456"', "relay: {port: 24701}", 16, "source has 127.0.0.1:24701"),
        ("version: 1", "colour: red\nversion: 2", 2, "upgrade"),
    ],
)
def test_a_mistake_is_named_with_its_line(load, old, new, line, cause):
    with pytest.raises(ValueError, match=rf"lab.yaml, line {line}: ") as error:
        load(CLEAN.replace(old, new).replace("\n", "\r\n").encode("utf-16"))
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.encode("cp1252"), "line 14: .* UTF-8"),
        (CLEAN + "relay: {host: 192.0.2.1}", "relay cannot reach a loopback"),
        ("# nothing", "empty"),
        ("- a list", "expected sections"),
        ("[" * 100_000, "nested"),
        ("#" * 300_000, "KiB"),
        (b"\x7fELF\x02", "not text"),
    ],
    ids=lambda _: "",
)
def test_what_is_no_testbed_file_is_refused(load, content, cause):
    with pytest.raises(ValueError, match=cause):
        load(content)


@given(st.integers(0, len(CLEAN)), st.text(":-[]{}&*!|>'\"#%@ \n\t0ae?<", max_size=6))
def test_a_damaged_file_raises_only_value_errors(tmp_path_factory, where, damage):
    path = tmp_path_factory.mktemp("damaged") / "lab.yaml"
    path.write_text(CLEAN[:where] + damage + CLEAN[where + 2 :])
    try:
        outcome = wnc.load_testbed(path)
    except ValueError as error:
        outcome = str(error)
    assert isinstance(outcome, settings.Testbed) or outcome.startswith(str(path))


def test_the_default_file_shows_the_defaults():
    shown = wnc.load_testbed(DEFAULT_FILE)
    sites = {node: replace(shown.site(node), address="") for node in settings.NODES}
    assert replace(shown, **sites) == settings.Testbed()


def test_a_saved_testbed_reads_back(load, tmp_path):
    testbed = load(CLEAN)
    save_testbed(testbed, tmp_path / "saved.yaml")
    assert wnc.load_testbed(tmp_path / "saved.yaml") == testbed


def test_companion_gets_numbers_without_a_file():
    assert wnc.preview_testbed(str(Path("nowhere.yaml"))).radio.frequency == 0
