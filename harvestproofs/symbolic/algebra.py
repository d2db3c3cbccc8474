"""Expressions factored and collected as a person would write them, given the signs that are known.

`simplify` cannot be told that gamma < 1, so it neither finds these forms nor keeps to real ones.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache

import sympy
from flint import fmpq_mpoly
from sympy import Add, Expr, Mul

from ..kernel.terms import ANY, NEG, NONNEG, NONPOS, POS, ZERO
from ..records.monomials import grouped, used
from .generators import Generators, is_power, rational

X = sympy.Symbol("x")
Signs = Callable[[Expr], int]
Factor = tuple[fmpq_mpoly, int]
_SIGN_TEST_LIMIT = 60  # monomials; the sign of a longer factor is slow to find, and seldom evident


@lru_cache(maxsize=16384)
def size(expr: Expr) -> int:
    """How many letters and numbers it takes to write. An integral cannot be shortened, and counts as a letter."""
    if isinstance(expr, sympy.Integral):
        return 1
    if expr.is_Mul or expr.is_Pow:
        return sum(size(part) for part in expr.args if part != -1)
    return sum(map(size, expr.args)) + (not expr.is_Add)


def has_surd(expr: Expr) -> bool:
    """A square root within a sum, as in the quadratic formula."""
    factors = [f for total in expr.atoms(Add) for term in total.args for f in Mul.make_args(term)]
    return any(f.is_Pow and f.exp == sympy.S.Half for f in factors)


@lru_cache(maxsize=8192)
def tidy(expr: Expr, signs: Signs, main: Expr = X) -> Expr:
    """An equal expression, wherever this one is real and `signs` is right. Polynomials are collected in `main`."""
    if expr.is_Atom:
        return expr
    result = Algebra([expr], signs, main).quotient()
    if any(power.exp.is_Rational and is_power(power) for power in expr.atoms(sympy.Pow)):
        result = Algebra([result], signs, main).quotient()  # sqrt(a)^2 has become a, which may now cancel
    return result


@lru_cache(maxsize=8192)
def _normal(expr: Expr, signs: Signs) -> Expr:
    """With tidy arguments, and with each function cancelled against its inverse."""
    if expr.is_Atom or isinstance(expr, sympy.Integral):
        return expr
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return expr.func(*(_normal(argument, signs) for argument in expr.args))
    first, *others = (tidy(argument, signs) for argument in expr.args)
    if isinstance(expr, sympy.exp):
        return _exponential(first, signs)
    if not expr.is_Pow and not isinstance(expr, sympy.log):
        return expr.func(first, *others)
    pairs, rest = [], sympy.S.One
    for factor in Mul.make_args(first):
        base, n = factor.args if factor.is_Pow else factor.as_base_exp()
        if is_power(factor) or (
            n != 1 and signs(base) == POS and (first.is_Pow or (others and (n * others[0]).is_Integer))
        ):
            pairs.append((base, n))
        else:
            rest *= factor
    top, bottom = rest.as_numer_denom() if not rest.is_Add else (rest, 1)
    pairs.append((bottom, -1) if top == 1 else (rest, 1))
    if expr.is_Pow:
        return Mul(*(base ** tidy(n * others[0], signs) for base, n in pairs))
    return Add(*(n * sympy.log(base) for base, n in pairs))


def _exponential(exponent: Expr, signs: Signs) -> Expr:
    """exp(c log a + u) as a^c e^u, and exp(n W(a) + u) as (a/W(a))^n e^u."""
    for inverse in sympy.ordered(exponent.atoms(sympy.log, sympy.LambertW)):
        t, a = sympy.Dummy(), inverse.args[0]
        line = exponent.xreplace({inverse: t})
        if (c := line.diff(t)) != 0 and not c.has(t, sympy.log):
            is_log = isinstance(inverse, sympy.log)
            if is_log or (c.is_Integer and not signs(a) & ZERO):
                rest = sympy.exp(line.xreplace({t: sympy.S.Zero}))
                return _normal((a if is_log else a / inverse) ** tidy(c, signs), signs) * _normal(rest, signs)
    return sympy.exp(exponent)


def _joined(factors: Sequence[Factor]) -> list[Factor]:
    """1 + x^3 reads better than its factors, and shows its sign."""
    joined: list[Factor] = []
    for factor, n in factors:
        for i, (other, m) in enumerate(joined):
            if m == n and len(other) + len(factor) > 4 and len(other * factor) == 2:
                joined[i] = other * factor, n
                break
        else:
            joined.append((factor, n))
    return joined


class Algebra(Generators):
    """Some expressions as quotients of polynomials, and the way back to readable expressions."""

    def __init__(self, exprs: Sequence[Expr], signs: Signs, main: Expr = X) -> None:
        super().__init__(*(_normal(expr, signs) for expr in exprs))
        self.signs, self.main = signs, main
        self.top = self.fractions[0][0]

    def sign(self, polynomial: fmpq_mpoly) -> int:
        return ANY if len(polynomial) > _SIGN_TEST_LIMIT else self.signs(self.expanded(polynomial))

    def factors(self, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> tuple[Expr, list[Factor]]:
        """A constant and irreducible factors. A factor whose sign is known is turned to be positive."""
        (scale, above), (divisor, below) = top.factor(), (self.one if bottom is None else bottom).factor()
        scale, found = scale / divisor, []
        for factor, n in [(f, int(n)) for f, n in above] + [(f, -int(n)) for f, n in below]:
            mask = self.sign(factor)
            is_short = len(factor) == 2 and not any(factor.monoms()[-1]) and factor.coeffs()[-1] < 0
            if len(factor) > 1 and (mask in (NEG, NONPOS) or (is_short and mask not in (POS, NONNEG))):
                factor, scale = -factor, -scale if n % 2 else scale
            found.append((factor, n))
        return rational(scale), found

    def quotient(self) -> Expr:
        return self.fraction(*self.fractions[0])

    def fraction(self, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> Expr:
        whole = self.product(*self.factors(top, bottom))
        sums = [f for f in Mul.make_args(whole) if f.is_Add]
        if len(sums) == 1 and len(sums[0].args) == 2 and whole.is_Mul:  # (e^r - 1)/e^r is 1 - e^-r
            spread = Add(*(self._merged(term * (whole / sums[0])) for term in sums[0].args))
            if spread.as_coeff_Add()[0] != 0 and size(spread) <= size(whole):
                return spread
        return whole

    def product(self, scale: Expr, factors: Sequence[Factor], times: Expr = sympy.S.One) -> Expr:
        joined = _joined(factors)
        for i, (factor, n) in enumerate(joined):  # a minus sign may read better inside a short sum
            if scale < 0 and n % 2 and min(factor.coeffs()) < 0 and self.sign(factor) & NEG:
                if len(factor) == 2 or (len(used(factor)) > 1 and not self._is_curved(factor)):
                    scale, joined[i] = -scale, (-factor, n)
        return self._merged(Mul(scale, times, *(self.polynomial(factor) ** n for factor, n in joined)))

    def _is_curved(self, factor: fmpq_mpoly) -> bool:
        return any(factor.degrees()[i] > 1 for i in self.moving(factor, self.main))

    def _merged(self, product: Expr) -> Expr:
        """a^b a^c as a^(b + c). A whole power of a sum stays apart, so that the real power is seen to recur."""
        exponents: dict[tuple[Expr, bool], list[Expr]] = {}
        for factor in Mul.make_args(product):
            base, n = (
                factor.args
                if factor.is_Pow
                else (sympy.E, factor.args[0])
                if factor.func is sympy.exp
                else (factor, sympy.S.One)
            )
            exponents.setdefault((base, base.is_Add and n.is_Integer), []).append(n)
        return Mul(*(base ** (tidy(Add(*ns), self.signs) if ns[1:] else ns[0]) for (base, _), ns in exponents.items()))

    def polynomial(self, polynomial: fmpq_mpoly) -> Expr:
        """Collected in the functions of the main variable, else in that variable, with each coefficient factored."""
        leading = self.moving(polynomial, self.main)
        keys = [i for i in leading if not self.atoms[i].is_Symbol] or leading
        keys = keys or [i for i in used(polynomial) if not self.atoms[i].is_Symbol]
        if len(polynomial) < 3 or len(used(polynomial)) == 1:
            return Add(*(self._merged(term) for term in Add.make_args(self.expanded(polynomial))))
        ranked = sorted(used(polynomial), key=lambda i: -polynomial.degrees()[i])
        choices = [keys] if keys else [[i] for i in ranked[: 3 if len(polynomial) <= 8 else 1]]
        return min((self._collected(polynomial, choice) for choice in choices), key=lambda e: (size(e), len(e.args)))

    def _collected(self, polynomial: fmpq_mpoly, keys: Sequence[int]) -> Expr:
        groups = grouped(polynomial, keys).items()
        return Add(*(self.product(*self.factors(part), self.monomial(key)) for key, part in groups))

    def core(self, weak: bool = False) -> fmpq_mpoly:
        """The first expression without its factors that are positive, or with `weak` not negative."""
        scale, factors = self.factors(*self.fractions[0])
        inside = self.one * int(sympy.sign(scale))
        for factor, n in _joined(factors):
            mask = self.sign(factor) & (ANY if n > 0 else ~ZERO)
            if not (mask == POS or (n % 2 == 0 and (weak or n < 0)) or (weak and mask == NONNEG)):
                inside *= factor ** (n if n > 0 and not weak else 1)
        return inside
