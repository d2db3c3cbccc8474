"""Positive entropy, and its absence."""

from __future__ import annotations

import numpy as np

from ...kernel.formulas import Is
from ...kernel.terms import HOLE, ONE, Term, at, iterate, num
from ...numerics import orbits
from ...numerics.sampling import Points, size
from ...numerics.short_numbers import dyadic
from ...records.encoding import Proof
from ..core.absorbing import absorb, fix
from ..core.draft import Draft, Method, first_of
from ..core.evidence import evident
from ..core.proving import contradiction, prove
from ..core.samples import plausible, samples
from .cycles import only_near, twins
from .predicates import about, about_k, by_theorem, cellwise, follows_from

SETTLED_PERIODS = (1, 2, 4)  # the iterates that rule out a longer one are too large to pave
FIRST_ITERATES, ITERATES_AN_EFFORT = 4, 4  # weak chaos shows only in a high iterate, which is costly to enclose
POINT_BITS = 30  # an iterate magnifies the rounding of the horseshoe's points


@about("chaotic", True)
def horseshoe(draft: Draft, function: Term) -> Proof | None:
    return cellwise(_horseshoe, function)(draft)


@about("chaotic", False, general=True)
def all_orbits_die(draft: Draft, function: Term) -> Proof | None:
    return follows_from(Is("extinction", function), "extinction_is", function, ONE)(draft)


@about("chaotic", False, general=True)
def all_orbits_converge(draft: Draft, function: Term) -> Proof | None:
    proved = plausible(draft, lemma := about_k(function, "attracts")) and draft.have(lemma, prove)
    return absorb(draft) or evident(draft) if proved else None


@about("chaotic", False)
def doubling_stops(draft: Draft, function: Term) -> Proof | None:
    return first_of(draft, *(_few_periods(function, period) for period in SETTLED_PERIODS))


def _horseshoe(function: Term, draft: Draft, points: Points) -> Proof | None:
    found = orbits.horseshoe(function, points, FIRST_ITERATES + ITERATES_AN_EFFORT * draft.search.effort)
    if found is None:
        return None
    terms = [num(found[0]), *(num(dyadic(x, POINT_BITS)) for x in found[1:])]
    return evident(draft) if draft.theorem(prove, "horseshoe", function, *terms) else None


def _few_periods(function: Term, period: int) -> Method:
    def no_doubling(draft: Draft) -> Proof | None:
        y = fix(draft, "x")
        draft.do("deny")
        if (proof := absorb(draft)) is not None:
            return proof
        double, single = iterate(function, 2 * period), iterate(function, period)
        by_slope: Method = lambda case: twins(case, double, y, at(single, y), contradiction)  # noqa: E731
        points = samples(draft, function.free)
        _, roots = orbits.crossings(double - HOLE, "#", points, orbits.SIZES) if size(points) == 1 else ((), ())
        if len(roots) < 2:
            return by_slope(draft)

        def far(case: Draft) -> Proof | None:
            return contradiction(case.looking_at([at(double, y) - y]))

        return only_near(draft, y, np.array([roots]), far, by_slope)

    return by_theorem("few_positive_periods", function, num(period), methods=(prove, no_doubling))
