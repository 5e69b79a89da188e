# SPDX-License-Identifier: GPL-3.0-or-later
"""Amah and Klein's multi-way relay, which amplifies through beams."""
