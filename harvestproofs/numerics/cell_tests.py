"""The kernel's tests of a cell, as the paver sees them: in balls, or predicted in floats many times faster."""

from __future__ import annotations

from collections.abc import Sequence
from math import atan, exp, inf, isfinite, log, tanh
from typing import Any

from flint import fmpq

from ..kernel import intervals as iv
from ..kernel.calculus import derivative
from ..kernel.enclosures import enclose
from ..kernel.intervals import Range
from ..kernel.paving import Cell, Paving, Weights
from ..kernel.terms import ANY, NEG, POS, Term, walk
from .floats import to_float
from .short_numbers import exact

Pair = tuple[float, float]
_MARGIN = 1e-9  # a prediction must hold by this much, relative to the numbers it came from
_LEAST_SIZE = 1e-3  # added to a value's size, since a small one may come from larger numbers that cancel
_SMALLEST, _LARGEST = 1e-8, 1e150  # a smaller value may be all rounding, and products of larger ones overflow
_NEARLY_FLAT = 1e-4  # of a slope's spread; dividing by less would make Newton's interval hang on rounding


class Unsure(Exception):
    """Floats cannot predict the kernel here: near a kink, a pole or a tie, or out of their range."""


class BallTests:
    def __init__(self, paving: Paving, ranges: list[Range], bits: int) -> None:
        self.paving, self.cell, self.bits = paving, Cell(ranges), bits

    def signs(self, i: int) -> int:
        return iv.signs(self.paving.program((i,), False)(self.cell.intervals)[0])

    def slopes(self, i: int) -> list[Pair] | None:
        if not self.paving.is_smooth(self.cell, i):
            return None
        gradient = self.paving.program((i,), True)(self.cell.intervals)
        return [(float(lo) if lo.is_finite() else -inf, float(hi) if hi.is_finite() else inf) for lo, hi in gradient]

    def mean_value(self, weights: Weights) -> bool:
        return self.paving.by_mean_value(self.cell, weights)

    def newton(self, weights: Weights, axis: int) -> tuple[fmpq, fmpq] | None:
        least, most = self.paving.newton(self.cell, weights, axis)
        lo, hi = iv.rational_bound(least, False, self.bits), iv.rational_bound(most, True, self.bits)
        return None if lo is None or hi is None else (lo, hi)


_ADD, _MUL, _SCALE, _EXP, _POWER, _OTHER = range(6)


class Tape:
    """Interval arithmetic in plain floats, step for step as the kernel does it, without the rounding."""

    def __init__(self, terms: Sequence[Term], names: Sequence[str]) -> None:
        order = walk(terms, lambda t: t.args if t.free else ())
        slot = {t: names.index(t.data) if t.op == "var" else i + len(names) for i, t in enumerate(order)}
        self.template = [0.0] * len(order)
        self.steps: list[tuple[int, int, int, Any]] = []  # kind, target, argument, and a slot or a constant
        for t in order:
            args = [slot[a] for a in t.args] if t.free else []
            if not t.free:
                self.template[slot[t] - len(names)] = to_float(t.data) if t.op == "num" else float(enclose(t, {})[0])
            elif t.op == "mul" and not t.args[0].free:
                self.steps.append((_SCALE, slot[t], args[1], self.template[args[0] - len(names)]))
            elif t.op in ("add", "mul"):
                self.steps.append((_ADD if t.op == "add" else _MUL, slot[t], args[0], args[1]))
            elif t.op in ("exp", "pow"):
                self.steps.append((_EXP if t.op == "exp" else _POWER, slot[t], args[0], t.data))
            elif t.op != "var":
                self.steps.append((_OTHER, slot[t], args[0], (t.op, t.data, args)))
        self.outputs = [slot[t] for t in terms]

    def over(self, lows: list[float], highs: list[float]) -> list[Pair]:
        L, H = lows + self.template, highs + self.template
        for kind, t, a, b in self.steps:
            p, q = L[a], H[a]
            if kind == _MUL:
                r, s = L[b], H[b]
                if p >= 0:
                    L[t], H[t] = (p if r >= 0 else q) * r, (q if s >= 0 else p) * s
                elif q <= 0:
                    L[t], H[t] = (p if s >= 0 else q) * s, (q if r >= 0 else p) * r
                else:
                    L[t], H[t] = min(p * s, q * r, p * r, q * s), max(p * r, q * s, p * s, q * r)
            elif kind == _ADD:
                L[t], H[t] = p + L[b], q + H[b]
            elif kind == _SCALE:
                L[t], H[t] = (b * p, b * q) if b >= 0 else (b * q, b * p)
            elif kind == _EXP:
                L[t], H[t] = exp(p), exp(q)
            elif kind == _POWER:
                if p > 0 or q < 0 or (b > 0 and b & 1):
                    p, q = p**b, q**b
                    L[t], H[t] = (p, q) if p <= q else (q, p)
                elif b > 0:
                    L[t], H[t] = 0.0, max(-p, q) ** b
                else:
                    raise Unsure
            else:
                L[t], H[t] = _rare(b, L, H)
        return [(L[i], H[i]) for i in self.outputs]

    def at(self, point: list[float]) -> float:
        V = point + self.template
        for kind, t, a, b in self.steps:
            if kind == _MUL:
                V[t] = V[a] * V[b]
            elif kind == _ADD:
                V[t] = V[a] + V[b]
            elif kind == _SCALE:
                V[t] = V[a] * b
            else:
                V[t] = exp(V[a]) if kind == _EXP else V[a] ** b if kind == _POWER else _rare(b, V, V)[0]
        return V[self.outputs[0]]


def _rare(step: tuple[str, int, list[int]], L: list[float], H: list[float]) -> Pair:
    op, data, args = step
    (p, q), (r, s) = (L[args[0]], H[args[0]]), (L[args[-1]], H[args[-1]])
    clear = _MARGIN * (1 + abs(p) + abs(q))
    if op == "tanh":
        return tanh(p), tanh(q)
    if op == "atan":
        return atan(p), atan(q)
    if op == "log" and p > 0:
        return log(p), log(q)
    if op == "rpow" and p > 0:
        corners = p**r, p**s, q**r, q**s
        return min(corners), max(corners)
    if op in ("min", "max") and (p > s + clear or q < r - clear):
        return (p, q) if (p > s) == (op == "max") else (r, s)
    if op in ("abs", "if") and (p > clear or q < -clear):
        if op == "abs":
            return (p, q) if p > 0 else (-q, -p)
        chosen = args[1] if data & (POS if p > 0 else NEG) else args[2]
        return L[chosen], H[chosen]
    raise Unsure


def tapes(term: Term, names: Sequence[str], gradient: bool) -> Tape:
    key = ("tape", gradient, *names)
    if key not in term.cache:
        term.cache[key] = Tape([derivative(term, name) for name in names] if gradient else [term], names)
    tape: Tape = term.cache[key]
    return tape


class FloatTests:
    """For bounded cells. May raise Unsure or an ArithmeticError."""

    def __init__(self, values: list[Tape], gradients: list[Tape], lows: list[float], highs: list[float]) -> None:
        self.values, self.gradients, self.lows, self.highs = values, gradients, lows, highs
        self.known: dict[int, list[Pair]] = {}
        self.sizes: dict[int, float] = {}

    def signs(self, i: int) -> int:
        ((lo, hi),) = self.values[i].over(self.lows, self.highs)
        size = self.sizes[i] = abs(lo) + abs(hi)
        if not _SMALLEST < size < _LARGEST or min(abs(lo), abs(hi)) < _MARGIN * (size + _LEAST_SIZE):
            raise Unsure
        return POS if lo > 0 else NEG if hi < 0 else ANY

    def slopes(self, i: int) -> list[Pair]:
        if i not in self.known:
            self.known[i] = self.gradients[i].over(self.lows, self.highs)
        return self.known[i]

    @staticmethod
    def _weighted(weights: list[tuple[int, float]], rows: list[list[Pair]]) -> list[Pair]:
        total: list[Pair] = []
        for (_, w), row in zip(weights, rows, strict=True):
            row = [(w * lo, w * hi) for lo, hi in row] if w > 0 else [(w * hi, w * lo) for lo, hi in row]
            total = [(a + c, b + d) for (a, b), (c, d) in zip(total, row, strict=True)] if total else row
        return total

    def _noise(self, weights: list[tuple[int, float]]) -> float:
        return _MARGIN * sum(abs(w) * (self.sizes[i] + _LEAST_SIZE) for i, w in weights)

    def mean_value(self, exact_weights: Weights) -> bool:
        weights = [(i, to_float(w)) for i, w in exact_weights]
        slopes = self._weighted(weights, [self.slopes(i) for i, _ in weights])
        tie = self._noise(weights)
        lows, highs, loose = self.lows[:], self.highs[:], list(range(len(slopes)))
        ties = 0  # slopes that touch 0: rounding decides whether the kernel sees them keep their sign
        while True:
            centre, bound, before, doubtful = lows[:], 0.0, len(loose), ties > 0
            for axis in loose[:]:
                least, most = slopes[axis]
                if least >= 0 or most <= 0:
                    ties += min(abs(least), abs(most)) < _MARGIN * (most - least)
                    centre[axis] = lows[axis] = highs[axis] = highs[axis] if least >= 0 else lows[axis]
                    loose.remove(axis)
                else:
                    reach = (highs[axis] - lows[axis]) * most / (most - least)
                    centre[axis] += reach
                    bound -= least * reach
            value = sum(w * self.values[i].at(centre) for i, w in weights)
            if not isfinite(bound + value) or abs(bound + value) < tie or (doubtful and bound + value < 0):
                raise Unsure
            if bound + value < 0 or value > tie or len(loose) in (0, before):
                return bound + value < 0
            slopes = self._weighted(weights, [self.gradients[i].over(lows, highs) for i, _ in weights])

    def newton(self, exact_weights: Weights, axis: int) -> tuple[fmpq, fmpq] | None:
        """For a sum of equations."""
        weights = [(i, to_float(w)) for i, w in exact_weights]
        slopes = self._weighted(weights, [self.slopes(i) for i, _ in weights])
        least, most = slopes[axis]
        if not least * most > 0 or min(abs(least), abs(most)) < _NEARLY_FLAT * (most - least):
            return None
        centre = [(lo + hi) / 2 for lo, hi in zip(self.lows, self.highs, strict=True)]
        value = sum(w * self.values[i].at(centre) for i, w in weights)
        spread = sum(
            max(-a, b) * (c - lo)
            for j, ((a, b), c, lo) in enumerate(zip(slopes, centre, self.lows, strict=True))
            if j != axis
        )
        spread += self._noise(weights)
        steps = [-(value + sign * spread) / slope for sign in (-1, 1) for slope in (least, most)]
        return (exact(centre[axis] + min(steps)), exact(centre[axis] + max(steps))) if isfinite(sum(steps)) else None
