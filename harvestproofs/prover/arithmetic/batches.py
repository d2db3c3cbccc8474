"""Pavings that are searched for together, wherever they are about the same terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from flint import fmpq

from ...kernel.calculus import derivative
from ...kernel.facts import Facts
from ...kernel.intervals import Range
from ...kernel.terms import ANY, NEG, NONZERO, Term
from ...numerics.floats import POLYNOMIAL, evaluate, subterms, to_float
from ...numerics.generations import WIDEST_SIDE, Generations, Job
from ...numerics.interval_arrays import OPERATIONS
from ...numerics.sampling import is_endless, names_of
from ...records.encoding import Step
from .paver import Move, Paver

TAILS_FROM, TAIL_WORK = (fmpq(16), fmpq(512), fmpq(WIDEST_SIDE)), 2e4


class Task(NamedTuple):
    facts: Facts
    terms: Sequence[Term]
    most_moves: float


def is_affine(term: Term) -> bool:
    plain = term.total and all(t.op in POLYNOMIAL for t in subterms(term))
    return plain and not any(derivative(term, name).free for name in term.free)


def suits_a_batch(facts: Facts, terms: Sequence[Term]) -> bool:
    ranges = [facts.box.get(name, Range()) for name in names_of(terms)]
    bounded = all(r.lo is not None and (r.lo if r.hi is None else r.hi - r.lo) < WIDEST_SIDE for r in ranges)
    return (
        bounded
        and bool(ranges)
        and sum(map(is_endless, ranges)) <= 1
        and all(t.op in OPERATIONS for term in terms for t in subterms(term) if t.free)
    )


def pave_together(tasks: Sequence[Task], tick: Callable[[], None]) -> list[Step | None]:
    """Each task must suit a batch."""
    groups: dict[Any, list[tuple[int, list[Term], Job]]] = {}
    tails: dict[int, list[Move]] = {}
    for number, (facts, terms, most_moves) in enumerate(tasks):
        telling = [t for t in terms if facts.table[t] not in (NONZERO, ANY)]
        shared, planes = ([t for t in telling if is_affine(t) == affine] for affine in (False, True))
        names = sorted(names_of(telling))
        if (tail := _tail(facts, shared + planes, names, tick)) is None:
            continue
        box, tails[number] = tail
        lows, highs = ([to_float(box[name][side]) for name in names] for side in (0, 1))
        job = Job(lows, highs, [_coefficients(plane, names) for plane in planes], most_moves)
        key = tuple(shared), tuple(facts.table[t] for t in shared + planes), tuple(names)
        groups.setdefault(key, []).append((number, shared + planes, job))
    steps: list[Step | None] = [None] * len(tasks)
    for (shared_terms, masks, variables), members in groups.items():
        search = Generations(shared_terms, masks, variables, [job for _, _, job in members]) if variables else None
        for (number, terms, _), moves in zip(members, search.run(tick) if search else (), strict=False):
            if moves is not None:
                steps[number] = {
                    "rule": "pave",
                    "terms": terms,
                    "cells": [*tails[number][:1], *moves, *tails[number][1:]],
                }
    return steps


def _tail(
    facts: Facts, terms: Sequence[Term], names: Sequence[str], tick: Callable[[], None]
) -> tuple[dict[str, Any], list[Move]] | None:
    """A bounded box; and, if there is a ray beyond it, the cut and then the moves that pave the ray."""
    name = next((name for name in names if facts.box[name].hi is None), None)
    if name is None:
        return facts.box, []
    for cut in (cut for cut in TAILS_FROM if facts.box[name].signs(cut) & NEG):
        far = facts.within({name: facts.box[name].above(cut)})
        if (step := Paver(far, terms, False).run(TAIL_WORK, tick).step) is not None:
            return facts.box | {name: facts.box[name].below(cut)}, [["s", names.index(name), cut], *step["cells"]]
    return None


def _coefficients(plane: Term, names: Sequence[str]) -> list[float]:
    origin = dict.fromkeys(names, 0.0)
    return [float(evaluate(t, origin)) for t in (*(derivative(plane, name) for name in names), plane)]
