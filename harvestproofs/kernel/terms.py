"""Real expressions as a shared graph. Equal terms are the same object.

A term is a partial function of its variables. Every constructor keeps both the value and the domain:
nothing here turns 0 * (1/x) into 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from threading import RLock
from typing import Any
from weakref import WeakValueDictionary

from flint import fmpq

from .errors import MAX_EXPONENT, MAX_NUMBER_BITS, TooLarge, require

# A set of signs is a bit mask.
NEG, ZERO, POS = 1, 2, 4
NONPOS, NONZERO, NONNEG, ANY = 3, 5, 6, 7
RELATIONS = {"<": NEG, "=": ZERO, "<=": NONPOS, ">": POS, "!=": NONZERO, ">=": NONNEG}

DEFINED, CONTINUOUS, SMOOTH = range(3)
KINKS = ("abs", "min", "max", "if")
LAMBERT = ("W_0", "W_m1")


class Term:
    """`op` applied to `args`. `data` is a number, a name, an order, a mask, or an integral's (name, body)."""

    __slots__ = ("__weakref__", "args", "cache", "data", "free", "op", "symbols", "total")
    op: str
    args: tuple[Term, ...]
    data: Any
    free: frozenset[str]
    symbols: frozenset[str]  # the arbitrary functions in it
    total: bool  # defined everywhere
    cache: dict[Any, Any]

    def __add__(self, other: Term | fmpq | int) -> Term:
        return add(self, lift(other))

    def __radd__(self, other: int) -> Term:
        return add(lift(other), self)

    def __sub__(self, other: Term | fmpq | int) -> Term:
        return add(self, -lift(other))

    def __rsub__(self, other: int) -> Term:
        return add(lift(other), -self)

    def __mul__(self, other: Term | fmpq | int) -> Term:
        return mul(self, lift(other))

    def __rmul__(self, other: int) -> Term:
        return mul(lift(other), self)

    def __truediv__(self, other: Term | fmpq | int) -> Term:
        return mul(self, power(lift(other), -1))

    def __rtruediv__(self, other: int) -> Term:
        return mul(lift(other), power(self, -1))

    def __neg__(self) -> Term:
        return mul(MINUS_ONE, self)

    def __pow__(self, exponent: int) -> Term:
        return power(self, exponent)


_interned: WeakValueDictionary[Any, Term] = WeakValueDictionary()
_INTERNING = RLock()
_NONE = frozenset[str]()


def _make(op: str, args: tuple[Term, ...] = (), data: Any = None) -> Term:
    key = (data.p, data.q) if op == "num" else (op, args, data)
    term = _interned.get(key)
    if term is None:
        term = Term()
        term.op, term.args, term.data, term.cache = op, args, data, {}
        free = frozenset([data]) if op == "var" else frozenset()
        symbols = frozenset([data[0]]) if op in ("fn", "in") else _NONE
        total = not (op in ("log", "rpow", "fn", *LAMBERT) or (op == "pow" and data < 0))
        for arg in args:
            free = arg.free if free <= arg.free else free | arg.free
            total, symbols = total and arg.total, symbols | arg.symbols if arg.symbols else symbols
        if op == "integral":
            free, total = free | (data[1].free - {data[0]}), total and data[1].total
        term.free, term.total, term.symbols = free, total, symbols
        with _INTERNING:  # two threads must not each keep their own copy
            term = _interned.setdefault(key, term)
    return term


def num(value: fmpq | int) -> Term:
    value = fmpq(value)
    if value.height_bits() > MAX_NUMBER_BITS:
        raise TooLarge(f"a number needs more than {MAX_NUMBER_BITS:,} bits")
    return _make("num", (), value)


def var(name: str) -> Term:
    return _make("var", (), name)


def lift(value: Term | fmpq | int) -> Term:
    return value if isinstance(value, Term) else num(value)


NIL, ONE, MINUS_ONE, PI = num(0), num(1), num(-1), _make("pi")
HOLE = var("#")  # the argument of a term that stands for a function


def add(a: Term, b: Term) -> Term:
    if a.op == b.op == "num":
        return num(a.data + b.data)
    return b if a is NIL else a if b is NIL else _make("add", (a, b))


def mul(a: Term, b: Term) -> Term:
    if b.op == "num":
        a, b = b, a
    if a.op == "num":
        if b.op == "num":
            return num(a.data * b.data)
        if a is ONE:
            return b
        if a is NIL and b.total:
            return NIL
        if b.op == "mul" and b.args[0].op == "num":
            return mul(num(a.data * b.args[0].data), b.args[1])
    return _make("mul", (a, b))


def power(base: Term, exponent: int) -> Term:
    """A whole power. Anything defined to the power 0 is 1."""
    if abs(exponent) > MAX_EXPONENT:
        raise TooLarge(f"a whole exponent may be at most {MAX_EXPONENT:,}")
    if exponent == 0:
        return add(ONE, mul(NIL, base))
    if base.op == "num" and (exponent > 0 or base is not NIL):
        if (base.data.height_bits() - 1) * abs(exponent) > MAX_NUMBER_BITS:
            raise TooLarge(f"a number needs more than {MAX_NUMBER_BITS:,} bits")
        return num(base.data**exponent)
    return base if exponent == 1 else _make("pow", (base,), exponent)


_AT_ZERO = {"exp": ONE, "sin": NIL, "cos": ONE, "tanh": NIL, "abs": NIL, "atan": NIL, "W_0": NIL}
ARITY = dict.fromkeys([*_AT_ZERO, "log", "W_m1", "pow", "exprel", "unknown", "fn", "in"], 1)
ARITY |= {"pi": 0, "add": 2, "mul": 2, "rpow": 2, "min": 2, "max": 2, "integral": 2, "if": 3}


def build(op: str, *args: Term, data: Any = None) -> Term:
    """Any operation of ARITY.

    rpow(a, b) is a^b, defined if a > 0, or a = 0 and b > 0. if(c, a, b) is a where the sign of c is in the
    mask `data`, else b. exprel(u) is the integral of t^data e^(ut) over [0, 1]. unknown(u) is derivative
    number `data` of one arbitrary smooth function. W_0(u) and W_m1(u) are the solutions w >= -1 and w <= -1 of
    w e^w = u.

    fn(u), with the data (h, k), is derivative number k of the arbitrary partial function h. in(u), with the data
    (h, j), is positive on one of h's three sets: where it is DEFINED; where, within that, it is CONTINUOUS; and the
    open part of that on which it is SMOOTH, which is the domain of its derivatives.
    """
    if op == "add":
        return add(*args)
    if op == "mul":
        return mul(*args)
    if op == "pow":
        return power(args[0], data)
    if op in _AT_ZERO and args[0] is NIL:
        return _AT_ZERO[op]
    if op == "rpow" and args[0] is ONE:
        return add(ONE, mul(NIL, args[1]))
    if op == "log" and args[0] is ONE:
        return NIL
    if op == "if" and args[0].op == "num":
        return args[1] if sign_of(args[0].data) & data else args[2]
    if op == "integral":  # a continuous integrand is what makes the integral exist
        require(not any(t.op == "if" for t in walk([data[1]])), "an integrand may not be piecewise")
        require(not data[1].symbols, "an integrand may not hold an arbitrary function")
    return _make(op, args, data)


def past_branch_point(w: Term) -> Term:
    """u + 1/e, for Lambert's W(u)."""
    return w.args[0] + build("exp", MINUS_ONE)


def sign_of(value: fmpq) -> int:
    numerator = value.p
    return POS if numerator > 0 else NEG if numerator else ZERO


def flip(mask: int) -> int:
    """The signs of -a, given those of a."""
    return (mask & ZERO) | (POS if mask & NEG else 0) | (NEG if mask & POS else 0)


def walk(roots: Iterable[Term], children: Callable[[Term], tuple[Term, ...]] | None = None) -> list[Term]:
    """Each subterm once, arguments first. Integrands are not entered."""
    order: list[Term] = []
    seen: set[Term] = set()
    stack: list[tuple[Any, Iterator[Term]]] = [(None, iter(roots))]
    while stack:
        for term in stack[-1][1]:
            if term not in seen:
                seen.add(term)
                if term.args and (args := term.args if children is None else children(term)):
                    stack.append((term, iter(args)))
                    break
                order.append(term)
        else:
            order.append(stack.pop()[0])
    return order[:-1]


def replace(term: Term, changes: Mapping[Term, Term]) -> Term:
    """Put each value of `changes` in place of its key, all at once."""
    if term.op == "mul" and term.args[0].op == "num" and term not in changes and term.args[0] not in changes:
        return term.args[0] * replace(term.args[1], changes)  # other multiples of it may be remembered
    return _replace(term, tuple(changes.items())) if changes else term


@lru_cache(maxsize=4096)
def _replace(term: Term, changes: tuple[tuple[Term, Term], ...]) -> Term:
    done = dict(changes)
    names = frozenset().union(*(old.free for old in done))
    everywhere = any(not old.free for old in done)
    for t in walk([term], lambda t: () if t in done or (not everywhere and names.isdisjoint(t.free)) else t.args):
        if t.args and t not in done and (everywhere or not names.isdisjoint(t.free)):
            data = t.data
            if t.op == "integral":
                name, body = data
                inner = {old: new for old, new in changes if name not in old.free and old.free <= body.free}
                require(all(name not in new.free for new in inner.values()), "a bound name would be captured")
                data = (name, replace(body, inner))
            done[t] = build(t.op, *[done.get(a, a) for a in t.args], data=data)
    return done.get(term, term)


def at(function: Term, argument: Term | fmpq | int) -> Term:
    return replace(function, {HOLE: lift(argument)})


def iterate(function: Term, times: int) -> Term:
    result = HOLE
    for _ in range(times):
        result = at(function, result)
    return result


def switch(kink: Term) -> Term:
    """The term whose sign selects the branch of a kink."""
    return kink.args[0] - kink.args[1] if kink.op in ("min", "max") else kink.args[0]


def branches(kink: Term) -> tuple[tuple[int, Term], tuple[int, Term]]:
    """Each branch of a kink, with the signs of its switch for which the kink equals it."""
    if kink.op == "abs":
        return (NONNEG, kink.args[0]), (NONPOS, -kink.args[0])
    if kink.op == "if":
        return (kink.data, kink.args[1]), (ANY & ~kink.data, kink.args[2])
    first = NONNEG if kink.op == "max" else NONPOS
    return (first, kink.args[0]), (flip(first), kink.args[1])
