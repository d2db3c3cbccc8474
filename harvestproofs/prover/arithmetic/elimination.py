"""Algebraic moves: each removes a variable, or a function treated as one, from a problem."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly

from ...kernel.algebra import Ring
from ...kernel.errors import Rejected
from ...kernel.formulas import always_evaluated, sign
from ...kernel.intervals import Range
from ...kernel.terms import NEG, NIL, NONNEG, NONZERO, POS, ZERO, Term, build, flip, var, walk
from ...numerics.sampling import names_of
from ...records.encoding import Proof
from ..core.draft import Draft, evident
from .sign_problem import STRICT, Problem, factorise, merged_exponentials, product


class Move(NamedTuple):
    rank: float  # lower is tried first
    key: tuple[Any, ...]
    apply: Callable[[Problem], list[Problem]]  # on a fork; returns the problems that are left
    deferred: bool = False


class NeedSign(Exception):
    """The move goes through once the sign of this term is known."""

    def __init__(self, term: Term) -> None:
        self.term = term


@dataclass
class Row:
    """A polynomial that equals `source`, whose sign is a fact: positive, not negative, zero or not zero."""

    atom: Term
    polynomial: fmpq_mpoly
    source: Term
    mask: int


def coefficients(polynomial: fmpq_mpoly, index: int) -> list[fmpq_mpoly]:
    """In one generator, from the constant term up."""
    groups: list[dict[Any, fmpq]] = [{} for _ in range(max(polynomial.degrees()[index], 0) + 1)]
    for powers, value in polynomial.terms():
        groups[powers[index]][(*powers[:index], 0, *powers[index + 1 :])] = value
    return [polynomial.context().from_dict(group) for group in groups]


class System:
    """A problem's atoms as polynomials in common generators."""

    def __init__(self, problem: Problem) -> None:
        facts = problem.facts
        self.ring = ring = Ring(problem.terms, facts.signs)
        self.rows: list[Row] = []
        for atom, (top, bottom) in zip(problem.terms, ring.fractions, strict=True):
            below, mask = facts.plain_signs(ring.term(bottom)), facts.table[atom]
            if below in STRICT:
                mask = mask if below == POS else flip(mask)
                direction = -1 if mask & NEG and not mask & POS else 1
                source = direction * (atom * ring.term(bottom))
                self.rows.append(Row(atom, direction * top, source, mask if direction == 1 else flip(mask)))
        self.used = [i for i in range(len(ring.generators)) if any(self.degree(row, i) for row in self.rows)]
        others = [t for t in problem.terms if all(row.atom is not t for row in self.rows)]
        self.buried = names_of([*others, *(ring.generators[i] for i in self.used if ring.generators[i].op != "var")])

    def degree(self, row: Row, index: int) -> int:
        return max(int(row.polynomial.degrees()[index]), 0)

    def is_plain(self, index: int) -> bool:
        """A variable that is inside no function."""
        generator = self.ring.generators[index]
        return generator.op == "var" and generator.data not in self.buried

    def buries(self, row: Row, name: str) -> bool:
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

    def ends(self, problem: Problem, index: int, tight: bool = False) -> list[Row]:
        """A generator's range, as rows."""
        generator = self.ring.generators[index]
        r = problem.facts.range(generator) if tight else self.range(problem, index)
        rows = []
        for end, direction in ((r.lo, 1), (r.hi, -1)):
            if end is not None:
                source = direction * (generator - end)
                mask = problem.draft.record(source)
                rows.append(Row(source, direction * (self.ring.context.gen(index) - end), source, mask))
        return [row for row in rows if not row.mask & NEG]

    def moves(self, problem: Problem) -> Iterator[Move]:
        for i in self.used:
            generator = self.ring.generators[i]
            rows = [row for row in self.rows if self.degree(row, i)]
            equations = [row for row in rows if row.mask == ZERO]
            for row in equations:
                degree = self.degree(row, i)
                simple = coefficients(row.polynomial, i)[-1].is_constant()
                if degree == 1 and generator.op == "var" and not self.buries(row, generator.data):
                    small = len(row.polynomial) <= 3
                    rank = (
                        0
                        if simple and small
                        else 1.5
                        if self.is_plain(i) and simple
                        else 2
                        if self.is_plain(i)
                        else 2.3
                    )
                    yield Move(rank, ("solve", generator, row.atom), partial(self.solve, row, i))
                elif any(other is not row and self.degree(other, i) >= degree for other in rows):
                    rank = 2.2 if (degree == 1 and generator.op == "exp") or len(row.atom.free) == 1 else 5.4
                    yield Move(rank, ("reduce", generator, row.atom), partial(self.reduce, row, i))
            if len(equations) == 2 and self.is_plain(i) and min(self.degree(row, i) for row in equations) > 1:
                yield Move(
                    0.1 if all(g.op == "var" for g in self.ring.generators) and len(equations[0].atom.free) == 2 else 3,
                    ("resultant", generator),
                    partial(self.resultant, equations[0], equations[1], i),
                )
            highest = max(self.degree(row, i) for row in rows)
            plain = self.is_plain(i)
            if highest == 1 and not equations and len(rows) <= 4:
                rank = (3 if len(rows) == 1 else 3.5) + (0 if plain else 1.4 if generator.op != "var" else 3)
                yield Move(rank, ("linear", generator), partial(self.linear, rows, i, False))
                r = self.range(problem, i)
                if plain and len(rows) == 1 and rows[0].mask != NONZERO and not (r.lo_open or r.hi_open):
                    yield Move(1.8, ("ends", generator), partial(self.at_ends, rows[0], i))
                if generator.op != "var":
                    yield Move(rank + 1, ("bounded", generator), partial(self.linear, rows, i, True))
            for row in rows:
                if self.degree(row, i) == 2 and row.mask != NONZERO and (plain or generator.op == "exp"):
                    alone = len(self.rows) == 1 and len(row.polynomial) > 20
                    rank = ((1.8 if alone else 3.2) if generator.op == "exp" else 4) + (0 if len(rows) == 1 else 2)
                    yield Move(rank, ("quadratic", generator, row.atom), partial(self.quadratic, row, i))
        for row in self.rows:
            if row.mask != NONZERO and (sides := self.exponential_sides(row)):
                yield Move(
                    (0.9 if len(row.polynomial) == 2 else 2.1) if row.mask == ZERO else 4.2,
                    ("log", row.atom),
                    partial(self.logarithm, row, *sides),
                )

    def solve(self, row: Row, index: int, problem: Problem) -> list[Problem]:
        rest, lead = coefficients(row.polynomial, index)
        slope, unknown = self.signed(problem, lead), self.ring.generators[index]
        if problem.facts.plain_signs(slope) == ZERO:
            problem.drop(row.atom)
            problem.derive(self.ring.term(rest), row.source - slope * unknown)
            return [problem]
        value = -self.ring.term(rest) / slope
        problem.draft.derive(unknown - value, row.source / slope)
        problem.drop(row.atom)
        problem.substitute(unknown, value)
        return [problem]

    def reduce(self, row: Row, index: int, problem: Problem) -> list[Problem]:
        """Replace the other atoms by their remainders on division by an equation."""
        divisor, degree = row.polynomial, self.degree(row, index)
        lead, gen = coefficients(divisor, index)[-1], self.ring.context.gen(index)
        scale = self.signed(problem, lead)
        if problem.facts.plain_signs(scale) == ZERO:
            problem.drop(row.atom)
            problem.derive(
                self.ring.term(divisor - lead * gen**degree), row.source - scale * self.ring.term(gen**degree)
            )
            return [problem]
        others = [other for other in self.rows if other is not row]
        for other in others + (self.ends(problem, index) if degree == 1 else []):
            rest, multiple, times = other.polynomial, 0 * divisor, 0
            while rest.degrees()[index] >= degree:
                top = coefficients(rest, index)[-1] * gen ** int(rest.degrees()[index] - degree)
                rest, multiple, times = lead * rest - top * divisor, lead * multiple + top, times + 1
            if times:
                problem.drop(other.atom)
                problem.derive(
                    self.ring.term(rest), scale**times * other.source - self.ring.term(multiple) * row.source
                )
        return [problem]

    def resultant(self, first: Row, second: Row, index: int, problem: Problem) -> list[Problem]:
        """Euclid's algorithm, keeping each remainder as a combination of the two equations."""
        one, gen = self.ring.one, self.ring.context.gen(index)
        a, b = [first.polynomial, one, 0 * one], [second.polynomial, 0 * one, one]
        while b[0].degrees()[index] > 0:
            lead, degree = coefficients(b[0], index)[-1], b[0].degrees()[index]
            while a[0].degrees()[index] >= degree:
                top = coefficients(a[0], index)[-1] * gen ** int(a[0].degrees()[index] - degree)
                a = [lead * p - top * q for p, q in zip(a, b, strict=True)]
            common = a[1].gcd(a[2])
            a, b = b, [p / common for p in a]
        problem.drop(first.atom)
        problem.drop(second.atom)
        problem.derive(self.ring.term(b[0]), self.ring.term(b[1]) * first.source + self.ring.term(b[2]) * second.source)
        return [problem]

    def linear(self, rows: list[Row], index: int, tight: bool, problem: Problem) -> list[Problem]:
        """Fourier and Motzkin: every lower bound on a generator is at most every upper bound."""
        sides: dict[int, list[tuple[Row, fmpq_mpoly, Term]]] = {POS: [], NEG: []}
        limits = self.ends(problem, index, tight)
        for row in rows + limits:
            problem.drop(row.atom)
            if row.mask != NONZERO:
                rest, lead = coefficients(row.polynomial, index)
                slope = self.signed(problem, lead, strict=False)
                mask = problem.facts.plain_signs(slope)
                needed = any(limit.polynomial.derivative(index) == (-1 if mask & POS else 1) for limit in limits)
                if mask & POS and mask & NEG or mask & ZERO and not (len(rows) == 1 and row.mask == POS and needed):
                    slope = self.signed(problem, lead)
                if (mask := problem.facts.plain_signs(slope)) & ~ZERO:
                    sides[mask & ~ZERO].append((row, lead, slope))
                else:
                    problem.derive(self.ring.term(rest), row.source - slope * self.ring.generators[index])
        for lower, up, rising in sides[POS]:
            for upper, down, falling in sides[NEG]:
                combined = up * upper.polynomial - down * lower.polynomial
                problem.derive(self.ring.term(combined), rising * upper.source - falling * lower.source)
        return [problem]

    def at_ends(self, row: Row, index: int, problem: Problem) -> list[Problem]:
        """What is linear on a closed range is greatest at one of its ends."""
        low, high = self.ends(problem, index)
        rest, lead = coefficients(row.polynomial, index)
        lo, hi, _, _ = self.range(problem, index)
        assert lo is not None and hi is not None
        first, last, slope = (self.ring.term(p) for p in (lead * lo + rest, lead * hi + rest, lead))
        problem.drop(row.atom)
        falling, rising = problem.cases(slope, [NEG | ZERO, POS])
        falling.derive(first, row.source - slope * low.source)
        rising.derive(last, row.source + slope * high.source)
        for case in (falling, rising):
            case.drop(slope)
        return [falling, rising]

    def quadratic(self, row: Row, index: int, problem: Problem) -> list[Problem]:
        """A parabola that reaches 0 on a range does so at an end, or has its vertex inside and real roots."""
        c, b, a = coefficients(row.polynomial, index)
        gen, term = self.ring.context.gen(index), self.ring.term
        lead = self.signed(problem, a)
        limits = self.ends(problem, index)
        opening = problem.facts.plain_signs(lead)
        problem.drop(row.atom)
        if opening == ZERO:
            problem.derive(term(b * gen + c), row.source - lead * term(gen) ** 2)
            return [problem]
        ends = [-coefficients(limit.polynomial, index)[0] / limit.polynomial.derivative(index) for limit in limits]
        if opening == POS and row.mask != ZERO:
            if len(limits) < 2:
                return [problem]
            chord = a * (gen - ends[0]) * (ends[1] - gen) + row.polynomial
            problem.derive(term(chord), row.source + lead * limits[0].source * limits[1].source)
            return [problem]
        source, polynomial = (row.source, row.polynomial) if opening == NEG else (-row.source, -row.polynomial)
        lead, a, b, c = (lead, a, b, c) if opening == NEG else (-lead, -a, -b, -c)
        left = []
        for limit, end in zip(limits, ends, strict=True):
            inward = self.signed(problem, (2 * a * end + b) * limit.polynomial.derivative(index), strict=False)
            outside, inside = problem.cases(inward, [NEG | ZERO, POS])
            outside.derive(term(a * end**2 + b * end + c), source - inward * limit.source - lead * limit.source**2)
            left.append(outside)
            problem = inside
        problem.derive(term(b * b - 4 * a * c), term(polynomial.derivative(index)) ** 2 - 4 * lead * source)
        return [*left, problem]

    def exponential_sides(self, row: Row) -> tuple[fmpq_mpoly, fmpq_mpoly] | None:
        """The two parts of a polynomial in which just two different products of exponentials occur."""
        groups: dict[tuple[int, ...], dict[Any, fmpq]] = {}
        for powers, value in row.polynomial.terms():
            groups.setdefault(tuple(powers[i] for i in self.ring.exponents), {})[powers] = value
        if len(groups) != 2:
            return None
        first, second = map(self.ring.context.from_dict, groups.values())
        return first, second

    def logarithm(self, row: Row, first: fmpq_mpoly, second: fmpq_mpoly, problem: Problem) -> list[Problem]:
        a, b = self.signed(problem, first), self.signed(problem, -second)
        a, b = (a, b) if problem.facts.plain_signs(a) == POS else (-b, -a)
        if (problem.facts.plain_signs(a), problem.facts.plain_signs(b)) != (POS, POS):
            problem.draft.derive(row.source, a - b)
            problem.add(row.source)
            problem.drop(row.atom)
            return [problem]
        gap = build("log", a) - build("log", b)
        problem.draft.derive(a - b, row.source)

        def compare(draft: Draft) -> Proof | None:
            if not draft.theorem(evident, "logarithms", a, b):
                return None
            return evident(draft) or draft.solve_all(evident, "either", index=len(draft.facts.formulas) - 1)

        if not problem.draft.have(sign(gap, row.mask), compare):
            raise Rejected("the logarithms did not compare")
        problem.drop(row.atom)
        problem.add(gap)
        return [problem]


def name_term(problem: Problem, term: Term, base: str) -> Term:
    """A new variable equal to a term, with what is plain about its range."""
    new = var(problem.draft.fresh(base))
    problem.draft.record(term)
    r = problem.facts.range(term)
    problem.draft.do("let", name=new.data, term=term)
    problem.draft.derive(new, (new - term) + term)
    for end in (r.lo, r.hi):
        if end and problem.draft.record(term - end) in (*STRICT, NONNEG, NEG | ZERO):
            problem.draft.derive(new - end, (new - term) + (term - end))
    return new


def name_radicals(problem: Problem) -> bool:
    """Make each root a variable with a polynomial equation. False if there is none."""

    def is_root(t: Term) -> bool:
        exponent = t.args[1] if t.op == "rpow" else NIL
        return exponent.op == "num" and 1 < exponent.data.q <= 6 and abs(exponent.data.p) < 24

    for count in range(6):
        root = next((t for t in walk(problem.terms, always_evaluated) if is_root(t)), None)
        if root is None or not problem.draft.theorem(evident, "elementary", root):
            return count > 0
        problem.add(root ** int(root.args[1].data.q) - root.args[0] ** int(root.args[1].data.p))
        new = name_term(problem, root, "w")
        problem.draft.derive(root - new, -(new - root))
        problem.substitute(root, new)
    return True
