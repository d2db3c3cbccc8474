"""The positive roots of a cubic in real terms: Viète's cosines if it has three real roots, else Cardano's radicals.

Sympy's `roots` writes three real roots with complex numbers (tests/symbolic/test_sympy_limits.py).
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import sympy
from sympy import Expr

from ..kernel.terms import NEG, NONNEG, NONZERO, POS
from .algebra import X, size
from .assumptions import Assumptions
from .printing import text

_LONGEST = 40


class CubicRoot(NamedTuple):
    """The kernel has no acos, so in a claim the root is `point`, whose angle the `definitions` fix."""

    value: Expr
    known: Assumptions
    point: Expr
    definitions: tuple[str, ...] = ()


def cubic_roots(factor: Expr, assumed: Assumptions) -> list[CubicRoot]:
    """First those of the case of three real roots, in rising order. Nothing, if this is not a short cubic in x."""
    if not factor.is_polynomial(X) or size(factor) > _LONGEST or (cubic := sympy.Poly(factor, X)).degree() != 3:
        return []
    if (known := assumed.provided(cubic.LC(), NONZERO)) is None:
        return []
    monic = [known.tidy(c / cubic.LC()) for c in cubic.all_coeffs()]
    mean = known.tidy(-monic[1] / 3)
    _, _, p, q = map(known.tidy, sympy.Poly(sympy.Poly(monic, X).as_expr().subs(X, X + mean), X).all_coeffs())
    gap = known.tidy(q**2 / 4 + p**3 / 27)
    three, one = known.provided(gap, NEG), known.provided(gap, POS)
    one = one and one.provided(monic[3], NEG)  # the only real root has the opposite sign
    roots = [*(_viete(three.knowing(p, NEG), monic, mean, p, q) if three and known.signs(p) & NEG else ())]
    return roots + [*(_cardano(one, mean, p, q, gap) if one else ())]


def _placed(known: Assumptions, point: Expr) -> Assumptions | None:
    """For a point that is known to be positive."""
    limited = sum(fact.expr.has(X) for fact in (*known.given, *known.provisos)) > 1
    return known.put(X, point) if limited else known


def _cardano(known: Assumptions, mean: Expr, p: Expr, q: Expr, gap: Expr) -> Iterator[CubicRoot]:
    """The radicand must be positive. If p > 0 it is, and else the sign of q chooses between two forms."""
    cases = [(1, known.provided(-q, NONNEG)), (-1, known.provided(q, POS))]
    for side, inside in [(1, known)] if known.signs(p) == POS else cases:
        radical = side * sympy.cbrt(known.tidy(-side * q / 2) + sympy.sqrt(gap))
        point = mean + radical - known.tidy(p / 3) / radical
        if found := inside and _placed(inside, point):
            yield CubicRoot(point, found, point)


def _viete(known: Assumptions, monic: list[Expr], mean: Expr, p: Expr, q: Expr) -> Iterator[CubicRoot]:
    radius = known.tidy(sympy.sqrt(-p / 3))
    level, t = known.tidy(-q / (2 * radius**3)), sympy.Symbol(known.fresh("t"))
    turn, point = sympy.acos(level, evaluate=False), mean + 2 * radius * sympy.cos(t)
    angles = [(2 * sympy.pi + turn, "2*pi/3", "pi"), (2 * sympy.pi - turn, "pi/3", "2*pi/3"), (turn, "0", "pi/3")]
    signs = [known.signs(c) for c in monic if c != 0]
    is_counted = all(sign in (POS, NEG) for sign in signs)  # Descartes' rule is exact when all the roots are real
    positive = sum(a != b for a, b in pairwise(signs)) if is_counted else 3
    for angle, lower, upper in angles[3 - positive :]:
        if inside := _placed(known, point) if is_counted else known.put(X, point):
            value = mean + 2 * radius * sympy.cos(angle / 3, evaluate=False)
            yield CubicRoot(value, inside, point, (f"cos(3*{t}) = {text(level)}", f"{lower} < {t} < {upper}"))
