"""Expressions as quotients of polynomials in their letters, exponentials, powers and other functions.

Sympy's `Poly` takes x^p and x^(p - 1) for unrelated generators, so they are chosen here. FLINT
factors, some twenty times faster than sympy (docs/derive.md has the measurement).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

import sympy
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr

from ..records.monomials import used

Fraction = tuple[fmpq_mpoly, fmpq_mpoly]


def rational(number: fmpq) -> Expr:
    return sympy.Rational(int(number.p), int(number.q))


def is_power(expr: Expr) -> bool:
    """An exponential, or a power whose exponent is not whole."""
    return isinstance(expr, sympy.exp) or expr is sympy.E or (expr.is_Pow and not expr.exp.is_Integer)


def _leaves(expr: Expr) -> Iterator[Expr]:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        for argument in expr.args:
            yield from _leaves(argument)
    elif not expr.is_Rational:
        yield expr


@lru_cache(maxsize=4096)
def _terms(exponent: Expr) -> dict[Expr, fmpq]:
    parts = sympy.expand(exponent, power_base=False, power_exp=False, log=False).as_coefficients_dict()
    return {key: fmpq(value.p, value.q) for key, value in parts.items()}


def _combination(exponent: Expr, basis: Sequence[Expr]) -> list[int] | None:
    """The whole multiples of the basis that add up to the exponent."""
    columns = [_terms(e) for e in (*basis, exponent)]
    keys = dict.fromkeys(key for column in columns for key in column)
    reduced, rank = fmpq_mat([[column.get(key, 0) for column in columns] for key in keys]).rref()
    weights = [fmpq(0)] * len(columns)
    for row in range(rank):
        weights[next(j for j in range(len(columns)) if reduced[row, j])] = reduced[row, len(basis)]
    return None if weights[-1] or any(w.q != 1 for w in weights) else [int(w.p) for w in weights[:-1]]


def _weight(leaf: Expr) -> tuple[object, ...]:
    """Powers with small exponents come first, so that the others are their products."""
    parts = _terms(leaf.as_base_exp()[1]) if is_power(leaf) else {}
    return sum(abs(c) for key, c in parts.items() if key != 1), len(parts), sympy.default_sort_key(leaf)


class Generators:
    def __init__(self, *exprs: Expr) -> None:
        self._products: dict[Expr, Expr] = {}
        self._bases: dict[Expr, list[Expr]] = {}
        self.atoms: list[Expr] = []
        self._choose(exprs)
        self.context = fmpq_mpoly_ctx.get(("g", max(len(self.atoms), 1)), "lex")
        self.one = self.context.constant(1)
        self._done = {atom: (self.context.gen(i), self.one) for i, atom in enumerate(self.atoms)}
        self.fractions = [self._fraction(expr) for expr in exprs]

    def _choose(self, exprs: Sequence[Expr]) -> None:
        for leaf in sorted({leaf for expr in exprs for leaf in _leaves(expr)}, key=_weight):
            if leaf in self.atoms or leaf in self._products:
                continue
            if not is_power(leaf):
                self.atoms.append(leaf)
                continue
            base, exponent = (leaf.base, leaf.exp) if leaf.is_Pow else (sympy.E, leaf.as_base_exp()[1])
            self._choose([base] if leaf.is_Pow else [])
            basis = self._bases.setdefault(base, [sympy.S.One] if leaf.is_Pow else [])
            weights = _combination(exponent, basis)
            if weights is None:
                whole = int(_terms(exponent).get(sympy.S.One, fmpq(0)).floor()) if leaf.is_Pow else 0
                weights = [whole, *[0] * len(basis)][: len(basis)] + [1]
                basis.append(sympy.expand_mul(exponent - whole) if whole else exponent)
                self.atoms.append(sympy.Pow(base, basis[-1], evaluate=False) if leaf.is_Pow else leaf)
            if leaf not in self.atoms:
                powers = [sympy.Pow(base, e, evaluate=False) if leaf.is_Pow else sympy.exp(e) for e in basis]
                powers[:1] = [base] if leaf.is_Pow else powers[:1]
                self._products[leaf] = list(zip(powers, weights, strict=True))

    def _fraction(self, expr: Expr) -> Fraction:
        if expr not in self._done:
            top, bottom = self.one, self.one
            if expr.is_Rational:
                top = top * fmpq(expr.p, expr.q)
            elif expr.is_Add:
                top = top * 0
                for a, b in map(self._fraction, expr.args):
                    common = bottom.gcd(b)
                    top, bottom = top * (b / common) + a * (bottom / common), bottom * (b / common)
            else:
                powers = self._products.get(expr) or ([expr.args] if expr.is_Pow else [(a, 1) for a in expr.args])
                for base, n in powers:
                    a, b = self._fraction(base)[:: 1 if n >= 0 else -1]
                    top, bottom = top * a ** abs(int(n)), bottom * b ** abs(int(n))
            if bottom.is_zero():
                raise ZeroDivisionError
            common = top.gcd(bottom)
            self._done[expr] = top / common, bottom / common
        return self._done[expr]

    def moving(self, polynomial: fmpq_mpoly, name: Expr) -> list[int]:
        """The generators of a polynomial that depend on a name."""
        return [i for i in used(polynomial) if self.atoms[i].has_free(name)]

    def monomial(self, powers: Sequence[int]) -> Expr:
        return sympy.Mul(*(atom ** int(n) for atom, n in zip(self.atoms, powers, strict=False) if n))

    def expanded(self, polynomial: fmpq_mpoly) -> Expr:
        return sympy.Add(*(rational(c) * self.monomial(powers) for powers, c in polynomial.terms()))
