"""Moves for a place where paving is stuck: set it apart, or find the tangency that causes it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import isfinite

import numpy as np
from flint import fmpq

from ...kernel.errors import Rejected
from ...kernel.formulas import Or, Sign
from ...kernel.intervals import Range
from ...kernel.terms import NEG, NONNEG, NONPOS, POS, Term, num, replace, var
from ...numerics.floats import evaluate, subterms, to_float
from ...numerics.sampling import ends, names_of
from ...numerics.short_numbers import dyadic_between, exact
from ...records.encoding import Proof
from ..core.draft import Budget, Draft, in_turn
from .elimination import Move, System
from .paver import Attempt
from .sign_problem import Problem

POLYNOMIAL = ("num", "var", "add", "mul", "pow")


def _neighbourhood(r: Range, centre: float) -> tuple[fmpq | None, fmpq | None]:
    """The cuts that set off a small part of a range around a point."""
    lo, hi = ends(r)
    if abs(centre) > 1e4 and not isfinite(hi - lo):
        cut = fmpq(16 * (1 + int(max(abs(e) for e in (lo, hi, 0) if isfinite(e)))))
        return (cut, None) if centre > 0 else (None, -cut)
    middle, reach = exact(centre), exact(min(hi - lo, 4 * max(1, abs(centre)))) / 16
    below, above = (
        dyadic_between(middle - 2 * reach, middle - reach),
        dyadic_between(middle + reach, middle + 2 * reach),
    )
    return (below if below > exact(max(lo, -1e300)) else None), (above if above < exact(min(hi, 1e300)) else None)


def _set_off(problem: Problem, point: dict[str, float]) -> list[Problem]:
    """The parts of the box away from a point, then the part around it."""
    parts = []
    for name, centre in point.items():
        cuts = _neighbourhood(problem.facts.box.get(name, Range()), centre)
        for cut, masks in zip(cuts, ([NEG, NONNEG], [POS, NONPOS]), strict=True):
            if cut is not None:
                away, problem = problem.cases(var(name) - cut, masks)
                parts.append(away)
    return [*parts, problem]


def closer_looks(problem: Problem, system: System, attempt: Attempt, budget: Budget) -> Iterator[Move]:
    """Moves for the neighbourhood of the place where paving got stuck."""
    point = attempt.point()
    zooms = sum(isinstance(key, tuple) and key[0] == "focus" for key in problem.tried)
    if zooms < 1 + problem.draft.search.effort:
        yield Move(7.5, ("focus", zooms), lambda child: _set_off(child, point))
    for row in system.rows:
        if row.mask == NONNEG and len(row.atom.free) == 2 and all(t.op in POLYNOMIAL for t in subterms(row.atom)):
            shared = row.atom.free & names_of(t for t in problem.terms if t is not row.atom)
            if len(shared) == 1:
                (parameter,), (x,) = shared, row.atom.free - shared
                yield Move(4.3, ("contact", row.atom), partial(_contact, row.atom, -row.source, x, parameter, budget))


def _contact(atom: Term, surface: Term, x: str, t: str, budget: Budget, local: Problem) -> list[Problem]:
    """The surface is at most 0 here. Coming from an end of the parameter's range, it first meets 0 in a double root."""
    away = []
    for side, masks in ((0, [NEG, NONNEG]), (1, [POS, NONPOS])):
        if local.facts.box.get(x, Range())[side] is None:
            tail, local = local.cases(var(x) - (64 if side else -64), masks)
            away.append(tail)
    (a, b, _, _), (first, last, _, _) = local.facts.box[x], local.facts.box.get(t, Range())
    assert a is not None and b is not None
    line = np.linspace(to_float(a), to_float(b), 2000)
    starts = [
        end for end in (first, last) if end is not None and (evaluate(surface, {x: line, t: to_float(end)}) > 0).all()
    ]
    if not starts:
        raise Rejected("the surface is positive at neither end")
    parameter, start = var(t), starts[0]
    if start != first:  # run the parameter backwards
        parameter, start, surface = -var(t), -start, replace(surface, {var(t): -var(t)})

    def here(draft: Draft) -> Proof | None:
        draft.do("exhibit", term=var(x))
        return draft.finish(draft.search.prove(draft.fork()))

    lemma, prove = local.draft.looking_at([atom], budget.share(0.5)), local.draft.search.prove
    arguments = surface, var(x), var(t), num(a), num(b), num(start), parameter
    if not lemma.theorem(in_turn(prove, prove, prove, here), "first_contact", *arguments):
        raise Rejected("the surface does not start positive")
    local.draft.adopt(lemma)
    known = len(local.facts.table)
    local.draft.choose_last(t)
    local.draft.choose_last(x)
    local.drop(atom)
    for term in list(local.facts.table)[known:]:
        local.add(term)
    places = local.facts.formulas[-1]
    assert isinstance(places, Or)
    cases = local.branches("either", index=len(local.facts.formulas) - 1)
    for case, place in zip(cases, places.parts, strict=True):
        assert isinstance(place, Sign)
        case.add(place.term)
    return [*away, *cases]
