"""Floating-point samples of a system of signs, to tell the search what is worth proving."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from flint import arb
from numpy.random import default_rng

from ..kernel import intervals as iv
from ..kernel.calculus import derivative
from ..kernel.enclosures import enclose
from ..kernel.errors import Rejected
from ..kernel.intervals import Range
from ..kernel.terms import ANY, NEG, NONZERO, POS, ZERO, Term
from .floats import Array, evaluate_all, to_float

Points = dict[str, Array]  # equally long arrays
Atoms = dict[Term, int]
NOISE = 1e-11  # a relative size below which a float has no trustworthy sign


def ends(r: Range) -> tuple[float, float]:
    return -np.inf if r.lo is None else to_float(r.lo), np.inf if r.hi is None else to_float(r.hi)


def draw(r: Range, rng: np.random.Generator, n: int, moderate: bool = False) -> Array:
    """Mostly ordinary values, some very near the ends, and the closed ends themselves.

    Guesses about dynamics need `moderate` values: with extreme ones, equilibria fall off their grid of sizes.
    """
    lo, hi = ends(r)
    kind = rng.random(n)
    reach = np.where(kind < 0.8, np.exp(rng.normal(0.3, 1.2, n)), np.exp(rng.uniform(-9, 9, n)))
    reach = np.exp(rng.normal(0.3, 0.9, n).clip(-2.5, 2.7)) if moderate else reach
    if np.isfinite(lo) and np.isfinite(hi):
        inset = np.exp(rng.uniform(-5 if moderate else -10, -1, n))
        values = lo + (hi - lo) * np.where(kind < 0.7, rng.random(n), np.where(kind < 0.85, inset, 1 - inset))
        if hi - lo > 50:
            ordinary = np.clip(0, lo, hi) + reach * rng.choice([-1, 1], n)
            values = np.where((kind < 0.35) & (ordinary > lo) & (ordinary < hi), ordinary, values)
    elif np.isfinite(lo) or np.isfinite(hi):
        values = lo + reach * max(1, -lo) if np.isfinite(lo) else hi - reach * max(1, hi)
    else:
        values = reach * rng.choice([-1, 1], n)
    kind = rng.random(n)
    if lo < 0 < hi:
        values = np.where(np.abs(kind - 0.5) < 0.02, 0, values)
    values = values if r.lo_open else np.where(kind < 0.07, lo, values)
    return values if r.hi_open else np.where(kind > 0.93, hi, values)


def sample(names: Iterable[str], box: Mapping[str, Range], n: int, seed: int = 0, moderate: bool = False) -> Points:
    rng = default_rng(seed)
    return {name: draw(box.get(name, Range()), rng, n, moderate) for name in sorted(names)}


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
                bulk[t] = np.abs(value) + (1e-4 if t.op in ("log", "sin", "cos") else 0)
        return [np.zeros(size(points)) + np.where(bulk[t] < 1e-290, 0, values[t] / bulk[t]) for t in terms]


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
    limits = [ends(box.get(name, Range())) for name in names]
    zero = np.zeros(n)
    with np.errstate(all="ignore"):
        for _ in range(24):
            values = evaluate_all([*equations, *(s for row in slopes for s in row)], points)
            scale = np.stack(
                [np.minimum(hi - lo, np.abs(points[m]) + 0.5) for m, (lo, hi) in zip(names, limits, strict=True)], -1
            )
            jacobian = (
                np.stack([np.stack([values[s] + zero for s in row], -1) for row in slopes], 1) * scale[:, None, :]
            )
            norm = np.abs(jacobian).max(-1)
            residual = np.nan_to_num(np.stack([values[e] + zero for e in equations], -1) / norm, posinf=0, neginf=0)
            jacobian = np.nan_to_num(jacobian / norm[..., None], posinf=0, neginf=0)
            gram = jacobian @ jacobian.transpose(0, 2, 1) + 1e-13 * np.eye(len(equations))
            step = (np.linalg.solve(gram, np.clip(residual, -1e6, 1e6)[..., None]) * jacobian).sum(1)
            longest = np.abs(step).max(-1, keepdims=True)
            step = np.nan_to_num(step * scale / np.maximum(1, 2 * longest))
            for i, (name, (lo, hi)) in enumerate(zip(names, limits, strict=True)):
                old = points[name]
                points[name] = np.clip(old - step[:, i], (3 * lo + old) / 4, (3 * hi + old) / 4)
            if not (longest > 1e-13).any():
                break
    return points


def margins(atoms: Atoms, points: Points) -> Array:
    """One row an atom; -1 where it is undefined."""
    rows = [margin(value, mask) for value, mask in zip(relative(list(atoms), points), atoms.values(), strict=True)]
    return np.nan_to_num(np.array(rows).reshape(len(rows), size(points)), nan=-1.0)


def names_of(terms: Iterable[Term]) -> frozenset[str]:
    return frozenset().union(*(term.free for term in terms))


def on_equations(atoms: Atoms, box: Mapping[str, Range], names: Iterable[str] = (), n: int = 300) -> Points:
    points = sample(names_of(atoms).union(names), box, n)
    return project([term for term, mask in atoms.items() if mask == ZERO], points, box)


def solutions(atoms: Atoms, box: Mapping[str, Range], names: Iterable[str] = (), n: int = 300) -> Points:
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
        room = 1e-7 * min(1, hi - lo)
        if (r.lo_open and point[name] - lo < room) or (r.hi_open and hi - point[name] < room):
            return False
    with iv.precision(200):
        blur = {name: abs(value) * 1e-8 if equations else 0.0 for name, value in point.items()}
        ball = {name: (arb(value - blur[name]), arb(value + blur[name])) for name, value in point.items()}
        for term, mask in atoms.items():
            signs = iv.signs(enclose(term, ball))
            if (signs & (NEG | POS) != NEG | POS) if mask == ZERO else signs & ~mask:
                return False
    return True
