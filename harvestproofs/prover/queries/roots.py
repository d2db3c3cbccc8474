"""Every root of an equation in one unknown."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_poly

from ...kernel import intervals as iv
from ...kernel.algebra import Ring
from ...kernel.calculus import derivative
from ...kernel.enclosures import Program
from ...kernel.errors import InputError, TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import Sign, Some, conj, conjuncts, defined, sign
from ...kernel.intervals import Range
from ...kernel.listings import Roots
from ...kernel.statement import Statement
from ...kernel.terms import NEG, NONZERO, ONE, POS, ZERO, Term, at, num, replace, var
from ...numerics.floats import subterms
from ...numerics.plausibility import is_bound
from ...numerics.sampling import is_endless
from ...numerics.scanning import scan
from ...numerics.short_numbers import simplest_between
from ...records.enclosures import Enclosures
from ..arithmetic.batches import suits_a_batch
from ..arithmetic.paver import Move, Patch, Paver, Tests
from ..arithmetic.sign_problem import factorise
from ..core.evidence import is_a_long_iterate, is_nested, nestings
from ..core.search import TIMEOUT, OutOfTime, Progress, Search
from ..session import searching
from .flat_zeros import FlatZero, centre_of, flat_zero, simple_points
from .radicals import square_free
from .root_proofs import Equation, Located
from .surveys import (
    DIGITS,
    ENCLOSURE_BITS,
    MAX_DIGITS,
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
MOST_MONOMIALS = 40  # a longer polynomial that was written briefly, as an iterate is, encloses better as written


def find_roots(
    statement: Statement, *, digits: int = DIGITS, timeout: float = TIMEOUT, progress: Progress = None
) -> Enclosures:
    bits, question = bits_for(digits), Roots(statement)
    last = conjuncts(question.solves)[-1] if conjuncts(question.solves) else None
    equation = Equation(last.term if isinstance(last, Sign) else ONE, question.name)
    unknown = question.unknown.data
    survey = Survey("roots", question, lambda _, given, draft: equation.exclude(given.get(unknown), draft))
    if isinstance(last, Some):
        raise InputError(
            "roots cannot take an equation in K: write F(1) = 1 for K = 1, or use thresholds for F'(K) = -1"
        )
    with searching(statement, timeout * SEARCHING_SHARE, (), progress) as search:
        if survey.name in equation.term.free:
            located, survey.spots = _locate(survey, equation, bits, search)
            bits = max([bits, *_place(survey, located, equation, digits)])
        return certify(survey, search, bits)


def _factors(survey: Survey, equation: Equation) -> Iterator[tuple[Term, int, fmpq_poly | None]]:
    """The distinct factors of the numerator, with exponent and, if it is one, polynomial; else the term whole."""
    term, equation.reduced = equation.term, square_free(equation.function())
    if equation.reduced:
        yield at(equation.reduced.function, var(survey.name)), 0, None
        return
    equation.unwieldy = is_a_long_iterate(term) and not term.total
    try:
        if nestings(term) < 2 and not equation.unwieldy:  # a second iterate is still worth factoring
            ring = Ring([term], survey.facts.signs)
            top, bottom = ring.fractions[0]
            algebraic = all(d <= 0 for d in top.degrees()[1:])
            plain, size = term.total and algebraic, len(subterms(term))
            if algebraic and len(top) > max(MOST_MONOMIALS, size) and _repeats_only_at_fractions(top):
                equation.unwieldy = True
                yield term, int(plain), None
                return
            factors = factorise(ring, top)[1]
            cancels = not term.total and len(factors) == 1 and _poles(ring.term(top)) < _poles(term)
            if plain or cancels or not bottom.is_constant() or len(factors) > 1 or any(n > 1 for _, n in factors):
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
    except TooLarge:
        equation.unwieldy = True
    yield term, 0, None


def _repeats_only_at_fractions(polynomial: fmpq_mpoly) -> bool:
    return all(factor.total_degree() == 1 for factor, _ in polynomial.gcd(polynomial.derivative(0)).factor()[1])


def _poles(term: Term) -> int:
    return sum(t.op == "pow" and t.data < 0 and bool(t.free) for t in subterms(term))


def _locate(survey: Survey, equation: Equation, bits: int, search: Search) -> tuple[list[Located], list[Spot]]:
    located: list[Located] = []
    unresolved: list[Spot] = []
    for factor, multiplicity, polynomial in _factors(survey, equation):
        if polynomial is None:
            known = len(located)
            _scan(survey, equation, factor, bits, search, located, unresolved)
            for root in located[known:]:
                root.multiplicity = multiplicity or None
                if multiplicity and root.flat and root.flat.order > 1:
                    root.multiplicity, root.factor = root.flat.order, var(survey.name) - root.centre
        elif polynomial.degree() == 1:
            located.append(Located(-polynomial[0] / polynomial[1], factor, True, multiplicity or None))
        else:
            with iv.precision(2 * bits + WORKING_BITS):
                found: Any = polynomial.numer().complex_roots()
                reals = [root.real for root, _ in found if root.imag == 0]
            centres = [iv.rational_bound(root.mid(), True, 2 * bits + WORKING_BITS) for root in reals]
            located += [Located(c, factor, False, multiplicity or None) for c in centres if c is not None]
    inside = {root.centre: root for root in located if survey.range.signs(root.centre) & ZERO}
    return sorted(inside.values(), key=lambda root: root.centre), unresolved


class _Scanner(Paver):
    """Stops at a cell on which the first term is monotone and that cannot be excluded."""

    def _narrowed(self, tests: Tests, patch: Patch, rows: dict[int, list[float]]) -> Move | None:
        slopes = tests.slopes(0) if 0 in rows else None
        return ["root"] if slopes and slopes[0][0] * slopes[0][1] > 0 else None


class _FlatZeros:
    """Those of one function. Each simple point of a cell that cannot be excluded gets one look."""

    def __init__(self, function: Term, least_order: int, search: Search) -> None:
        self.function, self.least_order, self.search = function, least_order, search
        self.found: list[FlatZero] = []
        self.seen: set[Term] = set()

    def meeting(self, r: Range) -> FlatZero | None:
        for point in simple_points(self.function, r.lo, r.hi) if r.lo is not None and r.hi is not None else ():
            if point not in self.seen:
                self.seen.add(point)
                flat = flat_zero(self.function, point, self.least_order, self.search.tick)
                self.found += [flat] if flat else []
        return next((flat for flat in self.found if not r.above(flat.lo, True).below(flat.hi, True).empty), None)


def _scan(
    survey: Survey,
    equation: Equation,
    factor: Term,
    bits: int,
    search: Search,
    located: list[Located],
    unresolved: list[Spot],
) -> None:
    term, by_intervals = equation.term, equation.unwieldy or bool(equation.reduced)
    if not factor.free or not by_intervals and survey.facts.has_sign(factor, NONZERO):
        return
    facts = survey.facts.assume(conj(defined(term), sign(factor, ZERO)))
    others = [
        t
        for t, mask in facts.table.items()
        if t is not factor and t.free and not is_bound(Sign(t, mask)) and mask != NONZERO
    ]
    scanner = _Scanner(facts, [factor, *others], not equation.unwieldy, SCAN_BITS)
    order, found = count(), 0
    pending = [(0.0, next(order), scanner.root)]
    if factor is term and suits_a_batch(facts, [term]) and not is_endless(scanner.root.ranges[0]):
        equation.scanned = scan(term, survey.name, scanner.root.lows[0], scanner.root.highs[0], lambda: None)
        doubts = (scanner.root.limited(0, part.lo, part.hi) for part in equation.scanned if part.move is None)
        pending = sorted((max(p.lows[0], -p.highs[0]), next(order), p) for p in doubts) if equation.scanned else pending
    smooth_iterate = by_intervals or is_nested(factor) and term.total and not others
    flats = _FlatZeros(equation.function(factor), 1 if by_intervals else 2, search)
    endless = is_endless(scanner.root.ranges[0])
    with suppress(OutOfTime), iv.precision(SCAN_BITS):
        while pending and not (endless and found >= MOST_ON_A_RAY) and len(unresolved) < MOST_UNRESOLVED:
            search.tick()
            patch = heappop(pending)[2]
            r, move = patch.ranges[0], scanner.next_move(patch, SCAN_RESOLUTION)
            if (move is None or move[0] in ("root", "s")) and (flat := flats.meeting(r)):
                below = [patch.limited(0, None, flat.lo)] if r.signs(flat.lo) & NEG else []
                for part in below + ([patch.limited(0, flat.hi, None)] if r.signs(flat.hi) & POS else []):
                    heappush(pending, (max(part.lows[0], -part.highs[0]), next(order), part))
                found += r.lo is not None and flat.lo >= r.lo
            elif move is None or move[0] == "root":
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
    equation.flats += flats.found
    for flat in flats.found:
        located[:] = [root for root in located if root.factor is not factor or not flat.lo <= root.centre <= flat.hi]
        located.append(Located(centre_of(flat.point, bits + CENTRE_BITS), factor, flat.point.op == "num", flat=flat))
    unresolved += [Spot(*patch.ranges[0][:2]) for _, _, patch in pending]
    unresolved[:] = [*(s for s in unresolved if s.doubtful), *merged([s for s in unresolved if not s.doubtful])]
    for spot in [s for s in unresolved if not s.doubtful]:
        if spot.lo is None or spot.hi is None:  # the scan sees few tails, and only those to the right
            spot.doubtful = not pending
        elif spot.hi - spot.lo < NARROW_SPOT:  # perhaps only a root of even order, or the edge of the domain
            unresolved.remove(spot)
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
            value, slope = (((a + b) / 2).mid() for a, b in factor.cache[key].at([x]))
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


def _place(survey: Survey, located: list[Located], equation: Equation, digits: int) -> Iterator[int]:
    """Give each root an enclosure that no other meets. Yields the precision that each needs."""
    landmarks = [root.centre for root in located] + [end for end in survey.range[:2] if end is not None]
    for root in located:
        gap = min((abs(root.centre - other) for other in landmarks if other != root.centre), default=fmpq(1))
        places = places_to_part(gap, digits)
        lo, hi = (root.centre, root.centre) if root.exact else decimal_enclosure(root.centre, places)
        spot = Spot(lo, hi, multiplicity=root.multiplicity, factors=_order_factors(root, equation.term))
        spot.methods = [partial(equation.exists, root, lo, hi), partial(equation.unique, root), equation.order]
        if not (root.exact or root.flat or root.multiplicity):
            spot.likeness = root.factor, equation.rises(root, bits_for(min(places, MAX_DIGITS)))
        survey.spots.append(spot)
        yield 0 if root.exact else (hi - lo).q.bit_length() + abs(root.centre).floor().bit_length() + ENCLOSURE_BITS


def _order_factors(root: Located, term: Term) -> tuple[Term, ...]:
    """A polynomial as a power of a factor with a simple root, times something that does not vanish."""
    if root.multiplicity is None or root.multiplicity == 1:
        return (term, ONE) if root.multiplicity else ()
    ring = Ring([term / root.factor**root.multiplicity], Facts().signs)
    return root.factor, ring.quotient(ring.fractions[0])
