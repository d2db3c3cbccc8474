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
from ...kernel.enclosures import enclose, regular_on
from ...kernel.facts import Facts
from ...kernel.formulas import sign, smooth
from ...kernel.intervals import Range
from ...kernel.terms import HOLE, NEG, NIL, POS, ZERO, Term, at, iterate, num, replace, var
from ...numerics.sampling import is_endless
from ...records.encoding import Proof
from ..core.draft import Draft, Method, first_of
from ..core.proving import contradiction
from .rolle import keeps_its_sign, level_point, mean_point, no_zero
from .sweeps import Box

SMALL_CELL, SMALL_ORBIT = 256, 8  # in parts of their distance from 0; on larger ones, cutting is cheaper than calculus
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

    def refutation(self, facts: Facts, tick: Callable[[], None], box: Box) -> Method | None:
        """A way to show by calculus that a cell holds no cycle, if there seems to be one."""
        p, x, before = self.parameter.data, self.x.data, self.image(self.period - 1)
        if any(map(is_endless, box.values())):
            return None
        sides = {name: r.interval() for name, r in box.items()}

        def up_from(y: Term) -> Range:
            return Range(iv.rational_bound(enclose(y, sides)[0], False), box[x].hi, False, False)

        wider = sides | {x: up_from(before).interval()}
        if enclose(slope(self.F, self.x), wider)[0] > 0 and regular_on(smooth(self.image(1), x), wider, {}):
            return self._only_rises
        highest = HIGHEST_ORDER if facts.table.get(slope(self.gap, self.x)) == ZERO else 1
        for y in self.partners if all(_is_small(box[name], SMALL_CELL) for name in (p, x)) else ():
            hull = up_from(y)
            for order in range(1, highest + 1) if not hull.empty and _is_small(hull, SMALL_ORBIT) else ():
                if keeps_its_sign(slope(self.gap, self.x, order), at(self.gap, self.x), x, box | {x: hull}, tick):
                    return partial(self._too_many_zeros, y, order)
        return None

    def _falls_from(self, y: Term, draft: Draft) -> None:
        """The point y before x has F(y) = x > F(x), so F falls somewhere between them."""
        first, second = at(self.F, y), at(self.F, self.x)
        draft.derive(second - first, (second - self.x) - (first - self.x))

    def _only_rises(self, draft: Draft) -> Proof | None:
        y = self.image(self.period - 1)
        self._falls_from(y, draft)
        return no_zero(slope(self.F, level_point(draft, self.F, y, self.x, NEG)), draft)

    def _too_many_zeros(self, y: Term, order: int, draft: Draft) -> Proof | None:
        """By Rolle's theorem, this derivative of `gap` has a zero between the points y and x of the cycle."""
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
        """At an end of the range the map may be x itself. All points are fixed there, so a strip is set apart."""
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
        """`_only_rises` for all sizes at once, which takes algebra."""
        F, x, before, y = self.F, self.x, self.image(self.period - 1), var(draft.fresh("y"))
        draft.do("deny")
        draft.do("let", name=y.data, term=before)
        for term in (y, y - x, at(F, y) - x):
            draft.derive(term, replace(term, {y: before}), [(y, before)])
        self._falls_from(y, draft)
        z = mean_point(draft, F, y, x, NEG)
        lemma = draft.looking_at([at(F, y) - x, y - x, z - x, slope(F, z)])
        lemma.budget = lemma.budget.at_most(STRIP_BUDGET)
        return draft.finish(contradiction(lemma))


def _is_small(r: Range, parts: int) -> bool:
    return r.lo is not None and r.hi is not None and (r.hi - r.lo) * parts <= max(abs(r.hi), fmpq(1))
