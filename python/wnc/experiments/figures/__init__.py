# SPDX-License-Identifier: GPL-3.0-or-later
"""The papers' figures. Each is a function from a Runner to its rows and its picture."""
