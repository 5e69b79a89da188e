# SPDX-License-Identifier: GPL-3.0-or-later
"""What a testbed's settings must satisfy together."""

import math
from collections.abc import Iterator
from ipaddress import IPv4Address
from itertools import combinations
from pathlib import Path

from ..networks import ALL_FLOWS, MULTIPLE_ACCESS
from ..nodes.conditions import AIR_OPTIONS
from ..nodes.files import MIN_FILE_PACKET
from ..nodes.paths import checked_link
from ..nodes.places import same_file
from ..nodes.room import Room
from . import n210
from .models import unfit_settings
from .settings import N210, OTHER, SEPARATE, SEPARATE_SOURCES, TERMINALS, Endpoint, Testbed

#: A dotted key, and what is the matter with it.
Finding = tuple[str, str]

#: A rate typed to four digits is near enough.
RATE_TOLERANCE = 1e-3
#: The relay tells 255 corrections apart, and issues one every four rounds once it has locked.
_MAX_SOURCE_LEAD_ROUNDS = 200
MAX_DESTINATION_MEMORY = 4096

_TRANSMIT_KEYS = {
    "source": ("tx_gain_a", "tx_gain_b"),
    **dict.fromkeys(("relay", *TERMINALS, *SEPARATE_SOURCES), ("tx_gain",)),
}


def check_consistent(testbed: Testbed) -> None:
    hardware = _hardware if testbed.radio.model == N210 else unfit_settings
    for check in (_sites, _timing, _data, hardware, _virtual):
        for key, problem in check(testbed):
            raise testbed.origin.refuse(key, problem)


def check_ready(testbed: Testbed, node: str) -> None:
    for key, problem in missing_settings(testbed, node):
        raise testbed.origin.refuse(key, problem)


def missing_settings(testbed: Testbed, node: str) -> Iterator[Finding]:
    """What has no safe default."""
    if node not in testbed.nodes():
        nodes = ", ".join(testbed.nodes())
        if node.startswith("source") and testbed.network.has_side_links:
            yield "sources", f"they are {testbed.sources}, so the nodes are {nodes}"
        yield "mode.scheme", f"{testbed.mode.definition.name} has no {node}; its nodes are {nodes}"
    if testbed.radio.frequency is None:
        yield "radio.frequency", "not set, and no radio starts without it"
    senders = len(testbed.member(node).sends) if node in testbed.nodes() else 0
    for name in _TRANSMIT_KEYS.get(node, ())[:senders]:
        if getattr(testbed.site(node), name) is None:
            yield f"{node}.{name}", "not set, and nothing transmits without it"
    if not testbed.site(node).address.strip(", "):
        yield f"{node}.address", "not set, and UHD would take any radio that it finds"


def ignored_settings(testbed: Testbed) -> Iterator[Finding]:
    """What the file changes to no effect."""
    mode = testbed.mode
    air = [
        name for name, each in AIR_OPTIONS.items() if getattr(testbed.virtual, name) != each.default
    ]
    for section, names in (("mode", mode.changed()), ("virtual", air)):
        for name in mode.ignored(names):
            yield f"{section}.{name}", f"the scheme {mode.definition.name} ignores this"
    for name, reason in testbed.virtual._idle():
        yield f"virtual.{name}", f"this has no effect: {reason}"
    runs_free = any(testbed.site(node).clock_source[0] == "internal" for node in testbed.nodes())
    if testbed.virtual.oscillator_ppm and not runs_free:
        yield "virtual.oscillator_ppm", "this has no effect: no radio has clock_source: internal"


def _virtual(testbed: Testbed) -> Iterator[Finding]:
    air, rate = testbed.virtual, testbed.radio.samp_rate
    try:
        Room(air, rate)
    except ValueError as error:
        name, problem = str(error).split(" ", 1)
        yield f"virtual.{name}", f"at this sample rate it {problem}"
    try:
        checked_link(testbed.network, air.cut_link)
    except ValueError as error:
        yield "virtual.cut_link", f"it {str(error).partition(' ')[2]}"
    if air.source_clock_ppm and any(len(node.sends) > 1 for node in testbed.network.nodes):
        yield "virtual.source_clock_ppm", "sources on one radio have one sample clock"


def inexact_tuning(testbed: Testbed) -> Iterator[Finding]:
    """What a node will refuse, unless its UHD tunes better than version 4."""
    frequency = testbed.radio.frequency
    if testbed.radio.model == N210 and frequency and n210.reported_lo(frequency) != frequency:
        yield "radio.frequency", f"UHD 4 cannot tune exactly to this; {n210.exact_near(frequency)}"


def _sites(testbed: Testbed) -> Iterator[Finding]:
    if testbed.side_links.emulated() and not testbed.network.has_side_links:
        yield "side_links.path", f"the network {testbed.network.name} has no side links"
    if testbed.side_links.emulated() and len(testbed.network.receivers) == 2:
        yield "side_links.path", "emulated side links need a destination for each flow"
    if testbed.sources == SEPARATE and testbed.network is MULTIPLE_ACCESS:
        yield "sources", f"in the network {MULTIPLE_ACCESS.name}, both are on one radio"
    if testbed.side_links.emulated() and testbed.has_two_senders():
        yield "side_links.path", "emulated side links need both sources on one radio"
    for node in testbed.nodes():
        site = testbed.site(node)
        most = max(1, len(testbed.member(node).sends))
        if not 1 <= len(site.clock_source) <= most:
            yield f"{node}.clock_source", f"give one for each motherboard, and at most {most}"
        if len(site.time_source) != len(site.clock_source):
            yield (
                f"{node}.time_source",
                "give as many as clock_source has: one for each motherboard",
            )
        if testbed.side_links.emulated() and node != "relay" and not site.has_pps():
            yield f"{node}.time_source", "emulated side links need a common PPS"
    for first, second in combinations(testbed.nodes(), 2):
        one, other = testbed.site(first), testbed.site(second)
        if one.endpoint() == other.endpoint():
            yield f"{second}.port", f"{first} has {one.endpoint()} already"
        local = [IPv4Address(site.host).is_loopback for site in (one, other)]
        if local[0] != local[1]:
            near, far = (first, second) if local[0] else (second, first)
            yield f"{near}.host", f"{far} cannot reach a loopback address; give this host's own"


def _timing(testbed: Testbed) -> Iterator[Finding]:
    longest = _MAX_SOURCE_LEAD_ROUNDS * testbed.round_seconds()
    if testbed.mode.prerotates() and testbed.timing.source_lead > longest:
        yield (
            "timing.source_lead",
            f"feedback may be {_MAX_SOURCE_LEAD_ROUNDS} rounds late, which is {longest:.3g} s "
            "here; lower it, or use more symbols",
        )
    if testbed.memory() > MAX_DESTINATION_MEMORY:
        yield (
            "timing.relay_lead",
            f"a destination waits at most {MAX_DESTINATION_MEMORY} rounds for a broadcast; "
            "lower it, or use more symbols",
        )


def _data(testbed: Testbed) -> Iterator[Finding]:
    data = testbed.data
    flows = testbed.network.flow_names
    for flow in ALL_FLOWS:
        send, recv = data.send(flow), data.recv(flow)
        if flow not in flows and (send or recv):
            key = f"data.{'send' if send else 'recv'}_{flow}"
            yield key, f"a {testbed.network.name} has no source {flow.upper()}"
        if send and recv and isinstance(send, Endpoint) != isinstance(recv, Endpoint):
            yield f"data.recv_{flow}", f"this and send_{flow} must both be files, or both UDP"
        if isinstance(send, Path) and data.packet_bytes < MIN_FILE_PACKET:
            yield "data.packet_bytes", f"a file needs packets of {MIN_FILE_PACKET} bytes or more"
        if data.tun(flow) and not testbed.network.has_terminals:
            yield f"data.tun_{flow}", "IP goes both ways, so it needs the network two-way"
        if data.tun(flow) and (send or data.recv(OTHER[flow])):
            yield (
                f"data.tun_{flow}",
                f"this replaces send_{flow} and recv_{OTHER[flow]}; give neither",
            )
    if data.reliable == "on" and not testbed.mode.can_retransmit():
        yield "data.reliable", "this mode's frames are too short for it; use more symbols"
    hosts = {f"send_{flow}": testbed.site(testbed.sender(flow)).host for flow in flows}
    hosts |= {f"recv_{flow}": testbed.site(testbed.receiver(flow)).host for flow in flows}
    for first, second in combinations(hosts, 2):
        one, other = getattr(data, first), getattr(data, second)
        files = isinstance(one, Path) and isinstance(other, Path)
        if files and second.startswith("recv") and hosts[first] == hosts[second]:
            if same_file(one, other):
                yield f"data.{second}", f"this would overwrite {first}, {one}"
        elif second.startswith("send") and isinstance(one, Endpoint) and one == other:
            yield f"data.{second}", f"{first} has {one} already"


def _hardware(testbed: Testbed) -> Iterator[Finding]:
    radio = testbed.radio
    granted = n210.granted_rate(radio.samp_rate)
    if not math.isclose(granted, radio.samp_rate, rel_tol=RATE_TOLERANCE):
        yield "radio.samp_rate", f"an N210 runs at 100e6 / N, and the nearest is {granted:.7g}"
    if radio.frequency and not any(low <= radio.frequency <= high for low, high in n210.BANDS):
        yield "radio.frequency", "an XCVR2450 covers 2.4e9 to 2.5e9 and 4.9e9 to 6e9 Hz"
    paired = testbed.network.has_relay
    if paired and len(testbed.source.clock_source) != 2:
        yield (
            "source.clock_source",
            "the sources are two N210s, so give two, as in [external, mimo]",
        )
    if paired and testbed.source.time_source[-1:] == ("none",):
        yield "source.time_source", "B would not have A's time; without a PPS, give [none, mimo]"
    if "mimo" in testbed.source.clock_source[:1] + testbed.source.time_source[:1]:
        yield "source.clock_source", "the first board is the master, so only the second has mimo"
    choices = {
        "clock_source": n210.CLOCK_SOURCES,
        "time_source": n210.TIME_SOURCES,
        "tx_antenna": n210.ANTENNAS,
        "rx_antenna": n210.ANTENNAS,
    }
    for node in testbed.nodes():
        for name, value in vars(testbed.site(node)).items():
            values = value if isinstance(value, tuple) else (value,)
            if name in choices and not set(values) <= set(choices[name]):
                yield f"{node}.{name}", f"an {N210} has {', '.join(choices[name])}"
            most = n210.MAX_RX_GAIN if name == "rx_gain" else n210.MAX_TX_GAIN
            if "gain" in name and value is not None and not 0 <= value <= most:
                yield f"{node}.{name}", f"an XCVR2450's runs from 0 to {most:g} dB"
