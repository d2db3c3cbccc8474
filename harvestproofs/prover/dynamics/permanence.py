"""Whether one compact interval of positive sizes finally holds every positive orbit."""

from __future__ import annotations

from functools import partial

from ...kernel.dynamics import permanence
from ...kernel.terms import HOLE, NIL, ONE, Term, num
from ...records.encoding import Proof
from ..core.absorbing import absorb
from ..core.draft import Draft, first_of
from ..core.evidence import evident
from ..core.proving import prove
from ..core.samples import plausible
from ..existence.limits import far_out, near_zero
from .predicates import about, about_k, by_theorem
from .reasons import for_some_reason

SMALL, LARGE = ONE / 64, num(64)  # plain sizes, for a map whose growth the kernel cannot compare


@about("permanent", True)
def grows_when_rare_and_shrinks_when_large(draft: Draft, function: Term) -> Proof | None:
    _, alive, *at_plain_sizes = permanence(function, SMALL, LARGE)[0]
    if not (plausible(draft, alive) and draft.have(alive, prove)):
        return None
    ends = []
    limits = (near_zero, -(HOLE - function), SMALL), (far_out, -(function - HOLE), LARGE)
    for (limit, excess, plain), hypothesis in zip(limits, at_plain_sizes, strict=True):
        end = limit(draft, excess)
        if end is None and not (plausible(draft, hypothesis) and draft.have(hypothesis, prove)):
            return None
        ends.append(end or plain)
    return evident(draft) if draft.theorem(prove, "permanence", function, *ends) else None


@about("permanent", True, general=True)
def permanent_by_attraction(draft: Draft, function: Term) -> Proof | None:
    if not (plausible(draft, lemma := about_k(function, "attracts")) and draft.have(lemma, prove)):
        return None
    k = draft.choose_last("K")
    return absorb(draft) or by_theorem("attracts_is", function, k, NIL)(draft)


@about("permanent", False)
def dies_or_escapes(draft: Draft, function: Term) -> Proof | None:
    """Small sizes do not grow, or large ones do not shrink, or an orbit reaches 0."""
    plain = [(function, num(steps), c) for steps in (1, 2) for c in (ONE, SMALL, LARGE)]

    def in_the_limit(small: bool, branch: Draft) -> Proof | None:
        end = near_zero(branch, -(function - HOLE)) if small else far_out(branch, -(HOLE - function))
        return None if end is None else for_some_reason("impermanence", [(function, ONE, end)], plain)(branch)

    first, second = for_some_reason("impermanence", plain[:3]), for_some_reason("impermanence", plain[3:], plain[:3])
    return first_of(draft, first, partial(in_the_limit, True), partial(in_the_limit, False), second)
