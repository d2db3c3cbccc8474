"""First-order formulas in negation normal form, and the conditions for a term to be regular.

A bound name contains '#', and a free name never does, so substitution cannot capture.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from flint import fmpq

from .errors import MAX_EXPANSION, TooLarge, require
from .terms import (
    ANY,
    CONTINUOUS,
    DEFINED,
    KINKS,
    LAMBERT,
    NEG,
    NIL,
    NONNEG,
    NONPOS,
    NONZERO,
    POS,
    SMOOTH,
    ZERO,
    Term,
    build,
    lift,
    past_branch_point,
    replace,
    sign_of,
    switch,
    var,
    walk,
)


@dataclass(frozen=True, slots=True)
class Sign:
    """The term is defined, and its sign is in the mask."""

    term: Term
    mask: int


@dataclass(frozen=True, slots=True)
class Is:
    """A dynamical predicate of a map (a term in HOLE) and some points; or, if not `truth`, its negation."""

    name: str
    map: Term
    points: tuple[Term, ...] = ()
    truth: bool = True


@dataclass(frozen=True, slots=True)
class And:
    parts: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Or:
    parts: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class All:
    name: str
    body: Formula


@dataclass(frozen=True, slots=True)
class Some:
    name: str
    body: Formula


Formula = Sign | Is | And | Or | All | Some
Value = Term | fmpq | int
TRUE, FALSE = And(()), Or(())


def sign(term: Term, mask: int) -> Formula:
    if term.op == "num":
        return TRUE if sign_of(term.data) & mask else FALSE
    return Sign(term, mask) if mask else FALSE


def less(a: Value, b: Value) -> Formula:
    return sign(lift(a) - b, NEG)


def at_most(a: Value, b: Value) -> Formula:
    return sign(lift(a) - b, NONPOS)


def equal(a: Value, b: Value) -> Formula:
    return sign(lift(a) - b, ZERO)


def _join(kind: type[And] | type[Or], parts: Iterable[Formula], absorbing: Formula) -> Formula:
    flat: dict[Formula, None] = {}
    for part in parts:
        if isinstance(part, kind):
            flat.update(dict.fromkeys(part.parts))
        elif type(part) is type(absorbing) and part == absorbing:
            return absorbing
        else:
            flat[part] = None
    return next(iter(flat)) if len(flat) == 1 else kind(tuple(flat))


def conj(*parts: Formula) -> Formula:
    return _join(And, parts, FALSE)


def disj(*parts: Formula) -> Formula:
    return _join(Or, parts, TRUE)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, And) else (formula,)


def equilibrium_of(formula: Some) -> Term | None:
    """The map, if the formula says that its largest equilibrium exists and has some property."""
    for part in conjuncts(formula.body):
        if isinstance(part, Is) and (part.name, part.points, part.truth) == ("largest", (var(formula.name),), True):
            return part.map
    return None


def implies(premise: Formula, conclusion: Formula) -> Formula:
    return disj(negate(premise), conclusion)


def forall(name: str, body: Formula) -> Formula:
    return All(name, body) if name in free_names(body) else body


def exists(name: str, body: Formula) -> Formula:
    return Some(name, body) if name in free_names(body) else body


def negate(formula: Formula) -> Formula:
    """The exact complement: a sign fails where the term has another sign, and where it is undefined."""
    match formula:
        case Sign(term, mask):
            return disj(sign(term, ANY & ~mask), undefined(term))
        case Is(name, function, points, truth):
            return Is(name, function, points, not truth)
        case And(parts):
            return disj(*map(negate, parts))
        case Or(parts):
            return conj(*map(negate, parts))
        case All(name, body):
            return exists(name, negate(body))
        case Some(name, body):
            return forall(name, negate(body))


def free_names(formula: Formula) -> frozenset[str]:
    if isinstance(formula, Sign):
        return formula.term.free
    if isinstance(formula, (And, Or)):
        return frozenset().union(*map(free_names, formula.parts))
    if isinstance(formula, Is):
        return (formula.map.free - {"#"}).union(*(p.free for p in formula.points))
    return free_names(formula.body) - {formula.name}


def substitute(formula: Formula, name: str, value: Term) -> Formula:
    """Put `value`, which must be defined, in place of a name."""
    return _substitute(formula, name, {var(name): value}, value.free)


def _substitute(formula: Formula, name: str, change: Mapping[Term, Term], incoming: frozenset[str]) -> Formula:
    match formula:
        case Sign(term, mask):
            return sign(replace(term, change), mask)
        case Is(kind, function, points, truth):
            if name != "#" and name in function.free:
                require("#" not in incoming, "a bound name would be captured")
                function = replace(function, change)
            return Is(kind, function, tuple(replace(p, change) for p in points), truth)
        case And(parts):
            return conj(*(_substitute(p, name, change, incoming) for p in parts))
        case Or(parts):
            return disj(*(_substitute(p, name, change, incoming) for p in parts))
        case All(bound, body) | Some(bound, body):
            if bound == name:
                return formula
            require(bound not in incoming, "a bound name would be captured")
            return (forall if isinstance(formula, All) else exists)(bound, _substitute(body, name, change, incoming))


def always_evaluated(term: Term) -> tuple[Term, ...]:
    """The arguments that are defined wherever the term is."""
    return term.args[:1] if term.op == "if" else term.args


def _partial_parts(term: Term) -> list[Term]:
    return [t for t in walk([term], lambda t: () if t.total else always_evaluated(t)) if not t.total]


def outside_range(integral: Term) -> Formula:
    t, (a, b) = var(integral.data[0]), integral.args
    require(integral.data[0] not in a.free | b.free, "a bound name would be captured")
    return sign((t - a) * (t - b), POS)


def size(formula: Formula) -> int:
    if isinstance(formula, And | Or):
        return 1 + sum(map(size, formula.parts))
    return 1 + size(formula.body) if isinstance(formula, All | Some) else 1


def _per_branch(piecewise: Term, condition: Callable[[Term], Formula], kind: type[And] | type[Or]) -> list[Formula]:
    """A condition on each branch, less the parts that it shares with the test's, which the caller has already.

    Repeating those would make the conditions of an iterate grow exponentially.
    """
    shared, *rest = (f.parts if isinstance(f, kind) else (f,) for f in map(condition, piecewise.args))
    own = [(conj if kind is And else disj)(*(part for part in parts if part not in shared)) for parts in rest]
    if sum(map(size, own)) > MAX_EXPANSION // 20:
        raise TooLarge("a piecewise formula has too many cases")
    return own


def defined(term: Term) -> Formula:
    if "defined" not in term.cache:
        term.cache["defined"] = conj(*map(_own_domain, _partial_parts(term)))
    result: Formula = term.cache["defined"]
    return result


def _in_sets(call: Term, last: int) -> Formula:
    return conj(*(sign(build("in", call.args[0], data=(call.data[0], which)), POS) for which in range(last + 1)))


def _own_domain(t: Term) -> Formula:
    if t.op == "pow" and t.data < 0:
        return sign(t.args[0], NONZERO)
    if t.op == "log":
        return sign(t.args[0], POS)
    if t.op in LAMBERT:
        return conj(sign(past_branch_point(t), NONNEG), sign(t.args[0], NEG) if t.op == "W_m1" else TRUE)
    if t.op == "rpow":
        return conj(sign(t.args[0], NONNEG), disj(sign(t.args[0], POS), sign(t.args[1], POS)))
    if t.op == "if":
        test, (first, second) = t.args[0], _per_branch(t, defined, And)
        return conj(disj(sign(test, ANY & ~t.data), first), disj(sign(test, t.data), second))
    if t.op == "integral":
        return forall(t.data[0], disj(outside_range(t), defined(t.data[1])))
    if t.op == "fn":
        return _in_sets(t, SMOOTH if t.data[1] else DEFINED)
    return TRUE


def undefined(term: Term) -> Formula:
    """Some subterm, whose own arguments are defined, is outside its domain."""
    if "undefined" not in term.cache:
        term.cache["undefined"] = disj(*map(_own_gap, _partial_parts(term)))
    result: Formula = term.cache["undefined"]
    return result


def _own_gap(t: Term) -> Formula:
    if t.op == "pow" and t.data < 0:
        return sign(t.args[0], ZERO)
    if t.op == "log":
        return sign(t.args[0], NONPOS)
    if t.op in LAMBERT:
        return disj(sign(past_branch_point(t), NEG), sign(t.args[0], NONNEG) if t.op == "W_m1" else FALSE)
    if t.op == "rpow":
        return disj(sign(t.args[0], NEG), conj(sign(t.args[0], ZERO), sign(t.args[1], NONPOS)))
    if t.op == "if":
        test, (first, second) = t.args[0], _per_branch(t, undefined, Or)
        return disj(conj(sign(test, t.data), first), conj(sign(test, ANY & ~t.data), second))
    if t.op == "integral":
        return exists(t.data[0], conj(negate(outside_range(t)), undefined(t.data[1])))
    if t.op == "fn":
        return disj(*(sign(part.term, NONPOS) for part in conjuncts(_own_domain(t)) if isinstance(part, Sign)))
    return FALSE


def continuous(term: Term, *names: str) -> Formula:
    """Where this holds at every point of a box in `names`, the term is continuous on that box."""
    return _regular(term, frozenset(names), False)


def smooth(term: Term, *names: str) -> Formula:
    """Where this holds, the term is infinitely differentiable in `names` on a neighbourhood."""
    return _regular(term, frozenset(names), True)


def _regular(term: Term, names: frozenset[str], differentiable: bool) -> Formula:
    key = ("regular", names, differentiable)
    if key not in term.cache:
        parts = [defined(term)]
        for t in walk([term], lambda t: always_evaluated(t) if t.free & names else ()):
            if t.free & names:
                parts.append(_own_regularity(t, names, differentiable))
        term.cache[key] = conj(*parts)
    result: Formula = term.cache[key]
    return result


def _own_regularity(t: Term, names: frozenset[str], differentiable: bool) -> Formula:
    if t.op == "if":
        test, first, second = t.args
        one, other = _per_branch(t, lambda part: _regular(part, names, differentiable), And)
        inside = conj(disj(sign(test, ANY & ~t.data), one), disj(sign(test, t.data), other))
        if not test.free & names:
            return inside
        joined = FALSE if differentiable else conj(one, other, equal(first, second))
        return conj(inside, disj(sign(test, NONZERO), joined))
    if t.op in ("fn", "in"):
        return _in_sets(t, SMOOTH if differentiable else CONTINUOUS) if t.op == "fn" else FALSE
    if t.op == "integral" and differentiable:
        bound, body = t.data
        return forall(bound, disj(outside_range(t), _regular(body, names | {bound}, differentiable)))
    if not differentiable:
        return TRUE
    if t.op in KINKS:
        return sign(switch(t), NONZERO)
    if t.op in LAMBERT:
        return sign(past_branch_point(t), POS)
    if t.op == "rpow":
        return sign(t.args[0], POS)
    return TRUE


def with_domains(term: Term, arguments: Iterable[Term]) -> Term:
    """The term, made undefined wherever an argument is."""
    shown = set(conjuncts(defined(term)))
    return sum((NIL * t for t in arguments if not shown.issuperset(conjuncts(defined(t)))), term)
