# SPDX-License-Identifier: GPL-3.0-or-later
"""Two sources and a relay that send one LDPC codeword between them."""
