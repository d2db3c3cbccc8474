"""A map has the dynamics of any other that equals it, or is conjugate to it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...kernel.algebra import Ring
from ...kernel.analysis import X, every
from ...kernel.errors import TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import Formula, Is, Some, equilibrium_of, sign
from ...kernel.intervals import Range
from ...kernel.terms import HOLE, ONE, POS, Term, at, num, replace, var, walk
from ...numerics.orbits import POSITIVE
from ...records.encoding import Proof
from ..core.absorbing import absorb, propositional
from ..core.draft import Draft, Mark, first_of
from ..core.evidence import evident
from ..core.proving import prove
from ..core.samples import equilibria
from ..core.tactic import tactic
from ..existence.exhibiting import exhibit
from .equilibrium import map_of

CARRIED = ("largest", "attracting", "attracts")  # by the theorem `conjugacy`


def _twins(draft: Draft) -> list[int]:
    """The facts that say the same as the claim, of a map and of points that may be the same."""
    claim, facts = draft.claim, draft.facts
    if not isinstance(claim, Is):
        return []
    alike = [
        (i, f)
        for i, f in enumerate(facts.formulas)
        if isinstance(f, Is) and (f.name, f.truth) == (claim.name, claim.truth)
    ]
    return [i for i, f in alike if len(f.points) == len(claim.points) and _vanishes(facts, claim.map - f.map)]


def _vanishes(facts: Facts, function: Term) -> bool:
    """As an identity, at the values to which the facts pin the parameters."""
    ranges = {name: facts.box.get(name, Range()) for name in function.free}
    pinned = {var(name): num(r.lo) for name, r in ranges.items() if r.lo is not None and r.lo == r.hi}
    try:
        ring = Ring([replace(function, pinned | {HOLE: var("size")})], facts.within({"size": POSITIVE}).signs)
    except TooLarge:
        return False
    return bool(ring.fractions[0][0].is_zero())


@tactic(lambda draft: bool(_twins(draft)))
def same_map(draft: Draft) -> Proof | None:
    return first_of(draft, *(partial(Draft.solve_all, method=prove, rule="congruent", index=i) for i in _twins(draft)))


def _changes(draft: Draft, F: Term) -> Iterator[tuple[Term, Term, Term, Term]]:
    """(G, its equilibrium, h, the inverse of h) with h(F(x)) = G(h(x)), among the scalings that the maps suggest."""
    for name, G in equilibria(draft).items():
        factors = [a for t in walk([F, G]) if t.op == "mul" and t.args[1] is HOLE and "#" not in (a := t.args[0]).free]
        positive = [a for a in dict.fromkeys(factors) if draft.facts.plain_signs(a) == POS]
        for scale in [ONE, *positive, *(1 / a for a in positive)] if G is not F else ():
            if _vanishes(draft.facts, scale * F - at(G, scale * HOLE)):
                yield G, var(name), scale * HOLE, HOLE / scale


def _is_about_a_conjugate(draft: Draft) -> bool:
    F = equilibrium_of(draft.claim) if isinstance(draft.claim, Some) else None
    return F is not None and F not in equilibria(draft).values() and any(_changes(draft, F))


@tactic(_is_about_a_conjugate)
def conjugate_map(draft: Draft) -> Proof | None:
    """The equilibrium of another map is known. So is that of this one, with its stability."""
    F = map_of(draft)
    G, known, h, inverse = next(_changes(draft, F))
    k = var(draft.fresh("K"))
    draft.do("let", name=k.data, term=at(inverse, known))
    for name in CARRIED:
        if (fact := Is(name, G, (known,))) in draft.facts.held:
            moved, index = Is(name, G, (at(h, k),)), draft.index(fact)
            draft.used |= {(Mark.CONCLUSION, moved), (Mark.CONCLUSION, Is(name, F, (k,)))}
            if not draft.have(moved, partial(Draft.solve_all, method=prove, rule="congruent", index=index)):
                return None
            draft.mark(len(draft.facts.formulas) - 1)
    if not draft.theorem(prove, "conjugacy", F, G, h, inverse, k):
        return None
    if Is("attracts", G, (known,)) in draft.facts.held:
        positive = every(sign(X, POS), sign(at(F, X), POS))
        draft.have(Is("attracts", F, (k,)), partial(_by_the_last_implication, positive, len(draft.facts.formulas) - 1))
    return absorb(draft) or exhibit(k, draft)


def _by_the_last_implication(positive: Formula, index: int, draft: Draft) -> Proof | None:
    """It says: F is not positive somewhere, or G's equilibrium does not attract, or that of F does."""
    if not draft.have(positive, prove):
        return None
    universal = len(draft.facts.formulas) - 1

    def case(branch: Draft) -> Proof | None:
        if (proof := evident(branch)) is not None:
            return proof
        branch.do("instance", index=universal, term=branch.choose_last("x"))
        return propositional(branch)

    return draft.solve_all(case, "either", index=index)
