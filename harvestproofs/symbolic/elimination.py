"""One equation used to simplify, or to solve, another."""

from __future__ import annotations

import sympy
from sympy import Expr

from ..kernel.terms import ZERO
from ..records.monomials import coefficients, used
from .algebra import X, has_surd, size
from .assumptions import Assumptions, Fact
from .generators import is_power
from .solving import Root, solve


def reductions(expr: Expr, equation: Expr, known: Assumptions) -> list[Expr]:
    """Forms of an expression where `equation` is zero, each without one of the equation's linear generators.

    Those that lose a function of x come first; then the shortest.
    """
    algebra = known.algebra(expr, equation)
    (top, bottom), (relation, _) = algebra.fractions
    found = []
    for index in used(relation):
        parts = coefficients(relation, index)
        if set(parts) != {0, 1} or index not in used(top) + used(bottom):
            continue
        if algebra.sign(parts[1]) & ZERO and algebra.sign(parts[0]) & ZERO:
            continue  # both could vanish, and then the equation says nothing about this generator
        degree = max(top.degrees()[index], bottom.degrees()[index])
        above, below = (
            sum((c * (-parts[0]) ** k * parts[1] ** (degree - k) for k, c in coefficients(p, index).items()), 0 * top)
            for p in (top, bottom)
        )
        common = above.gcd(below)
        if len(above) < 400 and not below.is_zero():
            form, atom = algebra.fraction(above / common, below / common), algebra.atoms[index]
            found.append((atom.is_Symbol or not atom.has(X), size(form), index, form))
    return [form for *_, form in sorted(found)]


def solve_pair(first: Expr, second: Expr, name: Expr, known: Assumptions) -> list[tuple[Expr, Root]] | None:
    """Each (x, value of `name`) at which both expressions are zero, or None if we find no closed form."""
    if sum(power.has(X, name) for power in first.atoms(sympy.exp)) > 1:
        return None  # unrelated exponentials: no route ends, and trying them all is slow
    routes = [(form, first) for form in reductions(second, first, known)] + [(second, first), (first, second)]
    routes.sort(key=lambda route: route[0].has(name) and route[0].has(X))
    for one, other in ((X, name), (name, X)):
        for start, rest in [(a, b) for a, b in routes if size(a) <= 60]:
            if (found := _in_turn(start, rest, one, other, known)) is not None:
                return [(a, b) if one == X else (b.value, Root(a, b.assumptions)) for a, b in found]
    return None


def _nesting(expr: Expr, name: Expr) -> int:
    """How deep a name lies within exponentials, logarithms and real powers."""
    if not expr.has(name):
        return 0
    return max((_nesting(a, name) for a in expr.args), default=0) + (is_power(expr) or isinstance(expr, sympy.log))


def _at(root: Root, name: Expr, value: Expr) -> list[Fact]:
    return [Fact(expr.xreplace({name: value}), mask) for expr, mask in root.assumptions.provisos]


def _in_turn(start: Expr, rest: Expr, one: Expr, other: Expr, known: Assumptions) -> list[tuple[Expr, Root]] | None:
    algebra = known.algebra(start)
    factors = [f for f, _ in algebra.factors(algebra.top)[1] if algebra.sign(f) & ZERO]
    if any(algebra.moving(f, other) and not algebra.moving(f, one) for f in factors):
        return None  # this factor has solutions that solving for `one` would miss
    if factors and not any(algebra.moving(f, one) for f in factors):
        return None
    if any(len(f) > 6 and any(f.degrees()[i] > 1 for i in algebra.moving(f, one)) for f in factors):
        return None  # its roots would be too long to put into the other equation
    roots, unsolved = solve(start, one, known)
    if unsolved:
        return None
    found = []
    for value, given in roots:
        if size(value) > (30 if has_surd(value) else 40) or any(w.has(other) for w in value.atoms(sympy.LambertW)):
            return None
        if has_surd(value) and value.has(other) and size(value) > 12:
            return None
        if has_surd(value) and not value.has(other):  # the surd goes in last, or it would swell in the algebra
            last = solve(rest, other, known)
            if not last.unsolved:
                points = [(r.value.xreplace({one: value}), given.provided_all(_at(r, one, value))) for r in last.roots]
                found += [(value, Root(point, inside)) for point, inside in points if inside]
                continue
        remaining = rest.xreplace({one: value})
        if size(remaining) > 130 or _nesting(remaining, other) > 1 + (one == X and not has_surd(value)):
            return None
        inner = solve(remaining, other, given)
        if inner.unsolved or any(size(root.value) > 110 for root in inner.roots):
            return None
        found += [(r.assumptions.tidy(value.xreplace({other: r.value})), r) for r in inner.roots]
    return found
