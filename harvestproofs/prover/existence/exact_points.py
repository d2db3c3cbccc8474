"""Points that no rounded sample can be: where a sign just touches 0, on a condition's boundary, or beyond floats."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from ...kernel import intervals as iv
from ...kernel.algebra import Ring
from ...kernel.calculus import derivative
from ...kernel.enclosures import enclose, regular_on
from ...kernel.errors import Rejected, TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import And, Formula, Or, Sign, conj, defined
from ...kernel.intervals import Interval
from ...kernel.terms import ANY, ZERO, Term, num, replace, var
from ...numerics.constants import formulas_near
from ...numerics.floats import evaluate, subterms
from ...numerics.point_search import Hunt
from ...numerics.sampling import names_of
from ...numerics.short_numbers import exact
from ...records.encoding import Proof
from ..arithmetic.sign_problem import factorise
from ..arithmetic.zeros import roots_in
from ..core.draft import Draft, first_of
from ..core.evidence import is_nested, signs_in
from ..core.tactic import is_concrete, tactic
from .equation_systems import refine
from .exhibiting import realise
from .witnesses import has_parameters, is_plain_existence

MOST_NAMES, LARGEST_TERM, MOST_SYSTEMS = 4, 120, 8  # each system of equations is expanded, and solved from many starts
POINTS_A_SYSTEM, MOST_POINTS = 3, 4  # a point that passes the test in balls is seldom wrong, and costs a proof if it is
TEST_BITS, BLUR_BITS = 256, 200  # a value that so many bits cannot tell from 0 is taken for 0
# Squares come early, since conditions often hold square roots.
SIMPLE_VALUES = tuple(map(exact, (1.0, 2.0, 4.0, 0.5, 3.0, 0.25, 0.0, -1.0, 9.0, -2.0)))
VALUES_A_NAME, MOST_CHOICES = 4, 24  # the choices multiply with each name
GRID_ERROR = 1e-2  # the margin by which a grid of sizes may miss a tangency
DECADES = (*range(4, 13), 16, 20, 30, 50, 100, 200, 500, 1000)  # samples reach about as far as the first


class Point(NamedTuple):
    """Constants for some names. The rest are near a regular solution of the equations."""

    values: Mapping[str, Term]
    rest: Mapping[str, float] = {}
    equations: Sequence[Term] = ()


def _has_integral(term: Term) -> bool:
    """Its enclosure at many bits is too slow for a mere test."""
    return any(t.op == "integral" for t in subterms(term))


def _is_cheap(hunt: Hunt) -> bool:
    return 0 < len(hunt.names) <= MOST_NAMES and not any(_has_integral(part.term) for part in signs_in(hunt.body))


def _may_hold(formula: Formula, box: Mapping[str, Interval]) -> bool:
    """Strict signs must be certain; an equality cannot be."""
    match formula:
        case Sign(term, mask):
            signs = iv.signs(enclose(term, box))
            return bool(signs & mask if mask & ZERO else not signs & ~mask) and regular_on(defined(term), box, {})
        case And(parts) | Or(parts):
            return (all if isinstance(formula, And) else any)(_may_hold(part, box) for part in parts)
    return True


def _passes(hunt: Hunt, point: Point) -> bool:
    """A test in balls, since floats see 0 wherever they underflow."""
    changes = {var(name): value for name, value in point.values.items()}
    solution = refine([replace(e, changes) for e in point.equations], point.rest, TEST_BITS) if point.rest else None
    if point.rest and solution is None:
        return False
    with iv.precision(TEST_BITS):
        box = {name: enclose(value, {}) for name, value in point.values.items()}
        for name, centre in solution.centre.items() if solution else ():
            box[name] = arb(centre - fmpq(2) ** -BLUR_BITS), arb(centre + fmpq(2) ** -BLUR_BITS)
        return _may_hold(hunt.whole, box)


def _fails(formula: Formula, box: Mapping[str, Interval]) -> bool:
    match formula:
        case Sign(term, mask):
            return not _has_integral(term) and not iv.signs(enclose(term, box)) & mask
        case And(parts) | Or(parts):
            return (any if isinstance(formula, And) else all)(_fails(part, box) for part in parts)
    return False


def surely_fails(hunt: Hunt, values: Mapping[str, fmpq]) -> bool:
    """Whether balls see that a sign is wrong at a point where floats could not tell."""
    with iv.precision(TEST_BITS):
        return _fails(hunt.body, {name: iv.point(x) for name, x in values.items()})


def _contacts(hunt: Hunt) -> Iterator[tuple[Term, list[Term]]]:
    """Each term that may be 0, with simpler equations that can make it so: a factor of it, or its gradient."""
    facts = Facts().within(hunt.box)
    for part in reversed(list(signs_in(hunt.body))):
        term = part.term
        if part.mask & ZERO and part.mask != ANY and term.free and len(subterms(term)) < LARGEST_TERM:
            with suppress(Rejected, TooLarge):
                if not is_nested(term):
                    ring = Ring([term], facts.signs)
                    for factor, power in factorise(ring, ring.fractions[0][0])[1]:
                        simpler = ring.term(factor)
                        if (power > 1 or part.mask != ZERO) and simpler.free and facts.signs(simpler) & ZERO:
                            yield term, [simpler]
                yield term, [derivative(term, name) for name in sorted(term.free)]


def touching_points(hunt: Hunt) -> Iterator[Point]:
    if hunt.depth or not _is_cheap(hunt):
        return
    for term, equations in islice(_contacts(hunt), MOST_SYSTEMS):
        narrower = hunt.on([*(e for e in hunt.equations if e is not term), *equations])
        for numbers, rest in islice(narrower.unbred(), POINTS_A_SYSTEM):
            values = {name: num(x) for name, x in numbers.items()}
            guesses = (dict(zip(rest, choice, strict=True)) for choice in product(*map(formulas_near, rest.values())))
            points = [Point(values | guess) for guess in guesses] + [Point(values, rest, narrower.equations)] * bool(
                rest
            )
            yield from (point for point in points if _passes(hunt, point))


def _simple_choices(hunt: Hunt, names: Sequence[str]) -> list[dict[str, Term]]:
    options = []
    for r in map(hunt.range, names):
        inside = [] if r.lo is None else [r.lo + 1 if r.hi is None else (r.lo + r.hi) / 2]
        inside += [r.hi - 1] if r.hi is not None and r.lo is None else []
        options.append([x for x in dict.fromkeys([*SIMPLE_VALUES, *inside]) if r.signs(x) & ZERO][:VALUES_A_NAME])
    places = sorted(product(*(range(len(own)) for own in options)), key=sum)[:MOST_CHOICES]
    return [{name: num(own[i]) for name, own, i in zip(names, options, place, strict=True)} for place in places]


def _shortest(value: Term) -> Term:
    """The same constant, as plainly as it can be written."""
    with iv.precision(TEST_BITS):
        same = (t for t in formulas_near(float(evaluate(value, {}))) if iv.signs(enclose(t - value, {})) & ZERO)
        return next(same, value)


def _on_the_boundary(hunt: Hunt, name: str, others: Mapping[str, Term], conditions: Sequence[Term]) -> Iterator[Term]:
    r, changes = hunt.range(name), {var(other): value for other, value in others.items()}
    yield from (num(end) for end, is_open in ((r.lo, r.lo_open), (r.hi, r.hi_open)) if end is not None and not is_open)
    for term in (term for term in conditions if name in term.free):
        yield from map(_shortest, roots_in(Facts().within({name: r}), replace(term, changes), name))


def boundary_points(hunt: Hunt) -> list[Point]:
    """Simple values for all names but one, and for that one the value that makes a condition an equality."""
    if not hunt.depth or not _is_cheap(hunt):
        return []
    closed = [p.term for p in hunt.parts if isinstance(p, Sign) and p.mask & ZERO and p.mask != ANY]
    conditions = [term for term in closed if len(subterms(term)) < LARGEST_TERM and not is_nested(term)]
    found: dict[frozenset[tuple[str, Term]], dict[str, Term]] = {}
    for name in hunt.names:
        needed = name in names_of(conditions) or not all(hunt.range(name)[2:])
        for others in _simple_choices(hunt, [other for other in hunt.names if other != name]) if needed else ():
            hunt.tick()
            with suppress(Rejected, TooLarge):
                for value in _on_the_boundary(hunt, name, others, conditions):
                    found.setdefault(frozenset((values := others | {name: value}).items()), values)
    choices = list(found.values())
    if not choices:
        return []
    scores = hunt.score({name: np.array([evaluate(values[name], {}) for values in choices]) for name in hunt.names})
    points = [Point(values) for values, score in zip(choices, scores, strict=True) if score > -GRID_ERROR]
    points.sort(key=lambda point: sum(len(subterms(value)) for value in point.values.values()))
    return [point for point in points if _passes(hunt, point)]


def far_points(hunt: Hunt) -> Iterator[Point]:
    """One name runs towards an open end by powers of ten. Balls neither overflow nor underflow there."""
    if hunt.depth or hunt.equations or not _is_cheap(hunt):
        return
    choices = {name: _simple_choices(hunt, [n for n in hunt.names if n != name])[:VALUES_A_NAME] for name in hunt.names}
    for decade, name in product(DECADES, hunt.names):
        hunt.tick()
        r, far = hunt.range(name), fmpq(10) ** decade
        places = [-far if r.lo is None else r.lo + 1 / far, far if r.hi is None else r.hi - 1 / far]
        for x, others in product((x for x in places if r.signs(x) & ZERO), choices[name]):
            values = others | {name: num(x)}
            with iv.precision(iv.DEFAULT_BITS):
                box = {own: iv.point(value.data) for own, value in values.items()}
                domain = conj(*(defined(part.term) for part in signs_in(hunt.body)))
                holds = regular_on(conj(domain, hunt.body), box, {})
            if holds:
                yield Point(values)


def exact_points(hunt: Hunt) -> Iterator[Point]:
    for kind in (touching_points, far_points, boundary_points):
        yield from islice(kind(hunt), MOST_POINTS)


def at_point(hunt: Hunt, point: Point, draft: Draft) -> Proof | None:
    return realise(hunt.on(point.equations), point.values, point.rest, draft)


@tactic(lambda draft: is_plain_existence(draft) and is_concrete(draft) and not has_parameters(draft))
def exact_point(draft: Draft) -> Proof | None:
    hunt = Hunt(draft.claim, draft.search.tick)
    return next(filter(None, (first_of(draft, partial(at_point, hunt, point)) for point in exact_points(hunt))), None)
