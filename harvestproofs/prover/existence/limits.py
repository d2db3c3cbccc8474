"""Signs for all large arguments, and for all small ones."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from types import SimpleNamespace
from typing import cast

from ...kernel.analysis import X, Y, between, eventually, every
from ...kernel.calculus import derivative
from ...kernel.errors import Rejected
from ...kernel.facts import Facts
from ...kernel.formulas import at_most, conj, defined, exists, sign
from ...kernel.terms import HOLE, NEG, NIL, POS, ZERO, Term, at
from ...records.encoding import Proof
from ..core.absorbing import absorb, fix, open_universal
from ..core.draft import Draft, Mark, first_of, in_turn
from ..core.evidence import evident
from ..core.proving import contradiction, prove

MOST_COMPARISONS = 3  # of exponents, each of which makes up to three cases
MOST_DERIVATIVES = 3  # for a function whose leading terms at 0 cancel


def far_out(draft: Draft, function: Term) -> Term | None:
    """B > 0, with the latest fact saying that the function is positive from B on."""
    lemma, conclusion = (
        draft.fork(),
        exists(Y.data, conj(sign(Y, POS), every(at_most(Y, X), sign(at(function, X), POS)))),
    )
    with suppress(Rejected):
        if _open_comparison(lemma, function) is None:
            proved = lemma.theorem(prove, "eventually", function)
        else:
            proved = lemma.have(conclusion, partial(_for_each_order, function, MOST_COMPARISONS))
            lemma.mark((Mark.DERIVED, len(lemma.facts.formulas) - 1))
        if proved:
            bound = lemma.choose_last("B")
            lemma.mark((Mark.AUXILIARY, bound.data))
            draft.adopt(lemma)
            return bound
    return None


def _open_comparison(draft: Draft, function: Term) -> Term | None:
    """The difference of two exponents, if the theorem fails for want of its sign."""
    asked: list[Term] = []

    def signs(term: Term) -> int:
        asked.append(term)
        return draft.facts.signs(term)

    try:
        eventually(cast(Facts, SimpleNamespace(signs=signs)), function)
    except Rejected:
        return asked[-1] if asked and asked[-1].free and signs(asked[-1]) not in (NEG, ZERO, POS) else None
    return None


def _for_each_order(function: Term, comparisons: int, draft: Draft) -> Proof | None:
    gap = _open_comparison(draft, function)
    if draft.facts.absurd or gap is None:
        return evident(draft) if draft.facts.absurd or draft.theorem(prove, "eventually", function) else None
    if not comparisons:
        return None
    masks = [mask for mask in (NEG, ZERO, POS) if mask & draft.facts.signs(gap)]

    def case(branch: Draft) -> Proof | None:
        return first_of(
            branch, partial(_for_each_order, function, comparisons - 1), partial(contradiction, focus=[gap])
        )

    return draft.solve_all(case, "cases", term=gap, masks=masks)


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
