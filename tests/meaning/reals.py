"""Real numbers: a Fraction where the value is known exactly, else an Interval that holds it."""

from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

from mpmath import libmp as mp

ZERO, ONE = Fraction(0), Fraction(1)
LONGEST_FRACTION = 1500  # bits
LARGEST_EXPONENT = mp.from_int(10**5)
_bits = 100


class Undefined(Exception):
    """The formula is undefined for all values in the intervals given."""


class CannotTell(Exception):
    """The formula may be undefined, or may have any value."""


class Interval(NamedTuple):
    low: tuple  # mpmath's raw floats
    high: tuple


LINE = Interval(mp.fninf, mp.finf)


@contextmanager
def precision(bits):
    global _bits
    before, _bits = _bits, bits
    try:
        yield
    finally:
        _bits = before


def enclose(a):
    if isinstance(a, Interval):
        return a
    return Interval(*(mp.from_rational(a.numerator, a.denominator, _bits, way) for way in "fc"))


def between(low, high):
    """None stands for an infinite end."""
    return Interval(mp.fninf if low is None else enclose(low).low, mp.finf if high is None else enclose(high).high)


def ends(a):
    """Fractions, or None for an end that is too far out."""
    if isinstance(a, Fraction):
        return a, a
    a = mp.libmpi.mpi_add(a, (mp.from_man_exp(-1, -900), mp.from_man_exp(1, -900)), _bits) if _tiny(a) else a
    return tuple(Fraction(*mp.to_rational(end)) if abs(mp.to_float(end)) < 1e100 else None for end in a)


def _tiny(a):
    return any(end != mp.fzero and mp.to_float(end) == 0 for end in a)


def is_narrow(a):
    low, high = ends(a)
    return None not in (low, high) and high - low < 1e-6


def signs(a):
    """The signs that the number may have."""
    if isinstance(a, Fraction):
        return {(a > 0) - (a < 0)}
    return set(range(mp.mpf_sign(a.low), mp.mpf_sign(a.high) + 1))


def _require(a, allowed):
    if not signs(a) <= allowed:
        raise CannotTell if signs(a) & allowed else Undefined


def _short(a):
    return a if a.numerator.bit_length() + a.denominator.bit_length() < LONGEST_FRACTION else enclose(a)


def _apply(function, *operands):
    return Interval(*function(*map(enclose, operands), _bits))


def _exact(*operands):
    return all(isinstance(a, Fraction) for a in operands)


def add(a, b):
    return _short(a + b) if _exact(a, b) else _apply(mp.mpi_add, a, b)


def negative(a):
    return -a if _exact(a) else _apply(mp.mpi_neg, a)


def subtract(a, b):
    return add(a, negative(b))


def multiply(a, b):
    if _exact(a, b):
        return _short(a * b)
    return ZERO if ZERO in (a, b) else _apply(mp.mpi_mul, a, b)


def divide(a, b):
    _require(b, {-1, 1})
    return multiply(a, 1 / b if _exact(b) else _apply(mp.mpi_div, ONE, b))


def absolute(a):
    return abs(a) if _exact(a) else _apply(mp.mpi_abs, a)


def larger(a, b):
    order = signs(subtract(a, b))
    if not {-1, 1} <= order:
        return b if -1 in order else a
    return Interval(*(p if mp.mpf_ge(p, q) else q for p, q in zip(enclose(a), enclose(b), strict=True)))


def pi():
    return Interval(mp.mpf_pi(_bits, "f"), mp.mpf_pi(_bits, "c"))


def exp(a):
    if a == 0:
        return ONE
    low, high = enclose(a)
    # Far ends are moved outward, as a tower of exponentials would exhaust the memory.
    top, bottom = LARGEST_EXPONENT, mp.mpf_neg(LARGEST_EXPONENT)
    low = top if mp.mpf_gt(low, top) else mp.fninf if mp.mpf_lt(low, bottom) else low
    high = mp.finf if mp.mpf_gt(high, top) else bottom if mp.mpf_lt(high, bottom) else high
    return _apply(mp.mpi_exp, Interval(low, high))


def log(a):
    _require(a, {1})
    return ZERO if a == 1 else _apply(mp.mpi_log, a)


def _wave(function, a):
    return between(-ONE, ONE) if None in ends(a) else _apply(function, a)


def sin(a):
    return ZERO if a == 0 else _wave(mp.mpi_sin, a)


def cos(a):
    return ONE if a == 0 else _wave(mp.mpi_cos, a)


def is_whole(a):
    return _exact(a) and a.denominator == 1


def _may_be_whole(a):
    low, high = ends(a)
    return None in (low, high) or high // 1 >= low


def _rational_root(a, degree):
    if degree <= 12 and max(a.numerator, a.denominator) < 2**50:
        root = Fraction(round(a.numerator ** (1 / degree)), round(a.denominator ** (1 / degree)))
        if root**degree == a:
            return root
    return None


def realpow(a, b):
    if signs(a) == {-1} or 1 not in signs(a) | signs(b):
        raise Undefined
    if signs(a) == {1}:
        if _exact(a, b) and abs(b.numerator) <= 64 and (root := _rational_root(a, b.denominator)):
            return _short(root**b.numerator)
        return exp(multiply(b, log(a)))
    if -1 in signs(a) or signs(b) != {1}:
        raise CannotTell
    if signs(a) == {0}:
        return ZERO
    return LINE._replace(low=mp.fzero) if a.high == mp.finf else between(ZERO, realpow(Interval(a.high, a.high), b))


def power(a, b):
    if is_whole(b):
        if abs(b) > 200:
            raise CannotTell
        if b <= 0:
            return divide(ONE, power(a, -b)) if b else ONE
        return _short(a ** int(b)) if _exact(a) else Interval(*mp.libmpi.mpi_pow_int(a, int(b), _bits))
    if (-1 in signs(a) and _may_be_whole(b)) or (0 in signs(a) and 0 in signs(b)):
        raise CannotTell
    return realpow(a, b)
