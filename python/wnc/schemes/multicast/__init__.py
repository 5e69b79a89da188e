# SPDX-License-Identifier: GPL-3.0-or-later
"""A butterfly whose relay amplifies, with the three transmitters' power shared out."""
