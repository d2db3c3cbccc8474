"""On a cell of a region, a claim about all sizes, or some size, with exponentials whose rates vary over the cell."""

from __future__ import annotations

from contextlib import suppress
from math import prod
from typing import Any, cast

import numpy as np
from flint import fmpq, fmpq_mpoly

from ...kernel.algebra import Ring
from ...kernel.calculus import derivative
from ...kernel.errors import Rejected, TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import All, And, Formula, Sign, Some, conjuncts, free_names
from ...kernel.intervals import Range
from ...kernel.terms import NEG, NIL, NONZERO, POS, ZERO, Term, build, num, replace, var
from ...numerics.floats import POLYNOMIAL, evaluate, subterms, to_float
from ...numerics.gaps import Gaps
from ...numerics.plausibility import candidates, guess, is_bound
from ...numerics.sampling import is_endless, size
from ...numerics.short_numbers import cut_point, dyadic
from ...records.encoding import Proof
from ..arithmetic.paver import Paver, middle
from ..arithmetic.sign_problem import factorise
from ..core.absorbing import absorb, fix
from ..core.draft import DONE, Draft, Hopeless
from ..core.evidence import is_nested, terms_in
from ..core.proving import prove
from ..core.samples import in_use, samples

WORK, RESOLUTION = 2e5, 16  # for a paving; past these, cutting the region's cell is better
ALGEBRA_BUDGET = 30  # where the paving fails; algebra either succeeds soon on such a sum, or takes seconds to fail
WITNESS_SAMPLES, WITNESS_RESOLUTION, WITNESS_BITS = 40, 400, 16  # enough to find a hump, and to fit a plane to it
HUMP_RATIO, HUMP_POINTS = 1.4, 101  # beside a slab, only sizes near the very top are witnesses


def prove_on_a_cell(draft: Draft) -> Proof | None:
    if not any(map(_has_rival_rates, conjuncts(draft.claim))):
        return prove(draft)
    if isinstance(draft.claim, And):
        return draft.solve_all(prove_on_a_cell, "each")
    with suppress(Rejected, TooLarge):  # Hopeless is let through, to the caller
        if (proof := (_for_all_sizes if isinstance(draft.claim, All) else _for_some_size)(draft.fork())) is not None:
            return draft.finish(proof)
    draft.budget = draft.budget.at_most(ALGEBRA_BUDGET)
    return prove(draft)


def _has_rival_rates(claim: Formula) -> bool:
    """One sign of a sum of exponentials, about the sizes in a range."""
    if not isinstance(claim, All | Some):
        return False
    parts = getattr(claim.body, "parts", (claim.body,))
    signs = [part for part in parts if not is_bound(part)]
    if len(signs) != 1 or not isinstance(signs[0], Sign) or signs[0].mask in (ZERO, NONZERO):
        return False
    functions = [t for t in subterms(signs[0].term) if claim.name in t.free and t.op not in POLYNOMIAL]
    plain = all(t.op == "exp" and not is_nested(t) for t in functions) and signs[0].term.total
    return plain and len(functions) > 1 and any(len(t.free) > 1 for t in functions)


def _for_all_sizes(draft: Draft) -> Proof | None:
    assert isinstance(draft.claim, All)
    x = fix(draft, draft.claim.name)
    draft.do("deny")
    if (proof := absorb(draft)) is not None:
        return proof
    return _paved(draft, [_levelled(draft, t, x, x) if x.data in t.free else t for t in in_use(draft)])


def _for_some_size(draft: Draft) -> Proof | None:
    claim, x = draft.claim, var(draft.fresh("x"))
    assert isinstance(claim, Some)
    if (witness := _moving_witness(draft, claim)) is None:
        raise Hopeless  # no one size serves the whole cell
    (part,) = (part for part in conjuncts(claim.body) if not is_bound(part))
    general, others = replace(next(terms_in(part)), {var(claim.name): x}), in_use(draft)
    draft.do("exhibit", term=witness)

    def each(branch: Draft) -> Proof | None:
        if not isinstance(branch.claim, Sign) or branch.claim.term is not replace(general, {x: witness}):
            return prove(branch)
        branch.do("deny")
        return _paved(branch, [_levelled(branch, general, x, witness), *others])

    return draft.solve_all(each, "each") if isinstance(draft.claim, And) else each(draft)


def _moving_witness(draft: Draft, claim: Some) -> Term | None:
    """A linear function of the parameters, fitted to the best sizes, most closely where they barely serve."""
    names = sorted(free_names(claim))
    points = samples(draft, names, WITNESS_SAMPLES)
    if not size(points):
        return None
    n, gaps = size(points), Gaps(names)
    claim, points = cast(Some, gaps.named_in(claim)), gaps.added_to(points)
    _, values, scores = candidates(claim, points, WITNESS_RESOLUTION)
    # There may be several humps. The one that serves best throughout is followed, on a finer grid.
    values = values[scores.reshape(n, -1).min(0).argmax()] * np.geomspace(1 / HUMP_RATIO, HUMP_RATIO, HUMP_POINTS)
    wider = {name: np.repeat(points[name], len(values)) for name in points} | {claim.name: np.tile(values, n)}
    scores = guess(claim.body, wider).reshape(n, -1)
    if scores.max(1).min() <= 0:
        return None
    weights, centre = 1 / scores.max(1), [cut_point(draft.facts.box[name]) for name in names]
    rows = np.stack([np.ones(n), *(points[a] - to_float(c) for a, c in zip(names, centre, strict=True))], 1)
    fit = np.linalg.lstsq(rows * weights[:, None], values[scores.argmax(1)] * weights, rcond=None)[0]
    start, *slopes = (num(dyadic(float(c), WITNESS_BITS)) for c in fit)
    return sum((s * (var(name) - c) for s, name, c in zip(slopes, names, centre, strict=True)), start)


def _paved(draft: Draft, terms: list[Term]) -> Proof | None:
    """None where algebra may do better: at a touch, or in a tail in which no rate is always dominant."""
    if draft.facts.absurd:
        return draft.finish([DONE])
    paver = Paver(draft.facts, [t for t in terms if t.free and t in draft.facts.table], False)
    attempt = paver.run(WORK, draft.search.tick, RESOLUTION)
    if attempt.step:
        return draft.finish([attempt.step])
    if attempt.satisfied or not (attempt.tiny or any(map(is_endless, attempt.place.values()))):
        raise Hopeless
    return None


def _levelled(draft: Draft, term: Term, x: Term, value: Term) -> Term:
    """Divided by its dominant exponential, the sum tends to a polynomial. Derives its sign, at the value for x."""
    facts = draft.facts
    ring = Ring([term], facts.signs)
    top, bottom = ring.fractions[0]
    moving = [i for i, g in enumerate(ring.generators) if g.op == "exp" and x.data in g.free]
    signed = [(f, n) for f, n in factorise(ring, top)[1] if facts.signs(ring.term(f)) in (POS, NEG)]
    groups: dict[Term, dict[Any, fmpq]] = {}
    for powers, c in (top / prod((f**n for f, n in signed), start=ring.one)).terms():
        exponent = sum((int(powers[i]) * ring.generators[i].args[0] for i in moving), NIL)
        groups.setdefault(exponent, {})[tuple(0 if i in moving else n for i, n in enumerate(powers))] = c
    centre = {name: middle(facts.box.get(name, Range())) for name in term.free}
    lead = max(groups, key=lambda u: float(evaluate(derivative(u, x.data), centre)))
    levelled, source = NIL, term * ring.term(bottom) * build("exp", -lead)
    for exponent, monomials in groups.items():
        gap = Ring([exponent - lead], facts.signs)
        coefficient = _factored(ring, ring.context.from_dict(monomials), facts, x)
        levelled += coefficient * build("exp", gap.quotient(gap.fractions[0]))
    for factor, n in [(bottom, 0), *signed]:
        draft.record(replace(ring.term(factor), {x: value}))
        source /= ring.term(factor) ** n
    draft.derive(replace(levelled, {x: value}), replace(source, {x: value}))
    return replace(levelled, {x: value})


def _factored(ring: Ring, polynomial: fmpq_mpoly, facts: Facts, x: Term) -> Term:
    """Each factor is expanded about the middle of the cell, where its parameters then enclose well."""
    scale, factors = factorise(ring, polynomial)
    centres = {g: cut_point(facts.box[g.data]) for g in ring.generators if g.op == "var" and g is not x}
    shifted = list(ring.context.gens())
    for i, generator in enumerate(ring.generators):
        shifted[i] += centres.get(generator, 0)

    def about_the_middle(factor: fmpq_mpoly) -> Term:
        if factor.total_degree() == 1:
            return ring.term(factor)
        return replace(ring.term(factor.compose(*shifted)), {g: g - c for g, c in centres.items()})

    return prod((about_the_middle(factor) ** n for factor, n in factors), start=num(scale))
