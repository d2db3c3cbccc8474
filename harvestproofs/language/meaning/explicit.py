"""Plain text with a bracket for every grouping that is not evident. What is evident is listed; all else is shown."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from math import gcd

from ...kernel.syntax import COMPARISONS, KEYWORDS, Node, Parser, Token, tokenize
from ..naming import CONNECTIVES, QUANTIFIERS

_LOGIC = (*CONNECTIVES, *QUANTIFIERS, "at")
_INFIX = {*COMPARISONS, *KEYWORDS, ":="} - {"inf"}
Span = tuple[int, int]  # of tokens, without the last


class _Spans(Parser):
    def __init__(self, text: str) -> None:
        super().__init__(text, tokenize(text))
        self.place = {token.position: index for index, token in enumerate(self.tokens)}
        self.made: list[Node] = []
        self.spans: dict[int, Span] = {}  # with the node's own brackets
        self.bracketed: set[int] = set()
        self.dropped: set[int] = set()  # the tree has no sign +, so what is said back has none

    def node(self, kind: str, words: tuple[str, ...], children: tuple[Node, ...], position: int) -> Node:
        self.made.append(node := super().node(kind, words, children, position))
        inner = (self.spans[id(child)][0] for child in children if id(child) in self.spans)
        self.spans[id(node)] = min([self.place[position], *inner]), self.index
        return node

    def primary(self) -> Node:
        start, node = self.index, super().primary()
        if self.tokens[start].text == "(":
            self.bracketed.add(id(node))
            self.spans[id(node)] = start, self.index
        return node

    def prefix(self) -> Node:
        self.dropped.update([self.index] * (self.token.text == "+"))
        return super().prefix()

    def is_spaced(self, index: int) -> bool:
        token = self.tokens[index]
        before, after = token.position - 1, token.position + len(token.text)
        return self.text[before : token.position].isspace() or self.text[after : after + 1].isspace()

    def is_whole(self, node: Node) -> bool:
        return id(node) in self.bracketed or node.kind in ("number", "name", "call", "inf")

    def unclear(self) -> Iterator[Span]:
        for parent in self.made:
            for index, child in enumerate(parent.children):
                if id(child) in self.spans and not self.is_whole(child) and not self.is_evident(parent, index):
                    yield self.spans[id(child)]
            if parent.kind == "product":  # in a/b*c, the c is above the line
                divisors = (
                    child for word, child in zip(parent.words[:-1], parent.children[1:-1], strict=True) if word == "/"
                )
                yield from ((self.spans[id(parent.children[0])][0], self.spans[id(child)][1]) for child in divisors)
            if parent.kind == "implies":
                end = self.spans[id(parent.children[-1])][1]
                yield from ((self.spans[id(child)][0], end) for child in parent.children[1:-1])

    def is_evident(self, parent: Node, index: int) -> bool:
        child = parent.children[index]
        if parent.kind in ("call", "define"):
            return True
        if parent.kind == "at":
            return index > 0 and self.is_signed_number(child)
        if parent.kind in _LOGIC:
            ends_it = child.kind == "not" and index == len(parent.children) - 1
            return child.kind not in _LOGIC or ends_it or (parent.kind, child.kind) == ("implies", "and")
        if parent.kind == "power":
            return False
        if child.kind == "minus" and index and parent.kind in ("sum", "product"):
            return False
        if child.kind == "power":
            return self.power_is_evident(parent, child)
        if (parent.kind, child.kind) == ("sum", "product"):
            return self.term_is_evident(parent, index)
        return True

    def is_signed_number(self, node: Node) -> bool:
        """As -1 and 1/2 are. In `K at gamma = 0/2`, the 2 may be meant to divide K."""
        start, end = (self.tokens[index].position for index in self.spans[id(node)])
        return bool(re.fullmatch(r"-?([1-9]\d*/\d+|[\d.]+)\s*", self.text[start:end]))

    def power_is_evident(self, parent: Node, power: Node) -> bool:
        (base, exponent), end = power.children, self.spans[id(power)][1]
        following, after = self.tokens[end].text, self.tokens[end + 1].text
        if parent.kind == "minus" and base.kind == "number":  # a spreadsheet has -2^2 = 4
            return False
        if self.is_spaced(self.spans[id(base)][1]):  # as when ^ is typed for `and`
            return False
        if exponent.words == ("1",) and following in ("+", "-", "*", "/"):  # x^{1-p}, without its braces
            return False
        if id(exponent) in self.bracketed or following not in ("+", "-", "*", "/"):
            return True
        if following in ("+", "-") and self.is_spaced(end):
            return True
        if exponent.kind != "number" or not exponent.words[0].isdigit() or base.words == ("e",):
            return False
        # Nobody writes x^3/6 for a root.
        return following != "/" or not after.isdigit() or gcd(int(exponent.words[0][:9]), int(after[:9])) > 1

    def term_is_evident(self, total: Node, index: int) -> bool:
        """Not if the spacing draws a sign closer than a product, as in `x / 1+x`; nor if a sign touches a divisor."""
        term = total.children[index]
        start, end = self.spans[id(term)]
        is_loose = any(self.is_spaced(self.spans[id(factor)][1]) for factor in term.children[:-1])
        touched_before = index > 0 and not self.is_spaced(start - 1)
        touched_after = index < len(total.words) and not self.is_spaced(end)
        divides = term.words[-1] == "/" and id(term.children[-1]) not in self.bracketed
        return not (is_loose and (touched_before or touched_after)) and not (divides and touched_after)


@lru_cache(maxsize=1024)  # the claims of a file share their conditions
def explicit(text: str) -> str:
    """The same tree, evenly spaced."""
    parser = _Spans(text)
    parser.whole()
    spans = set(parser.unclear())
    shown: list[Token] = []
    for index, token in enumerate(parser.tokens[: parser.index + 2 * (parser.index == 0)]):
        shown += [Token("symbol", "(", 0)] * sum(start == index for start, _ in spans)
        shown += [
            *[token] * (index not in parser.dropped),
            *[Token("symbol", ")", 0)] * sum(end == index + 1 for _, end in spans),
        ]
    return "".join(_spaced(shown))


def _spaced(tokens: list[Token]) -> Iterator[str]:
    last, gap = Token("symbol", "(", 0), False
    for token in tokens:
        after_operand = last.kind != "symbol" or last.text in (")", "]", "inf")
        infix = token.text in _INFIX or (token.text in ("+", "-") and after_operand)
        yield " " * (gap or (after_operand and (infix or token.kind == "name"))) + token.text
        last, gap = token, infix or token.text in (",", ":")
