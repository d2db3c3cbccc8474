"""The harvested map, its positive equilibria and their multipliers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial

import sympy
from sympy import Expr

from .algebra import X, has_surd, size
from .assumptions import Assumptions, Fact
from .conditions import condition
from .cubics import cubic_roots
from .elimination import reductions
from .pieces import Model, Piece
from .printing import text
from .results import Result
from .solving import Root, Solutions, solve

_LONGEST = 45


def with_ends(model: Model, work: Callable[[Piece], Iterator[Result]]) -> Iterator[Result]:
    """Results for any timing; and unless they are closed forms, the closed forms at each end of the season."""
    general = []
    for piece in model.pieces:
        for result in work(piece):
            general.append(result)
            yield result
    if not all(map(_is_closed, general)):
        for piece in model.end_pieces:
            yield from filter(_is_closed, work(piece))


def _is_closed(result: Result) -> bool:
    return not result.kind.endswith("_equation")


def harvested_map(model: Model) -> Iterator[Result]:
    for piece in model.pieces:
        value = text(min(piece.known.tidy(piece.formula), piece.formula, key=size))
        title = "In full," if len(model.pieces) == 1 else "On one piece,"
        yield piece.result("model", "map", title, [f"F(x) = {value}"], f"F(x) = {value}", value=value)


@cache
def excess(piece: Piece) -> Expr:
    """What is left of F(x) - x without its positive factors."""
    return piece.known.core(piece.formula - X)


@cache
def _all_fixed_points(piece: Piece) -> Solutions:
    return solve(excess(piece), X, piece.known)


def fixed_points(piece: Piece) -> Solutions:
    """A closed form that is too long to build on counts as unsolved."""
    found = _all_fixed_points(piece)
    return Solutions([], [excess(piece)]) if any(size(root.value) > _LONGEST for root in found.roots) else found


def equilibrium_equation(piece: Piece) -> str:
    termwise = sympy.Add(*(piece.known.tidy(term / X) for term in sympy.Add.make_args(piece.formula)))
    ratio = min(piece.known.tidy(piece.formula / X), termwise, key=size)
    formula = min(piece.known.tidy(piece.formula), piece.formula, key=size)
    return f"{text(ratio)} = 1" if size(ratio) <= size(formula) else f"{text(formula)} = x"


def equilibria(model: Model) -> Iterator[Result]:
    return with_ends(model, partial(_equilibria, model))


def label(model: Model, piece: Piece, root: Root) -> str:
    """x_star for the only equilibrium in closed form, else x_1, x_2 and so on."""
    pieces = [other for other in (model.end_pieces if piece.case else model.pieces) if other.case == piece.case]
    roots = [other for each in pieces for other in _all_fixed_points(each).roots]
    return "x_star" if len(roots) == 1 else f"x_{roots.index(root) + 1}"


def _equilibria(model: Model, piece: Piece) -> Iterator[Result]:
    roots, unsolved = fixed_points(piece)
    for root in _all_fixed_points(piece).roots:
        value = text(root.value)
        formula, claim = f"{label(model, piece, root)} = {value}", f"(x > 0 and F(x) = x) at x = {value}"
        title = "There is the equilibrium"
        yield piece.result("equilibria", "equilibrium", title, [formula], claim, root.assumptions, value)
    if unsolved:
        equation, title = equilibrium_equation(piece), "The equilibria are the solutions of"
        yield piece.result("equilibria", "equilibrium_equation", title, [equation], f"F(x) = x iff {equation}")
        if len(unsolved) == 1:
            yield from _cubic(piece, unsolved[0], len(roots))
    elif not roots and piece.formula.has(X):
        title, known = "There is no positive equilibrium:", piece.in_general(piece.formula - X)
        yield piece.result("equilibria", "no_equilibrium", title, ["F(x) != x"], "F(x) != x", known)
    elif roots and not any(root.value.has(sympy.LambertW) for root in roots):
        yield from _no_other(model, piece, roots)


def _cubic(piece: Piece, factor: Expr, labelled: int) -> Iterator[Result]:
    for number, (value, known, point, definitions) in enumerate(cubic_roots(factor, piece.known), labelled + 1):
        title = (
            f"Where the cubic has {'three real roots' if definitions else 'one real root'}, there is the equilibrium"
        )
        formula, claim = f"x_{number} = {text(value)}", f"(x > 0 and F(x) = x) at x = {text(point)}"
        result = piece.result("equilibria", "equilibrium", title, [formula], claim, known, text(value), "", definitions)
        angles = dict(zip(point.atoms(sympy.cos), value.atoms(sympy.cos), strict=True))
        for form in (result, *result.fallbacks):
            form.provided = [condition(Fact(expr.xreplace(angles), mask)) for expr, mask in known.provisos]
        yield result


def _is(value: Expr) -> str:
    """x = m u^(1/p) as (x/m)^p = u, which says the same for positive m and u, and is easier to prove."""
    powers = [f for f in sympy.Mul.make_args(value) if f.is_Pow and not f.exp.is_Number]
    if len(powers) != 1:
        return f"x = {text(value)}"
    return f"({text(X * powers[0] / value)})^({text(1 / powers[0].exp)}) = {text(powers[0].base)}"


def _no_other(model: Model, piece: Piece, roots: list[Root]) -> Iterator[Result]:
    known: Assumptions | None = piece.in_general(piece.formula - X)
    for value, _ in roots:
        known = known and known.defining(value)
    if known and piece.formula.has(X):
        claim = "F(x) = x implies " + " or ".join(f"x = {text(value)}" for value, _ in roots)
        formula = "F(x) = x implies " + " or ".join(f"x = {label(model, piece, root)}" for root in roots)
        easier, title = "F(x) = x implies " + " or ".join(_is(value) for value, _ in roots), "There is no other:"
        others = [claim] * (easier != claim)
        yield piece.result("equilibria", "no_other_equilibrium", title, [formula], easier, known, otherwise=others)


@cache
def slopes(piece: Piece) -> list[Expr]:
    """The forms of F'(x) where F(x) = x, simplest first."""
    known = piece.known
    termwise = sympy.Add(*(known.tidy(term.diff(X)) for term in sympy.Add.make_args(piece.formula)))
    forms = [known.tidy(piece.slope), termwise, *reductions(piece.slope, excess(piece), known)]
    return sorted(forms, key=lambda form: (any(power.has(X) for power in form.atoms(sympy.exp)), size(form)))


def at_root(expr: Expr, piece: Piece, root: Root) -> Expr:
    """The shortest form of an expression at an equilibrium."""
    forms = [piece.known.tidy(expr), *reductions(expr, excess(piece), piece.known)[:3]]
    values = [root.assumptions.tidy(form.xreplace({X: root.value})) for form in forms]
    if has_surd(value := min(values, key=size)) and size(value) <= _LONGEST:
        values.insert(0, root.assumptions.tidy(sympy.radsimp(value)))
    return min(values, key=size)


@cache
def multiplier_at(piece: Piece, root: Root) -> Expr:
    return at_root(piece.slope, piece, root)


def multipliers(model: Model) -> Iterator[Result]:
    return with_ends(model, partial(_multipliers, model))


def _multipliers(model: Model, piece: Piece) -> Iterator[Result]:
    roots, unsolved = fixed_points(piece)
    for root in roots:
        value = text(multiplier_at(piece, root))
        formula, claim = f"F'({label(model, piece, root)}) = {value}", f"(F'(x) = {value}) at x = {text(root.value)}"
        yield piece.result("multiplier", "multiplier", "The multiplier is", [formula], claim, root.assumptions, value)
    if unsolved or len(roots) > 1:
        value, title = text(slopes(piece)[0]), "At any equilibrium `x`, the multiplier is"
        claim = f"F(x) = x implies F'(x) = {value}"
        yield piece.result("multiplier", "multiplier_equation", title, [f"F'(x) = {value}"], claim, value=value)
