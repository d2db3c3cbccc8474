"""The move that bounds a function by a Taylor polynomial, whose coefficients show a sign however much cancels."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq, fmpq_poly

from ...kernel import intervals as iv
from ...kernel.algebra import Ring
from ...kernel.analysis import slope
from ...kernel.calculus import derivative
from ...kernel.enclosures import enclose, regular_on
from ...kernel.errors import Rejected, TooLarge
from ...kernel.formulas import TRUE, smooth
from ...kernel.intervals import Range
from ...kernel.terms import HOLE, NEG, NIL, NONNEG, NONPOS, POS, ZERO, Term, add, at, num, replace, var
from ...numerics.floats import is_polynomial, subterms
from ...numerics.sampling import NOISE, ends, is_endless, relative
from ...numerics.short_numbers import dyadic_between, near
from ...records.encoding import Proof
from ..core.absorbing import absorb, open_universal
from ..core.draft import Draft, in_turn
from ..core.evidence import evident, is_nested
from ..core.proving import prove
from ..core.samples import varies
from ..core.tactic import Grade, tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .monotonicity import FARTHEST_ANCHOR, SIMPLE_ANCHOR
from .paving import STUCK_TOLERANCE
from .sign_problem import Problem, factorise, product

LARGEST_ATOM, LARGEST_DERIVATIVE = 150, 500  # subterms; the kernel expands all the derivatives together
ORDERS = (4, 8, 12, 16, 20)  # the lowest that serves is taken, as its proof is the shortest
WIDEST_STEP, HALVINGS = fmpq(2), 8  # a series seldom serves further off; a step that is far shorter gains nothing
LINE_SAMPLES = 64  # along a step; a missed hump costs a failed move
CANCELLED = 1e-4  # paving needs about 1/sqrt(m) cells at a relative margin of m, which is too many below this
COEFFICIENT_BITS, BOUND_BITS = 56, 6  # within what the kernel's enclosures can confirm; the remainder needs few
ELEMENTARY = frozenset(("num", "var", "pi", "add", "mul", "pow", "rpow", "exp", "log", "sin", "cos", "tanh"))


class Bound(NamedTuple):
    """On a step from the centre, the function is at most the polynomial in the distance with these coefficients."""

    side: int
    reach: fmpq
    coefficients: list[fmpq]  # the last stands for the remainder


class Series:
    """Of a function of one variable, about a number."""

    def __init__(self, problem: Problem, height: Term, centre: fmpq) -> None:
        self.facts, self.height, self.centre = problem.facts, height, centre
        (self.name,) = height.free
        self.terms = [height]  # each derivative over its factorial

    def term(self, order: int, side: int) -> Term:
        while len(self.terms) <= order:
            ring = Ring([derivative(self.terms[-1], self.name) / len(self.terms)], self.facts.signs)
            top, bottom = ring.fractions[0]
            scale, factors = factorise(ring, bottom)  # multiplied out, a denominator's enclosure would hold 0
            self.terms.append(ring.term(top) * product([(ring.term(f), -n) for f, n in factors], 1 / scale))
        if len(subterms(self.terms[order])) > LARGEST_DERIVATIVE:
            raise TooLarge("the derivatives grow too long")
        return side**order * self.terms[order]

    def function(self, order: int, side: int) -> Term:
        return replace(self.term(order, side), {var(self.name): HOLE})

    def coefficient(self, order: int, side: int) -> fmpq:
        """Exact if it is rational, and else a little too large."""
        value = at(self.function(order, side), self.centre)
        ring = Ring([value], self.facts.signs)
        if (simple := ring.quotient(ring.fractions[0])).op == "num":
            return simple.data
        return _above(self.facts.enclosure(value)[1], COEFFICIENT_BITS)

    def bound(self, side: int, room: fmpq) -> Bound | None:
        """The longest step on which the polynomial seems negative."""
        known: list[fmpq] = []
        for reach in (room / 2**n for n in range(HALVINGS)):
            lo, hi = sorted((self.centre, self.centre + side * reach))
            box = {self.name: Range(lo, hi, False, False).interval()}
            if not regular_on(smooth(self.height, self.name), box, {}):
                continue
            with suppress(Rejected, TooLarge):
                for order in ORDERS:
                    known += [self.coefficient(k, side) for k in range(len(known), order)]
                    all_of_them = [*known[:order], _above(enclose(self.term(order, side), box)[1], BOUND_BITS)]
                    polynomial = fmpq_poly(all_of_them)
                    first = next((c for c in all_of_them if c), 0)
                    if first < 0 and all(polynomial(reach * (i + 1) / LINE_SAMPLES) < 0 for i in range(LINE_SAMPLES)):
                        return Bound(side, reach, all_of_them)
        return None

    def apply(self, bound: Bound, problem: Problem) -> None:
        """As its base moves from x to the centre, the series with its remainder can only rise."""
        x, side, draft = var(self.name), bound.side, problem.draft
        *rounded, most = bound.coefficients
        order, gap = len(rounded), -(HOLE - x) if side > 0 else -(x - HOLE)
        parts = [self.function(k, side) * gap**k if k else self.function(0, side) for k in range(order)]
        series = reduce(add, parts) + gap**order * most
        function, start, end = (-series, num(self.centre), x) if side > 0 else (series, x, num(self.centre))
        excess, last = num(most) - self.function(order, side), self.centre + side * bound.reach

        def at_each_base(sloping: bool, lemma: Draft) -> Proof | None:
            if lemma.claim == TRUE:
                return evident(lemma)
            base = open_universal(lemma, "t")
            if (proof := absorb(lemma)) is not None:
                return proof
            lemma.derive(base - last, (x - last) - side * at(gap, base))
            if sloping:
                lemma.derive(slope(function, base), order * at(excess * gap ** (order - 1), base))
            return lemma.finish(prove(lemma.fork()))

        lemma = draft.looking_at([])
        methods = in_turn(prove, partial(at_each_base, False), partial(at_each_base, True))
        if not lemma.theorem(methods, "nondecreasing", function, start, end):
            raise Rejected("the remainder is not bounded")
        draft.adopt(lemma)
        distance, total = side * (x - self.centre), (at(function, end) - at(function, start)) + self.height
        for k, coefficient in enumerate(rounded):
            draft.record(error := num(coefficient) - at(self.function(k, side), self.centre))
            total = total + (error * distance**k if k else error)
        problem.terms = []
        problem.derive(reduce(lambda rest, c: rest * distance + c, reversed(bound.coefficients), NIL), total)


def _above(ball: arb, bits: int) -> fmpq:
    """A short number that is clearly above a ball."""
    upper = iv.rational_bound(ball, True, bits + 2)
    if upper is None:
        raise Rejected("a derivative is not bounded")
    return upper + abs(upper) / 2**bits


def _heights(problem: Problem) -> Iterator[Term]:
    """The functions of one variable that the facts make at least 0."""
    for atom, mask in problem.atoms.items():
        parts = subterms(atom)
        if (
            mask != ZERO
            and len(atom.free) == 1
            and len(parts) < LARGEST_ATOM
            and all(t.op in ELEMENTARY for t in parts)
        ):
            if any(t.free and not is_polynomial(t) and t.op not in ("add", "mul") for t in parts) and not is_nested(
                atom
            ):
                yield from (direction * atom for direction, against in ((1, NEG), (-1, POS)) if not mask & against)


def _cancels(problem: Problem, height: Term) -> bool:
    """On a bounded range it is mostly negative, but by a tiny share of what was added up."""
    (name,) = height.free
    r = problem.facts.box.get(name, Range())
    if is_endless(r) or not varies(r):
        return False
    return bool(-CANCELLED < np.median(relative([height], {name: np.linspace(*ends(r), LINE_SAMPLES)})[0]) < 0)


def has_cancellation(problem: Problem) -> bool:
    return len(problem.names) == 1 and any(_cancels(problem, height) for height in _heights(problem))


@tactic(is_expanded)
def taylor_bound(impasse: Impasse) -> Moves:
    """About the middle of a range on which nearly everything cancels, or about a point of equality."""
    problem = impasse.problem
    for height in _heights(problem):
        (name,) = height.free
        r, stuck = problem.facts.box.get(name, Range()), impasse.attempt.point().get(name, 0.0)
        places = [r.lo, r.hi, fmpq(0), fmpq(1), near(stuck, STUCK_TOLERANCE) if abs(stuck) < FARTHEST_ANCHOR else None]
        closed = Range(r.lo, r.hi, r.lo is None, r.hi is None)
        for centre in dict.fromkeys(c for c in places if c is not None and c.q < SIMPLE_ANCHOR):
            if closed.signs(centre) & ZERO and abs(relative([height], {name: np.array([float(centre)])})[0][0]) < NOISE:
                yield Move(("taylor", height, centre), partial(_expand, height, centre), Grade.FAIR)
        if r.lo is not None and r.hi is not None and _cancels(problem, height):
            centre = dyadic_between(r.lo, r.hi)
            yield Move(("taylor", height, centre), partial(_expand, height, centre), Grade.GOOD)


def _expand(height: Term, centre: fmpq, problem: Problem) -> list[Problem]:
    series = Series(problem, height, centre)
    x, r = var(series.name), problem.facts.box.get(series.name, Range())
    bounds = {}
    for mask, side, end in ((NEG, -1, r.lo), (POS, 1, r.hi)):
        if r.signs(centre) & mask:
            bounds[mask] = series.bound(side, WIDEST_STEP if end is None else min(abs(end - centre), WIDEST_STEP))
    if not any(bounds.values()):
        raise Rejected("no Taylor polynomial is negative")
    left, masks = [], [mask for mask in (ZERO, NEG, POS) if r.signs(centre) & mask]
    for mask, case in zip(masks, problem.cases(x - centre, masks), strict=True):
        if bound := bounds.get(mask):
            last = centre + bound.side * bound.reach
            if r.signs(last) & mask:
                far, case = case.cases(x - last, [mask, NONPOS if mask == POS else NONNEG])
                left.append(far)
            series.apply(bound, case)
        left.append(case)
    return left
