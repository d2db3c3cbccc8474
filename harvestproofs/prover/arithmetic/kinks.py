"""Kinks and removable singularities: take each branch in turn."""

from __future__ import annotations

from functools import partial

from ...kernel.errors import Rejected
from ...kernel.formulas import always_evaluated
from ...kernel.terms import ANY, KINKS, NEG, NIL, NONZERO, POS, ZERO, Term, branches, switch, walk
from ...numerics.floats import subterms
from ...records.printing import comparison
from ..core.evidence import evident
from ..core.tactic import Grade, always, tactic
from .cases import sign_cases
from .impasse import Impasse, Move, Moves
from .new_variables import name_term
from .sign_problem import Problem

SHORT_EXPREL = 16  # subterms; the sign of a longer argument is a problem of its own


@tactic(always)
def kink_cases(impasse: Impasse) -> Moves:
    def split(kink: Term, child: Problem) -> list[Problem]:
        mask = branches(kink)[0][0]
        return child.cases(switch(kink), [mask, ANY & ~mask])

    facts = impasse.problem.facts
    for t in walk(impasse.problem.terms):
        if (
            t.op in KINKS
            and all(facts.signs(switch(t)) & ~mask for mask, _ in branches(t))
            and facts.is_defined(switch(t))
        ):
            yield Move(("kink", t), partial(split, t), Grade.SURE, reversible=True)
            return


@tactic(always)
def exprel_cases(impasse: Impasse) -> Moves:
    """Off 0, exprel is a quotient of exponentials."""
    for t in walk(impasse.problem.terms):
        if t.op == "exprel" and impasse.problem.facts.signs(t.args[0]) not in (ZERO, POS, NEG, NONZERO):
            grade = Grade.FAIR if len(subterms(t)) < SHORT_EXPREL else Grade.REMOTE
            yield Move(("kink", t), partial(sign_cases, term=t.args[0]), grade, reversible=True)


@tactic(always)
def base_of_a_power(impasse: Impasse) -> Moves:
    """Off 0, a power with a free exponent is an exponential."""
    facts = impasse.problem.facts
    for t in walk(impasse.problem.terms, always_evaluated):
        if t.op == "rpow" and t.args[1].free and facts.signs(t.args[0]) not in (ZERO, POS):
            yield Move(("base", t.args[0]), partial(_off_zero, t.args[0]), Grade.SURE, reversible=True)
            return


def _off_zero(base: Term, problem: Problem) -> list[Problem]:
    possible = problem.facts.signs(base) or NEG | ZERO | POS  # absurd facts leave no sign, but a split needs a case
    cases = problem.cases(base, [mask for mask in (NEG, ZERO, POS) if mask & possible])
    for case in cases:
        if base.args and not case.facts.absurd and case.facts.table[base] == ZERO:
            case.substitute(base, NIL)
            case.add(base)  # its vanishing may contradict a sign that is spelled otherwise
    return cases


def settle_kinks(problem: Problem) -> None:
    """Write the branch in place of each kink whose branch is known; at the kink itself, the simpler one."""
    for kink in [t for t in walk(problem.terms, always_evaluated) if t.op in KINKS and t.free]:
        signs = problem.facts.plain_signs(switch(kink))
        known = [branch for mask, branch in branches(kink) if not signs & ~mask]
        if known and signs and not problem.facts.absurd:
            branch = min(known, key=lambda b: len(subterms(b)))
            problem.draft.derive(kink - branch, NIL)
            problem.substitute(kink, branch)
            return settle_kinks(problem)


def branch_cases(problem: Problem) -> list[Problem]:
    """One case for each branch of the innermost kink, with the branch written in its place."""
    kink = next((t for t in walk(problem.terms, always_evaluated) if t.op in KINKS and t.free), None)
    if kink is None or not problem.draft.theorem(evident, "elementary", kink):
        return []
    parts = getattr(problem.facts.formulas[-1], "parts", ())
    if len(parts) != 2:
        raise Rejected("the kink has only one branch")
    problem.draft.mark(len(problem.facts.formulas) - 1)
    cases = problem.branches("either", index=len(problem.facts.formulas) - 1)
    for case, (_, branch) in zip(cases, branches(kink), strict=True):
        case.add(switch(kink))
        if not case.facts.absurd and case.facts.plain_signs(switch(kink)):
            case.substitute(kink, branch)
            if branch is switch(kink):
                _name_difference(case, branch)
    return cases


def _name_difference(problem: Problem, term: Term) -> None:
    """Where x - a stands inside functions, it makes a better variable than x: boxes then follow the kink."""
    x, offset = comparison(term) or (term, term)
    if x.op == "var" and offset.free and x.data not in offset.free and offset.total and not problem.facts.absurd:
        new = name_term(problem, term, "z")
        problem.draft.derive(term - new, -(new - term))
        problem.draft.derive(x - (new + offset), term - new)
        problem.substitute(term, new)
        problem.substitute(x, new + offset)
