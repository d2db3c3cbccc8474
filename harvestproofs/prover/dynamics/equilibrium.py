"""The largest positive equilibrium: that it exists, and whether it is locally stable."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from ...kernel import dynamics
from ...kernel.algebra import Ring
from ...kernel.analysis import slope
from ...kernel.calculus import per_capita, schwarzian
from ...kernel.errors import InputError
from ...kernel.formulas import (
    All,
    Is,
    Some,
    at_most,
    conj,
    conjuncts,
    defined,
    disj,
    equal,
    equilibrium_of,
    free_names,
    less,
    sign,
)
from ...kernel.rules import state_theorem
from ...kernel.terms import HOLE, NEG, NIL, NONNEG, NONZERO, ONE, POS, ZERO, Term, at, num, var
from ...numerics import orbits
from ...numerics.plausibility import guess
from ...numerics.sampling import Points, size
from ...numerics.short_numbers import dyadic, near
from ...records.encoding import Proof
from ..core.draft import Draft, Tactic, evident, in_turn, log
from ..core.samples import Hopeless, by_cells, equilibria, first_of, in_use, is_bounded, plausible, samples
from ..existence import limits
from ..reasoning import connectives
from . import attraction

Then = Callable[[Term, Draft], Proof | None]  # what to do once the equilibrium has a name


def unfold(draft: Draft, fact: Is) -> None:
    """Add what a predicate says in terms of signs."""
    function, known = fact.map, len(draft.facts.formulas)
    if fact.name == "largest" and fact.truth:
        draft.theorem(evident, "largest_is", function, *fact.points)
        draft.used |= {("passive", i) for i in range(known, len(draft.facts.formulas))}
        k = fact.points[0]
        twin = next(
            (var(n) for n, f in equilibria(draft).items() if f is function and ("unfolded", n) in draft.used), None
        )
        draft.mark(("unfolded", k.data))
        if twin is not None and twin is not k:
            draft.have(equal(k, twin), partial(_same_equilibrium, function, k, twin))
        elif ("bounded below", function) not in draft.used and is_bounded(draft, function.free):
            _tell_from_the_others(draft, function)
    elif fact.name == "attracts" and fact.truth:
        draft.theorem(connectives.prove, "basin", function, fact.points[0], ONE, *fact.points[1:])
    elif fact.name == "attracting" and draft.mark(("conclusion", fact)):
        m = slope(function, fact.points[0])
        bounds = conj(at_most(-1, m), at_most(m, 1)) if fact.truth else disj(at_most(m, -1), at_most(1, m))
        draft.have(bounds, partial(_from_linearisation, function, fact.points[0]))


def _tell_from_the_others(draft: Draft, function: Term) -> None:
    """With several equilibria, the equation alone does not say which is K: add a size that lies just below it."""
    points = samples(draft, function.free)
    if size(points) and (orbits.extreme_root(function - HOLE, points, False) < orbits.largest(function, points)).all():
        low, high = _grows_at(function, points), _beyond(function, points)
        if (
            low is not None
            and high is not None
            and draft.theorem(connectives.prove, "largest_exists", function, low, high)
        ):
            draft.choose_last("K")


def _from_linearisation(function: Term, k: Term, draft: Draft) -> Proof | None:
    m = slope(function, k)

    def case(branch: Draft) -> Proof | None:
        branch.derive(-1 - m, -(m + 1))
        return branch.solve_all(inner, "cases", term=m - 1, masks=[NEG, ZERO, POS])

    def inner(branch: Draft) -> Proof | None:
        branch.derive(1 - m, -(m - 1))
        return connectives.propositional(branch)

    lemma = draft.looking_at(draft.visible())
    if not lemma.theorem(connectives.prove, "linearisation", function, k) or not lemma.have(
        defined(m), connectives.prove
    ):
        return None
    return draft.finish(lemma.solve_all(case, "cases", term=m + 1, masks=[NEG, ZERO, POS]))


def nothing_beyond(draft: Draft, function: Term, k: Term) -> int:
    """The position of the fact that no equilibrium exceeds k."""
    fact = conjuncts(dynamics.largest_is(function, k)[1])[-1]
    assert isinstance(fact, All)
    return draft.index(fact)


def _same_equilibrium(function: Term, k: Term, twin: Term, draft: Draft) -> Proof | None:
    lemma = draft.looking_at([])
    lemma.do("instance", index=nothing_beyond(lemma, function, k), term=twin)
    lemma.do("instance", index=nothing_beyond(lemma, function, twin), term=k)
    if connectives.absorb(lemma) is None:
        lemma.derive(k - twin, -(twin - k))
    return draft.finish(evident(lemma))


def prove_about(draft: Draft) -> Proof | None:
    """The claim is that the largest equilibrium exists and has some property."""
    claim = draft.claim
    assert isinstance(claim, Some)
    function = equilibrium_of(claim)
    assert function is not None
    if not plausible(draft, claim):
        return None

    def exhibit(k: Term, branch: Draft) -> Proof | None:
        branch.do("exhibit", term=k)
        return branch.finish(connectives.prove(branch.fork()))

    tactics = [partial(exhibit, var(k)) for k, f in equilibria(draft).items() if f is function]
    tactics = tactics or [lambda d: with_equilibrium(d, function, free_names(claim), exhibit)]  # type: ignore[list-item]
    if Is("attracting", function, (var(claim.name),)) in conjuncts(claim.body):
        timing = [partial(_by_timing, *arguments, exhibit) for arguments in _as_seno(draft, function)]
        given = any(isinstance(f, Is) and f.name == "attracting" and f.truth for f in draft.facts.formulas)
        tactics = timing + tactics if given or not is_bounded(draft, function.free) else tactics + timing
    return first_of(draft, *tactics)


def _as_seno(draft: Draft, function: Term) -> Iterator[tuple[Term, Term, Term, Term]]:
    """(f, gamma, theta, end) for each end of the season, if the map is a Seno map whose timing is not an end."""
    statement = draft.search.statement
    with suppress(InputError):
        f = statement.model("f", statement.scope, statement.claim)
        gamma, theta = (statement.scope.values.get(name, var(name)) for name in ("gamma", "theta"))
        if theta not in (NIL, ONE) and dynamics.seno_map(f, gamma, theta) is function:
            late = dynamics.seno_map(f, gamma, ONE) in equilibria(draft).values()
            yield f, gamma, theta, ONE if late else NIL


def _by_timing(f: Term, gamma: Term, theta: Term, end: Term, then: Then, draft: Draft) -> Proof | None:
    if not apply_theorem(draft, "jensen_timing", f, gamma, theta, end):
        return None
    k = draft.choose_last("K")
    draft.mark(("conclusion", Is("attracting", dynamics.seno_map(f, gamma, theta), (k,))))
    return draft.finish(then(k, draft.fork()))


def apply_theorem(draft: Draft, name: str, *terms: Term, tactics: tuple[Tactic, ...] = ()) -> bool:
    """Use a named theorem, unless samples show that a hypothesis fails."""
    hypotheses = state_theorem(draft.facts, name, terms)[0]
    if not plausible(draft, conj(*hypotheses)):
        log.debug("theorem %s: implausible", name)
        return False
    return draft.theorem(in_turn(*tactics, connectives.prove), name, *terms)


def with_equilibrium(draft: Draft, function: Term, names: frozenset[str], then: Then) -> Proof | None:
    """Show that the largest equilibrium exists, and go on with it."""

    def go_on(branch: Draft, low: Term, high: Term | None) -> Proof | None:
        high = high or limits.far_out(branch, -(function - HOLE))
        if high is None or not branch.theorem(connectives.prove, "largest_exists", function, low, high):
            return None
        k = branch.choose_last("K")
        branch.mark(("bounded below", function))
        return connectives.absorb(branch) or branch.finish(then(k, branch.fork()))

    def from_zero(branch: Draft) -> Proof | None:
        points = samples(branch, function.free)
        if size(points) and (orbits.growth(function, points, np.array([1e-12])) < -1e-9).any():
            return None
        high = _beyond(function, points) if is_bounded(branch, function.free) and size(points) else None
        start, gain = at(function, 0), -(HOLE - function)
        if branch.facts.plain_signs(start) == NONNEG:  # restocking, which may vanish: it decides the leading term
            return branch.solve_all(from_zero, "cases", term=start, masks=[ZERO, POS])
        if vanishes := branch.facts.table.get(start) == ZERO:
            ring = Ring([gain - start], branch.facts.signs)
            gain = ring.quotient(ring.fractions[0])
        edge = limits.near_zero(branch, gain)
        if edge is None:
            return None
        low = edge / 2
        branch.derive(low - edge, -edge / 2)
        branch.do("instance", index=len(branch.facts.formulas) - 1, term=low)
        if (proof := connectives.absorb(branch)) is not None:
            return proof
        if vanishes and branch.have(defined(at(function, low)), connectives.prove):
            branch.derive(low - at(function, low), -(at(gain, low) + start))
        return first_of(branch, *(partial(go_on, low=low, high=h) for h in dict.fromkeys([high, None])))

    def in_cell(branch: Draft, points: Points) -> Proof | None:
        low = _grows_at(function, points)
        return None if low is None else go_on(branch, low, _beyond(function, points))

    def exactly(k: Term, branch: Draft) -> Proof | None:
        if not branch.theorem(connectives.prove, "is_largest", function, k):
            return None
        return connectives.absorb(branch) or branch.finish(then(k, branch.fork()))

    hints = draft.search.hints.for_name("K", names | draft.facts.names) if draft.search.hints else []
    tactics: list[Tactic] = [partial(go_on, low=low, high=None) for low in hints]
    if not function.free - {"#"}:
        tactics.append(lambda d: in_cell(d, {"": np.zeros(1)}))
        tactics += [partial(exactly, k) for k in _touching(function)]
    elif is_bounded(draft, function.free) and size(points := samples(draft, function.free)):
        tops = orbits.largest(function, points)
        if tops.min() > tops.max() / 16:  # well clear of 0, so numbers will do
            tactics.append(lambda d: in_cell(d, points))
    return first_of(draft, *tactics, from_zero, lambda d: by_cells(d, names, in_cell))


def _touching(function: Term) -> list[Term]:
    """The simple numbers at which a map without parameters seems to touch or cross the diagonal."""
    nowhere = {"": np.zeros(1)}
    places = [
        *orbits.crossings(slope(function, HOLE) - 1, "#", nowhere, orbits.SIZES)[1],
        *orbits.largest(function, nowhere),
    ]
    simple = sorted((near(x, 1e-9 * x) for x in places if np.isfinite(x)), reverse=True)
    return [num(x) for x in simple if x.q < 10_000 and guess(equal(at(function, x), x), nowhere)[0] > 0][:1]


def _grows_at(function: Term, points: Points) -> Term | None:
    """A size, not far below the equilibria, at which the map grows at every sample."""
    tops = orbits.largest(function, points)
    if not np.isfinite(tops).all():
        raise Hopeless
    sizes = tops.min() * (1 - np.concatenate([np.geomspace(1e-6, 0.05, 30), np.linspace(0.06, 0.99, 94)]))
    worst = np.nan_to_num(orbits.growth(function, points, sizes).min(0), nan=-1)
    if worst.max() <= 0:
        return None
    first = int(np.argmax(worst > 0))
    run = worst[first:][: np.argmax(np.append(worst[first:], 0) <= 0)]  # the stretch just below the equilibria
    best = sizes[first + int(np.argmax(run >= min(0.1, 0.7 * run.max())))]
    return num(
        next(
            x
            for bits in (4, 8, 16, 53)
            if guess(less(x := dyadic(best, bits), at(function, x)), points).min() > 0 or bits == 53
        )
    )


def _beyond(function: Term, points: Points) -> Term | None:
    """A size from which on the map seems to shrink at every sample."""
    top = np.nanmax(np.append(orbits.largest(function, points), 1e-3))
    return num(dyadic(top * (1.25 if size(points) == 1 else 2), 3)) if top < 1e3 else None


def prove_attracting(draft: Draft, function: Term, k: Term) -> Proof | None:
    local = partial(_linearly_stable, function, k)
    if equilibria(draft).get(k.data) is not function:
        return first_of(draft, local)
    quick, slow = (
        partial(_by_attraction, function, k, routes) for routes in (attraction.ROUTES[:1], attraction.ROUTES[1:])
    )
    curved = any(t.free <= function.free for t in in_use(draft)) and ("in a region",) not in draft.used
    return first_of(
        draft, *((local, quick) if is_bounded(draft, function.free) and not curved else (quick, local)), slow
    )


def _by_attraction(function: Term, k: Term, routes: tuple[attraction.Route, ...], draft: Draft) -> Proof | None:
    if not draft.have(Is("attracts", function, (k,)), lambda d: attraction.prove_attracts(d, function, k, (), routes)):
        return None
    draft.mark(("conclusion", Is("attracting", function, (k,))))
    return connectives.absorb(draft) or evident(draft)


def multiplier_below_one(function: Term, k: Term, draft: Draft) -> Proof | None:
    """F'(K) - 1 = K G'(K), which stays clear of 0 as K tends to 0."""
    rate = slope(per_capita(function), k)

    def by_rate(lemma: Draft) -> Proof | None:
        if not lemma.have(conj(defined(slope(function, k)), sign(rate, NEG)), connectives.prove):
            return None
        lemma.derive(slope(function, k) - 1, k * rate + (at(function, k) - k) / k)
        return evident(lemma)

    return first_of(draft, evident, *([by_rate] if k.free else []), connectives.prove)


def _linearly_stable(function: Term, k: Term, draft: Draft) -> Proof | None:
    m = slope(function, k)
    if not draft.have(dynamics.linearisation(function, k)[0][1], connectives.prove):
        return None
    if not draft.have(less(m, 1), partial(multiplier_below_one, function, k)):
        return None

    def conclude(branch: Draft) -> Proof | None:
        lemma = branch.looking_at([])
        lemma.mark(("conclusion", Is("attracting", function, (k,))))
        return branch.finish(
            connectives.propositional(lemma) if lemma.theorem(connectives.prove, "linearisation", function, k) else None
        )

    def strictly(branch: Draft) -> Proof | None:
        return conclude(branch) if branch.have(less(-1, m), connectives.prove) else None

    def on_the_border(branch: Draft) -> Proof | None:
        branch.derive(m + 1, -(-1 - m))
        return conclude(branch) if branch.have(sign(at(schwarzian(function), k), NEG), connectives.prove) else None

    def weakly(branch: Draft) -> Proof | None:
        if not branch.have(at_most(-1, m), connectives.prove):
            return None
        return branch.solve_all(in_turn(conclude, on_the_border), "cases", term=-1 - m, masks=[NEG, ZERO])

    return first_of(draft, strictly, weakly)


def prove_repelling(draft: Draft, function: Term, k: Term) -> Proof | None:
    m = slope(function, k)
    flips, grows = less(m, -1), less(1, m)
    border = (
        conj(equal(m, -1), sign(at(schwarzian(function), k), POS)),
        conj(equal(m, 1), sign(slope(function, k, 2), NONZERO)),
    )
    for reason in (flips, grows, disj(flips, grows), disj(flips, grows, *border)):
        fork = draft.fork()
        if plausible(fork, reason) and fork.have(dynamics.linearisation(function, k)[0][1], connectives.prove):
            lemma = fork.looking_at(fork.visible())
            lemma.mark(("conclusion", Is("attracting", function, (k,), False)))
            if lemma.have(reason, connectives.deny) and lemma.theorem(connectives.prove, "linearisation", function, k):
                return draft.finish(fork.finish(connectives.propositional(lemma)))
    return None
