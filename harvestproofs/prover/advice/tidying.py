"""A goal as a reader would state it."""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpq

from ...kernel.facts import Facts
from ...kernel.formulas import All, And, Formula, Or, Sign, Some, conj, conjuncts, defined, disj
from ...kernel.terms import ANY, Term, walk
from ..core.evidence import is_false


def tidy(goal: Formula, given: Facts) -> Formula:
    """An equivalent goal, without the parts that only say that the others are defined, or that `given` rules out."""
    match goal:
        case And(parts):
            domains = {need for p in parts if isinstance(p, Sign) for need in conjuncts(defined(p.term)) if need != p}
            return conj(*(tidy(part, given) for part in parts if part not in domains))
        case Or(parts):
            possible = [part for part in parts if not (isinstance(part, Sign) and is_false(given, part))]
            return disj(*(tidy(part, given) for part in possible or parts))
        case All(name, body) | Some(name, body):
            return type(goal)(name, tidy(body, given))
    return goal


def is_routine(goal: Formula) -> bool:
    """That something is defined, or a fact about numbers alone."""
    if isinstance(goal, And | Or):
        return is_routine(goal.parts[-1]) if goal.parts else True
    if isinstance(goal, All):
        return is_routine(goal.body)
    return isinstance(goal, Sign) and (goal.mask == ANY or goal.term.op == "in" or not goal.term.free)


def terms_of(goal: Formula) -> list[Term]:
    if isinstance(goal, And | Or):
        return [term for part in goal.parts for term in terms_of(part)]
    if isinstance(goal, All | Some):
        return terms_of(goal.body)
    return [goal.term] if isinstance(goal, Sign) else [goal.map, *goal.points]


def numbers_in(terms: Iterable[Term]) -> set[fmpq]:
    return {abs(term.data) for term in walk(terms) if term.op == "num"}
