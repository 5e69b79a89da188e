# SPDX-License-Identifier: GPL-3.0-or-later
"""Grids of runs, in batches that give the same result wherever and in whatever order they run."""
