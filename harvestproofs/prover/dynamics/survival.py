"""Proofs and disproofs of the dynamical predicates."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from ...kernel.analysis import X, Y, between, every, slope
from ...kernel.calculus import derivative
from ...kernel.formulas import Formula, Is, conj, conjuncts, equal, exists, less, sign, smooth
from ...kernel.terms import HOLE, KINKS, NEG, NONNEG, NONZERO, ONE, POS, ZERO, Term, at, iterate, num, switch
from ...numerics import orbits
from ...numerics.floats import subterms
from ...numerics.plausibility import disjuncts
from ...numerics.sampling import Points
from ...numerics.short_numbers import dyadic
from ...records.encoding import Proof
from ..core.draft import Draft, Tactic, evident, in_turn
from ..core.samples import Hopeless, by_cells, first_of, in_use, is_bounded, plausible, samples
from ..existence import limits, witnesses
from ..reasoning import connectives
from . import attraction, equilibrium
from .equilibrium import apply_theorem


def prove_property(draft: Draft) -> Proof | None:
    claim = draft.claim
    assert isinstance(claim, Is)
    if not plausible(draft, claim) or not draft.mark(("proving", claim)):
        return None
    function, points = claim.map, claim.points
    match claim.name, claim.truth:
        case "attracting", True:
            return equilibrium.prove_attracting(draft, function, *points)
        case "attracting", False:
            return first_of(
                draft,
                partial(_no_such_cycle, function, points[0]),
                lambda d: equilibrium.prove_repelling(d, function, *points),
            )
        case "attracts", True:
            return attraction.prove_attracts(draft, function, points[0], points[1:])
        case "attracts", False:
            return attraction.prove_not_attracts(draft, function, points[0], points[1:])
        case "largest", True:
            return _by_theorem("is_largest", function, *points)(draft)
        case "largest", False:
            draft.do("deny")
            return connectives.contradiction(draft)
    return first_of(draft, *_ROUTES[claim.name, claim.truth](function))


def _by_theorem(name: str, *terms: Term, tactics: tuple[Tactic, ...] = ()) -> Tactic:
    return lambda draft: evident(draft) if apply_theorem(draft, name, *terms, tactics=tactics) else None


def _excluded_by(lemma: Formula | None, name: str, *terms: Term) -> Tactic:
    """The predicate, if it held, would by the named theorem contradict the lemma, or else be absurd."""

    def tactic(draft: Draft) -> Proof | None:
        if lemma is not None and not (plausible(draft, lemma) and draft.have(lemma, connectives.prove)):
            return None
        if (proof := connectives.absorb(draft) or evident(draft)) is not None:
            return proof
        draft.do("deny")
        last = draft.looking_at(in_use(draft))
        return draft.finish(connectives.contradiction(last) if last.theorem(connectives.prove, name, *terms) else None)

    return tactic


def _follows_from(lemma: Formula, name: str, *terms: Term) -> Tactic:
    def tactic(draft: Draft) -> Proof | None:
        proved = plausible(draft, lemma) and draft.have(lemma, connectives.prove)
        return evident(draft) if proved and draft.theorem(connectives.prove, name, *terms) else None

    return tactic


def _cellwise(attempt: Callable[[Term, Draft, Points], Proof | None], function: Term) -> Tactic:
    return lambda draft: by_cells(draft, function.free, partial(attempt, function))


def _about_k(function: Term, name: str | None = None) -> Formula:
    return exists(Y.data, conj(Is("largest", function, (Y,)), *([Is(name, function, (Y,))] if name else [])))


def _fixed_point(function: Term) -> Formula:
    return exists(X.data, conj(sign(X, POS), equal(at(function, X), X)))


def _shrinks(function: Term) -> Formula:
    return every(sign(X, POS), less(at(function, X), X))


def _near_zero(theorem: str, function: Term) -> list[Tactic]:
    excess = -(function - HOLE) if theorem == "below_diagonal" else -(HOLE - function)

    def in_cell(_: Term, draft: Draft, points: Points) -> Proof | None:
        good = (orbits.table(excess, "#", points, orbits.SIZES) > 0).all(0)
        reach = orbits.SIZES[max(int(np.argmin(np.append(good, False))) - 1, 0)]
        return _by_theorem(theorem, function, num(dyadic(min(reach, 1) / 4, 1)))(draft) if good[0] else None

    def in_the_limit(draft: Draft) -> Proof | None:
        edge = limits.near_zero(draft, excess)
        return (
            evident(draft) if edge is not None and draft.theorem(connectives.prove, theorem, function, edge) else None
        )

    return [
        lambda d: in_cell(function, d, samples(d, function.free)) if is_bounded(d, function.free) else None,
        in_the_limit,
        _cellwise(in_cell, function),
    ]


def _trap(function: Term, draft: Draft, points: Points) -> Proof | None:
    """An interval that the map takes well inside itself at every sample."""
    top, height = orbits.largest(function, points), orbits.apply(function, points, orbits.peak(function, points))
    if not np.isfinite(top).all():
        raise Hopeless
    threshold = orbits.extreme_root(function - HOLE, points, False).max()
    best = (0.0, 0.0, 0.0)
    for upper, room in product((np.fmax(height, top).max(), top.max()), (0.3, 0.03, 3e-3, 1e-4, 1e-6)):
        b = upper * (1 + room)
        bounce = orbits.apply(function, points, b).min()
        for a in (bounce * 0.7, (bounce + threshold) / 2, (top.min() + threshold) / 2, top.min() * (1 - room)):
            if 0 < a < b:
                images = orbits.table(function, "#", points, np.linspace(a, b, 200))
                best = max(best, (np.nan_to_num(min(images.min() / a - 1, 1 - images.max() / b), nan=-1), a, b))
    if best[0] <= 0:
        return None
    bits = 10 + int(-np.log2(min(best[0], 1)))
    return (
        evident(draft)
        if draft.theorem(connectives.prove, "trapping", function, *(num(dyadic(x, bits)) for x in best[1:]))
        else None
    )


def _stable_persists(function: Term, draft: Draft) -> Proof | None:
    if not (plausible(draft, lemma := _about_k(function, "attracting")) and draft.have(lemma, connectives.prove)):
        return None
    return _by_theorem("stable_persists", function, draft.choose_last("K"))(draft)


def _schreiber(function: Term, draft: Draft, points: Points) -> Proof | None:
    thresholds, peaks = orbits.extreme_root(function - HOLE, points, False), orbits.peak(function, points)
    slope_up = (thresholds.max() + peaks.min()) / 2
    if 4 * max(np.ptp(thresholds), np.ptp(peaks)) >= peaks.min() - thresholds.max():
        return None
    threshold = witnesses.name_root(draft, function - HOLE, thresholds, points, "A")
    peak = threshold and witnesses.name_root(draft, derivative(function), peaks, points, "c")
    if threshold is None or peak is None:
        return None
    height = at(function, peak)
    if not draft.have(less(at(function, height), threshold), connectives.prove):
        return None

    def falls(lemma: Draft) -> Proof | None:
        below = every(between(0, threshold), less(at(function, X), X))
        proved = lemma.have(below, partial(attraction.off_diagonal, function, 1, threshold, NEG, False))
        return lemma.finish(connectives.prove(lemma.fork())) if proved else None

    def rises(x: Term, lemma: Draft) -> Proof | None:
        lemma.derive(threshold - x, -(x - threshold))
        if not lemma.theorem(connectives.prove, "increasing", function, threshold, x):
            return None
        at_threshold = at(function, threshold)
        lemma.derive(threshold - at(function, x), -(at(function, x) - at_threshold) - (at_threshold - threshold))
        return evident(lemma)

    def leaves(x: Term, lemma: Draft) -> Proof | None:
        """Just past the threshold the map is above it, since it rises; further on, paving sees the rest."""
        lemma.derive(x - threshold, -(threshold - x))

        def early(part: Draft) -> Proof | None:
            tactic = in_turn(evident, knowing(fixed, partial(rises, x)))
            return part.solve_all(tactic, "cases", term=x - threshold, masks=[ZERO, POS])

        return lemma.solve_all(
            in_turn(early, connectives.deny), "cases", term=x - num(dyadic(slope_up)), masks=[NEG, NONNEG]
        )

    def hump(lemma: Draft) -> Proof | None:
        x = connectives.fix(lemma, "x")
        lemma.do("unless", index=len(disjuncts(lemma.claim)) - 1)
        if (proof := connectives.absorb(lemma)) is not None:
            return proof
        return lemma.solve_all(
            in_turn(*[connectives.prove] * (len(conjuncts(lemma.claim)) - 1), partial(leaves, x)), "each"
        )

    def knowing(terms: list[Term], tactic: Tactic) -> Tactic:
        return lambda lemma: lemma.finish(tactic(lemma.looking_at(terms)))

    fixed = [at(function, threshold) - threshold]
    tactics = (
        connectives.prove,
        connectives.prove,
        connectives.prove,
        knowing(fixed, falls),
        knowing([], connectives.prove),
        knowing([], hump),
    )
    return _by_theorem("schreiber", function, threshold, peak, tactics=tactics)(draft)


def _horseshoe(function: Term, draft: Draft, points: Points) -> Proof | None:
    found = orbits.horseshoe(function, points, 4 + 4 * draft.search.effort)
    if found is None:
        return None
    terms = [num(found[0]), *(num(dyadic(x, 30)) for x in found[1:])]
    return evident(draft) if draft.theorem(connectives.prove, "horseshoe", function, *terms) else None


def _twins(draft: Draft, repeated: Term, y: Term, z: Term, then: Tactic) -> Proof | None:
    """y and z, on one orbit, are different fixed points of an iterate. So its slope is 1 somewhere between."""
    draft.derive(at(repeated, z) - z, 0 * y, [(at(repeated, y), y)])

    def ordered(a: Term, b: Term, case: Draft) -> Proof | None:
        case.derive(y - z, -(z - y))
        if not case.theorem(connectives.prove, "mean_value", repeated, a, b):
            return None
        known = len(case.facts.table)
        middle = case.choose_last("t")
        change = at(repeated, b) - at(repeated, a) - slope(repeated, middle) * (b - a)
        case.derive(slope(repeated, middle) - 1, ((at(repeated, b) - b) - (at(repeated, a) - a) - change) / -(a - b))
        hidden = {change, at(repeated, z) - z}
        return case.finish(then(case.looking_at(t for t in in_use(case) if t not in hidden))) if known else None

    return draft.solve_all(
        in_turn(partial(ordered, z, y), partial(ordered, y, z)), "cases", term=z - y, masks=[NEG, POS]
    )


def _no_such_cycle(repeated: Term, y: Term, draft: Draft) -> Proof | None:
    """Any attracting fixed point of the iterate has a shorter period."""
    table = draft.facts.table
    images = [t.args[0] for t in draft.visible() if table[t] == NONZERO and t.op == "add" and t.args[1] is -y]
    if not images:
        return None
    draft.do("deny")

    def chain(rest: list[Term], branch: Draft) -> Proof | None:
        if not rest:
            return connectives.contradiction(branch)
        return _twins(branch, repeated, y, rest[0], partial(chain, rest[1:]))

    return connectives.absorb(draft) or first_of(draft, partial(chain, images[-1:]), partial(chain, images))


def _few_periods(function: Term, period: int) -> Tactic:
    def no_doubling(draft: Draft) -> Proof | None:
        y = connectives.fix(draft, "x")
        draft.do("deny")
        if (proof := connectives.absorb(draft)) is not None:
            return proof
        return _twins(
            draft, iterate(function, 2 * period), y, at(iterate(function, period), y), connectives.contradiction
        )

    return _by_theorem("few_periods", function, num(period), tactics=(connectives.prove, no_doubling))


def _attracted(function: Term, draft: Draft) -> Proof | None:
    proved = plausible(draft, lemma := _about_k(function, "attracts")) and draft.have(lemma, connectives.prove)
    return connectives.absorb(draft) or evident(draft) if proved else None


def _one_peak(function: Term, draft: Draft) -> Proof | None:
    if not plausible(draft, every(sign(X, POS), smooth(at(function, X), X.data))):
        return None
    places = []
    for mask in (POS, NEG):
        if not draft.have(exists(X.data, conj(sign(X, POS), sign(slope(function), mask))), connectives.prove):
            return None
        places.append(draft.choose_last("x"))
        draft.mark(("auxiliary", places[-1].data))
    return evident(draft) if draft.theorem(connectives.prove, "one_peak", function, *places) else None


def _rises_then_falls(function: Term, draft: Draft, points: Points) -> Proof | None:
    """For a map with kinks: the peak is a root of the slope, or of a kink's switch."""
    peaks = orbits.SIZES[np.nanargmax(orbits.table(function, "#", points, orbits.SIZES), axis=1)]
    for equation in [derivative(function), *(switch(t) for t in subterms(function) if t.op in KINKS)]:
        roots, fork = orbits.extreme_root(equation, points, False), draft.fork()
        if (np.abs(roots / peaks - 1) < 0.1).all() and (
            peak := witnesses.name_root(fork, equation, roots, points, "c")
        ):
            if proof := _by_theorem("rises_then_falls", function, peak)(fork):
                return draft.finish(proof)
    return None


def _dip(function: Term, draft: Draft, points: Points) -> Proof | None:
    """Three sizes, the middle one no higher than the others."""
    sizes = orbits.grid(orbits.POSITIVE, 3000)
    heights = np.nan_to_num(orbits.table(function, "#", points, sizes), nan=np.inf)
    before, after = np.maximum.accumulate(heights[0]), np.maximum.accumulate(heights[0][::-1])[::-1]
    depth = (np.minimum(before[:-2], after[2:]) - heights[0][1:-1]) / (np.abs(heights[0][1:-1]) + 1e-3)
    j = 1 + int(np.nanargmax(np.append(depth, -1)))
    if not depth[min(j - 1, len(depth) - 1)] >= 0 or j + 1 >= len(sizes):
        raise Hopeless
    gains = (heights - heights[:, j : j + 1]).min(0)
    i, k = int(np.argmax(gains[:j])), j + 1 + int(np.argmax(np.minimum(gains[j + 1 :], gains[:j].max())))
    a, b, c = (num(dyadic(sizes[n], 20)) for n in (i, j, k))
    low = conj(*(sign(at(function, end) - at(function, b), NONNEG) for end in (a, c)))
    if min(gains[i], gains[k]) < 0 or not draft.have(low, connectives.prove):
        return None
    draft.do("deny")
    last = draft.looking_at([])
    last.theorem(evident, "unimodal_is", function)
    index = len(draft.facts.formulas)
    last.used |= set(range(index, len(last.facts.formulas)))
    for point in (a, b, c):
        last.do("instance", index=index, term=point)
        index = len(last.facts.formulas) - 1
    return draft.finish(first_of(last, connectives.propositional, connectives.contradiction))


_ROUTES: dict[tuple[str, bool], Callable[[Term], list[Tactic]]] = {
    ("extinction", True): lambda F: [_by_theorem("below_diagonal", F)],
    ("extinction", False): lambda F: [
        _excluded_by(lemma, "extinction_is", F, ONE) for lemma in (_fixed_point(F), _about_k(F), Is("persistent", F))
    ],
    ("zero_attracts", True): lambda F: _near_zero("below_diagonal", F),
    ("zero_attracts", False): lambda F: _near_zero("above_diagonal", F),
    ("persistent", True): lambda F: [
        lambda d: _cellwise(_trap, F)(d) if is_bounded(d, F.free) else None, partial(_stable_persists, F),
    ],
    ("persistent", False): lambda F: [
        _excluded_by(lemma, "persistent_is", F) for lemma in (_shrinks(F), Is("essential_extinction", F))
    ],
    ("essential_extinction", True): lambda F: [_cellwise(_schreiber, F)],
    ("essential_extinction", False): lambda F: [
        _excluded_by(lemma, "essential_extinction_is", F) for lemma in (_shrinks(F), Is("persistent", F))
    ],
    ("chaotic", True): lambda F: [_cellwise(_horseshoe, F)],
    ("chaotic", False): lambda F: [
        _follows_from(Is("extinction", F), "extinction_is", F, ONE), partial(_attracted, F),
        *(_few_periods(F, period) for period in (1, 2, 4)),
    ],
    ("unimodal", True): lambda f: [partial(_one_peak, f), _cellwise(_rises_then_falls, f)],
    ("unimodal", False): lambda f: [_cellwise(_dip, f), _excluded_by(None, "unimodal_is", f)],
}  # fmt: skip
