"""The sign of a polynomial on a box, read off its coefficients. Exact, so it sees open ends and infinite ones."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import product
from math import prod

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from .errors import MAX_MONOMIALS, MAX_POLYNOMIAL_BITS
from .intervals import Range
from .terms import ANY, ZERO, sign_of


class Coefficients:
    def __init__(self, polynomial: fmpq_mpoly) -> None:
        self.polynomial, degrees = polynomial, list(map(int, polynomial.degrees()))
        self.used = [i for i, degree in enumerate(degrees) if degree > 0]
        self.degrees = [degrees[i] for i in self.used]
        self.size = prod(d + 1 for d in self.degrees)
        self.context = fmpq_mpoly_ctx.get(("w", len(self.used) + 1), "lex")
        self._last: tuple[tuple[Range, ...] | None, int] = None, ANY

    @cached_property
    def homogeneous(self) -> fmpq_mpoly:
        """Each power x^n of a variable of degree d becomes p^n q^(d - n)."""
        pairs, table = list(zip(self.used, self.degrees, strict=True)), {}
        for powers, coefficient in zip(self.polynomial.monoms(), self.polynomial.coeffs(), strict=True):
            own = [(int(powers[i]), d) for i, d in pairs]
            table[(*(k for n, d in own for k in (n, d - n)), 0)] = coefficient
        return fmpq_mpoly_ctx.get(("h", 2 * len(pairs) + 1), "lex").from_dict(table)

    def _image(self, fractions: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
        """With p/q for each variable, and without the denominators. `fractions` has each p and then its q."""
        one = self.context.constant(1)
        if any(not q.is_one() for q in fractions[1::2]):
            return self.homogeneous.compose(*fractions, one, ctx=self.context)
        tops = dict(zip(self.used, fractions[::2], strict=True))
        return self.polynomial.compose(
            *(tops.get(i, one) for i in range(self.polynomial.context().nvars())), ctx=self.context
        )

    def signs(self, ranges: Sequence[Range]) -> int:
        """`ranges` go with `used`. The steps of a proof mostly ask about the same ones again."""
        if (last := self._last)[0] != tuple(ranges):
            last = self._last = tuple(ranges), self._signs(ranges)
        return last[1]

    def _signs(self, ranges: Sequence[Range]) -> int:
        """Each variable becomes p(w)/q(w) with q > 0, for w from 0 to infinity."""
        if self.polynomial.is_zero():
            return ZERO
        if self.size > MAX_MONOMIALS or len(self.used) > 16:
            return ANY
        one = self.context.constant(1)
        images: list[fmpq_mpoly] = []
        reached: list[list[int]] = []  # for each variable, the powers of w that survive at each closed end
        signed, bits = [], 0
        for j, (r, degree) in enumerate(zip(ranges, self.degrees, strict=True)):
            w = self.context.gen(j)
            bits += degree * ((r.lo.height_bits() if r.lo else 1) + (r.hi.height_bits() if r.hi else 1))
            if r.lo is not None and r.hi is not None:
                images += [r.lo + r.hi * w, one + w]
                reached.append([0] * (not r.lo_open) + [degree] * (not r.hi_open))
            elif (end := r.hi if r.lo is None else r.lo) is not None:
                images += [end - w if r.lo is None else end + w, one]
                reached.append([0] * (not (r.lo_open and r.hi_open)))
            else:
                images += [w, one]
                reached.append([0])
                signed.append(j)
        if bits * self.size > MAX_POLYNOMIAL_BITS:
            return ANY
        if (image := self._image(images)).is_zero():
            return ZERO
        mask = sign_of(image.leading_coefficient())
        if any(sign_of(image.coefficient(k)) != mask for k in reversed(range(len(image)))):
            return ANY
        monomials = image.monoms()
        if any(powers[j] % 2 for j in signed for powers in monomials):
            return ANY
        closed = [j for j, ends in enumerate(reached) if ends]
        present = {tuple(int(powers[j]) for j in closed) for powers in monomials}
        return mask if all(corner in present for corner in product(*(reached[j] for j in closed))) else mask | ZERO
