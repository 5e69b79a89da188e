# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes' reports. docs/formats.md has the layout."""

import zlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._native import DATA_CARRIERS
from ..networks import ALL_FLOWS
from .calibration import Floats

#: In the order of their numbers.
ALL_OBSERVERS = ("relay", *(f"destination_{flow}" for flow in ALL_FLOWS))
#: Those of a network with a relay.
OBSERVERS = ALL_OBSERVERS[:3]
DESTINATIONS = OBSERVERS[1:]
#: An observer, and one of its two links.
LinkKey = tuple[str, int]
#: Those on which words are tried: the collision, then each broadcast, then each side link.
LINKS: tuple[LinkKey, ...] = (("relay", 0), *((name, n) for n in range(2) for name in DESTINATIONS))
#: Round numbers have 16 bits on the air and in reports.
ROUNDS = 1 << 16

#: On a flat channel, the errors of its two estimates seldom pass this share of the noise.
_MISFIT_OF_NOISE = 0.05
_ROUNDS_LISTED = 4
_COMMON = [
    ("version", "u1"),
    ("observer", "u1"),
    ("round", "<u2"),
    ("rounds", "u1"),
    ("prerotated", "u1"),
    ("counts", "u1", (2, 3)),
    ("snr", "<f4", (2, DATA_CARRIERS)),
    ("phase_or_direct", "<f4", DATA_CARRIERS),
]
_EACH = [("each", [("number", "<u2"), ("outcomes", "u1", 2), ("snrs", "<i2", 2)], _ROUNDS_LISTED)]
_OF_RELAY = [("collisions", "<i2", (_ROUNDS_LISTED, 7)), ("weights", "<i2", (3, DATA_CARRIERS))]
_CHECK = [("check", "<u4")]
#: By version, and whether it is the relay's.
_LAYOUTS = {
    (1, False): np.dtype(_COMMON + _CHECK),
    (1, True): np.dtype(_COMMON + _CHECK),
    (2, False): np.dtype([*_COMMON, *_EACH, *_CHECK]),
    (2, True): np.dtype([*_COMMON, *_EACH, *_OF_RELAY, *_CHECK]),
}


def rounds_ahead(round_: int, other: int) -> int:
    """How far one round is past another that is near it, when either may have wrapped."""
    return (round_ - other + ROUNDS // 2) % ROUNDS - ROUNDS // 2


class LinkSample(NamedTuple):
    heard: int
    tried: int
    failed: int
    #: On each data carrier, not in dB.
    snr: Floats


class Rounds(NamedTuple):
    """Each array has an entry for every round of a report. SNRs are means over the carriers."""

    numbers: list[int]
    #: For each link: 1 if its word failed, 0 if it passed, NaN if none was tried.
    failures: Floats
    snrs_db: Floats


class Prerotation(NamedTuple):
    """What the relay knows of its rounds with and without prerotation, whichever they had."""

    #: For each round.
    applied: NDArray[np.bool_]
    #: These two have a row for A and one for B.
    bare_snrs_db: Floats
    weights_db: Floats
    aligned_snr_db: Floats
    #: The power of the difference of the two channels, over the noise.
    misfit_db: Floats
    bare_phase_deg: Floats
    #: The last round's on each data carrier: A's and B's.
    weights: NDArray[np.complex128]

    def relative_misfits(self) -> Floats:
        """The power of the channels' difference over a source's, less what the noise explains."""
        misfit = np.maximum(10 ** (self.misfit_db / 10) - _MISFIT_OF_NOISE, 0)
        return np.asarray(misfit * 10 ** (-self.aligned_snr_db / 10))


class Report(NamedTuple):
    observer: str
    #: The last of `rounds` rounds, modulo 65536.
    round: int
    rounds: int
    #: The relay's are A's and B's. A destination's are the relay's and its side link.
    links: tuple[LinkSample, LinkSample]
    #: The relay's: B's against A on each data carrier, in radians.
    phase: Floats
    #: A destination's: the SNR of its own source on each data carrier, not in dB.
    direct: Floats
    #: Version 1 has neither of these, and only the relay's has the second.
    each: Rounds | None = None
    prerotation: Prerotation | None = None


def parse_report(data: bytes) -> Report | None:
    layout = _LAYOUTS.get((data[0], data[1] == 0)) if len(data) > 1 else None
    if layout is None or len(data) != layout.itemsize:
        return None
    record = np.frombuffer(data, layout)[0]
    if record["check"] != zlib.crc32(data[:-4]):
        return None
    snr, extra, counts = record["snr"], record["phase_or_direct"], record["counts"].tolist()
    sane = np.isfinite(snr).all() and np.isfinite(extra).all() and snr.min() >= 0
    rounds = int(record["rounds"])
    if not sane or record["observer"] >= len(ALL_OBSERVERS) or rounds == 0:
        return None
    if not all(failed <= tried <= heard <= rounds for heard, tried, failed in counts):
        return None
    first, second = (LinkSample._make([*counts[n], snr[n].astype(float) + 1e-9]) for n in range(2))
    fields = layout.names or ()
    is_relay, extra = record["observer"] == 0, extra.astype(float)
    return Report(
        ALL_OBSERVERS[record["observer"]],
        int(record["round"]),
        rounds,
        (first, second),
        extra * is_relay,
        np.maximum(extra, 0) * (not is_relay),
        _rounds(record["each"]) if "each" in fields else None,
        _prerotation(record) if "collisions" in fields else None,
    )


def _rounds(each: NDArray[Any]) -> Rounds:
    outcomes = each["outcomes"].T
    failures = np.where(outcomes == 0, np.nan, outcomes > 1)
    return Rounds(each["number"].tolist(), failures, each["snrs"].T / 100)


def _prerotation(record: Any) -> Prerotation:
    rows, (a_db, b_db, b_deg) = record["collisions"].T / 100, record["weights"] / 100
    applied = (record["prerotated"] >> np.arange(_ROUNDS_LISTED)) % 2 == 1
    weights = np.array([10 ** (a_db / 20), 10 ** (b_db / 20) * np.exp(1j * np.radians(b_deg))])
    return Prerotation(applied, rows[0:2], rows[2:4], rows[4], rows[5], rows[6], weights)
