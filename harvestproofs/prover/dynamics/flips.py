"""The attracting 2-cycle beside an equilibrium k whose multiplier is below -1, right up to the flip.

With G the second iterate, G'(k) > 1 gives a fixed point y < k of G. At the flip y meets k and G'(y) tends to 1, so
paving cannot show that G'(y) < 1. That comes from the minimum principle: with a negative Schwarzian derivative, a
positive slope has no minimum inside an interval. What is left to pave has room at the flip.
"""

from __future__ import annotations

from functools import partial
from itertools import pairwise

import numpy as np

from ...kernel.analysis import X, between, every, slope, smooth_at, within
from ...kernel.calculus import derivative, schwarzian
from ...kernel.formulas import Formula, Is, Sign, Some, conj, conjuncts, equal, exists, less, sign, substitute
from ...kernel.terms import HOLE, KINKS, NEG, NIL, NONZERO, POS, ZERO, Term, at, build, iterate, num, replace, var, walk
from ...numerics import orbits
from ...numerics.floats import evaluate
from ...numerics.sampling import size
from ...numerics.short_numbers import dyadic
from ...records.encoding import Proof
from ..arithmetic.sign_problem import Problem
from ..core.absorbing import absorb, open_universal, propositional
from ..core.cells import is_bounded
from ..core.draft import Draft, Hopeless, Mark, Method, first_of, in_turn
from ..core.evidence import evident
from ..core.proving import prove
from ..core.samples import CLEAR_FAILURE, in_use, plausible, samples
from ..core.tactic import tactic
from ..existence.witnesses import has_parameters
from .flip_sizes import by_the_flip_size
from .formulas import zeros
from .predicates import about_k

NEAR_THE_FLIP = 0.1  # with all multipliers so far below -1, following the cycle cell by cell does as well
SHARES_OF_K = np.linspace(0.01, 0.99, 99)  # where a size below the cycle is sought
SIZE_BITS = 8
EDGE_PARTS = 4  # one part of the way to k is room for the shape; the rest is room from the flip


def _map_of(draft: Draft) -> Term | None:
    """The map, if the claim is that it has an attracting 2-cycle."""
    claim = draft.claim
    parts = conjuncts(claim.body) if isinstance(claim, Some) else ()
    if not isinstance(claim, Some) or not parts or not isinstance(last := parts[-1], Is):
        return None
    moves = (p.term for p in parts if isinstance(p, Sign) and p.mask == NONZERO and p.term.op == "add")
    maps = (replace(move.args[0], {var(claim.name): HOLE}) for move in moves)
    return next((f for f in maps if last == Is("attracting", iterate(f, 2), (var(claim.name),))), None)


@tactic(lambda draft: _map_of(draft) is not None and has_parameters(draft))
def cycle_after_a_flip(draft: Draft) -> Proof | None:
    function = _map_of(draft) or HOLE
    points = samples(draft, function.free)
    if not size(points):
        return None
    Problem(draft, in_use(draft)).propagate(tidy=False)  # an end such as e^2 then bounds the box
    multipliers = orbits.apply(derivative(function), points, orbits.largest(function, points))
    if (multipliers > -1 + CLEAR_FAILURE).any():
        return None
    if is_bounded(draft, function.free) and not (multipliers > -1 - NEAR_THE_FLIP).any():
        return None
    floor, edge, conditions = _floor(draft, function), _edge(draft, function), in_use(draft)
    k = _unstable_equilibrium(draft, function)
    return None if k is None else _Flip(function, k, floor, edge, conditions).cycle(draft)


def _floor(draft: Draft, function: Term) -> Term:
    """A size below the cycle that rises in two steps, with no equilibrium between it and the cycle."""
    points = samples(draft, function.free)
    if (orbits.apply(function, points, np.zeros(size(points))) > 0).all():
        return NIL
    sizes = np.nanmin(orbits.largest(function, points)) * SHARES_OF_K
    rises = [orbits.growth(f, points, sizes).min(0) > 0 for f in (function, iterate(function, 2))]
    good = np.flatnonzero(rises[0] & rises[1])
    if not len(good):
        raise Hopeless
    stretch = np.split(good, np.flatnonzero(np.diff(good) > 1) + 1)[-1]
    return num(dyadic(sizes[stretch[3 * len(stretch) // 4]], SIZE_BITS))


def _edge(draft: Draft, function: Term) -> Term | None:
    """A number from which, up to the equilibrium, the map and its image seem to have the shape that is needed."""
    points = samples(draft, function.free)
    tops = orbits.largest(function, points)
    sizes = tops[:, None] * SHARES_OF_K
    good = np.all([orbits.table(t, "#", points, sizes) < 0 for t in _shape(function, HOLE)], axis=0)
    if good.all() or (last := sizes[~good].max()) >= tops.min() * SHARES_OF_K[-2]:
        return None
    return num(dyadic(last + (tops.min() - last) / EDGE_PARTS, SIZE_BITS))


def _shape(function: Term, x: Term) -> list[Term]:
    """The slope and the Schwarzian derivative, at x and at its image."""
    return [at(t, point) for point in (x, at(function, x)) for t in (derivative(function), schwarzian(function))]


def _unstable_equilibrium(draft: Draft, function: Term) -> Term | None:
    """The largest one, as a formula if it has one."""
    points = samples(draft, function.free)
    sizes = orbits.largest(function, points)
    formulas = zeros(draft, function - HOLE, radicals=True)
    k = next((k for k in formulas if np.allclose(evaluate(k, points), sizes)), None)
    if k is not None:
        draft.mark((Mark.FIXED_POINT, function, k))
    elif draft.have(about_k(function), prove):
        k = draft.choose_last("K")
        absorb(draft)
        draft.have(less(slope(function, k), -1), lambda d: first_of(d, partial(by_the_flip_size, function, k)))
    else:
        return None
    flips = conj(sign(k, POS), equal(at(function, k), k), less(slope(function, k), -1))
    return k if draft.have(flips, prove) else None


def _deny(draft: Draft) -> None:
    draft.do("deny")
    absorb(draft)  # of a term that is not total, the denial has a case in which it is undefined


def _ordered(draft: Draft, *points: Term) -> None:
    """The first point is below the last, as each is below the next."""
    for a, b in pairwise(points):
        draft.record(a - b)
    draft.derive(points[0] - points[-1], sum((a - b for a, b in pairwise(points)), NIL))


def _mean_point(draft: Draft, method: Method, f: Term, a: Term, b: Term, change: Term, level: int) -> Term:
    """Names a mean point t, and finds the sign of f'(t) - level. `change` equals f(b) - f(a) - level (b - a)."""
    if not draft.theorem(in_turn(prove, method), "mean_value", f, a, b):
        raise Hopeless
    t = draft.choose_last("t")
    error = at(f, b) - at(f, a) - slope(f, t) * (b - a)
    draft.derive(slope(f, t) - level, (change - error) / -(a - b))
    return t


class _Flip:
    def __init__(self, function: Term, k: Term, floor: Term, edge: Term | None, conditions: list[Term]) -> None:
        self.function, self.twice, self.k, self.floor, self.edge = function, iterate(function, 2), k, floor, edge
        self.known = conditions + ([] if k.free <= function.free else [at(function, k) - k])
        self.everywhere: int | None = None  # the index of the fact that the Schwarzian derivative is always negative

    def cycle(self, draft: Draft) -> Proof | None:
        f, g, k, floor = self.function, self.twice, self.k, self.floor
        below = conj(less(floor, k), less(floor, at(g, floor)))
        lemmas = below, every(within(floor, k), smooth_at(g)), every(between(floor, k), less(X, at(f, X)))
        if not plausible(draft, conj(*lemmas)) or not all(draft.have(lemma, prove) for lemma in lemmas[:2]):
            return None
        negative = every(sign(X, POS), sign(at(schwarzian(f), X), NEG))
        is_smooth = not any(t.op in KINKS for t in walk([f]))
        if is_smooth and plausible(draft, negative) and draft.have(negative, self._alone):  # easier than at an image
            self.everywhere = len(draft.facts.formulas) - 1
            draft.mark((Mark.PASSIVE, self.everywhere))
        m = slope(f, k)
        draft.derive(at(g, k) - k, 0 * k, [(at(f, k), k)] * 2)
        draft.derive(slope(g, k) - 1, (m - -1) * ((m - -1) - 2), [(at(f, k), k)])
        if not draft.have(exists(X.data, conj(between(floor, k), equal(at(g, X), X))), self._exists):
            return None
        y = draft.choose_last("y")
        draft.mark((Mark.ROOT, y.data))
        draft.derive(y, floor - (floor - y))
        Problem(draft, [y - k, *self.known]).propagate(tidy=False)
        draft.do("exhibit", term=y)
        moves, multiplier = less(y, at(f, y)), slope(g, y)
        steps: list[tuple[Formula, Method]] = [
            (substitute(smooth_at(g), X.data, y), self._apart),
            (moves, partial(self._moves, y)),
            (less(-1, multiplier), partial(self._with_room, (at(g, y) - y,))),
            (less(multiplier, 1), partial(self._minimum_principle, y)),
        ]
        if not all(draft.have(*step) for step in steps):
            return None
        draft.derive(at(f, y) - y, -(y - at(f, y)))
        last = draft.looking_at([])
        last.mark((Mark.CONCLUSION, Is("attracting", g, (y,))))
        return draft.finish(propositional(last) if last.theorem(prove, "linearisation", g, y) else None)

    def _apart(self, draft: Draft, seen: tuple[Term, ...] | None = None) -> Proof | None:
        """Proves the claim from the order of the points in play, without the large terms that are known of them."""
        order = (t for t in in_use(draft) if t.op == "add" and self._is_gap(t)) if seen is None else seen
        return draft.finish(prove(draft.looking_at([*self.known, *(t for t in order if t in draft.facts.table)])))

    def _with_room(self, seen: tuple[Term, ...], draft: Draft) -> Proof | None:
        """For a claim about the cycle that is not tight. Algebra on an iterate would only waste the budget."""
        draft.view = draft.view._replace(patient=is_bounded(draft, self.function.free))
        return self._apart(draft, seen)

    def _is_gap(self, term: Term) -> bool:
        points = [self.k, self.floor, *map(var, term.free)]
        return any(term is a - b for a in points for b in points)

    def _moves(self, y: Term, draft: Draft) -> Proof | None:
        if not draft.have(every(between(self.floor, self.k), less(X, at(self.function, X))), self._alone):
            return None
        draft.do("instance", index=len(draft.facts.formulas) - 1, term=y)
        return absorb(draft) or evident(draft)

    def _alone(self, draft: Draft) -> Proof | None:
        return self._apart(draft, ())

    def _exists(self, draft: Draft) -> Proof | None:
        """G' > 1 from some z to k, so G(z) < z. That z is the largest fixed point of a map made for the purpose."""
        g, k, floor = self.twice, self.k, self.floor
        t = _mean_point(draft, self._apart, g, floor, k, (at(g, k) - k) + (floor - at(g, floor)), 1)
        draft.derive(t, floor - (floor - t))
        room = build("min", -(derivative(g) - 1), -(HOLE - k))
        marker = HOLE + room

        def starts(lemma: Draft) -> Proof | None:
            lemma.derive(t - at(marker, t), -at(room, t))
            return self._apart(lemma)

        def falls_at(x: Term, case: Draft) -> Proof | None:
            if case.facts.has_sign(x - k, ZERO):
                case.derive(slope(g, x) - 1, slope(g, k) - 1, [(x, k)])
            case.derive(at(marker, x) - x, at(room, x))
            return evident(case)

        def falls(lemma: Draft) -> Proof | None:
            x = open_universal(lemma, "x")
            absorb(lemma)
            lemma.derive(x, k - (k - x))
            lemma.derive(x - k, -(k - x))
            return lemma.solve_all(partial(falls_at, x), "cases", term=x - k, masks=[ZERO, POS])

        if not draft.theorem(in_turn(prove, starts, self._apart, falls), "largest_exists", marker, t, k):
            return None
        z = draft.choose_last("z")
        beyond = len(draft.facts.formulas) - 1
        draft.used |= {("absorbed", beyond - 1)}
        _ordered(draft, floor, t, z)

        def short_of_k(lemma: Draft) -> Proof | None:
            _deny(lemma)
            lemma.derive(slope(g, z) - 1, slope(g, k) - 1, [(z, k)])
            lemma.derive(at(marker, z) - z, at(room, z))
            return evident(lemma) or (evident(lemma) if lemma.theorem(prove, "largest_is", marker, z) else None)

        if not draft.have(less(z, k), short_of_k):
            return None
        if not draft.theorem(in_turn(prove, self._apart), "mean_value", g, z, k):
            return None
        w = draft.choose_last("w")

        def steep(lemma: Draft) -> Proof | None:
            _deny(lemma)
            lemma.derive(at(marker, w) - w, at(room, w))
            lemma.do("instance", index=beyond, term=w)
            return absorb(lemma) or evident(lemma)

        if not draft.have(sign(slope(g, w) - 1, POS), steep):
            return None
        error = at(g, k) - at(g, z) - slope(g, w) * (k - z)
        draft.derive(z - at(g, z), (slope(g, w) - 1) * -(z - k) + error - (at(g, k) - k))
        if not draft.theorem(self._apart, "intermediate_value", HOLE - g, floor, z):
            return None
        y = draft.choose_last("y")
        _ordered(draft, y, z, k)
        draft.derive(at(g, y) - y, -(y - at(g, y)))

        def above_the_floor(lemma: Draft) -> Proof | None:
            _deny(lemma)
            lemma.derive(y - at(g, y), floor - at(g, floor), [(y, floor)])
            return evident(lemma)

        if not draft.have(less(floor, y), above_the_floor):
            return None
        draft.do("exhibit", term=y)
        return evident(draft)

    def _inherits(self, y: Term, draft: Draft) -> Proof | None:
        """G rises with a negative Schwarzian derivative where the map falls with one, at x and at its image."""
        f, g, k = self.function, self.twice, self.k
        x = open_universal(draft, "x")
        absorb(draft)
        draft.derive(x, y - (y - x))
        Problem(draft, [y - x, x - k, *self.known]).propagate(tidy=False)
        if self.everywhere is not None and draft.have(sign(at(f, x), POS), self._apart):
            for point in (x, at(f, x)):
                draft.do("instance", index=self.everywhere, term=point)
                absorb(draft)
        order, neutral = (y - x, x - k, y - k), (slope(g, y) - 1, at(g, y) - y)
        for part in (substitute(smooth_at(g), X.data, x), *(sign(t, NEG) for t in _shape(f, x))):
            methods = partial(self._apart, seen=order), partial(self._with_room, (*order, *neutral))
            if not any(draft.have(part, method) for method in methods):
                return None
        inner, outer, bend = slope(f, x), slope(f, at(f, x)), schwarzian(f)
        draft.derive(slope(g, x), outer * inner)
        draft.derive(at(schwarzian(g), x), at(bend, at(f, x)) * inner**4 + outer**2 * at(bend, x))
        return evident(draft)

    def _minimum_principle(self, y: Term, draft: Draft) -> Proof | None:
        """Else G' would be 1 on the way to k, falling before and rising after. But G''/G'^2 falls."""
        g, k = self.twice, self.k
        _deny(draft)
        if self.edge is not None:  # which spares paving the iterate for each part of the shape
            draft.have(less(self.edge, y), partial(self._with_room, (slope(g, y) - 1, at(g, y) - y)))
        shape = every(within(y, k), smooth_at(g), sign(slope(g), POS), sign(at(schwarzian(g), X), NEG))
        if not draft.have(shape, partial(self._inherits, y)):
            return None
        index = len(draft.facts.formulas) - 1

        def learn(a: Term, x: Term, b: Term, branch: Draft) -> None:
            for chain in ((y, a, x), (x, b, k)):
                if len(set(chain)) == len(chain):
                    _ordered(branch, *chain)
            branch.do("instance", index=index, term=x)
            absorb(branch)

        def mean_point(f: Term, a: Term, b: Term, change: Term, level: int = 0) -> Term:
            def regular(lemma: Draft) -> Proof | None:
                x = open_universal(lemma, "x")
                absorb(lemma)
                learn(a, x, b, lemma)
                return self._apart(lemma)

            t = _mean_point(draft, lambda d: first_of(d, evident, regular), f, a, b, change, level)
            learn(a, t, b, draft)
            return t

        first, second = derivative(g), derivative(g, order=2)
        t = mean_point(g, y, k, (at(g, k) - k) - (at(g, y) - y), 1)
        left = mean_point(first, y, t, (slope(g, t) - 1) - (slope(g, y) - 1))
        right = mean_point(first, t, k, (slope(g, k) - 1) - (slope(g, t) - 1))
        _ordered(draft, left, t, right)
        bend = second / first**2
        s = mean_point(bend, left, right, at(bend, right) - at(bend, left))
        draft.derive(slope(bend, s), (at(schwarzian(g), s) - at(second, s) ** 2) / (2 * slope(g, s) ** 3))
        return evident(draft)
