"""The move that sets apart the place where paving is stuck."""

from __future__ import annotations

from math import isfinite

from flint import fmpq

from ...kernel.intervals import Range
from ...kernel.terms import NEG, NONNEG, NONPOS, POS, var
from ...numerics.floats import HUGE
from ...numerics.sampling import ends
from ...numerics.short_numbers import dyadic_between, exact
from ..core.tactic import tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .sign_problem import Problem

FAR_OUT, TAIL_FACTOR = 1e4, 16  # paving stuck further out is stuck at infinity, so a tail well past the ends is set off
LOCAL_WIDTH, PARTS = 4, 16  # a range counts as at most so many times the point's size; a part of that is set off


def _neighbourhood(r: Range, centre: float) -> tuple[fmpq | None, fmpq | None]:
    """The cuts that set off a small part of a range around a point."""
    lo, hi = ends(r)
    if abs(centre) > FAR_OUT and not isfinite(hi - lo):
        cut = fmpq(TAIL_FACTOR * (1 + int(max(abs(e) for e in (lo, hi, 0) if isfinite(e)))))
        return (cut, None) if centre > 0 else (None, -cut)
    middle, reach = exact(centre), exact(min(hi - lo, LOCAL_WIDTH * max(1, abs(centre)))) / PARTS
    below, above = (
        dyadic_between(middle - 2 * reach, middle - reach),
        dyadic_between(middle + reach, middle + 2 * reach),
    )
    return (below if below > exact(max(lo, -HUGE)) else None), (above if above < exact(min(hi, HUGE)) else None)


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


@tactic(is_expanded)
def closer_look(impasse: Impasse) -> Moves:
    problem, point = impasse.problem, impasse.attempt.point()
    looks = sum(isinstance(key, tuple) and key[0] == "focus" for key in problem.tried)
    if looks <= problem.draft.search.effort:
        yield Move(("focus", looks), lambda child: _set_off(child, point), reversible=True)
