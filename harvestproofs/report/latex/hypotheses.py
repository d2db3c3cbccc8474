"""The facts that a side argument needs, so that it can be stated as a lemma."""

from __future__ import annotations

from collections.abc import Sequence

from ...kernel.facts import Facts, linear
from ...kernel.formulas import And, Formula, Sign, conj, free_names
from ...kernel.rules import Goal
from ...kernel.terms import ANY
from .checks import replays
from .proof_tree import Step, terms_of
from .proof_wording import parts_of, without_domains

_MOST_WORK = 6000  # steps and boxes replayed for one lemma


def hypotheses(step: Step) -> list[Formula]:
    """The facts at the step, less those without which the kernel still accepts its proof."""
    facts = step.goal.facts
    kept: list[Formula] = [*(Sign(term, mask) for term, mask in facts.table.items() if mask != ANY), *facts.formulas]
    cost = sum(1 + inner.boxes for inner in step.below())
    names = free_names(step.goal.claim).union(*(term.free for inner in step.below() for term in terms_of(inner)))
    # The written proof quotes the ranges of its variables, so those stay.
    optional = [fact for fact in kept if not (isinstance(fact, Sign) and linear(fact.term) and fact.term.free <= names)]
    for fact in optional[::-1][: _MOST_WORK // cost]:
        if _suffice(rest := [other for other in kept if other is not fact], step):
            kept = rest
    return list(parts_of(without_domains(conj(*_tightest(kept))), And))


def _tightest(given: Sequence[Formula]) -> list[Formula]:
    """Without the bounds on a variable that its other bounds imply."""
    kept = list(given)
    bounds = [fact for fact in kept if isinstance(fact, Sign) and linear(fact.term)]
    for bound in bounds[::-1]:
        if Facts().assume(conj(*(other for other in bounds if other is not bound and other in kept))).evident(bound):
            kept.remove(bound)
    return kept


def _suffice(given: Sequence[Formula], step: Step) -> bool:
    facts = Facts()
    facts.names = step.goal.facts.names
    for fact in given:
        facts = facts.assume(fact)
    return replays(step, Goal(facts, step.goal.claim), every_step=True)
