"""The rules of proof. Each takes a goal and returns the goals that are enough to establish it."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from inspect import signature
from typing import Any, NamedTuple

from . import analysis, dynamics
from .algebra import ring_of
from .errors import MAX_PRECISION, Rejected, require
from .facts import Facts
from .formulas import (
    FALSE,
    TRUE,
    All,
    And,
    Formula,
    Is,
    Or,
    Some,
    conj,
    disj,
    equal,
    forall,
    free_names,
    negate,
    sign,
    substitute,
    undefined,
)
from .intervals import DEFAULT_BITS, precision
from .lemmas import Lemma
from .paving import Paving
from .terms import ANY, ZERO, Term, at, replace, var

THEOREMS = analysis.THEOREMS | dynamics.THEOREMS


class Goal(NamedTuple):
    """At every point where the facts hold, so does the claim."""

    facts: Facts
    claim: Formula

    def given(self, formula: Formula) -> Goal:
        return Goal(self.facts.assume(formula), self.claim)


def _value(goal: Goal, term: Term) -> Term:
    require(not any("#" in name for name in term.free), "a bound name is used outside its quantifier")
    require(goal.facts.is_defined(term), "a term is not known to be defined")
    return term


def _new_variable(goal: Goal, name: str) -> Term:
    require(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name), "not a name")
    require(name not in goal.facts.names and name not in free_names(goal.claim), f"the name {name} is in use")
    return var(name)


def _fact(goal: Goal, index: int, kind: Any) -> Any:
    formulas = goal.facts.formulas
    require(0 <= index < len(formulas) and isinstance(formulas[index], kind), f"fact {index} is not of the right form")
    return formulas[index]


def _claim(goal: Goal, kind: Any) -> Any:
    require(isinstance(goal.claim, kind), "the claim is not of the right form")
    return goal.claim


def done(goal: Goal) -> list[Goal]:
    require(goal.facts.absurd or goal.facts.evident(goal.claim), "the claim does not follow from the facts so far")
    return []


def each(goal: Goal) -> list[Goal]:
    """Prove the parts of a conjunction in turn; each may use those before it."""
    goals, facts = list[Goal](), goal.facts
    for part in _claim(goal, And).parts:
        facts = facts.assume(goals[-1].claim) if goals else facts
        goals.append(Goal(facts, part))
    return goals


def unless(goal: Goal, index: int) -> list[Goal]:
    """Prove one part of a disjunction, assuming that the others fail."""
    parts = _claim(goal, Or).parts
    require(0 <= index < len(parts), "no such part")
    others = conj(*(negate(part) for i, part in enumerate(parts) if i != index))
    return [Goal(goal.facts.assume(others), parts[index])]


def fix(goal: Goal, name: str) -> list[Goal]:
    claim = _claim(goal, All)
    return [Goal(goal.facts, substitute(claim.body, claim.name, _new_variable(goal, name)))]


def exhibit(goal: Goal, term: Term) -> list[Goal]:
    claim = _claim(goal, Some)
    return [Goal(goal.facts, substitute(claim.body, claim.name, _value(goal, term)))]


def deny(goal: Goal) -> list[Goal]:
    return [Goal(goal.facts.assume(negate(goal.claim)), FALSE)]


def have(goal: Goal, formula: Formula) -> list[Goal]:
    return [Goal(goal.facts, formula), goal.given(formula)]


def either(goal: Goal, index: int) -> list[Goal]:
    return [goal.given(part) for part in _fact(goal, index, Or).parts]


def instance(goal: Goal, index: int, term: Term) -> list[Goal]:
    fact = _fact(goal, index, All)
    return [goal.given(substitute(fact.body, fact.name, _value(goal, term)))]


def choose(goal: Goal, index: int, name: str) -> list[Goal]:
    fact = _fact(goal, index, Some)
    return [goal.given(substitute(fact.body, fact.name, _new_variable(goal, name)))]


def let(goal: Goal, name: str, term: Term) -> list[Goal]:
    require(name not in term.free, "a definition refers to itself")
    return [goal.given(equal(_new_variable(goal, name), _value(goal, term)))]


def cases(goal: Goal, term: Term, masks: Sequence[int]) -> list[Goal]:
    missing = ANY
    for mask in masks:
        missing &= ~mask
    require(goal.facts.has_sign(_value(goal, term), ANY & ~missing), "the cases leave out a possible sign")
    return [goal.given(sign(term, mask)) for mask in masks]


def bound(goal: Goal, term: Term, mask: int) -> list[Goal]:
    """Record a sign that is evident."""
    require(goal.facts.has_sign(_value(goal, term), mask), "the term is not evidently of this sign")
    return [goal.given(sign(term, mask))]


@lru_cache(maxsize=256)
def _difference(left: Term, right: Term) -> Term:
    """Kept alive with its ring, since the cells of a region repeat their identities."""
    return left - right


def identity(goal: Goal, term: Term, mask: int, other: Term, using: Sequence[tuple[Term, Term]] = ()) -> list[Goal]:
    """A term has the sign of another to which it is equal, by algebra, once each (a, b) of `using` puts b for a."""
    facts = goal.facts
    left, right = _value(goal, term), _value(goal, other)
    require(not facts.plain_signs(other) & ~mask, "the other term is not plainly of this sign")
    for old, new in using:
        require(facts.has_sign(_value(goal, old - new), ZERO), "an equation that is used is not a fact")
        left, right = replace(left, {old: new}), replace(right, {old: new})
    require(
        left is right or ring_of(_difference(left, right), facts.signs).fractions[0][0].is_zero(),
        "the terms are not identical",
    )
    return [goal.given(sign(term, mask))]


_signature = cache(signature)


def _stated(name: str, *arguments: Term | Facts) -> analysis.Theorem:
    statement = THEOREMS[name][0]
    try:
        _signature(statement).bind(*arguments)
    except TypeError:
        raise Rejected("wrong number of arguments") from None
    return statement(*arguments)


_remembered = lru_cache(maxsize=256)(_stated)  # the cells of a region, and a search and its check, repeat theorems


def state_theorem(facts: Facts, name: str, terms: Sequence[Term]) -> analysis.Theorem:
    require(name in THEOREMS, "unknown theorem")
    functions = THEOREMS[name][1]
    for position, term in enumerate(terms):
        names = term.free - {"#"} if position < functions else term.free
        require(not any("#" in n for n in names), "a bound name is used outside its quantifier")
    hypotheses, conclusion = _stated(name, facts, *terms) if name == "eventually" else _remembered(name, *terms)
    # Points must be defined. Systems list their unknowns' functions among the points; their hypotheses cover those.
    skipped = {"first_contact": {0}, "miranda": range(1, len(terms), 4), "one_root": range(1, len(terms), 4)}
    points = [t for i, t in enumerate(terms) if i >= functions and i not in skipped.get(name, ())]
    require(name == "elementary" or all(map(facts.is_defined, points)), "a point is not known to be defined")
    return list(hypotheses), conclusion


def theorem(goal: Goal, name: str, terms: Sequence[Term]) -> list[Goal]:
    """Prove the hypotheses in turn, each using those before it; then go on with the conclusion."""
    hypotheses, conclusion = state_theorem(goal.facts, name, terms)
    return [*each(Goal(goal.facts, And(tuple(hypotheses)))), goal.given(conclusion)]


def congruent(goal: Goal, index: int) -> list[Goal]:
    """A predicate is about a map and its points, however they are written."""
    claim, fact = _claim(goal, Is), _fact(goal, index, Is)
    same = (claim.name, claim.truth, len(claim.points)) == (fact.name, fact.truth, len(fact.points))
    require(same, "the fact is of another predicate")
    F, G = at(claim.map, analysis.X), at(fact.map, analysis.X)
    agree = forall(analysis.X.data, disj(conj(undefined(F), undefined(G)), equal(F, G)))
    return [Goal(goal.facts, conj(*map(equal, claim.points, fact.points), TRUE if F is G else agree))]


def cite(goal: Goal, lemma: Lemma, terms: Sequence[Term]) -> list[Goal]:
    """With these functions and values in the lemma, prove its conditions; then go on with its claim."""
    count = len(lemma.symbols)
    require(len(terms) == count + len(lemma.names), "wrong number of arguments")
    require(
        not any("#" in n for t in terms[:count] for n in t.free - {"#"}), "a bound name is used outside its quantifier"
    )
    conditions, claim = lemma.instance(terms[:count], [_value(goal, term) for term in terms[count:]])
    return [Goal(goal.facts, conditions), goal.given(claim)]


def pave(goal: Goal, terms: Sequence[Term], cells: Sequence[Sequence[Any]], bits: int = DEFAULT_BITS) -> list[Goal]:
    require(16 <= bits <= MAX_PRECISION, f"the precision must be from 16 to {MAX_PRECISION:,} bits")
    with precision(bits):
        return [Goal(facts, goal.claim) for facts in Paving(goal.facts, terms).replay(cells)]


RULES: dict[str, Callable[..., list[Goal]]] = {
    rule.__name__: rule
    for rule in (
        done,
        each,
        unless,
        fix,
        exhibit,
        deny,
        have,
        either,
        instance,
        choose,
        let,
        cases,
        bound,
        identity,
        theorem,
        congruent,
        cite,
        pave,
    )
}
