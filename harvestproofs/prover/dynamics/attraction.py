"""Global attraction, by several routes, and its failure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from flint import fmpq

from ...kernel.analysis import X, between, every
from ...kernel.calculus import derivative, per_capita, schwarzian
from ...kernel.formulas import Formula, Is, at_most, conj, defined, equal, exists, less, sign
from ...kernel.terms import NEG, NONNEG, NONPOS, POS, Term, at, iterate, num
from ...numerics import orbits
from ...numerics.floats import evaluate
from ...numerics.plausibility import disjuncts, guess
from ...numerics.sampling import Points, size
from ...records.encoding import Proof
from ..arithmetic.sign_problem import Problem
from ..core.draft import Draft, Tactic, evident, in_turn
from ..core.samples import by_cells, first_of, in_use, is_bounded, plausible, samples
from ..reasoning import connectives
from . import equilibrium

Route = Callable[[Draft, Term, Term, Sequence[Term]], bool]


def _reaches(draft: Draft, rising: Term, k: Term, side: int) -> list[fmpq | None]:
    """How far from k, as a share of k, the function seems to keep rising. None is all the way."""
    points = samples(draft, k.free | rising.free, 200)
    if not size(points):
        return [None]
    centre = (evaluate(k, points) + np.zeros(size(points)))[:, None]
    steps, found = np.linspace(0, 1, 41)[1:] ** 2, []
    for reach in (None, fmpq(1, 2), fmpq(1, 4), fmpq(1, 16), fmpq(1, 128), fmpq(1, 4096)):
        span = float(reach or (50 if side == POS else 0.999)) * (1 if side == POS else -1)
        slopes = orbits.table(derivative(rising), "#", points, centre * (1 + steps * span))
        if not ((slopes < 0) | ((slopes == 0) & (steps * span < 1) & (centre < 100))).any():
            found.append(reach and reach * fmpq(3, 4))
    return found[:2]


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
        point = connectives.fix(lemma, "t")
        lemma.do("unless", index=len(disjuncts(lemma.claim)) - 1)
        if (proof := connectives.absorb(lemma)) is not None:
            return proof
        if edge is not None:
            lemma.derive(point - edge, (x - edge) + ((point - x) if side == POS else -(x - point)))
        Problem(lemma, in_use(lemma)).propagate(tidy=False)
        inner = lemma.looking_at(t for t in in_use(lemma) if x.data not in t.free)
        inner.view = inner.view._replace(formulas_from=known)
        return lemma.finish(connectives.prove(inner))

    def monotone(x: Term, edge: Term | None, lemma: Draft) -> Proof | None:
        a, b = (k, x) if side == POS else (x, k)
        target, excess = at(repeated, x) - x, at(repeated, k) - k
        if not lemma.have(conj(defined(target), defined(excess)), connectives.prove):
            return None
        inside = lambda d: first_of(d, evident, partial(between_them, x, edge))  # noqa: E731
        if not lemma.theorem(in_turn(connectives.prove, connectives.prove, inside), "increasing", rising, a, b):
            return None
        gain = at(rising, b) - at(rising, a)
        lemma.derive(excess, 0 * k, [(at(function, k), k)] * times)
        lemma.derive(target, x * ((gain if above else -gain) + excess / k))
        lemma.derive(x - at(repeated, x), -target)
        return lemma.finish(connectives.prove(lemma.fork()))

    def in_parts(reach: fmpq | None, lemma: Draft) -> Proof | None:
        x = connectives.fix(lemma, "x")
        lemma.do("unless", index=len(disjuncts(lemma.claim)) - 1)
        if (proof := connectives.absorb(lemma)) is not None:
            return proof
        if reach is None:
            return lemma.finish(monotone(x, None, lemma.fork()))
        edge = k * (1 + (reach if side == POS else -reach))
        masks = [NONPOS, POS] if side == POS else [NONNEG, NEG]
        return lemma.solve_all(
            in_turn(partial(monotone, x, edge), connectives.prove), "cases", term=x - edge, masks=masks
        )

    def in_cell(cell: Draft, points: Points) -> Proof | None:
        """A window in proportion to k is of no use where k tends to 0."""
        sizes, reaches = evaluate(k, points), _reaches(cell, rising, k, side)
        usable = [reach for reach in reaches if reach is None or np.min(sizes) > np.max(sizes) / 8]
        cell.view = cell.view._replace(brief=False)
        return first_of(cell, *(partial(in_parts, reach) for reach in usable[:1]))

    known = len(draft.facts.formulas)
    if times > 1 and is_bounded(draft, function.free):
        return first_of(draft, lambda d: by_cells(d, k.free | function.free, in_cell), connectives.prove)
    return first_of(draft, *(partial(in_parts, reach) for reach in _reaches(draft, rising, k, side)), connectives.prove)


def _population_map(function: Term, k: Term) -> tuple[Tactic, ...]:
    """Tactics for the four hypotheses that most routes share."""
    return (
        connectives.prove,
        connectives.prove,
        partial(off_diagonal, function, 1, k, NEG, True),
        partial(off_diagonal, function, 1, k, POS, False),
    )


def _log_convexity(draft: Draft, function: Term, k: Term, top: Sequence[Term]) -> bool:
    return not top and equilibrium.apply_theorem(draft, "log_convexity", function, k)


def _no_two_cycles(draft: Draft, function: Term, k: Term, top: Sequence[Term]) -> bool:
    tactics: tuple[Tactic, ...] = (*_population_map(function, k), partial(off_diagonal, function, 2, k, NEG, True))
    return equilibrium.apply_theorem(draft, "coppel", function, k, *top, tactics=tactics)


def _negative_schwarzian(draft: Draft, function: Term, k: Term, top: Sequence[Term]) -> bool:
    points = samples(draft, function.free)
    if size(points) and np.median(guess(every(between(0, 1), sign(at(schwarzian(function), X), NEG)), points)) <= 0:
        return False
    return equilibrium.apply_theorem(draft, "allwright_singer", function, k, *top, tactics=_population_map(function, k))


def _enveloping(draft: Draft, function: Term, k: Term, top: Sequence[Term]) -> bool:
    for shape in (fmpq(1, 2), fmpq(0), fmpq(1, 4)):
        if equilibrium.apply_theorem(
            draft, "enveloping", function, k, num(shape), *top, tactics=_population_map(function, k)
        ):
            return True
    return False


ROUTES: tuple[Route, ...] = (_log_convexity, _negative_schwarzian, _no_two_cycles, _enveloping)


def prove_attracts(
    draft: Draft, function: Term, k: Term, top: Sequence[Term], routes: Sequence[Route] = ROUTES
) -> Proof | None:
    def follow(route: Route, branch: Draft) -> Proof | None:
        return evident(branch) if route(branch, function, k, top) else None

    return first_of(draft, *(partial(follow, route) for route in routes))


def prove_not_attracts(draft: Draft, function: Term, k: Term, top: Sequence[Term]) -> Proof | None:
    """The equilibrium is unstable, or there is another cycle, or some orbit falls to 0 or below."""
    inside = between(0, top[0] if top else None)

    def despite(period: int, lemma: Formula, branch: Draft) -> Proof | None:
        if not (plausible(branch, lemma) and branch.have(lemma, connectives.prove)):
            return None
        point = None if isinstance(lemma, Is) else branch.choose_last()
        branch.mark(("point", point and point.data))
        branch.do("deny")
        branch.mark(len(branch.facts.formulas) - 1)
        last = branch.looking_at(in_use(branch))
        if not last.theorem(connectives.prove, "basin", function, k, num(period), *top):
            return None
        return branch.finish(connectives.contradiction(last))

    tactics = [partial(despite, 1, Is("attracting", function, (k,), False))]
    for period in (1, 2):
        tactics.append(
            partial(
                despite, period, exists(X.data, conj(inside, less(X, k), equal(at(iterate(function, period), X), X)))
            )
        )
    tactics.append(partial(despite, 1, exists(X.data, conj(inside, at_most(at(function, X), 0)))))
    return first_of(draft, *tactics)
