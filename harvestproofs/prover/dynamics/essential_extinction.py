"""Essential extinction, by Schreiber's theorem, and its failure."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...kernel.analysis import X, between, every
from ...kernel.calculus import derivative
from ...kernel.formulas import Is, conjuncts, less
from ...kernel.terms import HOLE, NEG, NONNEG, POS, ZERO, Term, at, num
from ...numerics import orbits
from ...numerics.sampling import Points
from ...numerics.short_numbers import dyadic
from ...records.encoding import Proof
from ..core.absorbing import absorb, open_universal
from ..core.draft import Draft, Method, first_of, in_turn
from ..core.evidence import evident
from ..core.proving import prove
from ..existence.exhibiting import name_root
from ..reasoning.denial import denial
from .diagonal import off_diagonal
from .predicates import about, by_theorem, cellwise, excluded_by, shrinks

SPREADS_APART = 4  # threshold and peak must lie so far apart in a cell, for each to get a bracket of its own


@about("essential_extinction", True)
def peak_falls_below_threshold(draft: Draft, function: Term) -> Proof | None:
    return cellwise(_schreiber, function)(draft)


@about("essential_extinction", False)
def no_equilibrium_or_a_trap(draft: Draft, function: Term) -> Proof | None:
    lemmas = shrinks(function), Is("persistent", function)
    return first_of(draft, *(excluded_by(lemma, "essential_extinction_is", function) for lemma in lemmas))


def _schreiber(function: Term, draft: Draft, points: Points) -> Proof | None:
    thresholds, peaks = orbits.extreme_root(function - HOLE, points, False), orbits.peak(function, points)
    slope_up = (thresholds.max() + peaks.min()) / 2
    if SPREADS_APART * max(np.ptp(thresholds), np.ptp(peaks)) >= peaks.min() - thresholds.max():
        return None
    threshold = name_root(draft, function - HOLE, thresholds, points, "A")
    peak = threshold and name_root(draft, derivative(function), peaks, points, "c")
    if threshold is None or peak is None:
        return None
    height = at(function, peak)
    if not draft.have(less(at(function, height), threshold), prove):
        return None

    def falls(lemma: Draft) -> Proof | None:
        below = every(between(0, threshold), less(at(function, X), X))
        proved = lemma.have(
            below, lambda d: first_of(d, partial(off_diagonal, function, 1, threshold, NEG, False), prove)
        )
        return lemma.finish(prove(lemma.fork())) if proved else None

    def rises(x: Term, lemma: Draft) -> Proof | None:
        lemma.derive(threshold - x, -(x - threshold))
        if not lemma.theorem(prove, "increasing", function, threshold, x):
            return None
        at_threshold = at(function, threshold)
        lemma.derive(threshold - at(function, x), -(at(function, x) - at_threshold) - (at_threshold - threshold))
        return evident(lemma)

    def leaves(x: Term, lemma: Draft) -> Proof | None:
        """Just past the threshold the map is above it, since it rises; further on, paving sees the rest."""
        lemma.derive(x - threshold, -(threshold - x))

        def early(part: Draft) -> Proof | None:
            method = in_turn(evident, knowing(fixed, partial(rises, x)))
            return part.solve_all(method, "cases", term=x - threshold, masks=[ZERO, POS])

        return lemma.solve_all(in_turn(early, denial), "cases", term=x - num(dyadic(slope_up)), masks=[NEG, NONNEG])

    def hump(lemma: Draft) -> Proof | None:
        x = open_universal(lemma, "x")
        if (proof := absorb(lemma)) is not None:
            return proof
        return lemma.solve_all(in_turn(*[prove] * (len(conjuncts(lemma.claim)) - 1), partial(leaves, x)), "each")

    def knowing(terms: list[Term], method: Method) -> Method:
        return lambda lemma: lemma.finish(method(lemma.looking_at(terms)))

    fixed = [at(function, threshold) - threshold]
    methods = (
        prove,
        prove,
        prove,
        knowing(fixed, falls),
        knowing([], prove),
        knowing([], hump),
    )
    return by_theorem("schreiber", function, threshold, peak, methods=methods)(draft)
