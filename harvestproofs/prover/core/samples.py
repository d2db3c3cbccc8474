"""Samples of the points that meet a draft's facts, which tell a tactic what is worth trying."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ...kernel.formulas import All, And, Formula, Is, Or, Sign, Some, free_names
from ...kernel.intervals import Range
from ...kernel.terms import ZERO, Term
from ...numerics import orbits
from ...numerics.plausibility import guess, is_bound
from ...numerics.sampling import Points, margins, names_of, project, sample, select, size
from .draft import Draft, Mark

SAMPLES = 48  # few, since a guess about dynamics tabulates the map at each
OVERDRAW = 6  # so many times more are drawn where facts will reject some
REMEMBERED = 64  # sets of samples; the tactics for one goal ask for the same ones
FIXED_RATIO = 10**10  # a range so many times narrower than its ends encloses one number
CLEAR_FAILURE = 1e-7  # a smaller margin against a formula may be the error of a computed root
EXCUSED = 0.2  # the share of samples at which a grid may miss what is there to be found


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
    return [t for t in plain if not any((Mark.AUXILIARY, name) in draft.used for name in t.free)]


def varies(r: Range) -> bool:
    return r.lo is None or r.hi is None or (r.hi - r.lo) * FIXED_RATIO > abs(r.lo) + abs(r.hi)


def samples(draft: Draft, names: Iterable[str], n: int = SAMPLES) -> Points:
    facts, tops, wanted = draft.facts, {} if draft.view.abstract else equilibria(draft), frozenset(names) - {"#"}
    wanted = wanted.union(*(function.free - {"#"} for k, function in tops.items() if k in wanted))
    atoms = {t: facts.table[t] for t in connected((t for t in in_use(draft) if not t.symbols), wanted)}
    wanted |= names_of(atoms)
    stated = [
        fact
        for index, fact in enumerate(facts.formulas)
        if isinstance(fact, Is | Or | All)
        and not draft.view.abstract
        and (Mark.DERIVED, index) not in draft.used
        and frozenset() < free_names(fact) <= wanted
        if index not in draft.used or (isinstance(fact, Is) and fact.name not in ("largest", "attracting"))
    ]
    box = tuple((name, facts.box.get(name, Range())) for name in sorted(wanted))
    return dict(_samples(box, tuple(atoms.items()), tuple(tops.items()), tuple(stated), n))


@lru_cache(maxsize=REMEMBERED)
def _samples(
    ranges: tuple[tuple[str, Range], ...],
    signs: tuple[tuple[Term, int], ...],
    maps: tuple[tuple[str, Term], ...],
    stated: tuple[Formula, ...],
    n: int,
) -> Points:
    box, atoms, tops = dict(ranges), dict(signs), dict(maps)
    wanted = frozenset(box)
    free = [name for name in wanted - set(tops) if varies(box.get(name, Range()))]
    points = sample(wanted, box, n * (OVERDRAW if atoms else 1) if free else 1, moderate=True) or {"": np.zeros(1)}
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
    if draft.view.abstract:
        return True
    if draft.view.in_region and isinstance(formula, Some | Is) and formula == draft.claim:
        return True  # the plan of the region has looked already
    points = samples(draft, free_names(formula))
    excused = EXCUSED if _seeks(formula) else 0
    return not size(points) or bool((guess(formula, points) < -CLEAR_FAILURE).mean() <= excused)


def seems_true(draft: Draft) -> bool:
    """`plausible` for the claim. Several rows of the table ask, so the answer is kept."""
    if draft.sampled is None or draft.sampled[0] is not draft.goal:
        draft.sampled = draft.goal, plausible(draft, draft.claim)
    return draft.sampled[1]
