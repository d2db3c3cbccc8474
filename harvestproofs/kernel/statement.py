"""A statement, and the goal that a certificate has to prove for each verdict.

A proof covers every point that possibly meets the conditions; a refutation needs a point that surely does.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

from .claims import Claims
from .errors import InputError
from .expressions import Expressions, Scope
from .facts import Facts
from .formulas import (
    Formula,
    Some,
    conj,
    defined,
    equal,
    equilibrium_of,
    exists,
    free_names,
    negate,
    substitute,
)
from .provisos import Provisos, Ranges
from .syntax import Node, parse
from .terms import Term, var
from .vocabulary import NEWER_FUNCTIONS, calls, fail, harvested


class Statement(Claims):
    """A name that a condition equates with a constant is read as that constant, to spare the proof a variable."""

    def __init__(
        self,
        claim: str,
        map: str | None = None,
        harvest: str = "none",
        where: Sequence[str] = (),
        given: Mapping[str, Node] | None = None,
    ) -> None:
        harvested(harvest)
        if map is None and harvest != "none":
            raise InputError("a harvest scheme needs a map")
        self.text: dict[str, Any] = {"claim": claim, "map": map, "harvest": harvest, "where": list(where)}
        self.claim, nodes = parse(claim), [parse(text) for text in where]
        self.conditions = [node for node in nodes if node.kind not in ("define", "function")]
        super().__init__(map, nodes, given or {})
        self.visit(0, max(_readings(node) for node in (self.claim, *self.conditions)))
        self.scope = Scope({}, harvest)
        self.comparisons = [node for node in _conjoined(self.conditions) if node.kind == "chain"]
        while fixed := next(self._fixed_values(), None):
            self.scope = self.scope.bind(fixed)
        self.restart(self.scope)
        if self.map is not None:
            self.model("F", self.scope, self.map)  # reports a clash of letters, whatever the claim

    def _fixed_values(self) -> Iterator[dict[str, Term]]:
        for node in self.comparisons:
            for left, right in (node.children, node.children[::-1]) if node.words == ("=",) else ():
                name = left.words[0] if left.kind == "name" else None
                if name and self.may_fix(name):
                    provisos = Provisos()
                    value = self.term(right, self.scope, provisos)
                    exact = conj(*provisos.needs, defined(value))
                    if not (value.free or provisos.equilibria or free_names(exact)) and Facts().evident(exact):
                        yield {name: value}

    def about(self, claim: str) -> Statement:
        """Another claim under the same model and conditions."""
        return Statement(claim, self.text["map"], self.text["harvest"], self.text["where"])

    def may_fix(self, name: str) -> bool:
        return self.is_variable(name) and name not in self.scope.values and (name, False) not in self.definitions

    def restart(self, scope: Scope) -> None:
        """Before each goal, so that it does not depend on what was read earlier.

        Every goal assumes or asserts the conditions, so it may be read with the ranges that they give.
        """
        self.ranges = Ranges()
        stated = self.all_of(self.comparisons, scope, True, False) if self.map else conj()
        self.ranges, self.bound_names, self.free = Ranges(), 0, set()
        self.ranges.learn(stated, free_names(stated))

    def read(self, nodes: Sequence[Node], truth: bool, sure: bool, scope: Scope | None = None) -> Formula:
        return self.all_of(nodes, scope or self.scope, truth, sure)

    def proof_goal(self) -> tuple[Formula, Formula]:
        """What a proof may assume, and what it must show."""
        self.restart(self.scope)
        return self.read(self.conditions, True, False), self.read([self.claim], True, True)

    def region_goals(self) -> dict[str, Formula]:
        """What must be shown on a cell with each label."""
        self.restart(self.scope)
        met = self.read(self.conditions, True, True)
        return {
            "proved": conj(met, self.read([self.claim], True, True)),
            "refuted": conj(met, self.read([self.claim], False, True)),
            "excluded": negate(self.read(self.conditions, True, False)),
        }

    def names(self) -> list[str]:
        """The free names that no condition fixes."""
        self.proof_goal()
        return sorted(self.free)

    def refutation_goal(self, witness: Mapping[str, str]) -> Formula:
        """At the witness, for some value of each name that it leaves out, the conditions hold and the claim fails."""
        if given := {name: formula_in_x(text) for name, text in witness.items() if name in self.symbols}:
            concrete = Statement(**self.text, given=given)
            return concrete.refutation_goal({name: text for name, text in witness.items() if name not in given})
        for node in map(parse, witness.values()):
            if taken := calls(node) & (NEWER_FUNCTIONS.keys() - self.newer_functions):
                fail(f"a witness cannot use {min(taken)}, to which the statement gives its own meaning", node)
        names, values = self.names(), {name: constant(text) for name, text in witness.items()}
        fixed = self.scope.values
        agreed = [equal(value, fixed[name]) for name, value in values.items() if value is not fixed.get(name, value)]
        scope = self.scope.bind({name: values.get(name, var(f"{name}#0")) for name in names})
        self.restart(scope)
        met, failure = self.read(self.conditions, True, True, scope), self.read([self.claim], False, True, scope)
        unused = {name: value for name, value in values.items() if name not in scope.values}
        while isinstance(failure, Some) and (name := failure.name.partition("#")[0]) in unused:
            if equilibrium_of(failure) is not None:
                break
            failure = substitute(failure.body, failure.name, unused.pop(name))  # the claim's own `forall`
        if unused:
            raise InputError(f"the witness gives {min(unused)!r}, which is not a name of the statement")
        body = conj(*map(defined, values.values()), *agreed, met, failure)
        return reduce(lambda inner, name: exists(f"{name}#0", inner), reversed(names), body)


def constant(text: str) -> Term:
    provisos, node = Provisos(), parse(text)
    value = Expressions(None, []).term(node, Scope({}, "none"), provisos)
    if value.free or provisos.needs:
        fail("a witness must be a constant", node)
    return value


def formula_in_x(text: str) -> Node:
    """A witness for an arbitrary function. Read by itself, it can use nothing that a statement defines."""
    node, plain = parse(text), Expressions(None, [])
    plain.term(node, Scope({}, "none"), Provisos())
    return node if plain.free <= {"x"} else fail("a witness for a function must be a formula in x alone", node)


def _conjoined(nodes: Sequence[Node]) -> list[Node]:
    return [part for node in nodes for part in (_conjoined(node.children) if node.kind == "and" else [node])]


def _readings(node: Node) -> int:
    """How many parts will be read, definitions aside. Counting them is far quicker than reading them."""
    return 1 + (2 if node.kind in ("iff", "exists!") else 1) * sum(map(_readings, node.children))
