"""A proved statement, with values put for its names and terms for its arbitrary functions.

A term, with the places where the kernel's `defined`, `continuous` and `smooth` hold of it and with its derivatives, is
one instance of an arbitrary function. So what has been proved of the function is true of the term.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .calculus import derivative
from .errors import require
from .formulas import (
    FALSE,
    All,
    And,
    Formula,
    Is,
    Or,
    Sign,
    conj,
    conjuncts,
    continuous,
    defined,
    disj,
    exists,
    forall,
    negate,
    sign,
    smooth,
    substitute,
    with_domains,
)
from .statement import Statement
from .terms import DEFINED, NEG, POS, SMOOTH, Term, at, build, var, walk


class Lemma:
    """Made only from a statement that the kernel has verified."""

    def __init__(self, statement: Statement) -> None:
        self.conditions, self.claim = statement.proof_goal()
        self.statement, self.symbols, self.names = statement, sorted(statement.symbols), sorted(statement.free)

    def instance(self, functions: Sequence[Term], values: Sequence[Term]) -> tuple[Formula, Formula]:
        """The values must be defined, and hold no bound name. The functions are terms in HOLE."""
        change = _Instance(dict(zip(self.symbols, functions, strict=True)), dict(zip(self.names, values, strict=True)))
        return change.formula(self.conditions), change.formula(self.claim)


def _has_derivative(term: Term) -> bool:
    return any(t.op == "fn" and t.data[1] for t in walk([term]))


class _Instance:
    """All at once, so that the lemma's names never meet those in the terms that come in."""

    def __init__(self, functions: Mapping[str, Term], values: Mapping[str, Term]) -> None:
        self.functions, self.done = functions, {var(name): value for name, value in values.items()}

    def term(self, term: Term) -> Term:
        """Equal to the instance wherever that is defined. It has no larger domain unless a derivative is in it."""
        done = self.done
        for t in walk([term], lambda t: () if t in done else t.args):
            if t not in done:
                require(t.op != "in", "a function's set is used as a number")
                args = [done[a] for a in t.args]
                if t.op == "fn":
                    done[t] = with_domains(at(derivative(self.functions[t.data[0]], order=t.data[1]), args[0]), args)
                else:
                    data = (t.data[0], self.term(t.data[1])) if t.op == "integral" else t.data
                    done[t] = build(t.op, *args, data=data) if args else t
        return done[term]

    def formula(self, formula: Formula) -> Formula:
        match formula:
            case Sign(term, mask):
                own = self.in_set(term, mask) if term.op == "in" else sign(self.term(term), mask)
                shown = conjuncts(defined(own.term)) if isinstance(own, Sign) else ()
                domain = conjuncts(self.formula(defined(term))) if term.symbols else ()
                return conj(*(part for part in domain if part not in shown), own)
            case Is(name, function, points, truth):
                require(not _has_derivative(function), "a map has a derivative of an arbitrary function")
                return Is(name, self.term(function), tuple(map(self.term, points)), truth)
            case And(parts) | Or(parts):
                return (conj if isinstance(formula, And) else disj)(*map(self.formula, parts))
        return (forall if isinstance(formula, All) else exists)(formula.name, self.formula(formula.body))

    def in_set(self, indicator: Term, mask: int) -> Formula:
        """The indicator is taken to be 1 on its set, and -1 off it."""
        function, which = self.functions[indicator.data[0]], indicator.data[1]
        inside = defined(function) if which == DEFINED else (smooth if which == SMOOTH else continuous)(function, "#")
        inside = substitute(inside, "#", self.term(indicator.args[0]))
        return disj(inside if mask & POS else FALSE, negate(inside) if mask & NEG else FALSE)
