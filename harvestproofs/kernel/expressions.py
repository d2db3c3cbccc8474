"""What a formula means: its syntax to a term, with provisos. docs/language.md is the specification.

Names follow one rule. A definition, the map and the scheme are read afresh at each use, in the scope of that use.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce, wraps
from types import MappingProxyType
from typing import Any, TypeVar, cast

from .calculus import derivative, per_capita
from .errors import MAX_DERIVATIVE, MAX_EXPANSION, MAX_ITERATE, InputError, Rejected, TooLarge
from .facts import Facts
from .formulas import (
    TRUE,
    Formula,
    conj,
    defined,
    disj,
    exists,
    forall,
    negate,
    outside_range,
    sign,
    size,
    smooth,
    substitute,
    undefined,
    with_domains,
)  # fmt: skip
from .origin import domain_continues, pieces_continue
from .provisos import Provisos, Ranges
from .syntax import Node, decimal, parse
from .terms import HOLE, NEG, NONZERO, ONE, POS, RELATIONS, ZERO, Term, at, build, num, replace, var, walk
from .vocabulary import (
    CONSTANTS,
    ELEMENTARY,
    FUNCTIONS,
    MODEL_FUNCTIONS,
    NEWER_FUNCTIONS,
    PROPERTIES,
    calls,
    fail,
    fail_as_value,
    harvested,
    read_definitions,
    read_symbols,
    scheme_letters,
    scheme_named,
)  # fmt: skip

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_NONE: Mapping[str, Node] = MappingProxyType({})
Reader = TypeVar("Reader", bound=Callable[..., Any])


@dataclass(frozen=True)
class Scope:
    values: dict[str, Term]
    harvest: str
    in_map: bool = False

    def bind(self, values: dict[str, Term]) -> Scope:
        return Scope(self.values | values, self.harvest, self.in_map)


def reader(method: Reader) -> Reader:
    """For a method that reads a node and calls itself: bound its work, and let nothing but InputError out."""

    @wraps(method)
    def bounded(self: Expressions, node: Node, *arguments: Any, **keywords: Any) -> Any:
        if self.visits:
            self.visit()
            return method(self, node, *arguments, **keywords)
        self.visits = 1
        try:
            return method(self, node, *arguments, **keywords)
        except RecursionError:
            message = "the map or a definition refers to itself, or definitions are nested too deeply"
            raise TooLarge(message, node.source, node.position) from None
        except Rejected as error:
            raise InputError(str(error), node.source, node.position) from None
        finally:
            self.visits = 0

    return cast(Reader, bounded)


class Expressions:
    def __init__(self, map_text: str | None, definitions: list[Node], given: Mapping[str, Node] = _NONE) -> None:
        """`definitions` may declare arbitrary functions, and `given` has a formula in x for some of those."""
        self.map = None if map_text is None else parse(map_text)
        self.definitions = read_definitions([n for n in definitions if n.kind == "define"], self.map is not None)
        declared = read_symbols([n for n in definitions if n.kind == "function"], self.definitions, self.map)
        self.definitions |= {(name, True): (["x"], body) for name, body in given.items()}
        self.symbols = declared - given.keys()
        self.newer_functions = {n for n in NEWER_FUNCTIONS if n not in declared and (n, True) not in self.definitions}
        for body in given.values():
            if taken := calls(body) - {*FUNCTIONS, *self.newer_functions}:
                fail(f"a witness may not use {min(taken)}, to which the statement gives its own meaning", body)
        self.free: set[str] = set()  # the names met so far that no scope gave a value
        self.ranges = Ranges()
        self.visits = self.bound_names = 0
        self.k_is_equilibrium = False
        self.parameters: frozenset[str] = frozenset()
        if self.map is not None:
            if "#" not in self.model("f", Scope({}, "none"), self.map).free:
                fail("the map has no x", self.map)
            self.parameters, self.free = frozenset(self.free), set()
            self.k_is_equilibrium = "K" not in self.parameters and ("K", False) not in self.definitions

    def visit(self, parts: int = 1, to_come: int = 0) -> None:
        self.visits += parts if self.visits else 0
        if self.visits + to_come > MAX_EXPANSION:
            raise TooLarge(f"written out, the statement has more than {MAX_EXPANSION:,} parts")

    @reader
    def term(self, node: Node, scope: Scope, provisos: Provisos) -> Term:
        match node.kind:
            case "number":
                return num(decimal(node.words[0])[0])
            case "name":
                return self.named(node, scope, provisos)
            case "call":
                return self.call(node, scope, provisos)
            case "at":
                inner = self.rescope(node, scope, provisos)
                return self.within(node.children[0], inner, set(node.words) - {"harvest"}, provisos)
            case "minus":
                return -self.term(node.children[0], scope, provisos)
            case "sum" | "product":
                result, *rest = (self.term(child, scope, provisos) for child in node.children)
                for word, operand in zip(node.words, rest, strict=True):
                    result = _ARITHMETIC[word](result, operand)
                return result
            case "power":
                base, exponent = (self.term(child, scope, provisos) for child in node.children)
                return self.power(base, exponent, scope, provisos)
            case "inf":
                fail("inf can only be the end of a range", node)
        fail("expected a formula here, and found a statement", node)

    def power(self, base: Term, exponent: Term, scope: Scope, provisos: Provisos) -> Term:
        """No one term has the whole domain of a^b: `rpow` lacks (-2)^3 and 0^0."""
        if base is CONSTANTS["e"]:
            return build("exp", exponent)
        if exponent.op == "num":
            return _whole_power(base, exponent) if exponent.data.q == 1 else build("rpow", base, exponent)
        doubts = [sign(base, NEG), conj(sign(base, ZERO), sign(exponent, ZERO))]
        if scope.in_map:
            doubts = [] if self.ranges.never_whole(exponent) else [d for d in doubts if not self.ranges.rule_out(d)]
        provisos.doubts += doubts
        return build("rpow", base, exponent)

    # Names

    def is_variable(self, name: str) -> bool:
        return name not in (*CONSTANTS, "xstar", *PROPERTIES) and not (name == "K" and self.k_is_equilibrium)

    def variable(self, name: str, node: Node) -> str:
        """A name that is about to be bound."""
        return name if self.is_variable(name) else fail(f"{name} is not a variable", node)

    def fresh(self, name: str, value: Term | None = None) -> str:
        """A new bound name. If it stands for a value, it has that value's strict sign, which also holds nearby."""
        self.bound_names += 1
        name = f"{name}#{self.bound_names}"
        self.ranges.box.pop(name, None)
        if value is not None:
            self.ranges.confine(name, self.ranges.strict_sign(value))
        return name

    def onward(self, scope: Scope) -> Scope:
        """The scope for a definition or the map: a function's letter called e or K means that in its own body only."""
        return Scope({n: v for n, v in scope.values.items() if self.is_variable(n)}, scope.harvest, scope.in_map)

    def named(self, node: Node, scope: Scope, provisos: Provisos) -> Term:
        name = node.words[0]
        if name in scope.values:
            return scope.values[name]
        if name in CONSTANTS:
            return CONSTANTS[name]
        if (name, False) in self.definitions:
            return self.term(self.definitions[name, False][1], self.onward(scope), provisos)
        if name in FUNCTIONS:
            fail(f"{name} is a function: write {name}(...)", node)
        if name in PROPERTIES:
            fail_as_value(node)
        if not self.is_variable(name):
            return self.equilibrium(node, scope, provisos)
        self.free.add(name)
        return var(name)

    def rescope(self, node: Node, scope: Scope, provisos: Provisos) -> Scope:
        """The scope of `subject at name = value, ...`."""
        if len(set(node.words)) < len(node.words):
            fail("`at` gives one name two values", node)
        values, harvest = {}, scope.harvest
        for name, value in zip(node.words, node.children[1:], strict=True):
            if name == "harvest":
                harvest = scheme_named(value)
            else:
                values[self.variable(name, node)] = self.argument(value, scope, provisos)
        return Scope(scope.values | values, harvest, scope.in_map)

    def argument(self, node: Node, scope: Scope, provisos: Provisos) -> Term:
        """A value for a name."""
        value = self.term(node, scope, provisos)
        provisos.may_reach_map()
        return self.needed(value, scope, provisos)

    def needed(self, value: Term, scope: Scope, provisos: Provisos) -> Term:
        """An argument must be defined even if it goes unused. In a map, `within` sees to that."""
        if not value.total and not scope.in_map:
            provisos.needs.append(defined(value))
            provisos.arguments.append(value)
            self.visit(size(defined(value)))
        return value

    def within(self, body: Node, scope: Scope, names: Iterable[str], provisos: Provisos) -> Term:
        """Read a formula for which these names have just been given values."""
        value = self.term(body, scope, provisos)
        return with_domains(value, (scope.values[name] for name in sorted(names))) if scope.in_map else value

    # The model

    def model(self, which: str, scope: Scope, node: Node, provisos: Provisos | None = None) -> Term:
        """f, g or F as a term in HOLE. The only provisos of a map are doubts, which are in HOLE too."""
        if self.map is None:
            fail("this needs a map", node)
        if clash := sorted(self.parameters.intersection(scheme_letters(scope.harvest))):
            fail(f"the map uses {clash[0]}, a letter of the {scope.harvest} scheme; rename it in the map", self.map)
        if any("#" in value.free for name, value in scope.values.items() if name != "x"):
            fail("a parameter of the map may not depend on x", node)
        inner, inside = Provisos(), Scope(self.onward(scope).values | {"x": HOLE}, scope.harvest, in_map=True)
        function = self.term(harvested(scope.harvest) if which == "F" else self.map, inside, inner)
        if not self.ranges.rule_out(negate(conj(*inner.needs))):
            fail("a map may not rest on a limit such as this g(0): write out its value", node)
        if provisos is not None:
            provisos.doubts += inner.doubts
        return per_capita(function) if which == "g" else function

    def image(self, which: str, u: Term, scope: Scope, node: Node, provisos: Provisos) -> Term:
        """f(u), g(u) or F(u)."""
        own = Provisos()
        function = self.model(which, scope, node, own)
        provisos.doubts += [d for d in (substitute(d, "#", u) for d in own.doubts) if not self.ranges.rule_out(d)]
        if which == "g":  # g(0) is a limit: the term has it if it is defined at 0 and goes on to the right
            if not self.ranges.rule_out(gap := undefined(at(function, 0))):
                provisos.doubts.append(conj(sign(u, ZERO), gap))
            if (goes_on := conj(pieces_continue(function), domain_continues(function, self.ranges))) != TRUE:
                provisos.needs.append(disj(sign(u, NONZERO), goes_on))
        value = at(function, self.needed(u, scope, provisos))
        return with_domains(value, [u]) if scope.in_map else value

    def never(self, formula: Formula, sizes: int, provisos: Provisos) -> None:
        """Note the need that a formula in HOLE holds at no size with these signs."""
        if not self.ranges.rule_out(formula, sizes):
            x = var("x#size")
            provisos.needs.append(negate(exists(x.data, conj(sign(x, sizes), substitute(formula, "#", x)))))
            provisos.may_reach_map()

    def equilibrium(self, node: Node, scope: Scope, provisos: Provisos) -> Term:
        if scope.in_map:
            fail("a map may not contain an equilibrium", node)
        own = Provisos()
        function = self.model("F", scope, node, own)
        self.never(disj(*own.doubts), POS, provisos)
        name = next((k for k, known in provisos.equilibria.items() if known is function), None) or self.fresh("K", ONE)
        provisos.equilibria[name] = function
        return var(name)

    # Calls

    def call(self, node: Node, scope: Scope, provisos: Provisos) -> Term:
        name, primes, times = node.words
        if special := {"piecewise": self.piecewise, "diff": self.diff, "integral": self.integral}.get(name):
            if primes or times != "1":
                fail(f"{name} takes no prime and no power", node)
            return special(node, scope, provisos)
        read = self.argument if (name, True) in self.definitions else self.term
        arguments = [read(child, scope, provisos) for child in node.children]
        if not primes and times == "1":
            return self.apply(node, arguments, scope, provisos)
        if len(times) > 9 or int(times) > MAX_ITERATE or len(primes) > MAX_DERIVATIVE:
            raise TooLarge(f"at most {MAX_ITERATE} iterates and {MAX_DERIVATIVE} primes", node.source, node.position)
        if times != "1" and name in (*FUNCTIONS, *self.newer_functions):
            fail(f"write {name}(...)^{times} for a power", node)
        if name in self.symbols and times == "1" and len(arguments) == 1 and not scope.in_map:
            return build("fn", arguments[0], data=(name, len(primes)))
        if len(arguments) != 1 or int(times) == 0:
            fail("only a function of one argument has primes and iterates, from the first on", node)
        (u,), letter, inner = arguments, self.fresh("t", arguments[0]), Provisos()
        result = var(letter) if primes else u
        for remaining in reversed(range(int(times))):
            before = self.visits
            result = self.apply(node, [result], scope, inner)
            self.visit(0, remaining * (self.visits - before))
        for _ in primes:
            result = self.differentiate(result, letter, scope, node, inner)
        provisos.absorb(inner, letter, u)
        return replace(result, {var(letter): self.needed(u, scope, provisos)})

    def apply(self, node: Node, arguments: list[Term], scope: Scope, provisos: Provisos) -> Term:
        name = node.words[0]
        if (name, True) in self.definitions:
            letters, body = self.definitions[name, True]
            if len(letters) != len(arguments):
                fail(f"{name} takes {len(letters)} argument(s)", node)
            provisos.may_reach_map()
            inner = self.onward(scope).bind(dict(zip(letters, arguments, strict=True)))
            return self.within(body, inner, letters, provisos)
        if name in ("min", "max"):
            if len(arguments) < 2:
                fail(f"{name} takes two arguments or more", node)
            return reduce(lambda a, b: build(name, a, b), arguments)
        if name not in (*FUNCTIONS, *self.newer_functions, *MODEL_FUNCTIONS, *self.symbols):
            fail(f"unknown function {name}; for a product write {name}*(...)", node)
        if len(arguments) != (2 if name == "realpow" else 1):
            fail(f"{name} takes {'two arguments' if name == 'realpow' else 'one argument'}", node)
        u = arguments[0]
        if name in self.symbols:
            return build("fn", u, data=(name, 0))
        if name in self.newer_functions:
            return NEWER_FUNCTIONS[name](u)
        if name in ELEMENTARY:
            return build(ELEMENTARY[name], u)
        if name in ("sqrt", "realpow"):
            return build("rpow", u, ONE / 2 if name == "sqrt" else arguments[1])
        if name in ("exprel", "unknown"):
            return build(name, u, data=0)
        return self.image(name, u, scope, node, provisos)

    def piecewise(self, node: Node, scope: Scope, provisos: Provisos) -> Term:
        """piecewise(A, test, B, test, ..., Z): the first value whose test holds, else the last."""
        if len(node.children) < 3 or len(node.children) % 2 == 0:
            fail("piecewise reads piecewise(A, x < 1, B), with a value last", node)
        provisos.has_pieces = True
        result = self.term(node.children[-1], scope, provisos)
        for i in range(len(node.children) - 3, -1, -2):
            value, test = self.term(node.children[i], scope, provisos), node.children[i + 1]
            if test.kind != "chain" or "~=" in test.words:
                fail("expected a comparison", test)
            sides = [self.term(side, scope, provisos) for side in test.children]
            for j in reversed(range(len(test.words))):
                value = build("if", sides[j] - sides[j + 1], value, result, data=RELATIONS[test.words[j]])
            result = value
        return result

    # Calculus

    def differentiate(self, term: Term, name: str, scope: Scope, node: Node, provisos: Provisos) -> Term:
        """The derivative, in which each K moves along its branch of equilibria, by the implicit function theorem."""
        if scope.in_map:
            fail("a map may not contain a derivative", node)
        provisos.differentiated.append(with_domains(term, provisos.arguments))
        self.visit(len(walk([term])) * len(provisos.differentiated))
        result, moving = derivative(term, name), [name]
        for k, function in provisos.equilibria.items():
            if function.free.intersection(moving[1:]):
                fail("cannot differentiate an equilibrium that depends on another equilibrium", node)
            if name in function.free:
                excess = at(function, var(k)) - var(k)
                slope = derivative(excess, k)
                provisos.needs += [smooth(excess, k, name), sign(slope, NONZERO)]
                result = result - derivative(term, k) * derivative(excess, name) / slope
                moving.append(k)
        provisos.needs += [smooth(source, *moving) for source in provisos.differentiated]
        return result

    def letter(self, node: Node, count: int, usage: str) -> str:
        if len(node.children) != count or node.children[1].kind != "name":
            fail(f"write {usage}", node)
        return self.variable(node.children[1].words[0], node.children[1])

    def diff(self, node: Node, scope: Scope, provisos: Provisos) -> Term:
        name = self.letter(node, 2, "diff(formula, name)")
        present = None if (name, False) in self.definitions else scope.values.get(name, var(name))
        letter, inner = self.fresh(name, present), Provisos()
        operand = self.term(node.children[0], scope.bind({name: var(letter)}), inner)
        result = self.differentiate(operand, letter, scope, node, inner)
        value = self.argument(node.children[1], scope, provisos)
        provisos.absorb(inner, letter, value)
        return replace(result, {var(letter): value})

    def integral(self, node: Node, scope: Scope, provisos: Provisos) -> Term:
        name = self.letter(node, 4, "integral(formula, name, from, to)")
        letter, inner = self.fresh(name), Provisos()
        body = self.term(node.children[0], scope.bind({name: var(letter)}), inner)
        if inner.equilibria:
            fail("an integrand may not contain an equilibrium", node)
        if body.symbols:
            advice = "declare its antiderivative instead, as in `function H` with `forall t: H'(t) = h(t)`"
            fail(f"an integrand may not hold an arbitrary function: {advice}", node)
        ends = [self.term(child, scope, provisos) for child in node.children[2:]]
        result, whole, *sources = (
            build("integral", *ends, data=(letter, t))
            for t in (body, with_domains(body, inner.arguments), *inner.differentiated)
        )
        provisos.differentiated += sources if whole is result else [*sources, whole]
        if inner.doubts:
            provisos.doubts.append(exists(letter, conj(negate(outside_range(result)), disj(*inner.doubts))))
        if inner.needs:
            provisos.needs.append(forall(letter, disj(outside_range(result), conj(*inner.needs))))
        return result


def _whole_power(base: Term, exponent: Term) -> Term:
    """A power of a constant near 1, as in (1 + 1/n)^n, may be too long to write out. The real power equals it."""
    try:
        return base ** int(exponent.data.p)
    except TooLarge:
        if base.free or not Facts().evident(conj(sign(2 * base - 1, POS), sign(base - 2, NEG))):
            raise
        return build("rpow", base, exponent)
