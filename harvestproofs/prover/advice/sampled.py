"""What floating point makes of a whole statement."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from time import monotonic
from typing import NamedTuple

import numpy as np

from ...kernel.formulas import All, And, Formula, Or, Sign, Some, conj, conjuncts, equilibrium_of, free_names
from ...kernel.intervals import Range
from ...kernel.statement import Statement
from ...kernel.terms import ZERO, Term
from ...numerics import orbits
from ...numerics.floats import Array
from ...numerics.plausibility import guess, ranges_in
from ...numerics.sampling import Points, point_at, project, sample, select, size
from ..core.samples import CLEAR_FAILURE, OVERDRAW

BATCHES = (8, 32, 160)  # the clock is read between them, and a guess may be slow
_ALL_SIZES = np.geomspace(1e-200, 1e200, 801)
_IN_SIGHT = (1e-3, 1e3)  # the guesses about an equilibrium beyond these sizes are unreliable
_FAILING_DIGITS = (1, 2, 3, 4, 6)


class Tally(NamedTuple):
    points: Points  # that meet the conditions
    margins: Array  # of the claim at each

    @property
    def failures(self) -> Array:
        return np.flatnonzero(self.margins < -CLEAR_FAILURE)

    @property
    def holds(self) -> bool:
        return bool(len(self.margins)) and not len(self.failures)


class Sampler:
    def __init__(self, statement: Statement, deadline: float) -> None:
        self.conditions, self.claim = statement.proof_goal()
        self.names = sorted(free_names(self.conditions) | free_names(self.claim))
        self.box, self.deadline = ranges_in(self.conditions), deadline

    def tally(self, box: Mapping[str, Range] | None = None, batches: tuple[int, ...] = BATCHES) -> Tally:
        box = {**self.box, **(box or {})}
        equations = [part.term for part in conjuncts(self.conditions) if isinstance(part, Sign) and part.mask == ZERO]
        parts: list[Tally] = []
        pace = 0.0  # seconds a point
        for seed, n in enumerate(batches if self.names else (1,)):
            if (began := monotonic()) + pace * n > self.deadline and parts:
                break
            drawn = sample(self.names, box, n * OVERDRAW, seed, moderate=True) or {"": np.zeros(1)}
            parts.append(self.at(project(equations, drawn, box), n))
            pace = (monotonic() - began) / n / 2  # larger batches are quicker
        points = {name: np.concatenate([part.points[name] for part in parts]) for name in parts[0].points}
        return Tally(points, np.concatenate([part.margins for part in parts]))

    def at(self, points: Points, most: int | None = None) -> Tally:
        points = select(select(points, self._met(points)), slice(most))
        for function in dict.fromkeys(_maps(self.claim)):
            if size(points) and function.free - {"#"} <= points.keys():
                points = select(points, _in_sight(function, points))
        return Tally(points, guess(self.claim, points) if size(points) else np.zeros(0))

    def _met(self, points: Points) -> Array:
        """A guess puts both `<` and `<=` on the edge where the sides are equal."""
        strict = (part for part in conjuncts(self.conditions) if isinstance(part, Sign) and not part.mask & ZERO)
        return (guess(self.conditions, points) >= 0) & (guess(conj(*strict), points) > 0)

    def at_point(self, point: Mapping[str, float]) -> Tally:
        return self.at({name: np.array([value]) for name, value in point.items()})

    def failing_point(self, tally: Tally) -> dict[str, float]:
        """The clearest failure, in as few digits as keep it one."""
        point = point_at(tally.points, int(np.argmin(tally.margins)))
        shorter = (rounded(point, digits) for digits in _FAILING_DIGITS if monotonic() < self.deadline)
        return next((short for short in shorter if len(self.at_point(short).failures)), point)


def rounded(point: Mapping[str, float], digits: int) -> dict[str, float]:
    return {name: float(f"{value:.{digits}g}") for name, value in point.items()}


def equations_for(point: Mapping[str, float]) -> list[str]:
    return [f"{name} = {value:.12g}" for name, value in point.items()]


def _maps(formula: Formula) -> Iterator[Term]:
    """Those of whose equilibria it speaks."""
    if isinstance(formula, Some) and (function := equilibrium_of(formula)) is not None:
        yield function
    if isinstance(formula, All | Some):
        yield from _maps(formula.body)
    for part in formula.parts if isinstance(formula, And | Or) else ():
        yield from _maps(part)


def _in_sight(function: Term, points: Points) -> Array:
    """False where the largest equilibrium is too small or large for the grid, which would take it for missing."""
    growth = orbits.growth(function, points, _ALL_SIZES)
    grows = np.where(growth > CLEAR_FAILURE, _ALL_SIZES, 0).max(1)
    shrinks = np.where(growth < -CLEAR_FAILURE, _ALL_SIZES, 0).max(1)
    last = np.minimum(grows, shrinks)  # about where the sign changes for the last time
    still_nearing = np.abs(growth[:, 0]) < np.abs(growth[:, 1]) - CLEAR_FAILURE  # so it may cross further out
    return ((last == 0) & ~still_nearing) | ((last > _IN_SIGHT[0]) & (last < _IN_SIGHT[1]))


def summary(sampler: Sampler, tally: Tally, failing: Mapping[str, float]) -> str:
    n, close = len(tally.margins), int((np.abs(tally.margins) <= CLEAR_FAILURE).sum())
    if not n:
        return "no guide: no sampled point met the conditions within the reach of floating point"
    if not sampler.names:
        seems = "is too close to call" if close else "seems true" if tally.holds else "seems false"
        return f"the claim {seems} in floating point (not certified)"
    if not tally.holds:
        example = ", ".join(equations_for(failing))
        return f"seems to fail at {len(tally.failures)} of {n} sampled points, such as {example} (not certified)"
    if close:
        return f"failed at none of {n} sampled points, but {close} were too close to call (not certified)"
    return f"held at all {n} sampled points (not certified)"
