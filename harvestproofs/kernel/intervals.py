"""Interval arithmetic on top of arb.

An interval is a pair of balls: the first contains a lower bound and the second an upper bound. A ball that is
not finite (NaN included) gives no bound on its side. Each comparison below is true only when it is certain.
A result holds the operation's value wherever that is defined, and says nothing about where it is.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock
from typing import NamedTuple

from flint import arb, ctx, fmpq

from .terms import ANY, NEG, NONNEG, NONPOS, POS, ZERO

Interval = tuple[arb, arb]
NONE, NOUGHT, UNIT = arb.nan(), arb(0), arb(1)
LINE: Interval = (NONE, NONE)
DEFAULT_BITS = 64


class Range(NamedTuple):
    """An exact range of reals. None is an infinite end, which is open."""

    lo: fmpq | None = None
    hi: fmpq | None = None
    lo_open: bool = True
    hi_open: bool = True

    def above(self, bound: fmpq, strict: bool = False) -> Range:
        tighter = self.lo is None or bound > self.lo or (bound == self.lo and strict)
        return Range(bound, self.hi, strict, self.hi_open) if tighter else self

    def below(self, bound: fmpq, strict: bool = False) -> Range:
        tighter = self.hi is None or bound < self.hi or (bound == self.hi and strict)
        return Range(self.lo, bound, self.lo_open, strict) if tighter else self

    def meet(self, point: fmpq, mask: int) -> Range:
        """Keep at least the part where the sign of x - point is in the mask."""
        result = self
        if not mask & NEG or point == self.lo:
            result = result.above(point, not mask & ZERO)
        if not mask & POS or point == self.hi:
            result = result.below(point, not mask & ZERO)
        return result

    def signs(self, point: fmpq) -> int:
        """The signs of x - point."""
        lo, hi, lo_open, hi_open = self
        lower = NEG if lo is None or lo < point else 0
        upper = POS if hi is None or hi > point else 0
        inside = (lower or (not lo_open and lo == point)) and (upper or (not hi_open and hi == point))
        return lower | upper | (ZERO if inside else 0)

    @property
    def empty(self) -> bool:
        if self.lo is None or self.hi is None:
            return False
        return self.lo > self.hi or (self.lo == self.hi and (self.lo_open or self.hi_open))

    def interval(self) -> Interval:
        return (NONE if self.lo is None else arb(self.lo), NONE if self.hi is None else arb(self.hi))


_ONE_THREAD = RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """FLINT has one precision for all threads, so they take turns."""
    with _ONE_THREAD:
        saved, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = saved


def signs(a: Interval) -> int:
    lo, hi = a
    mask = ANY
    if lo >= NOUGHT and lo.is_finite():
        mask = POS if lo > NOUGHT else NONNEG
    if hi <= NOUGHT and hi.is_finite():
        mask &= NEG if hi < NOUGHT else NONPOS
    return mask


def point(value: fmpq | int) -> Interval:
    ball = arb(value)
    return ball, ball


def add(a: Interval, b: Interval) -> Interval:
    return a[0] + b[0], a[1] + b[1]


def sub(a: Interval, b: Interval) -> Interval:
    return a[0] - b[1], a[1] - b[0]


def neg(a: Interval, _: object = None) -> Interval:
    return -a[1], -a[0]


def mul(a: Interval, b: Interval) -> Interval:
    (al, ah), (bl, bh) = a, b
    if not al >= NOUGHT:
        if ah <= NOUGHT:
            al, ah, bl, bh = -ah, -al, -bh, -bl
        elif bl >= NOUGHT:
            al, ah, bl, bh = bl, bh, al, ah
        elif bh <= NOUGHT:
            al, ah, bl, bh = -bh, -bl, -ah, -al
        else:
            p, q, r, s = al * bl, al * bh, ah * bl, ah * bh
            return p.min(q).min(r.min(s)), p.max(q).max(r.max(s))
    # Now a >= 0.
    lo = al * bl if bl >= NOUGHT else ah * bl if bl <= NOUGHT else (ah * bl).min(al * bl)
    hi = al * bh if bh <= NOUGHT else ah * bh if bh >= NOUGHT else (ah * bh).max(al * bh)
    return lo, hi


def times_positive(number: Interval, b: Interval) -> Interval:
    return number[0] * b[0], number[0] * b[1]


def times_negative(number: Interval, b: Interval) -> Interval:
    return number[0] * b[1], number[0] * b[0]


def inverse(a: Interval, _: object = None) -> Interval:
    lo, hi = a
    if lo >= NOUGHT:
        return (UNIT / hi if hi > NOUGHT else NOUGHT), (UNIT / lo if lo > NOUGHT else NONE)
    return neg(inverse(neg(a))) if hi <= NOUGHT else LINE


def _at_least_zero(ball: arb) -> arb:
    return ball if ball >= NOUGHT else NOUGHT


def absolute(a: Interval, _: object = None) -> Interval:
    return a if a[0] >= NOUGHT else neg(a) if a[1] <= NOUGHT else (NOUGHT, (-a[0]).max(a[1]))


def whole_power(ball: arb, n: int) -> arb:
    if n == 1:
        return ball
    half = whole_power(ball, n // 2)  # arb's own ** is NaN on a ball that contains 0
    return half * half * ball if n % 2 else half * half


def power(a: Interval, n: int) -> Interval:
    if n < 0:
        return inverse(power(a, -n))
    lo, hi = a if n % 2 else absolute(a)
    if n in (1, 2):
        return (lo, hi) if n == 1 else (lo * lo, hi * hi)
    return whole_power(lo, n), whole_power(hi, n)


def exp(a: Interval, _: object = None) -> Interval:
    return _at_least_zero(a[0].exp()), a[1].exp()


def log(a: Interval, _: object = None) -> Interval:
    return (a[0].log() if a[0] > NOUGHT else NONE), (a[1].log() if a[1] > NOUGHT else NONE)


def rpow(a: Interval, b: Interval) -> Interval:
    if a[1] <= NOUGHT:
        return NOUGHT, NOUGHT
    lo, hi = exp(mul(b, log(a if a[1] > NOUGHT else (a[0], a[1].upper()))))
    return (lo if a[0] > NOUGHT else NOUGHT), hi


def tanh(a: Interval, _: object = None) -> Interval:
    return (a[0].tanh() if a[0].is_finite() else -UNIT), (a[1].tanh() if a[1].is_finite() else UNIT)


def atan(a: Interval, _: object = None) -> Interval:
    return (a[0].atan() if a[0].is_finite() else -arb.pi() / 2), (a[1].atan() if a[1].is_finite() else arb.pi() / 2)


def _lambert(a: Interval, branch: int) -> Interval:
    """W at the two ends. Each branch is monotone, and starts from W(-1/e) = -1; the lower one ends at 0."""
    edge, (lo, hi) = -(-UNIT).exp(), a
    if hi.is_finite() and not hi > edge:
        hi = (hi.max(edge) + 16 * edge.rad()).upper()  # any higher end will do
    first, last = (
        end.lambertw(branch) if end.is_finite() and end > edge and (branch == 0 or end < NOUGHT) else NONE
        for end in (lo, hi)
    )
    return (first if first.is_finite() else -UNIT), last


def upper_lambert(a: Interval, _: object = None) -> Interval:
    return _lambert(a, 0)


def lower_lambert(a: Interval, _: object = None) -> Interval:
    return _lambert(a, -1)[::-1]


def _wave(a: Interval, value: Interval, slope: arb, whole: arb) -> Interval:
    if not (a[0].is_finite() and a[1].is_finite()):
        return -UNIT, UNIT
    if slope > NOUGHT or slope < NOUGHT:
        return value if slope > NOUGHT else (value[1], value[0])
    return whole.lower().max(-UNIT), whole.upper().min(UNIT)


def sin(a: Interval, _: object = None) -> Interval:
    sine, cosine = a[0].union(a[1]).sin_cos()
    return _wave(a, (a[0].sin(), a[1].sin()), cosine, sine)


def cos(a: Interval, _: object = None) -> Interval:
    sine, cosine = a[0].union(a[1]).sin_cos()
    return _wave(a, (a[0].cos(), a[1].cos()), -sine, cosine)


def exprel(a: Interval, order: int) -> Interval:
    """Positive and increasing, and equal to 1F1(k + 1; k + 2; u)/(k + 1)."""
    lo, hi = (end.hypgeom_1f1(order + 1, order + 2) / (order + 1) if end.is_finite() else NONE for end in a)
    return _at_least_zero(lo), hi


def maximum(a: Interval, b: Interval) -> Interval:
    lo = a[0] if not b[0].is_finite() else b[0] if not a[0].is_finite() else a[0].max(b[0])
    return lo, a[1].max(b[1])


def minimum(a: Interval, b: Interval) -> Interval:
    return neg(maximum(neg(a), neg(b)))


def hull(a: Interval, b: Interval) -> Interval:
    return a[0].min(b[0]), a[1].max(b[1])


def rational_bound(ball: arb, upward: bool, bits: int = 32) -> fmpq | None:
    """A short rational on the stated side of the whole ball, if there is one of moderate size."""
    if not ball.is_finite():
        return None
    if not upward:
        bound = rational_bound(-ball, True, bits)
        return None if bound is None else -bound
    with precision(bits):
        mantissa, exponent = ball.upper().man_exp()
    size, limit = exponent + mantissa.bit_length(), 256 + 4 * bits
    if size > limit:
        return None if mantissa > 0 else -(fmpq(2) ** (limit - 1))
    if size < -limit:
        return fmpq(2) ** -limit if mantissa > 0 else fmpq(0)
    return mantissa * fmpq(2) ** int(exponent)
