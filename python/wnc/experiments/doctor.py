# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of an installation, a testbed file and its radios."""

import importlib
from collections.abc import Iterator
from ipaddress import IPv4Address
from pathlib import Path
from typing import NamedTuple

from gnuradio import gr

from .._native import simd_target
from ..installation import BLOCKS, companion_problem
from ..nodes.places import can_write
from ..testbed import checks, clock, n210
from ..testbed.radio import open_usrp
from ..testbed.settings import N210, Testbed
from .loopback import Loopback
from .scenario import Scenario

#: The socket buffers that UHD asks for.
_BUFFERS = {"rmem_max": 50_000_000, "wmem_max": 1 << 20}
#: A few ticks in a second.
_MAX_DRIFT_PPM = 0.05
_MODULES = {
    "gnuradio.uhd": "radios need it; it comes with GNU Radio",
    "scipy": "the theory and sweeps need it; install python3-scipy",
    "zmq": "virtual radios need it; install python3-zmq",
}


class Finding(NamedTuple):
    #: ok, warning or fail.
    state: str
    subject: str
    detail: str


def installation() -> Iterator[Finding]:
    yield Finding("ok", "GNU Radio", f"{gr.version()}, and gr-wnc on {simd_target()}")
    report = Loopback(Scenario(rounds=20, rate_b=0.5, rate_s=0.5)).run()
    works = report["throughput"] == report["peak_throughput"] and not report["wrong_packets"]
    yield Finding("ok" if works else "fail", "loopback", f"{'no' if works else 'some'} frames lost")
    for module, purpose in _MODULES.items():
        try:
            importlib.import_module(module)
            yield Finding("ok", module, "imports")
        except ImportError as error:
            yield Finding("fail", module, f"{error}; {purpose}")
    blocks = len(list(BLOCKS.glob("*.block.yml")))
    problem = companion_problem(needs_display=False) if blocks else f"no blocks in {BLOCKS}"
    yield Finding("warning" if problem else "ok", "Companion", problem or f"{blocks} blocks")
    for name, wanted in _BUFFERS.items():
        limit = Path("/proc/sys/net/core", name)
        if limit.exists() and int(limit.read_text()) < wanted:
            advice = f"for N210s, raise it: sudo sysctl -w net.core.{name}={wanted}"
            yield Finding("warning", "network", f"{name} is {limit.read_text().strip()}; {advice}")


def settings(testbed: Testbed) -> Iterator[Finding]:
    mode, radio = testbed.mode, testbed.radio
    tuning = f"{radio.frequency / 1e6:.10g} MHz" if radio.frequency else "no frequency"
    peak = sum(map(mode.peak_throughput, flows := testbed.network.flow_names)) / len(flows)
    name = mode.definition.name
    if not mode.adapt:
        figures = mode.definition._figures(mode, mode.own_choice(), [0, 0])
        name = f"mode {mode.definition._describe(figures)}"
    speed = "adapting" if mode.adapt else f"at {peak:.3g} bit/symbol"
    yield Finding(
        "ok",
        "file",
        f"{tuning}, {radio.samp_rate / 1e6:g} MS/s, {name} {speed}, "
        f"rounds of {1e3 * testbed.round_seconds():.3g} ms",
    )
    missing = (each for node in testbed.nodes() for each in checks.missing_settings(testbed, node))
    unused = [
        *checks.ignored_settings(testbed),
        *(("mode", text) for text in mode.definition._advice(mode)),
    ]
    hardware = _hardware_advice(testbed) if radio.model == N210 else ()
    for key, problem in dict.fromkeys([*missing, *unused, *hardware, *_host_advice(testbed)]):
        yield Finding("warning", "file", f"{testbed.origin.locate(key)}: {problem}")


def _hardware_advice(testbed: Testbed) -> Iterator[checks.Finding]:
    radio = testbed.radio
    yield from checks.inexact_tuning(testbed)
    if n210.divider(radio.samp_rate) % 2:
        yield "radio.samp_rate", "100e6 over this is odd, so the band's edges droop"
    if radio.samp_rate > 20e6 and (radio.bandwidth or 0) < 28e6:
        yield "radio.bandwidth", "the receivers' filter is narrower than the signal; set 28e6"
    if testbed.has_two_senders() or not testbed.network.has_relay:
        return
    if testbed.source.address and "1=" not in testbed.source.address:
        yield "source.address", "the sources are two N210s, so give addr0=...,addr1=..."
    if radio.samp_rate > n210.MAX_SHARED_RATE:
        yield "radio.samp_rate", "above 12.5e6, each source needs an Ethernet link of its own"
    if testbed.source.clock_source[1] == "internal":
        yield "source.clock_source", "without a common clock, set sources: separate"


def _host_advice(testbed: Testbed) -> Iterator[checks.Finding]:
    if not testbed.key and not IPv4Address(testbed.site(testbed.nodes()[0]).host).is_loopback:
        yield "key", "not set, so anyone on the network can pose as a node"
    for flow in testbed.network.flow_names:
        send, recv = testbed.data.send(flow), testbed.data.recv(flow)
        if isinstance(send, Path) and not send.is_file():
            yield f"data.send_{flow}", f"there is no file {send} on this host"
        if isinstance(recv, Path) and not can_write(recv):
            yield f"data.recv_{flow}", f"{recv} cannot be written on this host"


def radio(testbed: Testbed, node: str, virtual: bool) -> Finding:
    """Sets the radio up as its node would, but starts no stream."""
    if virtual:
        from ..testbed.virtual.install import install

        install(testbed.virtual.port, node)
    try:
        usrp = open_usrp(testbed, node)
        rate = usrp.set_up(testbed, node)
        clock.check_boards(usrp.device)
        drift = clock.drift_ppm(usrp.device) if testbed.site(node).has_pps() else 0
        if abs(drift) > _MAX_DRIFT_PPM and testbed.site(node).clock_source[0] != "internal":
            raise RuntimeError(
                f"its clock is {drift:.2f} ppm off its PPS; check the 10 MHz reference"
            )
        gains = usrp.other_gains(testbed, node)
    except (RuntimeError, ValueError) as error:
        return Finding("fail", node, " ".join(str(error).split()))
    pps = ", with a PPS" if testbed.site(node).has_pps() else ""
    return Finding(
        "ok", node, f"tuned and locked at {rate / 1e6:g} MS/s{pps}{gains and f'; {gains}'}"
    )
