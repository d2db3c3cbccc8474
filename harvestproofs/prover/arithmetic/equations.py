"""Moves that use an equation to remove a variable, or a function treated as one."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...kernel.errors import Rejected
from ...kernel.terms import ZERO
from ..core.tactic import Grade, tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .polynomials import Signed, System
from .sign_problem import STRICT, Problem, coefficients

LONGEST_SQUARED = 8  # monomials; the square of a longer sum is harder than the root
SHORT_EQUATION = 3  # monomials; to solve one like x = a + 1 can only make things simpler


def _equations(system: System) -> Iterator[tuple[int, Signed, bool]]:
    """Each generator with each equation that has it, and whether that can be solved for it."""
    for i in system.used:
        generator = system.ring.generators[i]
        for row in (row for row in system.having(i) if row.mask == ZERO):
            yield (
                i,
                row,
                system.degree(row, i) == 1 and generator.op == "var" and not system.buries(row, generator.data),
            )


@tactic(is_expanded)
def solve_an_equation(impasse: Impasse) -> Moves:
    system = impasse.system
    for i, row, solvable in _equations(system):
        if solvable:
            monic = coefficients(row.polynomial, i)[-1].is_constant()
            grade = Grade.MIDDLING if not system.is_plain(i) else Grade.GOOD if monic else Grade.FAIR
            grade = Grade.SURE if monic and len(row.polynomial) <= SHORT_EQUATION else grade
            key = ("solve", system.ring.generators[i], row.atom)
            yield Move(key, partial(_solve, system, row, i), grade, reversible=True)


@tactic(is_expanded)
def reduce_by_an_equation(impasse: Impasse) -> Moves:
    system = impasse.system
    for i, row, solvable in _equations(system):
        generator, degree = system.ring.generators[i], system.degree(row, i)
        if not solvable and any(other is not row and system.degree(other, i) >= degree for other in system.rows):
            easy = (degree == 1 and generator.op == "exp") or len(row.atom.free) == 1
            key = ("reduce", generator, row.atom)
            yield Move(key, partial(reduce_by, system, row, i), Grade.GOOD if easy else Grade.POOR, reversible=True)


@tactic(is_expanded)
def resultant(impasse: Impasse) -> Moves:
    system = impasse.system
    for i in system.used:
        equations = [row for row in system.having(i) if row.mask == ZERO]
        if len(equations) == 2 and system.is_plain(i) and min(system.degree(row, i) for row in equations) > 1:
            in_a_plane = all(g.op == "var" for g in system.ring.generators) and len(equations[0].atom.free) == 2
            apply = partial(_resultant, system, equations[0], equations[1], i)
            yield Move(("resultant", system.ring.generators[i]), apply, Grade.SURE if in_a_plane else Grade.FAIR)


@tactic(is_expanded)
def times_the_conjugate(impasse: Impasse) -> Moves:
    """Removes the root of a quadratic equation from an inequality, as squaring both sides would."""
    system = impasse.system
    for i, row, _ in _equations(system):
        if system.degree(row, i) == 2 and coefficients(row.polynomial, i)[-1].is_constant():
            for other in system.having(i):
                if other.mask != ZERO and system.degree(other, i) == 1 and len(other.polynomial) <= LONGEST_SQUARED:
                    key = ("conjugate", system.ring.generators[i], other.atom)
                    yield Move(key, partial(_conjugate, system, row, other, i), reversible=True)


def _conjugate(system: System, equation: Signed, row: Signed, index: int, problem: Problem) -> list[Problem]:
    (rest, middle, lead), (b, a) = coefficients(equation.polynomial, index), coefficients(row.polynomial, index)
    conjugate, multiple = b - a * (system.ring.context.gen(index) + middle / lead), a * a / lead
    term = system.ring.term
    if problem.draft.record(term(conjugate)) not in STRICT:
        raise Rejected("the conjugate has no evident sign")
    problem.drop(row.atom)
    norm = multiple * rest - a * b * middle / lead + b * b
    problem.derive(term(norm), row.source * term(conjugate) + term(multiple) * equation.source)
    return [problem]


def _solve(system: System, row: Signed, index: int, problem: Problem) -> list[Problem]:
    rest, lead = coefficients(row.polynomial, index)
    slope, unknown = system.signed(problem, lead), system.ring.generators[index]
    if problem.facts.plain_signs(slope) == ZERO:
        problem.drop(row.atom)
        problem.derive(system.ring.term(rest), row.source - slope * unknown)
        return [problem]
    value = -system.ring.term(rest) / slope
    problem.draft.derive(unknown - value, row.source / slope)
    problem.drop(row.atom)
    problem.substitute(unknown, value)
    return [problem]


def reduce_by(system: System, row: Signed, index: int, problem: Problem) -> list[Problem]:
    """Replace the other atoms by their remainders on division by an equation."""
    divisor, degree = row.polynomial, system.degree(row, index)
    lead, gen = coefficients(divisor, index)[-1], system.ring.context.gen(index)
    scale = system.signed(problem, lead)
    if problem.facts.plain_signs(scale) == ZERO:
        problem.drop(row.atom)
        problem.derive(
            system.ring.term(divisor - lead * gen**degree), row.source - scale * system.ring.term(gen**degree)
        )
        return [problem]
    others = [other for other in system.rows if other is not row]
    for other in others + (system.ends(problem, index) if degree == 1 else []):
        rest, multiple, times = other.polynomial, 0 * divisor, 0
        while rest.degrees()[index] >= degree:
            top = coefficients(rest, index)[-1] * gen ** int(rest.degrees()[index] - degree)
            rest, multiple, times = lead * rest - top * divisor, lead * multiple + top, times + 1
        if times:
            problem.drop(other.atom)
            problem.derive(
                system.ring.term(rest), scale**times * other.source - system.ring.term(multiple) * row.source
            )
    return [problem]


def _resultant(system: System, first: Signed, second: Signed, index: int, problem: Problem) -> list[Problem]:
    """Euclid's algorithm, keeping each remainder as a combination of the two equations."""
    one, gen = system.ring.one, system.ring.context.gen(index)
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
    problem.derive(
        system.ring.term(b[0]), system.ring.term(b[1]) * first.source + system.ring.term(b[2]) * second.source
    )
    return [problem]
