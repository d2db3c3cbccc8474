"""The multiplier against -1, where the equilibrium k has no formula but the size c with c F'(c) = -F(c) has.

That is how papers come by their thresholds: k lies beyond c exactly if the map grows at c.
"""

from __future__ import annotations

from ...kernel.calculus import derivative
from ...kernel.formulas import conj, sign
from ...kernel.terms import HOLE, NEG, POS, ZERO, Term, at
from ...records.encoding import Proof
from ..core.absorbing import absorb
from ..core.draft import Draft
from ..core.evidence import evident
from ..core.proving import prove
from ..core.samples import in_use, plausible
from .formulas import zeros


def by_the_flip_size(function: Term, k: Term, draft: Draft) -> Proof | None:
    sizes = list(zeros(draft, HOLE * derivative(function) + function, radicals=True))
    sides = ((c, mask) for mask in (NEG, POS) for c in sizes)
    found = next(((c, m) for c, m in sides if plausible(draft, conj(sign(c, POS), sign(c - at(function, c), m)))), None)
    if found is None:
        return None
    c, mask = found
    rate, fixed = -(function / HOLE), at(function, k) - k
    apart = draft.looking_at(t for t in in_use(draft) if not t.free & k.free)

    def on_that_side(lemma: Draft) -> Proof | None:
        lemma.do("deny")
        absorb(lemma)  # of a term that is not total, the denial has a case in which it is undefined
        lemma.derive(k - c, -(c - k))
        a, b = (k, c) if mask & NEG else (c, k)
        if not lemma.theorem(prove, "increasing" if mask & ZERO else "nondecreasing", rate, a, b):
            return None
        gain = at(rate, b) - at(rate, a)
        lemma.derive(c - at(function, c), c * ((gain if mask & NEG else -gain) - fixed / k))
        return evident(lemma)

    for weakened in (mask, mask | ZERO):  # samples do not tell a strict inequality from a weak one
        mask = weakened
        if apart.have(conj(sign(c, POS), sign(c - at(function, c), mask)), prove):
            if not apart.have(sign(c - k, mask), on_that_side):
                return None
            return draft.finish(apart.finish(prove(apart.looking_at([fixed, c - k]))))
    return None
