"""The words of the statement language, and the definitions that a statement adds to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import NoReturn

from .errors import InputError
from .syntax import Node, parse
from .terms import ONE, PI, Term, build, num

# Each scheme: F(x), its letters, and the letter with the direction in which the harvest gets stronger.
SCHEMES: dict[str, tuple[str, tuple[str, ...], str | None]] = {
    "none": ("f(x)", (), None),
    "before": ("f((1 - gamma)*x)", ("gamma",), "diff(xstar, gamma) > 0"),
    "after": ("(1 - gamma)*f(x)", ("gamma",), "diff(xstar, gamma) > 0"),
    "seno": ("theta*(1 - gamma)*f(x) + (1 - theta)*f((1 - gamma)*x)", ("gamma", "theta"), "diff(xstar, gamma) > 0"),
    "quota": ("max(f(max(x - theta*d, 0)) - (1 - theta)*d, 0)", ("d", "theta"), "diff(xstar, d) > 0"),
    "limiter-before": ("f(min(x, T))", ("T",), "diff(xstar, T) < 0"),
    "limiter-after": ("min(f(x), T)", ("T",), "diff(xstar, T) < 0"),
    "target-before": ("f(x + c*(T - x))", ("c", "T"), "diff(xstar, c) > 0"),
    "target-after": ("f(x) + c*(T - f(x))", ("c", "T"), "diff(xstar, c) > 0"),
}
CONSTANTS = {"pi": PI, "e": build("exp", ONE)}
ELEMENTARY = {name: name for name in ("exp", "log", "sin", "cos", "tanh", "abs")} | {"ln": "log"}
FUNCTIONS = (*ELEMENTARY, "sqrt", "realpow", "exprel", "unknown", "min", "max", "piecewise", "diff", "integral")
MODEL_FUNCTIONS = ("f", "g", "F")
SHORTHANDS = {
    "compensatory": "(forall x > 0: g'(x) < 0) and g(0) > 1 and (exists x > 0: g(x) < 1)",
    "negative_schwarzian": "forall x > 0: 2*F'(x)*F'''(x) - 3*F''(x)^2 < 0",
}
PROPERTIES = (
    *SHORTHANDS, "unimodal", "stable", "unstable", "globally_stable", "attracts_below", "extinction", "bistable",
    "essential_extinction", "hydra", "cycle", "chaotic",
)  # fmt: skip

# These are words only where a claim stands and no definition has taken them, so that older statements keep their names.
NEWER_PROPERTIES = ("attracts", "attracts_between", "permanent")
# And these only where they are called, and the statement neither defines nor declares them.
NEWER_FUNCTIONS: dict[str, Callable[[Term], Term]] = {
    "tan": lambda u: build("sin", u) / build("cos", u),
    "sinh": lambda u: (build("exp", u) - build("exp", -u)) / 2,
    "cosh": lambda u: (build("exp", u) + build("exp", -u)) / 2,
    "log10": lambda u: build("log", u) / build("log", num(10)),
    **{op: partial(build, op) for op in ("atan", "W_0", "W_m1")},
}
REGULARITY = ("continuous", "smooth")
ANY_MAP = "x*g(x)"
_AS_NAMES = {("name", (word,)) for word in PROPERTIES}
Definitions = dict[tuple[str, bool], tuple[list[str], Node]]  # (name, is it a function) -> its letters and its body


def fail(message: str, node: Node) -> NoReturn:
    raise InputError(message, node.source, node.position)


def fail_as_value(node: Node) -> NoReturn:
    name = node.words[0]
    fail(f"{name} is a property, and has no value: write `{name}` or `not {name}` by itself", node)


def _refuse_property_as_value(node: Node) -> None:
    """Also in a definition that is never used."""
    for child in node.children:
        if node.kind in ("sum", "product", "power", "minus", "chain", "call") and child[:2] in _AS_NAMES:
            fail_as_value(child)
        _refuse_property_as_value(child)


def read_definitions(nodes: Iterable[Node], has_map: bool) -> Definitions:
    definitions: Definitions = {}
    for head, body in (node.children for node in nodes):
        letters = [child.words[0] for child in head.children if child.kind == "name"]
        is_function = head.kind == "call" and head.words[1:] == ("", "1") and len(set(letters)) == len(head.children)
        if not (head.kind == "name" or is_function):
            fail("a definition reads `name := ...` or `name(a, b) := ...`", head)
        name = head.words[0]
        taken = (*FUNCTIONS, *(MODEL_FUNCTIONS if has_map else ())) if is_function else (*CONSTANTS, "xstar")
        if name in taken or name in PROPERTIES or (name, is_function) in definitions:
            fail(f"{name} already has a meaning", head)
        _refuse_property_as_value(body)
        definitions[name, is_function] = (letters, body)
    return definitions


def read_symbols(nodes: Iterable[Node], definitions: Definitions, map: Node | None) -> frozenset[str]:
    """The arbitrary functions. g may be one only if the map makes it f(x)/x."""
    for node in nodes:
        name = node.words[0]
        of_the_model = (
            map is not None and name in MODEL_FUNCTIONS and (name, map.source.replace(" ", "")) != ("g", ANY_MAP)
        )
        if (
            of_the_model
            or name in (*FUNCTIONS, *PROPERTIES, *REGULARITY, *NEWER_PROPERTIES)
            or (name, True) in definitions
        ):
            fail(f"{name} already has a meaning", node)
    return frozenset(node.words[0] for node in nodes)


def calls(node: Node) -> set[str]:
    """The functions that are called in the text itself."""
    return set(node.words[:1] if node.kind == "call" else ()).union(*map(calls, node.children))


@lru_cache(maxsize=64)
def harvested(harvest: str) -> Node:
    """F(x), for the name of a scheme or for a formula in x and f. A misspelt name calls no f."""
    node = parse(SCHEMES[harvest][0] if harvest in SCHEMES else harvest)
    return node if "f" in calls(node) else fail("unknown harvest scheme; a formula for one must call f", node)


def scheme_letters(harvest: str) -> tuple[str, ...]:
    """The letters that a named scheme keeps for itself. A formula shares its names with the map."""
    return SCHEMES[harvest][1] if harvest in SCHEMES else ()


def scheme_named(node: Node) -> str:
    """The scheme in `at harvest = limiter-after`, which the grammar takes for a difference."""
    words = node.children if node[:2] == ("sum", ("-",)) else [node]
    scheme = "-".join(word.words[0] if word.kind == "name" else "" for word in words)
    return scheme if scheme in SCHEMES else fail("unknown harvest scheme", node)
