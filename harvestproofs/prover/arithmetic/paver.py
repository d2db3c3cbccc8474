"""Search for a paving: the moves that the kernel's `Paving.replay` will follow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf, isfinite
from operator import mul
from typing import Any, NamedTuple

from flint import fmpq

from ...kernel import intervals as iv
from ...kernel.errors import TooLarge
from ...kernel.facts import Facts
from ...kernel.intervals import DEFAULT_BITS, Range
from ...kernel.paving import Cell, Paving, Weights
from ...kernel.terms import NEG, NONZERO, POS, ZERO, Term
from ...numerics.cell_tests import BallTests, FloatTests, Pair, Tape, Unsure, tapes
from ...numerics.floats import subterms, to_float
from ...numerics.sampling import ends
from ...numerics.short_numbers import cut_point, dyadic, dyadic_between, exact
from ...records.encoding import Step

Move = list[Any]
_ONE, _MINUS_ONE = fmpq(1), fmpq(-1)


@dataclass
class Attempt:
    step: Step | None = None
    place: dict[str, Range] = field(default_factory=dict)  # the cell where it gave up
    satisfied: bool = False  # the facts all hold at the middle of that cell
    tiny: bool = False  # the cell could not be cut further, so more cells will not help

    def point(self) -> dict[str, float]:
        return {name: middle(r) for name, r in self.place.items()}


def middle(r: Range) -> float:
    lo, hi = ends(r)
    return (
        (lo + hi) / 2
        if isfinite(lo + hi)
        else lo + abs(lo) + 1
        if isfinite(lo)
        else hi - abs(hi) - 1
        if isfinite(hi)
        else 0.0
    )


class Patch(NamedTuple):
    """A cell, exactly and in floats."""

    ranges: list[Range]
    lows: list[float]
    highs: list[float]
    depth: int = 0
    narrowed: bool = False
    share: float = 1.0  # of the whole, if each cut halves

    def limited(self, axis: int, lo: fmpq | None, hi: fmpq | None, part: float = 0.5) -> Patch:
        ranges, lows, highs = self.ranges[:], self.lows[:], self.highs[:]
        if lo is not None:
            ranges[axis], lows[axis] = ranges[axis].above(lo), to_float(lo)
        if hi is not None:
            ranges[axis], highs[axis] = ranges[axis].below(hi), to_float(hi)
        return Patch(ranges, lows, highs, self.depth + 1, self.narrowed or part == 1, self.share * part)


Tests = BallTests | FloatTests
Slopes = dict[int, list[Pair]]


class Paver:
    def __init__(
        self, facts: Facts, terms: Sequence[Term], expand: bool = True, bits: int = DEFAULT_BITS, predict: bool = True
    ) -> None:
        """`expand` allows the test by coefficients; `predict` lets floats stand in for the kernel's tests."""
        self.terms, self.expand, self.bits = list(terms), expand, bits
        with iv.precision(bits):
            self.paving = Paving(facts, self.terms)
        self.masks, self.names = self.paving.masks, self.paving.names
        self.cost = 150 + sum(len(subterms(t)) for t in self.terms) * (2 + len(self.names))  # of a cell, in balls
        self.order = list(range(len(self.terms)))
        ranges = self.paving.root.ranges
        self.root = Patch(ranges, [ends(r)[0] for r in ranges], [ends(r)[1] for r in ranges])
        self.spans = [min(hi - lo, 4.0) for lo, hi in zip(self.root.lows, self.root.highs, strict=True)]
        operations = [{t.op for t in subterms(term) if t.free} for term in self.terms]
        self.polynomial = [ops <= {"var", "add", "mul", "pow"} for ops in operations]
        self.predict = predict and all(
            ops.isdisjoint(("sin", "cos", "exprel", "integral", "unknown")) for ops in operations
        )
        self.tapes: tuple[list[Tape], list[Tape]] | None = None
        self.misses = [0.0] * len(self.terms)  # how badly the test by coefficients has been doing
        self.spent = 0.0

    def run(self, work: float, tick: Callable[[], None], resolution: int = 30) -> Attempt:
        """Gives up at a cell 2^-resolution as wide as the box, or once `work` operations will not be enough."""
        with iv.precision(self.bits):
            moves: list[Move] = []
            pending, covered = [self.root], 0.0
            unbounded = sum(None in r[:2] for r in self.root.ranges)
            overtime = 6 * work if unbounded < min(2, len(self.root.ranges)) else 0
            if far := self._open_tail():
                return self._failure(far, True)
            while self.spent <= work * min(1, 0.15 + 8 * covered) or self.spent < overtime * covered or len(moves) < 3:
                if len(moves) % 32 == 31:
                    tick()
                patch = pending.pop()
                move = self.next_move(patch, resolution)
                if move is None or (move[0] == "s" and len(moves) % 16 == 7 and self.satisfied(patch)):
                    return self._failure(patch, move is None)
                moves.append(move)
                if move[0] == "s":
                    pending += [patch.limited(move[1], move[2], None), patch.limited(move[1], None, move[2])]
                elif move[0] == "n":
                    pending.append(patch.limited(move[2], move[3], move[4], 1.0))
                elif (covered := covered + patch.share) and not pending:
                    precise = {} if self.bits == DEFAULT_BITS else {"bits": self.bits}
                    return Attempt({"rule": "pave", "terms": self.terms, "cells": moves, **precise})
            return self._failure(pending[-1], False)

    def _open_tail(self) -> Patch | None:
        """A thin cell far out that no test closes. Paving up to it would be wasted."""
        for axis, r in enumerate(self.root.ranges):
            if r.hi is None and (r.lo is None or r.lo < 2**30):
                far = self.root.limited(axis, fmpq(2**30), None)
                for other, own in enumerate(self.root.ranges):
                    if other != axis and own.lo != own.hi or (other != axis and own.lo is None):
                        inner = cut_point(own.below(cut_point(own)))
                        far = far.limited(other, inner, inner + (cut_point(own) - inner) / 1024)
                move = self.next_move(far._replace(depth=0), 30)
                if move is None or move[0] == "s":
                    return far
        return None

    def _failure(self, patch: Patch, tiny: bool) -> Attempt:
        return Attempt(None, dict(zip(self.names, patch.ranges, strict=True)), self.satisfied(patch), tiny)

    def satisfied(self, patch: Patch) -> bool:
        if ZERO in self.masks:
            return False
        centre = [exact(min(max(middle(r), -1e300), 1e300)) for r in patch.ranges]
        if not all(r.signs(x) & ZERO for r, x in zip(patch.ranges, centre, strict=True)):
            return False
        tests = BallTests(self.paving, [Range(x, x, False, False) for x in centre], self.bits)
        return all(not tests.signs(i) & ~self.masks[i] and (self.terms[i].total or tests.slopes(i)) for i in self.order)

    def next_move(self, patch: Patch, resolution: int) -> Move | None:
        widths = [hi - lo for lo, hi in zip(patch.lows, patch.highs, strict=True)]
        coarse = all(1e-7 * abs(lo) <= w < 1e9 for w, lo in zip(widths, patch.lows, strict=True))
        if self.predict and coarse and patch.depth:
            if self.tapes is None:
                self.tapes = (
                    [tapes(t, self.names, False) for t in self.terms],
                    [tapes(t, self.names, True) for t in self.terms],
                )
            with suppress(Unsure, ArithmeticError):
                return self._decide(FloatTests(*self.tapes, patch.lows, patch.highs), patch, widths, resolution)
        if not coarse:
            widths = [inf if r.lo is None or r.hi is None else to_float(r.hi - r.lo) for r in patch.ranges]
        return self._decide(BallTests(self.paving, patch.ranges, self.bits), patch, widths, resolution)

    def _decide(self, tests: Tests, patch: Patch, widths: list[float], resolution: int) -> Move | None:
        self.spent += self.cost if isinstance(tests, BallTests) else 30 + self.cost / 8
        live = []
        for i in self.order:
            signs = tests.signs(i)
            if not signs & self.masks[i]:
                self.order.remove(i)
                self.order.insert(0, i)
                return ["e", i]
            if signs & ~self.masks[i]:
                live.append(i)
        bounded = isfinite(sum(widths))
        if not bounded and (move := self._tail(patch, live)):
            return move
        slopes = {i: s for i in live if self.masks[i] != NONZERO and (s := tests.slopes(i)) is not None}
        for i in slopes:
            for weight in self._directions(i):
                if tests.mean_value([(i, weight)]):
                    return ["m", [(i, weight)]]
        rows = _across(slopes, widths) if bounded else {}
        move = self._combined(tests, rows) or self._coefficients(patch, live) or self._narrowed(tests, patch, rows)
        return move or self._split(patch, live, slopes if bounded else {}, widths, resolution)

    def _directions(self, i: int) -> list[fmpq]:
        return [w for w, against in ((_ONE, NEG), (_MINUS_ONE, POS)) if not self.masks[i] & against]

    def _tail(self, patch: Patch, live: list[int]) -> Move | None:
        for axis, r in enumerate(patch.ranges):
            if r.hi is None and r.lo is not None and r.lo >= 1:
                for i in live:
                    if self.names[axis] in self.terms[i].free and self.paving.by_tail(Cell(patch.ranges), i, axis):
                        return ["t", i, axis]
        return None

    def _coefficients(self, patch: Patch, live: list[int]) -> Move | None:
        """Costly, so it is tried less often the more it fails; but only it can see an open end."""
        edge = not patch.depth or any(r.lo_open or r.hi_open for r in patch.ranges)
        for i in live if self.expand else ():
            if (
                (edge or self.polynomial[i])
                and self.misses[i] < inf
                and not patch.depth % (1 + int(self.misses[i]) // (12 if edge else 2))
            ):
                try:
                    size = self.paving.polynomials(i)[1][0].size
                except TooLarge:
                    size = 10**9
                self.spent += 300 + min(size, 6000) * 2
                if size <= 6000 and self.paving.by_coefficients(Cell(patch.ranges), i):
                    self.misses[i] = 0
                    return ["c", i]
                self.misses[i] = min(self.misses[i] + 1, 48) if size <= 6000 else inf
        return None

    def _combined(self, tests: Tests, rows: dict[int, list[float]]) -> Move | None:
        """Add multiples of other facts to cancel as much of one fact's gradient as they can."""
        if len(rows) < 2:
            return None
        lead = next((i for i in sorted(rows) if self.masks[i] != ZERO), min(rows))
        for direction in self._directions(lead):
            others = [i for i in rows if i != lead]
            while others:
                target = rows[lead] if direction < 0 else [-x for x in rows[lead]]
                multipliers = _least_squares([rows[i] for i in others], target)
                wrong = [
                    i for i, m in zip(others, multipliers, strict=True) if m and self.masks[i] & (NEG if m > 0 else POS)
                ]
                if not wrong:
                    weights = [
                        (lead, direction),
                        *((i, dyadic(m, 14)) for i, m in zip(others, multipliers, strict=True) if m),
                    ]
                    if len(weights) > 1 and tests.mean_value(weights):
                        return ["m", weights]
                    break
                others.remove(wrong[0])
        return None

    def _narrowed(self, tests: Tests, patch: Patch, rows: dict[int, list[float]]) -> Move | None:
        equations = {i: row for i, row in rows.items() if self.masks[i] == ZERO}
        trials: list[tuple[Weights, int]] = []
        for axis in range(len(self.names)) if len(equations) > 1 else ():
            multipliers = _least_squares(list(equations.values()), [float(j == axis) for j in range(len(self.names))])
            trials.append(([(i, dyadic(m, 24)) for i, m in zip(equations, multipliers, strict=True) if m], axis))
        trials += [([(i, _ONE)], max(range(len(row)), key=lambda j: abs(row[j]))) for i, row in equations.items()]
        for weights, axis in trials:
            r, found = patch.ranges[axis], tests.newton(weights, axis) if weights else None
            if found and r.lo is not None and r.hi is not None and found[1] - found[0] < 4 * (r.hi - r.lo):
                lo, hi = found
                room = max(hi - lo, (abs(lo) + r.hi - r.lo) / fmpq(2) ** (self.bits - 12)) / 16
                lo, hi = dyadic_between(lo - room, lo), dyadic_between(hi, hi + room)
                if 0 < min(hi, r.hi) - max(lo, r.lo) < (r.hi - r.lo) / 2:
                    return ["n", weights, axis, lo if lo > r.lo else None, hi if hi < r.hi else None]
        return None

    def _split(
        self, patch: Patch, live: list[int], slopes: Slopes, widths: list[float], resolution: int
    ) -> Move | None:
        """Cut the variable that accounts for most of the terms' spread."""
        relevant = [axis for axis, name in enumerate(self.names) if any(name in self.terms[i].free for i in live)]
        extent = {axis: self._extent(patch.lows[axis], patch.highs[axis], widths[axis], axis) for axis in relevant}
        finest = 2.0 ** -min(max(resolution, self.bits - 30) if patch.narrowed else resolution, 1000)
        axes = [axis for axis in relevant if extent[axis] > finest]
        if not axes or patch.share < 2.0 ** -min(1000, 10 + resolution * len(self.names)):
            return None
        for i in live:  # an equation in one variable pins it down before the others matter
            if self.masks[i] == ZERO and len(self.terms[i].free) == 1:
                axis = self.names.index(min(self.terms[i].free))
                if extent[axis] > 2.0**-10:
                    return ["s", axis, cut_point(patch.ranges[axis])]
        score = dict.fromkeys(axes, 0.0)
        for gradient in slopes.values():
            spread = [(gradient[a][1] - gradient[a][0] + 0.3 * abs(sum(gradient[a]))) * widths[a] for a in axes]
            if 0 < (total := sum(spread)) < inf:
                for axis, part in zip(axes, spread, strict=True):
                    score[axis] += part / total
        for i in live if slopes else ():  # a term with no slopes, as x^b has at 0, must not be outvoted for ever
            own = [axis for axis in axes if self.names[axis] in self.terms[i].free]
            if own and i not in slopes and self.masks[i] != NONZERO:
                score[max(own, key=extent.__getitem__)] += 1
        best, widest = max(axes, key=score.__getitem__), max(axes, key=extent.__getitem__)
        axis = widest if not score[best] or extent[widest] > 4096 * extent[best] else best
        return ["s", axis, cut_point(patch.ranges[axis])]

    def _extent(self, lo: float, hi: float, width: float, axis: int) -> float:
        """The width on a scale that makes the whole line finite."""
        nearest = max(lo, -hi, 1.0)
        if not isfinite(width):
            return float(4 / nearest**0.5)
        return width / self.spans[axis] / (nearest if self.spans[axis] == 4 else 1) if self.spans[axis] else 0.0


def _across(slopes: Slopes, widths: list[float]) -> dict[int, list[float]]:
    """The middle of each gradient, times the cell's widths."""
    rows = {i: [(lo + hi) * w / 2 for (lo, hi), w in zip(s, widths, strict=True)] for i, s in slopes.items()}
    return {i: row for i, row in rows.items() if 1e-140 < sum(map(abs, row)) < 1e140}


def _least_squares(columns: list[list[float]], target: list[float]) -> list[float]:
    """The combination of the columns that is nearest to the target, by Gram and Schmidt: numpy is slow this small."""
    basis: list[tuple[list[float], list[float], float]] = []
    solution = [0.0] * len(columns)
    for j, column in enumerate(columns):
        makeup, length = [float(i == j) for i in range(len(columns))], sum(map(mul, column, column))
        for earlier, its_makeup, square in basis:
            share = sum(map(mul, column, earlier)) / square
            column = [x - share * y for x, y in zip(column, earlier, strict=True)]
            makeup = [x - share * y for x, y in zip(makeup, its_makeup, strict=True)]
        if (square := sum(map(mul, column, column))) > 1e-12 * length:
            basis.append((column, makeup, square))
            share = sum(map(mul, column, target)) / square
            solution = [x + share * y for x, y in zip(solution, makeup, strict=True)]
    return solution
