# SPDX-License-Identifier: GPL-3.0-or-later
"""Wireless (physical-layer) network coding for GNU Radio."""

# First, because it explains why the other imports would fail.
from .installation import __version__ as __version__

# isort: split
from . import analog, linear, maps, nested, theory
from ._native import (
    CARRIERS,
    MAX_PACKET_BYTES,
    Demapper,
    Nesting,
    TurboCode,
    air_front_end,
    air_link,
    channel_estimator,
    combiner,
    destination_decoder,
    feedback_channel,
    hierarchical_demapper,
    hierarchical_soft_demapper,
    interference_canceller,
    nested_demapper,
    nested_mapper,
    ofdm_framer,
    ofdm_receiver,
    qam_alphabet,
    qam_demapper,
    relay_decoder,
    relay_encoder,
    simd_target,
    source_alphabet,
    source_encoder,
    superposition_mapper,
    turbo_decoder,
    turbo_encoder,
)
from .nodes.air import butterfly_air, two_way_air
from .nodes.books import map_book
from .nodes.butterfly import destination, relay, source, source_pair
from .nodes.controller import mode_controller
from .nodes.meter import link_meter
from .nodes.two_way import analog_terminal, nested_terminal, terminal
from .signals import stop_on_interrupt
from .testbed.destination_station import destination_station
from .testbed.file import load_testbed, preview_testbed
from .testbed.relay_station import relay_station
from .testbed.source_station import source_station
from .testbed.terminal_station import terminal_station

__all__ = [
    "CARRIERS",
    "MAX_PACKET_BYTES",
    "Demapper",
    "Nesting",
    "TurboCode",
    "air_front_end",
    "air_link",
    "analog",
    "analog_terminal",
    "butterfly_air",
    "channel_estimator",
    "combiner",
    "destination",
    "destination_decoder",
    "destination_station",
    "feedback_channel",
    "hierarchical_demapper",
    "hierarchical_soft_demapper",
    "interference_canceller",
    "linear",
    "link_meter",
    "load_testbed",
    "map_book",
    "maps",
    "mode_controller",
    "nested",
    "nested_demapper",
    "nested_mapper",
    "nested_terminal",
    "ofdm_framer",
    "ofdm_receiver",
    "preview_testbed",
    "qam_alphabet",
    "qam_demapper",
    "relay",
    "relay_decoder",
    "relay_encoder",
    "relay_station",
    "simd_target",
    "source",
    "source_alphabet",
    "source_encoder",
    "source_pair",
    "source_station",
    "stop_on_interrupt",
    "superposition_mapper",
    "terminal",
    "terminal_station",
    "theory",
    "turbo_decoder",
    "turbo_encoder",
    "two_way_air",
]
