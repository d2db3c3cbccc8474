"""Short exact numbers near given ones."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import floor, frexp, isfinite, log10

from flint import fmpq, fmpz

from ..kernel.intervals import Range
from .floats import HUGE

SHORT_BITS = 12  # a number of this size is still easy to read in a certificate
SIMPLE_DENOMINATOR = 1000  # any float is near some fraction; only a small denominator suggests that it is one
SAME_NUMBER = 1e-9  # a computed float this near a simple fraction is taken for it
_STEP_BITS = 3  # steps of about an eighth of a width keep a cut short, and near the middle
_ROUND_DENOMINATORS, _FLOAT_DIGITS = (1, 2, 4, 5, 10), 16  # what a reader would pick; and all that a float holds
_LONG_RANGE = 64  # halving a longer range would take many cuts to reach the ordinary sizes
_RAY_GROWTH = fmpq(5, 4)  # of the exponent at each cut of a ray, so that huge sizes are reached in few cuts


def exact(value: float | Fraction) -> fmpq:
    return fmpq(*value.as_integer_ratio())


def dyadic(value: float, bits: int = SHORT_BITS) -> fmpq:
    """Rounded to so many significant bits."""
    mantissa, exponent = frexp(value)
    return round(mantissa * 2**bits) * fmpq(2) ** (exponent - bits)


def dyadic_between(lo: fmpq, hi: fmpq) -> fmpq:
    """A short number within an eighth of the width from the middle."""
    width = hi - lo
    step = fmpq(2) ** (width.p.bit_length() - width.q.bit_length() - _STEP_BITS)
    return ((lo + hi) / (2 * step) + fmpq(1, 2)).floor() * step


def simplest_between(lo: fmpq, hi: fmpq) -> fmpq:
    """The fraction with the smallest denominator in [lo, hi]."""
    if lo <= 0 <= hi:
        return fmpq(0)
    if hi < 0:
        return -simplest_between(-hi, -lo)
    p, q, earlier_p, earlier_q = map(fmpz, (1, 0, 0, 1))
    while lo.ceil() > hi:
        whole = lo.floor()
        p, q, earlier_p, earlier_q = whole * p + earlier_p, whole * q + earlier_q, p, q
        lo, hi = 1 / (hi - whole), 1 / (lo - whole)
    return fmpq(lo.ceil() * p + earlier_p, lo.ceil() * q + earlier_q)


def near(value: float, tolerance: float) -> fmpq:
    return simplest_between(exact(value) - exact(tolerance), exact(value) + exact(tolerance))


def roundings(value: float) -> Iterator[fmpq]:
    """Ever closer to the value, the simplest first: whole numbers, halves, tenths, small fractions, decimals."""
    if not isfinite(value):
        return
    seen = set()
    lead = min(0, floor(log10(abs(value)))) if value else 0
    candidates = [fmpq(round(value * n), n) for n in _ROUND_DENOMINATORS] if abs(value) < HUGE else []
    fraction = near(value, SAME_NUMBER * abs(value))
    candidates += [fraction] if fraction.q < SIMPLE_DENOMINATOR else []
    candidates += [
        (exact(value) * 10**n + fmpq(1, 2)).floor() / fmpq(10**n) for n in range(-lead, _FLOAT_DIGITS - lead)
    ]
    for candidate in [*candidates, exact(value)]:
        if candidate not in seen:
            seen.add(candidate)
            yield candidate


def decimal_text(value: fmpq) -> str:
    """A terminating decimal where there is one, else a fraction."""
    places = value.q.bit_length()
    scaled = value * fmpq(10) ** places
    if scaled.q != 1 or value.q == 1:
        return str(value)
    digits = str(abs(scaled.p)).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}".rstrip("0")


def cut_point(r: Range) -> fmpq:
    """Long and infinite ranges are cut geometrically."""
    lo, hi = r.lo, r.hi
    if (lo is None or lo < 0) and (hi is None or hi > 0) and (lo is None or hi is None or hi - lo > _LONG_RANGE):
        return fmpq(0)
    if hi is not None and hi <= 0 and (lo is None or lo < hi - _LONG_RANGE):
        return -cut_point(Range(-hi, None if lo is None else -lo))
    assert lo is not None
    if hi is None:
        return fmpq(1) if lo < 1 else fmpq(2) ** (int((lo.floor().bit_length() * _RAY_GROWTH).floor()) + 1)
    if lo >= 0 and hi > _LONG_RANGE * (lo + 1):
        return fmpq(2) ** (((lo + 1).floor().bit_length() + hi.floor().bit_length()) // 2)
    return dyadic_between(lo, hi)
