"""Search for a paving: the moves that the kernel's `Paving.replay` will follow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf, isfinite
from operator import mul, sub
from typing import Any, NamedTuple

from flint import fmpq

from ...kernel import intervals as iv
from ...kernel.errors import TooLarge
from ...kernel.facts import Facts
from ...kernel.intervals import DEFAULT_BITS, Range
from ...kernel.paving import Cell, Paving, Weights
from ...kernel.terms import NEG, NONZERO, POS, ZERO, Term
from ...numerics.cell_tests import BallTests, FloatTests, Pair, Tape, Unsure, tapes
from ...numerics.floats import HUGE, POLYNOMIAL, subterms, to_float
from ...numerics.generations import WIDEST_SIDE, Generations, Job
from ...numerics.interval_arrays import OPERATIONS
from ...numerics.sampling import ends, is_endless
from ...numerics.short_numbers import cut_point, dyadic, dyadic_between, exact
from ...records.encoding import Step

Move = list[Any]
_ONE, _MINUS_ONE = fmpq(1), fmpq(-1)

# Work, in operations on balls.
CELL_COST, FLOAT_CELL_COST, FLOATS_A_BALL = 150, 30, 8  # a cell's overhead in each; and how much cheaper floats are
COEFFICIENTS_COST, MOST_COEFFICIENTS = 300, 6000  # the overhead of the test by coefficients; a larger one is too dear
FIRST_SHARE, SHARE_BY_COVER = 0.15, 8  # work is released as the box gets covered, so a hopeless paving stops early
OVERTIME, FEWEST_MOVES = 6, 3  # a paving that is well on its way may overrun so many times; any may make a start
# Moves between looks at the clock, and for a solution, which takes balls.
TICK_EVERY, PROBE_EVERY, FIRST_PROBE = 32, 16, 7
MISSES_AT_AN_EDGE, MISSES_INSIDE, MOST_MISSES = 12, 2, 48  # so many make the test by coefficients a step rarer
LONG_PAVING = 200  # moves, after which the overhead of a batch is small beside the time already spent
BATCHED_CELLS, MOST_BATCHED = 10, 200_000  # a batch tests so many for the work of one in balls

# How fine cells get, in bits.
RESOLUTION = 30  # a cell this thin that no test closes is likely to hold a point of equality
GUARD_BITS = 40  # a caller that paves as finely as its precision allows leaves these for rounding
NARROWED_GUARD_BITS = 30  # the same for a cell that Newton's method has narrowed
SPARE_CUTS, MOST_CUTS = 10, 1000  # beyond those that the resolution implies; a float underflows soon after the most
PINNED = 2.0**-10  # the extent at which a variable with an equation of its own stops being cut first

# Where to cut.
SPAN = 4.0  # a longer range is measured in proportion to its distance from 0, so that it does not take every cut
SLOPE_WEIGHT = 0.3  # the mean-value test loses by a slope's spread, and only the plain enclosure by its size
MOST_LOPSIDED = 4096  # the widest side is cut once it is so many times the best, which slopes might choose for ever
FAR_OUT, THIN_PARTS = 2**30, 1024  # the probe of a tail is so far and thin that cutting would hardly improve on it

# What floats can do.
THINNEST, WIDEST = 1e-7, 1e9  # a side, relative and absolute; past these, rounding would decide the prediction
LEAST_ROW, GREATEST_ROW = 1e-140, 1e140  # a gradient's square must neither underflow nor overflow
DEPENDENT = 1e-12  # a column with less of its square left is a combination of the earlier ones
WEIGHT_BITS, NEWTON_WEIGHT_BITS = 14, 24  # short for the certificate, yet enough to cancel a gradient
WIDEST_NEWTON = 4  # in sides of the cell; a wider interval is not worth rounding
# Newton's interval is widened a little, and past rounding, so that the kernel's fits.
ROOM_PARTS, ROUNDING_BITS = 16, 12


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
        self.cost = CELL_COST + sum(len(subterms(t)) for t in self.terms) * (2 + len(self.names))  # of a cell, in balls
        self.order = list(range(len(self.terms)))
        ranges = self.paving.root.ranges
        self.root = Patch(ranges, [ends(r)[0] for r in ranges], [ends(r)[1] for r in ranges])
        self.spans = [min(hi - lo, SPAN) for lo, hi in zip(self.root.lows, self.root.highs, strict=True)]
        # Beside a wide side, one that is thin from the start is a number's enclosure: cutting it seldom helps.
        sides = enumerate(zip(self.root.lows, self.root.highs, strict=True))
        self.thin = {axis: ranges[axis] for axis, (lo, hi) in sides if 0 < hi - lo < THINNEST * abs(lo)}
        self.thin = self.thin if len(self.thin) < len(ranges) else {}
        operations = [{t.op for t in subterms(term) if t.free} for term in self.terms]
        self.polynomial = [ops <= POLYNOMIAL for ops in operations]
        self.predict = predict and all(
            ops.isdisjoint(("sin", "cos", "exprel", "integral", "unknown")) for ops in operations
        )
        self.tapes: tuple[list[Tape], list[Tape]] | None = None
        self.misses = [0.0] * len(self.terms)  # how badly the test by coefficients has been doing
        self.spent = 0.0

    def run(self, work: float, tick: Callable[[], None], resolution: int = RESOLUTION) -> Attempt:
        """Gives up at a cell 2^-resolution as wide as the box, or once `work` operations will not be enough."""
        with iv.precision(self.bits):
            moves: list[Move] = []
            pending, covered = [self.root], 0.0
            unbounded = sum(map(is_endless, self.root.ranges))
            overtime = OVERTIME * work if unbounded < min(2, len(self.root.ranges)) else 0
            if far := self._open_tail():
                return self._failure(far, True)
            while self._may_go_on(work, overtime, covered) or len(moves) < FEWEST_MOVES:
                if len(moves) % TICK_EVERY == TICK_EVERY - 1:
                    tick()
                if len(moves) == LONG_PAVING and (rest := self._in_a_batch(pending, max(work, overtime), tick)):
                    return Attempt({"rule": "pave", "terms": self.terms, "cells": moves + rest})
                patch = pending.pop()
                move = self.next_move(patch, resolution)
                if move is None or (
                    move[0] == "s" and len(moves) % PROBE_EVERY == FIRST_PROBE and self.satisfied(patch)
                ):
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

    def _in_a_batch(self, pending: list[Patch], work: float, tick: Callable[[], None]) -> list[Move] | None:
        """The rest of a long paving, if floats alone can find it. If not, the search goes on as if it had not tried."""
        if (
            not self.predict
            or self.bits != DEFAULT_BITS
            or not all(max(map(sub, p.highs, p.lows)) < WIDEST_SIDE for p in pending)
        ):
            return None
        if not all(t.op in OPERATIONS for term in self.terms for t in subterms(term) if t.free):
            return None
        telling = [i for i, mask in enumerate(self.masks) if mask != NONZERO]
        jobs = [Job(patch.lows, patch.highs) for patch in reversed(pending)]
        search = Generations([self.terms[i] for i in telling], [self.masks[i] for i in telling], self.names, jobs)
        moves = search.run_all(min(BATCHED_CELLS * work / self.cost, MOST_BATCHED), tick)
        return moves and [_renumbered(move, telling) for move in moves]

    def _may_go_on(self, work: float, overtime: float, covered: float) -> bool:
        return self.spent <= work * min(1, FIRST_SHARE + SHARE_BY_COVER * covered) or self.spent < overtime * covered

    def _open_tail(self) -> Patch | None:
        """A thin cell far out that no test closes. Paving up to it would be wasted."""
        for axis, r in enumerate(self.root.ranges):
            if r.hi is None and (r.lo is None or r.lo < FAR_OUT):
                far = self.root.limited(axis, fmpq(FAR_OUT), None)
                for other, own in enumerate(self.root.ranges):
                    if other != axis and own.lo != own.hi or (other != axis and own.lo is None):
                        inner = cut_point(own.below(cut_point(own)))
                        far = far.limited(other, inner, inner + (cut_point(own) - inner) / THIN_PARTS)
                move = self.next_move(far._replace(depth=0), RESOLUTION)
                if move is None or move[0] == "s":
                    return far
        return None

    def _failure(self, patch: Patch, tiny: bool) -> Attempt:
        return Attempt(None, dict(zip(self.names, patch.ranges, strict=True)), self.satisfied(patch), tiny)

    def satisfied(self, patch: Patch) -> bool:
        if ZERO in self.masks:
            return False
        centre = [exact(min(max(middle(r), -HUGE), HUGE)) for r in patch.ranges]
        if not all(r.signs(x) & ZERO for r, x in zip(patch.ranges, centre, strict=True)):
            return False
        tests = BallTests(self.paving, [Range(x, x, False, False) for x in centre], self.bits)
        return all(not tests.signs(i) & ~self.masks[i] and (self.terms[i].total or tests.slopes(i)) for i in self.order)

    def next_move(self, patch: Patch, resolution: int) -> Move | None:
        widths = [hi - lo for lo, hi in zip(patch.lows, patch.highs, strict=True)]
        coarse = all(
            THINNEST * abs(lo) <= w < WIDEST or own is self.thin.get(axis)
            for axis, (w, lo, own) in enumerate(zip(widths, patch.lows, patch.ranges, strict=True))
        )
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
        self.spent += self.cost if isinstance(tests, BallTests) else FLOAT_CELL_COST + self.cost / FLOATS_A_BALL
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
                and not patch.depth % (1 + int(self.misses[i]) // (MISSES_AT_AN_EDGE if edge else MISSES_INSIDE))
            ):
                try:
                    size = self.paving.polynomials(i)[1][0].size
                except TooLarge:
                    size = MOST_COEFFICIENTS + 1
                self.spent += COEFFICIENTS_COST + min(size, MOST_COEFFICIENTS) * 2
                if size <= MOST_COEFFICIENTS and self.paving.by_coefficients(Cell(patch.ranges), i):
                    self.misses[i] = 0
                    return ["c", i]
                self.misses[i] = min(self.misses[i] + 1, MOST_MISSES) if size <= MOST_COEFFICIENTS else inf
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
                        *((i, dyadic(m, WEIGHT_BITS)) for i, m in zip(others, multipliers, strict=True) if m),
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
            pairs = zip(equations, multipliers, strict=True)
            trials.append(([(i, dyadic(m, NEWTON_WEIGHT_BITS)) for i, m in pairs if m], axis))
        trials += [([(i, _ONE)], max(range(len(row)), key=lambda j: abs(row[j]))) for i, row in equations.items()]
        for weights, axis in trials:
            r, found = patch.ranges[axis], tests.newton(weights, axis) if weights else None
            if found and r.lo is not None and r.hi is not None and found[1] - found[0] < WIDEST_NEWTON * (r.hi - r.lo):
                lo, hi = found
                room = max(hi - lo, (abs(lo) + r.hi - r.lo) / fmpq(2) ** (self.bits - ROUNDING_BITS)) / ROOM_PARTS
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
        cuts = max(resolution, self.bits - NARROWED_GUARD_BITS) if patch.narrowed else resolution
        finest = 2.0 ** -min(cuts, MOST_CUTS)
        axes = [axis for axis in relevant if extent[axis] > finest]
        if not axes or patch.share < 2.0 ** -min(MOST_CUTS, SPARE_CUTS + resolution * len(self.names)):
            return None
        for i in live:  # an equation in one variable pins it down before the others matter
            if self.masks[i] == ZERO and len(self.terms[i].free) == 1:
                axis = self.names.index(min(self.terms[i].free))
                if extent[axis] > PINNED:
                    return ["s", axis, cut_point(patch.ranges[axis])]
        score = dict.fromkeys(axes, 0.0)
        for gradient in slopes.values():
            spread = [_looseness(*gradient[a]) * widths[a] for a in axes]
            if 0 < (total := sum(spread)) < inf:
                for axis, part in zip(axes, spread, strict=True):
                    score[axis] += part / total
        for i in live if slopes else ():  # a term with no slopes, as x^b has at 0, must not be outvoted for ever
            own = [axis for axis in axes if self.names[axis] in self.terms[i].free]
            if own and i not in slopes and self.masks[i] != NONZERO:
                score[max(own, key=extent.__getitem__)] += 1
        best, widest = max(axes, key=score.__getitem__), max(axes, key=lambda a: (a not in self.thin, extent[a]))
        axis = widest if not score[best] or extent[widest] > MOST_LOPSIDED * extent[best] else best
        return ["s", axis, cut_point(patch.ranges[axis])]

    def _extent(self, lo: float, hi: float, width: float, axis: int) -> float:
        """The width on a scale that makes the whole line finite."""
        nearest = max(lo, -hi, 1.0)
        if not isfinite(width):
            return float(SPAN / nearest**0.5)
        return width / self.spans[axis] / (nearest if self.spans[axis] == SPAN else 1) if self.spans[axis] else 0.0


def _renumbered(move: Move, places: Sequence[int]) -> Move:
    if move[0] == "s":
        return move
    return [move[0], places[move[1]] if move[0] == "e" else [(places[i], w) for i, w in move[1]], *move[2:]]


def _looseness(least: float, most: float) -> float:
    """How much a unit of width adds to an enclosure, given the bounds on the slope along it."""
    return most - least + SLOPE_WEIGHT * abs(least + most)


def _across(slopes: Slopes, widths: list[float]) -> dict[int, list[float]]:
    """The middle of each gradient, times the cell's widths."""
    rows = {i: [(lo + hi) * w / 2 for (lo, hi), w in zip(s, widths, strict=True)] for i, s in slopes.items()}
    return {i: row for i, row in rows.items() if LEAST_ROW < sum(map(abs, row)) < GREATEST_ROW}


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
        if (square := sum(map(mul, column, column))) > DEPENDENT * length:
            basis.append((column, makeup, square))
            share = sum(map(mul, column, target)) / square
            solution = [x + share * y for x, y in zip(solution, makeup, strict=True)]
    return solution
