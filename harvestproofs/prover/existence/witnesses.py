"""Tactics for an existential claim: ways to find its value."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np
from flint import fmpq

from ...kernel.calculus import derivative
from ...kernel.formulas import Sign, Some, conjuncts, equilibrium_of, free_names, substitute
from ...kernel.intervals import Range
from ...kernel.terms import HOLE, NEG, NIL, POS, ZERO, Term, num, replace, var, walk
from ...numerics.floats import TINY, subterms
from ...numerics.plausibility import PLAIN_VALUES, candidates, guess, is_bound, ranges_in, settled
from ...numerics.point_search import Hunt
from ...numerics.sampling import Points, size
from ...numerics.short_numbers import roundings
from ...records.encoding import Proof
from ..arithmetic.zeros import roots_in
from ..core.absorbing import absorb
from ..core.cells import by_cells
from ..core.draft import Draft, Hopeless, Mark, Method, first_of
from ..core.evidence import has_symbols
from ..core.samples import plausible, seems_true
from ..core.tactic import is_concrete, tactic
from .exhibiting import exhibit, name_root, realise
from .limits import far_out, near_zero

MOST_CLOSED_FORMS = 6  # an equation of this kind has few solutions; more means many old names
POINTS_AN_EFFORT = 6  # each costs an attempt at a proof
LARGEST_SOLVED = 60  # subterms; solving an equation means expanding and factoring it
MOST_SCALES, HALVES = 4, (1, -1, 4, -4, 8, -8)  # each multiple of each scale is sampled, and may cost a proof
CELL_RESOLUTION = 400  # finer than for a guess, since one value has to serve at every sample
MARGIN_PARTS = 4  # a rounded value must keep one part in so many of the best margin, or the proof gets hard


def is_plain_existence(draft: Draft) -> bool:
    return isinstance(draft.claim, Some) and equilibrium_of(draft.claim) is None


def has_parameters(draft: Draft) -> bool:
    return is_plain_existence(draft) and is_concrete(draft) and bool(free_names(draft.claim))


def _hinted(draft: Draft) -> list[Term]:
    hints, claim = draft.search.hints, existential(draft)
    return hints.for_name(claim.name, free_names(claim) | draft.facts.names) if hints else []


def may_exist(draft: Draft) -> bool:
    """Samples are no guide where a hint is given, or where there is nothing to sample."""
    return not free_names(draft.claim) or bool(_hinted(draft)) or seems_true(draft)


def wants_several_roots(draft: Draft) -> bool:
    equations = Hunt(draft.claim, draft.search.tick).equations
    return len(equations) > 1 and all(len(equation.free) == 1 for equation in equations)


def existential(draft: Draft) -> Some:
    assert isinstance(draft.claim, Some)
    return draft.claim


@tactic(lambda draft: is_plain_existence(draft) and bool(_hinted(draft)))
def hinted_value(draft: Draft) -> Proof | None:
    return first_of(draft, *(partial(_if_plausible, value) for value in _hinted(draft)))


@tactic(lambda draft: is_plain_existence(draft) and (is_concrete(draft) or not has_symbols(draft.claim)))
def closed_form(draft: Draft) -> Proof | None:
    values = islice(_closed_forms(draft, existential(draft)), MOST_CLOSED_FORMS)
    return first_of(draft, *(partial(_if_plausible, value) for value in values))


@tactic(lambda draft: is_plain_existence(draft) and is_concrete(draft) and not has_parameters(draft))
def numerical_point(draft: Draft) -> Proof | None:
    hunt, effort = Hunt(draft.claim, draft.search.tick), draft.search.effort
    found = islice(hunt.candidates(effort, draft.search.clues), POINTS_AN_EFFORT * effort)
    for values, rest in found:
        if proof := first_of(draft, partial(realise, hunt, values, rest)):
            return proof
    return None


@tactic(has_parameters)
def value_for_each_cell(draft: Draft) -> Proof | None:
    return by_cells(draft, free_names(draft.claim), _in_cell)


@tactic(has_parameters)
def value_in_the_limit(draft: Draft) -> Proof | None:
    return first_of(draft, *_in_the_limit(existential(draft)))


@tactic(has_parameters)
def value_by_scale(draft: Draft) -> Proof | None:
    return first_of(draft, *_by_scale(draft, existential(draft)))


def _if_plausible(value: Term, draft: Draft) -> Proof | None:
    claim = draft.claim
    assert isinstance(claim, Some)
    return exhibit(value, draft) if plausible(draft, substitute(claim.body, claim.name, value)) else None


def equation_of(claim: Some) -> Term | None:
    return next(
        (
            p.term
            for p in conjuncts(settled(claim.body))
            if isinstance(p, Sign) and p.mask == ZERO and claim.name in p.term.free
        ),
        None,
    )


def _closed_forms(draft: Draft, claim: Some) -> Iterator[Term]:
    """Things already named, and the solutions of an equation that can be solved."""
    base = claim.name.partition("#")[0]
    yield from (var(n) for n in sorted(draft.facts.names) if n.split("_")[0] == base and (Mark.POINT, n) in draft.used)
    equation = equation_of(claim)
    if equation is not None and len(subterms(equation)) < LARGEST_SOLVED:
        x = var(draft.fresh(base))
        facts = draft.facts.within({x.data: ranges_in(claim.body).get(claim.name, Range())})
        yield from roots_in(facts, replace(equation, {var(claim.name): x}), x.data)
    for value in map(num, PLAIN_VALUES if equation is not None and equation.free == {claim.name} else ()):
        if equation is not None and replace(equation, {var(claim.name): value}) is NIL:
            yield value


def _inequalities(claim: Some) -> list[Term]:
    """The strict inequalities on the bound name, as functions that must be positive."""
    parts = [p for p in conjuncts(claim.body) if isinstance(p, Sign) and claim.name in p.term.free and not is_bound(p)]
    return [
        replace(p.term if p.mask & POS else -p.term, {var(claim.name): HOLE})
        for p in parts
        if not (p.mask & POS and p.mask & NEG) and p.mask != ZERO
    ]


def _in_the_limit(claim: Some) -> list[Method]:
    """A value that is large enough, or small enough."""

    def method(small: bool, function: Term, draft: Draft) -> Proof | None:
        edge = (near_zero if small else far_out)(draft, function)
        if edge is None:
            return None
        value = edge / 2 if small else edge
        draft.derive(value - edge, -edge / 2) if small else draft.derive(edge - value, 0 * edge)
        draft.do("instance", index=len(draft.facts.formulas) - 1, term=value)
        return absorb(draft) or exhibit(value, draft)

    r, functions = ranges_in(claim.body).get(claim.name, Range()), _inequalities(claim)
    sides = [small for small, possible in ((False, r.hi is None), (True, r.lo == 0)) if possible]
    return [partial(method, small, function) for function in functions[-1:] for small in sides]


def _by_scale(draft: Draft, claim: Some) -> list[Method]:
    """Small multiples of the sizes at which the arguments of the functions are 1."""
    x, scales = var(claim.name), dict[Term, None]()
    for t in walk(p.term for p in conjuncts(claim.body) if isinstance(p, Sign)):
        if (
            t.op in ("exp", "log", "rpow", "pow")
            and (rate := derivative(t.args[0], x.data)).free
            and x.data not in rate.free
        ):
            scales[1 / rate] = None
    values = [s * fmpq(n, 2) for s in islice(scales, MOST_SCALES) for n in HALVES]
    return [partial(_if_plausible, value) for value in values if not any("#" in n for n in value.free)]


def _in_cell(draft: Draft, points: Points) -> Proof | None:
    """One constant, or one bracket around a root, that serves at all the samples."""
    claim = draft.claim
    assert isinstance(claim, Some)
    if not size(points):
        return None
    owners, values, scores = candidates(claim, points, CELL_RESOLUTION)
    if len(np.unique(owners[scores >= 0])) < size(points):
        raise Hopeless
    equation = equation_of(claim)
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
    best = line[np.argmin(np.where(worst > worst.max() / 2, np.abs(np.log(np.abs(line) + TINY)), np.inf))]
    bodies = ((num(x), substitute(claim.body, claim.name, num(x))) for x in roundings(best))
    value = next((x for x, body in bodies if guess(body, points).min() > worst.max() / MARGIN_PARTS), None)
    return None if value is None else exhibit(value, draft)
