"""Read the plain form into trees. Formulas and claims share one kind of node."""

import re
from functools import lru_cache
from typing import NamedTuple

RELATIONS = ("<", "<=", "=", "!=", ">=", ">")
PROPERTIES = (
    *("compensatory", "negative_schwarzian", "hydra", "unimodal", "stable", "unstable", "globally_stable"),
    *("attracts_below", "extinction", "bistable", "essential_extinction", "cycle", "chaotic"),
)
QUANTIFIERS = ("forall", "exists", "exists!")
TOKEN = re.compile(r"\d+\.?\d*(?:e[-+]?\d+)?|exists!|[A-Za-z_]\w*|\*\*|[<>!~:]=|\S")


class Refused(Exception):
    """The language gives the text no meaning."""


class Node(NamedTuple):
    """
    kind                      label                    parts
    number, name              the text
    + - * / ^ negative                                 operands
    call                      the function             arguments
    primed, iterate           (function, count)        the argument
    diff                      the name                 the formula
    integral                  the letter               integrand, start, end
    at                        the names                the body, then the values
    chain                     the relations            the sides
    in                        the two brackets         member, low, high
    about                     the decimal              the formula
    property                  its name                 arguments
    not and or implies iff                             operands
    forall exists exists!     the names                the body, then a range or `bare` for each name
    """

    kind: str
    label: object = None
    parts: tuple = ()


def name(text):
    return Node("name", text)


def walk(node):
    yield node
    for part in node.parts:
        yield from walk(part)


def mentioned(node):
    return {part.label for part in walk(node) if part.kind == "name"}


def letters(node):
    """The names that this node itself binds."""
    if node.kind in ("diff", "integral"):
        return (node.label,)
    return node.label if node.kind in ("at", *QUANTIFIERS) else ()


def links(node):
    """A chain or a membership, as triples (left, relation, right)."""
    if node.kind == "chain":
        return list(zip(node.parts, node.label, node.parts[1:], strict=False))
    member, low, high = node.parts
    return [(low, "<=" if node.label[0] == "[" else "<", member), (member, "<=" if node.label[1] == "]" else "<", high)]


def ranges(quantifier):
    """The range of each name, or None, once ranges are shared with the bare names before them."""
    result, waiting = [], []
    for letter, own in zip(quantifier.label, quantifier.parts[1:], strict=True):
        if own.kind == "bare":
            waiting.append(letter)
            continue
        shared = not mentioned(own) & set(waiting)
        result += [own._replace(parts=(name(bare), *own.parts[1:])) if shared else None for bare in waiting]
        result.append(own)
        waiting = []
    return result + [None] * len(waiting)


class _Reader:
    def __init__(self, text):
        self.tokens, self.place = TOKEN.findall(text), 0

    def peek(self, ahead=0):
        return self.tokens[self.place + ahead] if self.place + ahead < len(self.tokens) else ""

    def take(self, *expected):
        token = self.peek()
        if expected and token not in expected:
            raise Refused(f"expected {' or '.join(expected) or 'the end'}, not {token!r}")
        self.place += 1
        return token

    def skip(self, *tokens):
        return self.take() if self.peek() in tokens else None

    def variable(self):
        token = self.take()
        if not token.isidentifier() or token in PROPERTIES:
            raise Refused(f"{token!r} is not a variable")
        return token

    def listed(self, item):
        items = [item()]
        while self.skip(","):
            items.append(item())
        return tuple(items)

    def from_left(self, operators, operand):
        node = operand()
        while operator := self.skip(*operators):
            node = Node(operator, None, (node, operand()))
        return node

    def claim(self):
        return self.from_left(("iff",), self.implication)

    def implication(self):
        premise = self.from_left(("or",), lambda: self.from_left(("and",), self.negation))
        return Node("implies", None, (premise, self.implication())) if self.skip("implies") else premise

    def negation(self):
        if self.skip("not"):
            return Node("not", None, (self.negation(),))
        if quantifier := self.skip(*QUANTIFIERS):
            names, own_ranges = zip(*self.listed(self.binder), strict=True)
            self.take(":")
            return Node(quantifier, names, (self.claim(), *own_ranges))
        node = self.comparison(self.sum())
        while self.skip("at"):
            settings = [self.setting()]
            while self.peek() == "," and self.peek(2) == "=" and self.take():
                settings.append(self.setting())
            names, values = zip(*settings, strict=True)
            node = Node("at", names, (node, *values))
        return node

    def binder(self):
        letter = self.variable()
        return letter, Node("bare") if self.peek() in (",", ":") else self.comparison(name(letter))

    def setting(self):
        letter = self.variable()
        self.take("=")
        return letter, self.sum()

    def comparison(self, first):
        if self.skip("~="):
            return Node("about", (self.skip("-") or "") + self.take(), _formulas(first))
        if self.skip("in"):
            opening, low, _, high = self.take("[", "("), self.sum(), self.take(","), self.sum()
            return Node("in", opening + self.take("]", ")"), _formulas(first, low, high))
        relations, sides = [], [first]
        while relation := self.skip(*RELATIONS):
            relations.append(relation)
            sides.append(self.sum())
        return Node("chain", tuple(relations), _formulas(*sides)) if relations else first

    def sum(self):
        return self.from_left(("+", "-"), lambda: self.from_left(("*", "/"), self.signed))

    def signed(self):
        if self.skip("-"):
            return Node("negative", None, (self.signed(),))
        base = self.atom()
        return Node("^", None, (base, self.signed())) if self.skip("^", "**") else base

    def arguments(self):
        self.take("(")
        arguments = self.listed(self.claim)
        self.take(")")
        return arguments

    def atom(self):
        if self.skip("("):
            inner = self.claim()
            self.take(")")
            return inner
        if self.peek()[:1].isdigit():
            return Node("number", self.take())
        if word := self.skip(*PROPERTIES):
            return Node("property", word, self.arguments() if self.peek() == "(" else ())
        word, primes = self.variable(), 0
        while self.skip("'"):
            primes += 1
        if primes:
            return Node("primed", (word, primes), self.arguments())
        if self.peek() == "^" and self.peek(1).isdigit() and self.peek(2) == "(":
            self.take()
            return Node("iterate", (word, int(self.take())), self.arguments())
        if self.peek() != "(":
            return name(word)
        arguments = self.arguments()
        if word in ("diff", "integral"):
            if arguments[1].kind != "name":
                raise Refused(f"{word} needs a variable")
            return Node(word, arguments[1].label, (arguments[0], *arguments[2:]))
        return Node("call", word, arguments)


def _formulas(*nodes):
    if any(node.kind == "property" for node in nodes):
        raise Refused("a property is not a variable")
    return nodes


@lru_cache(maxsize=4096)
def parse(text):
    reader = _Reader(text)
    tree = reader.claim()
    reader.take("")
    for node in walk(tree):
        if node.kind in ("+", "-", "*", "/", "^", "negative", "call", "primed", "iterate", "diff", "integral"):
            _formulas(*node.parts)
        if {"e", "pi", "xstar"} & set(letters(node)):
            raise Refused("a constant or the equilibrium cannot be bound")
    return tree


class Definition(NamedTuple):
    name: str
    letters: tuple
    body: Node


def parse_definition(text):
    head, body = map(parse, text.split(":="))
    if head.kind not in ("name", "call") or any(letter.kind != "name" for letter in head.parts):
        raise Refused("only a name or a function of letters can be defined")
    return Definition(head.label, tuple(letter.label for letter in head.parts), body)
