"""Sizes in closed form: an equilibrium, or a size at which the map grows whatever its parameters."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from ...kernel.algebra import Ring
from ...kernel.calculus import derivative, per_capita
from ...kernel.errors import Rejected, TooLarge
from ...kernel.terms import HOLE, KINKS, ONE, Term, at, branches, replace, switch, var, walk
from ...numerics import orbits
from ...numerics.floats import evaluate, subterms
from ...numerics.sampling import Points, size
from ..arithmetic.zeros import roots_in
from ..core.draft import Draft
from ..core.samples import EXCUSED, samples

LARGEST_SOLVED, LONGEST_FORMULA = 80, 40  # subterms; solving means expanding, and a long formula is no gain on a name
MOST_PIECES = 4
SAME_SIZE = 1e-6  # relative


def _pieces(term: Term) -> Iterator[Term]:
    kink = next((t for t in walk([term]) if t.op in KINKS and "#" in t.free), None)
    if kink is None:
        yield term
        return
    for _, branch in branches(kink):
        yield from _pieces(replace(term, {kink: branch}))


def zeros(draft: Draft, function: Term, radicals: bool = False) -> Iterator[Term]:
    """Where some piece of a function of HOLE may vanish."""
    x = var(draft.fresh("x"))
    facts = draft.facts.within({x.data: orbits.POSITIVE})
    for piece in islice(_pieces(function), MOST_PIECES) if len(subterms(function)) < LARGEST_SOLVED else ():
        with suppress(Rejected, TooLarge):
            for root in roots_in(facts, at(piece, x), x.data, radicals):
                ring = Ring([root], facts.signs)
                has_root = any(t.op == "rpow" for t in subterms(root))  # which expanding would turn into an exponential
                forms = [root] if has_root else [root, ring.quotient(ring.fractions[0])]
                shortest = min(forms, key=lambda t: len(subterms(t)))
                if len(subterms(shortest)) < LONGEST_FORMULA:
                    yield shortest


def _values(term: Term, points: Points) -> np.ndarray:
    return np.asarray(evaluate(term, points) + np.zeros(size(points)))


def equilibrium_formula(draft: Draft, function: Term) -> Term | None:
    """What K seems to be at every sample. The grid may miss it at a few."""
    points = samples(draft, function.free)
    if not size(points):
        return None
    tops = orbits.largest(function, points)

    def fits(value: Term) -> bool:
        sizes = _values(value, points)
        fixed = np.abs(orbits.apply(function, points, sizes) - sizes) <= SAME_SIZE * sizes
        missed = ~(np.abs(tops - sizes) <= SAME_SIZE * sizes)
        return bool((fixed | ~np.isfinite(sizes)).all() and missed.mean() <= EXCUSED and not (sizes <= 0).any())

    plain = [ONE, *map(var, sorted(function.free - {"#"}))]
    return next(filter(fits, plain), None) or next(filter(fits, zeros(draft, function - HOLE)), None)


def growing_formulas(draft: Draft, function: Term) -> list[Term]:
    """Where F(x) - x or F(x)/x is greatest, or F has a kink, if the map seems never to shrink there."""
    points = samples(draft, function.free)
    switches = [switch(t) for t in walk([function]) if t.op in KINKS and "#" in switch(t).free]
    smooth = list(islice(_pieces(function), MOST_PIECES))
    targets = [*(derivative(g) for piece in smooth for g in (piece - HOLE, per_capita(piece))), *switches]

    def grows(value: Term) -> bool:
        sizes = _values(value, points)
        return bool(((sizes > 0) & (orbits.apply(function, points, sizes) >= sizes * (1 - SAME_SIZE))).all())

    found = dict.fromkeys(root for target in targets for root in zeros(draft, target, radicals=True))
    return sorted(filter(grows, found), key=lambda t: len(subterms(t))) if size(points) else []
