"""The expressions that the universal facts make monotone: a hypothesis about a slope, integrated."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from ...kernel.algebra import Ring
from ...kernel.calculus import derivative
from ...kernel.errors import InputError, TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import All, And, Formula, Or, Sign
from ...kernel.provisos import Provisos
from ...kernel.statement import Statement
from ...kernel.syntax import parse
from ...kernel.terms import ANY, HOLE, NEG, NIL, NONZERO, ONE, POS, ZERO, Term, build, flip, replace, var, walk
from ...numerics.orbits import POSITIVE
from ..core.draft import Draft, Mark
from .calls import is_closed

_SIZE, _VALUE, _SLOPE = var("size"), var("value"), var("slope")


def slope_facts(draft: Draft) -> list[Sign]:
    """What the universal facts say of a derivative, with HOLE for their bound name."""
    facts = enumerate(draft.facts.formulas)
    universal = (fact for i, fact in facts if isinstance(fact, All) and (Mark.PASSIVE, i) not in draft.used)
    atoms = dict.fromkeys(atom for fact in universal for atom in _slope_signs(fact.body, fact.name))
    signed = {atom.term for atom in atoms if atom.mask != ZERO}  # then a zero is only where some quotient is undefined
    return [atom for atom in atoms if atom.mask != ZERO or atom.term not in signed]


def _slope_signs(formula: Formula, name: str) -> Iterator[Sign]:
    if isinstance(formula, And | Or):
        yield from (atom for part in formula.parts for atom in _slope_signs(part, name))
    elif isinstance(formula, Sign) and formula.mask not in (ANY, NONZERO):
        term = replace(formula.term, {var(name): HOLE})
        if is_closed(replace(term, {HOLE: ONE})) and any(
            t.op == "fn" and t.data[1] and "#" in t.free for t in walk([term])
        ):
            yield from (Sign(part, formula.mask) for part in _without_abs(term))


def _without_abs(term: Term) -> list[Term]:
    inner = next((t for t in walk([term]) if t.op == "abs"), None)
    return [term] if inner is None else [replace(term, {inner: side * inner.args[0]}) for side in (1, -1)]


def monotone_expressions(draft: Draft) -> list[tuple[Term, int]]:
    """Functions of HOLE, each with a sign that its slope may have on some interval. These are guesses."""
    named = named_functions(draft.search.statement)
    return list(dict.fromkeys(found for atom in slope_facts(draft) for found in _integrals(atom, named)))


@lru_cache(maxsize=8)
def named_functions(statement: Statement) -> tuple[Term, ...]:
    """The maps and the user's own definitions, with their first derivatives."""
    functions = list(defined_functions(statement).values())
    with suppress(InputError):
        functions += [statement.model(name, statement.scope, statement.map) for name in "fF"] if statement.map else []
    return tuple(dict.fromkeys(derivative(function, order=n) for function in functions for n in range(3)))


def defined_functions(statement: Statement) -> dict[str, Term]:
    """The user's definitions with one letter, as terms in HOLE."""
    found, letter = {}, var("u#given")
    for (name, is_call), (letters, _) in statement.definitions.items():
        with suppress(InputError):
            if is_call and len(letters) == 1:
                value = statement.term(parse(f"{name}(u)"), statement.scope.bind({"u": letter}), Provisos())
                found[name] = replace(value, {letter: HOLE})
    return found


@lru_cache(maxsize=256)
def _integrals(atom: Sign, named: tuple[Term, ...]) -> list[tuple[Term, int]]:
    with suppress(TooLarge):
        found = next(filter(None, (_with_this_slope(function, atom.term) for function in named)), None)
        if found := found or _by_a_factor(atom.term):
            function, signs = found
            masks = [m for s, m in ((POS, atom.mask), (NEG, flip(atom.mask))) if signs & s]
            return [(function, m) for mask in masks for m in ([POS | ZERO, NEG | ZERO] if mask == ZERO else [mask])]
    return []


def _plain(term: Term) -> Term:
    ring = Ring([replace(term, {HOLE: _SIZE})], Facts().signs)
    return replace(ring.quotient(ring.fractions[0]), {_SIZE: HOLE})


def _with_this_slope(function: Term, term: Term) -> tuple[Term, int] | None:
    """The term is the function's slope, or its negative, plus a constant."""
    for direction, signs in ((1, POS), (-1, NEG)):
        if "#" not in (rest := _plain(direction * term - derivative(function))).free:
            return function + rest * HOLE, signs
    return None


def _by_a_factor(term: Term) -> tuple[Term, int] | None:
    """For a*h' + b*h + c, where b/a is a constant or a constant over the argument."""
    calls = sorted({t for t in walk([term]) if t.op == "fn" and "#" in t.free}, key=lambda t: t.data[1])
    symbol, order = calls[-1].data
    value = build("fn", HOLE, data=(symbol, order - 1))
    if not set(calls) <= {value, derivative(value)}:
        return None
    flat = replace(term, {value: _VALUE, derivative(value): _SLOPE})
    lead = _plain(derivative(flat, _SLOPE.data))
    rest = _plain(flat / lead - _SLOPE) if lead is not NIL and _SLOPE.data not in lead.free else _SLOPE
    rate = _plain(derivative(rest, _VALUE.data))
    if (
        {_VALUE.data, _SLOPE.data} & rate.free
        or _SLOPE.data in rest.free
        or "#" in (shift := _plain(rest - rate * _VALUE)).free
    ):
        return None
    signs = Facts().within({_SIZE.data: POSITIVE, _VALUE.data: POSITIVE}).signs(replace(lead, {HOLE: _SIZE}))
    if rate is NIL:
        return value + shift * HOLE, signs
    if "#" not in rate.free:
        return build("exp", rate * HOLE) * (value + shift / rate), signs
    if "#" in (power := _plain(rate * HOLE)).free or shift is not NIL:
        return None
    whole = power.op == "num" and power.data.q == 1
    return (HOLE ** int(power.data.p) if whole else build("rpow", HOLE, power)) * value, signs
