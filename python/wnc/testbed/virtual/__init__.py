# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios that behave as UHD's do, and emulated air that joins them over ZeroMQ on loopback."""
