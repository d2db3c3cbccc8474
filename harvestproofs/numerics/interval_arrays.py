"""The kernel's interval arithmetic in floats, on many cells at once. Predictions only: nothing is rounded outward."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..kernel.enclosures import enclose
from ..kernel.terms import NEG, POS, Term, walk
from .floats import Array, to_float, whole_power

OPERATIONS = frozenset(
    ["num", "var", "add", "mul", "pow", "exp", "log", "rpow", "tanh", "atan", "min", "max", "abs", "if"]
)
_RISING = {"exp": np.exp, "log": np.log, "tanh": np.tanh, "atan": np.arctan}
_CLEAR = 1e-9  # by which a kink or the edge of a domain must be missed, since rounding may decide a nearer miss
Bounds = tuple[Array, Array]


class ArrayProgram:
    """An end is NaN unless the term is plainly smooth on the whole cell."""

    def __init__(self, terms: Sequence[Term], names: Sequence[str]) -> None:
        order = walk(terms, lambda t: t.args if t.free else ())
        self.terms, self.variables = terms, {t: names.index(t.data) for t in order if t.op == "var"}
        self.constants = {
            t: to_float(t.data) if t.op == "num" else float(enclose(t, {})[0]) for t in order if not t.free
        }
        self.steps = [t for t in order if t.free and t.args]

    def over(self, lows: Array, highs: Array) -> Bounds:
        """The ends have a row for each variable and a column for each cell; the results have a row for each term."""
        known: dict[Term, Bounds] = {t: (c, c) for t, c in self.constants.items()}
        known |= {t: (lows[axis], highs[axis]) for t, axis in self.variables.items()}
        for t in self.steps:
            known[t] = _enclosure(t, *(known[a] for a in t.args))
        least, most = np.empty((2, len(self.terms), lows.shape[1]))
        for row, t in enumerate(self.terms):
            least[row], most[row] = known[t]
        return least, most

    def at(self, points: Array) -> Array:
        known: dict[Term, Array] = self.constants | {t: points[axis] for t, axis in self.variables.items()}
        for t in self.steps:
            a, b = known[t.args[0]], known[t.args[-1]]
            if t.op in ("add", "mul"):
                known[t] = a + b if t.op == "add" else a * b
            elif t.op == "pow":
                known[t] = whole_power(a, t.data) if t.data > 0 else 1 / whole_power(a, -t.data)
            else:
                known[t] = _RISING[t.op](a) if t.op in _RISING else _enclosure(t, *((known[u],) * 2 for u in t.args))[0]
        values = np.empty((len(self.terms), points.shape[1]))
        for row, t in enumerate(self.terms):
            values[row] = known[t]
        return values


def product(a: Bounds, b: Bounds) -> Bounds:
    p, q, r, s = a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]
    return np.minimum(np.minimum(p, q), np.minimum(r, s)), np.maximum(np.maximum(p, q), np.maximum(r, s))


def _where(good: Array, a: Bounds) -> Bounds:
    return np.where(good, a[0], np.nan), np.where(good, a[1], np.nan)


def _enclosure(t: Term, a: Bounds, *rest: Bounds) -> Bounds:
    lo, hi = a
    if t.op == "add":
        return lo + rest[0][0], hi + rest[0][1]
    if t.op == "mul" and not t.args[0].free:
        return (lo * rest[0][0], lo * rest[0][1]) if lo >= 0 else (lo * rest[0][1], lo * rest[0][0])
    if t.op == "mul":
        return product(a, rest[0])
    if t.op == "pow":
        return _power(lo, hi, t.data)
    if t.op in ("log", "rpow"):
        lo, hi = _where(lo > _CLEAR * hi, (np.log(lo), np.log(hi)))
        if t.op == "log":
            return lo, hi
        lo, hi = product((lo, hi), rest[0])
        return np.exp(lo), np.exp(hi)
    if t.op in _RISING:
        return _RISING[t.op](lo), _RISING[t.op](hi)
    return _branch(t, a, *rest)


def _power(lo: Array, hi: Array, n: int) -> Bounds:
    if n < 0:
        lo, hi = _power(lo, hi, -n)
        return _where((lo > _CLEAR * hi) | (hi < _CLEAR * lo), (1 / hi, 1 / lo))
    if n % 2 == 0:
        lo, hi = np.maximum(np.maximum(lo, -hi), 0), np.maximum(-lo, hi)
    return whole_power(lo, n), whole_power(hi, n)


def _branch(kink: Term, a: Bounds, *rest: Bounds) -> Bounds:
    lo, hi = (a[0] - rest[0][1], a[1] - rest[0][0]) if kink.op in ("min", "max") else a
    if kink.op == "if":
        above, below = (rest[0] if kink.data & side else rest[1] for side in (POS, NEG))
    else:
        other = (-a[1], -a[0]) if kink.op == "abs" else rest[0]
        above, below = (other, a) if kink.op == "min" else (a, other)
    clear = _CLEAR * (1 + np.abs(lo) + np.abs(hi))
    chosen = np.where(lo > 0, above[0], below[0]), np.where(lo > 0, above[1], below[1])
    return _where((lo > clear) | (hi < -clear), chosen)
