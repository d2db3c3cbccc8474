"""Arithmetic that carries derivatives along. A value is a real of `reals`, or a Moving one."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from itertools import count

from . import reals
from .reals import ONE, ZERO, CannotTell, Undefined

HALF, TWO = Fraction(1, 2), Fraction(2)


@dataclass(eq=False)
class Motion:
    """One small step forward in time. Nested derivatives have a motion each."""

    rank: int = field(default_factory=count().__next__)
    met_kink: bool = False


@dataclass(frozen=True)
class Moving:
    """value + slope*step + o(step), for a step > 0. Both parts may move under motions of lower rank."""

    motion: Motion
    value: object
    slope: object


def still(a):
    return still(a.value) if isinstance(a, Moving) else a


def split(a, motion):
    return (a.value, a.slope) if isinstance(a, Moving) and a.motion is motion else (a, ZERO)


def _latest(*operands):
    return max((a.motion for a in operands if isinstance(a, Moving)), key=lambda motion: motion.rank, default=None)


def is_first_order(a):
    return isinstance(a, Moving) and not _latest(a.value, a.slope)


def signs_ahead(a):
    """The signs that the value may have just after the start of its motion."""
    now = reals.signs(still(a))
    if not isinstance(a, Moving) or 0 not in now:
        return now
    if now != {0} or not is_first_order(a) or 0 in reals.signs(a.slope):
        raise CannotTell
    a.motion.met_kink = True
    return reals.signs(a.slope)


def one_sided(function, point, direction):
    """The function's limit and slope on one side of the point, and whether the other side may differ."""
    motion = Motion()
    value, slope = split(function(Moving(motion, point, direction)), motion)
    return value, multiply(slope, direction), motion.met_kink


def derivative(function, point):
    try:
        right_value, right_slope, met_kink = one_sided(function, point, ONE)
    except CannotTell:
        one_sided(function, point, -ONE)  # may show that the function is undefined there
        raise
    if not met_kink:
        return right_slope
    left_value, left_slope, _ = one_sided(function, point, -ONE)
    value = function(point)
    gaps = [subtract(left_value, value), subtract(right_value, value), subtract(left_slope, right_slope)]
    if any(0 not in reals.signs(still(gap)) for gap in gaps):
        raise Undefined
    if any(gap != 0 for gap in gaps):
        raise CannotTell
    return right_slope


def add(a, b):
    if not (motion := _latest(a, b)):
        return reals.add(a, b)
    (a, da), (b, db) = split(a, motion), split(b, motion)
    return Moving(motion, add(a, b), add(da, db))


def multiply(a, b):
    if not (motion := _latest(a, b)):
        return reals.multiply(a, b)
    (a, da), (b, db) = split(a, motion), split(b, motion)
    return Moving(motion, multiply(a, b), add(multiply(da, b), multiply(a, db)))


def divide(a, b):
    if not (motion := _latest(a, b)):
        return reals.divide(a, b)
    (a, da), (b, db) = split(a, motion), split(b, motion)
    quotient = divide(a, b)
    return Moving(motion, quotient, divide(subtract(da, multiply(quotient, db)), b))


def _smooth(plain, rate):
    def function(a):
        if not isinstance(a, Moving):
            return plain(a)
        return Moving(a.motion, function(a.value), multiply(rate(a.value), a.slope))

    return function


negative = _smooth(reals.negative, lambda a: -ONE)
exp = _smooth(reals.exp, lambda a: exp(a))
log = _smooth(reals.log, lambda a: divide(ONE, a))
sin = _smooth(reals.sin, lambda a: cos(a))
cos = _smooth(reals.cos, lambda a: negative(sin(a)))


def subtract(a, b):
    return add(a, negative(b))


def tanh(a):
    return subtract(ONE, divide(TWO, add(exp(multiply(TWO, a)), ONE)))


def exprel(a):
    if 0 not in reals.signs(still(a)):
        return divide(subtract(exp(a), ONE), a)
    if a == 0:
        return ONE
    if is_first_order(a) and a.value == 0:
        return Moving(a.motion, ONE, multiply(HALF, a.slope))
    raise CannotTell


def absolute(a):
    if not isinstance(a, Moving):
        return reals.absolute(a)
    return a if signs_ahead(a) == {1} else negative(a)


def _larger(a, b):
    if not _latest(a, b):
        return reals.larger(a, b)
    return a if signs_ahead(subtract(a, b)) == {1} else b


def largest(*operands):
    return reduce(_larger, operands)


def smallest(*operands):
    return negative(largest(*map(negative, operands)))


def realpow(a, b):
    if not _latest(a, b):
        return reals.realpow(a, b)
    reals.realpow(still(a), still(b))
    if reals.signs(still(a)) != {1}:
        if a == 0:
            return ZERO
        raise Undefined if signs_ahead(a) == {-1} else CannotTell
    if isinstance(b, Moving):
        return exp(multiply(b, log(a)))
    return _smooth(lambda base: realpow(base, b), lambda base: multiply(b, realpow(base, reals.subtract(b, ONE))))(a)


def power(a, b):
    if not _latest(a, b):
        return reals.power(a, b)
    reals.power(still(a), still(b))
    if reals.is_whole(b):
        return _smooth(lambda base: power(base, b), lambda base: multiply(b, power(base, b - 1)))(a) if b else ONE
    if reals.signs(still(a)) == {-1} and is_first_order(b) and 0 not in reals.signs(b.slope):
        raise Undefined
    if reals.signs(still(a)) != {1} and isinstance(b, Moving):
        raise CannotTell
    return realpow(a, b)


def sqrt(a):
    return realpow(a, HALF)
