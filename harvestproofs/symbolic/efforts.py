"""The efforts at which an equilibrium appears, leaves, loses stability or reaches a kink."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ..kernel.calculus import per_capita
from ..kernel.formulas import Sign, smooth, substitute
from ..kernel.terms import HOLE, NIL, ZERO, Term, at, replace, var
from .assumptions import Assumptions
from .equilibria import equilibrium_equation, excess, fixed_points, is_closed, reduced_slope, with_ends
from .notation import RELATION
from .pieces import Model, Piece, X, condition, shown, text
from .polynomials import size
from .results import Result
from .solving import Root, reductions, solve, solve_pair

_MULTIPLIERS = {"flip": -1, "fold": 1}
_TITLES = {
    "flip": "An equilibrium has the multiplier `-1` (a flip) at",
    "fold": "An equilibrium has the multiplier `1` (a fold) at",
    "border": "An equilibrium lies on a kink of `F` (a border collision) at",
}


def critical_efforts(model: Model) -> Iterator[Result]:
    for piece in model.pieces:
        yield from _transcritical(model, piece)
    for kind in _MULTIPLIERS:
        yield from with_ends(model, partial(_bifurcation, model, kind), is_closed)
    seen = set()
    for piece in model.pieces:
        for result in _borders(model, piece):
            if result.value not in seen:
                seen.add(result.value)
                yield result


def _transcritical(model: Model, piece: Piece) -> Iterator[Result]:
    anywhere = Assumptions(tuple(s for s in piece.known.given if "x" not in s.term.free), taken=piece.known.taken)
    known = anywhere.provided_all(Sign(replace(s.term, {X: NIL}), s.mask) for s in piece.switches)
    if known is None or "x" not in piece.formula.free:
        return
    ratio = at(per_capita(replace(piece.formula, {X: HOLE})), X)
    if not known.facts.is_defined(replace(ratio, {X: NIL})):
        ratio = piece.known.tidy(ratio)
    growth = replace(ratio, {X: NIL})
    if not known.facts.is_defined(growth):
        return
    growth = known.tidy(growth)
    is_smooth = known.facts.evident(substitute(smooth(piece.formula, "x"), "x", NIL))
    # With a power such as x^beta, F'(0) is one-sided: it is the value of F(x)/x, continued to 0.
    slope = "F'(0)" if is_smooth else f"({text(ratio)} at x = 0)"
    on_piece = " and ".join(map(condition, piece.switches)) + " implies " * bool(piece.switches)
    origin = "F(0) = 0" if is_smooth else f"(forall x > 0: {on_piece}F(x) = x*({text(ratio)}))"
    claim = f"{origin} and {slope} = {text(growth)}"
    yield piece.result(
        "efforts", "growth_at_zero", "The multiplier at 0 is", [f"F'(0) = {text(growth)}"], claim, known, text(growth)
    )
    for name in model.unknowns(growth):
        roots, unsolved = solve(growth - 1, name, known)
        for value, given in roots:
            claim = f"({origin} and {slope} = 1) at {name} = {text(value)}"
            formula = f"{_marked(name, 'star')} = {shown(value, given)}"
            note = "Here `F'(0) = 1`: extinction, the equilibrium 0, gains or loses its stability."
            yield piece.result(
                "efforts",
                "transcritical",
                "The transcritical value is",
                [formula],
                claim,
                given,
                shown(value, given),
                note,
            )
        if unsolved:
            equation = f"{text(growth)} = 1"
            claim = f"{slope} = 1 iff {equation}"
            yield piece.result(
                "efforts", "transcritical_equation", "A transcritical bifurcation needs", [equation], claim, known
            )
        return


def _marked(name: str, mark: str) -> str:
    return f"{name}_{mark}" if name.isalpha() else name


def _bifurcation(model: Model, kind: str, piece: Piece) -> Iterator[Result]:
    level = _MULTIPLIERS[kind]
    if "x" not in piece.formula.free or not any(fixed_points(piece)):
        return
    slope = reduced_slope(piece)
    forms = [piece.slope, *reductions(piece.slope, excess(piece), piece.known)]
    signs = min((piece.known.signs(form - level) for form in forms), key=lambda mask: (bool(mask & ZERO), mask))
    never = f"F(x) = x implies F'(x) {RELATION.get(signs, '!=') if not signs & ZERO else '!='} {level}"
    if not signs & ZERO:
        yield piece.result("efforts", f"no_{kind}", f"There is no {kind}:", [never], never)
        return
    for name in model.unknowns(piece.formula):
        points = solve_pair(excess(piece), piece.slope - level, name, piece.known)
        if points is not None:
            for x, root in points:
                yield _point(piece, kind, name, x, root, f"F(x) = x and F'(x) = {level}")
            if not points:
                known = piece.in_general(slope - level)
                yield piece.result("efforts", f"no_{kind}", f"There is no {kind}:", [never], never, known)
            return
    equations = [equilibrium_equation(piece), f"{text(slope)} = {level}"]
    claim = f"{' and '.join(equations)} iff F(x) = x and F'(x) = {level}"
    yield piece.result("efforts", f"{kind}_equation", f"A {kind} needs both", equations, claim)
    yield from _curve(model, piece, kind)


def _curve(model: Model, piece: Piece, kind: str) -> Iterator[Result]:
    """With no closed form, the effort may still be a formula in an x that solves one equation."""
    level = _MULTIPLIERS[kind]
    for name in model.unknowns(piece.formula)[:1]:
        roots, unsolved = solve(excess(piece), name, piece.known)
        if len(roots) == 1 and not unsolved and not roots[0].assumptions.lamberts:
            value, known = roots[0]
            slope = known.tidy(replace(piece.slope, {var(name): value}))
            if size(slope) <= 40:
                formulas = [f"{_marked(name, kind)} = {text(value)}", f"{text(slope)} = {level}"]
                claim = f"{formulas[1]} implies (F(x) = x and F'(x) = {level}) at {name} = {text(value)}"
                title = f"For a root `x` of the second equation, there is a {kind} at"
                yield piece.result("efforts", f"{kind}_curve", title, formulas, claim, known)


def _borders(model: Model, piece: Piece) -> Iterator[Result]:
    known = model.known.defining(piece.formula)
    for fact in piece.switches:
        others = known and known.provided_all(s for s in piece.switches if s is not fact)
        names = model.unknowns(piece.formula + fact.term)
        if others and names:
            for x, root in solve_pair(piece.formula - X, fact.term, names[0], others) or []:
                yield _point(piece, "border", names[0], x, root, f"F(x) = x and {text(fact.term)} = 0")


def _point(piece: Piece, kind: str, name: str, x: Term, root: Root, holds: str) -> Result:
    value, known = root
    formulas = [f"{_marked(name, kind)} = {shown(value, known)}", f"x = {shown(x, known)}"]
    claim = f"({holds}) at x = {text(x)}, {name} = {text(value)}"
    return piece.result("efforts", kind, _TITLES[kind], formulas, claim, known, shown(value, known))
