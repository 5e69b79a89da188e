# SPDX-License-Identifier: GPL-3.0-or-later
"""The beam that is strongest for its weakest user, by semidefinite relaxation."""

import numpy as np

from ...arguments import Complexes, Floats

#: Draws from a relaxed solution, of which the best is polished.
_CANDIDATES = 100


def fair_beam(users: Complexes) -> Complexes:
    """The unit vector m for the greatest least |u m|, over the rows u of `users`."""
    size = users.shape[1]
    strongest = np.linalg.norm(users, axis=1).max()
    if size == 1 or not strongest:
        return np.array([1] + [0] * (size - 1), complex)
    users = users / strongest
    # The relaxation's matrix is F F^H, which any square F makes positive semidefinite.
    factor = _ascended(users, np.eye(size, dtype=complex))
    draws = np.random.default_rng(0).normal(size=(size, _CANDIDATES, 2)) @ [1, 1j]
    candidates = np.column_stack([np.linalg.svd(factor)[0][:, 0], factor @ draws])
    candidates /= np.linalg.norm(candidates, axis=0)
    best = candidates[:, np.argmax(np.abs(users @ candidates).min(axis=0))]
    return _ascended(users, best[:, None])[:, 0]


def _ascended(users: Complexes, start: Complexes) -> Complexes:
    """The matrix F of unit norm near `start` that has the greatest least |u F|."""
    from scipy.optimize import minimize

    def weakest(factor: Complexes) -> float:
        return float(np.linalg.norm(users @ factor, axis=1).min() ** 2)

    start = np.ascontiguousarray(start / np.linalg.norm(start))
    # The variables are F's parts, and last a floor under the users' powers.
    scale = np.linalg.norm(users, axis=1).min() ** 2 + 1e-12

    def factor_of(variables: Floats) -> Complexes:
        return np.array(variables[:-1]).view(complex).reshape(start.shape)

    def margins(variables: Floats) -> Floats:
        powers = np.linalg.norm(users @ factor_of(variables), axis=1) ** 2 / scale
        return np.append(powers - variables[-1], 1 - variables[:-1] @ variables[:-1])

    def slopes(variables: Floats) -> Floats:
        pulls = 2 * users.conj()[:, :, None] * (users @ factor_of(variables))[:, None] / scale
        rows = np.vstack([pulls.ravel().view(float).reshape(len(users), -1), -2 * variables[:-1]])
        return np.column_stack([rows, [-1] * len(users) + [0]])

    first = np.append(start.ravel().view(float), weakest(start) / scale)
    found = minimize(
        lambda variables: -variables[-1],
        first,
        jac=lambda _: -np.eye(len(first))[-1],
        method="SLSQP",
        constraints={"type": "ineq", "fun": margins, "jac": slopes},
        options={"ftol": 1e-9},
    )
    factor = factor_of(found.x) / np.linalg.norm(found.x[:-1])
    return factor if weakest(factor) > weakest(start) else start
