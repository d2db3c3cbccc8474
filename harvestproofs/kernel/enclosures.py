"""Enclosures of terms over a box: the natural one, and one for a variable that runs to infinity."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

from flint import arb

from . import intervals as iv
from .formulas import All, And, Formula, Or, Sign
from .intervals import LINE, NONE, NOUGHT, UNIT, Interval
from .terms import ANY, MINUS_ONE, NIL, Term, walk

_OPERATIONS: dict[str, Callable[[Interval, Any], Interval]] = {
    "add": iv.add, "mul": iv.mul, "rpow": iv.rpow, "min": iv.minimum, "max": iv.maximum, "pow": iv.power,
    "exp": iv.exp, "log": iv.log, "sin": iv.sin, "cos": iv.cos, "tanh": iv.tanh, "abs": iv.absolute,
    "atan": iv.atan, "W_0": iv.upper_lambert, "W_m1": iv.lower_lambert,
    "exprel": iv.exprel, **dict.fromkeys(("unknown", "fn", "in"), lambda a, data: LINE),
}  # fmt: skip
_ON_BALLS: dict[Any, Callable[[arb, Any], arb]] = {
    iv.add: operator.add, iv.mul: operator.mul, iv.neg: lambda a, _: -a, iv.exp: lambda a, _: a.exp(),
    iv.times_positive: operator.mul, iv.times_negative: operator.mul,
    iv.power: lambda a, n: iv.whole_power(a, n) if n > 0 else UNIT / iv.whole_power(a, -n),
}  # fmt: skip


def _step(term: Term, args: Sequence[Interval], box: Mapping[str, Interval]) -> Interval:
    """The enclosure of one operation, from those of its arguments."""
    if operation := _OPERATIONS.get(term.op):
        return operation(args[0], args[1] if len(args) == 2 else term.data)
    match term.op:
        case "num":
            return iv.point(term.data)
        case "var":
            return box.get(term.data, LINE)
        case "pi":
            return arb.pi(), arb.pi()
        case "if":
            test = iv.signs(args[0])
            return args[1] if not test & ~term.data else args[2] if not test & term.data else iv.hull(args[1], args[2])
    from .quadrature import integrate  # which encloses its integrand with this module

    return integrate(term, args[0], args[1], box)


def enclose(term: Term, box: Mapping[str, Interval], known: dict[Term, Interval] | None = None) -> Interval:
    """`known` keeps enclosures between calls with the same box and precision."""
    values = {} if known is None else known
    if term not in values:
        for t in walk([term], lambda t: () if t in values else t.args):
            if t not in values:
                values[t] = _step(t, [values[a] for a in t.args], box)
    return values[term]


class Program:
    """`enclose` for several terms, prepared once for many boxes at one precision."""

    def __init__(self, terms: Sequence[Term], names: Sequence[str]) -> None:
        self.names, order = names, walk(terms)
        slot = {t: i + len(names) for i, t in enumerate(order)}
        slot |= {t: names.index(t.data) for t in order if t.op == "var"}
        self.template: list[Any] = [None] * len(order)
        self.steps: list[tuple[int, Any, int, Any]] = []
        constants: dict[Term, Interval] = {}
        for t in order:
            if not t.free:
                self.template[slot[t] - len(names)] = enclose(t, {}, constants)
            elif t.op in ("if", "integral"):
                self.steps.append((slot[t], None, 0, (t, [slot[a] for a in t.args])))
            elif t.op == "mul" and t.args[0] is MINUS_ONE:
                self.steps.append((slot[t], iv.neg, slot[t.args[1]], 0))
            elif t.op == "mul" and t.args[0].op == "num" and t.args[0] is not NIL:
                scale = iv.times_positive if t.args[0].data > 0 else iv.times_negative
                self.steps.append((slot[t], scale, slot[t.args[0]], slot[t.args[1]]))
            elif len(t.args) == 2:
                self.steps.append((slot[t], _OPERATIONS[t.op], slot[t.args[0]], slot[t.args[1]]))
            elif t.args:
                self.template.append(t.data)
                self.steps.append((slot[t], _OPERATIONS[t.op], slot[t.args[0]], len(names) + len(self.template) - 1))
        self.outputs = [slot[t] for t in terms]

    def __call__(self, box: list[Interval]) -> list[Interval]:
        values = box + self.template
        for target, operation, first, second in self.steps:
            if operation is None:
                named = dict(zip(self.names, box, strict=True))
                values[target] = _step(second[0], [values[i] for i in second[1]], named)
            else:
                values[target] = operation(values[first], values[second])
        return [values[i] for i in self.outputs]

    @cached_property
    def _on_balls(self) -> tuple[list[Any], list[tuple[int, Any, int, int]]] | None:
        if not all(operation in _ON_BALLS for _, operation, _, _ in self.steps):
            return None
        template = [entry[0].union(entry[1]) if isinstance(entry, tuple) else entry for entry in self.template]
        return template, [(target, _ON_BALLS[operation], a, b) for target, operation, a, b in self.steps]

    def at(self, point: list[arb]) -> list[Interval]:
        """At a point, one ball does for both ends, and is several times quicker."""
        if self._on_balls is None:
            return self([(x, x) for x in point])
        values = point + self._on_balls[0]
        for target, operation, first, second in self._on_balls[1]:
            values[target] = operation(values[first], values[second])
        return [(values[i], values[i]) for i in self.outputs]


@lru_cache(maxsize=256)
def program_for(terms: tuple[Term, ...], names: tuple[str, ...], bits: int) -> Program:
    """`bits` is the present precision, at which the constants are enclosed."""
    return Program(terms, names)


def regular_on(condition: Formula, box: Mapping[str, Interval], known: dict[Term, Interval]) -> bool:
    """Whether a condition from `formulas.smooth` or `formulas.defined` holds on the whole box.

    Such a condition includes the domain of each term that it mentions, so signs are all that is left to test.
    """
    match condition:
        case Sign(term, mask):
            return not iv.signs(enclose(term, box, known)) & ~mask
        case And(parts):
            return all(regular_on(part, box, known) for part in parts)
        case Or(parts):
            return any(regular_on(part, box, known) for part in parts)
        case All():
            from .quadrature import regular_along

            return regular_along(condition, box)
    return False


def tail_signs(term: Term, box: Mapping[str, Interval], name: str) -> int:
    """The signs of a term for x = `name` >= X >= 1. Each subterm is enclosed as x^k times an interval."""
    if not box[name][0] >= UNIT:
        return ANY
    ray: Interval = (box[name][0], NONE)
    scaled: dict[Term, tuple[int, Interval]] = {}
    constants: dict[Term, Interval] = {}

    def over(t: Term, order: int) -> Interval:
        """An enclosure of t / x^order."""
        own, value = scaled[t]
        return value if own == order else iv.mul(value, iv.power(ray, own - order))

    for t in walk([term]):
        orders = [scaled[a][0] for a in t.args]
        if name not in t.free:
            scaled[t] = 0, enclose(t, box, constants)
        elif t.op == "var":
            scaled[t] = 1, (UNIT, UNIT)
        elif t.op in ("add", "min", "max", "abs"):
            scaled[t] = max(orders), _step(t, [over(a, max(orders)) for a in t.args], box)
        elif t.op == "if":
            order = max(orders[1:])
            scaled[t] = order, _step(t, [scaled[t.args[0]][1], *(over(a, order) for a in t.args[1:])], box)
        elif t.op in ("mul", "pow"):
            order = sum(orders) if t.op == "mul" else orders[0] * t.data
            scaled[t] = order, _step(t, [scaled[a][1] for a in t.args], box)
        elif t.op == "rpow" and orders[0]:
            exponent = over(t.args[1], 0)
            growth = iv.mul(iv.point(orders[0]), exponent)
            order = _floor(growth[0])
            rest = iv.rpow(ray, iv.sub(growth, iv.point(order)))
            scaled[t] = order, iv.mul(iv.rpow(scaled[t.args[0]][1], exponent), rest)
        elif t.op == "exp" and orders[0] >= 1:
            scaled[t] = _exponential_tail(over(t.args[0], 1), ray) or (0, iv.exp(over(t.args[0], 0)))
        else:
            scaled[t] = 0, _step(t, [over(a, 0) for a in t.args], box)
        if abs(scaled[t][0]) > 100_000:
            return ANY
    return iv.signs(scaled[term][1])


def _floor(ball: arb) -> int:
    """A whole number of moderate size, at most the ball if that is positive."""
    bound = iv.rational_bound(ball, False)
    return 64 if ball > 64 else 0 if bound is None else max(int(bound.floor()), -64)


def _exponential_tail(rate: Interval, ray: Interval) -> tuple[int, Interval] | None:
    """exp(cx)/x^n increases from x = n/c on."""
    if rate[1] < NOUGHT:
        growth = _exponential_tail(iv.neg(rate), ray)
        return growth and (-growth[0], iv.inverse(growth[1]))
    if not rate[0] > NOUGHT:
        return None
    order = max(_floor(rate[0] * ray[0]), 0)
    return order, iv.mul(
        iv.exp((rate[0] * ray[0], NONE)), iv.point(1) if not order else iv.power((ray[0], ray[0]), -order)
    )
