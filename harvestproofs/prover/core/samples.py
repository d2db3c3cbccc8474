"""Samples of the points that meet a draft's facts, and proofs that go cell by cell over the parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from ...kernel.errors import Rejected, TooLarge
from ...kernel.formulas import All, And, Formula, Is, Or, Sign, Some, free_names
from ...kernel.intervals import Range
from ...kernel.terms import NEG, NONNEG, NONPOS, POS, ZERO, Term, var
from ...numerics import orbits
from ...numerics.plausibility import guess, is_bound
from ...numerics.sampling import Points, margins, names_of, project, sample, select, size
from ...records.encoding import Proof
from ..arithmetic.paver import cut_point
from .draft import Budget, Draft, Tactic, all_proofs, log


class Hopeless(Exception):
    """Samples show that this approach fails, however small the cell."""


def first_of(draft: Draft, *tactics: Tactic) -> Proof | None:
    for tactic in tactics:
        try:
            if (proof := tactic(draft.fork())) is not None:
                return draft.finish(proof)
        except (Rejected, TooLarge, Hopeless) as error:
            log.debug("given up: %r", error)
    return None


def equilibria(draft: Draft) -> dict[str, Term]:
    """The variables known to be largest equilibria, with their maps."""
    known = [f for f in draft.facts.formulas if isinstance(f, Is) and f.name == "largest" and f.truth]
    return {f.points[0].data: f.map for f in known if f.points[0].op == "var"}


def connected(terms: Iterable[Term], names: frozenset[str]) -> list[Term]:
    terms = list(terms)
    while (wider := names | names_of(t for t in terms if t.free & names)) != names:
        names = wider
    return [t for t in terms if t.free & names]


def in_use(draft: Draft) -> list[Term]:
    """The visible atoms, less the bounds on single variables and the atoms about bounds that merely exist."""
    table = draft.facts.table
    plain = [t for t in draft.visible() if not is_bound(Sign(t, table[t]))]
    return [t for t in plain if not any(("auxiliary", name) in draft.used for name in t.free)]


def _varies(r: Range) -> bool:
    return r.lo is None or r.hi is None or (r.hi - r.lo) * 10**10 > abs(r.lo) + abs(r.hi)


def samples(draft: Draft, names: Iterable[str], n: int = 48) -> Points:
    facts, tops, wanted = draft.facts, equilibria(draft), frozenset(names) - {"#"}
    wanted = wanted.union(*(function.free - {"#"} for k, function in tops.items() if k in wanted))
    atoms = {t: facts.table[t] for t in connected(in_use(draft), wanted)}
    wanted |= names_of(atoms)
    stated = [
        fact
        for index, fact in enumerate(facts.formulas)
        if isinstance(fact, Is | Or | All)
        and ("derived", index) not in draft.used
        and frozenset() < free_names(fact) <= wanted
        if index not in draft.used or (isinstance(fact, Is) and fact.name not in ("largest", "attracting"))
    ]
    box = tuple((name, facts.box.get(name, Range())) for name in sorted(wanted))
    return dict(_samples(box, tuple(atoms.items()), tuple(tops.items()), tuple(stated), n))


@lru_cache(maxsize=64)
def _samples(
    ranges: tuple[tuple[str, Range], ...],
    signs: tuple[tuple[Term, int], ...],
    maps: tuple[tuple[str, Term], ...],
    stated: tuple[Formula, ...],
    n: int,
) -> Points:
    box, atoms, tops = dict(ranges), dict(signs), dict(maps)
    wanted = frozenset(box)
    free = [name for name in wanted - set(tops) if _varies(box.get(name, Range()))]
    points = sample(wanted, box, n * (6 if atoms else 1) if free else 1, moderate=True) or {"": np.zeros(1)}
    equations = [t for t, mask in atoms.items() if mask == ZERO]
    points = project([t for t in equations if t.free.isdisjoint(tops)], points, box)
    for k, function in tops.items():
        if k in wanted and function.free - {"#"} <= wanted:
            points[k] = orbits.largest(function, points)
    points = select(points, np.all([np.isfinite(v) for v in points.values()], axis=0))
    if size(points) and atoms:
        points = project(equations, points, box)
        rows = margins(atoms, points)
        points = select(
            points, ((rows > 0) | ((rows == 0) & np.array([[bool(m & ZERO)] for m in atoms.values()]))).all(0)
        )
    for fact in stated:
        if size(points):
            points = select(points, guess(fact, points) >= 0)
    return select(points, slice(n))


def _seeks(formula: Formula) -> bool:
    if isinstance(formula, And | Or):
        return any(map(_seeks, formula.parts))
    return _seeks(formula.body) if isinstance(formula, All) else not isinstance(formula, Sign)


def plausible(draft: Draft, formula: Formula) -> bool:
    """False if the formula clearly fails at a sample; or, if it needs something found, at several."""
    if ("in a region",) in draft.used and isinstance(formula, Some | Is) and formula == draft.claim:
        return True  # the plan of the region has looked already
    points = samples(draft, free_names(formula))
    excused = 0.2 if _seeks(formula) else 0
    return not size(points) or bool((guess(formula, points) < -1e-7).mean() <= excused)


def parameters(draft: Draft, names: Iterable[str]) -> list[str]:
    """The names that can be cut into cells: those that are not fixed, and not determined by an equation."""
    tops = equilibria(draft)
    names = set(names).union(*(tops[k].free for k in names if k in tops)) - set(tops) - {"#"}
    return sorted(name for name in names if ("root", name) not in draft.used)


def is_bounded(draft: Draft, names: Iterable[str]) -> bool:
    return all(None not in draft.facts.box.get(name, Range())[:2] for name in parameters(draft, names))


def by_cells(
    draft: Draft,
    names: Iterable[str],
    attempt: Callable[[Draft, Points], Proof | None],
    depth: int = 0,
    patience: Budget | None = None,
) -> Proof | None:
    """Try with numbers taken from samples of the whole cell; failing that, cut it in two."""
    names = frozenset(names)
    axes, points = parameters(draft, names), samples(draft, names)
    axes = [name for name in axes if _varies(draft.facts.box.get(name, Range()))]
    patience = patience or Budget(3 * 4**draft.search.effort)
    trial, steps = draft.fork(), draft.search.steps
    trial.view = trial.view._replace(brief=trial.view.brief or bool(axes))
    try:
        proof = attempt(trial, points) if size(points) else _empty(trial)
    except (Rejected, TooLarge):
        proof = None
    patience.spend(proof is None and draft.search.steps > steps)  # failing on samples alone costs little
    if (
        proof is not None
        or not axes
        or patience.left < 0
        or depth >= (8 + 6 * len(axes) if is_bounded(draft, names) else 3 * len(axes))
    ):
        return draft.finish(proof)
    name = axes[depth % len(axes)]
    r = draft.facts.box.get(name, Range())
    masks = [POS, NONPOS] if r.hi is None else [NEG, NONNEG]  # an unbounded part fails soonest
    halves = draft.branch("cases", term=var(name) - cut_point(r), masks=masks)
    return draft.finish(all_proofs(halves, lambda half: by_cells(half, names, attempt, depth + 1, patience)))


def _empty(draft: Draft) -> Proof | None:
    from ..reasoning.connectives import contradiction

    return contradiction(draft)
