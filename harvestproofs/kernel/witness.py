"""Where a refutation puts the names to which its witness gives no value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .formulas import And, Formula, Some
from .intervals import Range
from .rules import Goal
from .statement import Statement


def _awaited(claim: Formula) -> set[str]:
    """The names for which any proof of the claim provides one value."""
    if isinstance(claim, Some):
        return {claim.name} | _awaited(claim.body)
    return set().union(*map(_awaited, claim.parts)) if isinstance(claim, And) else set()


class Whereabouts:
    """Follows the goal through a proof. The counterexample takes, for each name, a value that some branch exhibits."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.names: set[str] = set()
        self.followed: dict[int, Goal] = {}
        self.exhibited: dict[str, list[Range]] = {}

    def start(self, goal: Any) -> None:
        """The names are the free ones, and those of the claim's own `forall` where no other name is spelt alike."""
        node, own, awaited = self.statement.claim, set[str](), _awaited(goal.claim)
        while node.kind == "forall":
            own, node = own.union(node.words), node.children[-1]
        spellings = [name.partition("#")[0] for name in awaited]
        own = {name for name in own - self.statement.scope.values.keys() if spellings.count(name) == 1}
        self.names = {name for name in awaited if name.endswith("#0") or name.partition("#")[0] in own}
        self.followed, self.exhibited = {id(goal): goal}, {name: [] for name in self.names}

    def follow(self, goal: Any, rule: str, arguments: dict[str, Any], goals: Sequence[Any]) -> None:
        if self.followed.pop(id(goal), None) is None or goal.facts.absurd:
            return
        onward = [g for g in goals if rule in ("exhibit", "each") or g.claim is goal.claim]
        self.followed |= {id(g): g for g in onward if self.names & _awaited(g.claim)}
        if rule == "exhibit" and isinstance(goal.claim, Some) and goal.claim.name in self.names:
            term = arguments["term"]
            place = Range(term.data, term.data) if term.op == "num" else goal.facts.range(term)
            self.exhibited[goal.claim.name].append(place)
        elif not onward and rule in ("done", "deny"):  # it exists, but the proof does not say where
            for name in self.names & _awaited(goal.claim):
                self.exhibited[name].append(Range())

    def ranges(self) -> dict[str, Range]:
        """By the names' own spelling, with closed ends. A name that the failure does not turn on is left out."""
        hulls = {}
        for name, places in sorted(self.exhibited.items()):
            lows, highs = [r.lo for r in places if r.lo is not None], [r.hi for r in places if r.hi is not None]
            if places:
                lo, hi = (
                    min(lows) if len(lows) == len(places) else None,
                    max(highs) if len(highs) == len(places) else None,
                )
                hulls[name.partition("#")[0]] = Range(lo, hi, lo is None, hi is None)
        return hulls
