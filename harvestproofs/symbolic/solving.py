"""The real solutions of an equation, each with the provisos under which it exists.

Sympy's `solve` gives no provisos, and drops a branch of Lambert's W (tests/symbolic/test_sympy_limits.py). Here a
factor is either solved on every branch or handed back unsolved, so that no solution is lost in silence.
"""

from __future__ import annotations

from math import gcd
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly
from sympy import Expr

from ..kernel.terms import ANY, NEG, NONZERO, POS, ZERO
from ..records.monomials import coefficients, grouped
from .algebra import Algebra, has_surd, size
from .assumptions import Assumptions
from .generators import is_power

_DEPTH = 4  # inversions in a row
# Past these sizes a closed form is slow to find, and of no use to a reader.
_LONGEST, _MOST_MONOMIALS, _LONGEST_QUADRATIC = 400, 80, 30


class Root(NamedTuple):
    value: Expr
    assumptions: Assumptions


class Solutions(NamedTuple):
    roots: list[Root]
    unsolved: list[Expr]  # the other solutions make one of these zero


def solve(expr: Expr, name: Expr, assumptions: Assumptions) -> Solutions:
    """Where an expression is zero, for values of the other names in general position."""
    candidates, unsolved = _zeros(expr, name, assumptions, _DEPTH)
    if unsolved and len(powers := [p for p in expr.atoms(sympy.Pow) if is_power(p) and p.base.has(name)]) > 1:
        apart = expr.xreplace({power: _apart(power, assumptions) for power in powers})
        if apart != expr and not (again := _zeros(apart, name, assumptions, _DEPTH)).unsolved:
            candidates, unsolved = again
    roots = []
    for value, known in candidates:
        value = value if has_surd(value) and not value.has(sympy.log) else known.tidy(value)
        if inside := known.put(name, value):
            roots.append(Root(value, inside))
    return Solutions(roots, unsolved)


def _apart(power: Expr, known: Assumptions) -> Expr:
    """(a x)^p as a^p x^p, if that keeps it real."""
    factors = sympy.Mul.make_args(known.tidy(power.base))
    return sympy.Mul(*(f**power.exp for f in factors)) if all(known.signs(f) == POS for f in factors) else power


def _zeros(expr: Expr, name: Expr, known: Assumptions, depth: int) -> Solutions:
    if size(expr) > _LONGEST:
        return Solutions([], [expr])
    algebra = known.algebra(expr, main=name)
    if len(algebra.top) > _MOST_MONOMIALS or algebra.top.is_zero():
        return Solutions([], [expr])
    found = Solutions([], [])
    for factor, _ in algebra.factors(algebra.top)[1]:
        if algebra.moving(factor, name) and algebra.sign(factor) & ZERO:
            roots = _irreducible(algebra, factor, name, known, depth) if depth else None
            found.roots.extend(roots or [])
            found.unsolved.extend([algebra.polynomial(factor)] if roots is None else [])
    return found


def _where_equal(expr: Expr, values: list[Root], name: Expr, depth: int) -> list[Root] | None:
    """Where an expression takes one of these values."""
    roots = []
    for value, known in values:
        if expr == name:
            roots.append(Root(value, known))
            continue
        # A letter stands for the value, which would swell in the algebra.
        level = sympy.Symbol(f"~{depth}") if has_surd(value) and not value.has(name) else value
        inner = known.knowing(level, known.signs(value)) if level != value else known
        found, unsolved = _zeros(expr - level, name, inner, depth - 1)
        if unsolved:
            return None
        for root, given in found:
            if back := (given.put(level, value) if level != value else given):
                roots.append(Root(root.xreplace({level: value}), back))
    return roots


def _irreducible(algebra: Algebra, factor: fmpq_mpoly, name: Expr, known: Assumptions, depth: int) -> list[Root] | None:
    moving = algebra.moving(factor, name)
    powers = [i for i in moving if is_power(algebra.atoms[i])]
    for chosen in (powers, [i for i in powers if isinstance(algebra.atoms[i], sympy.exp)]):
        if len(groups := grouped(factor, chosen)) == 2:
            (high, a), (low, b) = groups.items()
            ratio = algebra.monomial([m - n for m, n in zip(high, low, strict=True)])
            return _power_equation(ratio, algebra.product(*algebra.factors(-b, a)), name, known, depth)
    if len(moving) == 1:
        parts = coefficients(factor, moving[0])
        step = gcd(*parts)
        if max(parts) > (2 if len(factor) <= _LONGEST_QUADRATIC else 1) * step:
            return None
        c, b, a = (algebra.fraction(parts.get(k * step, factor * 0)) for k in range(3))
        values = [root for value, given in _quadratic(a, b, c, known) for root in _nth_roots(value, step, given)]
        atom = algebra.atoms[moving[0]]
        if isinstance(atom, sympy.log):
            atom, values = atom.args[0], [Root(sympy.exp(value), given) for value, given in values]
        elif not (atom.is_Symbol or is_power(atom)):
            return None
        return _where_equal(atom, values, name, depth)
    for index in moving:  # x + log x = c is Lambert's equation too
        parts = coefficients(factor, index)
        if isinstance(algebra.atoms[index], sympy.log) and set(parts) == {0, 1}:
            power = sympy.exp(algebra.fraction(-parts[0], parts[1]))
            return _power_equation(power, algebra.atoms[index].args[0], name, known, depth)
    return None


def _quadratic(a: Expr, b: Expr, c: Expr, known: Assumptions) -> list[Root]:
    given = known.provided(b if a == 0 else a, NONZERO)
    if given is None or a == 0:
        return [Root(-c / b, given)] if given else []
    discriminant = given.tidy(b * b - 4 * a * c)
    real = given.provided(discriminant, POS)
    if real is None:
        return []
    if given.signs(a) == NEG:
        a, b, c = -a, -b, -c
    root = real.tidy(sympy.sqrt(discriminant))
    values = [sympy.Mul(real.tidy(-b) + side * root, sympy.S.Half, 1 / real.tidy(a)) for side in (-1, 1)]
    values = [min(value, real.tidy(value), key=size) for value in values]
    product, mean = (real.signs(real.tidy(t / a)) for t in (c, -b))  # Vieta's formulas give the roots' signs
    signs = (NEG, POS) if product == NEG else (mean, mean) if product == POS else (ANY, ANY)
    signs = (ANY, ANY) if product == NEG and real.signs(a) != POS else signs
    return [Root(value, real.knowing(value, mask)) for value, mask in zip(values, signs, strict=True)]


def _nth_roots(value: Expr, n: int, known: Assumptions) -> list[Root]:
    if n == 1:
        return [Root(value, known)]
    sides = [(side, known.provided(side**n * value, POS)) for side in (-1, 1)]
    return [Root(side * sympy.root(side**n * value, n), given) for side, given in sides if given]


def _power_equation(power: Expr, value: Expr, name: Expr, known: Assumptions, depth: int) -> list[Root] | None:
    """power = value, where the left side is positive. It is solved if it reads k L^c e^u = 1."""
    if not known.signs(value) & POS:
        return []
    k, u, c, line, is_real = sympy.S.One, sympy.S.Zero, sympy.S.Zero, None, False
    for factor in sorted([*sympy.Mul.make_args(power), *sympy.Mul.make_args(1 / value)], key=lambda f: not is_power(f)):
        base, n = factor.as_base_exp()
        if not factor.has(name):
            k *= factor
        elif base is sympy.E or not base.has(name):
            u += n * sympy.log(base)
        elif n.has(name) or (ratio := known.tidy(base / (line := base if line is None else line))).has(name):
            return None
        else:
            k, c, is_real = k * ratio**n, c + n, is_real or is_power(factor)
    if line is None or (c := known.tidy(c)) == 0:
        given = known.provided(k, POS)
        return _where_equal(u, [Root(sympy.log(1 / k), given)], name, depth) if given else []
    rate = known.tidy(u.diff(name) / line.diff(name))
    if rate.has(name) or (offset := known.tidy(u - rate * line)).has(name):
        return None
    level = sympy.exp(-offset) / k  # of L^c e^(rate L)
    given = known.provided(c, NONZERO)
    given = given and (given.provided(rate, NONZERO) if rate != 0 else given)
    if given and is_real:
        given = given.provided(level, POS)
        radii = [Root(level ** (1 / c), given)] if given else []
    else:
        radii = _nth_roots(level if c > 0 else 1 / level, abs(int(c)), given) if given else []
    values = []
    for radius, inner in radii:
        if rate == 0:
            values.append(Root(inner.tidy(radius), inner))
        elif inner.signs(line) & inner.signs(radius):
            branches = [inner.with_lambert(branch, inner.tidy(rate * radius / c)) for branch in (0, -1)]
            values += [Root(c * found[0] / rate, found[1]) for found in branches if found]
    return _where_equal(line, values, name, depth)
