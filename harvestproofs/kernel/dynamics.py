"""Named theorems of dynamics. docs/theorems.md defines each predicate and gives each proof or source."""

from __future__ import annotations

from collections.abc import Callable

from .analysis import Theorem, X, Y, Z, between, continuous_at, every, slope, slope_has_sign, smooth_at, within
from .calculus import schwarzian
from .errors import MAX_ITERATE, require
from .formulas import (
    TRUE,
    Formula,
    Is,
    at_most,
    conj,
    disj,
    equal,
    exists,
    forall,
    implies,
    less,
    negate,
    sign,
    substitute,
    undefined,
)  # fmt: skip
from .terms import NEG, NIL, NONZERO, ONE, POS, Term, at, iterate

POSITIVE = sign(X, POS)


def _whole(term: Term) -> int:
    require(term.op == "num" and term.data.q == 1 and 1 <= term.data <= MAX_ITERATE, "expected a small whole number")
    return int(term.data.p)


def _smooth_near(F: Term, point: Term) -> Formula:
    return substitute(smooth_at(F), X.data, point)


def _none_beyond(F: Term, k: Term) -> Formula:
    return every(less(k, X), negate(equal(at(F, X), X)))


def largest_is(F: Term, k: Term) -> Theorem:
    return [Is("largest", F, (k,))], conj(sign(k, POS), equal(at(F, k), k), _none_beyond(F, k))


def is_largest(F: Term, k: Term) -> Theorem:
    return [sign(k, POS), equal(at(F, k), k), _none_beyond(F, k)], Is("largest", F, (k,))


def largest_exists(F: Term, a: Term, b: Term) -> Theorem:
    falls = less(at(F, X), X)
    hypotheses = [
        sign(a, POS),
        at_most(a, at(F, a)),
        every(within(a, b), continuous_at(F)),
        every(at_most(b, X), falls),
    ]
    return hypotheses, exists(Y.data, conj(Is("largest", F, (Y,)), within(a, b, Y), every(less(Y, X), falls)))


def linearisation(F: Term, k: Term) -> Theorem:
    """All that three derivatives say about a fixed point."""
    multiplier, curvature = slope(F, k), at(schwarzian(F), k)
    stable = disj(between(-1, 1, multiplier), conj(equal(multiplier, -1), sign(curvature, NEG)))
    unstable = disj(
        less(multiplier, -1), less(1, multiplier), conj(equal(multiplier, -1), sign(curvature, POS)),
        conj(equal(multiplier, 1), sign(slope(F, k, 2), NONZERO)),
    )  # fmt: skip
    attracting = Is("attracting", F, (k,))
    return [equal(at(F, k), k), _smooth_near(F, k)], conj(
        implies(stable, attracting), implies(unstable, negate(attracting))
    )


def not_fixed(F: Term, k: Term) -> Theorem:
    return [negate(equal(at(F, k), k))], Is("attracting", F, (k,), False)


def never_nearer(F: Term, k: Term, steps: Term, edge: Term) -> Theorem:
    """On one side of k, up to the edge, an iterate brings no size nearer to k."""
    image = at(iterate(F, _whole(steps)), X)
    sides = every(between(edge, k), at_most(image, X)), every(between(k, edge), at_most(X, image))
    return [conj(sign(k, POS), sign(edge - k, NONZERO)), *sides], Is("attracting", F, (k,), False)


def _attracts(F: Term, k: Term, top: Term | None) -> Is:
    return Is("attracts", F, (k,) if top is None else (k, top))


def _attracts_from(F: Term, k: Term, bottom: Term, top: Term | None, truth: bool = True) -> Is:
    return Is("attracts_from", F, (k, bottom) if top is None else (k, bottom, top), truth)


def _population_map(F: Term, k: Term, bottom: Term, top: Term | None) -> list[Formula]:
    """F maps (bottom, top) continuously to itself, above the diagonal before k and below it after."""
    image = at(F, X)
    return [
        between(bottom, top, k),
        every(between(bottom, top), continuous_at(F), between(bottom, top, image)),
        every(between(bottom, k), less(X, image)),
        every(between(k, top), less(image, X)),
    ]


def coppel_between(F: Term, k: Term, bottom: Term, top: Term | None = None) -> Theorem:
    no_cycle = every(between(bottom, k), less(X, at(iterate(F, 2), X)))
    return [*_population_map(F, k, bottom, top), no_cycle], _attracts_from(F, k, bottom, top)


def coppel(F: Term, k: Term, top: Term | None = None) -> Theorem:
    return coppel_between(F, k, NIL, top)[0], _attracts(F, k, top)


def _only_peaks(F: Term) -> Formula:
    return disj(sign(slope(F), NONZERO), sign(slope(F, order=2), NEG))


def allwright_singer_between(F: Term, k: Term, bottom: Term, top: Term | None = None) -> Theorem:
    shape = every(between(bottom, top), smooth_at(F), _only_peaks(F), sign(at(schwarzian(F), X), NEG))
    return [*_population_map(F, k, bottom, top), shape, at_most(-1, slope(F, k))], _attracts_from(F, k, bottom, top)


def allwright_singer(F: Term, k: Term, top: Term | None = None) -> Theorem:
    return allwright_singer_between(F, k, NIL, top)[0], _attracts(F, k, top)


def basin(F: Term, k: Term, period: Term, top: Term | None = None) -> Theorem:
    """What a basin of attraction excludes: other cycles, and a fall into a set that orbits never leave."""
    returns = equal(at(iterate(F, _whole(period)), X), X)
    trap = every(at_most(X, 0), at_most(at(F, X), 0))
    consequences = [
        Is("attracting", F, (k,)),
        every(conj(between(0, top), returns), equal(X, k)),
        implies(trap, every(between(0, top), sign(at(F, X), POS))),
        Is("chaotic", F, (), False) if top is None else TRUE,
    ]
    return [_attracts(F, k, top), sign(k, POS)], conj(*consequences)


def attracts_is(F: Term, k: Term, bottom: Term, top: Term | None = None) -> Theorem:
    hypotheses = [Is("attracts", F, (k,)), conj(sign(k, POS), at_most(0, bottom))]
    return hypotheses, conj(_attracts_from(F, k, bottom, top), Is("permanent", F))


def falls_into(F: Term, k: Term, steps: Term, a: Term, b: Term, bottom: Term, top: Term | None = None) -> Theorem:
    """Each start lies in an interval (a, b) that k attracts, or gets there in so many steps."""
    arrives = disj(between(a, b), between(a, b, at(iterate(F, _whole(steps)), X)))
    return [_attracts_from(F, k, a, b), every(between(bottom, top), arrives)], _attracts_from(F, k, bottom, top)


def _lost(F: Term, G: Term, starts: Formula) -> list[Formula]:
    """Three ways in which an iterate G of F takes some start out of the positive sizes for good."""
    image = at(G, X)
    ends = undefined(image), equal(image, 0), at_most(image, 0)
    traps = TRUE, negate(sign(at(F, 0), NONZERO)), every(at_most(X, 0), negate(sign(at(F, X), POS)))
    return [conj(exists(X.data, conj(starts, end)), trap) for end, trap in zip(ends, traps, strict=True)]


def stays_away(F: Term, k: Term, steps: Term, a: Term, b: Term, bottom: Term, top: Term | None = None) -> Theorem:
    """k is unstable; or some start is on another cycle, or is caught in an interval [a, b] without k, or is lost."""
    G, starts = iterate(F, _whole(steps)), between(bottom, top)
    cycle = exists(X.data, conj(starts, sign(X - k, NONZERO), equal(at(G, X), X)))
    trap = conj(disj(less(k, a), less(b, k)), every(within(a, b), within(a, b, at(F, X))))
    caught = conj(trap, exists(X.data, conj(starts, within(a, b, at(G, X)))))
    reasons = disj(Is("attracting", F, (k,), False), cycle, caught, *_lost(F, G, starts))
    return [sign(k, POS), reasons], _attracts_from(F, k, bottom, top, False)


def permanence(F: Term, a: Term, b: Term) -> Theorem:
    """Small populations grow, large ones shrink, and none dies."""
    image = at(F, X)
    return [
        conj(sign(a, POS), sign(b, POS)),
        conj(every(at_most(0, X), continuous_at(F)), every(POSITIVE, sign(image, POS))),
        every(between(0, a), less(X, image)),
        every(at_most(b, X), less(image, X)),
    ], Is("permanent", F)


def impermanence(F: Term, steps: Term, c: Term) -> Theorem:
    """Under an iterate, sizes below c never grow; or sizes from c on never shrink; or some start is lost."""
    G = iterate(F, _whole(steps))
    small = every(between(0, c), sign(at(G, X), POS), at_most(at(G, X), X))
    large = every(at_most(c, X), at_most(X, at(G, X)))
    return [sign(c, POS), disj(small, large, *_lost(F, G, POSITIVE))], Is("permanent", F, (), False)


def conjugacy(F: Term, G: Term, h: Term, inverse: Term, k: Term) -> Theorem:
    """h is a rising bijection of the positive sizes that takes each positive image under F to that under G."""
    image, other = at(F, X), at(G, at(h, X))
    bijection = [
        every(POSITIVE, continuous_at(a), sign(at(a, X), POS), equal(at(b, at(a, X)), X))
        for a, b in ((h, inverse), (inverse, h))
    ]
    commutes = every(
        POSITIVE, implies(sign(image, POS), equal(other, at(h, image))), implies(sign(other, POS), sign(image, POS))
    )
    there = at(h, k)
    carried = [
        implies(Is("largest", G, (there,)), Is("largest", F, (k,))),
        implies(Is("attracting", G, (there,)), Is("attracting", F, (k,))),
        implies(conj(every(POSITIVE, sign(image, POS)), Is("attracts", G, (there,))), Is("attracts", F, (k,))),
    ]
    return [conj(sign(k, POS), less(at(h, 1), at(h, 2))), *bijection, commutes], conj(*carried)


def _falls_to_zero(F: Term, top: Term | None) -> list[Formula]:
    return [equal(at(F, 0), 0), every(between(0, top), continuous_at(F), at_most(0, at(F, X)), less(at(F, X), X))]


def below_diagonal(F: Term, top: Term | None = None) -> Theorem:
    if top is None:
        return _falls_to_zero(F, None), Is("extinction", F)
    return [sign(top, POS), *_falls_to_zero(F, top)], Is("zero_attracts", F)


def above_diagonal(F: Term, top: Term, steps: Term = ONE) -> Theorem:
    G = iterate(F, _whole(steps))
    return [sign(top, POS), every(between(0, top), at_most(X, at(G, X)))], Is("zero_attracts", F, (), False)


def extinction_is(F: Term, period: Term) -> Theorem:
    no_cycle = every(POSITIVE, negate(equal(at(iterate(F, _whole(period)), X), X)))
    return [Is("extinction", F)], conj(no_cycle, Is("persistent", F, (), False), Is("chaotic", F, (), False))


def trapping(F: Term, a: Term, b: Term | None = None) -> Theorem:
    return [between(0, b, a), every(within(a, b), within(a, b, at(F, X)))], Is("persistent", F)


def stable_persists(F: Term, k: Term) -> Theorem:
    return [sign(k, POS), _smooth_near(F, k), Is("attracting", F, (k,))], Is("persistent", F)


def persistent_is(F: Term) -> Theorem:
    grows = exists(X.data, conj(POSITIVE, at_most(X, at(F, X))))
    return [Is("persistent", F)], conj(grows, Is("essential_extinction", F, (), False), Is("extinction", F, (), False))


def schreiber(F: Term, threshold: Term, peak: Term) -> Theorem:
    """A single hump with negative Schwarzian, whose top is thrown below the Allee threshold."""
    image, height = at(F, X), at(F, peak)
    leaves = disj(less(threshold, image), equal(X, threshold), sign(slope(F), NEG))
    hump = [smooth_at(F), _only_peaks(F), sign(at(schwarzian(F), X), NEG), leaves]
    return [
        conj(between(0, peak, threshold), equal(at(F, threshold), threshold), less(1, slope(F, threshold))),
        conj(equal(slope(F, peak), 0), less(peak, height), less(at(F, height), threshold)),
        *_falls_to_zero(F, threshold),
        every(POSITIVE, continuous_at(F), at_most(0, image)),
        every(conj(at_most(threshold, X), at_most(threshold, image)), *hump),
    ], Is("essential_extinction", F)


def essential_extinction_is(F: Term) -> Theorem:
    equilibrium = exists(X.data, conj(POSITIVE, equal(at(F, X), X)))
    return [Is("essential_extinction", F)], conj(equilibrium, Is("persistent", F, (), False))


def horseshoe(F: Term, times: Term, a: Term, b: Term, c: Term) -> Theorem:
    """Under an iterate, each of [a, b] and [b, c] covers both."""
    orbit = [iterate(F, j + 1) for j in range(_whole(times))]
    first, middle, last = (at(orbit[-1], point) for point in (a, b, c))
    hill = conj(less(first, a), less(c, middle), less(last, a))
    valley = conj(less(c, first), less(middle, a), less(c, last))
    stays = every(within(a, c), *(conj(continuous_at(G), at_most(0, at(G, X))) for G in orbit))
    return [conj(at_most(0, a), between(a, c, b)), stays, disj(hill, valley)], Is("chaotic", F)


def few_positive_periods(F: Term, period: Term) -> Theorem:
    """No cycle of period 2p, for p a power of 2, means no entropy."""
    p = _whole(period)
    require(p & (p - 1) == 0, "the period must be a power of 2")
    unbroken = every(at_most(0, X), continuous_at(F))
    no_doubling = every(conj(POSITIVE, equal(at(iterate(F, 2 * p), X), X)), equal(at(iterate(F, p), X), X))
    return [unbroken, no_doubling], Is("chaotic", F, (), False)


def few_periods(F: Term, period: Term) -> Theorem:
    """The same with a needless hypothesis, as released certificates cite it."""
    (_, no_doubling), conclusion = few_positive_periods(F, period)
    return [every(at_most(0, X), continuous_at(F), at_most(0, at(F, X))), no_doubling], conclusion


def one_peak(f: Term, rises: Term, falls: Term) -> Theorem:
    ends = conj(sign(rises, POS), sign(falls, POS), sign(slope(f, rises), POS), sign(slope(f, falls), NEG))
    return [every(POSITIVE, smooth_at(f), _only_peaks(f)), ends], Is("unimodal", f)


def rises_then_falls(f: Term, peak: Term) -> Theorem:
    sides = [every(between(0, peak), slope_has_sign(f, POS)), every(less(peak, X), slope_has_sign(f, NEG))]
    return [sign(peak, POS), every(POSITIVE, continuous_at(f)), *sides], Is("unimodal", f)


def unimodal_is(f: Term) -> Theorem:
    no_dip = implies(conj(POSITIVE, between(X, Z, Y)), disj(less(at(f, X), at(f, Y)), less(at(f, Z), at(f, Y))))
    turns = conj(*(exists(X.data, conj(POSITIVE, sign(slope(f), mask))) for mask in (POS, NEG)))
    shape = conj(forall(X.data, forall(Y.data, forall(Z.data, no_dip))), implies(every(POSITIVE, smooth_at(f)), turns))
    return [Is("unimodal", f)], shape


THEOREMS: dict[str, tuple[Callable[..., Theorem], int]] = {
    theorem.__name__: (theorem, 1)
    for theorem in (
        largest_is, is_largest, largest_exists, linearisation, coppel, allwright_singer,
        basin, below_diagonal, above_diagonal, extinction_is, trapping, stable_persists, persistent_is,
        schreiber, essential_extinction_is, horseshoe, few_periods, one_peak, rises_then_falls, unimodal_is,
        not_fixed, coppel_between, allwright_singer_between, attracts_is, falls_into, stays_away, permanence,
        impermanence, few_positive_periods, never_nearer,
    )
} | {"conjugacy": (conjugacy, 4)}  # fmt: skip
