"""What terms and formulas mean, by mpmath. It shares no arithmetic with the kernel, and samples quantifiers."""

from fractions import Fraction
from functools import cache
from itertools import pairwise

import mpmath

from harvestproofs.kernel.formulas import All, And, Is, Or, Sign
from harvestproofs.kernel.terms import NEG, POS, ZERO

mp = mpmath.mp.clone()
mp.dps = 80
TINY = mp.mpf(10) ** -60


class Undefined(Exception):
    pass


class Unclear(Exception):
    """Too large, or so near a singular point that rounding could decide the matter."""


def real(number):
    number = Fraction(str(number))
    return mp.mpf(number.numerator) / number.denominator


def sign_of(number):
    return ZERO if abs(number) < TINY else POS if number > 0 else NEG


def value(term, point, strict=False):
    """With `strict`, raises Unclear instead of taking a tiny number for 0."""
    known = {}

    def side(number):
        if strict and number and abs(number) < 1e-20:
            raise Unclear
        return sign_of(number)

    def of(t):
        if t not in known:
            known[t] = compute(t)
            if strict and known[t] and not 1e-25 < abs(known[t]) < 1e12:
                raise Unclear
        return known[t]

    def compute(t):
        if t.op == "if":
            return of(t.args[1] if side(of(t.args[0])) & t.data else t.args[2])
        a, b = [*map(of, t.args), None, None][:2]
        if strict and t.op == "tanh" and abs(a) > 20:  # it would round to 1
            raise Unclear
        if t.op == "pow" and t.data < 0 and side(a) == ZERO or t.op == "log" and side(a) != POS:
            raise Undefined
        if t.op == "rpow" and (side(a) == NEG or side(a) == ZERO and side(b) != POS):
            raise Undefined
        if t.op in ("W_0", "W_m1") and (side(a + 1 / mp.e) == NEG or t.op == "W_m1" and side(a) != NEG):
            raise Undefined
        return {
            "num": lambda: mp.mpf(int(t.data.p)) / int(t.data.q),
            "var": lambda: point[t.data],
            "pi": lambda: +mp.pi,
            "add": lambda: a + b,
            "mul": lambda: a * b,
            "pow": lambda: a**t.data,
            "rpow": lambda: abs(a) ** b,
            "min": lambda: min(a, b),
            "max": lambda: max(a, b),
            "abs": lambda: abs(a),
            "W_0": lambda: mp.lambertw(a).real,
            "W_m1": lambda: mp.lambertw(a, -1).real,
            "exprel": lambda: _moment(a, t.data),
        }.get(t.op, lambda: getattr(mp, t.op)(a))()

    return of(term)


def _moment(u, k):
    """The integral of t^k e^(ut) over [0, 1]: by its series near 0, and by parts elsewhere."""
    if abs(u) < 1:
        return mp.fsum(u**n / (mp.factorial(n) * (n + k + 1)) for n in range(70))
    return mp.expm1(u) / u if k == 0 else (mp.exp(u) - k * _moment(u, k - 1)) / u


GRID = [real(Fraction(n, 8)) for n in (*range(1, 41), *range(-16, 1))] + [real(n) for n in ("2/5", "4/5", 10, 12)]


def holds(formula, point):
    match formula:
        case Sign(term, mask):
            try:
                return bool(sign_of(value(term, point)) & mask)
            except Undefined:
                return False
        case And(parts):
            return all(holds(part, point) for part in parts)
        case Or(parts):
            return any(holds(part, point) for part in parts)
        case Is(name, function, points, truth):
            return getattr(Simulated(function, point), name)(*(value(p, point) for p in points)) == truth
    candidates, first = GRID, formula.body.parts[0] if isinstance(formula.body, And) else None
    if isinstance(first, Is) and first.name == "largest":
        candidates = Simulated(first.map, point).fixed_points()[-1:]
    found = (holds(formula.body, point | {formula.name: x}) for x in candidates)
    return all(found) if isinstance(formula, All) else any(found)


@cache
def _fixed_points(function, point, period):
    return Simulated(function, dict(point)).bisect_for_fixed_points(period)


class Simulated:
    """The dynamical predicates, roughly: good enough for the plain maps of these tests, which live in [0, 5]."""

    STARTS = [real(x) for x in ("0.01", "0.31", "0.77", "1.23", "2.17", "4.1")]

    def __init__(self, function, point):
        self.function, self.point = function, point

    def after(self, x, steps=1):
        for _ in range(steps):
            x = value(self.function, self.point | {"#": x}) if abs(x) < 1e9 else x
        return x

    def tends(self, starts, limit):
        return all(abs(self.after(x, 250) - limit) < 1e-6 for x in starts)

    def fixed_points(self, period=1):
        return _fixed_points(self.function, tuple((n, self.point[n]) for n in self.function.free - {"#"}), period)

    def bisect_for_fixed_points(self, period):
        found = []
        for lo, hi in pairwise(real(Fraction(n, 61)) + 1e-4 for n in range(305)):
            rising = self.after(lo, period) < lo
            if rising != (self.after(hi, period) < hi):
                for _ in range(230):
                    middle = (lo + hi) / 2
                    lo, hi = (middle, hi) if (self.after(middle, period) < middle) == rising else (lo, middle)
                found += [lo] if abs(self.after(lo, period) - lo) < 1e-30 else []
        return found

    def largest(self, k):
        return any(abs(k - last) < 1e-30 for last in self.fixed_points()[-1:])

    def attracting(self, k):
        return self.tends([k - 1e-3, k + 1e-3], k)

    def attracts(self, k, top=mp.inf):
        return self.attracting(k) and self.tends([x for x in self.STARTS if x < top], k)

    def attracts_from(self, k, bottom, top=mp.inf):
        return self.attracting(k) and self.tends([x for x in self.STARTS if bottom < x < top], k)

    def permanent(self):
        return all(1e-6 < self.after(x, 250) < 1e6 for x in self.STARTS)

    def extinction(self):
        return self.tends(self.STARTS, 0)

    def zero_attracts(self):
        return self.tends(self.STARTS[:1], 0)

    def persistent(self):
        return any(self.after(x, 250) > 1e-6 for x in self.STARTS)

    def essential_extinction(self):
        return bool(self.fixed_points()) and self.extinction()

    def chaotic(self):
        return len(self.fixed_points(3)) > len(self.fixed_points())

    def unimodal(self):
        rises = [self.after(a) < self.after(b) for a, b in pairwise(GRID[:40])]
        return rises[0] and sum(a != b for a, b in pairwise(rises)) == 1
