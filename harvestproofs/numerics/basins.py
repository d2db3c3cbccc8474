"""Which starts an equilibrium attracts, and whether a population is permanent, in floats. Suggestions only."""

from __future__ import annotations

import numpy as np

from ..kernel.formulas import Is
from ..kernel.terms import HOLE, Term, at, iterate, var
from . import orbits
from .floats import Array, evaluate
from .orbits import SIZES, apply, crossings, table
from .sampling import Points, size

_NEAR_AN_END = np.geomspace(1e-7, 0.02, 12)
SHARES = np.concatenate([_NEAR_AN_END, np.linspace(0.03, 0.97, 80), 1 - _NEAR_AN_END[::-1]])  # of an open interval
_BELOW_K = np.concatenate([np.geomspace(1e-7, 0.02, 40), np.linspace(0.025, 0.999, 200)])
_ARRIVAL_STEPS = 12  # for a start to reach the immediate basin
_UNDERFLOW = 1e-30  # a 0 that follows so small a value is rounding
_SMALL, _LARGE = 1e-9, (1e9, 1e30, 1e100, 1e300)  # stand in for the limits; the largest that does not overflow counts
_UNMEASURED = 0.5
_EXACT, _ROUGH = 1e-9, 1e-2  # relative


def predicate(formula: Is, points: Points) -> Array:
    """Positive where the predicate, taken as true, seems to hold. Those that are not about basins are passed on."""
    if formula.name not in ("attracting", "attracts_from", "permanent"):
        return orbits.predicate(formula, points)
    with np.errstate(all="ignore"):
        if formula.name == "permanent":
            return _permanence(formula.map, points)
        k, *ends = (evaluate(point, points) + np.zeros(size(points)) for point in formula.points)
        stability = orbits.predicate(Is("attracting", formula.map, formula.points[:1]), points)
        stability = np.where(_is_fixed(formula, points, k), stability, -1.0)
        return np.minimum(_arrival(formula.map, points, k, *ends), stability) if ends else stability


def _is_fixed(formula: Is, points: Points, k: Array) -> Array:
    """A formula in the parameters is exact but for rounding. Any other name may stand for a rough root."""
    tolerance = _EXACT if formula.points[0].free <= formula.map.free else _ROUGH
    return ~(np.abs(apply(formula.map, points, k) - k) > tolerance * np.abs(k))


def starts(bottom: Array, top: Array) -> Array:
    """One row of sizes in (bottom, top) for each point; top may be infinite."""
    reach = np.where(np.isfinite(top)[:, None], (top - bottom)[:, None] * SHARES, 3 * SHARES / (1 - SHARES))
    return bottom[:, None] + reach


def _dead(images: Array) -> Array:
    """Along ascending sizes: where the image is undefined, negative or truly 0."""
    before = np.pad(images[:, :-1], ((0, 0), (1, 0)), constant_values=1)
    return (images < 0) | (np.isnan(images) | (images == 0)) & (before > _UNDERFLOW) & np.isfinite(before)


def immediate_basin(function: Term, points: Points, k: Array) -> tuple[Array, Array]:
    """From the nearest point of period 1 or 2 below k, to the first size above k that is thrown below that."""
    scaled = var("k#") * HOLE
    owners, shares = crossings(at(iterate(function, 2), scaled) - scaled, "#", points | {"k#": k}, _BELOW_K)
    low = np.zeros(size(points))
    np.maximum.at(low, owners, shares * k[owners])
    sizes = k[:, None] + SIZES
    images = table(function, "#", points, sizes)
    thrown = _dead(images) | (images < low[:, None])
    rows, first = np.arange(len(k)), np.argmax(thrown, axis=1)
    inner, outer = sizes[rows, np.maximum(first - 1, 0)], sizes[rows, first]
    for _ in range(24):
        middle = (inner + outer) / 2
        inner, outer = np.where(apply(function, points, middle) > low, (middle, outer), (inner, middle))
    return low, np.where(thrown.any(1), outer, np.inf)


def _arrival(function: Term, points: Points, k: Array, bottom: Array, top: Array = np.inf) -> Array:
    """Positive where every start in (bottom, top) seems to reach the immediate basin of k."""
    low, high = (end[:, None] for end in immediate_basin(function, points, k))
    sizes = starts(bottom, top + 0 * k)
    arrived = np.zeros(sizes.shape, bool)
    for _ in range(_ARRIVAL_STEPS):
        arrived |= (low < sizes) & (sizes < high)
        sizes = table(function, "#", points, sizes)
    return np.where(arrived.all(1), _UNMEASURED, -_UNMEASURED)


def _permanence(function: Term, points: Points) -> Array:
    """Positive where, in two steps, small sizes grow and large ones shrink, and no size seems to die."""
    ends = np.array([_SMALL, *_LARGE])
    once = table(function, "#", points, ends)
    twice = np.where(once == 0, 0, table(function, "#", points, once)) / ends - 1
    far = np.full(size(points), np.nan)
    for column in twice.T[1:]:
        far = np.where(np.isnan(column), far, column)
    margin = np.tanh(np.minimum(np.fmin(once[:, 0] / _SMALL - 1, twice[:, 0]), -far))
    return np.where(_dead(table(function, "#", points, SIZES)).any(1), -1.0, margin)
