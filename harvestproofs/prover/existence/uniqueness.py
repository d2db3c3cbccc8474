"""That an equation has no second root in a bounded range."""

from __future__ import annotations

from functools import partial

from ...kernel import intervals as iv
from ...kernel.analysis import slope
from ...kernel.facts import Facts
from ...kernel.formulas import All, Sign, conj, sign
from ...kernel.intervals import DEFAULT_BITS, Range
from ...kernel.terms import HOLE, NONNEG, ZERO, Term, at, num, replace, var
from ...numerics.plausibility import disjuncts
from ...records.encoding import Proof
from ..core.absorbing import absorb, fix, propositional
from ..core.draft import Draft, first_of
from ..core.proving import apply_theorem, prove
from ..core.samples import in_use
from ..core.tactic import tactic


def _forbids_two(draft: Draft) -> bool:
    """The second half of `exists!`: there are no two points, one below the other, with some property."""
    first = draft.claim
    second = first.body if isinstance(first, All) else None
    if draft.view.abstract or not isinstance(first, All) or not isinstance(second, All):
        return False
    return Sign(var(first.name) - var(second.name), NONNEG) in disjuncts(second.body)


@tactic(_forbids_two)
def monotone_has_one_root(draft: Draft) -> Proof | None:
    return at_most_one_root(None, draft)


def at_most_one_root(function: Term | None, draft: Draft) -> Proof | None:
    """The function, or else one of the claim's own equations, is strictly monotone on the whole range."""
    assert isinstance(draft.claim, All)
    x, y = (fix(draft, name) for name in [draft.claim.name] * 2)
    draft.do("deny")
    if (proof := absorb(draft)) is not None:
        return proof
    lo, hi, _, _ = draft.facts.box.get(x.data, Range())
    if lo is None or hi is None:
        return None
    equations = [replace(t, {x: HOLE}) for t in in_use(draft) if x.data in t.free and draft.facts.table[t] == ZERO]

    def by(function: Term, branch: Draft) -> Proof | None:
        with iv.precision(max(branch.view.bits, DEFAULT_BITS)):
            falls = Facts().within(branch.facts.box).enclosure(slope(function, num((lo + hi) / 2)))[1] < 0
        rising, known = -function if falls else function, len(branch.facts.formulas)
        if not branch.have(conj(*(sign(at(rising, point), ZERO) for point in (x, y))), prove):
            return None
        lemma = branch.looking_at([])
        if not apply_theorem(lemma, "one_root", x, at(rising, x), num(lo), num(hi)):
            return None
        for point in (x, y):
            lemma.do("instance", index=len(lemma.facts.formulas) - 1, term=point)
        lemma.used |= set(range(known, len(lemma.facts.formulas) - 1))
        return branch.finish(propositional(lemma))

    return first_of(draft, *(partial(by, f) for f in ([function] if function else equations)))
