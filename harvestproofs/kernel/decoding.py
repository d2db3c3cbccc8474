"""From JSON to the arguments of rules. Nothing of the wrong shape gets through."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import call
from typing import Any

from flint import fmpq, fmpz

from .errors import MAX_DERIVATIVE, MAX_NESTING, MAX_NUMBER_BITS, Rejected, require
from .formulas import All, And, Formula, Is, Or, Some, sign
from .lemmas import Lemma
from .listings import Entry, Stretch
from .statement import Statement
from .terms import ANY, ARITY, RELATIONS, Term, build, num, var

MASKS = RELATIONS | {"defined": ANY, "never": 0}
_RATIONAL = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")
_NAME = re.compile(r"#|[A-Za-z][A-Za-z0-9_]*(#[a-z0-9]*)?")


def typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise Rejected(f"expected {kind.__name__}, found {type(value).__name__}")
    return value


def rational(value: Any) -> fmpq:
    return _rational(typed(value, str))


@lru_cache(maxsize=1024)
def _rational(value: str) -> fmpq:
    found = len(value) < MAX_NUMBER_BITS // 2 and _RATIONAL.fullmatch(value)
    if not found:
        raise Rejected("expected a rational number such as -3/4")
    return fmpq(fmpz(found[1]), fmpz(found[2] or 1))


def index(value: Any) -> int:
    if type(value) is int and 0 <= value < 2**31:
        return value
    typed(value, int)
    raise Rejected("an index is out of range")


def mask(value: Any) -> int:
    require(typed(value, str) in MASKS, "expected a relation such as <=")
    return MASKS[value]


def name(value: Any, bound: bool = False) -> str:
    require(_NAME.fullmatch(typed(value, str)) and (not bound or "#" in value[1:]), "expected a name")
    return str(value)


def row(value: Any, *readers: Callable[[Any], Any]) -> list[Any]:
    if len(typed(value, list)) != len(readers):
        raise Rejected(f"expected a list of {len(readers)}")
    return list(map(call, readers, value))


def many(read: Callable[[Any], Any]) -> Callable[[Any], list[Any]]:
    return lambda value: [read(item) for item in typed(value, list)]


def text(value: Any) -> str:
    return str(typed(value, str))


def _optional_rational(value: Any) -> fmpq | None:
    return None if value is None else rational(value)


def stretch(value: Any) -> Stretch:
    lo, hi = row(value, _optional_rational, _optional_rational)
    return lo, hi


def _weights(value: Any) -> list[tuple[int, fmpq]]:
    require(all(type(pair) is list and len(pair) == 2 for pair in typed(value, list)), "expected a list of 2")
    return [(index(place), rational(weight)) for place, weight in value]


_MOVES: dict[str, tuple[Callable[[Any], Any], ...]] = {
    "s": (index, rational), "n": (_weights, index, _optional_rational, _optional_rational), "l": (),
    "e": (index,), "m": (_weights,), "c": (index,), "t": (index, index),
}  # fmt: skip


def _move(value: Any) -> list[Any]:
    require(typed(value, list) and typed(value[0], str) in _MOVES, "unknown move in a paving")
    return row(value, str, *_MOVES[value[0]])


class Decoder:
    """Holds the certificate's table of terms, in which each entry refers to earlier ones by position."""

    def __init__(self, table: Any, proved: Sequence[Statement] = ()) -> None:
        self.proved = proved
        self.terms: list[Term] = []
        for entry in typed(table, list):
            self.terms.append(self._entry(entry))
        self.readers: dict[str, Callable[[Any], Any]] = {
            "term": self.term, "other": self.term, "terms": many(self.term), "formula": self.formula,
            "using": many(lambda pair: row(pair, self.term, self.term)), "mask": mask, "masks": many(mask),
            "name": text, "labels": many(text), "index": index, "bits": index, "cells": many(_move),
            "cut": rational, "normal": many(rational), "levels": many(rational), "lemma": self.lemma,
        }  # fmt: skip

    def term(self, value: Any) -> Term:
        require(index(value) < len(self.terms), "a term is not in the table")
        return self.terms[int(value)]

    def lemma(self, value: Any) -> Lemma:
        require(index(value) < len(self.proved), "no such lemma has been proved")
        return Lemma(self.proved[value])

    def _entry(self, entry: Any) -> Term:
        if isinstance(entry, str):
            return var(entry) if _NAME.fullmatch(entry) else num(rational(entry))
        require(typed(entry, list) and text(entry[0]) in ARITY, "unknown operation in the table of terms")
        op, count = entry[0], ARITY[entry[0]]
        extra: dict[str, list[Callable[[Any], Any]]] = {
            "pow": [lambda n: typed(n, int)], "exprel": [index], "unknown": [index], "if": [mask],
            "integral": [lambda n: name(n, True), self.term], "fn": [name, index], "in": [name, index],
        }  # fmt: skip
        parts = row(entry[1:], *[self.term] * count, *extra.get(op, ()))
        data = tuple(parts[count:]) if op in ("integral", "fn", "in") else parts[count] if op in extra else None
        require(op not in ("exprel", "unknown", "fn") or parts[-1] <= 4 * MAX_DERIVATIVE, "an order is too high")
        return build(op, *parts[:count], data=data)

    def formula(self, value: Any, depth: int = 0) -> Formula:
        require(typed(value, list) and depth < MAX_NESTING, "a formula is empty or nested too deeply")
        kind, rest = text(value[0]), value[1:]
        if kind == "sign":
            return sign(*row(rest, self.term, mask))
        if kind in ("and", "or"):
            return (And if kind == "and" else Or)(tuple(self.formula(part, depth + 1) for part in rest))
        if kind in ("all", "some"):
            bound, body = row(rest, lambda n: name(n, True), lambda f: self.formula(f, depth + 1))
            return (All if kind == "all" else Some)(bound, body)
        require(kind == "is", "unknown kind of formula")
        predicate, function, points, truth = row(rest, text, self.term, many(self.term), lambda b: typed(b, bool))
        return Is(predicate, function, tuple(points), truth)

    def entry(self, value: Any) -> Entry:
        readers: dict[str, Callable[[Any], Any]] = {
            "lower": rational, "upper": rational, "kind": text, "case": index, "multiplicity": index,
            "factors": lambda pair: row(pair, self.term, self.term),
        }  # fmt: skip
        require({"lower", "upper"} <= set(typed(value, dict)) <= set(readers), "an entry has the wrong fields")
        require(("multiplicity" in value) == ("factors" in value), "a multiplicity needs its factors")
        return Entry(**{key: readers[key](item) for key, item in value.items()})

    def step(self, value: Any) -> tuple[str, dict[str, Any]]:
        require("rule" in typed(value, dict), "a step names no rule")
        require(all(key == "rule" or key in self.readers for key in value), "a step has an unknown field")
        return text(value["rule"]), {key: self.readers[key](item) for key, item in value.items() if key != "rule"}
