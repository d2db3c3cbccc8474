"""Moves that take a case for each sign of a term."""

from __future__ import annotations

from functools import partial

from ...kernel.terms import ANY, NEG, NONNEG, NONPOS, NONZERO, POS, ZERO, Term
from ...numerics.floats import subterms
from ...numerics.sampling import relative, solutions
from ..core.tactic import Grade, tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .sign_problem import STRICT, Problem


@tactic(lambda impasse: len(impasse.problem.names) == 1)
def hole_in_the_line(impasse: Impasse) -> Moves:
    for t, mask in impasse.problem.atoms.items():
        if mask == NONZERO and t.op == "var":
            yield Move(("hole", t), partial(sign_cases, term=t), Grade.SURE, reversible=True)


@tactic(is_expanded)
def factor_cases(impasse: Impasse) -> Moves:
    """A product's sign is decided factor by factor."""
    problem = impasse.problem
    for term in problem.terms:
        loose = [f for f, _ in problem.factors.get(term, ()) if problem.facts.plain_signs(f) not in STRICT]
        if loose:
            one_sided = [f for f in loose if problem.facts.plain_signs(f) in (NONNEG, NONPOS)]
            factor = min(one_sided or loose, key=lambda f: len(subterms(f)))
            yield Move(("factor", term, factor), partial(sign_cases, term=factor), Grade.SURE, reversible=True)


def sign_cases(problem: Problem, term: Term) -> list[Problem]:
    """One case for each possible sign; those that no sample shows are taken together, to be refuted at once."""
    possible = problem.draft.record(term)
    signs = [s for s in (ZERO, NEG, POS) if s & possible]
    if possible == ANY and (seen := seems_one_signed(problem, term)):
        signs = [ANY & ~seen, seen]
    return problem.cases(term, signs)


def seems_one_signed(problem: Problem, term: Term) -> int:
    """POS or NEG, if the samples that meet the smaller atoms show no other strict sign; else 0."""
    largest = max(problem.terms, key=lambda t: len(subterms(t)))
    simple = {t: mask for t, mask in problem.atoms.items() if t is not largest and mask != ZERO}
    value = relative([term], solutions(simple, problem.facts.box, term.free))[0]
    if (value == 0).any() and problem.facts.signs(term) == ANY:
        return 0
    return POS if not (value < 0).any() else NEG if not (value > 0).any() else 0
