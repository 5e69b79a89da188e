# SPDX-License-Identifier: GPL-3.0-or-later
"""Network-coded retransmission from one sender to a group, with adaptive modulation."""
