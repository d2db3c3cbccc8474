"""Whether a fixed point is locally stable."""

from __future__ import annotations

from functools import partial
from itertools import islice

from flint import fmpq

from ...kernel import dynamics
from ...kernel.analysis import X, every, slope
from ...kernel.calculus import per_capita, schwarzian
from ...kernel.formulas import Is, Sign, at_most, conj, conjuncts, defined, disj, equal, less, sign
from ...kernel.terms import HOLE, KINKS, NEG, NONZERO, ONE, POS, ZERO, Term, at, num, replace, var
from ...numerics.floats import is_polynomial, subterms
from ...records.encoding import Proof
from ..citing.instances import vanishes
from ..citing.library import library_lemma
from ..core.absorbing import NewFact, absorb, propositional
from ..core.cells import is_bounded
from ..core.draft import Draft, Mark, Method, first_of, in_turn
from ..core.evidence import evident
from ..core.proving import prove
from ..core.samples import equilibria, in_use, plausible
from ..core.tactic import is_concrete, prove_directly, tactic
from ..reasoning.connectives import each_part
from ..reasoning.denial import denial
from .flip_sizes import by_the_flip_size
from .predicates import about, by_theorem, predicate_of

REACHES = (fmpq(1, 4), fmpq(1, 256))  # shares of the equilibrium; a kink may lie near it


@tactic(lambda new: new.fact.name == "attracting")
def bounds_on_the_multiplier(new: NewFact) -> None:
    draft, fact = new
    if draft.mark((Mark.CONCLUSION, fact)):
        m = slope(fact.map, fact.points[0])
        bounds = conj(at_most(-1, m), at_most(m, 1)) if fact.truth else disj(at_most(m, -1), at_most(1, m))
        draft.have(bounds, partial(_from_linearisation, fact.map, fact.points[0]))


def _from_linearisation(function: Term, k: Term, draft: Draft) -> Proof | None:
    m = slope(function, k)

    def case(branch: Draft) -> Proof | None:
        branch.derive(-1 - m, -(m + 1))
        return branch.solve_all(inner, "cases", term=m - 1, masks=[NEG, ZERO, POS])

    def inner(branch: Draft) -> Proof | None:
        branch.derive(1 - m, -(m - 1))
        return propositional(branch)

    lemma = draft.looking_at(draft.visible())
    if not lemma.theorem(prove, "linearisation", function, k) or not lemma.have(defined(m), prove):
        return None
    return draft.finish(lemma.solve_all(case, "cases", term=m + 1, masks=[NEG, ZERO, POS]))


def _multiplier_below_one(function: Term, k: Term, draft: Draft) -> Proof | None:
    """F'(K) - 1 = K G'(K), which stays clear of 0 as K tends to 0."""
    rate = slope(per_capita(function), k)

    def by_rate(lemma: Draft) -> Proof | None:
        if not lemma.have(conj(defined(slope(function, k)), sign(rate, NEG)), prove):
            return None
        lemma.derive(slope(function, k) - 1, k * rate + (at(function, k) - k) / k)
        return evident(lemma)

    def everywhere(lemma: Draft) -> Proof | None:
        """Without the equation of K, which only distracts where the rate falls at every size."""
        if not is_concrete(lemma) or not plausible(lemma, every(sign(X, POS), sign(slope(per_capita(function)), NEG))):
            return None
        return lemma.finish(by_rate(lemma.looking_at(t for t in in_use(lemma) if not t.free & k.free)))

    return first_of(draft, evident, *([everywhere, by_rate] if k.free else []), prove)


def _against_the_flip(function: Term, k: Term, method: Method, draft: Draft) -> Proof | None:
    """A condition that is no polynomial in the parameters is mostly the published threshold."""
    conditions = (t for t in in_use(draft) if t.free <= function.free)
    has_threshold = k.op == "var" and is_concrete(draft) and not all(map(is_polynomial, conditions))
    has_threshold = has_threshold and (Mark.ROOT, k.data) not in draft.used and not draft.view.in_region
    return first_of(draft, evident, *([partial(by_the_flip_size, function, k)] if has_threshold else []), method)


def _multiplier_in_a_slope(draft: Draft) -> tuple[Term, Term] | None:
    """The map and its equilibrium, if the claim has a derivative of that, which is a quotient by F'(K) - 1."""
    parts = conjuncts(draft.claim)
    pairs = ((function, var(name)) for name, function in equilibria(draft).items())
    return next(((f, k) for f, k in pairs if Sign(slope(f, k) - 1, NONZERO) in parts[:-1]), None)


@tactic(lambda draft: is_concrete(draft) and _multiplier_in_a_slope(draft) is not None)
def slope_of_the_equilibrium(draft: Draft) -> Proof | None:
    """The multiplier is below 1, so the sign is that of the numerator."""
    function, k = _multiplier_in_a_slope(draft) or (HOLE, HOLE)
    gap, last = slope(function, k) - 1, conjuncts(draft.claim)[-1]
    if not isinstance(last, Sign) or gap in subterms(above := replace(last.term, {gap**-1: -ONE})):
        return None
    if not vanishes(draft.facts, last.term * gap + above) or not plausible(draft, sign(gap, NEG)):
        return None
    visible = in_use(draft)
    if not draft.have(sign(gap, NEG), partial(_multiplier_below_one, function, k)):
        return None
    lemma = draft.looking_at(visible)
    if not lemma.have(sign(above, last.mask), prove):
        return None
    lemma.derive(last.term, above / -gap)
    return draft.finish(lemma.finish(each_part(lemma.looking_at(visible))))


@about("attracting", True, general=True)
def multiplier_inside(draft: Draft, function: Term, k: Term) -> Proof | None:
    m = slope(function, k)
    if not draft.have(dynamics.linearisation(function, k)[0][1], prove):
        return None
    if not draft.have(less(m, 1), partial(_multiplier_below_one, function, k)):
        return None

    against_the_flip = partial(_against_the_flip, function, k, prove)

    def conclude(branch: Draft) -> Proof | None:
        lemma = branch.looking_at([])
        lemma.mark((Mark.CONCLUSION, Is("attracting", function, (k,))))
        return branch.finish(propositional(lemma) if lemma.theorem(prove, "linearisation", function, k) else None)

    def strictly(branch: Draft) -> Proof | None:
        return conclude(branch) if branch.have(less(-1, m), against_the_flip) else None

    def on_the_border(branch: Draft) -> Proof | None:
        branch.derive(m + 1, -(-1 - m))
        return conclude(branch) if branch.have(sign(at(schwarzian(function), k), NEG), prove) else None

    def weakly(branch: Draft) -> Proof | None:
        if not branch.have(at_most(-1, m), against_the_flip):
            return None
        return branch.solve_all(in_turn(conclude, on_the_border), "cases", term=-1 - m, masks=[NEG, ZERO])

    return first_of(draft, strictly, weakly)


@about("attracting", False, general=True)
def multiplier_outside(draft: Draft, function: Term, k: Term) -> Proof | None:
    m = slope(function, k)
    flips, grows = less(m, -1), less(1, m)
    border = (
        conj(equal(m, -1), sign(at(schwarzian(function), k), POS)),
        conj(equal(m, 1), sign(slope(function, k, 2), NONZERO)),
    )
    for reason in (flips, grows, disj(flips, grows), disj(flips, grows, *border)):
        fork = draft.fork()
        method = partial(_against_the_flip, function, k, denial) if reason == flips else denial
        if plausible(fork, reason) and fork.have(dynamics.linearisation(function, k)[0][1], prove):
            lemma = fork.looking_at(fork.visible())
            lemma.mark((Mark.CONCLUSION, Is("attracting", function, (k,), False)))
            if lemma.have(reason, method) and lemma.theorem(prove, "linearisation", function, k):
                return draft.finish(fork.finish(propositional(lemma)))
    return None


@about("attracting", False)
def sizes_come_no_nearer(draft: Draft, function: Term, k: Term) -> Proof | None:
    """For a kink at the equilibrium, or a multiplier of 1 or -1 that no derivative decides."""
    has_kinks = any(t.op in KINKS and "#" in t.free for t in subterms(function))
    if not has_kinks and not plausible(draft, at_most(slope(function, k) ** 2, 1)):
        return None
    trials = ((num(steps), k * (1 + side * reach)) for reach in REACHES for steps in (1, 2) for side in (-1, 1))
    fitting = (t for t in trials if plausible(draft, conj(*dynamics.never_nearer(function, k, *t)[0])))
    return first_of(draft, *(by_theorem("never_nearer", function, k, *terms) for terms in islice(fitting, 2)))


def is_largest_equilibrium(draft: Draft) -> bool:
    claim = predicate_of(draft)
    return equilibria(draft).get(claim.points[0].data) is claim.map


def on_a_plain_box(draft: Draft) -> bool:
    """The parameters have constant bounds and no other ties, so paving the multiplier will do."""
    function = predicate_of(draft).map
    tied = any(t.free <= function.free for t in in_use(draft)) and not draft.view.in_region
    return is_bounded(draft, function.free) and not tied


def _from_attraction(method: Method, draft: Draft, function: Term, k: Term) -> Proof | None:
    if not is_largest_equilibrium(draft) or not draft.have(Is("attracts", function, (k,)), method):
        return None
    draft.mark((Mark.CONCLUSION, Is("attracting", function, (k,))))
    return absorb(draft) or evident(draft)


@about("attracting", True)
def stable_by_a_criterion(draft: Draft, function: Term, k: Term) -> Proof | None:
    """The library's criteria for global attraction are often quicker than the multiplier."""
    return _from_attraction(library_lemma, draft, function, k)


@about("attracting", True, general=True)
def stable_by_attraction(draft: Draft, function: Term, k: Term) -> Proof | None:
    draft.mark((Mark.SKIP, library_lemma.name))
    return _from_attraction(prove_directly, draft, function, k)
