"""Universal facts, used at the arguments with which their functions occur in the goal."""

from __future__ import annotations

from collections.abc import Sequence

from ...kernel.formulas import All, And, Or, Sign, sign
from ...kernel.terms import ANY, Term, var, walk
from ...numerics.plausibility import disjuncts
from ...records.encoding import Proof
from ..core.absorbing import absorb, narrow
from ..core.draft import Draft, Mark
from ..core.evidence import is_evident, is_false, terms_in
from ..core.tactic import tactic
from .calls import calls_in, calls_in_play, head, quickly, solved

ROUNDS = 3  # an instance may bring a new argument, as h(x) does for h(h(x))
MOST_INSTANCES = 120  # in one go; a fact with two names is used at each pair of arguments


def _is_in_reach(draft: Draft, index: int) -> bool:
    fact = draft.facts.formulas[index]
    wanted = draft.view.abstract or (Mark.CITED, index) in draft.used
    return isinstance(fact, All) and wanted and (Mark.PASSIVE, index) not in draft.used


def _has_facts_to_match(draft: Draft) -> bool:
    return not isinstance(draft.claim, And | All) and any(
        _is_in_reach(draft, i) for i in range(len(draft.facts.formulas))
    )


@tactic(_has_facts_to_match)
def instances_at_arguments(draft: Draft) -> bool:
    return instantiate(draft, calls_in_play(draft))


@tactic(_has_facts_to_match)
def instances_for_a_contradiction(draft: Draft) -> Proof | None:
    instantiate(draft, calls_in_play(draft))
    return absorb(draft)


def instantiate(draft: Draft, calls: Sequence[Term]) -> bool:
    """True if anything was added. The calls that instances bring get only the facts that bring no more."""
    known, count = {*calls, *calls_in(draft.visible())}, 0
    ages = {call: _generation(draft, call) for call in calls}
    first = [call for call in calls if ages[call] <= draft.search.effort]
    for _ in range(ROUNDS):
        before, index = count, 0
        while index < len(draft.facts.formulas) and count < MOST_INSTANCES and not draft.facts.absurd:
            if _is_in_reach(draft, index):
                count += _use(draft, index, first, calls)
            index += 1
        if count == before or draft.facts.absurd:
            break
        calls = list(dict.fromkeys([*calls, *calls_in(draft.visible())]))
    added = bool(count) | _settle_ranges(draft)
    if added:
        age = min(1 + max(ages.values(), default=0), draft.search.effort + 1)
        draft.used |= {("bred", call, age) for call in calls_in(draft.visible()) if call not in known}
    return added


def _generation(draft: Draft, call: Term) -> int:
    """How many instances in a row brought this call. A fact about h(u) + h(u/2) would bring them without end."""
    return next((age for age in range(1, draft.search.effort + 2) if ("bred", call, age) in draft.used), 0)


def _use(draft: Draft, index: int, first: Sequence[Term], calls: Sequence[Term]) -> int:
    fact = draft.facts.formulas[index]
    assert isinstance(fact, All)
    cited, x = (Mark.CITED, index) in draft.used, var(fact.name)
    patterns = [t for t in walk(terms_in(fact.body)) if head(t) and x.data in t.args[0].free and (cited or t.symbols)]
    patterns = [t for t in patterns if t.op in ("fn", "in")] or (patterns if cited else [])
    bare = [t for t in patterns if t.args[0] is x]
    breeds = (
        len(bare) < len(patterns) or isinstance(fact.body, All) or any(isinstance(p, All) for p in disjuncts(fact.body))
    )
    points = (
        solved(draft.facts, pattern.args[0], x.data, call.args[0])
        for pattern in bare or patterns
        for call in (first if breeds else calls)
        if head(call) == head(pattern)
    )
    count = 0
    for point in dict.fromkeys(points):
        if point is not None and ("instance", index, point) not in draft.used and draft.facts.is_defined(point):
            known = len(draft.facts.formulas)
            draft.mark(("instance", index, point))
            draft.do("instance", index=index, term=point)
            new = range(known, len(draft.facts.formulas))
            draft.used |= {(mark, i) for i in new for mark in (Mark.DERIVED, Mark.INSTANCE, *[Mark.CITED] * cited)}
            _settle_ranges(draft, thoroughly=False)
            count += 1
    return count


def _settle_ranges(draft: Draft, thoroughly: bool = True) -> bool:
    """An instance says: the point is out of range, or the fact holds. Rule the first out, where that is easy."""
    settled = False
    for index in range(len(draft.facts.formulas)):
        fact = draft.facts.formulas[index]
        if (Mark.INSTANCE, index) in draft.used and index not in draft.used and isinstance(fact, Or):
            known = len(draft.facts.formulas)
            _record_failed_guards(draft, fact)
            if thoroughly and not any(is_evident(draft.facts, part) for part in fact.parts):
                guards = [p for p in fact.parts[:-1] if not is_false(draft.facts, p)]
                all(isinstance(p, Sign) and quickly(draft, sign(p.term, ANY & ~p.mask)) for p in guards)
            if draft.facts.absurd or not narrow(draft, index):
                continue
            inherited = [mark for mark in (Mark.DERIVED, Mark.INSTANCE, Mark.CITED) if (mark, index) in draft.used]
            draft.used |= {(mark, i) for i in range(known, len(draft.facts.formulas)) for mark in inherited}
            settled = True
    return settled


def _record_failed_guards(draft: Draft, fact: Or) -> None:
    """At the end a of a range the guard is a - a > 0. Once that is assumed, its sign is no longer worked out."""
    for guard in fact.parts[:-1]:
        if isinstance(guard, Sign) and draft.facts.is_defined(guard.term) and is_false(draft.facts, guard):
            draft.record(guard.term)
