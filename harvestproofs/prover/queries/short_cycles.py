"""Where a cycle would shrink onto a shorter one. Its equations hold there, so paving them cannot rule it out.

Throughout, x is the greatest point of a cycle of least period `period`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

from flint import fmpq, fmpz

from ...kernel import intervals as iv
from ...kernel.analysis import slope
from ...kernel.calculus import derivative
from ...kernel.enclosures import enclose
from ...kernel.facts import Facts
from ...kernel.formulas import sign
from ...kernel.intervals import Range
from ...kernel.terms import HOLE, NEG, NIL, NONNEG, POS, ZERO, Term, at, iterate, num, replace, var
from ...records.encoding import Proof
from ..core.draft import Draft, first_of
from ..core.proving import contradiction, prove
from .plainly import clash
from .rolle import keeps_its_sign, level_point, no_zero
from .sweeps import Box

SMALL_CELL, SMALL_ORBIT = 32, 8  # in parts of their distance from 0; on larger ones, cutting is cheaper than calculus
HIGHEST_ORDER = 3  # where a period doubles, the iterate has a contact of this order with the diagonal
STRIP_PARTS, STRIP_BUDGET = (2, 16), 200  # of a unit or of the range: the widths tried, and the work for each


@dataclass
class Orbit:
    F: Term
    period: int
    parameter: Term
    x: Term

    @cached_property
    def gap(self) -> Term:
        """Each point of the cycle is a zero of this function, and it has the same slope at all of them."""
        return iterate(self.F, self.period) - HOLE

    def image(self, steps: int) -> Term:
        return at(iterate(self.F, steps), self.x)

    @cached_property
    def partners(self) -> list[Term]:
        """Where the cycle is near a shorter one, one of these points is near x."""
        return [self.image(self.period // int(prime)) for prime, _ in fmpz(self.period).factor()]

    def too_close(self, facts: Facts, tick: Callable[[], None], box: Box) -> tuple[Term, int] | None:
        """A point y of the cycle, and the order of a derivative of `gap` that has no zero from y to x, on this cell."""
        p, x = self.parameter.data, self.x.data
        if not all(_is_small(box[name], SMALL_CELL) for name in (p, x)):
            return None
        highest = HIGHEST_ORDER if facts.table.get(slope(self.gap, self.x)) == ZERO else 1
        for y in self.partners:
            lo = iv.rational_bound(enclose(y, {name: box[name].interval() for name in (p, x)})[0], False)
            hull = Range(lo, box[x].hi, False, False)
            for order in range(1, highest + 1) if not hull.empty and _is_small(hull, SMALL_ORBIT) else ():
                if keeps_its_sign(slope(self.gap, self.x, order), at(self.gap, self.x), x, box | {x: hull}, tick):
                    return y, order
        return None

    def too_many_zeros(self, y: Term, order: int, draft: Draft) -> Proof | None:
        """By Rolle's theorem, that derivative has a zero there after all."""
        x, gap, rate = self.x, self.gap, derivative(self.gap)
        closes = [(self.image(self.period), x)]
        draft.derive(at(gap, y), NIL, closes)
        point = middle = level_point(draft, gap, y, x)
        if order > 1:
            point = level_point(draft, rate, middle, x)
        if order > 2 and not draft.facts.absurd:
            draft.derive(at(rate, y), at(rate, x), closes)
            lower = level_point(draft, rate, y, middle)
            draft.derive(lower - point, (lower - middle) + (middle - point))
            point = level_point(draft, derivative(rate), lower, point)
        return no_zero(slope(gap, point, order), draft)

    def leave_the_identity(self, draft: Draft) -> None:
        """At an end of the range the map may be x itself. Every point is fixed there, so a strip is dealt with apart."""
        r = draft.facts.box.get(self.parameter.data, Range())
        width = fmpq(1) if r.lo is None or r.hi is None else min(fmpq(1), r.hi - r.lo)
        for end, inward, mask in ((r.lo, width, POS), (r.hi, -width, NEG)):
            if end is None or not draft.facts.has_sign(
                replace(self.image(1), {self.parameter: num(end)}) - self.x, ZERO
            ):
                continue
            for parts in STRIP_PARTS:
                beyond = sign(self.parameter - (end + inward / parts), mask)
                if draft.have(beyond, lambda lemma: first_of(lemma, self._never_falls)):
                    break

    def _never_falls(self, draft: Draft) -> Proof | None:
        """The point y before x has F(y) = x > F(x), so F falls somewhere between them. That may be impossible."""
        F, x, before, y = self.F, self.x, self.image(self.period - 1), var(draft.fresh("y"))
        draft.do("deny")
        draft.do("let", name=y.data, term=before)
        for term in (y, y - x, at(F, y) - x):
            draft.derive(term, replace(term, {y: before}), [(y, before)])
        draft.derive(x - y, -(y - x))
        draft.derive(at(F, x) - at(F, y), (at(F, x) - x) - (at(F, y) - x))
        lemma = draft.looking_at([])
        if not lemma.theorem(prove, "mean_value", F, y, x):
            return None
        z = lemma.choose_last("z")
        draft.adopt(lemma)
        equation = at(F, x) - at(F, y) - slope(F, z) * (x - y)
        if not draft.through(partial(clash, equation), "cases", keep=0, term=slope(F, z), masks=[NEG, NONNEG]):
            return None
        lemma = draft.looking_at([at(F, y) - x, y - x, z - x, slope(F, z)])
        lemma.budget = lemma.budget.at_most(STRIP_BUDGET)
        return draft.finish(contradiction(lemma))


def _is_small(r: Range, parts: int) -> bool:
    return r.lo is not None and r.hi is not None and (r.hi - r.lo) * parts <= max(abs(r.hi), fmpq(1))
