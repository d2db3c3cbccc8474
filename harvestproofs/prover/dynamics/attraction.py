"""Global attraction, by several routes, and its failure."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...kernel.analysis import X, between, every
from ...kernel.calculus import schwarzian
from ...kernel.formulas import Formula, Is, at_most, conj, equal, exists, less, sign
from ...kernel.terms import NEG, ONE, Term, at, iterate, num, walk
from ...numerics.plausibility import guess
from ...numerics.sampling import size
from ...records.encoding import Proof
from ..core.absorbing import NewFact
from ..core.draft import Draft, Mark, first_of
from ..core.evidence import terms_in
from ..core.proving import contradiction, prove
from ..core.samples import in_use, plausible, samples
from ..core.tactic import is_concrete, tactic
from .predicates import about, by_theorem


@about("attracts", True, general=True)
def negative_schwarzian(draft: Draft, function: Term, k: Term, *top: Term) -> Proof | None:
    known = walk(term for fact in draft.facts.formulas for term in terms_in(fact))
    if function.symbols and not any(t.op == "fn" and t.data[1] >= 3 for t in known):
        return None
    points = samples(draft, function.free) if is_concrete(draft) else {"": np.zeros(0)}
    if size(points) and np.median(guess(every(between(0, 1), sign(at(schwarzian(function), X), NEG)), points)) <= 0:
        return None
    return by_theorem("allwright_singer", function, k, *top)(draft)


@about("attracts", True, general=True)
def no_two_cycle(draft: Draft, function: Term, k: Term, *top: Term) -> Proof | None:
    return by_theorem("coppel", function, k, *top)(draft)


@tactic(lambda new: new.fact.name == "attracts" and new.fact.truth)
def what_a_basin_excludes(new: NewFact) -> None:
    k, *top = new.fact.points
    if new.draft.mark(("basin", new.fact)):  # the theorem's own hypothesis is this fact again
        new.draft.theorem(prove, "basin", new.fact.map, k, ONE, *top)


@about("attracts", False, general=True)
def orbit_that_stays_away(draft: Draft, function: Term, k: Term, *top: Term) -> Proof | None:
    """The equilibrium is unstable, or there is another cycle, or some orbit falls to 0 or below."""
    inside = between(0, top[0] if top else None)

    def despite(period: int, lemma: Formula, branch: Draft) -> Proof | None:
        if not (plausible(branch, lemma) and branch.have(lemma, prove)):
            return None
        point = None if isinstance(lemma, Is) else branch.choose_last()
        branch.mark((Mark.POINT, point and point.data))
        branch.do("deny")
        branch.mark(len(branch.facts.formulas) - 1)
        last = branch.looking_at(in_use(branch))
        if not last.theorem(prove, "basin", function, k, num(period), *top):
            return None
        return branch.finish(contradiction(last))

    methods = [partial(despite, 1, Is("attracting", function, (k,), False))]
    for period in (1, 2):
        methods.append(
            partial(
                despite, period, exists(X.data, conj(inside, less(X, k), equal(at(iterate(function, period), X), X)))
            )
        )
    methods.append(partial(despite, 1, exists(X.data, conj(inside, at_most(at(function, X), 0)))))
    return first_of(draft, *methods)
