"""Where an equilibrium is stable, and which branch of equilibria is."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from sympy import Expr

from ..kernel.terms import NEG, POS
from .algebra import X
from .assumptions import Assumptions
from .conditions import condition, window
from .cubics import cubic_roots
from .efforts import bifurcation_points
from .equilibria import excess, fixed_points, label, multiplier_at, slopes, with_ends
from .pieces import Model, Piece
from .printing import text
from .results import Result
from .solving import Root


def stability(model: Model) -> Iterator[Result]:
    return with_ends(model, partial(_stability, model))


def contracting(multiplier: Expr, known: Assumptions) -> Assumptions | None:
    above = known.provided(multiplier + 1, POS)
    return above and above.provided(multiplier - 1, NEG)


def bounds(model: Model, inside: Assumptions) -> list[str]:
    """The provisos, as a range of the effort if possible."""
    return (window(model.efforts[0], inside) if model.efforts else None) or list(map(condition, inside.provisos))


def _stability(model: Model, piece: Piece) -> Iterator[Result]:
    roots, unsolved = fixed_points(piece)
    for root in roots:
        yield _stability_of(model, piece, root)
    if unsolved:
        between = f"-1 < {text(slopes(piece)[0])} < 1"
        claim = f"F(x) = x and {between} implies F'(x) = {text(slopes(piece)[0])} and {between}"
        yield piece.result("stability", "stability_equation", "An equilibrium `x` is stable if", [between], claim)
        if not piece.switches:
            yield from _branches(model, piece)


def _stability_of(model: Model, piece: Piece, root: Root) -> Result:
    place, name = f"at x = {text(root.value)}", label(model, piece, root)
    multiplier, known = multiplier_at(piece, root), root.assumptions
    inside = contracting(multiplier, known)
    if inside is None:
        title, formula = "The multiplier is never between `-1` and `1`:", f"abs(F'({name})) >= 1"
        return piece.result("stability", "not_contracting", title, [formula], f"(abs(F'(x)) >= 1) {place}", known)
    formulas, direct = bounds(model, inside), f"(-1 < F'(x) < 1) {place}"
    claim = f"((F'(x) = {text(multiplier)}) {place}) and -1 < {text(multiplier)} < 1"
    title = f"The equilibrium `{name}` is " + ("stable if" if formulas else "always stable:")
    shown = formulas or [f"-1 < F'({name}) < 1"]
    result = piece.result(
        "stability", "stability", title, shown, claim, inside, conditions=formulas, otherwise=[direct]
    )
    return unconditional(result)


def unconditional(result: Result) -> Result:
    """For a result whose formulas are its provisos."""
    for form in (result, *result.fallbacks):
        form.provided = []
    return result


def _branches(model: Model, piece: Piece) -> Iterator[Result]:
    """The sizes at which an equilibrium is stable, and those at which it repels."""
    for form in slopes(piece)[:3]:
        inside, rising = contracting(form, piece.known), piece.known.provided(form - 1, POS)
        sizes = window(X, inside) if inside else None
        if inside is None or sizes is None:
            continue
        title = "So an equilibrium `x` is stable if" if sizes else "So every equilibrium is stable:"
        claim = "F(x) = x implies -1 < F'(x) < 1"
        yield unconditional(
            piece.result("stability", "stable_branch", title, sizes or [claim], claim, inside, conditions=sizes)
        )
        if rising and (below := window(X, rising)):
            title, claim = "It is unstable, with a multiplier above `1`, if", "F(x) = x implies F'(x) > 1"
            yield unconditional(piece.result("stability", "unstable_branch", title, below, claim, conditions=below))
        if len(sizes) == 1 and sizes[0].startswith("x > ") and not model.limits_x:
            yield from _upper(model, piece)
        return


def _upper(model: Model, piece: Piece) -> Iterator[Result]:
    """Every equilibrium above the fold's size is stable, and there is one if F(x) > x at that size."""
    points = bifurcation_points(model, piece, 1)
    if points is None or len(points[1]) != 1 or len(model.pieces) != 1:
        return
    title, fold = "The upper equilibrium exists and is stable if", points[1][0][0]
    if cubic := [root for root in cubic_roots(excess(piece), piece.known) if root.definitions]:
        formulas, m = [condition(fact) for fact in cubic[-1].known.provisos], text(slopes(piece)[0])
        claim = f"(x > 0 and F(x) = x and F'(x) = {m} and -1 < {m} < 1) at x = {text(cubic[-1].point)}"
        where = [*cubic[-1].definitions, *formulas]
        yield unconditional(piece.result("stability", "stability", title, formulas, claim, conditions=where))
    elif (inside := piece.known.without(X).provided((piece.formula - X).xreplace({X: fold}), POS)) and inside.provisos:
        formulas, y = bounds(model, inside), piece.known.fresh("y")
        result = piece.result("stability", "stability", title, formulas, "stable", conditions=formulas)
        claim, title = (
            f"F(x) = x and F({y}) = {y} and 0 < {y} < x implies -1 < F'(x) < 1",
            "Of two equilibria, the upper is stable:",
        )
        result.fallbacks.append(piece.result("stability", "upper_branch", title, [claim], claim))
        yield unconditional(result)
