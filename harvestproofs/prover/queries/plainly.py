"""Steps that go by enclosures and the rule of signs alone. The general ones may multiply an iterate out."""

from __future__ import annotations

from functools import partial

from ...kernel.facts import Facts
from ...kernel.formulas import And, Formula, Or, Sign
from ...kernel.terms import Term
from ...numerics.plausibility import disjuncts, is_bound
from ...records.encoding import Proof
from ..core.draft import DONE, Draft, in_turn


def clash(term: Term, draft: Draft) -> Proof | None:
    """Close a branch on which the term plainly cannot have the sign that it is known to have."""
    if not draft.facts.absurd:
        if draft.facts.plain_signs(term):
            return None
        draft.do("bound", term=term, mask=0)
    return draft.finish([DONE])


def _fails(facts: Facts, formula: Formula) -> bool:
    if isinstance(formula, And | Or):
        return (any if isinstance(formula, And) else all)(_fails(facts, part) for part in formula.parts)
    return isinstance(formula, Sign) and not facts.plain_signs(formula.term) & formula.mask


def _dismiss(earlier: Facts, formula: Formula, draft: Draft) -> Proof | None:
    """Close a branch that has assumed a formula which plainly fails on the earlier facts."""
    if isinstance(formula, Sign) or draft.facts.absurd:
        return clash(formula.term, draft) if isinstance(formula, Sign) else draft.finish([DONE])
    if isinstance(formula, And):
        return _dismiss(earlier, next(part for part in formula.parts if _fails(earlier, part)), draft)
    assert isinstance(formula, Or)
    method = in_turn(*(partial(_dismiss, earlier, part) for part in formula.parts))
    return draft.solve_all(method, "either", index=draft.index(formula))


def deny(draft: Draft) -> None:
    known = len(draft.facts.formulas)
    draft.do("deny")
    settle(draft, known)


def settle(draft: Draft, index: int) -> None:
    """From this fact on, settle each "this holds, or is undefined" of which all parts but one plainly fail."""
    while index < len(draft.facts.formulas) and not draft.facts.absurd:
        facts, fact = draft.facts, draft.facts.formulas[index]
        parts = fact.parts if isinstance(fact, Or) else ()
        possible = [i for i, part in enumerate(parts) if not _fails(facts, part)]
        if len(possible) == 1 and len(parts) > 1 and not all(map(is_bound, disjuncts(fact))):
            method = in_turn(*(partial(_dismiss, facts, part) for i, part in enumerate(parts) if i not in possible))
            if draft.through(method, "either", keep=possible[0], index=index):
                draft.mark(index)
        index += 1
