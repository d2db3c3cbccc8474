"""An equilibrium that has a formula. If it attracts every size it is the only one, which need not be shown apart."""

from __future__ import annotations

from ...kernel.formulas import Is, conj, conjuncts, defined, equal, free_names, sign
from ...kernel.terms import ONE, POS, Term, at, var
from ...records.encoding import Proof
from ..arithmetic.new_variables import name_term
from ..arithmetic.sign_problem import Problem
from ..core.absorbing import absorb
from ..core.cells import is_bounded
from ..core.draft import Draft, Mark, in_turn
from ..core.proving import prove
from ..core.samples import equilibria
from ..core.tactic import is_concrete, tactic
from ..existence.exhibiting import exhibit
from ..existence.witnesses import existential
from .equilibrium import is_about_the_equilibrium, map_of
from .formulas import equilibrium_formula


def _may_have_a_formula(draft: Draft) -> bool:
    if not (is_concrete(draft) and is_about_the_equilibrium(draft)):
        return False
    return map_of(draft) not in equilibria(draft).values() and equilibrium_formula(draft, map_of(draft)) is not None


def is_global(draft: Draft) -> bool:
    parts = conjuncts(existential(draft).body)
    return any(isinstance(p, Is) and (p.name, p.truth, len(p.points)) == ("attracts", True, 1) for p in parts)


def is_best_explicit(draft: Draft) -> bool:
    """On a bounded box, numbers will bracket the equilibrium at once."""
    return is_global(draft) or not is_bounded(draft, free_names(draft.claim))


@tactic(_may_have_a_formula)
def equilibrium_by_formula(draft: Draft) -> Proof | None:
    function = map_of(draft)
    value = equilibrium_formula(draft, function)
    if value is None or not draft.have(conj(sign(value, POS), equal(at(function, value), value)), prove):
        return None
    k = name_term(Problem(draft, []), value, "K")
    if not draft.have(defined(at(function, k)), prove):
        return None
    draft.derive(at(function, k) - k, at(function, value) - value, [(k, value)])
    draft.used |= {(Mark.ROOT, k.data), (Mark.FIXED_POINT, function, k)}
    if not is_global(draft):
        proved = draft.theorem(prove, "is_largest", function, k)
    else:
        proved = draft.have(Is("attracts", function, (k,)), prove) and _is_the_only_one(draft, function, k)
    return (absorb(draft) or exhibit(k, draft)) if proved else None


def _is_the_only_one(draft: Draft, function: Term, k: Term) -> bool:
    known = len(draft.facts.formulas)
    draft.mark(known - 1)
    if not draft.theorem(prove, "basin", function, k, ONE):
        return False
    draft.mark((Mark.CONCLUSION, Is("attracting", function, (k,))))

    def none_beyond(lemma: Draft) -> Proof | None:
        x = var(lemma.fresh("x"))
        lemma.do("fix", name=x.data)
        lemma.do("deny")
        lemma.derive(x, -(k - x) + k)
        lemma.derive(x - k, -(k - x))
        lemma.do("instance", index=known + 1, term=x)
        return prove(lemma)

    return draft.theorem(in_turn(prove, prove, none_beyond), "is_largest", function, k)
