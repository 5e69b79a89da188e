# SPDX-License-Identifier: GPL-3.0-or-later
"""The runs behind the `wnc` command. Not part of the public interface."""
