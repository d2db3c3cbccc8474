"""New facts: the consequences that need no choice, and the cases that are left."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ...kernel.errors import Rejected, TooLarge
from ...kernel.formulas import FALSE, Is, Or, Sign, Some
from ...kernel.terms import NEG, POS, Term, var
from ...numerics.plausibility import disjuncts
from ...records.encoding import Proof
from .draft import DONE, Draft, Mark, Method
from .evidence import dismiss, evident, is_evident, is_false

MOST_OPEN_CASES = 8  # disjunctions; taking them all costs 2 to this power


class NewFact(NamedTuple):
    draft: Draft
    fact: Is


def fix(draft: Draft, base: str) -> Term:
    name = draft.fresh(base)
    draft.do("fix", name=name)
    draft.mark((Mark.POINT, name))
    return var(name)


def absorb(draft: Draft) -> Proof | None:
    """Draw the consequences of new facts that need no choice. A proof, if they are absurd."""
    index = draft.view.formulas_from
    while index < len(draft.facts.formulas) and not draft.facts.absurd:
        fact = draft.facts.formulas[index]
        if index not in draft.used and draft.mark(("absorbed", index)):
            if isinstance(fact, Some):
                name = draft.fresh(fact.name)
                draft.used |= {index, (Mark.POINT, name)}
                draft.do("choose", index=index, name=name)
            elif isinstance(fact, Or) and (proof := _propagate(draft, index, fact)) is not None:
                return proof
            elif isinstance(fact, Is):
                _unfold(draft, fact)
        index += 1
    return draft.finish([DONE]) if draft.facts.absurd else None


def _propagate(draft: Draft, index: int, fact: Or) -> Proof | None:
    """A disjunction with only one part that is not evidently false gives that part."""
    earlier = draft.facts
    possible = []
    for i, part in enumerate(fact.parts):
        if not is_false(earlier, part):
            possible.append(i)
            if is_evident(earlier, part):
                draft.mark(index)
                return None
            if len(possible) > 1:
                return None
    others = (part for i, part in enumerate(fact.parts) if i not in possible)
    draft.mark(index)
    for part in (
        p for i, p in enumerate(fact.parts) if i not in possible and isinstance(p, Sign) and p.mask in (POS, NEG)
    ):
        if earlier.plain_signs(part.term) & part.mask and earlier.is_defined(part.term):
            draft.record(part.term)  # once a strict sign is assumed, the kernel looks no deeper
    if draft.facts.absurd:
        return draft.finish([DONE])
    if not possible:
        proof = draft.solve_all(lambda d: dismiss(d, next(others), earlier), "either", index=index)
        draft.used -= {index} if proof is None else set()
        return proof
    if not draft.through(lambda d: dismiss(d, next(others), earlier), "either", keep=possible[0], index=index):
        draft.used -= {index}
    return None


def pending_cases(draft: Draft) -> list[int]:
    formulas = draft.facts.formulas
    return [
        i for i in range(draft.view.formulas_from, len(formulas)) if i not in draft.used and isinstance(formulas[i], Or)
    ]


def in_each_case(draft: Draft, method: Method) -> Proof | None:
    """Take the cases of every disjunction first."""
    if (proof := absorb(draft) or evident(draft)) is not None:
        return proof
    for index in pending_cases(draft):
        draft.mark(index)
        if not any(is_evident(draft.facts, part) for part in disjuncts(draft.facts.formulas[index])):
            return draft.solve_all(partial(in_each_case, method=method), "either", index=index)
    return draft.finish(method(draft.fork()))


def propositional(draft: Draft) -> Proof | None:
    """Close a goal by taking the cases of disjunctions, and nothing else."""
    if (proof := absorb(draft) or evident(draft)) is not None:
        return proof
    pending = pending_cases(draft)
    for index in pending:
        fact = draft.facts.formulas[index]
        assert isinstance(fact, Or)
        if (proof := _propagate(draft, index, fact)) is not None:
            return proof
        if index in draft.used:
            return draft.finish(propositional(draft.fork()))
    if not pending or len(pending) > MOST_OPEN_CASES:
        return None
    draft.mark(pending[-1])
    return draft.solve_all(propositional, "either", index=pending[-1])


def _unfold(draft: Draft, fact: Is) -> None:
    for row in draft.search.strategy.consequences:
        if row.fits(new := NewFact(draft.fork(), fact)):
            with suppress(Rejected, TooLarge), draft.search.trace.trial(row.tactic.name, fact) as trial:
                row.tactic(new)
                draft.adopt(trial.end(new.draft))


def open_universal(draft: Draft, base: str) -> Term:
    """For a claim about every point that meets a condition: name one, and assume the condition."""
    point = fix(draft, base)
    draft.do("unless", index=len(disjuncts(draft.claim)) - 1)
    return point


def narrow(draft: Draft, index: int) -> bool:
    """Look again at a disjunction, now that more is known. True if that has settled it."""
    fact = draft.facts.formulas[index]
    assert isinstance(fact, Or)
    if all(is_false(draft.facts, part) for part in fact.parts):
        draft.have(FALSE, lambda lemma: _propagate(lemma, index, fact))
    else:
        _propagate(draft, index, fact)
    return index in draft.used
