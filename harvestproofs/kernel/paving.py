"""Branch and bound: cut the box into cells, and show that on each cell some fact is impossible."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from typing import Any

from flint import arb, ctx, fmpq

from . import intervals as iv
from .algebra import Ring, ring_of
from .calculus import derivative
from .coefficients import Coefficients
from .enclosures import Program, program_for, regular_on, tail_signs
from .errors import Rejected, require
from .facts import Facts, product_signs, sum_signs
from .formulas import smooth
from .intervals import NOUGHT, Interval, Range
from .terms import NEG, POS, ZERO, Term, sign_of

Weights = Sequence[tuple[int, fmpq]]


def _remainder(slope: Interval, side: Interval, centre: arb) -> Interval:
    return iv.mul(slope, (side[0] - centre, side[1] - centre))


@lru_cache(maxsize=1024)
def _signs_of_sum(weights: tuple[int, ...], terms: tuple[int, ...]) -> int:
    return reduce(sum_signs, map(product_signs, weights, terms))


class Sum:
    """Terms with weights. They are enclosed together, since they mostly share their parts."""

    def __init__(self, paving: Paving, weights: Weights) -> None:
        indices, numbers = zip(*weights, strict=True)
        self.values, self.gradients = paving.program(indices, False), paving.program(indices, True)
        self.one_ball = paving.one_ball
        self.factors, self.signs = list(map(arb, numbers)), tuple(map(sign_of, numbers))
        self.mask = _signs_of_sum(self.signs, tuple(map(paving.masks.__getitem__, indices)))

    def _totals(self, parts: Sequence[Interval], count: int) -> list[Interval]:
        """Each term has `count` parts in a row, and they are added up place by place."""
        totals = [(NOUGHT, NOUGHT)] * count
        for place, (lo, hi) in enumerate(parts):
            (least, most), factor = totals[place % count], self.factors[place // count]
            if self.signs[place // count] != POS:
                lo, hi = hi, lo
            totals[place % count] = least + factor * lo, most + factor * hi
        return totals

    def slopes(self, box: list[Interval]) -> list[Interval]:
        return self._totals(self.gradients(box), len(box))

    def at(self, point: list[arb]) -> Interval:
        return self._totals(self.values.at(point) if self.one_ball else self.values([(x, x) for x in point]), 1)[0]


class Cell:
    __slots__ = ("intervals", "ranges")

    def __init__(self, ranges: list[Range], intervals: list[Interval] | None = None) -> None:
        self.ranges, self.intervals = ranges, intervals or [r.interval() for r in ranges]

    def with_range(self, axis: int, new: Range, interval: Interval) -> Cell:
        ranges, intervals = self.ranges[:], self.intervals[:]
        ranges[axis], intervals[axis] = new, interval
        return Cell(ranges, intervals)

    def halves(self, axis: int, cut: fmpq) -> tuple[Cell, Cell]:
        """Both contain the cut."""
        (lo, hi, lo_open, hi_open), (least, most), ball = self.ranges[axis], self.intervals[axis], arb(cut)
        require((lo is None or lo < cut) and (hi is None or cut < hi), "a cut lies outside its cell")
        lower = self.with_range(axis, Range(lo, cut, lo_open, False), (least, ball))
        return lower, self.with_range(axis, Range(cut, hi, False, hi_open), (ball, most))


class Paving:
    """The tests of a cell against some facts. Variables are numbered in alphabetical order."""

    def __init__(self, facts: Facts, terms: Sequence[Term]) -> None:
        require(all(term in facts.table for term in terms), "a paving uses a term whose sign is not a fact")
        self.facts, self.terms, self.masks = facts, terms, [facts.table[term] for term in terms]
        self.names = sorted(frozenset().union(*(term.free for term in terms)))
        self.root = Cell([facts.box.get(name, Range()) for name in self.names])
        self._programs: dict[tuple[tuple[int, ...], bool], Program] = {}
        self.one_ball = True  # whether a value at a point is enclosed by one ball, or by one for each end
        self._smooth_throughout: dict[int, bool] = {}
        self._polynomials: dict[int, tuple[Ring, list[Coefficients]]] = {}

    def program(self, indices: tuple[int, ...], gradient: bool) -> Program:
        if (found := self._programs.get((indices, gradient))) is None:
            terms = [self.terms[index] for index in indices]
            outputs = [derivative(term, name) for term in terms for name in self.names] if gradient else terms
            found = self._programs[indices, gradient] = program_for(tuple(outputs), tuple(self.names), ctx.prec)
        return found

    def facts_on(self, cell: Cell) -> Facts:
        return self.facts.within(dict(zip(self.names, cell.ranges, strict=True)))

    def by_enclosure(self, cell: Cell, index: int) -> bool:
        return not iv.signs(self.program((index,), False)(cell.intervals)[0]) & self.masks[index]

    def by_tail(self, cell: Cell, index: int, axis: int) -> bool:
        box = dict(zip(self.names, cell.intervals, strict=True))
        return not tail_signs(self.terms[index], box, self.names[axis]) & self.masks[index]

    def polynomials(self, index: int) -> tuple[Ring, list[Coefficients]]:
        if index not in self._polynomials:
            ring = ring_of(self.terms[index], self.facts.signs)
            self._polynomials[index] = ring, ring.coefficients
        return self._polynomials[index]

    def by_coefficients(self, cell: Cell, index: int) -> bool:
        (ring, parts), facts = self.polynomials(index), self.facts_on(cell)
        top, bottom = (facts.polynomial_signs(ring, part) for part in parts)
        return not product_signs(top, bottom & ~ZERO) & self.masks[index]

    def is_smooth(self, cell: Cell, index: int) -> bool:
        """On the whole closed cell, even where the facts fail."""
        if index not in self._smooth_throughout:
            self._smooth_throughout[index] = self._is_smooth(self.root, index)
        return self._smooth_throughout[index] or self._is_smooth(cell, index)

    def _is_smooth(self, cell: Cell, index: int) -> bool:
        box = dict(zip(self.names, cell.intervals, strict=True))
        return regular_on(smooth(self.terms[index], *self.names), box, {})

    def smooth_sum(self, cell: Cell, weights: Weights) -> Sum | None:
        for index, _ in weights:
            if not self.is_smooth(cell, index):
                return None
        return Sum(self, weights) if weights else None

    def upper_bounds(self, cell: Cell, total: Sum) -> Iterator[arb]:
        """Ever better bounds for the weighted sum on the cell.

        A variable in which the sum is monotone goes to the end that raises it. The gradient on that face is
        narrower, and may show the same of another.
        """
        box, loose = cell.intervals[:], list(range(len(self.names)))
        while True:
            slopes, centre, before = total.slopes(box), [lo for lo, _ in box], len(loose)
            for axis in loose[:]:
                (lo, hi), (least, most) = box[axis], slopes[axis]
                rising, falling = least >= NOUGHT, most <= NOUGHT
                end = hi if rising and hi.is_finite() else lo if falling and lo.is_finite() else None
                if end is not None or (rising and falling):  # if both, and neither end is finite, any point will do
                    centre[axis] = NOUGHT if end is None else end
                    box[axis] = centre[axis], centre[axis]
                    loose.remove(axis)
                else:  # Baumann's centre makes the remainder smallest
                    share = float(most / (most - least))
                    centre[axis] = lo + (hi - lo) * (share if 0 <= share <= 1 else 0.5)
            yield sum((_remainder(slopes[j], box[j], centre[j])[1] for j in loose), total.at(centre)[1])
            if len(loose) in (0, before):
                return

    def by_mean_value(self, cell: Cell, weights: Weights) -> bool:
        """The facts make the weighted sum positive, or not negative, and it is too small for that."""
        total = self.smooth_sum(cell, weights)
        if total is None or total.mask & NEG:
            return False
        for bound in self.upper_bounds(cell, total):
            if bound.is_finite() and (bound <= NOUGHT if total.mask == POS else bound < NOUGHT):
                return True
        return False

    def newton(self, cell: Cell, weights: Weights, axis: int) -> Interval:
        """Where one variable must lie, by the mean-value form about the middle of the cell."""
        total = self.smooth_sum(cell, weights)
        if total is None or iv.signs((slopes := total.slopes(cell.intervals))[axis]) not in (POS, NEG):
            return iv.LINE
        centre = [(lo + hi) / 2 for lo, hi in cell.intervals]
        rest = total.at(centre)
        for other, parts in enumerate(zip(slopes, cell.intervals, centre, strict=True)):
            rest = rest if other == axis else iv.add(rest, _remainder(*parts))
        allowed = (iv.NONE if total.mask & NEG else NOUGHT, iv.NONE if total.mask & POS else NOUGHT)
        return iv.add((centre[axis], centre[axis]), iv.mul(iv.sub(allowed, rest), iv.inverse(slopes[axis])))

    def narrowed(self, cell: Cell, weights: Weights, axis: int, lo: fmpq | None, hi: fmpq | None) -> Cell:
        least, most = self.newton(cell, weights, axis)
        r = cell.ranges[axis]
        if lo is not None:
            require(least.is_finite() and least >= arb(lo), "Newton's step does not give this lower bound")
            r = r.above(lo)
        if hi is not None:
            require(most.is_finite() and most <= arb(hi), "Newton's step does not give this upper bound")
            r = r.below(hi)
        require(not r.empty, "Newton's step leaves no cell")
        return cell.with_range(axis, r, r.interval())

    def replay(self, cells: Sequence[Sequence[Any]]) -> list[Facts]:
        """Follow the moves, lower halves first. Returns the cells that are left to later steps."""
        try:
            return self._follow(cells)
        except Rejected:
            self.one_ball = False  # one ball is quicker, but blurs a bound that is attained, as a square's 0 is
            return self._follow(cells)

    def _follow(self, cells: Sequence[Sequence[Any]]) -> list[Facts]:
        tests: dict[str, Any] = {
            "e": self.by_enclosure, "m": self.by_mean_value, "c": self.by_coefficients, "t": self.by_tail,
        }  # fmt: skip
        pending, later = [self.root], []
        for count, (move, *arguments) in enumerate(cells, 1):
            require(pending, f"move {count} comes after the last cell")
            cell = pending.pop()
            if move == "s":
                pending += reversed(cell.halves(*arguments))
            elif move == "n":
                pending.append(self.narrowed(cell, *arguments))
            elif move == "l":
                later.append(self.facts_on(cell))
            elif not tests[move](cell, *arguments):
                raise Rejected(f"move {count} does not exclude its cell: {self.describe(cell)}")
        if pending:
            raise Rejected(f"the cells do not cover the box; nothing deals with {self.describe(pending[-1])}")
        return later

    def describe(self, cell: Cell) -> str:
        ends = [("-inf" if r.lo is None else r.lo, "inf" if r.hi is None else r.hi) for r in cell.ranges]
        return ", ".join(f"{name} from {lo} to {hi}"[:200] for name, (lo, hi) in zip(self.names, ends, strict=True))
