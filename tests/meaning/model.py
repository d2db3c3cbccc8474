"""A statement as text, and the trees and names that it holds."""

from typing import NamedTuple

from .grammar import QUANTIFIERS, Definition, Refused, letters, mentioned, parse, parse_definition, walk

SCHEMES = {
    "none": "f(x)",
    "before": "f((1 - gamma)*x)",
    "after": "(1 - gamma)*f(x)",
    "seno": "theta*(1 - gamma)*f(x) + (1 - theta)*f((1 - gamma)*x)",
    "quota": "max(f(max(x - theta*d, 0)) - (1 - theta)*d, 0)",
    "limiter-before": "f(min(x, T))",
    "limiter-after": "min(f(x), T)",
    "target-before": "f(x + c*(T - x))",
    "target-after": "f(x) + c*(T - f(x))",
}
SCHEME_LETTERS = ("gamma", "theta", "d", "T", "c")


class Text(NamedTuple):
    claim: str
    map: str | None = None
    harvest: str = "none"
    where: tuple[str, ...] = ()

    def __str__(self):
        options = [("map", self.map), ("harvest", self.harvest != "none" and self.harvest)]
        options += [("where", condition) for condition in self.where]
        return f'"{self.claim}"' + "".join(f' --{option} "{value}"' for option, value in options if value)


def scheme_named(node):
    return "-".join(part.label for part in walk(node) if part.kind == "name")


class Model:
    def __init__(self, text):
        self.claim, self.harvest = parse(text.claim), text.harvest
        self.conditions = [parse(line) for line in text.where if ":=" not in line]
        definitions = [parse_definition(line) for line in text.where if ":=" in line]
        self.map = parse(text.map) if text.map else None
        if self.map:
            definitions.append(Definition("f", ("x",), self.map))
        self.definitions = {definition.name: definition for definition in definitions}
        self.equilibrium_names = () if not self.map else ("xstar",) if "K" in mentioned(self.map) else ("K", "xstar")
        self.constants = {"e", "pi", "inf", *self.equilibrium_names}
        self.trees = [self.claim, *self.conditions, *(definition.body for definition in definitions)]
        self.bound_names = {letter for tree in self.trees for node in walk(tree) for letter in letters(node)}
        if self.bound_names & self.constants:
            raise Refused("the equilibrium cannot be bound")
        self.bound_names |= {letter for definition in definitions for letter in definition.letters}

    def may_have_kinks(self):
        bodies = (definition.body for definition in self.definitions.values())
        return any(node.label in ("abs", "min", "max", "piecewise") for body in bodies for node in walk(body))

    def free_names(self):
        """Those of the claim, the conditions and the harvested map."""
        trees = [self.claim, *self.conditions, *([parse("F(1)")] if self.map else [])]
        return set().union(*(self.free_in(tree, frozenset(), self.harvest) for tree in trees))

    def free_in(self, node, bound, harvest):
        kind, label, parts = node

        def within(trees, names=(), scheme=harvest):
            return set().union(*(self.free_in(tree, bound | set(names), scheme) for tree in trees))

        if kind == "property" or (kind == "name" and label in self.equilibrium_names and label not in bound):
            return within([parse(SCHEMES[harvest])], "x") | within(parts if label != "unimodal" else ())
        if kind == "name":
            if label in bound or label in self.constants:
                return set()
            return within([self.definitions[label].body]) if label in self.definitions else {label}
        if kind in ("call", "primed", "iterate"):
            function = label if kind == "call" else label[0]
            if function == "F":
                return within(parts) | within([parse(SCHEMES[harvest])], "x")
            if definition := self.definitions.get("f" if function == "g" else function):
                return within(parts) | within([definition.body], definition.letters)
        if kind == "at":
            values = dict(zip(label, parts[1:], strict=True))
            scheme = scheme_named(values.pop("harvest")) if "harvest" in values else harvest
            return within(parts[:1], label, scheme) | within(values.values())
        if kind == "integral":
            return within(parts[:1], [label]) | within(parts[1:])
        if kind == "diff":
            return within([*parts, parse(label)])
        return within(parts, label if kind in QUANTIFIERS else ())
