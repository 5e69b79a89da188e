# SPDX-License-Identifier: GPL-3.0-or-later
"""One burst for several sinks, each at its own code rate."""
