"""Where no one criterion of attraction serves for all the parameters, each may serve on one side of a number."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from flint import fmpq

from ...kernel import dynamics
from ...kernel.formulas import Formula, conj, free_names, sign
from ...kernel.terms import NEG, POS, ZERO, Term, flip, var
from ...numerics.plausibility import guess
from ...numerics.sampling import Points, size
from ...records.encoding import Proof
from ..citing.library import cheap_conditions
from ..core.cells import parameters
from ..core.draft import Draft
from ..core.proving import prove
from ..core.samples import CLEAR_FAILURE, plausible, samples
from .predicates import about

THRESHOLDS = (fmpq(1), fmpq(2), fmpq(0), fmpq(1, 2), fmpq(3), fmpq(4), fmpq(3, 2))
SAMPLES = 150  # more than for a guess, since only those on one side count
LEAST_SHARE = 0.1  # of the samples, on either side; fewer could agree by chance
MOST_SPLITS = 2


class _Split(NamedTuple):
    share: float  # of the samples, on the side where the route serves
    name: str
    threshold: fmpq
    side: int
    route: Formula


def _splits(route: Formula, points: Points, names: list[str]) -> Iterator[_Split]:
    serves = guess(route, points) >= -CLEAR_FAILURE
    for name, threshold, side in product(names, THRESHOLDS, (POS, NEG)) if not serves.all() else ():
        beyond = (points[name] - float(threshold)) * (1 if side == POS else -1) > 0
        if LEAST_SHARE < beyond.mean() < 1 - LEAST_SHARE and serves[beyond].all():
            yield _Split(float(beyond.mean()), name, threshold, side, route)


@about("attracts", True)
def split_between_criteria(draft: Draft, function: Term, k: Term, *top: Term) -> Proof | None:
    """Best where both sides have a criterion. The number itself goes to a side whose criterion serves there too."""
    names = parameters(draft, function.free)
    if not names or not any(draft.mark(("split", n)) for n in range(MOST_SPLITS)):
        return None
    points = samples(draft, free_names(draft.claim), SAMPLES)
    routes = [*cheap_conditions(draft), conj(*dynamics.allwright_singer(function, k, *top)[0])] if size(points) else []
    found = [split for route in routes for split in _splits(route, points, names)]
    if not found:
        return None
    best = max(
        found, key=lambda a: a.share + max((b.share for b in found if b[1:4] == (*a[1:3], flip(a.side))), default=0)
    )
    gap = var(best.name) - best.threshold
    edge = draft.fork(draft.goal.given(sign(gap, ZERO)))
    closed = next((s.side for s in found if s[1:3] == best[1:3] and plausible(edge, s.route)), flip(best.side))
    draft.used -= {("proving", draft.claim)}
    return draft.solve_all(prove, "cases", term=gap, masks=[closed | ZERO, flip(closed)])
