"""What a claim means: its syntax to a formula. docs/language.md is the specification.

A claim is true, false or neither, and provisos can hide which. So "it has this truth value" has two readings:
*surely*, which implies that it has, and *possibly*, which follows from it.
"""

from __future__ import annotations

from collections.abc import Sequence

from . import properties
from .expressions import Expressions, Scope, reader
from .formulas import (
    Formula,
    conj,
    continuous,
    defined,
    disj,
    exists,
    forall,
    free_names,
    implies,
    less,
    negate,
    sign,
    size,
    smooth,
    substitute,
    with_domains,
)
from .provisos import Provisos
from .syntax import Node, decimal, parse, range_groups
from .terms import ANY, NEG, NONNEG, POS, RELATIONS, Term, var
from .vocabulary import NEWER_PROPERTIES, PROPERTIES, REGULARITY, SCHEMES, SHORTHANDS, fail


class Claims(Expressions):
    def all_of(self, nodes: Sequence[Node], scope: Scope, truth: bool, sure: bool) -> Formula:
        formula = conj(*(self.meaning(node, scope, truth, sure) for node in nodes))
        self.visit(size(formula))  # premises and ranges get negated, which costs this much
        return formula

    @reader
    def meaning(self, node: Node, scope: Scope, truth: bool, sure: bool) -> Formula:
        """Where `node` surely (or possibly) has the value `truth`."""
        children = node.children
        match node.kind:
            case "not":
                return self.meaning(children[0], scope, not truth, sure)
            case "and" | "or":
                join = conj if (node.kind == "and") == truth else disj
                return join(*(self.meaning(child, scope, truth, sure) for child in children))
            case "implies":
                return self.implication(children[:-1], children[-1], scope, truth, sure)
            case "iff":
                if len(children) != 2:
                    fail("put brackets around one `iff`", node)
                both = (self.implication([a], b, scope, truth, sure) for a, b in (children, children[::-1]))
                return (conj if truth else disj)(*both)
            case "forall" | "exists":
                return self.quantified(node, scope, truth, sure)
            case "exists!":
                return self.unique(node, scope, sure) if truth else negate(self.unique(node, scope, not sure))
            case "at":
                provisos = Provisos()
                inner = self.rescope(node, scope, provisos)
                return provisos.qualify(self.meaning(children[0], inner, truth, sure), sure)
            case "chain":
                return self.chain(node, scope, truth, sure)
            case "name" if (node.words[0], False) in self.definitions and node.words[0] not in scope.values:
                return self.meaning(self.definitions[node.words[0], False][1], scope, truth, sure)
            case "call" if (node.words[0], True) in self.definitions:
                fail(f"{node.words[0]} has been defined as a function, so it is no property", node)
            case "name" | "call" if node.words[0] in (*PROPERTIES, *NEWER_PROPERTIES):
                return self.has_property(node, scope, truth, sure)
            case "call" if node.words[0] in REGULARITY:
                return self.is_regular(node, scope, truth, sure)
        fail("expected a comparison or a property", node)

    def implication(self, premises: Sequence[Node], last: Node, scope: Scope, truth: bool, sure: bool) -> Formula:
        met = self.all_of(premises, scope, True, sure != truth)
        return (implies if truth else conj)(met, self.meaning(last, scope, truth, sure))

    def quantified(self, node: Node, scope: Scope, truth: bool, sure: bool) -> Formula:
        *ranges, body = node.children
        bound = {self.variable(name, node): var(self.fresh(name)) for name in node.words}
        inner, universal = scope.bind(bound), (node.kind == "forall") == truth
        self.check_sharing(node, inner)
        met = self.all_of(ranges, inner, True, sure != universal)
        self.ranges.learn(met, frozenset(term.data for term in bound.values()))
        result = (implies if universal else conj)(met, self.meaning(body, inner, truth, sure))
        for term in reversed(bound.values()):
            result = (forall if universal else exists)(term.data, result)
        return result

    def check_sharing(self, node: Node, scope: Scope) -> None:
        """The parser shares a range unless its text has one of the names. That must be so of its meaning too."""
        names_used = self.bound_names
        for bare, own, shared in range_groups(node):
            used = free_names(self.meaning(own, scope, True, False))
            if shared == any(scope.values[name].data in used for name in bare):
                advice = f"Give {bare[0]} its own range, such as `{bare[0]} in (-inf, inf)`"
                fail(f"ambiguous: does this range also cover {', '.join(bare)}? {advice}", own)
        self.bound_names = names_used

    def unique(self, node: Node, scope: Scope, sure: bool) -> Formula:
        if len(node.words) != 1:
            fail("exists! takes one name", node)
        name = self.variable(node.words[0], node)
        first, second = var(self.fresh(name)), var(self.fresh(name))
        one, rival = (self.all_of(node.children, scope.bind({name: first}), True, s) for s in (sure, not sure))
        return exactly_one(first, second, one, rival)

    def chain(self, node: Node, scope: Scope, truth: bool, sure: bool) -> Formula:
        """The `and` of its links. Read together, they share their equilibria."""
        together, maps = self.links(node, scope, truth, sure)
        if truth or not maps or len(node.words) == 1:
            return together
        # A link that does not need each of those equilibria can be false without them.
        names_used, apart = self.bound_names, []
        for i, word in enumerate(node.words):
            link, own = self.links(node._replace(words=(word,), children=node.children[i : i + 2]), scope, truth, sure)
            apart += [link] if own != maps else []
        self.bound_names = names_used
        return disj(together, *apart)

    def links(self, node: Node, scope: Scope, truth: bool, sure: bool) -> tuple[Formula, set[Term]]:
        """Where a chain has this truth value and its equilibria exist; and the maps whose equilibria they are."""
        provisos, ends = Provisos(), [_infinite(side) for side in node.children]
        sides = [None if end else self.term(s, scope, provisos) for s, end in zip(node.children, ends, strict=True)]
        signs: list[tuple[Term, int]] = []
        for i, word in enumerate(node.words):
            left, right = sides[i], sides[i + 1]
            if left is None or right is None:
                finite = left or right
                if finite is None or word[0] != ("<" if ends[i] < ends[i + 1] else ">"):
                    fail("inf can only be the end of a range", node)
                signs.append((finite, ANY))
            elif word == "~=":
                signs += _printed(left, right, node.children[i + 1])
            else:
                signs.append((left - right, RELATIONS[word]))
        if truth:
            core = conj(*(defined(t) if mask == ANY else sign(t, mask) for t, mask in signs))
        else:
            core = disj(*(sign(t, ANY & ~mask) for t, mask in signs))
        return provisos.qualify(core, sure), set(provisos.equilibria.values())

    def is_regular(self, node: Node, scope: Scope, truth: bool, sure: bool) -> Formula:
        """`continuous(h, u)` or `smooth(h, u)`. The kernel's test is exact only for an arbitrary function."""
        word = node.words[0]
        if node.words[1:] != ("", "1") or len(node.children) != 2 or node.children[0].kind != "name":
            fail(f"write {word}(h, u), for a function h and a point u", node)
        provisos, inner, name = Provisos(), Provisos(), node.children[0].words[0]
        u, t = self.argument(node.children[1], scope, provisos), var(self.fresh("t"))
        value = self.apply(node._replace(words=(name, "", "1")), [t], scope, inner)
        if inner.equilibria or inner.differentiated or inner.has_pieces and inner.needs:
            fail(f"{word} takes a function without derivatives and equilibria", node)
        regular = (smooth if word == "smooth" else continuous)(with_domains(value, inner.arguments), t.data)
        if truth == sure or value.op == "fn" and value.args == (t,) and not value.data[1] and not inner.needs:
            holds = conj(*inner.needs, regular)
        else:
            holds = disj(defined(value), *inner.doubts, *map(negate, inner.needs))
        return provisos.qualify(substitute(holds if truth else negate(holds), t.data, u), sure)

    def has_property(self, node: Node, scope: Scope, truth: bool, sure: bool) -> Formula:
        name, arguments = node.words[0], node.children
        if self.map is None:
            fail(f"{name} needs a map", node)
        allowed = properties.ARGUMENT_COUNTS.get(name, (0,))
        if len(arguments) not in allowed or node.words[1:] not in ((), ("", "1")):
            fail(f"{name} takes {' or '.join(map(str, allowed))} argument(s)", node)
        if name in SHORTHANDS:
            # Of a g that the user has brought in, g(0) is the value, which need not be the limit.
            is_value = name == "compensatory" and ("g" in self.symbols or ("g", True) in self.definitions)
            return self.meaning(parse(SHORTHANDS[name] + " and continuous(g, 0)" * is_value), scope, truth, sure)
        if name == "hydra":
            return self.meaning(parse(f"stable and {_growth_with_harvest(node, scope.harvest)}"), scope, truth, sure)
        which, provisos, own = "F", Provisos(), Provisos()
        if name == "unimodal":
            if arguments and arguments[0][:2] not in (("name", ("f",)), ("name", ("F",))):
                fail("write unimodal, or unimodal(F) for the harvested map", node)
            which, arguments = arguments[0].words[0] if arguments else "f", ()
        if name == "attracts_between" and _infinite(arguments[1]) == 1:
            arguments = arguments[:1]
        values = [self.argument(argument, scope, provisos) for argument in arguments]
        if name in ("attracts", "stable", "attracts_between") and values:
            provisos.needs.append(sign(values[0], POS if name == "attracts" else NONNEG))
        function = self.model(which, scope, node, own)
        self.never(disj(*own.doubts), POS, provisos)
        if own.doubts and truth != sure and (values or name not in properties.LOCAL):
            # The term's orbits may end where those of the map go on, so a failure counts only if none gets there.
            self.never(disj(*own.doubts, sign(function, NEG)), NONNEG, provisos)
        holds = properties.formula_of(name, function, values, self.fresh)
        return provisos.qualify(holds if truth else negate(holds), sure)


def exactly_one(first: Term, second: Term, one: Formula, rival: Formula) -> Formula:
    """Some value of the bound name `first` satisfies `one`, and no two satisfy `rival`."""
    twice = conj(rival, substitute(rival, first.data, second), less(first, second))
    return conj(exists(first.data, one), forall(first.data, forall(second.data, negate(twice))))


def _growth_with_harvest(hydra: Node, harvest: str) -> str:
    """K rises with the harvest's strength: the scheme's own, or the q of hydra(q), or the -T of hydra(-T)."""
    if not hydra.children:
        growth = SCHEMES[harvest][2] if harvest in SCHEMES else None
        return growth or fail("hydra needs a harvest scheme that has a name, or else its strength: hydra(q)", hydra)
    falls = hydra.children[0].kind == "minus"
    letter = hydra.children[0].children[0] if falls else hydra.children[0]
    if letter.kind != "name":
        fail("write hydra(q) for the strength q, or hydra(-T) if a lower T is a stronger harvest", hydra)
    return f"diff(xstar, {letter.words[0]}) {'<' if falls else '>'} 0"


def _infinite(node: Node) -> int:
    return -_infinite(node.children[0]) if node.kind == "minus" else int(node.kind == "inf")


def _printed(value: Term, printed: Term, node: Node) -> list[tuple[Term, int]]:
    """`value ~= 1.57`: the literal is the value, rounded or cut off at its last digit."""
    literal = node.children[0] if node.kind == "minus" else node
    if literal.kind != "number":
        fail("~= compares with a printed decimal", node)
    unit = decimal(literal.words[0])[1]
    excess = printed - value if node.kind == "minus" else value - printed
    return [(excess + unit / 2, NONNEG), (excess - unit, NEG)]
