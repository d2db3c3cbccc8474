"""Zeros at simple points, of any order. Paving cannot get near one, but derivatives show that it has no neighbour."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from flint import arb, fmpq

from ...kernel import intervals as iv
from ...kernel.analysis import slope
from ...kernel.calculus import derivative
from ...kernel.enclosures import enclose
from ...kernel.errors import MAX_DERIVATIVE, TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import sign
from ...kernel.intervals import Range
from ...kernel.terms import NEG, NONNEG, PI, ZERO, Term, at, num, var
from ...numerics.floats import subterms
from ...numerics.short_numbers import simplest_between
from ...records.encoding import Proof
from ..core.draft import Draft, Method, in_turn
from .plainly import clash
from .rolle import keeps_its_sign, level_point, no_zero

SIMPLE_DENOMINATOR, RARITY = 1000, 16  # each cell has a simplest fraction, and most are not worth a look
MOST_HALVINGS = 20  # of the reach; the wider it is, the less paving is needed beside it
LARGEST_DERIVATIVE = 5000  # subterms; those of an iterate grow quickly with the order
_T = var("t")


@dataclass(frozen=True)
class FlatZero:
    """The function and its derivatives below `order` vanish at the point. The next has no zero from `lo` to `hi`."""

    function: Term
    point: Term
    order: int
    lo: fmpq
    hi: fmpq


def _stands_out(x: fmpq, width: fmpq) -> bool:
    """Any cell as wide as 1/q^2 has a fraction about as simple as p/q."""
    return bool(x.q == 1 or x.q <= SIMPLE_DENOMINATOR and width * x.q**2 * RARITY <= 1)


def simple_points(function: Term, lo: fmpq, hi: fmpq) -> Iterator[Term]:
    """The simplest fraction of a cell; for a function with waves, also the simplest multiple of pi."""
    if _stands_out(x := simplest_between(lo, hi), hi - lo):
        yield num(x)
    if any(t.op in ("sin", "cos") for t in subterms(function)):
        first, last = iv.rational_bound(lo / arb.pi(), False), iv.rational_bound(hi / arb.pi(), True)
        if first is not None and last is not None and _stands_out(x := simplest_between(first, last), last - first):
            yield PI * x


def centre_of(point: Term, bits: int) -> fmpq:
    if point.op == "num":
        return fmpq(point.data)
    with iv.precision(bits):
        return iv.rational_bound(enclose(point, {})[0].mid(), True, bits) or fmpq(0)


def flat_zero(function: Term, point: Term, least_order: int, tick: Callable[[], None]) -> FlatZero | None:
    place = {"#": enclose(point, {})}
    with suppress(TooLarge):
        for order in range(MAX_DERIVATIVE + 1):
            rate = derivative(function, order=order)
            if not iv.signs(enclose(rate, place)) & ZERO:
                return _with_reach(function, point, order, tick) if order >= least_order else None
            if len(subterms(rate)) > LARGEST_DERIVATIVE or not Facts().evident(sign(at(rate, point), ZERO)):
                break
    return None


def _with_reach(function: Term, point: Term, order: int, tick: Callable[[], None]) -> FlatZero | None:
    centre, rate = centre_of(point, iv.DEFAULT_BITS), slope(function, _T, order)
    for halvings in range(1, MOST_HALVINGS):
        lo, hi = centre - fmpq(1, 2**halvings), centre + fmpq(1, 2**halvings)
        if keeps_its_sign(rate, at(function, _T), _T.data, {_T.data: Range(lo, hi, False, False)}, tick):
            return FlatZero(function, point, order, lo, hi)
    return None


def at_the_zero(zero: FlatZero, x: Term, onward: Method, draft: Draft) -> Proof | None:
    """The function is known to vanish at x, within the reach. So x is the point, and `onward` goes on from there."""

    def not_below(branch: Draft) -> Proof | None:
        if (proof := clash(x - zero.point, branch)) is not None:
            return proof
        branch.derive(zero.point - x, -(x - zero.point))
        method = in_turn(partial(_beside, zero, x, True), onward)
        return branch.solve_all(method, "cases", term=zero.point - x, masks=[NEG, ZERO])

    method = in_turn(partial(_beside, zero, x, False), not_below)
    return draft.solve_all(method, "cases", term=x - zero.point, masks=[NEG, NONNEG])


def _beside(zero: FlatZero, x: Term, above: bool, draft: Draft) -> Proof | None:
    for order in range(zero.order):
        function = derivative(zero.function, order=order)
        if not draft.facts.absurd:
            draft.record(at(function, zero.point))
        x = level_point(draft, function, *((zero.point, x) if above else (x, zero.point)))
    return no_zero(slope(zero.function, x, zero.order), draft)
