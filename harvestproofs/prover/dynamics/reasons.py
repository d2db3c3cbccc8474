"""Theorems whose last hypothesis is a choice of reasons."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...kernel.formulas import All, Formula
from ...kernel.rules import state_theorem
from ...kernel.terms import Term
from ...numerics.plausibility import disjuncts
from ...records.encoding import Proof
from ..core.absorbing import absorb, open_universal
from ..core.draft import Draft, Method, first_of
from ..core.evidence import evident
from ..core.proving import prove
from ..core.samples import plausible

Arguments = tuple[Term, ...]
SHARE = 0.5  # of the budget, for a reason that has others after it


def _by_any_means(lemma: Draft) -> Proof | None:
    """Within its range, a claim about every size is often evident."""
    part = lemma.with_share(SHARE)
    if isinstance(part.claim, All):
        open_universal(part, "x")
    return lemma.finish(absorb(part) or part.finish(prove(part.fork())))


def for_some_reason(name: str, uses: Sequence[Arguments], tried: Sequence[Arguments] = ()) -> Method:
    """Tries each plausible reason of each use once, but for those that the `tried` uses have too."""

    def reasons(draft: Draft, terms: Arguments) -> tuple[Formula, ...]:
        return disjuncts(state_theorem(draft.facts, name, terms)[0][-1])

    def because(reason: Formula, terms: Arguments, draft: Draft) -> Proof | None:
        proved = plausible(draft, reason) and draft.have(reason, _by_any_means)
        return evident(draft) if proved and draft.theorem(prove, name, *terms) else None

    def method(draft: Draft) -> Proof | None:
        old = {reason for terms in tried for reason in reasons(draft, terms)}
        new: dict[Formula, Arguments] = {}
        for terms in uses:
            new |= {reason: terms for reason in reasons(draft, terms) if reason not in old and reason not in new}
        return first_of(draft, *(partial(because, reason, terms) for reason, terms in new.items()))

    return method
