"""Terms in floating point, on numpy arrays. Never rigorous: these values only suggest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import factorial
from typing import Any

import numpy as np
from flint import fmpq
from numpy.polynomial import legendre, polynomial

from ..kernel.terms import NEG, POS, ZERO, Term, walk

Array = Any  # an ndarray or a float
_UFUNCS: dict[str, Any] = {
    "add": np.add, "mul": np.multiply, "min": np.minimum, "max": np.maximum, "abs": np.abs,
    "exp": np.exp, "sin": np.sin, "cos": np.cos, "tanh": np.tanh, "atan": np.arctan,
}  # fmt: skip
POLYNOMIAL = frozenset(("num", "var", "add", "mul", "pow"))  # the operations that expanding sees through
FLOAT_BITS = 53  # rounding a float to so many bits keeps it exactly
HUGE, TINY = 1e300, 1e-300  # stand in for infinity and 0, with room left before overflow and underflow
_SQUARED_UP_TO = 16
_SERIES_TERMS = 24  # of exprel, enough to reach rounding error for |u| < 2, where its closed form cancels
_NEWTON_STEPS, _SERIES_REACH, _ROUNDING = 5, 1e-3, 3e-16  # for Lambert's W; a float's -1/e is in its domain
_GAUSS_NODES = 16  # a panel; exact for polynomials of degree below twice this
_ALL_PANELS, _MOST_PANELS = 20_000, 64  # for all paths together, which bounds the arrays; and for one path
_NESTED_PANELS = 3  # few, where each node needs an inner integral of its own
_UNEVEN_PATHS = 50  # a table that spans so many median paths is too coarse for the short ones


def to_float(value: fmpq) -> float:
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        return np.inf if value > 0 else -np.inf


def finite(values: Array, otherwise: float = 0) -> Array:
    return np.where(np.isfinite(values), values, otherwise)


def subterms(term: Term) -> list[Term]:
    """`walk`, remembered."""
    if "parts" not in term.cache:
        term.cache["parts"] = walk([term])
    order: list[Term] = term.cache["parts"]
    return order


def is_polynomial(term: Term) -> bool:
    """Negative powers are allowed."""
    return all(t.op in POLYNOMIAL for t in subterms(term))


def evaluate(term: Term, values: Mapping[str, Array]) -> Array:
    """NaN where the term is undefined."""
    return evaluate_all([term], values)[term]


def evaluate_all(terms: Sequence[Term], values: Mapping[str, Array]) -> dict[Term, Array]:
    """The values of the terms and of all their parts, arguments first."""
    known: dict[Term, Array] = {}
    with np.errstate(all="ignore"):
        for term in terms:
            for t in subterms(term):
                if t not in known:
                    known[t] = _operation(t, [known[a] for a in t.args], values)
    return known


def whole_power(base: Array, n: int) -> Array:
    """By squaring, since numpy's general power is ten times slower."""
    if n <= 2 or n > _SQUARED_UP_TO:
        return base if n == 1 else base**n
    half = whole_power(base, n // 2)
    return half * half * base if n % 2 else half * half


def _operation(t: Term, args: list[Array], values: Mapping[str, Array]) -> Array:
    if t.op in _UFUNCS:
        return _UFUNCS[t.op](*args)
    match t.op:
        case "num":
            if "float" not in t.cache:
                t.cache["float"] = np.float64(to_float(t.data))
            return t.cache["float"]
        case "var":
            return np.asarray(values[t.data], dtype=float)
        case "pi":
            return np.float64(np.pi)
        case "pow":
            base = args[0] if t.data > 0 else np.where(args[0] == 0, np.nan, args[0])
            return whole_power(base, t.data) if t.data > 0 else 1 / whole_power(base, -t.data)
        case "log":
            return np.log(np.where(args[0] > 0, args[0], np.nan))
        case "rpow":
            return np.where((args[0] > 0) | ((args[0] == 0) & (args[1] > 0)), np.abs(args[0]) ** args[1], np.nan)
        case "if":
            signs = np.where(args[0] > 0, POS, np.where(args[0] < 0, NEG, ZERO))
            return np.where(np.isnan(args[0]), np.nan, np.where(signs & t.data, args[1], args[2]))
        case "fn" | "in":
            return args[0] * np.nan
        case "W_0" | "W_m1":
            return _lambert(args[0], t.op == "W_0")
        case "exprel":
            return _exprel(args[0], t.data)
        case "integral":
            return _integral(t, args[0], args[1], values)
    return np.sin(args[0] + 1 + t.data * np.pi / 2) + (2 if t.data == 0 else 0)  # one instance of `unknown`


def _lambert(u: Array, upper: bool) -> Array:
    """A series near the branch point, else logarithms, and then Newton's method on w + log(w/u) = 0."""
    gap = np.e * u + 1
    p = np.sqrt(2 * np.where(np.abs(gap) < _ROUNDING, 0, gap)) * (1 if upper else -1)
    series = -1 + p * (1 + p * (-1 / 3 + p * (11 / 72 - p * 43 / 540)))
    w = np.where(np.abs(p) < 1, series, np.log1p(u) if upper else np.log(-u) - np.log(-np.log(-u))) + 0 * p
    for _ in range(_NEWTON_STEPS):
        w = w * (1 - np.log(w / u)) / (1 + w)
    return np.where(np.abs(p) < _SERIES_REACH, series, np.where((u == 0) & upper, 0, w))


def _exprel(u: Array, order: int) -> Array:
    series = polynomial.polyval(u, [1 / (factorial(n) * (n + order + 1)) for n in range(_SERIES_TERMS)])
    by_parts = np.expm1(u) / u
    for k in range(1, order + 1):
        by_parts = (np.exp(u) - k * by_parts) / u
    return np.where(np.abs(u) < 2, series, by_parts)


_NODES, _WEIGHTS = legendre.leggauss(_GAUSS_NODES)
# From values at the nodes to the Legendre coefficients of their integral from -1.
_PRIMITIVE = legendre.legint(np.linalg.inv(legendre.legvander(_NODES, _GAUSS_NODES - 1)), lbnd=-1).T


def _integral(t: Term, start: Array, end: Array, values: Mapping[str, Array]) -> Array:
    """Paths with the same integrand share one table of its primitive, so nesting adds cost and does not multiply it."""
    name, body = t.data
    given = {n: np.asarray(values[n]) for n in body.free - {name}}
    start, end, *_ = np.broadcast_arrays(start, end, *given.values())
    shape = np.broadcast_shapes((1,) * start.ndim, *(v.shape for v in given.values()))
    shared, lengths = tuple(i for i, n in enumerate(shape) if n < start.shape[i]), np.abs(end - start)
    if shared and lengths.size and lengths.max() < _UNEVEN_PATHS * np.median(lengths):
        lo, hi = np.minimum(start, end).min(shared, keepdims=True), np.maximum(start, end).max(shared, keepdims=True)
        table = _on_panels(t, lo, hi, given) @ _PRIMITIVE
        if np.isfinite(table).all():
            totals = table.sum(-1)
            table[..., 0] += np.cumsum(totals, -1) - totals
            first, last = (_look_up(table, (x - lo) / np.where(hi > lo, hi - lo, 1)) for x in (start, end))
            return last - first
    return (_on_panels(t, start, end, given) @ _WEIGHTS).sum(-1)


def _on_panels(t: Term, start: Array, end: Array, given: Mapping[str, Array]) -> Array:
    """The integrand times half a panel's length, on two more axes: the panel and the node."""
    name, body = t.data
    multiplies = any(inner.op == "integral" and name in inner.data[1].free for inner in walk([body]))
    panels = _NESTED_PANELS if multiplies else int(np.clip(_ALL_PANELS // max(start.size, 1), 2, _MOST_PANELS))
    half = np.asarray(end - start)[..., None] / (2 * panels)
    points = start[..., None] + half * (2 * np.arange(panels)[:, None] + 1 + _NODES).ravel()
    found = evaluate(body, {n: v[..., None] for n, v in given.items()} | {name: points}) * half
    return np.broadcast_to(found, points.shape).reshape(*start.shape, panels, len(_NODES))


def _look_up(table: Array, share: Array) -> Array:
    place = share * table.shape[-2]
    panel = np.minimum(place.astype(int), table.shape[-2] - 1)
    coefficients = np.take_along_axis(table, panel[..., None, None], -2)[..., 0, :]
    return legendre.legval(2 * (place - panel) - 1, np.moveaxis(coefficients, -1, 0), tensor=False)
