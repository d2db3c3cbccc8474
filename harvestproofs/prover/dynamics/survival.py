"""Whether a population dies out or persists."""

from __future__ import annotations

from itertools import product

import numpy as np

from ...kernel.analysis import X
from ...kernel.formulas import Formula, Is, conj, equal, exists, sign
from ...kernel.terms import HOLE, ONE, POS, Term, at, iterate, num
from ...numerics import orbits
from ...numerics.sampling import Points, size
from ...numerics.short_numbers import dyadic
from ...records.encoding import Proof
from ..core.cells import is_bounded
from ..core.draft import Draft, Hopeless, Method, first_of
from ..core.evidence import evident
from ..core.proving import prove
from ..core.samples import plausible, samples
from ..existence.limits import near_zero
from .predicates import about, about_k, by_theorem, cellwise, excluded_by, shrinks

REACH_PARTS = 4  # one part of the reach that samples show is claimed, since its far end has no margin
# Around a trap: wide ones are easier to prove, but near a crisis only thin ones hold.
ROOMS = (0.3, 0.03, 3e-3, 1e-4, 1e-6)
BELOW_THE_BOUNCE = 0.7  # a lower end with room under the image of the upper one
TRAP_SAMPLES = 200  # sizes in each candidate; a missed peak costs a failed lemma
SPARE_BITS = 10  # beyond those of the margin, so that rounding the ends uses little of it


def _fixed_point(function: Term) -> Formula:
    return exists(X.data, conj(sign(X, POS), equal(at(function, X), X)))


def _near_zero(theorem: str, function: Term, steps: int = 1) -> list[Method]:
    repeated, count = iterate(function, steps), [num(steps)] * (steps > 1)
    excess = -(repeated - HOLE) if theorem == "below_diagonal" else -(HOLE - repeated)

    def in_cell(_: Term, draft: Draft, points: Points) -> Proof | None:
        good = (orbits.table(excess, "#", points, orbits.SIZES) > 0).all(0)
        reach = orbits.SIZES[max(int(np.argmin(np.append(good, False))) - 1, 0)]
        edge = num(dyadic(min(reach, 1) / REACH_PARTS, 1))
        return by_theorem(theorem, function, edge, *count)(draft) if good[0] else None

    def in_the_limit(draft: Draft) -> Proof | None:
        edge = near_zero(draft, excess)
        return evident(draft) if edge is not None and draft.theorem(prove, theorem, function, edge, *count) else None

    return [
        lambda d: in_cell(function, d, samples(d, function.free)) if is_bounded(d, function.free) else None,
        in_the_limit,
        cellwise(in_cell, function),
    ]


def _trap(function: Term, draft: Draft, points: Points) -> Proof | None:
    """An interval that the map takes well inside itself at every sample."""
    top, height = orbits.largest(function, points), orbits.apply(function, points, orbits.peak(function, points))
    if not np.isfinite(top).all():
        raise Hopeless
    threshold = orbits.extreme_root(function - HOLE, points, False).max()
    best = (0.0, 0.0, 0.0)
    for upper, room in product((np.fmax(height, top).max(), top.max()), ROOMS):
        b = upper * (1 + room)
        bounce = orbits.apply(function, points, b).min()
        halfway = (bounce + threshold) / 2, (top.min() + threshold) / 2
        for a in (bounce * BELOW_THE_BOUNCE, *halfway, top.min() * (1 - room)):
            if 0 < a < b:
                images = orbits.table(function, "#", points, np.linspace(a, b, TRAP_SAMPLES))
                best = max(best, (np.nan_to_num(min(images.min() / a - 1, 1 - images.max() / b), nan=-1), a, b))
    if best[0] <= 0:
        return None
    bits = SPARE_BITS + int(-np.log2(min(best[0], 1)))
    return (
        evident(draft)
        if draft.theorem(prove, "trapping", function, *(num(dyadic(x, bits)) for x in best[1:]))
        else None
    )


@about("persistent", True, general=True)
def stable_equilibrium_persists(draft: Draft, function: Term) -> Proof | None:
    if not (plausible(draft, lemma := about_k(function, "attracting")) and draft.have(lemma, prove)):
        return None
    return by_theorem("stable_persists", function, draft.choose_last("K"))(draft)


@about("extinction", True, general=True)
def below_the_diagonal(draft: Draft, function: Term) -> Proof | None:
    return by_theorem("below_diagonal", function)(draft)


@about("extinction", False, general=True)
def something_survives(draft: Draft, function: Term) -> Proof | None:
    lemmas = _fixed_point(function), about_k(function), Is("persistent", function)
    return first_of(draft, *(excluded_by(lemma, "extinction_is", function, ONE) for lemma in lemmas))


@about("zero_attracts", True)
def shrinks_near_zero(draft: Draft, function: Term) -> Proof | None:
    return first_of(draft, *_near_zero("below_diagonal", function))


@about("zero_attracts", False)
def grows_near_zero(draft: Draft, function: Term) -> Proof | None:
    """A slope below -1 at 0 throws small sizes to the other side, and they come back larger."""
    points = samples(draft, function.free)
    swings = size(points) and (orbits.growth(function, points, orbits.SIZES[:1]) < -1).all()
    return first_of(draft, *_near_zero("above_diagonal", function, 2 if swings else 1))


@about("persistent", True)
def trapping_interval(draft: Draft, function: Term) -> Proof | None:
    return cellwise(_trap, function)(draft) if is_bounded(draft, function.free) else None


@about("persistent", False, general=True)
def almost_all_die(draft: Draft, function: Term) -> Proof | None:
    lemmas = shrinks(function), Is("essential_extinction", function)
    return first_of(draft, *(excluded_by(lemma, "persistent_is", function) for lemma in lemmas))
