"""A certificate's proof as a tree, rebuilt from what the kernel shows while it replays it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...kernel.certificate import Verified, verify
from ...kernel.facts import linear
from ...kernel.formulas import All, And, Formula, Is, Or, Sign, Some
from ...kernel.rules import Goal
from ...kernel.terms import Term, walk
from ...records.migration import present_format

# Steps that only rearrange what is known. They get no sentence of their own.
_SILENT = ("done", "bound", "each", "unless", "deny", "either", "cases", "fix", "have", "instance", "choose")


@dataclass(eq=False)
class Step:
    goal: Any  # a Goal, or in a region a Patch
    rule: str
    arguments: dict[str, Any]
    open_goals: int
    children: list[Step] = field(default_factory=list)
    weight: int = 0  # how many steps from here on have something to say
    needed: bool = True  # False for a side calculation that nothing later mentions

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
        steps.append(step := Step(goal, rule, arguments, len(goals)))
        if unfinished:
            unfinished[-1].children.append(step)
            if len(unfinished[-1].children) == unfinished[-1].open_goals:
                unfinished.pop()
        if goals:
            unfinished.append(step)

    verified = verify(present_format(certificate), observe)
    if verified.region is None:
        _weigh(steps)
    return verified, steps[0]


def _weigh(steps: list[Step]) -> None:
    """From the leaves up: which derived signs are used later, and how much there is to say."""
    mentioned: dict[Step, set[Term]] = {}
    for step in reversed(steps):
        later = sorted((mentioned.pop(child) for child in step.children), key=len)
        terms = later.pop() if later else set()
        terms.update(*later)
        if step.rule in ("identity", "bound"):
            term = step.arguments["term"]
            closes = step.children[0].goal.facts.absurd
            step.needed = closes or term in terms or -term in terms or bool(linear(term) and step.rule == "identity")
        if step.needed:
            terms.update(walk(_terms_of(step), lambda t, seen=terms: () if t in seen else t.args))  # type: ignore[misc]
        step.weight = sum(child.weight for child in step.children) + _is_worth_telling(step)
        mentioned[step] = terms


def _is_worth_telling(step: Step) -> bool:
    if step.rule == "identity":
        term, other = step.arguments["term"], step.arguments["other"]
        known = step.goal.facts.table
        by_factors = term in known and other.op == "mul" and not any(part in known for part in other.args[:1])
        if not term.args or linear(term) or (by_factors and step.children[0].goal.facts.absurd):
            return False
    return step.needed and step.rule not in _SILENT


def _terms_of(step: Step) -> list[Term]:
    found = [step.arguments[key] for key in ("term", "other") if key in step.arguments]
    found += [*step.arguments.get("terms", ()), *(old - new for old, new in step.arguments.get("using", ()))]
    if step.rule == "done" and isinstance(step.goal, Goal):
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
