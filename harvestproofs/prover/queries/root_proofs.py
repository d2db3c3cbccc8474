"""The three things to prove of a list of roots: each exists, is alone in its enclosure, and there is no other."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from flint import fmpq

from ...kernel import intervals as iv
from ...kernel.algebra import Ring
from ...kernel.analysis import slope
from ...kernel.enclosures import program_for
from ...kernel.errors import require
from ...kernel.formulas import All, Sign, Some, conjuncts
from ...kernel.intervals import Range
from ...kernel.terms import HOLE, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Term, at, num, replace, var
from ...numerics.floats import is_polynomial
from ...numerics.plausibility import is_bound
from ...numerics.scanning import Stretch, move_beside_a_root
from ...records.encoding import Proof
from ..arithmetic.paver import GUARD_BITS, RESOLUTION, Paver
from ..arithmetic.zeros import roots_in
from ..core.absorbing import absorb, fix
from ..core.draft import Draft, Method, first_of, in_turn
from ..core.evidence import evident, is_nested
from ..core.proving import contradiction, prove
from ..core.samples import in_use
from ..existence.exhibiting import exhibit
from ..existence.uniqueness import at_most_one_root
from .flat_zeros import FlatZero, at_the_zero
from .plainly import deny
from .radicals import SquareFree
from .rolle import level_point, no_zero

EXCLUSION_WORK = 3e6  # paving operations, before the general tactics get their turn


@dataclass
class Located:
    centre: fmpq
    factor: Term  # it has a simple root there, unless the root is exact or flat
    exact: bool
    multiplicity: int | None = None
    flat: FlatZero | None = None


@dataclass
class Equation:
    """`term` = 0, and what the search for its roots has learnt about it."""

    term: Term
    name: str
    reduced: SquareFree | None = None
    unwieldy: bool = False  # multiplied out, it would be far longer
    flats: list[FlatZero] = field(default_factory=list)
    scanned: list[Stretch] = field(default_factory=list)

    def function(self, factor: Term | None = None) -> Term:
        return replace(factor or self.term, {var(self.name): HOLE})

    def rises(self, root: Located, bits: int) -> bool:
        with iv.precision(bits):
            program = program_for((slope(self.function(root.factor), HOLE),), ("#",), bits)
            return bool(program.at([iv.point(root.centre)[0]])[0][0] > 0)

    def exists(self, root: Located, lo: fmpq, hi: fmpq, draft: Draft) -> Proof | None:
        claim = draft.claim
        if not isinstance(claim, Some):
            return prove(draft)
        if root.exact or root.flat:
            return self._exhibit(root.flat.point if root.flat else num(root.centre), draft)

        def by_sign_change(branch: Draft) -> Proof | None:
            function, rises = self.function(root.factor), self.rises(root, branch.view.bits)
            if is_nested(function):
                return self._exhibit(_root_between_names(branch, function if rises else -function, lo, hi), branch)
            if not branch.theorem(prove, "intermediate_value", function if rises else -function, num(lo), num(hi)):
                return None
            return self._exhibit(branch.choose_last(self.name), branch)

        def at_an_end(branch: Draft) -> Proof | None:
            """The root may be the very number, such as pi, at which the range ends."""
            signs = [p for p in conjuncts(claim.body) if isinstance(p, Sign) and not is_bound(p)]
            atoms = [replace(p.term, {var(claim.name): var(self.name)}) for p in signs[:-1]]
            values = (value for atom in atoms for value in roots_in(branch.facts, atom, self.name))
            return first_of(branch, *(partial(exhibit, value) for value in values))

        return first_of(draft, by_sign_change, *([] if self.unwieldy else [at_an_end]))

    def _exhibit(self, point: Term, draft: Draft) -> Proof | None:
        if self.reduced:
            self.reduced.to_equation(draft, point)
        return exhibit(point, draft)

    def unique(self, root: Located, draft: Draft) -> Proof | None:
        if root.exact or not isinstance(draft.claim, All):
            return prove(draft)
        if root.flat or self.reduced or (self.unwieldy and not is_nested(self.term)):
            return first_of(draft, partial(self._no_pair, root), prove)
        return first_of(draft, partial(at_most_one_root, self.function(root.factor)), prove)

    def _no_pair(self, root: Located, draft: Draft) -> Proof | None:
        x, y = fix(draft, self.name), fix(draft, self.name)
        deny(draft)
        if (proof := absorb(draft)) is not None:
            return proof
        for point in (x, y) if self.reduced else ():
            assert self.reduced is not None
            self.reduced.from_equation(draft, point)
        if (flat := root.flat) is not None:
            same = partial(_both_at, flat.point, x, y)
            return self._beside(flat, x, partial(self._beside, flat, y, same, contradiction), contradiction, draft)
        function = self.function(root.factor)
        return no_zero(slope(function, level_point(draft, function, x, y)), draft)

    def order(self, draft: Draft) -> Proof | None:
        """That a root has its multiplicity. For a long polynomial it is 1, and the slope need not be multiplied out."""

        def by_paving(branch: Draft) -> Proof | None:
            x = fix(branch, self.name)
            deny(branch)
            return no_zero(slope(self.function(), x), branch)

        return first_of(draft, *([by_paving] if self.unwieldy and isinstance(draft.claim, All) else []), prove)

    def exclude(self, x: Term | None, draft: Draft) -> Proof | None:
        """The equation is known to hold at x, in a stretch where it has no root."""
        if x is None:
            return contradiction(draft)
        if self.reduced:
            self.reduced.from_equation(draft, x)
        return self._past(self.flats, x, draft)

    def _past(self, flats: Sequence[FlatZero], x: Term, draft: Draft) -> Proof | None:
        """The reach of each flat zero is set apart from the rest, which is paved."""
        if (proof := evident(draft)) is not None:
            return proof
        r = draft.facts.box.get(x.data, Range())
        flats = [flat for flat in flats if not r.above(flat.lo).below(flat.hi).empty]
        if not flats:
            pavings = (partial(way, x) for way in (self._as_scanned, self._paved, self._mirrored, self._cancelled))
            return first_of(draft, *pavings, contradiction)
        flat, again, rest = flats[0], partial(self._past, flats, x), partial(self._past, flats[1:], x)
        if r.signs(flat.lo) & NEG:
            return draft.solve_all(in_turn(rest, again), "cases", term=x - flat.lo, masks=[NEG, NONNEG])
        if r.signs(flat.hi) & POS:
            return draft.solve_all(in_turn(again, rest), "cases", term=x - flat.hi, masks=[NONPOS, POS])
        return self._beside(flat, x, partial(_not_the_point, flat.point - x), rest, draft)

    def _beside(self, flat: FlatZero, x: Term, at_point: Method, otherwise: Method, draft: Draft) -> Proof | None:
        """Either the flat zero's factor vanishes at x, which is then its point; or the rest of the equation does."""
        factor, whole = at(flat.function, x), at(self.function(), x)
        if draft.facts.table.get(factor) == ZERO:
            return at_the_zero(flat, x, at_point, draft)

        def without_it(branch: Draft) -> Proof | None:
            quotient = whole
            while not branch.facts.absurd:
                ring = Ring([quotient, factor], branch.facts.signs)
                (top, bottom), (divisor, _) = ring.fractions
                if top.is_zero() or divisor.is_constant() or not (top % divisor).is_zero():
                    branch.derive(ring.term(top), quotient * ring.term(bottom))
                    break
                quotient /= factor
            return evident(branch) or otherwise(branch)

        method = in_turn(partial(at_the_zero, flat, x, at_point), without_it)
        return draft.solve_all(method, "cases", term=factor, masks=[ZERO, NONZERO])

    def _as_scanned(self, x: Term, draft: Draft) -> Proof | None:
        """The search for the roots has paved all but the stretches around them."""
        term, r, moves = at(self.function(), x), draft.facts.box.get(x.data, Range()), []
        if r.lo is None or r.hi is None or draft.facts.table.get(term) != ZERO or not self.scanned:
            return None
        ends = [part.hi for part in self.scanned[:-1] if part.hi is not None]
        for lo, hi, move, is_monotone in self.scanned[bisect_right(ends, r.lo) : bisect_left(ends, r.hi) + 1]:
            own = r if hi is None else r.below(hi)
            moves += [["s", 0, hi]] if hi is not None and own.hi != r.hi else []
            if move and (lo is None or own.lo == lo) and (hi is None or own.hi == hi):
                moves.append(move)
            elif is_monotone and (move := move_beside_a_root(term, x.data, own)):
                moves.append(move)
            else:
                paver = Paver(draft.facts.within({x.data: own}), [term], False, draft.view.bits)
                step = paver.run(EXCLUSION_WORK / 10, draft.search.tick, draft.view.bits - GUARD_BITS).step
                if step is None:
                    return None
                moves += step["cells"]
            r = r if hi is None else r.above(hi)
        return draft.finish([{"rule": "pave", "terms": [term], "cells": moves, "bits": draft.view.bits}])

    def _paved(self, x: Term, draft: Draft) -> Proof | None:
        """With exact tests where they are quickest: for polynomials, and beside exact roots."""
        terms = [at(self.reduced.function, x)] if self.reduced else [t for t in in_use(draft) if t.free]
        if not terms:
            return None
        polynomial = all(map(is_polynomial, terms))
        paver = Paver(draft.facts, terms, polynomial and not self.unwieldy, draft.view.bits)
        resolution = draft.view.bits - GUARD_BITS if polynomial or self.unwieldy else RESOLUTION
        step = paver.run(EXCLUSION_WORK, draft.search.tick, resolution).step
        return draft.finish([step]) if step else None

    def _mirrored(self, x: Term, draft: Draft) -> Proof | None:
        """A paving can close a tail only to the right, so the left one is turned round."""
        r = draft.facts.box.get(x.data, Range())
        if r.lo is not None:
            return None
        if r.hi is None or r.hi > -1:
            method = in_turn(partial(self._mirrored, x), partial(self._past, (), x))
            return draft.solve_all(method, "cases", term=x + 1, masks=[NONPOS, POS])
        terms, y = [t for t in in_use(draft) if t.free], var(draft.fresh("y"))
        draft.do("let", name=y.data, term=-x)
        lemma = draft.looking_at([])
        for term in (x - r.hi, *terms):
            lemma.derive(replace(term, {x: -y}), term, [(y, -x)])
        return draft.finish(self._paved(-y, lemma))

    def _cancelled(self, x: Term, draft: Draft) -> Proof | None:
        """Enclosures are useless beside a point at which the equation is 0/0 as written, though not once cancelled."""
        whole = at(self.function(), x)
        if whole.total or self.unwieldy:
            return None
        ring = Ring([whole], draft.facts.signs)
        top, bottom = map(ring.term, ring.fractions[0])
        draft.derive(top, whole * bottom)
        return no_zero(top, draft)


def _root_between_names(draft: Draft, rising: Term, lo: fmpq, hi: fmpq) -> Term:
    """The ends get names, since at a fraction an iterate would be worked out exactly, at great length."""
    a, b = var(draft.fresh("a")), var(draft.fresh("b"))
    for end, value in ((a, lo), (b, hi)):
        draft.do("let", name=end.data, term=num(value))

    def by_enclosure(lemma: Draft) -> Proof | None:
        if (proof := evident(lemma)) is not None or not isinstance(claim := lemma.claim, Sign):
            return proof or prove(lemma)
        deny(lemma)
        return no_zero(claim.term, lemma)

    require(draft.theorem(by_enclosure, "intermediate_value", rising, a, b), "no change of sign is seen")
    root = draft.choose_last("x")
    draft.derive(num(lo) - root, a - root, [(a, num(lo))])
    draft.derive(root - hi, root - b, [(b, num(hi))])
    return root


def _not_the_point(gap: Term, draft: Draft) -> Proof | None:
    return first_of(draft, partial(no_zero, gap), contradiction)


def _both_at(point: Term, x: Term, y: Term, draft: Draft) -> Proof | None:
    draft.derive(x - y, (point - y) - (point - x))
    return evident(draft)
