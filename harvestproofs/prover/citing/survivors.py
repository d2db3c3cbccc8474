"""A map as survivors and recruits: s·x + p(x)."""

from __future__ import annotations

from typing import NamedTuple

from ...kernel.terms import HOLE, NIL, ONE, Term, build, var
from ...records.citations import Proved


class SurvivalForm(NamedTuple):
    share: str
    symbol: str
    is_rate: bool  # the recruits are x times the function


def survival_form(lemma: Proved) -> SurvivalForm | None:
    """The names in a lemma whose map is `s*x + p(x)` or `s*x + x*p(x)`."""
    statement = lemma.statement
    if statement.map is not None:
        f = statement.model("f", statement.scope, statement.map)
        for symbol in lemma.symbols:
            call = build("fn", HOLE, data=(symbol, 0))
            for name in lemma.names:
                for recruits in (call, HOLE * call):
                    if f is var(name) * HOLE + recruits:
                        return SurvivalForm(name, symbol, recruits is not call)
    return None


def survivors(function: Term) -> tuple[Term, Term]:
    """(s, p) with function = s·x + p, where s gathers the summands that are written as multiples of x."""
    share, recruits = NIL, NIL
    for summand in _summands(function):
        if (slope := _multiple(summand)) is not None:
            share += slope
        else:
            recruits += summand
    return share, recruits


def _summands(term: Term) -> list[Term]:
    """A sum is multiplied out only by a constant or a multiple of x."""
    if term.op == "add" and "#" in term.free:
        return [summand for part in term.args for summand in _summands(part)]
    for factor, rest in (term.args, term.args[::-1]) if term.op == "mul" else ():
        if ("#" not in factor.free or _multiple(factor) is not None) and len(parts := _summands(rest)) > 1:
            return [factor * part for part in parts]
    return [term]


def _multiple(term: Term) -> Term | None:
    if term is HOLE:
        return ONE
    for factor, rest in (term.args, term.args[::-1]) if term.op == "mul" else ():
        if "#" not in factor.free and (slope := _multiple(rest)) is not None:
            return factor * slope
    return None
