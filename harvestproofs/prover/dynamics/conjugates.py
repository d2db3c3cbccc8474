"""A map has the dynamics of any other that equals it, or is conjugate to it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...kernel.analysis import X, every
from ...kernel.calculus import per_capita
from ...kernel.formulas import Formula, Is, Some, conj, conjuncts, equilibrium_of, exists, sign
from ...kernel.terms import HOLE, NIL, ONE, POS, Term, at, build, replace, var, walk
from ...records.encoding import Proof
from ..citing.instances import vanishes
from ..citing.survivors import survivors
from ..core.absorbing import absorb, propositional
from ..core.draft import Draft, Mark, first_of
from ..core.evidence import evident
from ..core.proving import prove
from ..core.samples import equilibria
from ..core.tactic import is_concrete, tactic
from ..existence.exhibiting import exhibit
from ..existence.witnesses import existential
from .equilibrium import is_about_the_equilibrium, map_of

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
    return [i for i, f in alike if len(f.points) == len(claim.points) and vanishes(facts, claim.map - f.map)]


@tactic(lambda draft: bool(_twins(draft)))
def same_map(draft: Draft) -> Proof | None:
    return first_of(draft, *(partial(Draft.solve_all, method=prove, rule="congruent", index=i) for i in _twins(draft)))


def _changes(draft: Draft, F: Term) -> Iterator[tuple[Term, Term, Term, Term]]:
    """(G, its equilibrium, h, the inverse of h) with h(F(x)) = G(h(x)), among the scalings that the maps suggest."""
    for name, G in equilibria(draft).items():
        factors = [a for t in walk([F, G]) if t.op == "mul" and t.args[1] is HOLE and "#" not in (a := t.args[0]).free]
        positive = [a for a in dict.fromkeys(factors) if draft.facts.plain_signs(a) == POS]
        for scale in [ONE, *positive, *(1 / a for a in positive)] if G is not F else ():
            if vanishes(draft.facts, scale * F - at(G, scale * HOLE)):
                yield G, var(name), scale * HOLE, HOLE / scale


def _is_about_a_conjugate(draft: Draft) -> bool:
    F = equilibrium_of(draft.claim) if isinstance(draft.claim, Some) else None
    return F is not None and F not in equilibria(draft).values() and any(_changes(draft, F))


@tactic(_is_about_a_conjugate)
def conjugate_map(draft: Draft) -> Proof | None:
    """The equilibrium of another map is known. So is that of this one, with its stability."""
    F = map_of(draft)
    G, known, h, inverse = next(_changes(draft, F))
    if h is HOLE and (proof := first_of(draft, partial(_as_it_stands, F, G, known))):
        return proof
    return _carried(draft, F, G, known, h, inverse)


def _in_a_power(F: Term) -> tuple[Term, Term, Term] | None:
    """(G, h, its inverse), if the growth rate depends on the size through one power h alone."""
    if survivors(F)[0] is not NIL:  # the criteria for survivors and recruits would not fit a power of their sum
        return None
    rate, letter = per_capita(F), var("power#")
    for h in (t for t in walk([rate]) if t.op == "rpow" and "#" in t.args[0].free and "#" not in t.args[1].free):
        scale, exponent, flat = per_capita(h.args[0]), h.args[1], replace(rate, {h: letter})
        if "#" not in scale.free | flat.free and any(t.op == "exp" and letter.data in t.free for t in walk([flat])):
            return HOLE * _raised(replace(flat, {letter: HOLE}), exponent), h, build("rpow", HOLE, 1 / exponent) / scale
    return None


def _raised(term: Term, exponent: Term) -> Term:
    if term.op == "mul":
        return _raised(term.args[0], exponent) * _raised(term.args[1], exponent)
    return build("exp", exponent * term.args[0]) if term.op == "exp" else build("rpow", term, exponent)


def _is_simpler_in_a_power(draft: Draft) -> bool:
    if not (is_concrete(draft) and is_about_the_equilibrium(draft)) or map_of(draft) in equilibria(draft).values():
        return False
    parts = conjuncts(existential(draft).body)
    carried = all(isinstance(p, Is) and p.name in CARRIED and p.truth and len(p.points) == 1 for p in parts)
    return carried and "attracts" in _claimed(draft) and _in_a_power(map_of(draft)) is not None


@tactic(_is_simpler_in_a_power)
def power_of_the_size(draft: Draft) -> Proof | None:
    """Proves the claim of the map that the power of the size follows."""
    F, claim = map_of(draft), existential(draft)
    G, h, inverse = _in_a_power(F) or (F, HOLE, HOLE)
    there = exists(claim.name, conj(*(Is(name, G, (var(claim.name),)) for name in _claimed(draft))))
    if not draft.have(there, prove):
        return None
    known = draft.choose_last("K")
    draft.used |= {(Mark.CONCLUSION, Is(name, G, (known,))) for name in CARRIED}
    return absorb(draft) or _carried(draft, F, G, known, h, inverse)


def _carried(draft: Draft, F: Term, G: Term, known: Term, h: Term, inverse: Term) -> Proof | None:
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


def _as_it_stands(F: Term, G: Term, k: Term, draft: Draft) -> Proof | None:
    """The two maps are one, differently written."""
    for name in CARRIED:
        if Is(name, G, (k,)) in draft.facts.held:
            draft.used |= {(Mark.CONCLUSION, Is(name, F, (k,)))} if name in _claimed(draft) else set()
            if not draft.have(Is(name, F, (k,)), same_map):
                return None
    return absorb(draft) or exhibit(k, draft)


def _claimed(draft: Draft) -> list[str]:
    return [part.name for part in conjuncts(existential(draft).body) if isinstance(part, Is)]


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
