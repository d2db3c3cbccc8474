"""Where a derived sign comes from, so that a run of identities can be told as one."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from ...kernel.algebra import Ring
from ...kernel.calculus import derivative
from ...kernel.errors import InputError, Rejected
from ...kernel.facts import linear
from ...kernel.formulas import Sign
from ...kernel.terms import ANY, NIL, ZERO, Term, replace
from .notation import split_coefficient
from .polynomials import size
from .proof_notation import is_small
from .proof_tree import Step
from .reasons import factored, factors, ratio

Changes = tuple[tuple[Term, Term], ...]


class Source(NamedTuple):
    """After the changes, the fact's term is `scale` times the derived one."""

    fact: Sign
    changes: Changes
    scale: Term


class Discriminant(NamedTuple):
    fact: Sign
    unknown: Term
    value: Term


def core(term: Term) -> Term:
    return split_coefficient(term)[1]


def maker(step: Step, term: Term) -> Step | None:
    """The identity above the step that last sharpened the term's sign."""
    while step.parent:
        if step.parent.goal.facts.table.get(core(term)) != step.goal.facts.table.get(core(term)):
            return step.parent if step.parent.rule == "identity" else None
        step = step.parent
    return None


def premises(step: Step) -> list[Sign]:
    """The facts from which an identity takes its sign, the longest first."""
    table, found, pending, seen = step.goal.facts.table, [], [step.arguments["other"]], set()
    while pending:
        if (term := pending.pop()) not in seen:
            seen.add(term)
            if table.get(term, ANY) != ANY and term.args and (not linear(term) or len(seen) == 1):
                found.append(Sign(term, table[term]))
            else:
                pending += term.args
    return sorted(found, key=lambda fact: -size(fact.term))


def changed(term: Term, changes: Changes) -> Term:
    for old, new in changes:
        term = replace(term, {old: new})
    return term


def source(step: Step, told: Collection[Step] = (), changes: Changes = (), term: Term | None = None) -> Source | None:
    """The earliest fact, back to one that has been told, of which the step's term is a multiple."""
    changes, term = (*map(tuple, step.arguments.get("using", ())), *changes), term or step.arguments["term"]
    for fact in premises(step)[:2]:
        earlier = maker(step, fact.term)
        if earlier and earlier not in told and (found := source(earlier, told, changes, term)):
            return found
        if scale := ratio(changed(fact.term, changes), term, step.goal.facts):
            return Source(fact, changes, scale)
    return None


def discriminant(step: Step) -> Discriminant | None:
    """If the step says that a quadratic reaches 0, or that a polynomial has a double root."""
    term, facts, known = step.arguments["term"], step.goal.facts, premises(step)
    for fact in [fact for fact in known[:2] if is_small(fact.term) and is_small(term)]:
        try:
            ring = Ring([fact.term], facts.signs)
        except (InputError, Rejected):
            continue
        top, bottom = ring.fractions[0]
        for index, (unknown, degree) in enumerate(zip(ring.generators, top.degrees(), strict=False)):
            is_double = unknown.op == "var" and unknown.data not in term.free and _is_double_root(fact, unknown, step)
            if (
                bottom.is_one()
                and len(top) < 200
                and (degree == 2 and fact.mask != ZERO or 2 <= degree <= 8 and is_double)
            ):
                value = factored(ring.term(top.discriminant(index)), facts)
                if value and (_divides(value, term, step) if is_double else factored(value - term, facts) is NIL):
                    return Discriminant(fact, unknown, value)
    return None


def _is_double_root(fact: Sign, unknown: Term, step: Step) -> bool:
    slope = derivative(fact.term, unknown.data)
    zeros = [other.term for other in premises(step) if other.mask == ZERO]
    return fact.mask == ZERO and any(ratio(slope, other, step.goal.facts) for other in zeros)


def _divides(value: Term, term: Term, step: Step) -> bool:
    """Whether the term is 0 wherever the value is."""
    theirs = {base for base, _ in factors(factored(term, step.goal.facts) or term)}
    return all(base.op == "num" or base in theirs for base, _ in factors(value))
