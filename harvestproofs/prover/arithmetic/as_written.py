"""What can be done with a system of signs before its terms are expanded, which would spoil their enclosures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import Enum
from itertools import takewhile

from ...kernel.errors import Rejected, TooLarge
from ...kernel.terms import KINKS, Term, walk
from ...numerics.floats import POLYNOMIAL
from ...numerics.sampling import endless_sides
from ...records.encoding import Proof
from ..core.budget import Budget
from ..core.draft import Draft
from ..core.evidence import is_nested
from ..core.tactic import always, tactic
from .common_factors import occurrences
from .kinks import branch_cases, settle_kinks
from .new_variables import name_function_values, name_radicals
from .paving import pave
from .sign_problem import Problem
from .solver import solve
from .taylor import has_cancellation

PATIENT_WORK = 2500  # where a query knows that nothing touches, paving will end, and is worth this much
LONG_INEQUALITY = 24  # occurrences of variables; a longer one is mostly cancellation, which only algebra removes
MANY_NAMES = 3  # with so many, two of them unbounded, paving alone has too much ground to cover


def refute(draft: Draft, terms: Sequence[Term]) -> Proof | None:
    """Close the draft by showing that the facts about these terms are impossible within the box."""
    fork = draft.fork()
    brief = draft.view.abstract or draft.view.brief and not draft.view.in_region
    fork.budget = draft.budget.for_one_system(draft.search.effort, brief)
    return draft.finish(_as_written(Problem(fork, terms)))


def _as_written(problem: Problem) -> Proof | None:
    draft = problem.draft
    with suppress(Rejected, TooLarge):
        problem.drop_zeros()
        problem.use_definitions()
        settle_kinks(problem)
    if any(t.symbols for t in problem.terms):
        problem.fix_points()
        name_function_values(problem)
    problem.propagate()
    if (proof := problem.closed()) is not None or draft.budget.left < 1:
        return proof
    problem.cancel_variables()
    if (proof := problem.closed()) is not None:
        return proof
    if not has_kinks(problem):
        problem.tidy()
    for row in draft.search.strategy.systems:
        if not problem.solvable and row.fits(problem):
            child = problem.fork(draft.with_share(row.share))
            with suppress(Rejected, TooLarge), draft.search.trace.trial(row.tactic.name) as trial:
                if (proof := trial.end(row.tactic(child))) is not None:
                    return draft.finish(proof)
            problem.solvable = child.solvable
    return None


def has_kinks(problem: Problem) -> bool:
    return any(t.op in KINKS and t.free for t in walk(problem.terms))


def has_roots_among_functions(problem: Problem) -> bool:
    """In one variable. Its slope is then the way, and a root that had a name would no longer move with it."""
    operations = {t.op for t in walk(problem.terms) if t.free}
    roots = any(t.op == "rpow" and t.args[1].op == "num" for t in walk(problem.terms))
    return len(problem.names) == 1 and roots and not operations <= POLYNOMIAL | {"rpow", *KINKS}


class Outlook(Enum):
    """For paving alone."""

    CHEAP_TO_FAIL, FAIR, UNBOUNDED, BLEAK = range(4)


def outlook_is(outlook: Outlook) -> Callable[[Problem], bool]:
    return lambda problem: _outlook(problem) is outlook


def _outlook(problem: Problem) -> Outlook:
    if has_kinks(problem):
        return Outlook.BLEAK
    if problem.draft.view.brief:
        return Outlook.CHEAP_TO_FAIL
    if has_cancellation(problem):
        return Outlook.BLEAK
    terms, names = problem.terms, problem.names
    if len(terms) == 1 and len(names) > 1 and occurrences(terms[0]) > LONG_INEQUALITY and not is_nested(terms[0]):
        return Outlook.BLEAK
    unbounded = endless_sides(problem.facts.box, names)
    return Outlook.FAIR if unbounded < 2 or len(names) < MANY_NAMES else Outlook.UNBOUNDED


@tactic(lambda problem: problem.draft.view.patient and not has_kinks(problem))
def pave_patiently(problem: Problem) -> Proof | None:
    problem.draft.budget = Budget(PATIENT_WORK)  # the query's time-out is its limit
    step = pave(problem, PATIENT_WORK, raw=True).step
    return problem.draft.finish([step]) if step else None


@tactic(always)
def pave_as_written(problem: Problem) -> Proof | None:
    attempt = pave(problem, problem.draft.budget.left, raw=True)
    problem.solvable = attempt.satisfied
    return problem.draft.finish([attempt.step]) if attempt.step else None


@tactic(has_kinks)
def each_branch_of_a_kink(problem: Problem) -> Proof | None:
    cases = branch_cases(problem)
    proofs = list(takewhile(bool, map(_as_written, cases)))
    problem.solvable = len(proofs) < len(cases)  # or too hard; either way, expanding the kink would do no better
    return [step for proof in proofs for step in proof or ()] if cases and not problem.solvable else None


@tactic(lambda problem: any(t.op == "rpow" for t in walk(problem.terms)))
def name_the_roots(problem: Problem) -> Proof | None:
    """Before simplifying, which would turn roots into exponentials."""
    return solve(problem) if name_radicals(problem) else None


@tactic(always)
def expand_and_factor(problem: Problem) -> Proof | None:
    return solve(problem)
