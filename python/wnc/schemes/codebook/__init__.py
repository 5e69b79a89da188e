# SPDX-License-Identifier: GPL-3.0-or-later
"""Codebooks that keep a two-way relay's XOR decodable at any phase."""
