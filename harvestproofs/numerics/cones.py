"""Weights, none of them negative, with which some vectors cancel."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from .floats import Array

MOST_STEPS = 250  # each adds a vector; a combination of more would be no proof that anyone reads
NEGLIGIBLE = 1e-9
MOST_ENTRIES = 3_000_000  # of the dense matrix


def cancelling(
    vectors: Sequence[Mapping[Any, float]], free: Sequence[bool], counted: Sequence[bool], tick: Callable[[], None]
) -> list[int] | None:
    """The places of a few vectors that cancel, at least one of them `counted`. A `free` one may have any weight."""
    keys: dict[Hashable, int] = {}
    entries = [(keys.setdefault(key, len(keys)), j, x) for j, vector in enumerate(vectors) for key, x in vector.items()]
    rows, columns, values = (np.array(part) for part in zip(*entries, strict=True))
    usable = _usable(rows, columns, values, np.array(free))
    kept = usable[columns]
    places, columns = np.unique(columns[kept], return_inverse=True)
    used, rows = np.unique(rows[kept], return_inverse=True)
    if not np.array(counted)[places].any() or len(used) * len(places) > MOST_ENTRIES:
        return None
    matrix = np.zeros((len(used) + 1, len(places)))
    matrix[rows, columns] = values[kept]
    matrix /= np.linalg.norm(matrix, axis=0)
    matrix[-1] = np.array(counted)[places]
    twice = np.flatnonzero(np.array(free)[places])
    support = _reaching_the_last_axis(np.hstack([matrix, -matrix[:, twice]]), tick)
    return None if support is None else sorted({int(j) for j in np.concatenate([places, places[twice]])[support]})


def _usable(rows: Array, columns: Array, values: Array, free: Array) -> Array:
    """A vector is of no use if one of its entries has nothing to cancel it."""
    usable, count = np.ones(len(free), bool), rows.max() + 1
    while True:
        live, either = usable[columns], free[columns]
        up, down = (np.bincount(rows[live & (either | side)], minlength=count) for side in (values > 0, values < 0))
        stuck = (up == 0) | (down == 0) | (np.bincount(rows[live], minlength=count) == 1)
        if not (doomed := live & stuck[rows]).any():
            return usable
        usable[columns[doomed]] = False


def _reaching_the_last_axis(matrix: Array, tick: Callable[[], None]) -> Array | None:
    """Lawson and Hanson's active sets, for least squares with weights that are not negative."""
    target = np.zeros(len(matrix))
    target[-1] = 1
    active, weights, residual, gram = np.zeros(0, int), np.zeros(0), target, np.zeros((0, 0))
    rows, columns = np.nonzero(matrix)  # few are not 0
    values, vectors = matrix[rows, columns], np.ascontiguousarray(matrix.T)
    for _ in range(MOST_STEPS):
        tick()
        if residual @ residual < NEGLIGIBLE**2:
            return active[weights > NEGLIGIBLE]
        gains = np.bincount(columns, residual[rows] * values, len(vectors))
        if gains.max() < NEGLIGIBLE * (residual @ residual):
            return None
        active, weights = np.append(active, gains.argmax()), np.append(weights, 0)
        part, earlier, gram = vectors[active], gram, np.empty((len(active), len(active)))
        gram[:-1, :-1] = earlier
        gram[-1] = gram[:, -1] = part @ part[-1]
        while True:
            try:
                best = np.linalg.solve(gram, part[:, -1])
            except np.linalg.LinAlgError:
                return None
            if (best > 0).all():
                break
            blocking = np.flatnonzero(best <= 0)
            shares = weights[blocking] / (weights[blocking] - best[blocking] + NEGLIGIBLE**2)
            weights = weights + shares.min() * (best - weights)
            kept = np.arange(len(active)) != blocking[shares.argmin()]
            active, weights, part, gram = active[kept], weights[kept], part[kept], gram[kept][:, kept]
        weights, residual = best, target - best @ part
    return None
