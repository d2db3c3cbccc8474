"""That a map, or an iterate, stays on one side of the diagonal right up to a fixed point."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
from flint import fmpq

from ...kernel.calculus import derivative, per_capita
from ...kernel.formulas import All, Is, Or, Sign, conj, defined
from ...kernel.terms import ANY, KINKS, NEG, NONNEG, NONPOS, POS, Term, at, flip, iterate, var, walk
from ...numerics import orbits
from ...numerics.floats import evaluate
from ...numerics.sampling import Points, size
from ...records.encoding import Proof
from ..arithmetic.sign_problem import STRICT, Problem
from ..core.absorbing import absorb, open_universal
from ..core.cells import by_cells, is_bounded
from ..core.draft import Draft, Mark, first_of, in_turn
from ..core.evidence import evident
from ..core.proving import prove
from ..core.samples import in_use, samples
from ..core.tactic import is_concrete, tactic

# The widest first: a narrow window leaves paving little room beside it.
REACHES = (None, fmpq(1, 2), fmpq(1, 4), fmpq(1, 16), fmpq(1, 128), fmpq(1, 4096))
SAFE_PART = fmpq(3, 4)  # of a reach, since the slope may turn just past the last sample
SAMPLES, STEPS = 200, 40  # parameter points, and sizes for each; a missed turn costs a failed lemma
ALL_ABOVE, ALL_BELOW = 50, 0.999  # the shares of k that stand in for all the way to infinity, and to 0
UNDERFLOW_FROM = 100  # at a larger k, a slope of 0 may be underflow and not a flat piece
WIDEST_RATIO = 8  # of the largest k in a cell to the least; past it, k may be tending to 0


def _reaches(draft: Draft, rising: Term, k: Term, side: int) -> list[fmpq | None]:
    """How far from k, as a share of k, the function seems to keep rising. None is all the way."""
    points = samples(draft, k.free | rising.free, SAMPLES)
    if not size(points):
        return [None]
    centre = (evaluate(k, points) + np.zeros(size(points)))[:, None]
    steps, found = np.linspace(0, 1, STEPS + 1)[1:] ** 2, []
    for reach in REACHES:
        span = float(reach or (ALL_ABOVE if side == POS else ALL_BELOW)) * (1 if side == POS else -1)
        slopes = orbits.table(derivative(rising), "#", points, centre * (1 + steps * span))
        if not ((slopes < 0) | ((slopes == 0) & (steps * span < 1) & (centre < UNDERFLOW_FROM))).any():
            found.append(reach and reach * SAFE_PART)
    return found[:2]


def _fixed_points(draft: Draft) -> list[tuple[Term, Term]]:
    largest = [
        (f.map, f.points[0]) for f in draft.facts.formulas if isinstance(f, Is) and f.name == "largest" and f.truth
    ]
    return [*largest, *(key[1:] for key in draft.used if isinstance(key, tuple) and key[0] is Mark.FIXED_POINT)]


def _has_formula(draft: Draft, function: Term, k: Term) -> bool:
    return (Mark.FIXED_POINT, function, k) in draft.used


def _sides(draft: Draft) -> Iterator[tuple[Term, int, Term, int, bool]]:
    """The arguments for `off_diagonal`, if the claim is that on one side of an equilibrium."""
    claim = draft.claim
    if not (isinstance(claim, All) and isinstance(claim.body, Or) and isinstance(last := claim.body.parts[-1], Sign)):
        return
    x = var(claim.name)
    for function, k in _fixed_points(draft) if last.mask in STRICT else ():
        if (
            not any(t.op in KINKS and "#" in t.free for t in walk([function]))
            or draft.search.effort > 1
            or not _has_formula(draft, function, k)
        ):
            for side, times in product((NEG, POS), (1, 2)):
                beyond = ANY & ~side
                if {Sign(x - k, beyond), Sign(k - x, flip(beyond))} & set(claim.body.parts):
                    image = at(iterate(function, times), x)
                    if last.term in (image - x, x - image):
                        yield function, times, k, side, (last.term is image - x) == (last.mask == POS)


@tactic(lambda draft: is_concrete(draft) and any(_sides(draft)))
def side_of_the_diagonal(draft: Draft) -> Proof | None:
    return off_diagonal(*next(_sides(draft)), draft)


def off_diagonal(function: Term, times: int, k: Term, side: int, above: bool, draft: Draft) -> Proof | None:
    """On one side of the fixed point k, an iterate stays above the diagonal, or below it.

    The two meet at k. Near k the per-capita rate is monotone; further off there is room for paving.
    """
    if (proof := evident(draft)) is not None:
        return proof
    repeated = iterate(function, times)
    rate = per_capita(repeated)
    rising = rate if above == (side == POS) else -rate

    def between_them(x: Term, edge: Term | None, lemma: Draft) -> Proof | None:
        """A hypothesis about the points between x and k, proved without x."""
        point = open_universal(lemma, "t")
        if (proof := absorb(lemma)) is not None:
            return proof
        if edge is not None:
            lemma.derive(point - edge, (x - edge) + ((point - x) if side == POS else -(x - point)))
        Problem(lemma, in_use(lemma)).propagate(tidy=False)
        inner = lemma.looking_at(t for t in in_use(lemma) if x.data not in t.free)
        inner.view = inner.view._replace(formulas_from=known)
        return lemma.finish(prove(inner))

    def monotone(x: Term, edge: Term | None, lemma: Draft) -> Proof | None:
        a, b = (k, x) if side == POS else (x, k)
        target, excess = at(repeated, x) - x, at(repeated, k) - k
        if not lemma.have(conj(defined(target), defined(excess)), prove):
            return None
        inside = lambda d: first_of(d, evident, partial(between_them, x, edge))  # noqa: E731
        if not lemma.theorem(in_turn(prove, prove, inside), "increasing", rising, a, b):
            return None
        gain = at(rising, b) - at(rising, a)
        lemma.derive(excess, 0 * k, [(at(function, k), k)] * times)
        lemma.derive(target, x * ((gain if above else -gain) + excess / k))
        lemma.derive(x - at(repeated, x), -target)
        return lemma.finish(prove(lemma.fork()))

    def in_parts(reach: fmpq | None, lemma: Draft) -> Proof | None:
        x = open_universal(lemma, "x")
        if (proof := absorb(lemma)) is not None:
            return proof
        if reach is None:
            return lemma.finish(monotone(x, None, lemma.fork()))
        edge = k * (1 + (reach if side == POS else -reach))
        masks = [NONPOS, POS] if side == POS else [NONNEG, NEG]
        return lemma.solve_all(in_turn(partial(monotone, x, edge), prove), "cases", term=x - edge, masks=masks)

    def in_cell(cell: Draft, points: Points) -> Proof | None:
        """A window in proportion to k is of no use where k tends to 0."""
        sizes, reaches = evaluate(k, points), _reaches(cell, rising, k, side)
        usable = [reach for reach in reaches if reach is None or np.min(sizes) > np.max(sizes) / WIDEST_RATIO]
        cell.view = cell.view._replace(brief=False)
        return first_of(cell, *(partial(in_parts, reach) for reach in usable[:1]))

    known = len(draft.facts.formulas)
    if times > 1 and is_bounded(draft, function.free):
        return by_cells(draft, k.free | function.free, in_cell)
    return first_of(draft, *(partial(in_parts, reach) for reach in _reaches(draft, rising, k, side)))
