"""The move that adds what every reader knows of an elementary function."""

from __future__ import annotations

from functools import partial

from ...kernel.errors import Rejected
from ...kernel.terms import Term, build, walk
from ..core.evidence import evident
from ..core.tactic import Grade, tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .sign_problem import Problem

MOST_FUNCTIONS = 3  # the innermost; each costs a search of its own


@tactic(is_expanded)
def known_inequality(impasse: Impasse) -> Moves:
    """exp(u) >= 1 + u, log(u) <= u - 1 and sin^2 + cos^2 = 1."""

    def apply(term: Term, child: Problem) -> list[Problem]:
        known = len(child.facts.table)
        if not child.draft.theorem(evident, "elementary", term):
            raise Rejected("the term is not evidently defined")
        for new in list(child.facts.table)[known:]:
            child.add(new)
        return [child]

    nodes = walk(impasse.problem.terms)
    for t in [t for t in nodes if t.op in ("exp", "log", "sin") and t.free][:MOST_FUNCTIONS]:
        if t.op != "sin" or build("cos", t.args[0]) in nodes:
            yield Move(("elementary", t), partial(apply, t), Grade.GOOD if t.op == "sin" else Grade.REMOTE)
