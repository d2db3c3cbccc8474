"""That an equilibrium attracts an interval (A, B), or that it does not."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from ...kernel.formulas import Is, free_names
from ...kernel.terms import NIL, ONE, ZERO, Term, at, iterate, num
from ...numerics import basins, orbits
from ...numerics.floats import Array, evaluate
from ...numerics.sampling import Points, size
from ...numerics.short_numbers import dyadic
from ...records.encoding import Proof
from ..core.absorbing import NewFact
from ..core.cells import by_cells, is_bounded
from ..core.draft import Draft, first_of
from ..core.evidence import evident
from ..core.proving import prove
from ..core.samples import plausible
from ..core.tactic import tactic
from .predicates import about, by_theorem
from .reasons import for_some_reason

MOST_STEPS = 3  # into an invariant interval, or into a trap; each iterate is harder to pave
PLACES = (0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98)  # for an end, between the equilibrium and the edge of its basin
FAR = 2  # an interval need not reach beyond so many times the sizes in play
END_BITS, TRAP_BITS = 12, 30


def _values(term: Term, points: Points) -> Array:
    return evaluate(term, points) + np.zeros(size(points))


@about("attracting", False, general=True)
def no_equilibrium_there(draft: Draft, function: Term, k: Term) -> Proof | None:
    """For the k of stable(k). A name that the search has made is a fixed point."""
    is_known = draft.facts.table.get(at(function, k) - k) == ZERO
    return None if is_known else by_theorem("not_fixed", function, k)(draft)


@tactic(lambda new: new.fact.name == "attracts_from" and new.fact.truth)
def basin_has_a_stable_centre(new: NewFact) -> None:
    function, (k, *ends) = new.fact.map, new.fact.points

    def or_else(lemma: Draft) -> Proof | None:
        lemma.do("deny")
        return evident(lemma) if lemma.theorem(evident, "stays_away", function, k, ONE, ONE, NIL, *ends) else None

    new.draft.have(Is("attracting", function, (k,)), or_else)


@about("attracts_from", True, general=True)
def attracts_every_size(draft: Draft, function: Term, k: Term, *ends: Term) -> Proof | None:
    if not (plausible(draft, lemma := Is("attracts", function, (k,))) and draft.have(lemma, prove)):
        return None
    return by_theorem("attracts_is", function, k, *ends)(draft)


def _by_a_criterion(function: Term, k: Term, ends: tuple[Term, ...], draft: Draft) -> Proof | None:
    theorems = ("allwright_singer_between", "coppel_between")
    return first_of(draft, *(by_theorem(name, function, k, *ends) for name in theorems))


@about("attracts_from", True, general=True)
def invariant_interval(draft: Draft, function: Term, k: Term, *ends: Term) -> Proof | None:
    return _by_a_criterion(function, k, ends, draft)


def _inner_intervals(
    function: Term, k: Term, ends: tuple[Term, ...], steps: int, points: Points
) -> Iterator[tuple[float, Term, Term]]:
    """Each (a, b), with the room by which it is invariant and catches every start, at all the samples."""
    centre, bottom = _values(k, points), _values(ends[0], points)
    top = _values(ends[1], points) if ends[1:] else centre * np.inf
    low, high = basins.immediate_basin(function, points, centre)
    sizes = basins.starts(bottom, top)
    later = orbits.table(iterate(function, steps), "#", points, sizes)
    peak = orbits.table(function, "#", points, basins.starts(low, centre)).max()
    edge = min(high.min(), FAR * max(peak, centre.max(), np.max(top, where=np.isfinite(top), initial=0)))
    if not (low.max() < centre.min() and centre.max() < edge):
        return
    lowers = [num(dyadic(centre.min() + t * (low.max() - centre.min()), END_BITS)) for t in PLACES]
    uppers = [num(dyadic(centre.max() + t * (edge - centre.max()), END_BITS)) for t in PLACES]
    for a, b in product([ends[0], *lowers], [*ends[1:], *uppers]):
        lo, hi = _values(a, points), _values(b, points)
        if (lo >= low * (1 - 1e-6)).all() and (lo < centre).all() and (centre < hi).all():
            left, right = (orbits.table(function, "#", points, basins.starts(*r)) for r in ((lo, centre), (centre, hi)))
            lo, hi = lo[:, None], hi[:, None]
            inside = np.minimum(np.inf if a is ends[0] else sizes - lo, np.inf if b in ends[1:] else hi - sizes)
            caught = np.fmax(inside, np.minimum(later - lo, hi - later))
            yield float(np.min([caught.min(), (hi - left).min(), (right - lo).min()])), a, b


@about("attracts_from", True)
def falls_into_an_invariant_interval(draft: Draft, function: Term, k: Term, *ends: Term) -> Proof | None:
    def in_cell(cell: Draft, points: Points) -> Proof | None:
        for steps in range(1, MOST_STEPS + 1):
            with np.errstate(all="ignore"):
                found = [c for c in _inner_intervals(function, k, ends, steps, points) if c[0] > 0 and c[1:] != ends]
            if found:
                _, a, b = max(found, key=lambda candidate: candidate[0])
                cell.view = cell.view._replace(brief=False)
                if not cell.have(
                    Is("attracts_from", function, (k, a, b)), partial(_by_a_criterion, function, k, (a, b))
                ):
                    return None
                return (
                    evident(cell) if cell.theorem(prove, "falls_into", function, k, num(steps), a, b, *ends) else None
                )
        return None

    return by_cells(draft, free_names(draft.claim), in_cell)


@about("attracts_from", False)
def start_that_stays_away(draft: Draft, function: Term, k: Term, *ends: Term) -> Proof | None:
    """The equilibrium is unstable, or a start is periodic or lost, or it falls below a threshold."""

    def below_a_threshold(cell: Draft, points: Points) -> Proof | None:
        centre = _values(k, points)
        with np.errstate(all="ignore"):
            threshold = basins.immediate_basin(function, points, centre)[0].min()
            sizes = basins.starts(_values(ends[0], points), _values(ends[1], points) if ends[1:] else centre * np.inf)
        for steps in range(1, MOST_STEPS + 1):
            sizes = orbits.table(function, "#", points, sizes)
            if 0 <= (least := np.fmin.reduce(sizes, axis=1).max()) < threshold:
                roof = num(dyadic((least + threshold) / 2, TRAP_BITS))
                return for_some_reason("stays_away", [(function, k, num(steps), NIL, roof, *ends)], plain)(cell)
        return None

    plain = [(function, k, num(steps), ONE, NIL, *ends) for steps in (1, 2)]  # [1, 0] catches nothing
    names = free_names(draft.claim)
    in_cells = [lambda d: by_cells(d, names, below_a_threshold)] if is_bounded(draft, names) else []
    return first_of(draft, for_some_reason("stays_away", plain), *in_cells)
