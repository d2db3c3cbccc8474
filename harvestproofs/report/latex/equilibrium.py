"""Recognises the routine proof that a map has a largest equilibrium, which a paper gives in a sentence."""

from __future__ import annotations

from typing import NamedTuple

from ...kernel.calculus import derivative
from ...kernel.facts import Facts
from ...kernel.formulas import free_names
from ...kernel.terms import HOLE, NIL, Term, at
from .proof_tree import Step, terms_of
from .reasons import factored


class Crossing(NamedTuple):
    map: Term
    start: Term | None  # where the map reaches the diagonal; None if it lies above it near 0
    end: Term | None  # from where it lies below the diagonal; None if its leading term says so
    name: str
    hypotheses: list[Step]  # those that are worth showing
    onward: Step


def crossing(step: Step) -> Crossing | None:
    """From a comparison of growth rates to the choice of the equilibrium, if nothing else happens between."""
    limits: list[Step] = []
    chosen: set[str] = set()
    while step.rule != "theorem" or step.arguments["name"] != "largest_exists":
        live = [child for child in step.children if child.weight]
        if step.rule == "theorem" and step.arguments["name"] == "eventually":
            limits.append(step)
        elif step.rule == "choose" and step.parent in limits:
            chosen.add(step.arguments["name"])
        elif step.rule == "either" and len(live) == 1:
            step = live[0]
            continue
        elif step.rule == "have" and not chosen & free_names(step.arguments["formula"]):
            return None
        elif step.rule not in ("have", "instance", "identity", "bound"):
            return None
        step = step.children[-1]
    (F, start, end), choice = step.arguments["terms"], step.children[-1]
    functions = [limit.arguments["terms"][0] for limit in limits]
    is_small, is_large = bool(start.free & chosen), bool(end.free & chosen)
    expected = [at(F - HOLE, 1 / HOLE)] * is_small + [HOLE - F] * is_large
    if len(functions) != len(expected) or not limits or choice.rule != "choose":
        return None
    if is_small and factored(at(F, NIL), step.goal.facts) is NIL:
        if factored(functions[0] - at(derivative(F) - 1, 1 / HOLE), Facts()) is NIL:
            expected[0] = functions[0]  # it leaves 0 with a slope above 1
    if any(a is not b and factored(a - b, Facts()) is not NIL for a, b in zip(functions, expected, strict=True)):
        return None
    if any(chosen & term.free for later in choice.below() for term in terms_of(later)):
        return None
    hypotheses = limits[0].children[-2:-1] if is_small else step.children[:2]
    hypotheses += step.children[3:4] * (not is_large)
    return Crossing(
        F,
        None if is_small else start,
        None if is_large else end,
        choice.arguments["name"],
        hypotheses,
        choice.children[0],
    )
