"""The sign of a polynomial on a box, read off its coefficients. Exact, so it sees open ends and infinite ones."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import prod
from operator import mul

from flint import fmpq_mpoly

from .errors import MAX_MONOMIALS, MAX_POLYNOMIAL_BITS
from .intervals import Range
from .terms import ANY, ZERO, sign_of


def _substituted(polynomial: fmpq_mpoly, w: fmpq_mpoly, degree: int, p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
    """q^degree times the polynomial with p/q for w, by Horner's rule from the constant term up."""
    rest, image = divmod(polynomial, w)
    power = p
    for _ in range(degree):
        rest, coefficient = divmod(rest, w)
        image, power = image * q + coefficient * power, power * p
    return image


class Coefficients:
    def __init__(self, polynomial: fmpq_mpoly) -> None:
        self.polynomial, degrees = polynomial, list(map(int, polynomial.degrees()))
        self.used = [i for i, degree in enumerate(degrees) if degree > 0]
        self.degrees = [degrees[i] for i in self.used]
        self.size = prod(d + 1 for d in self.degrees)
        self._last: tuple[tuple[Range, ...] | None, int] = None, ANY

    def signs(self, ranges: Sequence[Range]) -> int:
        """`ranges` go with `used`. The steps of a proof mostly ask about the same ones again."""
        if (last := self._last)[0] != tuple(ranges):
            last = self._last = tuple(ranges), self._signs(ranges)
        return last[1]

    def _signs(self, ranges: Sequence[Range]) -> int:
        """Each variable becomes p(w)/q(w) with q > 0, for w from 0 to infinity."""
        if self.polynomial.is_zero():
            return ZERO
        heights = ((r.lo.height_bits() if r.lo else 1) + (r.hi.height_bits() if r.hi else 1) for r in ranges)
        bits = sum(map(mul, self.degrees, heights))
        if self.size > MAX_MONOMIALS or len(self.used) > 16 or bits * self.size > MAX_POLYNOMIAL_BITS:
            return ANY
        image, context = self.polynomial, self.polynomial.context()
        reached: dict[int, list[int]] = {}  # for each variable, the powers of w that survive at each closed end
        signed = []
        for i, r, degree in zip(self.used, ranges, self.degrees, strict=True):
            w = context.gen(i)
            if r.lo is not None and r.hi is not None:
                image = _substituted(image, w, degree, r.lo + r.hi * w, 1 + w)
                reached[i] = [0] * (not r.lo_open) + [degree] * (not r.hi_open)
            elif (end := r.hi if r.lo is None else r.lo) is not None:
                if (p := end - w if r.lo is None else end + w) != w:
                    image = _substituted(image, w, degree, p, context.constant(1))
                reached[i] = [0] * (not (r.lo_open and r.hi_open))
            else:
                reached[i] = [0]
                signed.append(i)
        if image.is_zero():
            return ZERO
        mask = sign_of(image.leading_coefficient())
        if any(sign_of(image.coefficient(k)) != mask for k in reversed(range(len(image)))):
            return ANY
        closed = [i for i, ends in reached.items() if ends]
        monomials = image.monoms() if closed else []
        if any(powers[i] % 2 for i in signed for powers in monomials):
            return ANY
        present = {tuple(int(powers[i]) for i in closed) for powers in monomials} or {()}
        return mask if all(corner in present for corner in product(*(reached[i] for i in closed))) else mask | ZERO
