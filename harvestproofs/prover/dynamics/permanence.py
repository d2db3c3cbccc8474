"""Whether one compact interval of positive sizes finally holds every positive orbit."""

from __future__ import annotations

from functools import partial

from ...kernel.algebra import Ring
from ...kernel.dynamics import impermanence, permanence
from ...kernel.terms import HOLE, NIL, NONNEG, ONE, POS, ZERO, Term, at, num
from ...numerics.plausibility import disjuncts
from ...records.encoding import Proof
from ..core.absorbing import absorb
from ..core.draft import Draft, first_of, in_turn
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
    start = at(function, 0)

    def by_the_limits(gain: Term, branch: Draft) -> Proof | None:
        ends, limits = [], ((near_zero, gain, SMALL), (far_out, -(function - HOLE), LARGE))
        for (limit, excess, plain), hypothesis in zip(limits, at_plain_sizes, strict=True):
            end = limit(branch, excess)
            if end is None and not (plausible(branch, hypothesis) and branch.have(hypothesis, prove)):
                return None
            ends.append(end or plain)
        return evident(branch) if branch.theorem(prove, "permanence", function, *ends) else None

    def without_restocking(branch: Draft) -> Proof | None:
        ring = Ring([function - HOLE - start], branch.facts.signs)
        return by_the_limits(ring.quotient(ring.fractions[0]), branch)

    as_it_is = partial(by_the_limits, -(HOLE - function))
    if draft.facts.plain_signs(start) == NONNEG:  # F(0) is the leading term at 0, unless it vanishes
        return draft.solve_all(in_turn(without_restocking, as_it_is), "cases", term=start, masks=[ZERO, POS])
    return as_it_is(draft)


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
        if end is None or not branch.have(disjuncts(impermanence(function, ONE, end)[0][1])[not small], prove):
            return None
        return evident(branch) if branch.theorem(prove, "impermanence", function, ONE, end) else None

    first, second = for_some_reason("impermanence", plain[:3]), for_some_reason("impermanence", plain[3:], plain[:3])
    return first_of(draft, first, partial(in_the_limit, True), partial(in_the_limit, False), second)
