"""Whether a map has one hump."""

from __future__ import annotations

import numpy as np

from ...kernel.analysis import X, every, slope
from ...kernel.calculus import derivative
from ...kernel.formulas import conj, exists, sign, smooth
from ...kernel.terms import KINKS, NEG, NONNEG, POS, Term, at, num, switch
from ...numerics import orbits
from ...numerics.floats import subterms
from ...numerics.sampling import Points
from ...numerics.short_numbers import dyadic
from ...records.encoding import Proof
from ..core.absorbing import propositional
from ..core.draft import Draft, Hopeless, Mark, first_of
from ..core.evidence import evident
from ..core.proving import contradiction, prove
from ..core.samples import plausible
from ..existence.exhibiting import name_root
from .predicates import about, by_theorem, cellwise, excluded_by

SAME_PEAK = 0.1  # relative; the grid places the peak only to within one of its steps
DIP_SIZES, DIP_BITS = 3000, 20  # a dip may be narrow, so its grid is fine, and rounding must not leave it
LEAST_HEIGHT = 1e-3  # a dip's depth is relative to its height, which may be 0


@about("unimodal", True, general=True)
def only_peaks(draft: Draft, function: Term) -> Proof | None:
    if not plausible(draft, every(sign(X, POS), smooth(at(function, X), X.data))):
        return None
    places = []
    for mask in (POS, NEG):
        if not draft.have(exists(X.data, conj(sign(X, POS), sign(slope(function), mask))), prove):
            return None
        places.append(draft.choose_last("x"))
        draft.mark((Mark.AUXILIARY, places[-1].data))
    return evident(draft) if draft.theorem(prove, "one_peak", function, *places) else None


@about("unimodal", True)
def rises_then_falls(draft: Draft, function: Term) -> Proof | None:
    return cellwise(_rises_then_falls, function)(draft)


@about("unimodal", False)
def dip(draft: Draft, function: Term) -> Proof | None:
    return cellwise(_dip, function)(draft)


@about("unimodal", False)
def never_turns(draft: Draft, function: Term) -> Proof | None:
    return excluded_by(None, "unimodal_is", function)(draft)


def _rises_then_falls(function: Term, draft: Draft, points: Points) -> Proof | None:
    """For a map with kinks: the peak is a root of the slope, or of a kink's switch."""
    peaks = orbits.SIZES[np.nanargmax(orbits.table(function, "#", points, orbits.SIZES), axis=1)]
    for equation in [derivative(function), *(switch(t) for t in subterms(function) if t.op in KINKS)]:
        roots, fork = orbits.extreme_root(equation, points, False), draft.fork()
        if (np.abs(roots / peaks - 1) < SAME_PEAK).all() and (peak := name_root(fork, equation, roots, points, "c")):
            if proof := by_theorem("rises_then_falls", function, peak)(fork):
                return draft.finish(proof)
    return None


def _dip(function: Term, draft: Draft, points: Points) -> Proof | None:
    """Three sizes, the middle one no higher than the others."""
    sizes = orbits.grid(orbits.POSITIVE, DIP_SIZES)
    heights = np.nan_to_num(orbits.table(function, "#", points, sizes), nan=np.inf)
    before, after = np.maximum.accumulate(heights[0]), np.maximum.accumulate(heights[0][::-1])[::-1]
    depth = (np.minimum(before[:-2], after[2:]) - heights[0][1:-1]) / (np.abs(heights[0][1:-1]) + LEAST_HEIGHT)
    j = 1 + int(np.nanargmax(np.append(depth, -1)))
    if not depth[min(j - 1, len(depth) - 1)] >= 0 or j + 1 >= len(sizes):
        raise Hopeless
    gains = (heights - heights[:, j : j + 1]).min(0)
    i, k = int(np.argmax(gains[:j])), j + 1 + int(np.argmax(np.minimum(gains[j + 1 :], gains[:j].max())))
    a, b, c = (num(dyadic(sizes[n], DIP_BITS)) for n in (i, j, k))
    low = conj(*(sign(at(function, end) - at(function, b), NONNEG) for end in (a, c)))
    if min(gains[i], gains[k]) < 0 or not draft.have(low, prove):
        return None
    draft.do("deny")
    last = draft.looking_at([])
    last.theorem(evident, "unimodal_is", function)
    index = len(draft.facts.formulas)
    last.used |= set(range(index, len(last.facts.formulas)))
    for point in (a, b, c):
        last.do("instance", index=index, term=point)
        index = len(last.facts.formulas) - 1
    return draft.finish(first_of(last, propositional, contradiction))
