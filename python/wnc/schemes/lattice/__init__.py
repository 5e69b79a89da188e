# SPDX-License-Identifier: GPL-3.0-or-later
"""Modulo-sum coding: the relay decodes the sum of two words of a lattice code."""
