"""Short formulas for a number that is known only as a float. Each is a guess, which a proof has to confirm."""

from __future__ import annotations

from collections.abc import Iterator
from math import exp, isfinite, log, pi

from flint import fmpq

from ..kernel.terms import ONE, PI, Term, build, num
from .short_numbers import near

_TOLERANCE = 1e-12  # relative; Newton's method leaves less error than this at a regular root
_HEIGHT_BITS = 14  # of a fraction; one much longer would be found within that tolerance of any float
_LARGEST_EXPONENT = 9  # the exponential of a larger number is no short fraction
# The rational parts that are tried for a + sqrt(b).
_SHIFTS = [fmpq(p, q) for q in (1, 2, 3, 4) for p in range(-12, 13) if fmpq(p, q).q == q]


def _fraction(value: float) -> fmpq | None:
    if not isfinite(value):
        return None
    guess = near(value, _TOLERANCE * max(1, abs(value)))
    return guess if guess.height_bits() <= _HEIGHT_BITS else None


def formulas_near(value: float) -> Iterator[Term]:
    """A fraction; or else multiples of pi and e, quadratic surds, exponentials and logarithms."""
    if (q := _fraction(value)) is not None:
        yield num(q)
        return
    for constant, size in ((PI, pi), (build("exp", ONE), exp(1)), (build("exp", -ONE), exp(-1))):
        if q := _fraction(value / size):
            yield constant * q
    for shift in sorted(_SHIFTS, key=lambda shift: (shift.q, abs(shift))):
        rest = value - float(shift)
        if q := _fraction(rest * rest):
            yield num(shift) + build("rpow", num(q), ONE / 2) * (1 if rest > 0 else -1)
            break
    if value and (q := _fraction(log(abs(value)))):
        yield build("exp", num(q)) * (1 if value > 0 else -1)
    if abs(value) < _LARGEST_EXPONENT and (q := _fraction(exp(value))):
        yield build("log", num(q))
