"""Steps that carry facts from one spelling to another. They follow the shape of the claim, and never go back."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Any, NamedTuple

from ...kernel.errors import InputError, Rejected
from ...kernel.formulas import All, And, Formula, Or, Sign, Some, conjuncts, free_names
from ...kernel.rules import RULES, Goal
from ...kernel.terms import ANY, HOLE, Term, at, var, walk
from ..encoding import Proof
from .glances import fails, holds, multiples


class Hints(NamedTuple):
    """Terms in HOLE, which stands for the name that was last fixed."""

    equals: tuple[Term, ...] = ()  # a term whose sign is wanted may be identical with one of these
    points: tuple[Term, ...] = (HOLE,)  # where the universal facts are needed


NO_HINTS = Hints()


class Writer:
    """Appends to `steps`. It uses the numbered facts from `first` on, and leaves those of the outer proof alone."""

    def __init__(self, first: int) -> None:
        self.first = first
        self.steps: Proof = []

    def do(self, goal: Goal, rule: str, **arguments: Any) -> list[Goal]:
        goals = RULES[rule](goal, **arguments)
        self.steps.append({"rule": rule, **arguments})
        return goals

    def use(self, goal: Goal, rule: str, hints: Hints = NO_HINTS, **arguments: Any) -> Goal:
        """Take a step, prove its side goals, and give the goal that goes on."""
        *sides, onward = self.do(goal, rule, **arguments)
        for side in sides:
            self.prove(side, hints)
        return onward

    def choose(self, goal: Goal, fact: Formula) -> tuple[Goal, Term]:
        name = _unused(goal)
        return self.use(goal, "choose", index=goal.facts.formulas.index(fact), name=name), var(name)

    def instances(self, goal: Goal, *points: Term) -> Goal:
        for index in [index for index, fact in self._facts(goal) if isinstance(fact, All)]:
            for point in points:
                goal = self.use(goal, "instance", index=index, term=point)
        return goal

    def prove(self, goal: Goal, hints: Hints = NO_HINTS) -> None:
        facts, claim = goal
        if facts.absurd or holds(facts, claim):
            self.do(goal, "done")
        elif (forks := self._forks(goal)) and forks[0][0] <= 1:
            self._either(goal, forks[0][1], hints)
        elif isinstance(claim, And):
            for part in self.do(goal, "each"):
                self.prove(part, hints)
        elif isinstance(claim, All):
            point = var(_unused(goal))
            self._at(self.use(goal, "fix", name=point.data), point, hints)
        elif isinstance(claim, Or):
            self._alternatives(goal, claim, hints)
        elif not (isinstance(claim, Sign) and self._sign(goal, claim, hints)):
            if forks:
                self._either(goal, forks[0][1], hints)
            else:
                self._contradiction(goal)

    def _contradiction(self, goal: Goal) -> None:
        """A case that cannot arise, such as 0 < k < u <= 0, leaves some fact without a sign."""
        for signs in (goal.facts.plain_signs, goal.facts.signs):
            if impossible := next((term for term in goal.facts.table if not signs(term)), None):
                self.do(self.use(goal, "bound", term=impossible, mask=0), "done")
                return
        raise Rejected("its hypotheses do not give the conditions of the lemma that has replaced it")

    def _facts(self, goal: Goal) -> Iterator[tuple[int, Formula]]:
        return enumerate(goal.facts.formulas[self.first :], self.first)

    def _forks(self, goal: Goal) -> list[tuple[int, int]]:
        """(live parts, index) for each `or` that is still open: the narrowest first, and of those the latest."""
        facts = goal.facts
        found = [
            (sum(not fails(facts, part) for part in fact.parts), index)
            for index, fact in self._facts(goal)
            if isinstance(fact, Or) and not any(holds(facts, part) for part in fact.parts)
        ]
        return sorted(found, key=lambda fork: (fork[0], -fork[1]))

    def _at(self, goal: Goal, point: Term, hints: Hints) -> None:
        goal = self.instances(goal, *(at(place, point) for place in hints.points))
        self.prove(goal, hints._replace(equals=tuple(at(term, point) for term in hints.equals)))

    def _either(self, goal: Goal, index: int, hints: Hints) -> None:
        fact = goal.facts.formulas[index]
        assert isinstance(fact, Or)
        for part, branch in zip(fact.parts, self.do(goal, "either", index=index), strict=True):
            if isinstance(part, Some):
                self._at(*self.choose(branch, part), hints)
                continue
            for piece in conjuncts(part):
                if isinstance(piece, Sign) and not branch.facts.absurd and fails(goal.facts, piece):
                    branch = self._identity(branch, Sign(piece.term, ANY & ~piece.mask), ()) or branch
            self.prove(branch, hints)

    def _alternatives(self, goal: Goal, claim: Or, hints: Hints) -> None:
        """The last part that can hold is the conclusion, and those before it are its guards."""
        facts = goal.facts
        *guards, last = [part for part in claim.parts if not fails(facts, part)] or claim.parts[-1:]
        for guard in guards:
            if isinstance(guard, Sign) and facts.is_defined(guard.term):
                for case in self.do(goal, "cases", term=guard.term, masks=[guard.mask, ANY & ~guard.mask]):
                    self.prove(case, hints)
                return
        self.prove(self.use(goal, "unless", index=claim.parts.index(last)), hints)

    def _sign(self, goal: Goal, claim: Sign, hints: Hints) -> bool:
        facts = goal.facts
        if known := self._identity(goal, claim, hints.equals) or facts.evident(claim) and goal:
            self.do(known, "done")
            return True
        # The normal form opens a piecewise term only where its test is decided.
        for piecewise in reversed([t for t in walk([claim.term]) if t.op == "if"] if hints.equals else []):
            test, masks = piecewise.args[0], [piecewise.data, ANY & ~piecewise.data]
            if all(facts.plain_signs(test) & mask for mask in masks) and facts.is_defined(test):
                for case in self.do(goal, "cases", term=test, masks=masks):
                    self.prove(case, hints)
                return True
        return False

    def _identity(self, goal: Goal, wanted: Sign, equals: tuple[Term, ...]) -> Goal | None:
        for other in (wanted.term, *multiples(goal.facts, wanted.term), *equals):
            if not goal.facts.plain_signs(other) & ~wanted.mask:
                with suppress(Rejected, InputError):
                    return self.use(goal, "identity", term=wanted.term, mask=wanted.mask, other=other)
        return None


def _unused(goal: Goal) -> str:
    taken = goal.facts.names | free_names(goal.claim)
    return next(name for number in count(1) if (name := f"u{number}") not in taken)
