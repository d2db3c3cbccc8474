"""Integrals, limits and largest roots of Python functions on the values of `slopes`."""

from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

from . import reals, slopes
from .reals import ONE, ZERO, CannotTell, Undefined

INTEGRAL_CELLS = [Fraction(step, 24) for step in range(25)]
ROOT_CELLS = [Fraction(2) ** exponent for exponent in range(-8, 7, 2)]
ABOVE_ROOT_CELLS = [Fraction(2) ** exponent for exponent in (6, 7, 8, 10, 13, 16, 24, 40)]
BELOW_ROOT_CELLS = [Fraction(2) ** -exponent for exponent in (8, 10, 13, 16, 24, 40)]
THINNEST_CELL = Fraction(1, 2**14)


def integral(function, start, end):
    """A Riemann sum of intervals: coarse, but sure."""
    length = slopes.subtract(end, start)

    def at(share):
        return function(slopes.add(start, slopes.multiply(length, share)))

    total = ZERO
    try:
        for low, high in pairwise(INTEGRAL_CELLS):
            total = slopes.add(total, slopes.multiply(at(reals.between(low, high)), high - low))
    except CannotTell:
        for share in INTEGRAL_CELLS:
            with suppress(CannotTell):
                at(share)
        raise
    return slopes.multiply(total, length)


def limit_at_zero(function):
    """From the right, on the evidence of three tiny arguments."""
    values = []
    with reals.precision(1200):
        for exponent in (120, 240, 480):
            with suppress(Undefined):
                values.append(function(Fraction(1, 2**exponent)))
        if not values:
            raise Undefined
        if len(values) < 3 or any(isinstance(value, slopes.Moving) for value in values):
            raise CannotTell
        first, second = (reals.absolute(reals.subtract(a, b)) for a, b in pairwise(values))
    margin = Fraction(1, 10**8)
    if all(reals.signs(reals.subtract(step, margin)) == {-1} for step in (first, second)):
        return reals.add(values[-1], reals.between(-margin, margin))
    if reals.signs(reals.subtract(first, ONE)) == reals.signs(reals.subtract(second, first)) == {1}:
        raise Undefined
    raise CannotTell


def largest_root(function):
    """The largest positive root. Beyond ROOT_CELLS, and at the edges of the domain, samples are trusted."""
    _expect_one_sign(function, ABOVE_ROOT_CELLS)
    cells = list(pairwise(ROOT_CELLS))
    while cells:
        low, high = cells.pop()
        cell = reals.between(low, high)
        try:
            if 0 not in reals.signs(function(cell)):
                continue
            if 0 not in reals.signs(slopes.derivative(function, cell)):
                if (root := _monotone_root(function, low, high)) is not None:
                    return root
                continue
        except Undefined:
            continue
        except CannotTell:
            pass
        if high - low > THINNEST_CELL * low:
            cells += [(low, (low + high) / 2), ((low + high) / 2, high)]
        elif not (_far_from_zero(function, low) and _far_from_zero(function, high)):
            raise CannotTell
    _expect_one_sign(function, BELOW_ROOT_CELLS)
    raise Undefined


def _expect_one_sign(function, points):
    seen = set()
    for point in points:
        try:
            seen |= reals.signs(function(point))
        except Undefined:
            seen.add(None)
    if len(seen) > 1 or 0 in seen:
        raise CannotTell


def _far_from_zero(function, point):
    try:
        return reals.signs(reals.subtract(reals.absolute(function(point)), point / 20)) == {1}
    except Undefined:
        return True


def _monotone_root(function, low, high):
    below, above = reals.signs(function(low)), reals.signs(function(high))
    if {0} in (below, above):
        return low if below == {0} else high
    if 0 in below | above:
        raise CannotTell
    if below == above:
        return None
    for _ in range(36):
        middle = (low + high) / 2
        sign = reals.signs(function(middle))
        if 0 in sign:
            break
        low, high = (middle, high) if sign == below else (low, middle)
    guess = middle.limit_denominator(1000)
    return guess if low <= guess <= high and function(guess) == 0 else reals.between(low, high)
