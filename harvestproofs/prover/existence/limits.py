"""Signs for all large arguments, and for all small ones."""

from __future__ import annotations

from contextlib import suppress

from ...kernel.analysis import X, between, every
from ...kernel.errors import Rejected
from ...kernel.formulas import defined, sign
from ...kernel.terms import HOLE, POS, Term, at
from ...records.encoding import Proof
from ..core.absorbing import absorb, open_universal
from ..core.draft import Draft, Mark
from ..core.evidence import evident
from ..core.proving import prove


def far_out(draft: Draft, function: Term) -> Term | None:
    """B > 0, with the latest fact saying that the function is positive from B on."""
    lemma = draft.fork()
    with suppress(Rejected):
        if lemma.theorem(prove, "eventually", function):
            bound = lemma.choose_last("B")
            lemma.mark((Mark.AUXILIARY, bound.data))
            draft.adopt(lemma)
            return bound
    return None


def near_zero(draft: Draft, function: Term) -> Term | None:
    """1/B > 0, with the latest fact saying that the function is positive from 0 to there."""
    inverted = at(function, 1 / HOLE)
    bound = far_out(draft, inverted)
    if bound is None:
        return None
    far = len(draft.facts.formulas) - 1
    draft.mark((Mark.PASSIVE, far))

    def invert(lemma: Draft) -> Proof | None:
        x = open_universal(lemma, "x")
        if (proof := absorb(lemma)) is not None:
            return proof
        lemma.derive(bound - 1 / x, (x - 1 / bound) * bound / x)
        lemma.do("instance", index=far, term=1 / x)
        if (proof := absorb(lemma)) is not None:
            return proof
        if not lemma.have(defined(at(function, x)), prove):
            return None
        lemma.derive(at(function, x), at(inverted, 1 / x))
        return evident(lemma)

    if not draft.have(every(between(0, 1 / bound), sign(at(function, X), POS)), invert):
        return None
    draft.mark((Mark.DERIVED, len(draft.facts.formulas) - 1))
    return 1 / bound
