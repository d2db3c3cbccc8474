"""With no closed form for the equilibrium: the effort, and the curves of flips and folds, in terms of its size."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import sympy
from sympy import Expr

from ..kernel.terms import POS
from .algebra import X, size
from .assumptions import Assumptions, Fact
from .equilibria import excess, fixed_points
from .pieces import Model, Piece
from .printing import text
from .results import Result
from .solving import Root, solve

_LONGEST = 60


def marked(name: Expr, mark: str) -> str:
    return f"{name}_{mark}" if name.name.isalpha() else name.name


@cache
def escapement(model: Model, piece: Piece) -> Expr:
    """The m for which F(x) is a function of m*x and not otherwise of the effort; else 1."""
    for name in model.strengths if not any(fact.expr.has(X) for fact in piece.known.provisos) else ():
        share = 1 - name
        if not model.limits_x and piece.known.signs(share) == POS and piece.formula.has(name):
            if not piece.known.tidy(piece.formula.xreplace({X: X / share})).has(name):
                return share
    return sympy.S.One


class Branch(NamedTuple):
    """The equilibrium x has the parameter `name` at `value`. Both are formulas in `letter`."""

    letter: Expr
    x: Expr
    name: Expr
    value: Expr
    known: Assumptions


def _only_root(expr: Expr, name: Expr, known: Assumptions) -> Root | None:
    roots, unsolved = solve(expr, name, known)
    is_plain = len(roots) == 1 and not unsolved and not roots[0].value.has(sympy.LambertW)
    return roots[0] if is_plain and size(roots[0].value) <= _LONGEST else None


@cache
def _branch(model: Model, piece: Piece) -> Branch | None:
    """In terms of x; or of what the harvest leaves of x, if it comes first."""
    share = escapement(model, piece)
    for name in model.unknowns(piece.formula):
        if root := _only_root(excess(piece).xreplace({X: X / share}), name, piece.known):
            value, known = root
            letter = X if share == 1 else sympy.Symbol(known.fresh("u"))
            x = known.tidy(X / share.xreplace({name: value}))
            given, provisos = (
                tuple(Fact(expr.xreplace({X: letter}), mask) for expr, mask in facts)
                for facts in (known.given, known.provisos)
            )
            known = Assumptions(given, provisos if letter == X else (Fact(letter, POS), *provisos), known.taken)
            return Branch(letter, x.xreplace({X: letter}), name, value.xreplace({X: letter}), known)
    return None


def _along(
    piece: Piece, kind: str, title: str, values: dict[Expr, Expr], holds: str, known: Assumptions, mark: str = ""
) -> Result:
    """The claim holds with these values, of which the first is the result's."""
    values = {name: value for name, value in values.items() if name != value}
    formulas = [f"{marked(name, mark) if mark and name != X else name} = {text(v)}" for name, v in values.items()]
    places = ", ".join(f"{name} = {text(values[name])}" for name in sorted(values, key=lambda name: name != X))
    value = text(next(iter(values.values())))
    return piece.result(
        "efforts" if mark else "equilibria", kind, title, formulas, f"({holds}) at {places}", known, value
    )


def effort_curves(model: Model) -> Iterator[Result]:
    for piece in model.pieces:
        if fixed_points(piece).unsolved and (branch := _branch(model, piece)):
            title = "A size `x` is an equilibrium at" if branch.letter == X else "There is an equilibrium `x` at"
            values = {branch.name: branch.value, X: branch.x}
            yield _along(piece, "effort_curve", title, values, "F(x) = x", branch.known)


def bifurcation_curves(model: Model, piece: Piece, kind: str, level: int) -> Iterator[Result]:
    if (branch := _branch(model, piece)) is None:
        return
    letter, x, name, value, known = branch
    slope = known.tidy(piece.slope.xreplace({X: x, name: value}), letter)
    if size(slope) > _LONGEST:
        return
    holds, equation = f"F(x) = x and F'(x) = {level}", f"{text(slope)} = {level}"
    title = f"For a root `{letter}` of the last equation, there is a {kind} at"
    result = _along(piece, f"{kind}_curve", title, {name: value, X: x}, holds, known, kind)
    for form in (result, *result.fallbacks):
        form.formulas, form.where = [*form.formulas, equation], [*form.where, equation]
    yield result
    for other in model.parameters:
        if slope.has(other) and (root := _only_root(slope - level, other, known)):
            effort, place = (root.assumptions.tidy(e.xreplace({other: root.value}), letter) for e in (value, x))
            title = f"As `{letter}` varies, the curve of {kind}s in the plane of `{name}` and `{other}` is"
            values = {name: effort, other: root.value, X: place}
            yield _along(piece, f"{kind}_boundary", title, values, holds, root.assumptions, kind)
            return
