"""Floating-point samples of a system of signs, to tell the search what is worth proving."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np
from flint import arb
from numpy.random import default_rng

from ..kernel import intervals as iv
from ..kernel.calculus import derivative
from ..kernel.enclosures import enclose
from ..kernel.errors import Rejected
from ..kernel.intervals import Range
from ..kernel.terms import ANY, NEG, NONZERO, POS, ZERO, Term
from .floats import Array, evaluate_all, finite, to_float

Points = dict[str, Array]  # equally long arrays
Atoms = dict[Term, int]
Side = tuple[float, float, bool, bool]  # a range in floats
NOISE = 1e-11  # a relative size below which a float has no trustworthy sign
SAMPLES = 300  # for a system of signs; they are drawn for many moves, so more would slow each step
GLANCE = 12  # samples, where the test has to be cheaper than the algebra that it may spare
CLEAR_SIGN = 1e-9  # a relative size far enough above the noise to act on

# How `_draw` spreads its values. A size is exp of a draw; a share is a threshold on a uniform one.
# Most sizes are near 1; some claims fail only far off.
_USUAL_SHARE, _USUAL_LOG, _EXTREME_LOG = 0.8, (0.3, 1.2), (-9, 9)
_MODERATE_LOG, _MODERATE_LIMITS = (0.3, 0.9), (-2.5, 2.7)  # mean and deviation, then a clip that keeps extremes out
_EVEN_UP_TO, _LOW_END_UP_TO = 0.7, 0.85  # in a bounded range; the rest lie near the high end
_INSET_LOG, _MODERATE_INSET_LOG = (-10, -1), (-5, -1)  # how near an end, as a share of the width
_WIDE, _ORDINARY_SHARE = 50, 0.35  # even draws from a wider range would miss the ordinary sizes
_AT_ZERO, _AT_LOW_END, _AT_HIGH_END = 0.02, 0.07, 0.93  # chance alone would never hit these points

_BULK_AT_A_ZERO = 1e-4  # log, sin and cos keep an absolute error where they vanish, which must not count as a sign
_UNDERFLOW = 1e-290  # a smaller bulk may have lost its digits
_NEWTON_STEPS, _SETTLED = 24, 1e-13  # some starts never converge; the loop ends early once every step is this short
_LEAST_SCALE = 0.5  # steps are in proportion to a value, and one at 0 must still move
_DAMPING, _LARGEST_RESIDUAL = 1e-13, 1e6  # keep a step finite where the equations are dependent, or flat
_HELD_BACK = 4  # a step leaves one part in so many of the way to an end, which may be open
_AT_AN_END, _BLUR = 1e-7, 1e-8  # how far a projected point may be from the solution: at an open end, and elsewhere
_CONFIRMING_BITS = 200  # far more than floats have, so that their cancellation shows


def ends(r: Range) -> tuple[float, float]:
    return -np.inf if r.lo is None else to_float(r.lo), np.inf if r.hi is None else to_float(r.hi)


def is_endless(r: Range) -> bool:
    return r.lo is None or r.hi is None


def endless_sides(box: Mapping[str, Range], names: Iterable[str]) -> int:
    """How many of the names have an unbounded range."""
    return sum(is_endless(box.get(name, Range())) for name in names)


def _draw(side: Side, rng: np.random.Generator, n: int, moderate: bool = False) -> Array:
    """Mostly ordinary values, some very near the ends, and the closed ends themselves.

    Guesses about dynamics need `moderate` values: with extreme ones, equilibria fall off their grid of sizes.
    """
    lo, hi, lo_open, hi_open = side
    kind = rng.random(n)
    reach = np.where(kind < _USUAL_SHARE, np.exp(rng.normal(*_USUAL_LOG, n)), np.exp(rng.uniform(*_EXTREME_LOG, n)))
    reach = np.exp(rng.normal(*_MODERATE_LOG, n).clip(*_MODERATE_LIMITS)) if moderate else reach
    if np.isfinite(lo) and np.isfinite(hi):
        inset = np.exp(rng.uniform(*(_MODERATE_INSET_LOG if moderate else _INSET_LOG), n))
        near_an_end = np.where(kind < _LOW_END_UP_TO, inset, 1 - inset)
        values = lo + (hi - lo) * np.where(kind < _EVEN_UP_TO, rng.random(n), near_an_end)
        if hi - lo > _WIDE:
            ordinary = np.clip(0, lo, hi) + reach * rng.choice([-1, 1], n)
            values = np.where((kind < _ORDINARY_SHARE) & (ordinary > lo) & (ordinary < hi), ordinary, values)
    elif np.isfinite(lo) or np.isfinite(hi):
        values = lo + reach * max(1, -lo) if np.isfinite(lo) else hi - reach * max(1, hi)
    else:
        values = reach * rng.choice([-1, 1], n)
    kind = rng.random(n)
    if lo < 0 < hi:
        values = np.where(np.abs(kind - 0.5) < _AT_ZERO, 0, values)
    values = values if lo_open else np.where(kind < _AT_LOW_END, lo, values)
    return values if hi_open else np.where(kind > _AT_HIGH_END, hi, values)


def sample(names: Iterable[str], box: Mapping[str, Range], n: int, seed: int = 0, moderate: bool = False) -> Points:
    order = sorted(names)
    ranges = tuple((*ends(r), r.lo_open, r.hi_open) for r in (box.get(name, Range()) for name in order))
    return dict(zip(order, _drawn(ranges, n, seed, moderate).copy(), strict=True))


@lru_cache(maxsize=256)  # the moves of a search ask for the same few
def _drawn(ranges: tuple[Side, ...], n: int, seed: int, moderate: bool) -> Array:
    rng = default_rng(seed)
    return np.array([_draw(side, rng, n, moderate) for side in ranges])


def size(points: Points) -> int:
    return len(next(iter(points.values()))) if points else 1


def select(points: Points, which: Array) -> Points:
    return {name: values[which] for name, values in points.items()}


def relative(terms: Sequence[Term], points: Points) -> list[Array]:
    """Each term divided by the size of what was added up to make it: from -1 to 1, and free of scale."""
    values = evaluate_all(terms, points)
    bulk: dict[Term, Array] = {}
    with np.errstate(all="ignore"):
        for t, value in values.items():
            if t.op in ("add", "mul"):
                bulk[t] = bulk[t.args[0]] + bulk[t.args[1]] if t.op == "add" else bulk[t.args[0]] * bulk[t.args[1]]
            elif t.op == "pow" and t.data > 0:
                bulk[t] = bulk[t.args[0]] ** t.data
            else:
                bulk[t] = np.abs(value) + (_BULK_AT_A_ZERO if t.op in ("log", "sin", "cos") else 0)
        return [np.zeros(size(points)) + np.where(bulk[t] < _UNDERFLOW, 0, values[t] / bulk[t]) for t in terms]


def margin(value: Array, mask: int) -> Array:
    """Positive where a relative value has one of the signs, and 0 where floats cannot tell."""
    value = np.where(np.abs(value) < NOISE, 0, value)
    if mask in (ZERO, NONZERO, ANY):
        return (
            np.where(value == 0, 1.0, -np.abs(value)) * (-1 if mask == NONZERO else 1) if mask != ANY else 1 + 0 * value
        )
    return value if mask & POS else -value


def project(equations: Sequence[Term], points: Points, box: Mapping[str, Range], movable: Sequence[str] = ()) -> Points:
    """Move the points towards the equations by Newton's method, within the box."""
    names = list(movable) or sorted(frozenset().union(*(e.free for e in equations)))
    if not equations or not names:
        return points
    points, n = dict(points), size(points)
    try:
        slopes = [[derivative(e, name) for name in names] for e in equations]
    except Rejected:  # a kink under an integral
        return points
    lows, highs = np.array([ends(box.get(name, Range())) for name in names]).T[..., None]
    place, terms = np.array([points[name] for name in names], float), [*equations, *(s for row in slopes for s in row)]
    table, damping = np.empty((len(terms), n)), _DAMPING * np.eye(len(equations))
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            values = evaluate_all(terms, points)
            for row, term in enumerate(terms):
                table[row] = values[term]
            scale = np.minimum(highs - lows, np.abs(place) + _LEAST_SCALE)
            jacobian = table[len(equations) :].reshape(len(equations), len(names), n) * scale
            norm = np.abs(jacobian).max(1)
            residual = finite(table[: len(equations)] / norm).clip(-_LARGEST_RESIDUAL, _LARGEST_RESIDUAL)
            jacobian = finite(jacobian / norm[:, None])
            if len(equations) == 1:
                weights = residual / ((jacobian * jacobian).sum(1) + _DAMPING)
            else:
                gram = np.einsum("aip,bip->pab", jacobian, jacobian) + damping
                weights = np.linalg.solve(gram, residual.T[..., None])[..., 0].T
            step = (weights[:, None] * jacobian).sum(0)
            longest = np.abs(step).max(0)
            step = finite(step * scale / np.maximum(1, 2 * longest))
            least, most = (((_HELD_BACK - 1) * end + place) / _HELD_BACK for end in (lows, highs))
            place = np.minimum(np.maximum(place - step, least), most)
            points.update(zip(names, place, strict=True))
            if not (longest > _SETTLED).any():
                break
    return points


def margins(atoms: Atoms, points: Points) -> Array:
    """One row an atom; -1 where it is undefined."""
    rows = [margin(value, mask) for value, mask in zip(relative(list(atoms), points), atoms.values(), strict=True)]
    return np.nan_to_num(np.array(rows).reshape(len(rows), size(points)), nan=-1.0)


def names_of(terms: Iterable[Term]) -> frozenset[str]:
    return frozenset().union(*(term.free for term in terms))


def on_equations(atoms: Atoms, box: Mapping[str, Range], names: Iterable[str] = (), n: int = SAMPLES) -> Points:
    points = sample(names_of(atoms).union(names), box, n)
    return project([term for term, mask in atoms.items() if mask == ZERO], points, box)


def solutions(atoms: Atoms, box: Mapping[str, Range], names: Iterable[str] = (), n: int = SAMPLES) -> Points:
    """Samples that clearly satisfy the atoms."""
    points = on_equations(atoms, box, names, n)
    return select(points, (margins(atoms, points) > 0).all(0)) if atoms else points


def point_at(points: Points, i: int) -> dict[str, float]:
    return {name: float(values[i]) for name, values in points.items()}


def confirmed(atoms: Atoms, box: Mapping[str, Range], point: Mapping[str, float]) -> bool:
    """Whether balls agree with floats that the atoms hold at a point, or, for equations, very near it."""
    equations = [term for term, mask in atoms.items() if mask == ZERO]
    for name in names_of(equations):  # a solution at an open end is none
        r, (lo, hi) = box.get(name, Range()), ends(box.get(name, Range()))
        room = _AT_AN_END * min(1, hi - lo)
        if (r.lo_open and point[name] - lo < room) or (r.hi_open and hi - point[name] < room):
            return False
    with iv.precision(_CONFIRMING_BITS):
        blur = {name: abs(value) * _BLUR if equations else 0.0 for name, value in point.items()}
        ball = {name: (arb(value - blur[name]), arb(value + blur[name])) for name, value in point.items()}
        for term, mask in atoms.items():
            signs = iv.signs(enclose(term, ball))
            if (signs & (NEG | POS) != NEG | POS) if mask == ZERO else signs & ~mask:
                return False
    return True
