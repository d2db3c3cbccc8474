"""Untrusted advice from the user. A hint is one of:

- `name = formula`, for a name that the claim or a condition quantifies: a value to try for it;
- any other claim: a lemma, proved as soon as all its names are in play and then used;
- `(forall y: ...) at y = formula`: a general lemma, and the instance of it to use.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...kernel.formulas import Formula
from ...kernel.provisos import Provisos
from ...kernel.statement import Statement
from ...kernel.syntax import Node, parse
from ...kernel.terms import Term
from ...records.migration import unshared


@dataclass
class HintedLemma:
    formula: Formula
    instance: list[Term] = field(default_factory=list)  # a value for each leading `forall`
    is_cases: bool = False  # it is written with `or`
    wider: Formula | None = None  # the same with no range shared, as the first claim files meant it


def _lemma(statement: Statement, node: Node, apart: Node, instance: list[Term]) -> HintedLemma:
    lemma = HintedLemma(statement.read([node], True, True), instance, node.kind == "or")
    lemma.wider = None if apart.source == node.source else statement.read([apart], True, True)
    return lemma


def _quantified(node: Node) -> set[str]:
    own = set(node.words) if node.kind in ("forall", "exists", "exists!") else set()
    return own.union(*map(_quantified, node.children))


class Hints:
    def __init__(self, statement: Statement, texts: Sequence[str]) -> None:
        self.values: list[tuple[str, Term]] = []
        self.lemmas: list[HintedLemma] = []
        known = {*statement.names(), *statement.scope.values} - _quantified(statement.claim)
        for node, apart in ((parse(text), parse(unshared(text))) for text in texts):
            first = node.children[0] if node.children else node
            if node.words == ("=",) and first.kind == "name" and first.words[0] not in known:
                self.values.append((first.words[0], self._term(statement, node.children[1])))
            elif node.kind == "at" and first.kind == "forall" and set(first.words) == set(node.words):
                given = dict(zip(node.words, node.children[1:], strict=True))
                values = [self._term(statement, given[name]) for name in first.words]
                self.lemmas.append(_lemma(statement, first, apart.children[0], values))
            else:
                self.lemmas.append(_lemma(statement, node, apart, []))

    @staticmethod
    def _term(statement: Statement, node: Node) -> Term:
        return statement.term(node, statement.scope, Provisos())

    def for_name(self, bound: str, available: frozenset[str]) -> list[Term]:
        return [value for name, value in self.values if name == bound.partition("#")[0] and value.free <= available]
