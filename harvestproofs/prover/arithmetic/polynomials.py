"""A system of signs as polynomials in common generators."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq, fmpq_mpoly

from ...kernel.algebra import Ring
from ...kernel.intervals import Range
from ...kernel.terms import NEG, NIL, POS, ZERO, Term, flip
from ...numerics.sampling import names_of
from .sign_problem import STRICT, Problem, factorise, merged_exponentials, product


class NeedSign(Exception):
    """The move goes through once the sign of this term is known."""

    def __init__(self, term: Term) -> None:
        self.term = term


@dataclass
class Signed:
    """A polynomial that equals `source`, whose sign is a fact: positive, not negative, zero or not zero."""

    atom: Term
    polynomial: fmpq_mpoly
    source: Term
    mask: int


class System:
    """A problem's atoms as polynomials in common generators."""

    def __init__(self, problem: Problem) -> None:
        facts = problem.facts
        self.ring = ring = Ring(problem.terms, facts.signs)
        self.rows: list[Signed] = []
        for atom, (top, bottom) in zip(problem.terms, ring.fractions, strict=True):
            below, mask = facts.plain_signs(ring.term(bottom)), facts.table[atom]
            if below in STRICT:
                mask = mask if below == POS else flip(mask)
                direction = -1 if mask & NEG and not mask & POS else 1
                source = direction * (atom * ring.term(bottom))
                self.rows.append(Signed(atom, direction * top, source, mask if direction == 1 else flip(mask)))
        self.used = [i for i in range(len(ring.generators)) if any(self.degree(row, i) for row in self.rows)]
        others = [t for t in problem.terms if all(row.atom is not t for row in self.rows)]
        self.buried = names_of([*others, *(ring.generators[i] for i in self.used if ring.generators[i].op != "var")])

    def degree(self, row: Signed, index: int) -> int:
        return max(int(row.polynomial.degrees()[index]), 0)

    def having(self, index: int) -> list[Signed]:
        return [row for row in self.rows if self.degree(row, index)]

    def is_plain(self, index: int) -> bool:
        """A variable that is inside no function."""
        generator = self.ring.generators[index]
        return generator.op == "var" and generator.data not in self.buried

    def buries(self, row: Signed, name: str) -> bool:
        generators = self.ring.generators
        return any(generators[i].op != "var" and name in generators[i].free and self.degree(row, i) for i in self.used)

    def signed(self, problem: Problem, polynomial: fmpq_mpoly, strict: bool = True) -> Term:
        """The polynomial as a product whose sign is plain. Raises NeedSign for a factor without one."""
        if polynomial.is_zero():
            return NIL
        scale, factors = factorise(self.ring, polynomial)
        terms = []
        for factor, n in factors:
            term = self.ring.term(factor)
            for row in self.rows:  # the same fact may be on record in another arrangement
                ratio = row.polynomial.leading_coefficient() / factor.leading_coefficient() if row.polynomial else 0
                if ratio and row.polynomial == ratio * factor and term not in problem.facts.table:
                    problem.draft.derive(term, row.source / ratio)
            merged = problem.draft.record(term) not in STRICT and merged_exponentials(self.ring, factor)
            for part in merged or ():
                problem.draft.record(part)
            terms += [(part, n) for part in merged or [term]]
        whole = product(terms, scale)
        mask = problem.facts.plain_signs(whole)
        if strict and mask not in (0, ZERO, *STRICT):
            raise NeedSign(next(t for t, _ in terms if problem.facts.plain_signs(t) not in STRICT))
        return whole

    def range(self, problem: Problem, index: int) -> Range:
        generator = self.ring.generators[index]
        if generator.op == "exp":
            return Range(fmpq(0))
        return problem.facts.range(generator) if generator.op == "var" else Range()

    def ends(self, problem: Problem, index: int, tight: bool = False) -> list[Signed]:
        """A generator's range, as rows."""
        generator = self.ring.generators[index]
        r = problem.facts.range(generator) if tight else self.range(problem, index)
        rows = []
        for end, direction in ((r.lo, 1), (r.hi, -1)):
            if end is not None:
                source = direction * (generator - end)
                mask = problem.draft.record(source)
                rows.append(Signed(source, direction * (self.ring.context.gen(index) - end), source, mask))
        return [row for row in rows if not row.mask & NEG]
