"""Steps that go by enclosures and the rule of signs alone. The general ones may multiply an iterate out."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ...kernel.errors import require
from ...kernel.facts import Facts
from ...kernel.formulas import And, Formula, Or, Sign, always_evaluated
from ...kernel.terms import ANY, KINKS, NEG, POS, ZERO, Term, branches, replace, switch, walk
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


def infer_sign(draft: Draft, term: Term, mask: int, whole: Term) -> None:
    """Record the one sign of a term with which `whole` can have its own. Raises Rejected if there may be another."""
    masks = [mask, *(other for other in (NEG, ZERO, POS) if other != mask)]
    require(draft.through(partial(clash, whole), "cases", keep=0, term=term, masks=masks), "the sign does not follow")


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


def in_each_piece(terms: list[Term], method: Callable[[list[Term], Draft], Proof | None], draft: Draft) -> Proof | None:
    """Take the branches of each kink in these facts. The method gets them without kinks, so that they have slopes."""
    if draft.facts.absurd:
        return draft.finish([DONE])
    if (false := next((t for t in terms if not draft.facts.plain_signs(t)), None)) is not None:
        return clash(false, draft)
    if (kink := next((t for t in walk(terms, always_evaluated) if t.op in KINKS and t.free), None)) is None:
        return method(terms, draft)
    (mask, first), (_, second) = branches(kink)

    def taking(value: Term, branch: Draft) -> Proof | None:
        kept = [switch(kink)]
        for old in terms:
            if branch.facts.absurd or not branch.facts.plain_signs(switch(kink)):
                return clash(switch(kink), branch)
            if (new := replace(old, {kink: value})) is not old:
                branch.derive(new, old, [(kink, value)])
            kept.append(new)
        return in_each_piece([t for t in dict.fromkeys(kept) if t.free and t in branch.facts.table], method, branch)

    both = in_turn(partial(taking, first), partial(taking, second))
    return draft.solve_all(both, "cases", term=switch(kink), masks=[mask, ANY & ~mask])
