"""Critical points, the Schwarzian derivative, and the polynomials that govern its sign."""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd

import sympy
from sympy import Expr

from ..kernel.terms import NONNEG, NONPOS, POS
from ..records.monomials import coefficients
from .algebra import X, size
from .assumptions import Assumptions
from .discriminants import discriminant_results
from .equilibria import with_ends
from .pieces import Model, Piece
from .printing import factor_text, text
from .results import Result
from .solving import solve

NUMERATOR = "2*F'(x)*F'''(x) - 3*F''(x)^2"
_LONGEST = 400  # letters and numbers in a formula that is still worth printing
_MOST_MONOMIALS = 600


def critical_points(model: Model) -> Iterator[Result]:
    return with_ends(model, _critical_points)


def _critical_points(piece: Piece) -> Iterator[Result]:
    if not piece.formula.has(X):
        return
    roots, unsolved = solve(piece.slope, X, piece.known)
    for value, known in roots:
        closed, claim = text(value), f"(x > 0 and F'(x) = 0) at x = {text(value)}"
        yield piece.result(
            "critical_points", "critical_point", "There is a critical point at", [f"x = {closed}"], claim, known, closed
        )
    if unsolved:
        equation = f"{text(piece.known.core(piece.slope))} = 0"
        title = "The critical points are the solutions of"
        yield piece.result("critical_points", "critical_point_equation", title, [equation], f"F'(x) = 0 iff {equation}")
    elif not roots:
        title, known = "There is no critical point:", piece.in_general(piece.slope)
        yield piece.result("critical_points", "no_critical_point", title, ["F'(x) != 0"], "F'(x) != 0", known)


def _derivatives(expr: Expr) -> list[Expr]:
    """One order at a time: `diff(x, 3)` also rewrites its result, which is slow."""
    first = expr.diff(X)
    second = first.diff(X)
    return [first, second, second.diff(X)]


def _bilinear(one: Expr, other: Expr) -> Expr:
    """The symmetric form whose value at (F, F) is the Schwarzian's numerator."""
    u, v = (_derivatives(branch) for branch in (one, other))
    return u[0] * v[2] + u[2] * v[0] - 3 * u[1] * v[1]


def _readable(term: Expr, known: Assumptions) -> Expr | None:
    algebra = known.algebra(term)
    if len(algebra.top) > 5 * _MOST_MONOMIALS:
        return None
    scale, factors = algebra.factors(*algebra.fractions[0])
    if any(len(factor) > _MOST_MONOMIALS for factor, _ in factors):
        return None
    result = algebra.product(scale, factors)
    return result if size(result) <= _LONGEST else None


def schwarzian(model: Model) -> Iterator[Result]:
    for piece in model.pieces:
        if piece.formula.has(X):
            mixture = _mixture(piece)
            yield from _mixed(piece, *mixture) if mixture else _plain(piece)


def _plain(piece: Piece) -> Iterator[Result]:
    numerator = _bilinear(piece.formula, piece.formula)
    is_flat = piece.known.tidy(piece.slope) == 0
    value = None if is_flat else _readable(numerator / (2 * piece.slope**2), piece.known)
    if value is None:
        formula = f"SF(x) = ({NUMERATOR})/(2*F'(x)^2)"
        yield piece.result(
            "schwarzian",
            "schwarzian_equation",
            "The Schwarzian is too long to write out; by definition,",
            [formula],
            None,
        )
        return
    claim = f"F'(x) != 0 implies {NUMERATOR} = 2*F'(x)^2*{factor_text(value)}"
    title = "Away from critical points, the Schwarzian is"
    yield piece.result("schwarzian", "schwarzian", title, [f"SF(x) = {text(value)}"], claim, value=text(value))
    yield from _governing(
        piece, numerator, NUMERATOR, "The Schwarzian has the sign of {P}, wherever the factor in front is not zero."
    )


def _mixture(piece: Piece) -> tuple[str, Expr, Expr] | None:
    """(t, F at t = 0, F at t = 1), if F is the weighted mean of two maps that are truly different."""
    known = piece.known
    for name in sorted(piece.term.free - {"x"}, key=lambda name: (name != "theta", name)):
        weight = sympy.Symbol(name)
        if known.signs(weight) & ~NONNEG or known.signs(weight - 1) & ~NONPOS:
            continue
        if known.algebra(piece.formula.diff(weight).diff(weight)).top.is_zero():
            ends = [piece.formula.subs(weight, end) for end in (0, 1)]
            bends = [known.tidy(_derivatives(end)[1]) for end in ends]
            if 0 not in bends and known.tidy(bends[0] / bends[1]).has(X):
                return name, ends[0], ends[1]
    return None


def _mixed(piece: Piece, weight: str, first: Expr, second: Expr) -> Iterator[Result]:
    """F = (1 - t) F_0 + t F_1 makes the numerator a quadratic form in (1 - t, t)."""
    known, ends = piece.known, (first, second)
    letter = next(n for n in "NMBU" if not any(name.startswith(n) for name in known.taken))
    forms, names, definitions = {}, {}, {}
    for i, j in ((0, 0), (0, 1), (1, 1)):
        u, v = ([f"(F{chr(39) * n}(x) at {weight} = {end})" for n in (1, 2, 3)] for end in (i, j))
        forms[i, j], names[i, j] = _bilinear(ends[i], ends[j]), f"{letter}_{i}{j}(x)"
        definitions[i, j] = f"{names[i, j]} := {u[0]}*{v[2]} + {u[2]}*{v[0]} - 3*{u[1]}*{v[1]}"
    formula = (
        f"{NUMERATOR} = (1 - {weight})^2*{names[0, 0]} + 2*{weight}*(1 - {weight})*{names[0, 1]}"
        f" + {weight}^2*{names[1, 1]}"
    )
    note = (
        f"The left side has the sign of the Schwarzian. With `F_0` and `F_1` for `F` at `{weight} = 0` and "
        f"`{weight} = 1`, `{letter}_ij(x) = F_i'(x)*F_j'''(x) + F_i'''(x)*F_j'(x) - 3*F_i''(x)*F_j''(x)`."
    )
    everything = list(definitions.values())
    title = "The numerator is a quadratic form:"
    yield piece.result("schwarzian", "quadratic_form", title, [formula], formula, note=note, definitions=everything)
    values = {key: _readable(form, known) for key, form in forms.items()}
    for key, value in values.items():
        if value is not None:
            formula = f"{names[key]} = {text(value)}"
            yield piece.result(
                "schwarzian", "form_coefficient", "The form has the coefficient", [formula], formula,
                value=text(value), definitions=[definitions[key]],
            )  # fmt: skip
    if None in values.values() or 0 in values.values():
        return  # the determinant would be longer still, or a square
    determinant = f"{names[0, 0]}*{names[1, 1]} - {names[0, 1]}^2"
    note = (
        f"Where `{names[0, 0]} < 0`, `{names[1, 1]} < 0` and the factor in front of {{P}} is not zero, the Schwarzian "
        f"is negative for every `{weight}` from 0 to 1 if and only if {{P}} is positive or `{names[0, 1]} <= 0`."
    )
    term = forms[0, 0] * forms[1, 1] - forms[0, 1] ** 2
    yield from _governing(piece, term, determinant, note, everything)


def _governing(
    piece: Piece, term: Expr, label: str, note: str, definitions: list[str] | None = None
) -> Iterator[Result]:
    """The term as a factor that is not negative times a polynomial P, in a variable that absorbs what it can."""
    known = piece.known
    algebra = known.algebra(term)
    if len(algebra.top) > 5 * _MOST_MONOMIALS:
        return
    core = algebra.core(weak=True)
    moving = algebra.moving(core, X)
    if not moving or len(core) > _MOST_MONOMIALS:
        return
    z, name = sympy.Symbol(known.fresh("z")), known.fresh("P")
    if len(moving) == 1:
        parts = coefficients(core, moving[0])
        step = gcd(*parts)
        base = algebra.atoms[moving[0]] ** step
        polynomial = sympy.Add(*(algebra.expanded(part) * z ** (k // step) for k, part in parts.items()))
    else:
        base, polynomial = X, algebra.expanded(core).xreplace({X: z})
    for fact in piece.switches if base == X else ():  # measure from the kink, if that leaves fewer parameters
        if fact.expr.diff(X) == 1:
            moved = known.tidy(polynomial.xreplace({z: z + X - fact.expr}), z)
            base, polynomial = (
                (fact.expr, moved) if moved.free_symbols < polynomial.free_symbols else (base, polynomial)
            )
    scale, polynomial = _scaled(polynomial, z, known.knowing(z, POS))
    argument = known.tidy(scale * base)
    if argument == X:
        z, polynomial = X, polynomial.xreplace({z: X})
    collected = known.algebra(polynomial, main=z)
    value = collected.polynomial(collected.top)
    multiplier = _readable(term / value.xreplace({z: argument}), known)
    if multiplier is None or size(value) > _LONGEST:
        return
    head = f"{name}({z})"
    factored = f"{factor_text(multiplier) + '*' if multiplier != 1 else ''}{name}({text(argument)})"
    yield piece.result(
        "schwarzian", "polynomial", f"The sign is governed by `{name}`, where",
        [f"{label} = {factored}", f"{head} = {text(value)}"], f"{label} = {factored} and {text(multiplier)} >= 0",
        value=text(value), note=note.replace("{P}", f"`{name}`"),
        definitions=[*(definitions or []), f"{head} := {text(value)}"],
    )  # fmt: skip
    if len(moving) == 1:
        yield from discriminant_results(piece, value, z, name)


def _scaled(polynomial: Expr, z: Expr, known: Assumptions) -> tuple[Expr, Expr]:
    """(m, P) with P(m z) a positive multiple of the polynomial, and as few parameters in P as we can leave."""
    algebra = known.algebra(polynomial, main=z)
    candidates = list(sympy.ordered(polynomial.free_symbols - {z}))
    if z in algebra.atoms:
        parts = coefficients(algebra.top, algebra.atoms.index(z))
        factors = [f for k in (min(parts), max(parts)) for f, _ in algebra.factors(parts[k])[1]]
        candidates += [algebra.polynomial(f) for f in factors if not algebra.moving(f, z)]
    for factor in [c for c in dict.fromkeys(candidates) if known.signs(c) == POS]:
        for scale in (factor, 1 / factor, factor**2):
            trial = known.algebra(polynomial.xreplace({z: z / scale}), main=z)
            smaller = trial.expanded(trial.core(weak=True))
            if smaller.free_symbols < polynomial.free_symbols:
                further, result = _scaled(smaller, z, known)
                return scale * further, result
    return sympy.S.One, polynomial
