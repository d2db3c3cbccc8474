"""Conditions taken apart into the bounds that they put on single names."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..kernel.syntax import Node
from ..kernel.vocabulary import CONSTANTS, FUNCTIONS
from .naming import CONNECTIVES, QUANTIFIERS, Names, subtrees, words

BOTH = frozenset(["lower", "upper"])
_LEVELS = ("iff", "implies", "or", "and", "not", "at", "chain", "sum", "product", "minus", "power")
_FLOATS = {"exp": math.exp, "log": math.log, "ln": math.log, "sqrt": math.sqrt}


class Bound(NamedTuple):
    name: str
    sides: frozenset[str]  # both, for an equation
    end: Node
    strict: bool


def conjuncts(node: Node) -> list[Node]:
    return [part for child in node.children for part in conjuncts(child)] if node.kind == "and" else [node]


def links(node: Node) -> list[Node]:
    """A chain as its single comparisons."""
    if node.kind != "chain":
        return [node]
    return [node._replace(words=(word,), children=node.children[i : i + 2]) for i, word in enumerate(node.words)]


def premises(claim: Node, bound: frozenset[str] = frozenset()) -> Iterator[tuple[Node, frozenset[str]]]:
    """What a claim supposes, with the names that are bound there."""
    if claim.kind in ("implies", "iff"):
        yield from ((child, bound) for child in claim.children[: -1 if claim.kind == "implies" else None])
    if claim.kind in (*QUANTIFIERS, "at"):
        bound = bound.union(claim.words)
    if claim.kind in (*CONNECTIVES, *QUANTIFIERS, "at"):
        for child in claim.children:
            yield from premises(child, bound)


def bounds_in(conditions: Iterable[Node]) -> list[Bound]:
    """`a < b` bounds a from above, and b from below."""
    found = []
    for link in (link for node in conditions for part in conjuncts(node) for link in links(part)):
        if link.kind == "chain" and (word := link.words[0]) not in ("!=", "~="):
            for index, (side, end) in enumerate((link.children, link.children[::-1])):
                if side.kind == "name" and side.words[0] not in (*CONSTANTS, *words(end)):
                    sides = BOTH if word == "=" else ["upper" if (word[0] == "<") == (index == 0) else "lower"]
                    found.append(Bound(side.words[0], frozenset(sides), end, word in ("<", ">")))
    return found


def bounds(condition: Node) -> tuple[str, frozenset[str]] | None:
    """If the condition is a range or a value for one name: the name, and the sides (lower, upper) it limits."""
    if condition.kind != "chain" or len(condition.children) > 3:
        return None
    found = bounds_in([condition])
    if len(condition.children) == 2:
        return (found[0].name, found[0].sides) if found else None
    middle = [bound for bound in found if condition.children[1][:2] == ("name", (bound.name,))]
    return (middle[0].name, BOTH) if len(middle) == 2 else None


def is_constant(node: Node) -> bool:
    """It has no free name, and calls no function that could hide one."""
    built_in = all(part.words[0] in FUNCTIONS for part in subtrees(node) if part.kind == "call")
    return built_in and not Names([], None, "none", []).free(node)


def estimate(node: Node) -> float:
    """A constant's rough value, or NaN, which fails every comparison."""
    values = [estimate(child) for child in node.children]
    try:
        match node.kind:
            case "number" | "inf":
                return float(node.words[0])
            case "name":
                return {"e": math.e, "pi": math.pi}.get(node.words[0], math.nan)
            case "minus":
                return -values[0]
            case "sum":
                return values[0] + sum(v if w == "+" else -v for w, v in zip(node.words, values[1:], strict=True))
            case "product":
                factors = (v if w == "*" else 1 / v for w, v in zip(node.words, values[1:], strict=True))
                return values[0] * math.prod(factors)
            case "power":
                return math.pow(*values)
            case "call" if node.words[0] in _FLOATS and len(values) == 1:
                return _FLOATS[node.words[0]](values[0])
    except (ArithmeticError, ValueError):
        pass
    return math.nan


def written(node: Node, beside: int = -1) -> str:
    """A part of a condition as text, in brackets unless it binds more tightly than the level `beside`."""
    level = _LEVELS.index(node.kind) if node.kind in _LEVELS else 0 if node.kind in QUANTIFIERS else len(_LEVELS)
    text = _spelt(node, level)
    return text if level > beside else f"({text})"


def _spelt(node: Node, level: int) -> str:
    kind, labels, children = node.kind, node.words, node.children
    if kind == "call":
        iterate = "" if labels[2] == "1" else f"^{labels[2]}"
        return f"{labels[0]}{iterate}{labels[1]}({', '.join(map(written, children))})"
    if kind in QUANTIFIERS:
        # Ranges become premises, since a bare name would share the range that follows it.
        joint = " implies " if kind == "forall" else " and "
        return f"{kind} {', '.join(labels)}: " + joint.join(written(child, _LEVELS.index("and")) for child in children)
    if kind == "define":
        return " := ".join(map(written, children))
    if kind == "at":
        values = (f"{name} = {written(value, level)}" for name, value in zip(labels, children[1:], strict=True))
        return f"{written(children[0], level)} at {', '.join(values)}"
    parts = [written(child, level) for child in children]
    if kind in ("not", "minus"):
        return ("-" if kind == "minus" else "not ") + parts[0]
    if kind == "power":
        return "^".join(parts)
    if kind in ("sum", "product", "chain", *CONNECTIVES):
        gap = "" if kind == "product" else " "
        return parts[0] + "".join(f"{gap}{word}{gap}{part}" for word, part in zip(labels, parts[1:], strict=True))
    return labels[0]
