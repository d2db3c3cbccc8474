"""Signs for all large arguments, and for all small ones."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from ...kernel.analysis import X, between, every
from ...kernel.calculus import derivative
from ...kernel.errors import Rejected
from ...kernel.formulas import defined, sign
from ...kernel.terms import HOLE, NIL, POS, ZERO, Term, at
from ...records.encoding import Proof
from ..core.absorbing import absorb, fix, open_universal
from ..core.draft import Draft, Mark, in_turn
from ..core.evidence import evident
from ..core.proving import prove

MOST_DERIVATIVES = 3  # for a function whose leading terms at 0 cancel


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


def near_zero(draft: Draft, function: Term, derivatives: int = MOST_DERIVATIVES) -> Term | None:
    """1/B > 0, with the latest fact saying that the function is positive from 0 to there."""
    inverted = at(function, 1 / HOLE)
    bound = far_out(draft, inverted)
    if bound is None:
        return _by_its_slope(draft, function, derivatives)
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
        lemma.derive(at(function, x), at(inverted, 1 / x), [(at(1 / HOLE, 1 / x), x)])
        return evident(lemma)

    if not draft.have(every(between(0, 1 / bound), sign(at(function, X), POS)), invert):
        return None
    draft.mark((Mark.DERIVED, len(draft.facts.formulas) - 1))
    return 1 / bound


def _by_its_slope(draft: Draft, function: Term, derivatives: int) -> Term | None:
    """A function that is 0 at 0 is positive for as long as it rises."""
    start = at(function, 0)
    if not derivatives or not draft.facts.is_defined(start) or not draft.facts.has_sign(start, ZERO):
        return None
    fork = draft.fork()
    if (edge := near_zero(fork, derivative(function), derivatives - 1)) is None:
        return None
    rising = len(fork.facts.formulas) - 1

    def slope_between(x: Term, lemma: Draft) -> Proof | None:
        t = fix(lemma, "t")
        lemma.do("deny")
        lemma.derive(t - edge, (t - x) + (x - edge))
        lemma.do("instance", index=rising, term=t)
        return lemma.finish(prove(lemma.fork()))

    def climb(lemma: Draft) -> Proof | None:
        x = open_universal(lemma, "x")
        if (proof := absorb(lemma)) is not None:
            return proof
        if not lemma.theorem(in_turn(prove, prove, partial(slope_between, x)), "increasing", function, NIL, x):
            return None
        lemma.record(start)
        lemma.derive(at(function, x), (at(function, x) - start) + start)
        return evident(lemma)

    fork.mark((Mark.PASSIVE, rising))
    if not fork.have(every(between(0, edge), sign(at(function, X), POS)), climb):
        return None
    fork.mark((Mark.DERIVED, len(fork.facts.formulas) - 1))
    draft.adopt(fork)
    return edge
