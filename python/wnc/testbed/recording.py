# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds and opens recordings of what a node heard: SigMF, or raw samples."""

import json
import os
import struct
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..networks import NETWORKS, Network, networks_with
from ..nodes.settings import Mode
from .datasets import Dataset, part_type
from .recorded_scheme import restored_mode
from .stored_files import ARCHIVE_SUFFIXES, Archive, Finder, StoredFile, on_disk

VERSION = 1
META, DATA = ".sigmf-meta", ".sigmf-data"
RECEIVERS = tuple(
    dict.fromkeys(node.name for each in NETWORKS.values() for node in each.nodes if node.hears)
)
#: Beside a terminal's recording: its own frames, without which the broadcasts say nothing. A sink
#: of a group has the other flows' there, each after a byte that says whose it is.
SENT = ".wnc-sent"
#: Each frame follows the number of samples recorded by then, its round and its size.
SENT_HEADER = struct.Struct(">QHH")

#: Six times what our own annotations take. Parsed, it needs about ten times as much memory.
_MAX_META_BYTES = 1 << 26
_MAX_MEMORY = 4096


@dataclass(frozen=True)
class Recording:
    #: The name of its metadata, or of a raw file.
    name: str
    dataset: Dataset
    #: A terminal's own frames, if they are there.
    sent: StoredFile | None
    #: The files on the disk that hold it.
    holders: tuple[Path, ...]
    samp_rate: float | None
    #: None in a recording from another program.
    node: str | None
    memory: int
    #: With the book that its nodes had. The headers say the rest.
    mode: Mode

    @property
    def network(self) -> Network:
        own = self.mode.topology
        return (
            own
            if self.node in (None, *(each.name for each in own.nodes))
            else networks_with(str(self.node))[0]
        )

    @property
    def at_terminal(self) -> bool:
        return self.node is not None and self.network.is_terminal(self.network.node(self.node))

    @property
    def needs_frames(self) -> bool:
        """Whether its node cancels frames that it did not get from the air."""
        return self.at_terminal or self.network.is_shared

    @property
    def flows(self) -> tuple[str, ...]:
        """Those that its node delivers."""
        return self.network.flows_to(self.network.node(self.node)) if self.node else ()


def find_recordings(
    path: Path, given: Mapping[str, Any] | None = None, datatype: str | None = None
) -> list[Recording]:
    """All in a directory or an archive, or the one that any of its files, or their stem, names.

    `given` may have a scheme, and options of its own, in place of the recorded ones. With
    `datatype`, the file holds only samples.
    """
    name, given = str(path), given or {}
    if datatype:
        return [_raw(name, datatype, given)]
    if os.path.isdir(name):
        files = (str(path / each) for each in os.listdir(name))
        return [_read(meta, on_disk, given) for meta in _metas(path, files)]
    if name.endswith((META, DATA)):
        return [_read(name[: -len(META)] + META, on_disk, given)]
    if os.path.exists(name + META) or not (os.path.lexists(name) or path.suffix):
        return [_read(name + META, on_disk, given)]
    if path.suffix.lower() in ARCHIVE_SUFFIXES:
        archive = Archive(path)
        return [_read(meta, archive.find, given) for meta in _metas(path, archive.members)]
    return [_by_its_samples(name, given)]


def _metas(place: Path, names: Iterable[str]) -> list[str]:
    """In the order of their numbers. Hidden ones are drafts, or what macOS adds."""
    metas = [each for each in names if each.endswith(META) and os.path.basename(each)[0] != "."]
    if not metas:
        raise ValueError(f"{place} holds no {META} file")
    return sorted(metas, key=lambda each: (len(each), each))


def _by_its_samples(name: str, given: Mapping[str, Any]) -> Recording:
    samples, (stem, suffix) = on_disk(name), os.path.splitext(name)
    if os.path.isfile(stem + META):
        with suppress(FileNotFoundError):
            recording = _read(stem + META, on_disk, given)
            if recording.dataset.file.holder == samples.holder:
                return recording
    try:
        part_type(suffix[1:])
    except ValueError:
        raise ValueError(
            f"{name} has no {META} file, so give its --format, such as cf32, ci16 or cu8"
        ) from None
    return _raw(name, suffix[1:], given)


def _raw(name: str, datatype: str, given: Mapping[str, Any]) -> Recording:
    dataset = Dataset(on_disk(name), part_type(datatype))
    sent = _if_there(on_disk, os.path.splitext(name)[0] + SENT)
    holders = tuple(each.holder for each in (dataset.file, sent) if each)
    return Recording(name, dataset, sent, holders, None, None, _MAX_MEMORY, Mode(**given))


def _if_there(find: Finder, name: str) -> StoredFile | None:
    try:
        return find(name)
    except (OSError, ValueError):
        return None


def _read(name: str, find: Finder, given: Mapping[str, Any]) -> Recording:
    meta, stem = find(name), name.removesuffix(META)
    content = _parsed(meta)
    fields = content["global"]

    def choice(key: str, allowed: Any, meaning: str, default: Any = None) -> Any:
        value = fields.get(key, default)
        if isinstance(value, list | dict) or value not in allowed:
            raise ValueError(f"{key} is {value!r}, but must be {meaning}")
        return value

    try:
        versions = range(1, VERSION + 1)
        choice("wnc:version", versions, f"a number up to {VERSION}; upgrade gr-wnc", VERSION)
        choice("core:num_channels", (1,), "1", 1)
        node = choice("wnc:node", (None, *RECEIVERS), " or ".join(RECEIVERS))
        memories = range(1, _MAX_MEMORY + 1)
        memory = choice("wnc:memory", memories, f"from 1 to {_MAX_MEMORY}", _MAX_MEMORY)
        dataset = _dataset(content, stem, find)
        mode = restored_mode(fields, given, Path(meta.name))
    except (ValueError, TypeError) as error:
        raise ValueError(f"{meta.name}: {error}") from None
    rate = fields.get("core:sample_rate")
    # Decoding does not depend on the rate, so one outside SigMF's range only counts as unknown.
    rate = float(rate) if type(rate) in (int, float) and 1 <= rate <= 1e12 else None
    sent = _if_there(find, stem + SENT)
    holders = tuple(each.holder for each in (meta, dataset.file, sent) if each)
    return Recording(meta.name, dataset, sent, holders, rate, node, int(memory), mode)


def _parsed(meta: StoredFile) -> dict[str, Any]:
    if meta.size > _MAX_META_BYTES:
        raise ValueError(f"{meta.name} is over {_MAX_META_BYTES >> 20} MiB")
    with meta.open() as file:
        text = file.read(_MAX_META_BYTES)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{meta.name} is cut short, or not JSON: {error}") from None
    if not (isinstance(content, dict) and isinstance(content.get("global"), dict)):
        raise ValueError(f"{meta.name} has no global object, so it is not SigMF")
    return content


def _dataset(content: dict[str, Any], stem: str, find: Finder) -> Dataset:
    fields = content["global"]
    try:
        part = part_type(fields.get("core:datatype"))
    except ValueError as error:
        raise ValueError(f"core:datatype {error}") from None
    name = stem + DATA
    if (own := fields.get("core:dataset")) is not None:
        # SigMF allows no directory here, so a recording cannot name any other file of the user's.
        if not isinstance(own, str) or own in ("", ".", "..") or "/" in own or "\0" in own:
            raise ValueError(f"core:dataset is {own!r}, but must name a file beside the metadata")
        name = os.path.join(os.path.dirname(stem), own)
    if fields.get("core:metadata_only") is True and not _if_there(find, name):
        raise ValueError("it is core:metadata_only, so it has no samples")
    return Dataset(find(name), part, _headers(content), _count(fields, "core:trailing_bytes"))


def _headers(content: dict[str, Any]) -> tuple[tuple[int, int], ...]:
    captures = content.get("captures")
    headers = [
        (_count(each, "core:sample_start"), size)
        for each in (captures if isinstance(captures, list) else ())
        if isinstance(each, dict) and (size := _count(each, "core:header_bytes"))
    ]
    if not headers:
        return ()
    # Some writers count captures from core:offset, and others from the start of the file.
    first = _count(content["global"], "core:offset")
    first = first if first <= min(headers)[0] else 0
    return tuple((start - first, size) for start, size in sorted(headers))


def _count(fields: dict[str, Any], key: str) -> int:
    value = fields.get(key, 0)
    if type(value) not in (int, float) or not 0 <= value < 1 << 64 or value % 1:
        raise ValueError(f"{key} is {value!r}, but must be a whole number from 0")
    return int(value)


def sent_frames(sent: StoredFile) -> Iterator[tuple[int, int, bytes]]:
    """A terminal's own frames, each after its place among the samples and its round."""
    with sent.open() as file:
        while len(header := file.read(SENT_HEADER.size)) == SENT_HEADER.size:
            sample, round_, size = SENT_HEADER.unpack(header)
            yield sample, round_, file.read(size)
