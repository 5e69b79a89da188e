# SPDX-License-Identifier: GPL-3.0-or-later
"""The paths that users' data comes from and goes to: regular files, pipes and open descriptors."""

import io
import os
import re
from pathlib import Path
from typing import BinaryIO

_DESCRIPTOR = re.compile(r"/dev/fd/(\d{1,9})")


class _Sequential(io.BufferedWriter):
    """Whoever opened it may be appending to a file, or have written to it already."""

    def seekable(self) -> bool:
        return False


def descriptor_path(descriptor: int) -> Path:
    return Path(f"/dev/fd/{descriptor}")


def _descriptor_of(path: Path) -> int | None:
    """Opening such a path anew fails for a socket, or for another user's terminal."""
    found = _DESCRIPTOR.fullmatch(str(path))
    return int(found[1]) if found else None


def is_stored(output: Path) -> bool:
    """Whether it is a file that can be read again, and mended."""
    return _descriptor_of(output) is None and output.is_file()


def open_input(path: Path) -> BinaryIO:
    """It does not wait for a named pipe's writer."""
    if path.is_file():
        return path.open("rb")
    descriptor = _descriptor_of(path)
    if descriptor is None:
        return open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0)
    return open(os.dup(descriptor), "rb", buffering=0)


def open_output(path: Path) -> BinaryIO:
    """It waits for a named pipe's reader."""
    descriptor = _descriptor_of(path)
    if descriptor is None:
        return path.open("wb")
    return _Sequential(io.FileIO(os.dup(descriptor), "wb"))


def same_file(first: Path, second: Path) -> bool:
    # Path.exists raises for a name that is too long, which is for whoever opens it to report.
    if os.path.exists(first) and os.path.exists(second):
        return first.samefile(second) and first.is_file()
    return os.path.realpath(first) == os.path.realpath(second)


def can_write(path: Path) -> bool:
    if _descriptor_of(path) is not None:
        return path.exists()
    if path.is_symlink() and not path.exists():
        # Writing makes the file that the link names.
        path = Path(os.path.realpath(path))
    target = path if path.exists() else path.parent
    return path.parent.is_dir() and not path.is_dir() and os.access(target, os.W_OK)
