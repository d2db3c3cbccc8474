"""That an equation has no second root."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...kernel import intervals as iv
from ...kernel.analysis import X, every, slope
from ...kernel.calculus import derivative, per_capita
from ...kernel.facts import Facts
from ...kernel.formulas import All, Sign, conj, less, sign
from ...kernel.intervals import DEFAULT_BITS, Range
from ...kernel.terms import HOLE, NONNEG, POS, ZERO, Term, at, num, replace, var
from ...numerics.plausibility import disjuncts
from ...records.encoding import Proof
from ..arithmetic.as_written import refute
from ..arithmetic.sign_problem import Problem
from ..core.absorbing import absorb, fix, open_universal, propositional
from ..core.draft import Draft, Hopeless, Method, first_of
from ..core.evidence import evident
from ..core.proving import apply_theorem, prove
from ..core.samples import in_use, plausible
from ..core.tactic import tactic
from ..reasoning.denial import spread_bounds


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
    equations = [replace(t, {x: HOLE}) for t in in_use(draft) if x.data in t.free and draft.facts.table[t] == ZERO]
    if lo is None or hi is None:
        forms = [form for equation in equations for form in _forms(draft, equation, x)]
        return first_of(draft, *(partial(way, h, x, y) for h in forms for way in (_strictly_between, _flat_twice)))

    middle, sure = (lo + hi) / 2, function is not None

    def by(function: Term, branch: Draft) -> Proof | None:
        with iv.precision(max(branch.view.bits, DEFAULT_BITS)):
            falls = (
                Facts()
                .within(branch.facts.box | {"#": Range(middle, middle, False, False)})
                .enclosure(derivative(function))[1]
                < 0
            )
        rising, known = -function if falls else function, len(branch.facts.formulas)
        if not branch.have(conj(*(sign(at(rising, point), ZERO) for point in (x, y))), prove):
            return None
        lemma = branch.looking_at([])
        arguments = x, at(rising, x), num(lo), num(hi)
        if not (lemma.theorem(prove, "one_root", *arguments) if sure else apply_theorem(lemma, "one_root", *arguments)):
            return None
        for point in (x, y):
            lemma.do("instance", index=len(lemma.facts.formulas) - 1, term=point)
        lemma.used |= set(range(known, len(lemma.facts.formulas) - 1))
        return branch.finish(propositional(lemma))

    return first_of(draft, *(partial(by, f) for f in ([function] if function else equations)))


def _forms(draft: Draft, equation: Term, x: Term) -> Iterator[Term]:
    """Functions with the same roots that seem to rise throughout the range: as written, or over a power of x."""
    r = draft.facts.box.get(x.data, Range())
    positive = draft.facts.plain_signs(x) == POS
    inside = conj(*(less(a, b) for a, b in ((r.lo, X), (X, r.hi)) if a is not None and b is not None))
    for form in [equation, *([per_capita(equation), per_capita(per_capita(equation))] if positive else [])]:
        yield from (h for h in (form, -form) if plausible(draft, every(inside, sign(slope(h), NONNEG))))


def _strictly_between(rising: Term, x: Term, y: Term, draft: Draft) -> Proof | None:
    if not draft.have(conj(*(sign(at(rising, point), ZERO) for point in (x, y))), prove):
        return None
    lemma = draft.looking_at(t for t in in_use(draft) if t.free.isdisjoint({x.data, y.data}))
    if not lemma.theorem(_apart_from(x, y), "increasing", rising, x, y):
        return None
    lemma.record(at(rising, y) - at(rising, x))
    return draft.finish(lemma.finish(Problem(lemma.fork(), [at(rising, y) - at(rising, x)]).closed()))


def _apart_from(x: Term, y: Term) -> Method:
    """For a hypothesis about the points between x and y, which holds on the whole range."""

    def method(draft: Draft) -> Proof | None:
        if (proof := evident(draft)) is not None or not isinstance(draft.claim, All):
            return proof or prove(draft)
        open_universal(draft, "t")
        if (proof := absorb(draft) or spread_bounds(draft)) is not None:
            return proof
        inner = draft.looking_at(t for t in in_use(draft) if t.free.isdisjoint(x.free | y.free))
        return draft.finish(prove(inner))

    return method


def _flat_twice(rising: Term, x: Term, y: Term, draft: Draft) -> Proof | None:
    """The slope may touch 0. But between two roots it would be 0 throughout, and so at two points."""
    if not draft.have(conj(*(sign(at(rising, point), ZERO) for point in (x, y))), prove):
        return None
    known = [t for t in in_use(draft) if t.free.isdisjoint({x.data, y.data})]
    lemma, method = draft.looking_at(known), _apart_from(x, y)

    def flat_point(end: Term) -> Term:
        if not lemma.theorem(method, "mean_value", rising, x, end):
            raise Hopeless
        t = lemma.choose_last("t")
        change = at(rising, end) - at(rising, x)
        lemma.derive(slope(rising, t), (change - (change - slope(rising, t) * (end - x))) / -(x - end))
        Problem(lemma, [x - t, t - end]).propagate(tidy=False)
        return t

    t = flat_point(y)
    if not all(lemma.theorem(method, "nondecreasing", rising, a, b) for a, b in ((x, t), (t, y))):
        return None
    lemma.derive(at(rising, t), (at(rising, t) - at(rising, x)) + at(rising, x))
    lemma.derive(at(rising, t), at(rising, y) - (at(rising, y) - at(rising, t)))
    s = flat_point(t)
    return draft.finish(lemma.finish(refute(lemma.fork(), [*known, slope(rising, s), slope(rising, t), s - t])))
