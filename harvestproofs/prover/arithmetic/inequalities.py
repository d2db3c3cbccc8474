"""Moves that remove a variable, or a function treated as one, in which inequalities are linear or quadratic."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from flint import fmpq_mpoly

from ...kernel.terms import NEG, NONZERO, POS, ZERO, Term
from ..core.tactic import Grade, tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .polynomials import Signed, System
from .sign_problem import Problem, coefficients

MOST_BOUNDS = 4  # each lower bound is paired with each upper one, so more would multiply the facts
LONG_PARABOLA = 20  # monomials; paving is hopeless for a longer inequality, so its algebra comes first


def _linear_generators(system: System) -> Iterator[tuple[int, Term, list[Signed]]]:
    for i in system.used:
        rows = system.having(i)
        if len(rows) <= MOST_BOUNDS and all(system.degree(row, i) == 1 and row.mask != ZERO for row in rows):
            yield i, system.ring.generators[i], rows


@tactic(is_expanded)
def compare_bounds(impasse: Impasse) -> Moves:
    """A generator that is not a plain variable loses its ties to the others, so the move may give too much away."""
    system = impasse.system
    for i, generator, rows in _linear_generators(system):
        alone, together = (Grade.GOOD, Grade.FAIR) if system.is_plain(i) else (Grade.MIDDLING, Grade.POOR)
        buried = generator.op == "var" and not system.is_plain(i)
        grade = Grade.REMOTE if buried else alone if len(rows) == 1 else together
        yield Move(("linear", generator), partial(_linear, system, rows, i, False), grade, len(rows) > 1)


@tactic(is_expanded)
def compare_with_enclosure(impasse: Impasse) -> Moves:
    """The same for a function, whose enclosure gives it two more bounds."""
    for i, generator, rows in _linear_generators(impasse.system):
        if generator.op != "var":
            yield Move(("bounded", generator), partial(_linear, impasse.system, rows, i, True), size=len(rows) > 1)


@tactic(is_expanded)
def ends_of_a_range(impasse: Impasse) -> Moves:
    system = impasse.system
    for i, generator, rows in _linear_generators(system):
        r = system.range(impasse.problem, i)
        if system.is_plain(i) and len(rows) == 1 and rows[0].mask != NONZERO and not (r.lo_open or r.hi_open):
            yield Move(("ends", generator), partial(_at_ends, system, rows[0], i), reversible=True)


@tactic(is_expanded)
def parabola(impasse: Impasse) -> Moves:
    system = impasse.system
    for i in system.used:
        generator, rows = system.ring.generators[i], system.having(i)
        for row in rows if system.is_plain(i) or generator.op == "exp" else ():
            if system.degree(row, i) == 2 and row.mask != NONZERO:
                alone, together = (Grade.FAIR, Grade.POOR) if generator.op == "exp" else (Grade.MIDDLING, Grade.REMOTE)
                long = generator.op == "exp" and len(system.rows) == 1 and len(row.polynomial) > LONG_PARABOLA
                grade = Grade.GOOD if long else alone if len(rows) == 1 else together
                yield Move(("quadratic", generator, row.atom), partial(_quadratic, system, row, i), grade)


def _linear(system: System, rows: list[Signed], index: int, tight: bool, problem: Problem) -> list[Problem]:
    """Fourier and Motzkin: every lower bound on a generator is at most every upper bound."""
    sides: dict[int, list[tuple[Signed, fmpq_mpoly, Term]]] = {POS: [], NEG: []}
    limits = system.ends(problem, index, tight)
    for row in rows + limits:
        problem.drop(row.atom)
        if row.mask != NONZERO:
            rest, lead = coefficients(row.polynomial, index)
            slope = system.signed(problem, lead, strict=False)
            mask = problem.facts.plain_signs(slope)
            needed = any(limit.polynomial.derivative(index) == (-1 if mask & POS else 1) for limit in limits)
            if mask & POS and mask & NEG or mask & ZERO and not (len(rows) == 1 and row.mask == POS and needed):
                slope = system.signed(problem, lead)
            if (mask := problem.facts.plain_signs(slope)) & ~ZERO:
                sides[mask & ~ZERO].append((row, lead, slope))
            else:
                problem.derive(system.ring.term(rest), row.source - slope * system.ring.generators[index])
    for lower, up, rising in sides[POS]:
        for upper, down, falling in sides[NEG]:
            combined = up * upper.polynomial - down * lower.polynomial
            problem.derive(system.ring.term(combined), rising * upper.source - falling * lower.source)
    return [problem]


def _at_ends(system: System, row: Signed, index: int, problem: Problem) -> list[Problem]:
    """What is linear on a closed range is greatest at one of its ends."""
    low, high = system.ends(problem, index)
    rest, lead = coefficients(row.polynomial, index)
    lo, hi, _, _ = system.range(problem, index)
    assert lo is not None and hi is not None
    first, last, slope = (system.ring.term(p) for p in (lead * lo + rest, lead * hi + rest, lead))
    problem.drop(row.atom)
    falling, rising = problem.cases(slope, [NEG | ZERO, POS])
    falling.derive(first, row.source - slope * low.source)
    rising.derive(last, row.source + slope * high.source)
    for case in (falling, rising):
        case.drop(slope)
    return [falling, rising]


def _quadratic(system: System, row: Signed, index: int, problem: Problem) -> list[Problem]:
    """A parabola that reaches 0 on a range does so at an end, or has its vertex inside and real roots."""
    c, b, a = coefficients(row.polynomial, index)
    gen, term = system.ring.context.gen(index), system.ring.term
    lead = system.signed(problem, a)
    limits = system.ends(problem, index)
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
        inward = system.signed(problem, (2 * a * end + b) * limit.polynomial.derivative(index), strict=False)
        outside, inside = problem.cases(inward, [NEG | ZERO, POS])
        outside.derive(term(a * end**2 + b * end + c), source - inward * limit.source - lead * limit.source**2)
        left.append(outside)
        problem = inside
    problem.derive(term(b * b - 4 * a * c), term(polynomial.derivative(index)) ** 2 - 4 * lead * source)
    return [*left, problem]
