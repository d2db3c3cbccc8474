"""The proofs of many cells of a region. Most take the same steps as a cell nearby, and need only their own pavings."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import dist
from typing import NamedTuple

from ...kernel.errors import Rejected, TooLarge
from ...kernel.regions import Patch, Region
from ...kernel.rules import RULES, Goal
from ...kernel.statement import Statement
from ...kernel.terms import Term
from ...numerics.floats import to_float
from ...numerics.region_plans import Box, Plan
from ...records.encoding import Proof, Step
from ..arithmetic.batches import Task, pave_together, suits_a_batch
from ..arithmetic.paver import Paver
from ..core.draft import Draft, View, first_of
from ..core.search import OutOfTime, Search
from ..session import searching
from .rays import prove_on_a_cell

SLAB_BUDGET = 400  # past this, cutting the cell is better
MOST_PATTERNS_TRIED = 3  # on one slab, before it gets a search of its own
MOST_MOVES, EXACT_WORK = 6000, 4e4  # for a paving in a batch, and for one that needs the exact tests


class Pattern(NamedTuple):
    """A proof that a search has found for a slab. Each paving has only the kinds of its moves, one of each."""

    label: str
    place: Sequence[float]  # the middle of its cell, in the unit cube
    steps: Proof


@dataclass(eq=False)
class _Slab:
    label: str
    place: list[float]
    goal: Goal
    planes: list[Term]
    tried: list[int] = field(default_factory=list)
    proof: Proof | None = None
    searched: bool = False


def prove_cells(
    statement: Statement, cells: Sequence[tuple[Box, Plan]], patterns: Sequence[Pattern], timeout: float
) -> tuple[list[Proof], list[Pattern]]:
    """Their proofs, and the new patterns. A slab that cannot be proved is labelled undecided."""
    region, known = Region(statement), list(patterns)
    slabs = [_slabs_of(region, box, plan) for box, plan in cells]
    with searching(statement, timeout) as search, suppress(OutOfTime):
        waiting = [slab for own in slabs for slab in own if slab]
        while waiting := [slab for slab in waiting if slab.proof is None and not slab.searched]:
            chosen = {slab: _nearest(slab, known) for slab in waiting}
            _follow([(slab, pattern) for slab, pattern in chosen.items() if pattern], search)
            stuck = [slab for slab in waiting if not chosen[slab]]
            fresh: set[str] = set()
            for slab in stuck:  # a new pattern may serve the others
                if slab.label not in fresh or len(slab.tried) >= MOST_PATTERNS_TRIED:
                    if (pattern := _search(slab, search)) is not None:
                        known.append(pattern)
                        fresh.add(slab.label)
    return [_cell_proof(plan, own) for (_, plan), own in zip(cells, slabs, strict=True)], known[len(patterns) :]


def _slabs_of(region: Region, box: Box, plan: Plan) -> list[_Slab | None]:
    facts = region.root.facts
    ranges = {name: facts.box[name].above(lo).below(hi) for name, (lo, hi) in zip(region.names, box, strict=True)}
    patch = Patch(facts.within(ranges), box)
    goals = iter(
        region.slant(patch, plan.normal, plan.levels, plan.labels)
        if plan.normal
        else region.label(patch, plan.labels[0])
    )
    place = [to_float(((lo + hi) / 2 - a) / (b - a)) for (lo, hi), (a, b) in zip(box, region.root.box, strict=True)]

    def slab(label: str) -> _Slab:
        goal = next(goals)
        return _Slab(label, place, goal, [t for t in goal.facts.table if t not in facts.table and len(t.free) > 1][:1])

    return [None if label == "undecided" else slab(label) for label in plan.labels]


def _cell_proof(plan: Plan, slabs: Sequence[_Slab | None]) -> Proof:
    labels = [slab.label if slab and slab.proof else "undecided" for slab in slabs]
    return [opening(plan, labels), *(step for slab in slabs if slab for step in slab.proof or ())]


def opening(plan: Plan, labels: Sequence[str]) -> Step:
    if plan.normal:
        return {"rule": "slant", "normal": plan.normal, "levels": plan.levels, "labels": list(labels)}
    return {"rule": "label", "name": labels[0]}


def _nearest(slab: _Slab, patterns: Sequence[Pattern]) -> Pattern | None:
    untried = [i for i, pattern in enumerate(patterns) if pattern.label == slab.label and i not in slab.tried]
    if not untried or len(slab.tried) >= MOST_PATTERNS_TRIED:
        return None
    slab.tried.append(min(untried, key=lambda i: dist(patterns[i].place, slab.place)))
    return patterns[slab.tried[-1]]


def _search(slab: _Slab, search: Search) -> Pattern | None:
    search.failures.clear()
    draft = Draft(slab.goal, search, view=View(brief=True, in_region=True), budget=search.work.at_most(SLAB_BUDGET))
    slab.proof, slab.searched = first_of(draft, prove_on_a_cell), True
    if slab.proof is None:
        return None
    steps = [step | {"cells": _kinds(step)} if step["rule"] == "pave" else step for step in slab.proof]
    return Pattern(slab.label, slab.place, steps)


def _kinds(paving: Step) -> list[list[object]]:
    return list({move[0]: move for move in paving["cells"]}.values())


def _follow(pairs: Sequence[tuple[_Slab, Pattern]], search: Search) -> None:
    drafts = []
    for slab, pattern in pairs:
        search.tick()
        with suppress(Rejected, TooLarge):
            drafts.append((slab, _retraced(slab, pattern, search)))
    tasks = [part for _, parts in drafts for part in parts if isinstance(part, Task)]
    pavings = iter(pave_together(tasks, search.tick))
    for slab, parts in drafts:
        steps = [next(pavings) if isinstance(part, Task) else part for part in parts]
        slab.proof = [step for step in steps if step] if all(steps) else None


def _retraced(slab: _Slab, pattern: Pattern, search: Search) -> list[Step | Task]:
    """Each step goes through the kernel's rule, but for the pavings, which are left to be found."""
    pending: list[Goal] = [slab.goal]
    parts: list[Step | Task] = []
    for step in pattern.steps:
        if not pending:
            raise Rejected("the pattern has other goals")
        goal = pending.pop()
        if step["rule"] == "pave":
            parts.append(_paving(goal, step, slab.planes, search))
        else:
            pending += reversed(RULES[step["rule"]](goal, **{key: step[key] for key in step if key != "rule"}))
            parts.append(step)
    if pending:
        raise Rejected("the pattern has other goals")
    return parts


def _paving(goal: Goal, step: Step, planes: Sequence[Term], search: Search) -> Step | Task:
    if goal.facts.absurd:
        return {"rule": "done"}
    terms = list(dict.fromkeys(t for t in (*step["terms"], *planes) if t in goal.facts.table))
    exact = any(move[0] == "c" for move in step["cells"]) or "bits" in step
    if terms and not exact and suits_a_batch(goal.facts, terms):
        return Task(goal.facts, terms, MOST_MOVES)
    found = Paver(goal.facts, terms, exact).run(EXACT_WORK, search.tick).step if terms else None
    if found is None:
        raise Rejected("the paving is incomplete")
    return found
