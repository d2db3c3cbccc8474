"""The largest positive equilibrium: that it exists, and which it is."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from flint import fmpq

from ...kernel import dynamics
from ...kernel.algebra import Ring
from ...kernel.analysis import X, slope
from ...kernel.formulas import (
    All,
    Formula,
    Some,
    conj,
    conjuncts,
    defined,
    equal,
    equilibrium_of,
    exists,
    free_names,
    less,
    sign,
)
from ...kernel.terms import HOLE, NEG, NONNEG, POS, ZERO, Term, at, num, replace, var
from ...numerics import orbits
from ...numerics.floats import FLOAT_BITS, subterms
from ...numerics.plausibility import guess
from ...numerics.sampling import CLEAR_SIGN, Points, size
from ...numerics.short_numbers import SAME_NUMBER, dyadic, near
from ...records.encoding import Proof
from ...records.printing import comparison
from ..core.absorbing import NewFact, absorb
from ..core.cells import by_cells, is_bounded
from ..core.draft import Draft, Hopeless, Mark, Method, first_of
from ..core.evidence import evident
from ..core.proving import contradiction, prove
from ..core.samples import equilibria, in_use, plausible, samples, seems_true
from ..core.tactic import is_abstract, is_concrete, tactic
from ..existence.equation_systems import EXACT_DENOMINATOR
from ..existence.exhibiting import exhibit
from ..existence.limits import far_out, near_zero
from ..existence.witnesses import equation_of, existential, has_parameters
from .formulas import growing_formulas
from .predicates import about, by_theorem

Then = Callable[[Term, Draft], Proof | None]  # what to do once the equilibrium has a name
NEAR_ZERO = 1e-12  # the size that stands in for the limit at 0
WIDEST_RATIO = 16  # of the largest equilibrium to the least; within it they are well clear of 0, so numbers will do
# Shares below the equilibria: dense at first, since another equilibrium may lie just under them.
DROPS = np.concatenate([np.geomspace(1e-6, 0.05, 30), np.linspace(0.06, 0.99, 94)])
AMPLE_GROWTH, NEARLY_BEST = 0.1, 0.7  # the first size that grows by this, or this share of the most, is easy to prove
LOW_BITS, HIGH_BITS = (4, 8, 16, FLOAT_BITS), 3  # the shortest number that serves; above the equilibria any will
ROOM_ABOVE_ONE = 1.25  # a factor; several samples get 2, since they may have missed the largest equilibrium
WIDE_STEP = 4  # the ends of a wide bracket are its powers
LEAST_TOP, GREATEST_TOP = 1e-3, 1e3  # a floor for when none is seen; larger equilibria may grow without bound


@tactic(lambda new: new.fact.name == "largest" and new.fact.truth)
def equation_of_the_equilibrium(new: NewFact) -> None:
    draft, function, (k,) = new.draft, new.fact.map, new.fact.points
    known = len(draft.facts.formulas)
    draft.theorem(evident, "largest_is", function, k)
    draft.used |= {(Mark.PASSIVE, i) for i in range(known, len(draft.facts.formulas))}
    twin = next((var(n) for n, f in equilibria(draft).items() if f is function and ("unfolded", n) in draft.used), None)
    draft.mark(("unfolded", k.data))
    if twin is not None and twin is not k:
        draft.have(equal(k, twin), partial(_same_equilibrium, function, k, twin))
    elif is_concrete(draft) and ("bounded below", function) not in draft.used and is_bounded(draft, function.free):
        _tell_from_the_others(draft, function)


def _tell_from_the_others(draft: Draft, function: Term) -> None:
    """With several equilibria, the equation alone does not say which is K: add a size that lies just below it."""
    points = samples(draft, function.free)
    if size(points) and (orbits.extreme_root(function - HOLE, points, False) < orbits.largest(function, points)).all():
        low, high = _grows_at(function, points), _beyond(function, points)
        if low is not None and high is not None and draft.theorem(prove, "largest_exists", function, low, high):
            draft.choose_last("K")


def nothing_beyond(draft: Draft, function: Term, k: Term) -> int:
    """The position of the fact that no equilibrium exceeds k."""
    fact = conjuncts(dynamics.largest_is(function, k)[1])[-1]
    assert isinstance(fact, All)
    return draft.index(fact)


def _same_equilibrium(function: Term, k: Term, twin: Term, draft: Draft) -> Proof | None:
    lemma = draft.looking_at([])
    lemma.do("instance", index=nothing_beyond(lemma, function, k), term=twin)
    lemma.do("instance", index=nothing_beyond(lemma, function, twin), term=k)
    if absorb(lemma) is None:
        lemma.derive(k - twin, -(twin - k))
    return draft.finish(evident(lemma))


def is_about_the_equilibrium(draft: Draft) -> bool:
    return isinstance(draft.claim, Some) and equilibrium_of(draft.claim) is not None and seems_true(draft)


def map_of(draft: Draft) -> Term:
    """For a claim that the largest equilibrium exists and has some property."""
    function = equilibrium_of(existential(draft))
    assert function is not None
    return function


@tactic(is_about_the_equilibrium)
def the_equilibrium(draft: Draft) -> Proof | None:
    """Takes the name that it has, or else shows that it exists."""
    function = map_of(draft)
    named = [partial(exhibit, var(k)) for k, f in equilibria(draft).items() if f is function]
    if named or not is_concrete(draft):
        return first_of(draft, *named)
    return with_equilibrium(draft, function, free_names(draft.claim), exhibit)


@tactic(lambda draft: is_abstract(draft) and is_about_the_equilibrium(draft))
def some_fixed_point(draft: Draft) -> Proof | None:
    """For a class of maps, whose hypotheses mostly allow only one."""
    function = map_of(draft)
    if function in equilibria(draft).values():
        return None
    if not draft.have(exists(X.data, conj(sign(X, POS), equal(at(function, X), X))), prove):
        return None
    k = draft.choose_last("K")
    if not draft.theorem(prove, "is_largest", function, k):
        return None
    return absorb(draft) or exhibit(k, draft)


@tactic(has_parameters)
def largest_fixed_point(draft: Draft) -> Proof | None:
    """For a claim that F(x) = x has a root."""
    claim = existential(draft)
    x, sides = var(claim.name), comparison(equation_of(claim) or HOLE)
    if sides is None or sides[1] is not x:
        return None
    return with_equilibrium(draft, replace(sides[0], {x: HOLE}), free_names(claim), exhibit)


@about("largest", True, general=True)
def no_equilibrium_beyond(draft: Draft, function: Term, k: Term) -> Proof | None:
    return by_theorem("is_largest", function, k)(draft)


@about("largest", False, general=True)
def not_the_equilibrium(draft: Draft, function: Term, k: Term) -> Proof | None:
    draft.do("deny")
    return contradiction(draft)


def with_equilibrium(draft: Draft, function: Term, names: frozenset[str], then: Then) -> Proof | None:
    """Show that the largest equilibrium exists, and go on with it."""
    formulas: list[Term] = []

    def go_on(branch: Draft, low: Term, high: Term | None) -> Proof | None:
        high = high or far_out(branch, -(function - HOLE))
        if high is None or not branch.theorem(prove, "largest_exists", function, low, high):
            return None
        k = branch.choose_last("K")
        branch.mark(("bounded below", function))
        if (proof := absorb(branch)) is not None:
            return proof
        if low in formulas and plausible(branch, growing := less(low, at(function, low))):
            branch.have(less(low, k), partial(_strictly_beyond, function, low, k, growing))
        return branch.finish(then(k, branch.fork()))

    def from_zero(branch: Draft) -> Proof | None:
        points = samples(branch, function.free)
        slow = any(t.op in ("rpow", "log") for t in subterms(function))  # a power may win only at a far smaller size
        shrinking = (
            orbits.growth(function, points, np.array([NEAR_ZERO])) < -CLEAR_SIGN if size(points) else np.zeros(1)
        )
        if shrinking.mean() > (1 / 2 if slow else 0):
            return None
        high = _beyond(function, points) if is_bounded(branch, function.free) and size(points) else None
        start, gain = at(function, 0), -(HOLE - function)
        if branch.facts.plain_signs(start) == NONNEG:  # restocking, which may vanish: it decides the leading term
            return branch.solve_all(from_zero, "cases", term=start, masks=[ZERO, POS])
        if vanishes := branch.facts.table.get(start) == ZERO:
            ring = Ring([gain - start], branch.facts.signs)
            gain = ring.quotient(ring.fractions[0])
        edge = near_zero(branch, gain)
        if edge is None:
            return None
        low = edge / 2
        branch.derive(low - edge, -edge / 2)
        branch.do("instance", index=len(branch.facts.formulas) - 1, term=low)
        if (proof := absorb(branch)) is not None:
            return proof
        if vanishes and branch.have(defined(at(function, low)), prove):
            branch.derive(low - at(function, low), -(at(gain, low) + start))
        return first_of(branch, *(partial(go_on, low=low, high=h) for h in dict.fromkeys([high, None])))

    def from_a_formula(branch: Draft) -> Proof | None:
        lows = growing_formulas(branch, function)[:1] if function.free - {"#"} else []
        formulas.extend(lows)
        return go_on(branch, lows[0], None) if lows and branch.have(defined(lows[0]), prove) else None

    def in_cell(branch: Draft, points: Points) -> Proof | None:
        if branch.view.in_region and (wide := _wide_bracket(function, points)):
            return go_on(branch, *wide)
        low = _grows_at(function, points)
        return None if low is None else go_on(branch, low, _beyond(function, points))

    def exactly(k: Term, branch: Draft) -> Proof | None:
        if not branch.theorem(prove, "is_largest", function, k):
            return None
        return absorb(branch) or branch.finish(then(k, branch.fork()))

    hints = draft.search.hints.for_name("K", names | draft.facts.names) if draft.search.hints else []
    methods: list[Method] = [partial(go_on, low=low, high=None) for low in hints]
    if not function.free - {"#"}:
        methods.append(lambda d: in_cell(d, {"": np.zeros(1)}))
        methods += [partial(exactly, k) for k in _touching(function)]
    elif is_bounded(draft, function.free) and size(points := samples(draft, function.free)):
        tops = orbits.largest(function, points)
        if tops.min() > tops.max() / WIDEST_RATIO:
            methods.append(lambda d: in_cell(d, points))
    return first_of(draft, *methods, from_zero, from_a_formula, lambda d: by_cells(d, names, in_cell))


def _strictly_beyond(function: Term, low: Term, k: Term, growing: Formula, draft: Draft) -> Proof | None:
    """Often `low` is where the two equilibria would meet, and the multiplier is 1."""
    lemma = draft.looking_at(t for t in in_use(draft) if k.data not in t.free)
    if not lemma.have(growing, prove):
        return None

    def case(branch: Draft) -> Proof | None:
        if branch.facts.table[low - k] == ZERO:
            branch.derive(k - low, -(low - k))
            branch.derive(low - at(function, low), -(at(function, k) - k), [(k, low)])
        return evident(branch)

    return draft.finish(lemma.solve_all(case, "cases", term=low - k, masks=[NEG, ZERO]))


def _touching(function: Term) -> list[Term]:
    """The simple numbers at which a map without parameters seems to touch or cross the diagonal."""
    nowhere = {"": np.zeros(1)}
    places = [
        *orbits.crossings(slope(function, HOLE) - 1, "#", nowhere, orbits.SIZES)[1],
        *orbits.largest(function, nowhere),
    ]
    simple = sorted((near(x, SAME_NUMBER * x) for x in places if np.isfinite(x)), reverse=True)
    return [num(x) for x in simple if x.q < EXACT_DENOMINATOR and guess(equal(at(function, x), x), nowhere)[0] > 0][:1]


def _wide_bracket(function: Term, points: Points) -> tuple[Term, Term] | None:
    """Far on both sides of a lone equilibrium, so that other cells of a region can take the same steps."""
    tops = orbits.largest(function, points)
    if not np.isfinite(tops).all() or not LEAST_TOP < tops.min() <= tops.max() < GREATEST_TOP:
        return None
    low, high = (
        fmpq(WIDE_STEP) ** int(np.floor(np.log(x) / np.log(WIDE_STEP))) for x in (tops.min() / 4, 8 * tops.max())
    )
    sizes = np.geomspace(float(low), tops.min() * (1 - DROPS[-1] / 8), len(DROPS))
    return (num(low), num(high)) if (orbits.growth(function, points, sizes) > CLEAR_SIGN).all() else None


def _grows_at(function: Term, points: Points) -> Term | None:
    """A size, not far below the equilibria, at which the map grows at every sample."""
    tops = orbits.largest(function, points)
    if not np.isfinite(tops).all():
        raise Hopeless
    sizes = tops.min() * (1 - DROPS)
    worst = np.nan_to_num(orbits.growth(function, points, sizes).min(0), nan=-1)
    if worst.max() <= 0:
        return None
    first = int(np.argmax(worst > 0))
    run = worst[first:][: np.argmax(np.append(worst[first:], 0) <= 0)]  # the stretch just below the equilibria
    best = sizes[first + int(np.argmax(run >= min(AMPLE_GROWTH, NEARLY_BEST * run.max())))]
    return num(
        next(
            x
            for bits in LOW_BITS
            if guess(less(x := dyadic(best, bits), at(function, x)), points).min() > 0 or bits == FLOAT_BITS
        )
    )


def _beyond(function: Term, points: Points) -> Term | None:
    """A size from which on the map seems to shrink at every sample."""
    top = np.nanmax(np.append(orbits.largest(function, points), LEAST_TOP))
    return num(dyadic(top * (ROOM_ABOVE_ONE if size(points) == 1 else 2), HIGH_BITS)) if top < GREATEST_TOP else None
