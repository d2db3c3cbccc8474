"""Proof by contradiction: deny the claim, and find facts that cannot all hold."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...kernel.formulas import FALSE, All, And, Is, Or, Sign, Some, negate
from ...kernel.terms import Term
from ...numerics.plausibility import is_bound
from ...numerics.sampling import names_of
from ...records.encoding import Proof
from ..arithmetic.as_written import refute
from ..arithmetic.sign_problem import Problem
from ..core.absorbing import absorb, pending_cases, propositional
from ..core.draft import DONE, Draft, Mark, first_of
from ..core.evidence import evident, is_ground, signs_in
from ..core.proving import EXHAUSTED, contradiction, prove
from ..core.samples import connected, in_use, plausible
from ..core.tactic import always, claim_is, prove_directly, tactic


def spread_bounds(draft: Draft, more: Sequence[Term] = ()) -> Proof | None:
    """Bound the variables that are compared with terms. A proof, if the facts turn out to be absurd."""
    whole = Problem(draft, [*more, *draft.visible()])
    whole.propagate(tidy=False)
    return whole.closed()


def _is_a_sign(draft: Draft) -> bool:
    return not isinstance(draft.claim, And | All | Some | Is) and not has_alternatives(draft)


@tactic(_is_a_sign)
def denial(draft: Draft) -> Proof | None:
    focus, known = [s.term for s in signs_in(draft.claim)], len(draft.facts.formulas)
    if draft.claim != FALSE:
        draft.do("deny")
    urgent = range(known, len(draft.facts.formulas))
    if urgent and (proof := spread_bounds(draft)) is not None:
        return proof
    return draft.finish(_split_first(draft.fork(), urgent, focus))


def _split_first(draft: Draft, indices: Sequence[int], focus: list[Term]) -> Proof | None:
    """The negated claim is a disjunction if the claim is a conjunction or may be undefined: take its cases."""
    known = len(draft.facts.formulas)
    if (proof := absorb(draft)) is not None:
        return proof
    indices = [*indices, *range(known, len(draft.facts.formulas))]
    pending = [i for i in indices if i not in draft.used and isinstance(draft.facts.formulas[i], Or)]
    if not pending:
        return contradiction(draft, focus)
    known = len(draft.facts.formulas)
    draft.mark(pending[0])
    focus = [*focus, *(s.term for s in signs_in(draft.facts.formulas[pending[0]]))]

    def case(branch: Draft) -> Proof | None:
        return _split_first(branch, [*pending[1:], *range(known, len(branch.facts.formulas))], focus)

    return draft.solve_all(case, "either", index=pending[0])


@tactic(lambda draft: any(isinstance(fact, Is | All) for fact in draft.facts.formulas))
def disproof_of_a_fact(draft: Draft) -> Proof | None:
    """A property or a universal claim that was assumed is shown to fail."""
    facts = list(enumerate(draft.facts.formulas))[draft.view.formulas_from :]
    stated = [(i, f) for i, f in facts if isinstance(f, Is | All) and (Mark.DERIVED, i) not in draft.used]
    if not draft.mark(("disproving",)):
        return None
    return first_of(
        draft, *(partial(_disprove, i, f) for i, f in stated if not (isinstance(f, Is) and f.name == "largest"))
    )


def _disprove(index: int, fact: Is | All, draft: Draft) -> Proof | None:
    draft.mark((Mark.DERIVED, index))
    opposite = negate(fact)
    method = prove_directly if isinstance(fact, Is) else prove
    if not plausible(draft, opposite) or not draft.have(opposite, method):
        return None
    return draft.finish(_refute_universal(draft.fork(), index) if isinstance(fact, All) else [DONE])


def _refute_universal(draft: Draft, index: int) -> Proof | None:
    """The latest fact gives an example that the universal fact at `index` forbids."""
    while isinstance(draft.facts.formulas[index], All) and isinstance(draft.facts.formulas[-1], Some):
        point, known = draft.choose_last(), len(draft.facts.formulas)
        latest = draft.facts.formulas[-1]
        draft.do("instance", index=index, term=point)
        if not (isinstance(latest, Some) and known < len(draft.facts.formulas)):
            break
        index = len(draft.facts.formulas) - 1
        draft.have(latest, evident)
    return first_of(draft, propositional, contradiction)


def has_alternatives(draft: Draft) -> bool:
    """A disjunction, unless it is of mere signs, which are best denied all at once."""
    claim = draft.claim
    return isinstance(claim, Or) and bool(claim.parts) and not (is_ground(claim) and isinstance(claim.parts[-1], Sign))


@tactic(claim_is(Some, Is))
def absurd_facts(draft: Draft) -> Proof | None:
    """Whatever the claim, no point may meet the facts."""
    return contradiction(draft)


@tactic(always)
def impossible_signs(draft: Draft) -> Proof | None:
    """Hands the arithmetic the signs about the names in focus, and then all that are tied to those."""
    table = draft.facts.table
    focus = draft.focus = tuple(t for t in draft.focus if t in table)
    atoms = list(dict.fromkeys([*(t for t in focus if not is_bound(Sign(t, table[t]))), *in_use(draft)]))
    if (proof := spread_bounds(draft, focus)) is not None:
        return proof
    names = names_of(focus) or names_of(atoms)
    near = [t for t in atoms if t.free <= names]
    for tier in dict.fromkeys([tuple(near), tuple(dict.fromkeys([*near, *connected(atoms, names)]))]):
        if tier and (proof := refute(draft.fork(), tier)) is not None:
            return draft.finish(proof)
    return None


@tactic(lambda draft: bool(pending_cases(draft)))
def contradiction_in_each_case(draft: Draft) -> Proof | None:
    """Takes the cases of the latest disjunction."""
    return refute_each_case(draft, pending_cases(draft)[-1])


def refute_each_case(draft: Draft, index: int) -> Proof | None:
    draft.mark(index)
    focus = [*draft.focus, *(s.term for s in signs_in(draft.facts.formulas[index]))] if draft.focus else []
    proof = draft.solve_all(lambda case: contradiction(case, focus), "either", index=index)
    draft.mark(EXHAUSTED)
    return proof
