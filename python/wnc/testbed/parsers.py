# SPDX-License-Identifier: GPL-3.0-or-later
"""How each key of a testbed file is read from its text."""

import ipaddress
from pathlib import Path

from ..experiments.scenario import RUN_OPTIONS
from ..networks import ALL_FLOWS
from ..nodes.conditions import SNR
from ..nodes.tunnel import device_name
from ..options import Number, OneOf, Parser, switch, whole
from ..schemes.catalogue import is_file, scheme_key
from .models import MODELS
from .settings import LOOPBACK, PAIRED, SEPARATE, VERSION, Endpoint

#: Keys that take a list, or one item without brackets.
LISTS = ("clock_source", "time_source", "udp_senders")

_UDP = "udp://"
_PORT = whole(1, 65535)
_GAIN = Number(-100, 200)
_LEAD = Number(0.001, 2)


def _version(text: str) -> int:
    version = whole(1, 1e9)(text)
    if version > VERSION:
        raise ValueError(f"this gr-wnc reads up to version {VERSION}, not {version}; upgrade it")
    return int(version)


def _host(text: str) -> str:
    if text == "localhost":
        return LOOPBACK
    try:
        address = ipaddress.IPv4Address(text)
    except ValueError:
        raise ValueError(f"{text!r} is not an IPv4 address such as 192.168.1.20") from None
    if address.is_unspecified or address.is_multicast or address.is_reserved:
        raise ValueError(f"{text} is not the address of one computer")
    return str(address)


def _key(text: str) -> str:
    if len(text) < 8:
        raise ValueError("a key needs 8 characters or more")
    return text


def _place(text: str) -> Path | Endpoint:
    if "\0" in text:
        raise ValueError("a file's name cannot hold a zero byte")
    if not text.lower().startswith(_UDP):
        return Path(text)
    host, colon, port = text[len(_UDP) :].rpartition(":")
    if not colon:
        raise ValueError(f"{text!r} has no port, as in udp://127.0.0.1:24711")
    return Endpoint(_host(host or LOOPBACK), int(_PORT(port)))


def _scheme(text: str) -> str | Path:
    """A file is relative to the testbed file, like any other."""
    key = scheme_key(text)
    return Path(text) if is_file(text) else key


def place_text(place: Path | Endpoint) -> str:
    return f"{_UDP}{place}" if isinstance(place, Endpoint) else str(place.absolute())


FILE_PARSERS: dict[str, Parser] = {name: each._parser for name, each in RUN_OPTIONS.items()} | {
    "scheme": _scheme,
    "version": _version,
    "sources": OneOf((PAIRED, SEPARATE)),
    "model": OneOf(tuple(MODELS)),
    "frequency": Number(1e5, 1e11),
    "bandwidth": Number(1e4, 1e10),
    "address": str,
    "clock_source": str.lower,
    "time_source": str.lower,
    "subdev": str,
    "tx_antenna": str,
    "rx_antenna": str,
    "tx_gain": _GAIN,
    "tx_gain_a": _GAIN,
    "tx_gain_b": _GAIN,
    "rx_gain": _GAIN,
    "host": _host,
    "port": _PORT,
    "key": _key,
    "path": OneOf(("air", "emulated")),
    "snr": SNR,
    **{f"{end}_{flow}": _place for end in ("send", "recv") for flow in ALL_FLOWS},
    "udp_senders": _host,
    "tun_a": device_name,
    "tun_b": device_name,
    "test_packets": switch,
    "source_lead": _LEAD,
    "relay_lead": _LEAD,
    "pad_before": whole(0, 1e5),
    "pad_after": whole(0, 1e5),
    "rx_delay": whole(-1e5, 1e5),
    "latency": whole(0, 1e4),
    "oscillator_ppm": Number(0, 20),
}
