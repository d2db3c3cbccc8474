"""Every value of one parameter at which the equilibria bifurcate. The kernel says what that is; this finds them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from math import prod

import numpy as np
from flint import fmpq

from ...kernel.bifurcations import MARGIN, PEAK, Family
from ...kernel.facts import Facts
from ...kernel.formulas import All, Formula, Some, substitute
from ...kernel.intervals import Range
from ...kernel.listings import Thresholds
from ...kernel.statement import Statement
from ...kernel.terms import ONE, ZERO, Term, build, num
from ...numerics.point_search import Hunt
from ...numerics.sampling import point_at, project, sample
from ...numerics.short_numbers import near
from ...records.enclosures import Enclosures
from ...records.encoding import Proof
from ..core.absorbing import in_each_case
from ..core.draft import Draft, Mark, first_of
from ..core.proving import contradiction, prove
from ..core.samples import in_use
from ..core.search import TIMEOUT, OutOfTime, Progress, Search
from ..existence.equation_systems import refine
from ..existence.exhibiting import realise
from ..session import searching
from .surveys import (
    DIGITS,
    ENCLOSURE_BITS,
    SEARCHING_SHARE,
    Spot,
    Survey,
    bits_for,
    certify,
    decimal_enclosure,
    places_to_part,
)

Located = tuple[int, list[fmpq], bool]  # a family, the parameter with the unknowns, and whether they are exact
STARTS, STARTS_ON_A_LINE = 400, 100  # a solution that none of them reaches is left unresolved
START_PLACES, MOST_REFINED = 7, 60  # starts that agree so far have reached one solution; refining each takes balls
LEAST_BITS, SAME_DIGITS = 130, 5  # values that agree to so many more digits are one, and the bits must show that
SINGULAR_TOLERANCE = 1e-3  # Newton's method is slow at a singular solution, and stops well short of it
WIDE_MARGIN_PARTS, NARROW_MARGIN_PARTS = 64, 10**6  # the wide margin is the easier to pave, where it holds
FLAT_RATE = 8  # of a margin that shrinks faster than any power of the gap, for when a multiple of it is too wide


def find_thresholds(
    statement: Statement, vary: str, *, digits: int = DIGITS, timeout: float = TIMEOUT, progress: Progress = None
) -> Enclosures:
    bits, question = bits_for(digits), Thresholds(statement.about(vary))
    survey, located = Survey("thresholds", question, _exclude), list[Located]()
    with searching(statement, timeout * SEARCHING_SHARE, (), progress) as search:
        with suppress(OutOfTime):
            for index, family in enumerate(question.families):
                solutions = _solutions(question.somewhere(family), search, max(bits, LEAST_BITS))
                located += [(index, *found) for found in solutions]
        survey.spots = list(_spots(question, located, digits))
        widths = [(spot.hi - spot.lo).q.bit_length() + ENCLOSURE_BITS for spot in survey.spots]  # type: ignore[operator]
        return certify(survey, search, max([bits, *widths]))


def _hunt(claim: Formula, search: Search) -> Hunt:
    hunt = Hunt(claim, search.tick)
    hunt.equations = [e for e in hunt.equations if len(e.free) > 1 or not Facts().has_sign(e, ZERO)]
    return hunt


def _solutions(claim: Formula, search: Search, bits: int) -> Iterator[tuple[list[fmpq], bool]]:
    """Newton's method from many starts."""
    hunt = _hunt(claim, search)
    if not hunt.names or not hunt.names[0].endswith("#0") or any(r.empty for r in hunt.box.values()):
        return
    only = hunt.range(hunt.names[0])
    if len(hunt.names) == 1 and only.lo is not None and only.lo == only.hi:  # a linear equation has solved itself
        yield [only.lo], True
        return
    points = sample(hunt.names, hunt.box, STARTS if len(hunt.names) > 1 else STARTS_ON_A_LINE)
    points = project(hunt.equations, project(hunt.equations, points, hunt.box), hunt.box)
    hits = np.flatnonzero(hunt.score(points) > 0)
    for i in hits[np.unique(np.round(points[hunt.names[0]][hits], START_PLACES), return_index=True)[1]][:MOST_REFINED]:
        start = {name: point_at(points, int(i))[name] for name in hunt.names}
        if (solution := refine(hunt.equations, start, bits)) is not None:
            yield list(solution.centre.values()), False
        elif _holds_at(claim, simple := [near(x, SINGULAR_TOLERANCE) for x in start.values()]):
            yield simple, True  # branches cross, or are tangent


def _holds_at(claim: Formula, values: list[fmpq]) -> bool:
    for value in values:
        claim = substitute(claim.body, claim.name, num(value)) if isinstance(claim, Some) else claim
    return Facts().evident(claim)


def _spots(question: Thresholds, located: list[Located], digits: int) -> Iterator[Spot]:
    """One spot for each value and kind, with more digits than were asked for if it takes that to keep them apart."""
    same = fmpq(1, 10 ** (max(digits, DIGITS) + SAME_DIGITS))
    taken: list[tuple[str, fmpq]] = []
    for index, values, exact in located:
        centre, kinds = values[0], list(question.families[index].kinds)
        if exact:
            claim = partial(question.somewhere, question.families[index])
            kinds = [k for k in kinds if _holds_at(claim(question.families[index].kinds[k]), values)] or kinds
        if any(kind == kinds[0] and abs(centre - other) <= same for kind, other in taken):
            continue
        taken.append((kinds[0], centre))
        gap = min((d for _, others, _ in located if (d := abs(centre - others[0])) > same), default=fmpq(1))
        places = places_to_part(gap, digits)
        lo, hi = (centre, centre) if exact else decimal_enclosure(centre, places)
        yield Spot(lo, hi, [partial(_exists_at if exact else exists_near, values)], kinds, index)


def _exists_at(values: list[fmpq], draft: Draft) -> Proof | None:
    for value in values:
        if isinstance(draft.claim, Some):
            draft.do("exhibit", term=num(value))
    return draft.finish(prove(draft.fork()))


def exists_near(values: list[fmpq], draft: Draft) -> Proof | None:
    """Prove an existential claim whose names solve its equations near the values."""
    hunt = _hunt(draft.claim, draft.search)
    return realise(hunt, {}, dict(zip(hunt.names, values, strict=True)), draft)


def _exclude(family: Family, given: dict[str, Term], draft: Draft) -> Proof | None:
    if PEAK.data in given:
        return _no_crisis(given[PEAK.data].data, draft)
    held = enumerate(draft.facts.formulas)
    stays_near = [i for i, f in held if i >= draft.view.formulas_from and isinstance(f, All) and f.name == MARGIN.data]
    draft.used |= {(mark, i) for i in stays_near for mark in (Mark.PASSIVE, Mark.DERIVED)}
    margins = _margins(draft, list(given.values())) if stays_near else []
    return first_of(draft, contradiction, *(partial(_keeps_off_one, stays_near[-1], m) for m in margins))


def _no_crisis(top: str, draft: Draft) -> Proof | None:
    """Often there is no repelling equilibrium at all, and the peak need not be looked at."""
    lemma = draft.looking_at(t for t in in_use(draft) if top not in t.free)
    lemma.view = lemma.view._replace(patient=False, brief=True)
    return draft.finish(contradiction(lemma) or contradiction(draft.fork()))


def _margins(draft: Draft, parameters: list[Term]) -> list[Term]:
    """Constants; then one that shrinks toward each open end of the parameter's range."""
    gaps = []
    for p in parameters:
        lo, hi, lo_open, hi_open = draft.facts.box.get(p.data, Range())
        gaps += [p - lo] if lo is not None and lo_open else []
        gaps += [num(hi) - p] if hi is not None and hi_open else []
    shrinking = prod((gap / (1 + gap) for gap in gaps), start=ONE)
    return [
        ONE / WIDE_MARGIN_PARTS,
        ONE / NARROW_MARGIN_PARTS,
        *([shrinking / WIDE_MARGIN_PARTS, build("exp", -FLAT_RATE / shrinking)] if gaps else []),
    ]


def _keeps_off_one(index: int, margin: Term, draft: Draft) -> Proof | None:
    """F(x)/x has no limit that the kernel can see, but is not within the margin of 1 for any x below the margin."""
    draft.do("instance", index=index, term=margin)
    return in_each_case(draft, contradiction)
