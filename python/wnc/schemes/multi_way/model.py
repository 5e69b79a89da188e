# SPDX-License-Identifier: GPL-3.0-or-later
"""Amah and Klein's system: N nodes send at once, and a relay broadcasts N - 1 times.

Channels have a row for each antenna and a column for each node, and are the same both ways. Every
transmitter and all noise have unit power. Rates are in bit/s/Hz.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...arguments import (
    MAX_SEED,
    Complexes,
    Floats,
    check_choice,
    check_type,
    checked_complexes,
    checked_count,
    checked_number,
    typed,
)
from .fair_beam import fair_beam

__all__ = ["METHODS", "Beams", "design", "draw_channels", "optimise", "rates", "sum_rate"]

#: The first three give each node a stream of its own. The others send all one sum of two streams.
METHODS = ("zf", "mmse", "msnr", "mf", "sdr")

_MOST_ANTENNAS = 8
_LIMIT = 1e6


class Beams(NamedTuple):
    #: For each broadcast: from what the antennas have heard to what they send.
    matrices: Complexes
    #: The node whose stream is in every sum, or None where each node gets a stream of its own.
    hub: int | None = None


def draw_channels(snr_db: float, nodes: int = 3, antennas: int = 3, seed: int = 0) -> Complexes:
    """Independent Rayleigh channels, whose mean power is the SNR."""
    shape = (
        checked_count("antennas", antennas, 2, _MOST_ANTENNAS),
        checked_count("nodes", nodes, 2, _MOST_ANTENNAS),
    )
    rng = np.random.default_rng(checked_count("seed", seed, 0, MAX_SEED))
    deviation = np.sqrt(10 ** (checked_number("snr_db", snr_db, -30, 80) / 10) / 2)
    return np.asarray(rng.normal(0, deviation, (*shape, 2)) @ [1, 1j])


def design(channels: ArrayLike, method: str = "mmse", hub: int | None = 0) -> Beams:
    """Section 5's beams. With sums, a `hub` of None takes the one that carries most."""
    check_choice("method", method, METHODS)
    h = _checked(channels)
    nodes = h.shape[1]
    hubs = range(nodes) if hub is None else [checked_count("hub", hub, 0, nodes - 1)]
    if method in METHODS[:3]:
        return _separated(h, method)
    beam = fair_beam if method == "sdr" else _matched_beam
    transmit = beam(h.T)
    choices = [_summed(h, each, transmit, beam) for each in hubs]
    return max(choices, key=lambda beams: _rates(h, beams, True).sum())


@typed
def rates(channels: ArrayLike, beams: Beams, cancel: bool = True) -> Floats:
    """Equation (18): for each node, the rate that all others can decode.

    If they `cancel`, they subtract their own streams and those that they have decoded.
    """
    h = _checked(channels)
    return _rates(h, _checked_beams(h, beams), cancel)


@typed
def sum_rate(
    channels: ArrayLike, beams: Beams, cancel: bool = True, symmetric: bool = False
) -> float:
    """Equation (19), or (20), in which all nodes take the lowest rate."""
    each = rates(channels, beams, cancel)
    return float((len(each) - 1) * (each.min() if symmetric else each.mean()))


def optimise(channels: ArrayLike, beams: Beams) -> Beams:
    """A local maximum of (19), with cancellation, from these beams."""
    from scipy.optimize import minimize

    h = _checked(channels)
    start = _checked_beams(h, beams)
    start = start._replace(matrices=_at_full_power(h, start.matrices))
    wanted, _ = _schedule(h.shape[1], start.hub)
    scale, nodes = np.abs(start.matrices).max(), h.shape[1]

    # The variables are a rate for each node, which each of its links must carry, and the beams.
    def beams_of(variables: Floats) -> Beams:
        matrices = np.array(variables[nodes:]).view(complex).reshape(start.matrices.shape)
        return Beams(_at_full_power(h, matrices), start.hub)

    found = minimize(
        lambda variables: -variables[:nodes].sum(),
        np.append(_rates(h, start, True), (start.matrices / scale).ravel().view(float)),
        jac=lambda variables: -1.0 * (np.arange(len(variables)) < nodes),
        method="SLSQP",
        constraints={
            "type": "ineq",
            "fun": lambda variables: np.ravel(
                _link_rates(h, beams_of(variables), True) - variables[wanted]
            ),
        },
        options={"ftol": 1e-3},
    )
    return max(start, beams_of(found.x), key=lambda each: _rates(h, each, True).sum())


def _schedule(nodes: int, hub: int | None) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """By broadcast and receiver: whose stream it wants, by (4) or (5), and which it knows."""
    everyone = np.arange(nodes)
    if hub is None:
        steps = everyone[1:, None]
        return (everyone + steps) % nodes, (everyone - everyone[:, None]) % nodes < steps[..., None]
    partners = np.delete(everyone, hub)[:, None]
    wanted = np.where(everyone == partners, hub, partners)
    known = np.eye(nodes, dtype=bool) | (everyone == hub)
    return wanted, known & (everyone != wanted[..., None])


def _link_rates(h: Complexes, beams: Beams, cancel: bool) -> Floats:
    """Equation (17), by broadcast and receiver."""
    wanted, known = _schedule(h.shape[1], beams.hub)
    paths = h.T @ beams.matrices
    powers, is_wanted = np.abs(paths @ h) ** 2, np.arange(h.shape[1]) == wanted[..., None]
    interference = np.sum(powers * ~(is_wanted | (known & cancel)), axis=-1)
    noise = np.sum(np.abs(paths) ** 2, axis=-1) + 1
    return np.asarray(np.log2(1 + np.sum(powers * is_wanted, axis=-1) / (interference + noise)))


def _rates(h: Complexes, beams: Beams, cancel: bool) -> Floats:
    wanted, links = _schedule(h.shape[1], beams.hub)[0], _link_rates(h, beams, cancel)
    return np.array([links[wanted == node].min() for node in range(h.shape[1])])


def _separated(h: Complexes, method: str) -> Beams:
    antennas, nodes = h.shape
    if method == "zf":
        receive = np.linalg.pinv(h)
        transmit = receive.T
    else:
        receive = h.conj().T @ np.linalg.inv(h @ h.conj().T + np.eye(antennas))
        transmit = h.conj()
        if method == "mmse":
            transmit = np.linalg.solve(h.conj() @ h.T + nodes * np.eye(antennas), transmit)
    return Beams(_at_full_power(h, transmit @ receive[_schedule(nodes, None)[0]]))


def _matched_beam(users: Complexes) -> Complexes:
    """Equations (37) and (38)."""
    return np.asarray(users.conj().sum(axis=0))


def _summed(
    h: Complexes, hub: int, transmit: Complexes, beam: Callable[[Complexes], Complexes]
) -> Beams:
    from scipy.linalg import null_space

    matrices = []
    for pair in ([hub, node] for node in range(h.shape[1]) if node != hub):
        # The directions in which no other node is heard. The zeros are for when there is none.
        deaf = null_space(np.vstack([np.delete(h.T, pair, axis=0), np.zeros(len(h))]))
        matrices.append(np.outer(transmit, deaf @ beam(h.T[pair] @ deaf)))
    return Beams(_at_full_power(h, np.array(matrices)), hub)


def _at_full_power(h: Complexes, matrices: Complexes) -> Complexes:
    """Equation (45). The paper's (25), (30) and (35) leave out the permutation, and miss it."""
    powers = np.sum(np.abs(matrices @ np.hstack([h, np.eye(len(h))])) ** 2, axis=(1, 2))
    return np.asarray(matrices / np.sqrt(np.where(powers > 0, powers, 1))[:, None, None])


def _checked(channels: ArrayLike) -> Complexes:
    h = checked_complexes("channels", channels, _LIMIT)
    if h.ndim != 2 or not 2 <= h.shape[1] <= h.shape[0] <= _MOST_ANTENNAS:
        raise ValueError(
            f"channels must have a row for each of up to {_MOST_ANTENNAS} antennas, and a column "
            "for each node: at least 2, and no more than there are antennas"
        )
    return h


def _checked_beams(h: Complexes, beams: Beams) -> Beams:
    check_type("beams", beams, Beams)
    antennas, nodes = h.shape
    matrices = checked_complexes("beams", beams.matrices, _LIMIT)
    if matrices.shape != (nodes - 1, antennas, antennas):
        raise ValueError(f"beams must have {nodes - 1} matrices of {antennas} rows and columns")
    hub = None if beams.hub is None else checked_count("beams' hub", beams.hub, 0, nodes - 1)
    return Beams(matrices, hub)
