"""Paving as the solver uses it, and what a failure says about the problem."""

from __future__ import annotations

from math import inf

import numpy as np

from ...kernel.errors import Rejected
from ...kernel.facts import Facts, linear
from ...kernel.formulas import conj, sign
from ...kernel.intervals import DEFAULT_BITS, Range
from ...kernel.terms import ANY, NONZERO, ZERO, num, replace, var
from ...numerics.floats import evaluate, subterms
from ...numerics.sampling import confirmed, margins, on_equations, point_at
from ...numerics.short_numbers import near
from ...records.printing import term_text
from ..core.tactic import always, tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .paver import Attempt, Paver, middle
from .sign_problem import Problem

WORK = 8000  # the paving operations that cost about as much as examining one problem


def pave(problem: Problem, amount: float, raw: bool = False) -> Attempt:
    terms, names = [], set(problem.names)
    for term in problem.terms:
        origin = problem.origins.get(term, term)
        ratio = len(subterms(origin)) / len(subterms(term)) if origin.free <= names and amount > 1 else inf
        if problem.facts.table[term] != ANY and (not linear(term) or problem.facts.table[term] == NONZERO):
            terms += [term] if ratio > 1 else [origin, term] if ratio > 0.7 else [origin]
    if not terms:
        return Attempt(satisfied=True)
    search = problem.draft.search
    sharp = 0 if amount < 10 else search.effort - 1
    paver = Paver(
        problem.facts,
        list(dict.fromkeys(terms)),
        not raw,
        max(DEFAULT_BITS << min(sharp, 4), problem.draft.view.bits),
    )
    attempt = paver.run(int(amount * WORK), search.tick, (14 if raw else 24) << min(sharp, 4))
    problem.draft.budget.spend(paver.spent / WORK)
    if attempt.step is None and (attempt.satisfied or attempt.tiny):
        _leave_clue(problem, attempt.point())
    if attempt.step is None and not problem.eliminated and not problem.draft.view.depth:
        place = ", ".join(f"{name} = {value:.6g}" for name, value in attempt.point().items())
        search.obstacle = f"could not rule out {describe(problem)}" + (f" near {place}" if place else "")
    return attempt


def describe(problem: Problem, width: int = 70, count: int = 3) -> str:
    words = {1: "<", 2: "=", 3: "<=", 4: ">", 5: "!=", 6: ">="}
    return " and ".join(
        f"{term_text(t, width)} {words.get(mask, '?')} 0" for t, mask in list(problem.atoms.items())[-count:]
    )


def _leave_clue(problem: Problem, point: dict[str, float]) -> None:
    for name, value in reversed(problem.eliminated):
        point = {other: middle(problem.facts.box.get(other, Range())) for other in value.free} | point
        point[name] = float(evaluate(value, point))
    problem.draft.search.clues.append(point)


def has_solution(problem: Problem, attempt: Attempt) -> bool:
    atoms, box = problem.atoms, problem.facts.box
    points = on_equations(atoms, box)
    worst = margins(atoms, points).min(0)
    clear = (point_at(points, i) for i in np.flatnonzero(worst > 0)[:4])
    edge = [attempt.point(), *(point_at(points, i) for i in np.flatnonzero(worst == 0)[:3])]
    found = next((p for p in clear if confirmed(atoms, box, p)), None) or next(
        (p for p in edge if touches(problem, p)), None
    )
    if found:
        _leave_clue(problem, found)
    return bool(found)


def touches(problem: Problem, point: dict[str, float]) -> bool:
    """Whether the atoms hold exactly at the simple numbers next to a point."""
    if set(point) != set(problem.names) or not all(abs(x) < 1e9 for x in point.values()):
        return False
    values = {name: near(x, 1e-4) for name, x in point.items()}
    if not all(problem.facts.box.get(name, Range()).signs(x) & ZERO for name, x in values.items()):
        return False
    changes = {var(name): num(x) for name, x in values.items()}
    return Facts().evident(conj(*(sign(replace(t, changes), mask) for t, mask in problem.atoms.items())))


@tactic(always)
def pave_further(impasse: Impasse) -> Moves:
    """A move that leaves nothing if it succeeds, and else tells the later moves where the trouble is."""

    def apply(child: Problem) -> list[Problem]:
        later = pave(child, child.draft.budget.left)
        if later.step is None:
            impasse.problem.solvable = later.satisfied or (later.tiny and touches(child, later.point()))
            impasse.attempt.place, impasse.attempt.tiny = later.place, later.tiny
            raise Rejected("the paving is incomplete")
        child.draft.before.append(later.step)
        return []

    yield Move((), apply)


def cells_may_help(impasse: Impasse) -> bool:
    return is_expanded(impasse) and not impasse.attempt.tiny


def _is_bounded(problem: Problem) -> bool:
    return all(None not in problem.facts.box.get(name, Range())[:2] for name in problem.names)


def in_a_bounded_box(impasse: Impasse) -> bool:
    return cells_may_help(impasse) and _is_bounded(impasse.problem)


def in_an_unbounded_box(impasse: Impasse) -> bool:
    return cells_may_help(impasse) and not _is_bounded(impasse.problem)
