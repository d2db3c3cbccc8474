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
from ...numerics.sampling import confirmed, endless_sides, margins, on_equations, point_at
from ...numerics.short_numbers import near
from ..core.places import Place
from ..core.tactic import always, tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .paver import Attempt, Paver, middle
from .sign_problem import Problem

WORK = 8000  # the paving operations that cost about as much as examining one problem
MUCH_SHORTER = 0.7  # an earlier form with at most this share of an atom's subterms is likely to enclose better
RAW_RESOLUTION, EXPANDED_RESOLUTION = 14, 24  # in bits; as written it gives up sooner, since algebra is still to come
WORTH_SHARPENING, MOST_DOUBLINGS = 10, 4  # each effort doubles bits and resolution, if there is work enough to use them
CLEAR_TRIES, EDGE_TRIES = 4, 3  # samples checked as solutions; each check takes balls or exact numbers
STUCK_TOLERANCE, FARTHEST_TOUCH = 1e-4, 1e9  # paving stops only near a point of equality; or far out, in a tail


def pave(problem: Problem, amount: float, raw: bool = False) -> Attempt:
    terms, names = [], set(problem.names)
    for term in problem.terms:
        origin = problem.origins.get(term, term)
        ratio = len(subterms(origin)) / len(subterms(term)) if origin.free <= names and amount > 1 else inf
        if problem.facts.table[term] != ANY and (not linear(term) or problem.facts.table[term] == NONZERO):
            terms += [term] if ratio > 1 else [origin, term] if ratio > MUCH_SHORTER else [origin]
    if not terms:
        return Attempt(satisfied=True)
    search = problem.draft.search
    sharp = 0 if amount < WORTH_SHARPENING else min(search.effort - 1, MOST_DOUBLINGS)
    paver = Paver(
        problem.facts,
        list(dict.fromkeys(terms)),
        not raw,
        max(DEFAULT_BITS << sharp, problem.draft.view.bits),
    )
    attempt = paver.run(int(amount * WORK), search.tick, (RAW_RESOLUTION if raw else EXPANDED_RESOLUTION) << sharp)
    problem.draft.budget.spend(paver.spent / WORK)
    if attempt.step is None and (attempt.satisfied or attempt.tiny):
        _leave_clue(problem, attempt.point())
    if attempt.step is None and not problem.eliminated and not attempt.satisfied:
        search.stuck_at(Place(attempt.place, problem.facts.box, attempt.tiny))
    return attempt


def _leave_clue(problem: Problem, point: dict[str, float]) -> None:
    for name, value in reversed(problem.eliminated):
        point = {other: middle(problem.facts.box.get(other, Range())) for other in value.free} | point
        point[name] = float(evaluate(value, point))
    problem.draft.search.clues.append(point)


def has_solution(problem: Problem, attempt: Attempt) -> bool:
    atoms, box = problem.atoms, problem.facts.box
    points = on_equations(atoms, box)
    worst = margins(atoms, points).min(0)
    clear = (point_at(points, i) for i in np.flatnonzero(worst > 0)[:CLEAR_TRIES])
    edge = [attempt.point(), *(point_at(points, i) for i in np.flatnonzero(worst == 0)[:EDGE_TRIES])]
    found = next((p for p in clear if confirmed(atoms, box, p)), None) or next(
        (p for p in edge if touches(problem, p)), None
    )
    if found:
        _leave_clue(problem, found)
    return bool(found)


def touches(problem: Problem, point: dict[str, float]) -> bool:
    """Whether the atoms hold exactly at the simple numbers next to a point."""
    if set(point) != set(problem.names) or not all(abs(x) < FARTHEST_TOUCH for x in point.values()):
        return False
    values = {name: near(x, STUCK_TOLERANCE) for name, x in point.items()}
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
    return not endless_sides(problem.facts.box, problem.names)


def in_a_bounded_box(impasse: Impasse) -> bool:
    return cells_may_help(impasse) and _is_bounded(impasse.problem)


def in_an_unbounded_box(impasse: Impasse) -> bool:
    return cells_may_help(impasse) and not _is_bounded(impasse.problem)
