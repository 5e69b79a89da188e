# SPDX-License-Identifier: GPL-3.0-or-later
"""Hierarchical blocks: the network's nodes, and the air between them."""
