"""A floating-point guess at whether a formula holds, for many points at once."""

from __future__ import annotations

from functools import reduce

import numpy as np
from flint import fmpq

from ..kernel.facts import linear
from ..kernel.formulas import (
    All,
    And,
    Formula,
    Is,
    Or,
    Sign,
    Some,
    conj,
    conjuncts,
    disj,
    equilibrium_of,
    free_names,
    negate,
)
from ..kernel.intervals import Range
from ..kernel.terms import ANY, NONZERO, ZERO, Term, flip, var
from . import basins, orbits
from .floats import Array, to_float
from .sampling import NOISE, Points, margin, relative, size

PLAIN_VALUES = (fmpq(1), fmpq(1, 2), fmpq(3, 2), fmpq(3))  # some lie below, and some above, the usual equilibria
_SAME_ROOT = 1e-7  # relative
_RESOLUTION = 160  # values tried for a bound name; a narrower set is missed, and nested names multiply the cost
_FINER_FOR_ROOTS = 4  # only the crossings go on to the body, so their grid can be finer
_NESTED_VALUES, _FEWEST_OUTER = 1500, 8  # for all the points together and for each, if the body searches too
_MANY_A_POINT, _COARSER, _FEWEST_INNER = 4, 4, 12  # after so many values a point, the body gets a coarser grid


def disjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Or) else (formula,)


def is_bound(formula: Formula) -> bool:
    return isinstance(formula, Sign) and formula.mask != NONZERO and linear(formula.term) is not None


def settled(body: Formula) -> Formula:
    """Without the alternatives that other conjuncts deny, as `F(x) = x or F(x) is undefined` has beside a domain."""
    masks = {part.term: part.mask for part in conjuncts(body) if isinstance(part, Sign)}

    def is_open(part: Formula) -> bool:
        return not isinstance(part, Sign) or bool(part.mask & masks.get(part.term, ANY))

    parts = [disj(*filter(is_open, part.parts)) if isinstance(part, Or) else part for part in conjuncts(body)]
    return conj(*parts) if parts else body


def ranges_in(formula: Formula) -> dict[str, Range]:
    """The constant bounds among a formula's conjuncts."""
    box: dict[str, Range] = {}
    for part in filter(is_bound, conjuncts(formula)):
        assert isinstance(part, Sign)
        name, scale, shift = linear(part.term) or ("", fmpq(1), fmpq(0))
        mask = part.mask if scale > 0 else flip(part.mask)
        box[name] = box.get(name, Range()).meet(-shift / scale, mask)
    return box


def guess(formula: Formula, points: Points, resolution: int = _RESOLUTION) -> Array:
    """Positive where the formula seems true, the more so the more clearly; 0 where it seems on the edge."""
    n = size(points)
    match formula:
        case Sign(term, mask):
            return np.fmax(margin(relative([term], points)[0], mask), -1.0)
        case Is():
            return np.nan_to_num(basins.predicate(formula, points) * (1 if formula.truth else -1), nan=-1.0)
        case And(parts):
            return reduce(np.minimum, (guess(part, points, resolution) for part in parts), np.ones(n))
        case Or(parts):
            return reduce(np.maximum, (guess(part, points, resolution) for part in parts), -np.ones(n))
        case All():
            return -guess(_opposite(formula), points, resolution)
    owners, _, scores = candidates(formula, points, resolution)
    best = np.full(n, -1.0)
    clear = scores != 0  # underflow far out would otherwise hide every real margin
    np.maximum.at(best, owners[clear], scores[clear])
    tried = np.bincount(owners, minlength=n) > 0
    best[tried & (np.bincount(owners[clear], minlength=n) == 0)] = 0
    if (function := equilibrium_of(formula)) is not None and len(lost := np.flatnonzero(~tried)):
        own = {name: points[name][lost] for name in function.free - {"#"}} or {"": np.zeros(len(lost))}
        best[lost[orbits.off_the_grid(function, own)]] = 0
    return best


def _opposite(formula: Formula) -> Formula:
    """The negation, where everything is defined."""
    match formula:
        case Sign(term, mask):
            return Sign(term, ANY & ~mask)
        case And(parts) | Or(parts):
            flipped = tuple(map(_opposite, parts))
            return Or(flipped) if isinstance(formula, And) else conj(*flipped)
        case All(name, body) | Some(name, body):
            return (Some if isinstance(formula, All) else All)(name, _opposite(body))
    return negate(formula)


def depth(formula: Formula) -> int:
    """How many searches over sizes are nested in a guess."""
    if isinstance(formula, And | Or):
        return max(map(depth, formula.parts), default=0)
    if isinstance(formula, All | Some):
        return 1 + depth(formula.body)
    return int(isinstance(formula, Is) and formula.name not in ("largest", "attracting"))


def _plain_roots(term: Term, name: str, points: Points, r: Range) -> tuple[Array, Array]:
    """An equation may hold on a whole interval, and then changes sign nowhere."""
    line = np.array([to_float(x) for x in PLAIN_VALUES if r.signs(x) & ZERO])
    owners, values = np.repeat(np.arange(size(points)), len(line)), np.tile(line, size(points))
    wider = {key: array[owners] for key, array in points.items()} | {name: values}
    exact = np.abs(relative([term], wider)[0]) < NOISE if len(line) else np.zeros(0, bool)
    return owners[exact], values[exact]


def _hoisted(body: Formula) -> Formula:
    """An equation for the outer name is taken out of an inner `exists`, so that it can be solved."""
    if not isinstance(body, Some) or equilibrium_of(body) is not None:
        return settled(body)
    parts = conjuncts(_hoisted(body.body))
    outer = [part for part in parts if body.name not in free_names(part)]
    return conj(*outer, Some(body.name, conj(*(part for part in parts if part not in outer)))) if outer else body


def candidates(formula: Some, points: Points, resolution: int = _RESOLUTION) -> tuple[Array, Array, Array]:
    """Values to try for the bound name: for each, the index of its point, the value, and the body's guess."""
    name, n, body = formula.name, size(points), _hoisted(formula.body)
    points = {key: points[key] for key in free_names(formula)} or {"": np.zeros(n)}
    parts = [p for p in conjuncts(body) if not (is_bound(p) and name in free_names(p))]
    r = ranges_in(body).get(name, Range())
    equation = next((p for p in parts if isinstance(p, Sign) and p.mask == ZERO and name in p.term.free), None)
    if (function := equilibrium_of(formula)) is not None:
        values = orbits.largest(function, points)
        owners = np.flatnonzero(np.isfinite(values))
        values = values[owners]
        parts = [p for p in conjuncts(formula.body) if p != Is("largest", function, (var(name),))]
    elif equation is not None:
        owners, values = orbits.crossings(equation.term, name, points, orbits.grid(r, _FINER_FOR_ROOTS * resolution))
        owners, values = map(
            np.concatenate, zip((owners, values), _plain_roots(equation.term, name, points, r), strict=True)
        )
        parts.remove(equation)
    else:
        outer = resolution if depth(formula) < 2 else min(resolution, max(_FEWEST_OUTER, _NESTED_VALUES // n))
        line = orbits.grid(r, outer)
        owners, values = np.repeat(np.arange(n), len(line)), np.tile(line, n)
    if not len(owners):
        return owners, values, values
    wider = {key: array[owners] for key, array in points.items()} | {name: values}
    inner = resolution // _COARSER if len(owners) > _MANY_A_POINT * n else resolution
    scores = guess(And(tuple(parts)), wider, max(_FEWEST_INNER, inner))
    for part in parts if equation is not None else ():  # a root that was found twice is no second root
        if isinstance(part, Sign) and not part.mask & ZERO and len(part.term.free) == 2 and _is_a_gap(part.term):
            scores = np.where(np.abs(relative([part.term], wider)[0]) < _SAME_ROOT, -1.0, scores)
    return owners, values, scores


def _is_a_gap(term: Term) -> bool:
    a, b = map(var, term.free)
    return term in (a - b, b - a) and "#" in a.data and "#" in b.data
