"""Parsing that remembers brackets, which the syntax tree forgets and the reach of an `at` turns on."""

from __future__ import annotations

from collections.abc import Iterator

from ...kernel.syntax import Node, Parser, Token
from ..naming import CONNECTIVES, QUANTIFIERS, subtrees


class _Remembering(Parser):
    def __init__(self, text: str, tokens: list[Token]) -> None:
        super().__init__(text, tokens)
        self.bracketed: set[int] = set()

    def primary(self) -> Node:
        opens, node = self.token.text == "(", super().primary()
        self.bracketed.update([id(node)] * opens)
        return node


def parse_with_ats(text: str, tokens: list[Token]) -> tuple[Node, tuple[tuple[Node, Node], ...]]:
    """The tree; and each `at` with each run of operands that it touches with no bracket between."""
    parser = _Remembering(text, tokens)
    root = parser.whole()
    return root, tuple(pair for node in subtrees(root) for pair in _touching(node, parser.bracketed))


def _touching(node: Node, bracketed: set[int]) -> Iterator[tuple[Node, Node]]:
    if node.kind == "at" and id(node.children[0]) not in bracketed:
        yield node, node.children[0]
    elif node.kind in (*CONNECTIVES, *QUANTIFIERS) and node.kind != "not":
        for last in node.children:
            while last.kind in (*CONNECTIVES, *QUANTIFIERS) and id(last) not in bracketed:
                last = last.children[-1]
            if last.kind == "at" and id(last) not in bracketed:
                yield last, node
