"""A formula that is already a fact, but for the spelling of its bound names, needs no search."""

from __future__ import annotations

from functools import partial

from ...kernel.formulas import All, And, Formula, Or, Some, substitute
from ...kernel.terms import var
from ...records.encoding import Proof
from ..core.absorbing import fix
from ..core.draft import Draft, Mark, first_of, in_turn
from ..core.evidence import evident, is_ground
from .instances import alike


def restate(draft: Draft, formula: Formula) -> None:
    """Adds the formula if a fact says the same. The copy is left alone from then on."""
    known = len(draft.facts.formulas)
    if is_ground(formula) or formula in draft.facts.held:
        return
    twin = next((fact for fact in draft.facts.formulas if alike(draft.facts, formula, fact)), None)
    if twin is not None and draft.have(formula, lambda goal: first_of(goal, partial(_from_its_twin, twin))):
        draft.used |= {key for i in range(known, len(draft.facts.formulas)) for key in (i, (Mark.PASSIVE, i))}


def _from_its_twin(twin: Formula, draft: Draft) -> Proof | None:
    claim = draft.claim
    if (proof := evident(draft)) is not None:
        return proof
    if isinstance(claim, All) and isinstance(twin, All):
        point = fix(draft, claim.name)
        draft.do("instance", index=draft.index(twin), term=point)
        return _from_its_twin(substitute(twin.body, twin.name, point), draft)
    if isinstance(claim, Some) and isinstance(twin, Some):
        draft.do("choose", index=draft.index(twin), name=(name := draft.fresh(twin.name)))
        draft.do("exhibit", term=var(name))
        return _from_its_twin(substitute(twin.body, twin.name, var(name)), draft)
    if isinstance(claim, And) and isinstance(twin, And) and len(claim.parts) == len(twin.parts):
        return draft.solve_all(in_turn(*(partial(_from_its_twin, part) for part in twin.parts)), "each")
    if isinstance(claim, Or) and isinstance(twin, Or) and len(claim.parts) == len(twin.parts):
        cases = (partial(_in_case, *pair) for pair in zip(claim.parts, twin.parts, strict=True))
        return draft.solve_all(in_turn(*cases), "either", index=draft.index(twin))
    return None


def _in_case(part: Formula, twin: Formula, draft: Draft) -> Proof | None:
    return evident(draft) or (evident(draft) if draft.have(part, partial(_from_its_twin, twin)) else None)
