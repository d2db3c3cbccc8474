"""The efforts at which an equilibrium appears, leaves, loses stability or reaches a kink."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial

import sympy
from sympy import Expr

from ..kernel.calculus import per_capita
from ..kernel.formulas import smooth, substitute
from ..kernel.terms import HOLE, NIL, ZERO, at, replace, var
from .algebra import X, size
from .assumptions import Assumptions, Fact
from .conditions import RELATION, condition
from .curves import bifurcation_curves, escapement, marked
from .elimination import reductions, solve_pair
from .equilibria import equilibrium_equation, excess, fixed_points, slopes, with_ends
from .pieces import Model, Piece
from .printing import text
from .results import Result
from .solving import Root, solve
from .terms import from_term, to_term

_MULTIPLIERS = {"flip": -1, "fold": 1}
_LONGEST = 20  # beside a longer closed form, its equations are worth having
_TITLES = {
    "flip": "An equilibrium has the multiplier `-1` (a flip) at",
    "fold": "An equilibrium has the multiplier `1` (a fold) at",
    "border": "An equilibrium lies on a kink of `F` (a border collision) at",
}


def critical_efforts(model: Model) -> Iterator[Result]:
    for piece in model.pieces:
        yield from _transcritical(model, piece)
    for kind in _MULTIPLIERS:
        yield from with_ends(model, partial(_bifurcation, model, kind))
    seen = set()
    for piece in model.pieces:
        for result in _borders(model, piece):
            if result.value not in seen:
                seen.add(result.value)
                yield result


def _transcritical(model: Model, piece: Piece) -> Iterator[Result]:
    anywhere = Assumptions(piece.known.without(X).given, taken=piece.known.taken)
    edges = [Fact(from_term(replace(to_term(expr), {var("x"): NIL})), mask) for expr, mask in piece.switches]
    known = None if any(edge.expr.has(sympy.zoo, sympy.nan) for edge in edges) else anywhere.provided_all(edges)
    if known is None or not piece.formula.has(X):
        return
    ratio = at(per_capita(replace(piece.term, {var("x"): HOLE})), var("x"))
    if not known.facts.is_defined(replace(ratio, {var("x"): NIL})):
        ratio = to_term(piece.known.tidy(from_term(ratio)))
    if not known.facts.is_defined(replace(ratio, {var("x"): NIL})):
        return
    growth = from_term(replace(ratio, {var("x"): NIL}))
    growth = known.tidy(growth.replace(lambda e: e.is_Pow and e.base == 0, lambda e: 0))  # 0^p is defined, so p > 0
    is_smooth = known.facts.evident(substitute(smooth(piece.term, "x"), "x", NIL))
    # With a power such as x^beta, F'(0) is one-sided: it is the value of F(x)/x, continued to 0.
    written, value = text(from_term(ratio)), text(growth)
    slope = "F'(0)" if is_smooth else f"({written} at x = 0)"
    on_piece = " and ".join(map(condition, piece.switches)) + " implies " * bool(piece.switches)
    origin = "F(0) = 0" if is_smooth else f"(forall x > 0: {on_piece}F(x) = x*({written}))"
    claim = f"{origin} and {slope} = {value}"
    yield piece.result("efforts", "growth_at_zero", "The multiplier at 0 is", [f"F'(0) = {value}"], claim, known, value)
    for name in model.unknowns(growth)[:1]:
        roots, unsolved = solve(growth - 1, name, known)
        for root, given in roots:
            claim = f"({origin} and {slope} = 1) at {name} = {text(root)}"
            title, formula = "The transcritical value is", f"{marked(name, 'star')} = {text(root)}"
            note = "Here `F'(0) = 1`: extinction, the equilibrium 0, gains or loses its stability."
            yield piece.result("efforts", "transcritical", title, [formula], claim, given, text(root), note)
        if unsolved:
            title, claim = "A transcritical bifurcation needs", f"{slope} = 1 iff {value} = 1"
            yield piece.result("efforts", "transcritical_equation", title, [f"{value} = 1"], claim, known)


@cache
def gap_signs(piece: Piece, level: int) -> int:
    """The signs that F'(x) - level may have at an equilibrium."""
    forms = [piece.slope, *reductions(piece.slope, excess(piece), piece.known)]
    masks = (piece.known.signs(piece.known.tidy(form - level)) for form in forms)
    return min(masks, key=lambda mask: (bool(mask & ZERO), mask))


@cache
def bifurcation_points(model: Model, piece: Piece, level: int) -> tuple[Expr, list[tuple[Expr, Root]]] | None:
    """A parameter, and each (x, its value) at which an equilibrium has this multiplier."""
    known, share = piece.known, escapement(model, piece)
    for name in model.unknowns(piece.formula):
        first, second = (known.tidy(e.xreplace({X: X / share})) for e in (excess(piece), piece.slope - level))
        points = solve_pair(known.core(first), second, name, known)
        if points is not None:
            sizes = [(x / share.xreplace({name: root.value}), root) for x, root in points]
            return name, [(min(x, root.assumptions.tidy(x), key=size), root) for x, root in sizes]
    return None


def _bifurcation(model: Model, kind: str, piece: Piece) -> Iterator[Result]:
    level = _MULTIPLIERS[kind]
    if not piece.formula.has(X) or not any(fixed_points(piece)):
        return
    signs = gap_signs(piece, level)
    apart = f"{'!=' if signs & ZERO else RELATION.get(signs, '!=')} {level}"
    never = f"F(x) = x implies F'(x) {apart}"
    form = text(slopes(piece)[0])
    by_form = f"F(x) = x implies F'(x) = {form} and {form} {apart}"
    if not signs & ZERO:
        yield piece.result("efforts", f"no_{kind}", f"There is no {kind}:", [never], never, otherwise=[by_form])
    elif found := bifurcation_points(model, piece, level):
        name, points = found
        for x, root in points:
            yield _point(piece, kind, name, x, root, f"F(x) = x and F'(x) = {level}")
        if any(size(root.value) > _LONGEST for _, root in points):
            yield _equations(piece, kind)
        if not points:
            known = piece.in_general(slopes(piece)[0] - level)
            yield piece.result(
                "efforts", f"no_{kind}", f"There is no {kind}:", [never], never, known, otherwise=[by_form]
            )
    else:
        yield _equations(piece, kind)
        yield from bifurcation_curves(model, piece, kind, level)


def _equations(piece: Piece, kind: str) -> Result:
    fixed, slope, level = equilibrium_equation(piece), text(slopes(piece)[0]), _MULTIPLIERS[kind]
    claim, title = f"(F(x) = x iff {fixed}) and (F(x) = x implies F'(x) = {slope})", f"A {kind} needs both"
    return piece.result("efforts", f"{kind}_equation", title, [fixed, f"{slope} = {level}"], claim)


def _borders(model: Model, piece: Piece) -> Iterator[Result]:
    known = model.known.defining(piece.formula)
    for fact in piece.switches:
        others = known and known.provided_all(s for s in piece.switches if s is not fact)
        names = model.unknowns(sympy.Tuple(piece.formula, fact.expr))
        if others and names and others.signs(fact.expr) & ZERO:
            for x, root in solve_pair(piece.formula - X, fact.expr, names[0], others) or []:
                yield _point(piece, "border", names[0], x, root, f"F(x) = x and {text(fact.expr)} = 0")


def _point(piece: Piece, kind: str, name: Expr, x: Expr, root: Root, holds: str) -> Result:
    value = text(root.value)
    formulas = [f"{marked(name, kind)} = {value}", f"x = {text(x)}"]
    claim = f"({holds}) at x = {text(x)}, {name} = {value}"
    return piece.result("efforts", kind, _TITLES[kind], formulas, claim, root.assumptions, value)
