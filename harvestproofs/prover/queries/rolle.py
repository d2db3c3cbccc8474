"""Rolle's theorem as steps of a proof: zeros close together need a zero of a derivative, which a paving rules out."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from itertools import product

from flint import fmpq

from ...kernel import intervals as iv
from ...kernel.analysis import slope
from ...kernel.enclosures import enclose, regular_on
from ...kernel.errors import require
from ...kernel.facts import Facts
from ...kernel.formulas import sign, smooth
from ...kernel.intervals import DEFAULT_BITS, Range
from ...kernel.terms import NEG, NONNEG, NONPOS, POS, ZERO, Term, at
from ...records.encoding import Proof
from ..arithmetic.paver import GUARD_BITS, RESOLUTION, Paver
from ..core.draft import Draft
from ..core.proving import prove
from .plainly import clash, infer_sign

TRIAL_WORK, PROOF_WORK = 3e4, 3e6  # paving operations: a smaller box is tried sooner; the proof's box differs a little


def keeps_its_sign(term: Term, function: Term, name: str, box: Mapping[str, Range], tick: Callable[[], None]) -> bool:
    """Whether a function of the name is smooth on the box, and a short paving shows that a derivative has no zero."""
    if not regular_on(smooth(function, name), {n: r.interval() for n, r in box.items()}, {}):
        return False
    corners = product(*([iv.point(end) for end in r[:2] if end is not None] for r in box.values()))
    if {iv.signs(enclose(term, dict(zip(box, corner, strict=True)))) for corner in corners} not in ({POS}, {NEG}):
        return False
    facts = Facts().within(dict(box)).assume(sign(term, ZERO))
    if facts.absurd or not facts.plain_signs(term):
        return True
    return bool(term.free) and Paver(facts, [term], False).run(TRIAL_WORK, tick).step is not None


def no_zero(term: Term, draft: Draft) -> Proof | None:
    """Close a branch on which the term is known to vanish, or to have another sign that it lacks on the box."""
    if (proof := clash(term, draft)) is not None or not term.free:
        return proof
    paver = Paver(draft.facts, [term], False, max(draft.view.bits, DEFAULT_BITS))
    step = paver.run(PROOF_WORK, draft.search.tick, max(RESOLUTION, paver.bits - GUARD_BITS)).step
    return draft.finish([step]) if step else None


def mean_point(draft: Draft, function: Term, a: Term, b: Term, mask: int) -> Term:
    """Name a point between a < b where the slope has the sign that f(b) - f(a) plainly has. May raise Rejected."""
    draft.derive(b - a, -(a - b))
    lemma = draft.looking_at([])
    require(lemma.theorem(prove, "mean_value", function, a, b), "the function may not be smooth")
    point = lemma.choose_last("z")
    draft.adopt(lemma)
    rate = slope(function, point)
    infer_sign(draft, rate, mask, at(function, b) - at(function, a) - rate * (b - a))
    return point


def level_point(draft: Draft, function: Term, a: Term, b: Term, mask: int = ZERO) -> Term:
    """`mean_point`, by default between two zeros, with numbers for its bounds so that it can be paved."""
    if draft.facts.absurd:
        return a
    point = mean_point(draft, function, a, b, mask)
    for end, upward in ((a, False), (b, True)):
        if not draft.facts.absurd:
            _confine(draft, point, end, upward)
    return point


def _confine(draft: Draft, point: Term, end: Term, upward: bool) -> None:
    """Give a number as a bound to a point that is bounded by a term."""
    bound: fmpq | None = iv.rational_bound(draft.facts.enclosure(end)[upward], upward)
    require(bound is not None, "the zeros are not bounded")
    assert bound is not None
    gap, masks = (point - end, [NONPOS, POS]) if upward else (end - point, [NONNEG, NEG])
    require(draft.through(partial(clash, gap), "cases", keep=0, term=point - bound, masks=masks), "no bound is seen")
