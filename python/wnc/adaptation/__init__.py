# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the mode and the code rates from what the nodes measure."""
