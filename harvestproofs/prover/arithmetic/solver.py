"""Show that a system of signs has no solution: pave it, or make a move and recurse."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from math import inf

import numpy as np

from ...kernel.errors import Rejected, TooLarge
from ...kernel.facts import Facts, linear
from ...kernel.formulas import conj, sign
from ...kernel.intervals import DEFAULT_BITS, Range
from ...kernel.terms import ANY, KINKS, NONZERO, ZERO, Term, num, replace, var, walk
from ...numerics.floats import evaluate, subterms
from ...numerics.sampling import confirmed, ends, margins, on_equations, point_at
from ...numerics.short_numbers import near
from ...records.encoding import Proof
from ...records.printing import term_text
from ..core.draft import Budget, Draft, is_nested
from . import monotonicity, substitutions, tangency
from .common_factors import occurrences
from .elimination import Move, NeedSign, System, name_radicals
from .paver import Attempt, Paver, middle
from .sign_problem import STRICT, Problem

log = logging.getLogger(__name__)
WORK = 8000  # the paving operations that cost about as much as examining one problem
# After these moves a solution of what is left is a solution of the problem.
_REVERSIBLE = (
    "solve",
    "ends",
    "log",
    "reduce",
    "kink",
    "factor",
    "scale",
    "focus",
    "mirror",
    "logarithmic",
    "reciprocal",
)


def allowance(draft: Draft) -> Budget:
    return draft.view.budget or Budget(
        (40 if draft.view.brief and ("in a region",) not in draft.used else 200) * 5 ** (draft.search.effort - 1),
        draft.search.work,
    )


def refute(draft: Draft, terms: Sequence[Term]) -> Proof | None:
    """Close the draft by showing that the facts about these terms are impossible within the box."""
    return draft.finish(_as_written(Problem(draft.fork(), terms), allowance(draft)))


def _as_written(problem: Problem, budget: Budget) -> Proof | None:
    """What can be done without expanding the terms, which would spoil their enclosures."""
    draft = problem.draft
    with suppress(Rejected, TooLarge):
        problem.drop_zeros()
        problem.use_definitions()
        substitutions.settle_kinks(problem)
    problem.propagate()
    if (proof := problem.closed()) is not None or budget.left < 1:
        return proof
    problem.cancel_variables()
    if (proof := problem.closed()) is not None:
        return proof
    kinked = any(t.op in KINKS and t.free for t in walk(problem.terms))
    if not kinked:
        problem.tidy()
    if draft.view.patient and not kinked and (step := _pave(problem, Budget(0), 2500, raw=True).step):
        return draft.finish([step])
    attempt = _pave(problem, budget, budget.left * (0.02 if kinked else _share_for_paving(problem)), raw=True)
    if attempt.step is not None:
        return draft.finish([attempt.step])
    if attempt.satisfied:
        return None
    with suppress(Rejected):
        if cases := substitutions.branch_cases(problem.fork()):
            proofs = list(takewhile(bool, (_as_written(case, budget) for case in cases)))
            return (
                draft.finish([step for proof in proofs for step in proof or ()]) if len(proofs) == len(cases) else None
            )
    plain = problem.fork()
    with suppress(Rejected, TooLarge):  # before simplifying, which would turn roots into exponentials
        if name_radicals(plain) and (proof := solve(plain, budget.share(0.7))) is not None:
            return draft.finish(proof)
    return None if plain.solvable else solve(problem, budget)


def _share_for_paving(problem: Problem) -> float:
    """Of the budget, before any algebra. One long inequality is mostly cancellation, which algebra removes."""
    if problem.draft.view.brief:
        return 0.8
    if (
        len(problem.terms) == 1
        and len(problem.names) > 1
        and occurrences(problem.terms[0]) > 24
        and not is_nested(problem.terms[0])
    ):
        return 0.02
    unbounded = sum(None in problem.facts.box.get(name, Range())[:2] for name in problem.names)
    return 0.3 if unbounded < 2 or len(problem.names) < 3 else 0.05


def _pave(problem: Problem, budget: Budget, amount: float, raw: bool = False) -> Attempt:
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
        search.predict,
    )
    attempt = paver.run(int(amount * WORK), search.tick, (14 if raw else 24) << min(sharp, 4))
    budget.spend(paver.spent / WORK)
    if paver.spent > 10 * WORK:
        log.debug(
            "paving %s after %.0f: %s",
            "closes" if attempt.step else f"stops at {attempt.point()}",
            paver.spent / WORK,
            describe(problem, 36, 6),
        )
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


def solve(problem: Problem, budget: Budget, level: int = 0) -> Proof | None:
    """The proof includes the steps that the problem's draft already has."""
    if (proof := problem.simplify()) is not None:
        return proof
    failures, box = problem.draft.search.failures, problem.facts.box
    key = (frozenset(problem.atoms.items()), problem.prefer, *(box.get(name) for name in problem.names))
    problem.solvable = not problem.terms or failures.get(key) == inf
    if problem.solvable or budget.left < 1 or level > 24 or failures.get(key, 0) >= budget.left * 0.8:
        return None
    if log.isEnabledFor(logging.DEBUG):
        ranges = " ".join(f"{name}:{ends(box.get(name, Range()))}" for name in problem.names)
        log.debug("%s%.0f: %s; %s", "  " * level, budget.left, describe(problem, 36, 6), ranges)
    failures[key] = budget.left
    budget.spend(1)
    problem.draft.search.take_stock()
    attempt = _pave(problem, budget, 1)
    proof = None if attempt.step is None else [attempt.step]
    if proof is None and (attempt.satisfied or _has_solution(problem, attempt)):
        problem.solvable = True
    elif proof is None:
        proof = _search(problem, attempt, budget, level)
    if problem.solvable:
        failures[key] = inf
    if proof is not None:
        failures.pop(key, None)
    return problem.draft.finish(proof)


def _has_solution(problem: Problem, attempt: Attempt) -> bool:
    atoms, box = problem.atoms, problem.facts.box
    points = on_equations(atoms, box)
    worst = margins(atoms, points).min(0)
    clear = (point_at(points, i) for i in np.flatnonzero(worst > 0)[:4])
    edge = [attempt.point(), *(point_at(points, i) for i in np.flatnonzero(worst == 0)[:3])]
    found = next((p for p in clear if confirmed(atoms, box, p)), None) or next(
        (p for p in edge if _touches(problem, p)), None
    )
    if found:
        _leave_clue(problem, found)
    return bool(found)


def _touches(problem: Problem, point: dict[str, float]) -> bool:
    """Whether the atoms hold exactly at the simple numbers next to a point."""
    if set(point) != set(problem.names) or not all(abs(x) < 1e9 for x in point.values()):
        return False
    values = {name: near(x, 1e-4) for name, x in point.items()}
    if not all(problem.facts.box.get(name, Range()).signs(x) & ZERO for name, x in values.items()):
        return False
    changes = {var(name): num(x) for name, x in values.items()}
    return Facts().evident(conj(*(sign(replace(t, changes), mask) for t, mask in problem.atoms.items())))


def _moves(problem: Problem, attempt: Attempt, budget: Budget, waiting: list[Move]) -> Iterator[Move | float]:
    """Moves in order of rank, the costly ones found late. A number means: pave, with this share of the budget."""
    try:
        system = System(problem)
    except TooLarge:
        yield from substitutions.kinks(problem)
        yield 1.0
        return
    bounded = all(None not in problem.facts.box.get(name, Range())[:2] for name in problem.names)

    def algebraic() -> Iterator[Move]:
        for find in (
            substitutions.core,
            substitutions.factor_cases,
            substitutions.kinks,
            system.moves,
            substitutions.elementary,
        ):
            yield from find(problem)
        yield from substitutions.scalings(problem, system)

    def analytic() -> Iterator[Move]:
        yield from monotonicity.slides(problem, system, attempt, budget)
        yield from substitutions.stretches(problem, attempt)
        yield from tangency.closer_looks(problem, system, attempt, budget)

    stages = [(1.9, algebraic(), 0.3 if bounded else 0.03), (4.1, (), 0.0), (6, analytic(), 0.6), (inf, (), 1.0)]
    for ceiling, found, share in stages:
        waiting += [m._replace(rank=0.3) if m.key == problem.prefer else m for m in found if m.key not in problem.tried]
        while waiting and (best := min(waiting, key=lambda move: move.rank)).rank < ceiling:
            waiting.remove(best)
            yield best
            if best.key == problem.prefer and problem.only_prefer:
                return
        if share and (share == 1 or not attempt.tiny):
            yield share


def _search(problem: Problem, attempt: Attempt, budget: Budget, level: int) -> Proof | None:
    waiting: list[Move] = []
    for move in _moves(problem, attempt, budget, waiting):
        if budget.left < 1:
            break
        if isinstance(move, float):
            later = _pave(problem, budget, budget.left * move)
            problem.solvable = later.satisfied or (later.tiny and _touches(problem, later.point()))
            if later.step is not None or problem.solvable:
                return None if later.step is None else [later.step]
            attempt.place, attempt.tiny = later.place, later.tiny
            continue
        log.debug("%s- %s", "  " * level, [term_text(k, 12) if isinstance(k, Term) else k for k in move.key[:4]])
        reversible = move.key[0] in _REVERSIBLE
        share = budget.share(0.9 if reversible or move.key == problem.prefer else 0.75)
        share.spend(0.3)
        child = problem.fork()
        child.tried |= {move.key}
        try:
            children = move.apply(child)
        except NeedSign as need:
            by_logs = move.key[0] == "log"
            if (
                move.rank > 1
                and not move.deferred
                and (by_logs or not substitutions.seems_one_signed(problem, need.term))
            ):
                waiting.append(
                    move._replace(
                        rank=move.rank + (3 if by_logs else 0.5) + len(subterms(need.term)) / 12, deferred=True
                    )
                )
                continue
            children, reversible = _by_sign(problem, need.term, move), True
        except (Rejected, TooLarge) as error:
            log.debug("%s  (%s)", "  " * level, error)
            continue
        steps: Proof = []
        for child in children:
            if (proof := solve(child, share, level + 1)) is None:
                problem.solvable = child.solvable and reversible
                break
            steps += proof
        else:
            return steps
        if problem.solvable:
            break
    return None


def _by_sign(problem: Problem, term: Term, move: Move) -> list[Problem]:
    """The cases in which the move can be made."""
    children = substitutions.sign_cases(problem.fork(), term)
    for case in children:
        case.only_prefer = case.facts.table.get(term) in STRICT
        case.prefer = move.key if case.only_prefer else ()
    return children
