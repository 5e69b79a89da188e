# SPDX-License-Identifier: GPL-3.0-or-later
"""What is installed beside the module."""

import os
import shutil
from pathlib import Path

BLOCKS = Path(__file__).parent / "share" / "grc"
FLOWGRAPHS = Path(__file__).parent / "share" / "apps"


def companion_problem(needs_display: bool = True) -> str:
    """Why Companion would not open, if it would not."""
    if not shutil.which("gnuradio-companion"):
        return "gnuradio-companion is not on PATH"
    try:
        import gi

        gi.require_version("Gtk", "3.0")
    except (ImportError, ValueError):
        return "Companion needs Gtk 3; on Debian and Ubuntu, install gir1.2-gtk-3.0"
    if needs_display and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        return "Companion needs a display, and DISPLAY is not set"
    return ""
