"""Existence for all parameters at once, from the points of a graph that have formulas: its ends and its turns."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from ...kernel.algebra import Ring
from ...kernel.calculus import derivative
from ...kernel.errors import Rejected, TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import Sign, Some, at_most, conj, conjuncts, defined, free_names, sign, substitute
from ...kernel.intervals import Range
from ...kernel.terms import HOLE, KINKS, NIL, NONNEG, NONPOS, ONE, Term, at, branches, build, replace, var
from ...numerics.floats import subterms
from ...numerics.plausibility import ranges_in
from ...records.encoding import Proof
from ..arithmetic.sign_problem import coefficients, factorise, product
from ..arithmetic.zeros import roots_in
from ..core.absorbing import absorb
from ..core.draft import Draft, Mark, first_of
from ..core.proving import prove
from ..core.samples import plausible
from ..core.tactic import tactic
from .exhibiting import exhibit
from .limits import far_out
from .witnesses import LARGEST_SOLVED, equation_of, existential, has_parameters

MOST_LANDMARKS, MOST_ATTEMPTS = 8, 3  # each pair is sampled; one that passes costs several lemmas


def _quadratic_roots(facts: Facts, term: Term, name: str) -> Iterator[Term]:
    ring = Ring([term], facts.signs)
    for factor, _ in factorise(ring, ring.fractions[0][0])[1]:
        moving = [i for i, g in enumerate(ring.generators) if name in g.free and factor.degrees()[i] > 0]
        if len(moving) == 1 and factor.degrees()[moving[0]] == 2 and ring.generators[moving[0]].op == "var":
            c, b, a = coefficients(factor, moving[0])
            scale, parts = factorise(ring, b * b - 4 * a * c)
            outside = product([(ring.term(f), n // 2) for f, n in parts if n > 1])
            inside = product([(ring.term(f), 1) for f, n in parts if n % 2], scale / 4)
            root = outside * build("rpow", inside, ONE / 2)
            yield from ((ring.term(-b / 2) + side * root) / ring.term(a) for side in (1, -1))


def _pieces(term: Term) -> list[Term]:
    """The term with each branch of one kink."""
    kink = next((t for t in reversed(subterms(term)) if t.op in KINKS and t.free), None)
    return [term] if kink is None else [replace(term, {kink: branch}) for _, branch in branches(kink)]


def _landmarks(draft: Draft, claim: Some) -> list[Term]:
    """Where a term of the claim, or its slope, vanishes. The former include the ends of the name's range."""
    x = var(draft.fresh(claim.name))
    facts = draft.facts.within({x.data: ranges_in(claim.body).get(claim.name, Range())})
    signs = [p.term for p in conjuncts(claim.body) if isinstance(p, Sign) and claim.name in p.term.free]
    terms = [piece for t in signs for piece in _pieces(replace(t, {var(claim.name): x}))]
    terms = [t for t in terms if len(subterms(t)) < LARGEST_SOLVED]
    found: list[Term] = []
    for solve in (roots_in, _quadratic_roots):
        for order in (1, 0):
            with suppress(Rejected, TooLarge):
                found += [root for t in terms for root in solve(facts, derivative(t, x.data, order), x.data)]
    usable = (point for point in dict.fromkeys(found) if point.free <= free_names(claim))
    return list(islice((point for point in usable if plausible(draft, defined(point))), MOST_LANDMARKS))


@tactic(has_parameters)
def value_at_a_landmark(draft: Draft) -> Proof | None:
    claim = existential(draft)
    points = (
        point
        for point in [*_landmarks(draft, claim), ONE]
        if plausible(draft, substitute(claim.body, claim.name, point))
    )
    return first_of(draft, *(partial(exhibit, point) for point in islice(points, MOST_ATTEMPTS)))


@tactic(lambda draft: has_parameters(draft) and equation_of(existential(draft)) is not None)
def root_between_landmarks(draft: Draft) -> Proof | None:
    """By the intermediate value theorem, between two of them or beyond one."""
    claim = existential(draft)
    height = replace(equation_of(claim) or NIL, {var(claim.name): HOLE})
    points = list(dict.fromkeys([*_landmarks(draft, claim), NIL]))
    r = ranges_in(claim.body).get(claim.name, Range())
    points = [p for p in points if r.lo is None or plausible(draft, at_most(r.lo, p))]
    points = [p for p in points if r.hi is None or plausible(draft, at_most(p, r.hi))]
    starts = [(g, a) for g in (height, -height) for a in points if plausible(draft, sign(at(g, a), NONPOS))]
    brackets = (
        (g, a, b)
        for g, a in starts
        for b in points
        if b is not a and plausible(draft, conj(at_most(a, b), sign(at(g, b), NONNEG)))
    )
    between = [partial(_between, height, *bracket) for bracket in islice(brackets, MOST_ATTEMPTS)]
    beyond = [partial(_beyond, height, *start) for start in starts[:MOST_ATTEMPTS] if r.hi is None]
    return first_of(draft, *between, *beyond)


def _between(height: Term, rising: Term, a: Term, b: Term, draft: Draft) -> Proof | None:
    base = existential(draft).name
    if not (
        draft.have(conj(defined(a), defined(b)), prove) and draft.theorem(prove, "intermediate_value", rising, a, b)
    ):
        return None
    root = draft.choose_last(base)
    draft.derive(at(height, root), at(rising, root) * (1 if rising is height else -1))
    draft.mark((Mark.POINT, root.data))
    return exhibit(root, draft)


def _beyond(height: Term, rising: Term, a: Term, draft: Draft) -> Proof | None:
    if not draft.have(defined(a), prove) or (edge := far_out(draft, rising)) is None:
        return None
    index = len(draft.facts.formulas) - 1
    b = edge if a is NIL else build("max", a, edge)
    if not draft.have(at_most(edge, b), prove):
        return None
    draft.do("instance", index=index, term=b)
    return absorb(draft) or _between(height, rising, a, b, draft)
