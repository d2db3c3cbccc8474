"""Every root of an equation in one unknown."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import Any

from flint import fmpq, fmpq_poly

from ...kernel import intervals as iv
from ...kernel.algebra import Ring
from ...kernel.calculus import derivative
from ...kernel.enclosures import Program, enclose
from ...kernel.errors import InputError, TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import All, Sign, Some, conj, conjuncts, defined, sign
from ...kernel.intervals import Range
from ...kernel.listings import Roots
from ...kernel.statement import Statement
from ...kernel.terms import HOLE, NONZERO, ONE, ZERO, Term, num, replace, var
from ...numerics.floats import is_polynomial
from ...numerics.plausibility import is_bound
from ...numerics.sampling import is_endless
from ...numerics.short_numbers import simplest_between
from ...records.enclosures import Enclosures
from ...records.encoding import Proof
from ..arithmetic.paver import GUARD_BITS, RESOLUTION, Move, Patch, Paver, Tests
from ..arithmetic.sign_problem import factorise
from ..arithmetic.zeros import roots_in
from ..core.draft import Draft, first_of
from ..core.evidence import is_nested, nestings
from ..core.proving import contradiction, prove
from ..core.samples import in_use
from ..core.search import TIMEOUT, OutOfTime, Progress, Search
from ..existence.exhibiting import exhibit
from ..existence.uniqueness import at_most_one_root
from ..session import searching
from .surveys import (
    DIGITS,
    ENCLOSURE_BITS,
    SCANT_DIGITS_A_BIT,
    SEARCHING_SHARE,
    Spot,
    Survey,
    bits_below_one,
    bits_for,
    certify,
    decimal_enclosure,
    digits_in,
    merged,
    places_to_part,
)

MOST_ON_A_RAY = 100  # an unbounded range may hold infinitely many roots
MOST_UNRESOLVED = 2000  # cells; where roots fill an interval, every cell of it is one
SCAN_BITS, SCAN_RESOLUTION = 128, 44  # roots any closer are not told apart; the precision leaves room for cancellation
RECENT_ROOTS, SAME_ROOT_BITS = 3, 8  # a root on a cut is found from both sides, alike but for its last bits
NARROW_SPOT, HULL_DIGITS = fmpq(1, 1000), 3  # a narrower one may be a single point; it is widened by so many digits
EXACT_BITS, EXACT_DENOMINATOR = 60, 10**6  # only a fraction this near and this simple is worth an exact test
NEWTON_STEPS, ZERO_BITS = 200, 200  # some steps only halve the bracket; and a root at 0 has no relative error to reach
WORKING_BITS, SETTLED_BITS, CENTRE_BITS = 64, 16, 32  # beyond those asked for, so that errors stay below the last digit
SLACK_PARTS = 1024  # a step may overshoot the bracket by one part in so many, since the root may be at its end
EXCLUSION_WORK = 3e6  # paving operations, before the general tactics get their turn


@dataclass
class Located:
    centre: fmpq
    factor: Term  # it has a simple root there, unless the root is exact
    exact: bool
    multiplicity: int | None = None


def find_roots(
    statement: Statement, *, digits: int = DIGITS, timeout: float = TIMEOUT, progress: Progress = None
) -> Enclosures:
    bits, question = bits_for(digits), Roots(statement)
    survey = Survey("roots", question, lambda family, given, draft: _exclude(draft))
    equation = conjuncts(question.solves)[-1] if conjuncts(question.solves) else None
    if isinstance(equation, Some):
        raise InputError(
            "roots cannot take an equation in K: write F(1) = 1 for K = 1, or use thresholds for F'(K) = -1"
        )
    with searching(statement, timeout * SEARCHING_SHARE, (), progress) as search:
        if isinstance(equation, Sign) and survey.name in equation.term.free:
            located, survey.spots = _locate(survey, equation.term, bits, search)
            bits = max([bits, *_place(survey, located, equation.term, digits)])
        return certify(survey, search, bits)


def _factors(survey: Survey, term: Term) -> Iterator[tuple[Term, int, fmpq_poly | None]]:
    """The distinct factors of the numerator, with exponent and, if it is one, polynomial; else the term whole."""
    with suppress(TooLarge):
        if nestings(term) < 2:  # a second iterate is still worth factoring
            ring = Ring([term], survey.facts.signs)
            top, bottom = ring.fractions[0]
            factors, plain = factorise(ring, top)[1], term.total and all(d <= 0 for d in top.degrees()[1:])
            if plain or not bottom.is_constant() or len(factors) > 1 or any(n > 1 for _, n in factors):
                for factor, n in factors:
                    dense = {int(powers[0]): c for powers, c in factor.terms()}
                    polynomial = (
                        None
                        if any(factor.degrees()[1:])
                        else fmpq_poly([dense.get(i, 0) for i in range(max(dense) + 1)])
                    )
                    yield ring.term(factor), n if plain else 0, polynomial
                if top.is_zero():
                    yield term, 0, None
                return
    yield term, 0, None


def _locate(survey: Survey, term: Term, bits: int, search: Search) -> tuple[list[Located], list[Spot]]:
    located: list[Located] = []
    unresolved: list[Spot] = []
    for factor, multiplicity, polynomial in _factors(survey, term):
        if polynomial is None:
            _scan(survey, term, factor, bits, search, located, unresolved)
        elif polynomial.degree() == 1:
            located.append(Located(-polynomial[0] / polynomial[1], factor, True, multiplicity or None))
        else:
            with iv.precision(2 * bits + WORKING_BITS):
                found: Any = polynomial.numer().complex_roots()
                reals = [root.real for root, _ in found if root.imag == 0]
            centres = [iv.rational_bound(root.mid(), True, 2 * bits + WORKING_BITS) for root in reals]
            located += [Located(c, factor, False, multiplicity or None) for c in centres if c is not None]
    inside = {root.centre: root for root in located if survey.range.signs(root.centre) & ZERO}
    return sorted(inside.values(), key=lambda root: root.centre), merged(unresolved)


class _Scanner(Paver):
    """Stops at a cell on which the first term is monotone and that cannot be excluded."""

    def _narrowed(self, tests: Tests, patch: Patch, rows: dict[int, list[float]]) -> Move | None:
        slopes = tests.slopes(0) if 0 in rows else None
        return ["root"] if slopes and slopes[0][0] * slopes[0][1] > 0 else None


def _scan(
    survey: Survey,
    term: Term,
    factor: Term,
    bits: int,
    search: Search,
    located: list[Located],
    unresolved: list[Spot],
) -> None:
    if not factor.free or survey.facts.has_sign(factor, NONZERO):
        return
    facts = survey.facts.assume(conj(defined(term), sign(factor, ZERO)))
    others = [
        t
        for t, mask in facts.table.items()
        if t is not factor and t.free and not is_bound(Sign(t, mask)) and mask != NONZERO
    ]
    scanner = _Scanner(facts, [factor, *others], bits=SCAN_BITS)
    order, found = count(), 0
    pending = [(0.0, next(order), scanner.root)]
    smooth_iterate = is_nested(factor) and term.total and not others
    endless = is_endless(scanner.root.ranges[0])
    with suppress(OutOfTime), iv.precision(SCAN_BITS):
        while pending and not (endless and found >= MOST_ON_A_RAY) and len(unresolved) < MOST_UNRESOLVED:
            search.tick()
            patch = heappop(pending)[2]
            r, move = patch.ranges[0], scanner.next_move(patch, SCAN_RESOLUTION)
            if move is None or move[0] == "root":
                root = _refined(factor, survey.name, r, bits) if move else _touching(facts, factor, r)
                if root and move and smooth_iterate and root.centre not in scanner.root.ranges[0][:2]:
                    root = Located(root.centre, factor, False)  # beside an exact root, the proof would expand it
                known = root and any(
                    abs(root.centre - k.centre) <= (abs(root.centre) + 1) / fmpq(2) ** (bits - SAME_ROOT_BITS)
                    for k in located[-RECENT_ROOTS:]
                )
                located += [root] if root and not known else []
                unresolved += [] if root or move else [Spot(r.lo, r.hi)]
                found += bool(move)
            elif move[0] == "s":
                for half in (patch.limited(0, None, move[2]), patch.limited(0, move[2], None)):
                    heappush(pending, (max(half.lows[0], -half.highs[0]), next(order), half))
    unresolved += [Spot(*patch.ranges[0][:2]) for _, _, patch in pending]
    for spot in merged(unresolved):  # perhaps only a root of even order, or the edge of the domain
        if spot.lo is not None and spot.hi is not None and spot.hi - spot.lo < NARROW_SPOT:
            unresolved[:] = [s for s in unresolved if s.lo is None or s.hi is None or not spot.lo <= s.lo <= spot.hi]
            root = _touching(facts, factor, Range(spot.lo, spot.hi))
            located += [root] if root else []
            unresolved += [] if root else [Spot(*decimal_hull(spot.lo, spot.hi), doubtful=True)]


def decimal_hull(lo: fmpq, hi: fmpq) -> tuple[fmpq, fmpq]:
    digits = max(1, digits_in(bits_below_one(hi - lo), SCANT_DIGITS_A_BIT) - HULL_DIGITS)
    return decimal_enclosure(lo, digits)[0], decimal_enclosure(hi, digits)[1]


def _touching(facts: Facts, factor: Term, r: Range) -> Located | None:
    if r.lo is None or r.hi is None:
        return None
    room = r.hi - r.lo
    x = simplest_between(r.lo - room, r.hi + room)
    if x.q >= EXACT_DENOMINATOR:
        return None
    vanishes = Facts().evident(sign(replace(factor, {var(min(factor.free)): num(x)}), ZERO))
    return Located(x, factor, True) if vanishes else None


def _refined(factor: Term, name: str, r: Range, bits: int) -> Located | None:
    """The root of a monotone function, by Newton's method kept within a bracket."""
    assert r.lo is not None and r.hi is not None
    key = ("newton", bits)
    with iv.precision(bits + WORKING_BITS):
        if key not in factor.cache:
            factor.cache[key] = Program([factor, derivative(factor, name)], [name])
        lo, hi = iv.point(r.lo)[0], iv.point(r.hi)[0]
        x = ((lo + hi) / 2).mid()
        for _ in range(NEWTON_STEPS):
            value, slope = (((a + b) / 2).mid() for a, b in factor.cache[key]([(x, x)]))
            step = value / slope
            if not step.is_finite():
                return None
            if abs(step) * 2 ** (bits + SETTLED_BITS) < abs(x) + iv.UNIT / 2**ZERO_BITS:
                break
            lo, hi = (lo, x) if step > 0 else (x, hi)
            slack = (hi - lo) / SLACK_PARTS
            x = (x - step if lo - slack <= x - step <= hi + slack else (lo + hi) / 2).mid()
        else:  # it keeps overshooting: the root may be an end of the cell
            return _touching(Facts(), factor, r)
        centre = iv.rational_bound(x, True, bits + CENTRE_BITS)
    if centre is None:
        return None
    room = (abs(centre) + 1) / fmpq(2) ** EXACT_BITS
    return _touching(Facts(), factor, Range(centre - room, centre + room)) or Located(centre, factor, False)


def _place(survey: Survey, located: list[Located], term: Term, digits: int) -> Iterator[int]:
    """Give each root an enclosure that no other meets. Yields the precision that each needs."""
    landmarks = [root.centre for root in located] + [end for end in survey.range[:2] if end is not None]
    for root in located:
        gap = min((abs(root.centre - other) for other in landmarks if other != root.centre), default=fmpq(1))
        places = places_to_part(gap, digits)
        lo, hi = (root.centre, root.centre) if root.exact else decimal_enclosure(root.centre, places)
        spot = Spot(lo, hi, multiplicity=root.multiplicity, factors=_order_factors(root, term))
        spot.methods = [
            partial(_exists, root, spot, survey.name),
            partial(_unique, root, survey.name),
            prove,
        ]
        survey.spots.append(spot)
        yield 0 if root.exact else (hi - lo).q.bit_length() + abs(root.centre).floor().bit_length() + ENCLOSURE_BITS


def _order_factors(root: Located, term: Term) -> tuple[Term, ...]:
    """A polynomial as a power of a factor with a simple root, times something that does not vanish."""
    if root.multiplicity is None or root.multiplicity == 1:
        return (term, ONE) if root.multiplicity else ()
    ring = Ring([term / root.factor**root.multiplicity], Facts().signs)
    return root.factor, ring.quotient(ring.fractions[0])


def _rising(root: Located, name: str, draft: Draft) -> Term:
    """The factor as a function, or its negative: whichever rises through the root."""
    with iv.precision(draft.view.bits):
        slope = enclose(derivative(root.factor, name), {name: iv.point(root.centre)})
    return replace(root.factor if slope[0] > 0 else -root.factor, {var(name): HOLE})


def _exists(root: Located, spot: Spot, name: str, draft: Draft) -> Proof | None:
    claim = draft.claim
    if root.exact or not isinstance(claim, Some):
        return exhibit(num(root.centre), draft) if isinstance(claim, Some) else prove(draft)
    assert spot.lo is not None and spot.hi is not None
    function, ends = _rising(root, name, draft), (num(spot.lo), num(spot.hi))

    def by_sign_change(branch: Draft) -> Proof | None:
        if not branch.theorem(prove, "intermediate_value", function, *ends):
            return None
        return exhibit(branch.choose_last(name), branch)

    def at_an_end(branch: Draft) -> Proof | None:
        """The root may be the very number, such as pi, at which the range ends."""
        atoms = [
            replace(p.term, {var(claim.name): var(name)})
            for p in conjuncts(claim.body)
            if isinstance(p, Sign) and not is_bound(p)
        ]
        return first_of(
            branch, *(partial(exhibit, v) for atom in atoms[:-1] for v in roots_in(branch.facts, atom, name))
        )

    return first_of(draft, by_sign_change, at_an_end)


def _unique(root: Located, name: str, draft: Draft) -> Proof | None:
    if root.exact or not isinstance(draft.claim, All):
        return prove(draft)
    return first_of(draft, partial(at_most_one_root, replace(root.factor, {var(name): HOLE})), prove)


def _exclude(draft: Draft) -> Proof | None:
    """Paving with exact tests first: it is quickest for polynomials, and beside exact roots."""
    terms = [t for t in in_use(draft) if t.free]
    if terms:
        polynomial = all(map(is_polynomial, terms))
        paver = Paver(draft.facts, terms, polynomial, draft.view.bits)
        resolution = draft.view.bits - GUARD_BITS if polynomial else RESOLUTION
        if (step := paver.run(EXCLUSION_WORK, draft.search.tick, resolution).step) is not None:
            return draft.finish([step])
    return contradiction(draft)
