"""Floating-point dynamics of a map, for many parameter points at once. Suggestions only."""

from __future__ import annotations

import numpy as np
from flint import fmpq

from ..kernel.calculus import derivative
from ..kernel.formulas import Is
from ..kernel.intervals import Range
from ..kernel.terms import HOLE, Term, iterate
from .floats import TINY, Array, evaluate
from .sampling import Points, ends, relative, size

POSITIVE = Range(fmpq(0))
_GRID_REACH = 3.2  # exp(sinh) of this is about 200,000: the farthest size, and the inverse of the nearest
_LOW_END_STRIDE, _HIGH_END_STRIDE = 4, 8  # a bounded range has an even grid too, so fewer points crowd its ends
_CLEAR_GROWTH, _STILL_MOVING = 1e-6, 1e-11  # above what rounding could give
_GRID_SIZES = 400  # every guess tabulates the map on these; two roots within one step are missed
_CACHED_VALUES = 12_000  # of a table at once: larger arrays leave the processor's cache, and are twice as slow
_MANY_BRACKETS, _FEW_REFINEMENTS, _MANY_REFINEMENTS = 150, (3, 32), (5, 8)  # rounds and cuts; a secant does the rest
_CONTINUOUS = 1e-3  # across a refined bracket a root changes by less than this share; a pole or a jump does not
_NEAR_TOUCH, _MOST_TOUCHES, _FINE_SIZES = 2e-3, 200, 2000  # a hump this near 0 gets a finer grid, one point at a time
_SETTLING_STEPS, _NUDGE = 400, 1e-7  # for transients to die; the turning point itself may land on a repelling point
_NEUTRAL = 1e-10  # floats cannot tell on which side of 1 a nearer multiplier lies
_ENTROPY_SIZES = 1200  # iterates oscillate fast, so their crossings need a finer grid
# Two powers of 2, then their triples, which cross more often only with other periods.
_COUNTED_ITERATES = (4, 8, 12, 24)
_UNMEASURED = 0.5  # the margin of a guess that is only yes or no
_HORSESHOE_SIZES, _SMALL_SIZES, _SMALLEST_SHARE = 503, 200, 1e-6  # even, then geometric: orbits may pass very near 0
_DEEPEST_HORSESHOE, _HIGHEST_TOP = 8, 1e100  # each iterate is harder to pave; above this top the map overflows
_SAME_ROOT = 1e-7  # relative; a root from the grid is only approximate
_NEAR_ZERO = 1e-9  # the size that stands in for the limit at 0
_BENEFIT = 1e-9  # so that a rise of exactly 0, which may be rounding, does not count against attraction
# Shares of K: dense near 0, and short of K itself, where the test divides by 0.
_BELOW_K = np.concatenate([np.geomspace(1e-6, 0.02, 30), np.linspace(0.02, 0.99, 120)])


def grid(r: Range, n: int) -> Array:
    """Ascending values in a range: dense at moderate sizes, and reaching far out."""
    lo, hi = ends(r)
    reach = np.exp(np.sinh(np.linspace(-_GRID_REACH, _GRID_REACH, n)))
    if np.isfinite(hi - lo):
        values = np.concatenate(
            [np.linspace(lo, hi, n + 1), lo + reach[::_LOW_END_STRIDE], hi - reach[::_HIGH_END_STRIDE]]
        )
    elif np.isfinite(lo) or np.isfinite(hi):
        values = np.append(lo + reach, lo) if np.isfinite(lo) else np.append(hi - reach, hi)
    else:
        values = np.concatenate([-reach[::2], [0], reach[::2]])
    inside = ((values > lo) if r.lo_open else (values >= lo)) & ((values < hi) if r.hi_open else (values <= hi))
    return np.unique(values[inside])


SIZES = grid(POSITIVE, _GRID_SIZES)


def table(term: Term, name: str, points: Points, values: Array) -> Array:
    """One row a point. `values` is one row for all, or one for each."""
    result = np.empty((size(points), np.shape(values)[-1]))
    step = max(_CACHED_VALUES // max(result.shape[1], 1), 1)
    for rows in (slice(start, start + step) for start in range(0, len(result), step)):
        columns = {key: points[key][rows, None] for key in term.free - {name}}
        own = values[rows] if np.ndim(values) > 1 and len(values) > 1 else values
        result[rows] = evaluate(term, columns | {name: own})
    return result


def apply(function: Term, points: Points, x: Array) -> Array:
    return evaluate(function, points | {"#": x}) + np.zeros(size(points))


def crossings(term: Term, name: str, points: Points, line: Array) -> tuple[Array, Array]:
    """Each change of sign along the line, in ascending order: the index of its point, and where."""
    heights = table(term, name, points, line)
    signs = (heights > 0).view(np.int8) - (heights < 0).view(np.int8)
    owners, places = np.divmod(np.flatnonzero(signs[:, :-1] != signs[:, 1:]), max(len(line) - 1, 1))
    first, after = signs[owners, places], signs[owners, places + 1]
    simple_zero = (heights[owners, places] == 0) & ((places == 0) | (signs[owners, places - 1] != 0))
    kept = (first * after < 0) | simple_zero
    owners, places, first = owners[kept], places[kept], first[kept]
    lo, hi = line[places], line[places + 1]
    rest = {key: points[key][owners] for key in term.free - {name}}
    # For a few brackets, many cuts at once cost little more than one.
    rounds, cuts = _FEW_REFINEMENTS if len(lo) < _MANY_BRACKETS else _MANY_REFINEMENTS
    for _ in range(rounds):
        steps = lo[:, None] + (hi - lo)[:, None] * (np.arange(cuts + 1) / cuts)
        same = np.sign(table(term, name, rest or {"": lo}, steps)) == first[:, None]
        last, rows = np.minimum(np.argmin(same, axis=1), cuts), np.arange(len(lo))
        lo, hi = steps[rows, np.maximum(last - 1, 0)], steps[rows, np.where(first == 0, 0, np.maximum(last, 1))]
    with np.errstate(all="ignore"):
        low, high = (evaluate(term, rest | {name: x}) for x in (lo, hi))
        roots = np.where(high != low, lo - low * (hi - lo) / (high - low), lo) + 0 * lo
        nearby = np.abs(evaluate(term, rest | {name: line[places]})) + np.abs(
            evaluate(term, rest | {name: line[places + 1]})
        )
        genuine = np.abs(high - low) + 0 * lo <= _CONTINUOUS * nearby
    return owners[genuine], roots[genuine]


def extreme_root(function: Term, points: Points, last: bool, line: Array = SIZES) -> Array:
    """The last or the first positive root; NaN where there is none."""
    owners, roots = crossings(function, "#", points, line)
    result = np.full(size(points), np.nan)
    (np.fmax if last else np.fmin).at(result, owners, roots)
    if len(missing := np.flatnonzero(np.isnan(result))) and line is SIZES:  # two roots may share a step of the grid
        rest = {name: values[missing] for name, values in points.items()}
        with np.errstate(all="ignore"):
            heights = np.nan_to_num(table(function, "#", rest, SIZES) / SIZES, nan=-np.inf)
        best = np.argmax(heights, axis=1)
        for i in np.flatnonzero((heights.max(1) > -_NEAR_TOUCH) & (best > 0) & (best < len(SIZES) - 1))[:_MOST_TOUCHES]:
            fine = np.linspace(SIZES[best[i] - 1], SIZES[best[i] + 1], _FINE_SIZES)
            result[missing[i]] = extreme_root(function, {n: v[i : i + 1] for n, v in rest.items()}, last, fine)[0]
    return result


def largest(function: Term, points: Points) -> Array:
    """The last answer is kept, since a claim and its denial ask about the same points."""
    given = [size(points), *(np.asarray(points[name]).tobytes() for name in sorted(function.free - {"#"}))]
    if (last := function.cache.get("largest")) is None or last[0] != given:
        last = function.cache["largest"] = given, extreme_root(function - HOLE, points, True)
    return last[1].copy()


def growth(function: Term, points: Points, sizes: Array = SIZES) -> Array:
    """F(x)/x - 1 along the sizes."""
    with np.errstate(all="ignore"):
        return table(function, "#", points, sizes) / sizes - 1


def off_the_grid(function: Term, points: Points) -> Array:
    """Where the largest equilibrium lies below or above every size of the grid, so that a guess knows nothing."""
    sizes = np.geomspace(TINY, SIZES[0], 30), SIZES, np.geomspace(SIZES[-1], 1e100, 30)
    below, on, above = (growth(function, points, line) for line in sizes)
    # A small power may still be moving where floats end.
    lower = (below > _CLEAR_GROWTH).any(1) | (below[:, 0] > below[:, 1] + _STILL_MOVING)
    higher = (above < -_CLEAR_GROWTH).any(1) | (above[:, -1] < above[:, -2] - _STILL_MOVING)
    return np.asarray(((on < 0).all(1) & lower) | ((on[:, -1] > 0) & higher))


def peak(function: Term, points: Points) -> Array:
    return extreme_root(derivative(function), points, False)


def settle(function: Term, points: Points, steps: int = _SETTLING_STEPS, start: Array | None = None) -> Array:
    """A point on the attractor that draws the first turning point, or else the size 1."""
    x = np.nan_to_num(peak(function, points) if start is None else start, nan=1.0) * (1 + _NUDGE)
    for _ in range(steps):
        x = apply(function, points, x)
    return x


def _stability(function: Term, points: Points, k: Array) -> Array:
    slack = np.tanh(1 - np.abs(apply(derivative(function), points, k)))
    return np.where(np.abs(slack) < _NEUTRAL, 0, slack)


def _trapping(function: Term, points: Points) -> Array:
    """How clearly some interval of positive sizes is mapped into itself."""
    sizes = SIZES[::2]
    images = table(function, "#", points, sizes)
    top = apply(function, points, peak(function, points))
    threshold = extreme_root(function - HOLE, points, False)
    slope = apply(derivative(function), points, largest(function, points))
    floor = np.where(images[:, 0] > sizes[0], 0, threshold)
    bounce = apply(function, points, top)
    return np.nan_to_num(np.fmax(1 - np.abs(slope), (bounce - floor) / (np.abs(bounce) + floor)), nan=-1.0)


def _entropy(function: Term, points: Points) -> Array:
    """Positive where there seems to be a cycle whose period is not a power of 2."""
    top = np.nan_to_num(np.fmax(apply(function, points, peak(function, points)), 2 * largest(function, points)), nan=1)
    line = top[:, None] * np.linspace(0, 1, _ENTROPY_SIZES + 1)[1:] ** 2
    images, returns = line, []
    for n in range(1, max(_COUNTED_ITERATES) + 1):
        images = table(function, "#", points, images)
        if n in _COUNTED_ITERATES:
            side = np.sign(images - line)
            returns.append((side[:, 1:] * side[:, :-1] < 0).sum(1))
    return np.where((returns[2] > returns[0]) | (returns[3] > returns[1]), _UNMEASURED, -_UNMEASURED)


def horseshoe(
    function: Term, points: Points, deepest: int = _DEEPEST_HORSESHOE
) -> tuple[int, float, float, float] | None:
    """(n, a, b, c) such that at all the points the n-th iterate takes each of [a, b] and [b, c] over both."""
    top = np.fmax.reduce(np.append(apply(function, points, peak(function, points)), 2 * largest(function, points)))
    if not 0 < top < _HIGHEST_TOP:
        return None
    small = np.geomspace(top * _SMALLEST_SHARE, top, _SMALL_SIZES)
    line = np.unique(np.concatenate([np.linspace(0, top, _HORSESHOE_SIZES), small]))
    images, alive = np.tile(line, (size(points), 1)), np.ones(len(line), bool)
    for n in range(1, deepest + 1):
        images = table(function, "#", points, images)
        alive &= (images >= 0).all(0)
        low, high, best = images.min(0), images.max(0), (0.0, 0, 0, 0)
        blocked = np.cumsum(~alive)
        for i in range(0, len(line) - 2, 2):
            rest = np.arange(i + 2, len(line))
            rest = rest[(blocked[rest] == blocked[i]) & alive[i]]
            if len(rest):
                a, c, inner = line[i], line[rest], slice(i + 1, rest[-1])
                hill = np.minimum(np.maximum.accumulate(low[inner]) - c, a - np.maximum(high[i], high[rest]))
                valley = np.minimum(a - np.minimum.accumulate(high[inner]), np.minimum(low[i], low[rest]) - c)
                for score, middle in ((hill, low), (valley, -high)):
                    j = int(np.argmax(score))
                    if score[j] > best[0]:
                        best = (score[j], i, i + 1 + int(np.argmax(middle[i + 1 : rest[j]])), rest[j])
        if best[0] > 0:
            return n, line[best[1]], line[best[2]], line[best[3]]
    return None


def predicate(formula: Is, points: Points) -> Array:
    """Positive where the predicate, taken as true, seems to hold."""
    function = formula.map
    k, *top = [evaluate(p, points) + np.zeros(size(points)) for p in formula.points] or [None]
    points = {name: points[name] for name in function.free - {"#"}} or {"": np.zeros(size(points))}
    with np.errstate(all="ignore"):
        match formula.name:
            case "largest":
                return np.where(np.abs(largest(function, points) - k) <= _SAME_ROOT * k, 1.0, -1.0)
            case "attracting":
                return _stability(function, points, k)
            case "attracts":
                below = k[:, None] * _BELOW_K
                twice = table(iterate(function, 2), "#", points, below) / below - 1
                rises = np.minimum(twice, growth(function, points, below)) / (1 - below / k[:, None])
                alive = (table(function, "#", points, SIZES) >= 0) | (SIZES >= (top[0][:, None] if top else np.inf))
                local = _stability(function, points, k)
                return np.where(alive.all(1), np.minimum(np.tanh(rises.min(1)) + _BENEFIT, local), -1.0)
            case "extinction":
                return np.tanh(-np.fmax.reduce(growth(function, points), axis=1))
            case "zero_attracts":
                return np.tanh(1 - np.abs(1 + growth(function, points, np.array([_NEAR_ZERO]))[:, 0]))
            case "persistent":
                return _trapping(function, points)
            case "essential_extinction":
                allee = -growth(function, points, np.array([_NEAR_ZERO]))[:, 0]
                return np.where(
                    np.isfinite(largest(function, points)), np.minimum(-_trapping(function, points), allee), -1.0
                )
            case "chaotic":
                return _entropy(function, points)
        wide = {name: np.repeat(v, len(SIZES)) for name, v in points.items()} | {"#": np.tile(SIZES, size(points))}
        slopes = np.nan_to_num(relative([derivative(function)], wide)[0]).reshape(size(points), -1)
        fallen = np.maximum.accumulate(slopes < 0, axis=1)
        relapse = np.where(fallen, slopes, -1).max(1)
        return np.where(fallen[:, -1] & (slopes[:, 0] > 0), np.where(relapse > 0, -relapse, _UNMEASURED), -1.0)
