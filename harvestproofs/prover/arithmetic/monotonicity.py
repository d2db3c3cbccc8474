"""Moves for inequalities that touch equality: follow a variable to where the value is known exactly."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
from flint import fmpq

from ...kernel.calculus import derivative
from ...kernel.errors import Rejected
from ...kernel.intervals import Range
from ...kernel.terms import HOLE, NEG, NONZERO, POS, ZERO, Term, num, replace, var
from ...numerics.floats import evaluate, is_polynomial, subterms
from ...numerics.sampling import CLEAR_SIGN, Points, margins, relative, size, solutions
from ...numerics.short_numbers import near
from ...records.printing import comparison
from ..core.proving import prove
from ..core.tactic import Grade, tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .paving import MUCH_SHORTER, STUCK_TOLERANCE
from .polynomials import System
from .sign_problem import STRICT, Problem, coefficients
from .zeros import roots_in

LEMMA_SHARE = 0.93  # of the move's budget; what is left after the lemma is mostly trivial
# Around the anchor, the widest first: the slope may turn further off, but a narrow window leaves paving little room.
RADII = (None, fmpq(1), fmpq(1, 4), fmpq(1, 16), fmpq(1, 128), fmpq(1, 4096))
FIRST_DEPTH, DEPTH_AN_EFFORT = 3, 2  # the lemma about the slope may make this move again, without end
LONGEST_BOUND, LARGEST_SOLVED = 12, 200  # monomials and subterms; an anchor from more would swell the atom
FARTHEST_ANCHOR, SIMPLE_ANCHOR = 1e6, 100  # size and denominator; past these, where paving is stuck is no exact point
MOST_UNDEFINED = 0.3  # of the samples; an anchor where the height more often has no value is unlikely to serve
SHORT_ARC = 1.6  # about a quarter turn, within which a wave is much like any other function
TOUCHING = 1e-6  # a relative height this near 0 is taken for equality, which paving cannot close
BESIDE_THE_ANCHOR = 0.02  # of the way from it; random samples could miss a slope that is wrong only there


def _limits(system: System, name: str) -> dict[Term, Term]:
    """The atoms that bound a variable by a term, with that term."""
    if var(name) not in system.ring.generators:  # it occurs only in an integrand
        return {}
    index = system.ring.generators.index(var(name))
    rows = [row for row in system.rows if system.degree(row, index) == 1 and not system.buries(row, name)]
    parts = {row.atom: coefficients(row.polynomial, index) for row in rows if len(row.polynomial) <= LONGEST_BOUND}
    return {atom: -system.ring.term(rest) / system.ring.term(lead) for atom, (rest, lead) in parts.items()}


def _weight_of_the_logarithm(problem: Problem, system: System, atom: Term, name: str) -> Term | None:
    """Its positive coefficient in the atom. Once that is divided out, the slope has no logarithm."""
    row, generators = next((row for row in system.rows if row.atom is atom), None), system.ring.generators
    logs = [i for i, g in enumerate(generators) if row and g.op == "log" and name in g.free and system.degree(row, i)]
    if row is None or not logs or any(system.degree(row, i) > 1 for i in logs):
        return None
    leads = [coefficients(row.polynomial, i)[1] for i in logs]
    if any(lead / lead.leading_coefficient() != leads[0] / leads[0].leading_coefficient() for lead in leads):
        return None
    weights = (system.ring.term(side * leads[0]) for side in (1, -1))
    return next((w for w in weights if name in w.free and problem.facts.plain_signs(w) == POS), None)


@tactic(is_expanded)
def monotone_up_to_a_point(impasse: Impasse) -> Moves:
    problem, system, attempt = impasse.problem, impasse.system, impasse.attempt
    if problem.draft.view.depth >= FIRST_DEPTH + DEPTH_AN_EFFORT * problem.draft.search.effort:
        return
    atoms = problem.atoms
    for name in problem.names:
        limits = _limits(system, name)
        r = problem.facts.box.get(name, Range())
        for atom in atoms:
            if (
                name not in atom.free
                or atoms[atom] == NONZERO
                or (atom in limits and system.is_plain(problem.names.index(name)))
            ):
                continue
            context = [t for t in atoms if t is not atom and (name not in t.free or t in limits)]
            points = solutions({t: atoms[t] for t in context}, problem.facts.box, problem.names)
            if not size(points):
                continue
            anchors = [num(end) for end in r[:2] if end is not None] + [v for t, v in limits.items() if t is not atom]
            if len(subterms(atom)) < LARGEST_SOLVED:
                anchors += roots_in(problem.facts, derivative(atom, name), name)
            stuck = attempt.point().get(name, 0.0)
            special = [fmpq(0), fmpq(1), *([near(stuck, STUCK_TOLERANCE)] if abs(stuck) < FARTHEST_ANCHOR else [])]
            anchors += [num(c) for c in special if r.signs(c) & ZERO and c.q < SIMPLE_ANCHOR]
            anchors += [
                var(n)
                for n in problem.names
                if n not in atom.free and any(m == ZERO and n in t.free for t, m in atoms.items())
            ]
            origin = problem.origins.get(atom, atom)
            shorter = origin.free == atom.free and len(subterms(origin)) < MUCH_SHORTER * len(subterms(atom))
            forms = {atom: atoms[atom]} | ({origin: problem.facts.table[origin]} if shorter else {})
            if (weight := _weight_of_the_logarithm(problem, system, atom, name)) is not None:
                forms[atom / weight] = atoms[atom]
            for term, mask in forms.items():
                for direction in [d for d, against in ((1, NEG), (-1, POS)) if not mask & against]:
                    for anchor in dict.fromkeys(anchors):
                        if problem.facts.is_defined(anchor):
                            slide = Slide(atom, direction * term, name, anchor, context)
                            moves = slide.moves(problem, points)
                            # Each slope of a logarithm times a root has that product again.
                            only_way = weight is not None and term is atom / weight and not is_polynomial(weight)
                            yield from (move._replace(size=0) if only_way else move for move in moves)


class Slide:
    """`height` is at least 0. If it rises all the way to the anchor, it is at least 0 there too."""

    def __init__(self, atom: Term, height: Term, name: str, anchor: Term, context: list[Term]) -> None:
        self.atom, self.height, self.name, self.anchor = atom, height, name, anchor
        self.context = context

    def moves(self, problem: Problem, points: Points) -> Iterator[Move]:
        target = evaluate(self.anchor, points) + np.zeros(size(points))
        peak = relative([self.height], points | {self.name: target})[0]
        others = {t: mask for t, mask in problem.atoms.items() if t is not self.atom and t not in self.context}
        relevant = (margins(others, points) > 0).all(0) if others and ZERO not in others.values() else True
        if np.isnan(peak).mean() > MOST_UNDEFINED or ((peak > CLEAR_SIGN) & relevant).any():
            return
        touches = bool((peak > -TOUCHING).any())
        offset = points[self.name] - target
        share = np.random.default_rng(0).random(size(points))
        for radius in RADII if touches else RADII[:1]:
            reach = offset if radius is None else np.clip(offset, -float(radius), float(radius))
            slopes = [
                relative([derivative(self.height, self.name)], points | {self.name: target + reach * s})[0]
                * np.sign(reach)
                for s in (share, 1.0, BESIDE_THE_ANCHOR)
            ]
            if not (np.array(slopes) > CLEAR_SIGN).any():
                strict = bool((np.array(slopes) < -CLEAR_SIGN).any())
                grade = Grade.POOR if radius is not None else Grade.GOOD if touches else Grade.FAIR
                waves = any(t.op in ("sin", "cos") for t in subterms(self.height))
                if radius is None and touches and waves and np.nanmax(np.abs(offset)) > SHORT_ARC:
                    continue  # a wave's slope is likely to vanish again further off
                key = ("slide", self.atom, self.name, self.anchor)
                yield Move(key, partial(self.apply, radius, strict and touches), grade, len(subterms(self.height)))
                return

    def apply(self, radius: fmpq | None, strict: bool, problem: Problem) -> list[Problem]:
        gap = var(self.name) - self.anchor
        possible = problem.draft.record(gap)
        for bound in self.context:  # an atom may already say which side of the anchor we are on
            if self.name in bound.free and possible & POS and possible & NEG:
                with suppress(Rejected):
                    slope = derivative(bound, self.name)
                    if problem.draft.record(slope) in STRICT:
                        possible &= problem.draft.derive(gap, bound / slope)
        left = []
        for case in problem.cases(gap, [s for s in (ZERO, NEG, POS) if s & possible]):
            side = case.facts.table[gap]
            if side == ZERO:
                case.substitute(var(self.name), self.anchor)
                self._rewrite(case)
            elif side:
                context = [*self.context, gap]
                if radius is not None:
                    context.append(gap - (radius if side == POS else -radius))
                    far, case = case.cases(context[-1], [side | ZERO, POS if side == NEG else NEG])
                    far.tried |= {("slide", self.atom, self.name, self.anchor)}
                    left.append(far)
                self._climb(case, side, strict, context)
            left.append(case)
        return left

    def _climb(self, problem: Problem, side: int, strict: bool, context: list[Term]) -> None:
        x = var(self.name)
        function = replace(self.height, {x: HOLE})
        arguments = (function, x, self.anchor) if side == NEG else (-function, self.anchor, x)
        lemma = problem.draft.looking_at([t for t in context if t in problem.facts.table], LEMMA_SHARE)
        strict = strict and bool(problem.facts.plain_signs(self.height) & ZERO)
        if not lemma.theorem(prove, "increasing" if strict else "nondecreasing", *arguments):
            raise Rejected("not shown to be monotone")
        problem.draft.adopt(lemma)
        gain = replace(arguments[0], {HOLE: arguments[2]}) - replace(arguments[0], {HOLE: arguments[1]})
        peak = replace(self.height, {x: self.anchor})
        problem.drop(self.atom)
        problem.derive(peak, gain + self.height)
        self._rewrite(problem)

    def _rewrite(self, problem: Problem) -> None:
        """Use equations such as F(K) = K on what the anchor has produced."""
        for equation in [t for t in problem.facts.table if problem.facts.table[t] == ZERO]:
            sides = comparison(equation)
            if (
                sides
                and sides[0].args
                and sides[1].op == "var"
                and sides[1].free <= sides[0].free
                and sides[0] - sides[1] is equation
            ):
                for term in [t for t in problem.terms if t is not equation and sides[0] in subterms(t)]:
                    with suppress(Rejected):
                        once = problem.carry(term, *sides)
                        problem.add(problem.carry(once, *sides))
                        problem.drop(term)
