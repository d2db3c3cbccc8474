"""The grammar of statements: plain ASCII text to a syntax tree."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, NoReturn

from flint import fmpq, fmpz

from .errors import MAX_EXPONENT, MAX_NESTING, MAX_TEXT, InputError, TooLarge

KEYWORDS = frozenset(["and", "or", "not", "implies", "iff", "in", "at", "forall", "exists", "exists!", "inf"])
COMPARISONS = ("<", "<=", "=", "!=", ">=", ">", "~=")
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"(?P<number>{NUMBER})|(?P<name>exists!|[A-Za-z][A-Za-z0-9_]*)"
    r"|(?P<symbol>\*\*|<=|>=|!=|~=|:=|[-+*/^<>=()\[\],:'])|(?P<space>[ \t\r\n]+)"
)

_LOGIC = {"iff": 1, "implies": 2, "or": 3, "and": 4}
_NOT, _AT, _RELATION, _SUM, _PRODUCT, _UNARY = 5, 6, 7, 8, 9, 10


class Token(NamedTuple):
    kind: str  # number, name, symbol or end; keywords are symbols
    text: str
    position: int


class Node(NamedTuple):
    """`words` holds what is not a subtree: a name, a literal, or the operators between the children."""

    kind: str
    words: tuple[str, ...]
    children: tuple[Node, ...]
    position: int
    source: str


def tokenize(text: str) -> list[Token]:
    if len(text) > MAX_TEXT:
        raise TooLarge(f"a formula may have at most {MAX_TEXT:,} characters")
    tokens, position = [], 0
    while position < len(text):
        found = _TOKEN.match(text, position)
        if found is None:
            raise InputError(f"unexpected character {text[position]!r}", text, position)
        if found.lastgroup != "space":
            kind = "symbol" if found[0] in KEYWORDS else str(found.lastgroup)
            tokens.append(Token(kind, "^" if found[0] == "**" else found[0], position))
        position = found.end()
    return tokens


def decimal(literal: str) -> tuple[fmpq, fmpq]:
    """The exact value of a literal, and one unit of its last digit."""
    mantissa, _, exponent = literal.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    if len(exponent) > 8 or abs(int(exponent or 0)) > MAX_EXPONENT:
        raise TooLarge(f"a decimal exponent may be at most {MAX_EXPONENT:,}")
    unit = fmpq(10) ** (int(exponent or 0) - len(fraction))
    return fmpz(whole + fraction) * unit, unit


def parse(text: str, tokens: list[Token] | None = None) -> Node:
    """A formula, a claim, a condition or a definition. `tokens` replaces the tokens of `text`, if given."""
    return _parsed(text) if tokens is None else Parser(text, tokens).whole()


@lru_cache(maxsize=1024, typed=True)
def _parsed(text: str) -> Node:
    return Parser(text, tokenize(text)).whole()


def range_groups(quantifier: Node) -> Iterator[tuple[list[str], Node, bool]]:
    """Each range that was written after bare names: those names, the range, and whether the parser has shared it."""
    ranges = {side.words[0]: r for r in quantifier.children[:-1] for side in r.children if side.position == r.position}
    bare: list[str] = []
    for name, after in zip(quantifier.words, [*quantifier.words[1:], ""], strict=True):
        own, following = ranges.get(name), ranges.get(after)
        if own is None or (following and any(map(operator.is_, own.children, following.children))):
            bare.append(name)
        elif bare:
            yield bare, own, bare[0] in ranges
            bare = []


class Parser:
    def __init__(self, text: str, tokens: list[Token]) -> None:
        self.text, self.tokens = text, [*tokens, *[Token("end", "", len(text))] * 4]
        self.index = self.depth = 0

    @property
    def token(self) -> Token:
        return self.tokens[self.index]

    def ahead(self, offset: int) -> Token:
        return self.tokens[self.index + offset]

    def fail(self, message: str) -> NoReturn:
        raise InputError(message, self.text, self.token.position)

    def node(self, kind: str, words: tuple[str, ...], children: tuple[Node, ...], position: int) -> Node:
        return Node(kind, words, children, position, self.text)

    def accept(self, *symbols: str) -> str:
        if self.token.kind == "symbol" and self.token.text in symbols:
            self.index += 1
            return self.ahead(-1).text
        return ""

    def expect(self, *symbols: str) -> str:
        return self.accept(*symbols) or self.fail("expected " + " or ".join(map(repr, symbols)))

    def name(self) -> str:
        if self.token.kind != "name":
            self.fail("expected a name")
        self.index += 1
        return self.ahead(-1).text

    def whole(self) -> Node:
        if self.token.text == "function" and self.ahead(1).kind == "name" and self.ahead(2).kind == "end":
            return self.node("function", (self.ahead(1).text,), (), self.token.position)
        node = self.expression(0)
        if self.accept(":="):
            node = self.node("define", (), (node, self.expression(0)), node.position)
        if self.token.kind != "end":
            self.fail(f"unexpected {self.token.text!r}")
        return node

    def expression(self, level: int) -> Node:
        """Everything that binds at least as tightly as `level`."""
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise TooLarge(f"a formula may be nested at most {MAX_NESTING} deep", self.text, self.token.position)
        node = self.prefix()
        node = self.run(node, "product", ("*", "/"), _PRODUCT, level)
        node = self.run(node, "sum", ("+", "-"), _SUM, level)
        if level <= _RELATION:
            node = (
                self.membership(node) if self.accept("in") else self.run(node, "chain", COMPARISONS, _RELATION, level)
            )
        if level <= _AT and self.accept("at"):
            node = self.assignments(node)
        for word, own in reversed(_LOGIC.items()):
            node = self.run(node, word, (word,), own, level)
        self.depth -= 1
        return node

    def run(self, first: Node, kind: str, symbols: tuple[str, ...], own: int, level: int) -> Node:
        words, children = [], [first]
        while level <= own and (symbol := self.accept(*symbols)):
            words.append(symbol)
            children.append(self.expression(own + 1))
        return self.node(kind, tuple(words), tuple(children), first.position) if words else first

    def membership(self, subject: Node) -> Node:
        opening = self.expect("[", "(")
        lower = self.expression(_SUM)
        self.expect(",")
        upper = self.expression(_SUM)
        words = ("<=" if opening == "[" else "<", "<=" if self.expect("]", ")") == "]" else "<")
        return self.node("chain", words, (lower, subject, upper), subject.position)

    def assignments(self, subject: Node) -> Node:
        names, values = [], []
        while True:
            names.append(self.name())
            self.expect("=")
            values.append(self.expression(_SUM))
            if not (self.token.text == "," and self.ahead(1).kind == "name" and self.ahead(2).text == "="):
                return self.node("at", tuple(names), (subject, *values), subject.position)
            self.index += 1

    def prefix(self) -> Node:
        position = self.token.position
        if symbol := self.accept("-", "+"):
            operand = self.expression(_UNARY)
            return operand if symbol == "+" else self.node("minus", (), (operand,), position)
        if self.accept("not"):
            return self.node("not", (), (self.expression(_NOT),), position)
        if quantifier := self.accept("forall", "exists", "exists!"):
            return self.quantified(quantifier, position)
        base = self.primary()
        return self.node("power", (), (base, self.expression(_UNARY)), position) if self.accept("^") else base

    def quantified(self, quantifier: str, position: int) -> Node:
        """A range also covers the bare names just before it, unless it mentions one of them."""
        names: list[str] = []
        ranges: list[Node] = []
        bare: list[Node] = []
        while not names or self.expect(",", ":") == ",":
            start, first = self.token.position, self.index
            names.append(self.name())
            subject = self.node("name", (names[-1],), (), start)
            if self.accept("in"):
                own = self.membership(subject)
            elif self.token.text in COMPARISONS:
                own = self.run(subject, "chain", COMPARISONS, _RELATION, 0)
            else:
                bare.append(subject)
                continue
            mentioned = {token.text for token in self.tokens[first : self.index]}  # with its own name
            for other in bare if mentioned.isdisjoint(name.words[0] for name in bare) else ():
                sides = tuple(other if side is subject else side for side in own.children)
                ranges.append(own._replace(children=sides, position=other.position))
            ranges.append(own)
            bare = []
        return self.node(quantifier, tuple(names), (*ranges, self.expression(0)), position)

    def primary(self) -> Node:
        token = self.token
        if token.kind == "number" or token.text == "inf":
            self.index += 1
            return self.node("number" if token.kind == "number" else "inf", (token.text,), (), token.position)
        if self.accept("("):
            inner = self.expression(0)
            self.expect(")")
            return inner
        if token.kind != "name":
            self.fail("the formula ends too soon" if token.kind == "end" else f"unexpected {token.text!r}")
        self.index += 1
        times, primes = "1", ""
        if self.token.text == "^" and self.ahead(1).text.isdigit() and self.ahead(2).text == "(":
            times = self.ahead(1).text
            self.index += 2
        while self.accept("'"):
            primes += "'"
        if not primes and self.token.text != "(":
            return self.node("name", (token.text,), (), token.position)
        self.expect("(")
        arguments = [self.expression(0)]
        while self.expect(",", ")") == ",":
            arguments.append(self.expression(0))
        return self.node("call", (token.text, primes, times), tuple(arguments), token.position)
