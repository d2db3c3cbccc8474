"""Lambert's W and the arctangent, by the equations that define them."""

from __future__ import annotations

from ...kernel.formulas import always_evaluated
from ...kernel.terms import LAMBERT, Term, walk
from ...records.encoding import Proof
from ..core.evidence import evident
from ..core.tactic import tactic
from .new_variables import name_term
from .sign_problem import Problem
from .solver import solve

MOST_INVERSES = 3  # each adds a variable


def _innermost(problem: Problem) -> Term | None:
    return next((t for t in walk(problem.terms, always_evaluated) if t.op in (*LAMBERT, "atan")), None)


@tactic(lambda problem: _innermost(problem) is not None)
def name_the_inverses(problem: Problem) -> Proof | None:
    """Each becomes a variable w with its equation, such as w e^w = u."""
    draft = problem.draft
    for _ in range(MOST_INVERSES):
        known = len(problem.facts.table)
        if (inverse := _innermost(problem)) is None or not draft.theorem(evident, "elementary", inverse):
            break
        for fact in list(problem.facts.table)[known:]:
            problem.add(fact)
        new = name_term(problem, inverse, "w")
        draft.derive(inverse - new, -(new - inverse))
        problem.substitute(inverse, new)
    return solve(problem)
