"""A certificate's proof as a tree, rebuilt from what the kernel shows while it replays it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...kernel.certificate import Verified, verify
from ...kernel.facts import linear
from ...kernel.formulas import FALSE, All, And, Formula, Is, Or, Sign, Some
from ...kernel.rules import Goal
from ...kernel.terms import Term
from ...records.migration import present_format
from .polynomials import size

# Steps that only rearrange what is known. They get no sentence of their own.
_ROUTINE = 12  # letters and numbers in a term whose sign needs no comment
_SILENT = ("done", "each", "unless", "deny", "either", "cases", "fix", "have", "instance", "choose", "divide")


@dataclass(eq=False)
class Step:
    goal: Any  # a Goal
    rule: str
    arguments: dict[str, Any]
    open_goals: int
    children: list[Step] = field(default_factory=list)
    weight: int = 0  # how many steps from here on have something to say
    parent: Step | None = None

    def below(self) -> Iterator[Step]:
        pending = [self]
        while pending:
            yield (step := pending.pop())
            pending += reversed(step.children)

    @property
    def boxes(self) -> int:
        return sum(move[0] not in "snl" for move in self.arguments.get("cells", ()))


def replay(certificate: Any) -> tuple[Verified, Step]:
    """Raises Rejected unless the certificate is valid."""
    steps: list[Step] = []
    unfinished: list[Step] = []

    def observe(goal: Any, rule: str, arguments: dict[str, Any], goals: Sequence[Any]) -> None:
        steps.append(
            step := Step(goal if isinstance(goal, Goal) else Goal(goal.facts, FALSE), rule, arguments, len(goals))
        )
        if unfinished:
            unfinished[-1].children.append(step)
            step.parent = unfinished[-1]
            if len(unfinished[-1].children) == unfinished[-1].open_goals:
                unfinished.pop()
        if goals:
            unfinished.append(step)

    verified = verify(present_format(certificate), observe)
    for step in reversed(steps):
        step.weight = sum(child.weight for child in step.children) + _is_worth_telling(step)
    return verified, steps[0]


def _is_worth_telling(step: Step) -> bool:
    if step.rule == "identity":
        term, other = step.arguments["term"], step.arguments["other"]
        known = step.goal.facts.table
        by_factors = term in known and other.op == "mul" and not any(part in known for part in other.args[:1])
        is_idle = not step.arguments["mask"] and not step.arguments.get("using")
        if (
            is_idle
            or not (term.args or step.arguments.get("using"))
            or linear(term)
            or (by_factors and step.children[0].goal.facts.absurd)
        ):
            return False
    if step.rule == "bound":
        term = step.arguments["term"]
        return step.children[0].goal.facts.absurd and term in step.goal.facts.table and size(term) > _ROUTINE
    return step.rule not in _SILENT


def terms_of(step: Step) -> list[Term]:
    found = [step.arguments[key] for key in ("term", "other") if key in step.arguments]
    found += [*step.arguments.get("terms", ()), *(old - new for old, new in step.arguments.get("using", ()))]
    if step.rule == "done":
        found += terms_in(step.goal.claim)
    return found


def terms_in(formula: Formula) -> list[Term]:
    match formula:
        case Sign(term, _):
            return [term]
        case And(parts) | Or(parts):
            return [term for part in parts for term in terms_in(part)]
        case All(_, body) | Some(_, body):
            return terms_in(body)
        case Is(_, function, points, _):
            return [function, *points]
