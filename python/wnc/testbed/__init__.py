# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes on radios: the testbed file, timing, the control network, and virtual radios."""
