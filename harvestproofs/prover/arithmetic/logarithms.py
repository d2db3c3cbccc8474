"""The moves that take logarithms of both sides, and that drop them."""

from __future__ import annotations

from functools import partial
from typing import Any

from flint import fmpq, fmpq_mpoly

from ...kernel.errors import Rejected
from ...kernel.formulas import sign
from ...kernel.terms import NONZERO, POS, ZERO, Term, build
from ...numerics.floats import subterms
from ...records.encoding import Proof
from ..core.draft import Draft
from ..core.evidence import evident
from ..core.tactic import Grade, tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .polynomials import Signed, System
from .sign_problem import Problem, product

HIGHEST_POWER = 6  # of an argument, once the logarithms are dropped
RELUCTANCE = 15  # rows; if a side has no plain sign, logarithms are seldom the way


@tactic(is_expanded)
def take_logarithms(impasse: Impasse) -> Moves:
    system = impasse.system
    for row in system.rows:
        if row.mask != NONZERO and (sides := _exponential_sides(system, row)):
            grade = Grade.POOR if row.mask != ZERO else Grade.SURE if len(row.polynomial) == 2 else Grade.GOOD
            if grade is Grade.POOR and _has_a_power_of_a_parameter(system, row):
                grade = Grade.GOOD
            if (
                grade is Grade.POOR
                and len(impasse.problem.names) == 1
                and any(_has_logarithm(system, side) for side in sides)
            ):
                grade = Grade.REMOTE  # the logarithm of a logarithm is singular just where the sides tend to touch
            apply = partial(_logarithm, system, row, *sides)
            yield Move(("log", row.atom), apply, grade, reversible=True, reluctance=RELUCTANCE)


def _has_a_power_of_a_parameter(system: System, row: Signed) -> bool:
    """Such as (d - 1)^(1/d): a threshold at which a power of the size is extreme."""
    powers = (system.ring.generators[i] for i in system.ring.exponents if system.degree(row, i))
    return any(len(power.free) == 1 and any(t.op == "log" and t.free for t in subterms(power)) for power in powers)


def _has_logarithm(system: System, side: fmpq_mpoly) -> bool:
    return any(g.op == "log" and g.free and side.degrees()[i] > 0 for i, g in enumerate(system.ring.generators))


def _exponential_sides(system: System, row: Signed) -> tuple[fmpq_mpoly, fmpq_mpoly] | None:
    """The two parts of a polynomial in which just two different products of exponentials occur."""
    groups: dict[tuple[int, ...], dict[Any, fmpq]] = {}
    for powers, value in row.polynomial.terms():
        groups.setdefault(tuple(powers[i] for i in system.ring.exponents), {})[powers] = value
    if len(groups) != 2:
        return None
    first, second = map(system.ring.context.from_dict, groups.values())
    return first, second


def _logarithm(system: System, row: Signed, first: fmpq_mpoly, second: fmpq_mpoly, problem: Problem) -> list[Problem]:
    a, b = system.signed(problem, first), system.signed(problem, -second)
    a, b = (a, b) if problem.facts.plain_signs(a) == POS else (-b, -a)
    if (problem.facts.plain_signs(a), problem.facts.plain_signs(b)) != (POS, POS):
        problem.draft.derive(row.source, a - b)
        problem.add(row.source)
        problem.drop(row.atom)
        return [problem]
    gap = build("log", a) - build("log", b)
    problem.draft.derive(a - b, row.source)

    if not problem.draft.have(sign(gap, row.mask), partial(_compare, a, b)):
        raise Rejected("the logarithms did not compare")
    problem.drop(row.atom)
    problem.add(gap)
    return [problem]


def _compare(a: Term, b: Term, draft: Draft) -> Proof | None:
    if not draft.theorem(evident, "logarithms", a, b):
        return None
    return evident(draft) or draft.solve_all(evident, "either", index=len(draft.facts.formulas) - 1)


@tactic(is_expanded)
def drop_logarithms(impasse: Impasse) -> Moves:
    """From a sum of small whole multiples of logarithms to a product."""
    system = impasse.system
    for row in system.rows:
        terms = [
            (powers, value / abs(row.polynomial.leading_coefficient())) for powers, value in row.polynomial.terms()
        ]
        logs = [(i, n) for powers, n in terms for i in system.ring.logarithms if powers[i] == sum(powers) == 1]
        if (
            row.mask != NONZERO
            and 1 < len(logs) == len(terms)
            and all(n.q == 1 and abs(n) <= HIGHEST_POWER for _, n in logs)
        ):
            arguments = [(system.ring.generators[i].args[0], int(n.p)) for i, n in logs]
            a, b = (product([(t, side * n) for t, n in arguments if side * n > 0]) for side in (1, -1))
            yield Move(("no log", row.atom), partial(_without_logarithms, row, a, b), reversible=True)


def _without_logarithms(row: Signed, a: Term, b: Term, problem: Problem) -> list[Problem]:
    problem.draft.derive(build("log", a) - build("log", b), row.source / abs(row.polynomial.leading_coefficient()))
    if not problem.draft.have(sign(a - b, row.mask), partial(_compare, a, b)):
        raise Rejected("the logarithms did not compare")
    problem.drop(row.atom)
    problem.add(a - b)
    problem.tried |= {("log", a - b)}
    return [problem]
