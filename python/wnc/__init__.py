# SPDX-License-Identifier: GPL-3.0-or-later
"""Wireless (physical-layer) network coding for GNU Radio."""

# First, because it explains why the other imports would fail.
from .installation import __version__ as __version__

# isort: split
from . import released
from ._native import (
    CARRIERS,
    MAX_PACKET_BYTES,
    Demapper,
    LatticeCode,
    TurboCode,
    air_front_end,
    air_link,
    broadcast_builder,
    burst_builder,
    burst_splitter,
    channel_estimator,
    destination_decoder,
    feedback_channel,
    frame_decoder,
    frame_encoder,
    lattice_decoder,
    lattice_encoder,
    lattice_subtractor,
    ofdm_framer,
    ofdm_receiver,
    prerotation_estimator,
    prerotator,
    qam_alphabet,
    relay_decoder,
    simd_target,
    source_encoder,
    turbo_decoder,
    turbo_encoder,
)
from .installation import FLOWGRAPHS
from .nodes.air import butterfly_air, group_air, multiple_access_air, two_way_air
from .nodes.blocks import destination, relay, source, source_pair
from .nodes.controller import mode_controller
from .nodes.group import group_sender, group_sink
from .nodes.joint import joint_destination
from .nodes.loading import load_scheme
from .nodes.meter import link_meter
from .nodes.terminal import terminal
from .options import Option
from .released import *  # noqa: F403
from .schemes.python.interface import ChannelCode, Codec, Heard
from .schemes.scheme import Scheme
from .schemes.table.tables import TableScheme
from .signals import stop_on_interrupt
from .testbed.file import load_testbed, preview_testbed
from .testbed.stations.destination_station import destination_station
from .testbed.stations.relay_station import relay_station
from .testbed.stations.separate_source_station import separate_source_station
from .testbed.stations.source_station import link_sender_station, source_station
from .testbed.stations.terminal_station import terminal_station

__all__ = [
    "CARRIERS",
    "FLOWGRAPHS",
    "MAX_PACKET_BYTES",
    "ChannelCode",
    "Codec",
    "Demapper",
    "Heard",
    "LatticeCode",
    "Option",
    "Scheme",
    "TableScheme",
    "TurboCode",
    "air_front_end",
    "air_link",
    "broadcast_builder",
    "burst_builder",
    "burst_splitter",
    "butterfly_air",
    "channel_estimator",
    "destination",
    "destination_decoder",
    "destination_station",
    "feedback_channel",
    "frame_decoder",
    "frame_encoder",
    "group_air",
    "group_sender",
    "group_sink",
    "joint_destination",
    "lattice_decoder",
    "lattice_encoder",
    "lattice_subtractor",
    "link_meter",
    "link_sender_station",
    "load_scheme",
    "load_testbed",
    "mode_controller",
    "multiple_access_air",
    "ofdm_framer",
    "ofdm_receiver",
    "prerotation_estimator",
    "prerotator",
    "preview_testbed",
    "qam_alphabet",
    "relay",
    "relay_decoder",
    "relay_station",
    "separate_source_station",
    "simd_target",
    "source",
    "source_encoder",
    "source_pair",
    "source_station",
    "stop_on_interrupt",
    "terminal",
    "terminal_station",
    "turbo_decoder",
    "turbo_encoder",
    "two_way_air",
]
__all__ += released.__all__
