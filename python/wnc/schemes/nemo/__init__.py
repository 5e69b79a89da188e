# SPDX-License-Identifier: GPL-3.0-or-later
"""Sensors that merge their readings into one symbol, and a sink that tells them apart."""
