"""Existential claims: exhibit a value, or show that an equation has a root."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import islice

import numpy as np
from flint import fmpq

from ...kernel.calculus import derivative
from ...kernel.formulas import And, Sign, Some, conj, conjuncts, defined, free_names, sign, substitute
from ...kernel.intervals import Range
from ...kernel.terms import HOLE, NEG, POS, ZERO, Term, at, num, replace, var, walk
from ...numerics import orbits
from ...numerics.floats import Array, subterms
from ...numerics.plausibility import candidates, guess, is_bound, ranges_in
from ...numerics.point_search import Hunt
from ...numerics.sampling import Points, ends, size
from ...numerics.short_numbers import dyadic, near, roundings
from ...records.encoding import Proof
from ..arithmetic.monotonicity import roots_in
from ..arithmetic.sign_problem import comparison
from ..core.draft import Draft, Tactic
from ..core.samples import Hopeless, by_cells, first_of, is_bounded, plausible
from ..dynamics import equilibrium
from ..reasoning import connectives
from . import equation_systems, limits


def exhibit(value: Term, draft: Draft) -> Proof | None:
    if not draft.facts.is_defined(value) and not draft.have(defined(value), connectives.prove):
        return None
    draft.do("exhibit", term=value)
    return draft.finish(connectives.prove(draft.fork()))


def prove_some(draft: Draft) -> Proof | None:
    claim = draft.claim
    assert isinstance(claim, Some)
    name, names = claim.name, free_names(claim)
    hints = draft.search.hints.for_name(name, names | draft.facts.names) if draft.search.hints else []
    tactics: list[Tactic] = [partial(_if_plausible, value) for value in hints]
    if names and not hints and not plausible(draft, claim):
        return None
    tactics += [partial(_if_plausible, value) for value in islice(_closed_forms(draft, claim), 6)]
    if not names:
        return first_of(draft, *tactics, _without_parameters)
    cellwise: Tactic = lambda d: by_cells(d, names, _in_cell)  # noqa: E731
    symbolic: list[Tactic] = [*_in_the_limit(claim), *_by_scale(draft, claim), _as_equilibrium]
    return first_of(draft, *tactics, *([cellwise, *symbolic] if is_bounded(draft, names) else [*symbolic, cellwise]))


def _as_equilibrium(draft: Draft) -> Proof | None:
    """A root of F(x) = x: take the largest."""
    claim = draft.claim
    assert isinstance(claim, Some)
    x, sides = var(claim.name), comparison(_equation(claim) or HOLE)
    if sides is None or sides[1] is not x:
        return None
    return equilibrium.with_equilibrium(draft, replace(sides[0], {x: HOLE}), free_names(claim), exhibit)


def _if_plausible(value: Term, draft: Draft) -> Proof | None:
    claim = draft.claim
    assert isinstance(claim, Some)
    return exhibit(value, draft) if plausible(draft, substitute(claim.body, claim.name, value)) else None


def _equation(claim: Some) -> Term | None:
    return next(
        (p.term for p in conjuncts(claim.body) if isinstance(p, Sign) and p.mask == ZERO and claim.name in p.term.free),
        None,
    )


def _closed_forms(draft: Draft, claim: Some) -> Iterator[Term]:
    """Things already named, and the solutions of an equation that can be solved."""
    base = claim.name.partition("#")[0]
    yield from (var(n) for n in sorted(draft.facts.names) if n.split("_")[0] == base and ("point", n) in draft.used)
    equation = _equation(claim)
    if equation is not None and len(subterms(equation)) < 60:
        x = var(draft.fresh(base))
        facts = draft.facts.within({x.data: ranges_in(claim.body).get(claim.name, Range())})
        yield from roots_in(facts, replace(equation, {var(claim.name): x}), x.data)


def _inequalities(claim: Some) -> list[Term]:
    """The strict inequalities on the bound name, as functions that must be positive."""
    parts = [p for p in conjuncts(claim.body) if isinstance(p, Sign) and claim.name in p.term.free and not is_bound(p)]
    return [
        replace(p.term if p.mask & POS else -p.term, {var(claim.name): HOLE})
        for p in parts
        if not (p.mask & POS and p.mask & NEG) and p.mask != ZERO
    ]


def _in_the_limit(claim: Some) -> list[Tactic]:
    """A value that is large enough, or small enough."""

    def tactic(small: bool, function: Term, draft: Draft) -> Proof | None:
        edge = (limits.near_zero if small else limits.far_out)(draft, function)
        if edge is None:
            return None
        value = edge / 2 if small else edge
        draft.derive(value - edge, -edge / 2) if small else draft.derive(edge - value, 0 * edge)
        draft.do("instance", index=len(draft.facts.formulas) - 1, term=value)
        return connectives.absorb(draft) or exhibit(value, draft)

    r, functions = ranges_in(claim.body).get(claim.name, Range()), _inequalities(claim)
    sides = [small for small, possible in ((False, r.hi is None), (True, r.lo == 0)) if possible]
    return [partial(tactic, small, function) for function in functions[-1:] for small in sides]


def _by_scale(draft: Draft, claim: Some) -> list[Tactic]:
    """Small multiples of the sizes at which the arguments of the functions are 1."""
    x, scales = var(claim.name), dict[Term, None]()
    for t in walk(p.term for p in conjuncts(claim.body) if isinstance(p, Sign)):
        if (
            t.op in ("exp", "log", "rpow", "pow")
            and (rate := derivative(t.args[0], x.data)).free
            and x.data not in rate.free
        ):
            scales[1 / rate] = None
    values = [s * fmpq(n, 2) for s in islice(scales, 4) for n in (1, -1, 4, -4, 8, -8)]
    return [partial(_if_plausible, value) for value in values if not any("#" in n for n in value.free)]


def _in_cell(draft: Draft, points: Points) -> Proof | None:
    """One constant, or one bracket around a root, that serves at all the samples."""
    claim = draft.claim
    assert isinstance(claim, Some)
    if not size(points):
        return None
    owners, values, scores = candidates(claim, points, 400)
    if len(np.unique(owners[scores >= 0])) < size(points):
        raise Hopeless
    equation = _equation(claim)
    if equation is not None:
        roots = np.full(size(points), np.nan)
        good = scores > 0 if len(np.unique(owners[scores > 0])) == size(points) else scores >= 0
        np.fmax.at(roots, owners[good], values[good])
        function = replace(equation, {var(claim.name): HOLE})
        root = name_root(draft, function, roots, points, claim.name, ranges_in(claim.body).get(claim.name, Range()))
        return None if root is None else exhibit(root, draft)
    worst = scores.reshape(size(points), -1).min(0)
    if worst.max() <= 0:
        return None
    line = values[: len(worst)]
    best = line[np.argmin(np.where(worst > worst.max() / 2, np.abs(np.log(np.abs(line) + 1e-300)), np.inf))]
    bodies = ((num(x), substitute(claim.body, claim.name, num(x))) for x in roundings(best))
    value = next((x for x, body in bodies if guess(body, points).min() > worst.max() / 4), None)
    return None if value is None else exhibit(value, draft)


def name_root(
    draft: Draft, function: Term, roots: Array, points: Points, base: str, r: Range = orbits.POSITIVE
) -> Term | None:
    """Name a root near the given ones, one for each sample, by the intermediate value theorem."""
    if not np.isfinite(roots).all():
        raise Hopeless
    lo, hi = roots.min(), roots.max()
    if not function.free - {"#"} and near(lo, 1e-12).q < 1000:
        simple = num(near(lo, 1e-12))
        if draft.have(sign(at(function, simple), ZERO), lambda d: first_of(d, connectives.evident)):
            return simple
    first, last = ends(r)
    for room in (0.3, 0.05, 0.005) if hi > lo else (1e-9, 1e-6, 1e-12):
        pad = room * ((hi - lo) + abs(hi) / 8) + (0 if hi > lo else 1e-14)
        bits = 53 if hi == lo else 12 - int(np.log2(room))
        a, b = dyadic(max(lo - pad, (lo + first) / 2), bits), dyadic(min(hi + pad, (hi + last) / 2), bits)
        for oriented in (function, -function):
            if guess(conj(sign(at(oriented, a), NEG), sign(at(oriented, b), POS)), points).min() >= (
                0 if hi == lo else 1e-9
            ):
                if draft.theorem(connectives.prove, "intermediate_value", oriented, num(a), num(b)):
                    root = draft.choose_last(base)
                    draft.derive(at(function, root), -at(-function, root)) if oriented is not function else None
                    draft.used |= {("root", root.data), ("point", root.data)}
                    return root
    return None


def _without_parameters(draft: Draft) -> Proof | None:
    hunt = Hunt(draft.claim, draft.search.tick)
    effort = draft.search.effort
    for values, rest in islice(hunt.candidates(effort, draft.search.clues), 6 * effort):
        if proof := first_of(draft.fork(), partial(realise, hunt, values, rest)):
            return draft.finish(proof)
    return None


def realise(hunt: Hunt, values: dict[str, fmpq], rest: Mapping[str, float | fmpq], draft: Draft) -> Proof | None:
    """Prove an existential claim from exact values for some names, and approximate roots for the rest."""
    terms = {name: num(value) for name, value in values.items()}
    if rest:
        equations = [replace(e, {var(name): value for name, value in terms.items()}) for e in hunt.equations]
        roots = equation_systems.name_solution(
            draft, [e for e in equations if e.free], rest, max(50, draft.view.bits - 50)
        )
        if roots is None:
            return None
        terms |= roots

    def supply(branch: Draft) -> Proof | None:
        if isinstance(branch.claim, Some) and branch.claim.name in terms:
            branch.do("exhibit", term=terms[branch.claim.name])
            return branch.finish(supply(branch.fork()))
        return branch.solve_all(supply, "each") if isinstance(branch.claim, And) else connectives.prove(branch)

    return draft.finish(supply(draft.fork()))
