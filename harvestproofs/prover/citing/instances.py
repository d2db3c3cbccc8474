"""Which formulas and values to put into a lemma, and the step that cites it."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache, partial
from typing import NamedTuple

from ...kernel.algebra import Ring
from ...kernel.calculus import derivative, per_capita
from ...kernel.errors import InputError, TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import All, And, Formula, Is, Or, Some, defined, substitute
from ...kernel.intervals import Range
from ...kernel.provisos import Provisos
from ...kernel.statement import Statement
from ...kernel.syntax import parse
from ...kernel.terms import HOLE, NIL, Term, build, num, replace, var, walk
from ...numerics.orbits import POSITIVE
from ...records.citations import Proved
from ...records.encoding import Proof
from ..core.draft import Draft, Mark, Method
from ..core.proving import prove
from .survivors import survival_form, survivors

CITED_MARKS = (Mark.DERIVED, Mark.CITED, Mark.INSTANCE)


class Instance(NamedTuple):
    lemma: Proved
    functions: dict[str, Term]
    values: dict[str, Term]

    def terms(self) -> list[Term]:
        """A name without a value stands for itself, as a bound name."""
        values = (self.values.get(name, open_name(name)) for name in self.lemma.names)
        return [*(self.functions[name] for name in self.lemma.symbols), *values]

    def formulas(self) -> tuple[Formula, Formula]:
        return _formulas(self.lemma, tuple(self.terms()))

    def open_names(self) -> list[str]:
        return [name for name in self.lemma.names if name not in self.values]


@lru_cache(maxsize=256)
def _formulas(lemma: Proved, terms: tuple[Term, ...]) -> tuple[Formula, Formula]:
    return lemma.instance(terms[: len(lemma.symbols)], terms[len(lemma.symbols) :])


def open_name(name: str) -> Term:
    return var(f"{name}#lemma")


def cite(draft: Draft, instance: Instance, method: Method = prove) -> bool:
    """Proves the lemma's conditions, and adds its claim to the facts."""

    def conditions(goal: Draft) -> Proof | None:
        goal.mark(("citing", instance.lemma))
        return method(goal)

    for value in instance.values.values():
        if not draft.facts.is_defined(value) and not draft.have(defined(value), prove):
            return False
    known = len(draft.facts.formulas)
    if not draft.through(conditions, "cite", lemma=instance.lemma, terms=instance.terms()):
        return False
    draft.used |= {(mark, i) for i in range(known, len(draft.facts.formulas)) for mark in CITED_MARKS}
    return True


@lru_cache(maxsize=256)
def map_symbol(lemma: Proved) -> tuple[str, bool] | None:
    """The arbitrary function that makes the lemma's map, and whether the map is x times it."""
    statement = lemma.statement
    if statement.map is not None:
        f = statement.model("f", statement.scope, statement.map)
        for symbol in lemma.symbols:
            if f in ((call := build("fn", HOLE, data=(symbol, 0))), HOLE * call):
                return symbol, f is not call
    return None


def with_map(lemma: Proved, function: Term) -> dict[str, Term]:
    """The functions that make the lemma's map this one. By custom, a g beside it is its growth rate."""
    symbol, is_rate = map_symbol(lemma) or ("g", True)
    return {"g": per_capita(function), symbol: per_capita(function) if is_rate else function}


@lru_cache(maxsize=256)
def composed_symbols(lemma: Proved) -> tuple[str, str] | None:
    """The outer and the inner function, if the lemma's map is one of them after the other."""
    statement = lemma.statement
    f = statement.model("f", statement.scope, statement.map) if statement.map is not None else HOLE
    inner = f.args[0] if f.op == "fn" else HOLE
    return (f.data[0], inner.data[0]) if inner.op == "fn" and inner.args[0] is HOLE else None


def ways_to_be(lemma: Proved, function: Term) -> list[Instance]:
    """The choices of functions and values that make the lemma's map this one."""
    if (symbols := composed_symbols(lemma)) is not None:
        return [Instance(lemma, dict(zip(symbols, pair, strict=True)), {}) for pair in compositions(function)]
    if (form := survival_form(lemma)) is None:
        return [Instance(lemma, with_map(lemma, function), {})]
    share, recruits = survivors(function)
    functions = {form.symbol: per_capita(recruits) if form.is_rate else recruits}
    return [] if NIL in (share, recruits) else [Instance(lemma, functions, {form.share: share})]


def compositions(function: Term) -> list[tuple[Term, Term]]:
    """Outer and inner maps, the inner one occurring twice or more and being no mere multiple of the size."""
    letter, parts = var("inner#"), [t for t in walk([function]) if "#" in t.free and t.args and t is not function]
    shared = [t for t in parts if sum(u.args.count(t) for u in [*parts, function]) > 1 and "#" in derivative(t).free]
    outers = ((replace(function, {inner: letter}), inner) for inner in shared)
    return [(replace(outer, {letter: HOLE}), inner) for outer, inner in outers if "#" not in outer.free]


@lru_cache(maxsize=64)
def namesakes(lemma: Proved, statement: Statement) -> dict[str, Term]:
    """The statement's own values for the lemma's names, where it has such a name."""
    own = {
        *statement.names(),
        *statement.scope.values,
        *(name for name, is_call in statement.definitions if not is_call),
    }
    found: dict[str, Term] = {}
    for name in own.intersection(lemma.names):
        with suppress(InputError):
            provisos = Provisos()
            value = statement.term(parse(name), statement.scope, provisos)
            found |= {} if provisos.equilibria else {name: value}
    return found


def vanishes(facts: Facts, function: Term) -> bool:
    """As an identity, at the values to which the facts pin the parameters."""
    ranges = {name: facts.box.get(name, Range()) for name in function.free}
    pinned = {var(name): num(r.lo) for name, r in ranges.items() if r.lo is not None and r.lo == r.hi}
    try:
        ring = Ring([replace(function, pinned | {HOLE: var("size")})], facts.within({"size": POSITIVE}).signs)
    except TooLarge:
        return False
    return bool(ring.fractions[0][0].is_zero())


def alike(facts: Facts, one: Formula, other: Formula) -> bool:
    """The same, but for the spelling of bound names and the way in which a map is written."""
    if isinstance(one, All | Some) and isinstance(other, All | Some) and type(one) is type(other):
        body = substitute(other.body, other.name, var(one.name)) if one.name != other.name else other.body
        return alike(facts, one.body, body)
    if isinstance(one, And | Or) and isinstance(other, And | Or) and type(one) is type(other):
        return len(one.parts) == len(other.parts) and all(map(partial(alike, facts), one.parts, other.parts))
    if isinstance(one, Is) and isinstance(other, Is) and one.map is not other.map:
        return (one.name, one.points, one.truth) == (other.name, other.points, other.truth) and vanishes(
            facts, one.map - other.map
        )
    return one == other
