"""The harvested map, its positive equilibria, their multipliers and their stability."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial

from ..kernel.calculus import derivative
from ..kernel.terms import NEG, POS, Term, replace, walk
from .assumptions import Assumptions
from .notation import Notation
from .pieces import Model, Piece, X, condition, shown, text
from .polynomials import Algebra, size, total
from .results import Result
from .solving import Root, Solutions, reductions, solve

_LONGEST = 50


def with_ends(
    model: Model, work: Callable[[Piece], Iterator[Result]], closed: Callable[[Result], bool]
) -> Iterator[Result]:
    """Results for any timing; and unless they are closed forms, the closed forms at each end of the season."""
    general = []
    for piece in model.pieces:
        for result in work(piece):
            general.append(result)
            yield result
    if not all(map(closed, general)):
        for piece in model.end_pieces:
            yield from filter(closed, work(piece))


def is_closed(result: Result) -> bool:
    return not result.kind.endswith("_equation")


def harvested_map(model: Model) -> Iterator[Result]:
    for piece in model.pieces:
        value = text(min(piece.known.tidy(piece.formula), piece.formula, key=size))
        title = "In full," if len(model.pieces) == 1 else "On one piece,"
        yield piece.result("model", "map", title, [f"F(x) = {value}"], f"F(x) = {value}", value=value)


@cache
def excess(piece: Piece) -> Term:
    """What is left of F(x) - x without its positive factors."""
    algebra = Algebra([piece.formula - X], piece.known.signs)
    return algebra.fraction(algebra.strip()[1])


@cache
def _all_fixed_points(piece: Piece) -> Solutions:
    return solve(excess(piece), "x", piece.known)


def fixed_points(piece: Piece) -> Solutions:
    """A closed form that is too long to build on counts as unsolved."""
    found = _all_fixed_points(piece)
    return Solutions([], [excess(piece)]) if any(size(root.value) > _LONGEST for root in found.roots) else found


def equilibrium_equation(piece: Piece) -> str:
    termwise = total(piece.known.tidy(t / X) for t in Notation().operands(piece.formula, "add"))
    ratio = min(piece.known.tidy(piece.formula / X), termwise, key=size)
    formula = piece.known.tidy(piece.formula)
    formula = min(formula, piece.formula, key=size)
    return f"{text(ratio)} = 1" if size(ratio) < size(formula) else f"{text(formula)} = x"


def equilibria(model: Model) -> Iterator[Result]:
    return with_ends(model, partial(_equilibria, model), is_closed)


def _label(model: Model, piece: Piece, root: Root) -> str:
    """x_star for the only equilibrium in closed form, else x_1, x_2 and so on."""
    pieces = [other for other in (model.end_pieces if piece.case else model.pieces) if other.case == piece.case]
    roots = [other for each in pieces for other in _all_fixed_points(each).roots]
    return "x_star" if len(roots) == 1 else f"x_{roots.index(root) + 1}"


def _equilibria(model: Model, piece: Piece) -> Iterator[Result]:
    roots, unsolved = fixed_points(piece)
    for root in _all_fixed_points(piece).roots:
        value, known = root
        claim = f"(x > 0 and F(x) = x) at x = {text(value)}"
        closed = shown(value, known)
        yield piece.result(
            "equilibria",
            "equilibrium",
            "There is the equilibrium",
            [f"{_label(model, piece, root)} = {closed}"],
            claim,
            known,
            closed,
        )
    if unsolved:
        equation = equilibrium_equation(piece)
        claim = f"F(x) = x iff {equation}"
        yield piece.result(
            "equilibria", "equilibrium_equation", "The equilibria are the solutions of", [equation], claim
        )
    elif not roots and "x" in piece.formula.free:
        title, known = "There is no positive equilibrium:", piece.in_general(piece.formula - X)
        yield piece.result("equilibria", "no_equilibrium", title, ["F(x) != x"], "F(x) != x", known)
    elif roots and not any(known.lamberts for _, known in roots):
        yield from _no_other(model, piece, roots)


def _no_other(model: Model, piece: Piece, roots: list[Root]) -> Iterator[Result]:
    known: Assumptions | None = piece.in_general(piece.formula - X)
    for value, _ in roots:
        known = known and known.defining(value)
    if known and "x" in piece.formula.free:
        claim = "F(x) = x implies " + " or ".join(f"x = {text(value)}" for value, _ in roots)
        formula = "F(x) = x implies " + " or ".join(f"x = {_label(model, piece, root)}" for root in roots)
        yield piece.result("equilibria", "no_other_equilibrium", "There is no other:", [formula], claim, known)


@cache
def reduced_slope(piece: Piece) -> Term:
    """The shortest form of F'(x) where F(x) = x."""
    plain = piece.known.tidy(piece.slope)
    termwise = total(piece.known.tidy(derivative(t, "x")) for t in Notation().operands(piece.formula, "add"))
    return min([plain, termwise, *reductions(piece.slope, excess(piece), piece.known)], key=size)


def multiplier_at(piece: Piece, root: Root) -> Term:
    forms = [reduced_slope(piece), *reductions(piece.slope, excess(piece), piece.known)[:1]]
    return min((root.assumptions.tidy(replace(form, {X: root.value})) for form in forms), key=size)


def multipliers(model: Model) -> Iterator[Result]:
    return with_ends(model, partial(_multipliers, model), is_closed)


def _multipliers(model: Model, piece: Piece) -> Iterator[Result]:
    roots, unsolved = fixed_points(piece)
    for root in roots:
        value, known = multiplier_at(piece, root), root.assumptions
        claim = f"(F'(x) = {text(value)}) at x = {text(root.value)}"
        formula = f"F'({_label(model, piece, root)}) = {shown(value, known)}"
        yield piece.result(
            "multiplier", "multiplier", "The multiplier is", [formula], claim, known, shown(value, known)
        )
    if unsolved:
        formula = f"F'(x) = {text(reduced_slope(piece))}"
        claim = f"F(x) = x implies {formula}"
        yield piece.result(
            "multiplier", "multiplier_equation", "At any equilibrium `x`, the multiplier is", [formula], claim
        )


def stability(model: Model) -> Iterator[Result]:
    return with_ends(model, partial(_stability, model), is_closed)


def _stability(model: Model, piece: Piece) -> Iterator[Result]:
    roots, unsolved = fixed_points(piece)
    alone = len(roots) == 1 and len(model.pieces) == 1 and not unsolved and not model.limits_x
    for root in roots:
        yield _stability_of(model, piece, root, alone)
    if unsolved:
        bounds = f"-1 < {text(reduced_slope(piece))} < 1"
        claim = f"F(x) = x and {bounds} implies -1 < F'(x) < 1"
        yield piece.result("stability", "stability_equation", "An equilibrium `x` is stable if", [bounds], claim)


def _stability_of(model: Model, piece: Piece, root: Root, alone: bool) -> Result:
    """`alone` is for the only positive equilibrium, which `stable` speaks of whatever is assumed of x."""
    multiplier, known = multiplier_at(piece, root), root.assumptions
    place, label = f"at x = {text(root.value)}", _label(model, piece, root)
    above = known.provided(multiplier + 1, POS)
    inside = above and above.provided(multiplier - 1, NEG)
    if inside is None:
        claim = f"(abs(F'(x)) >= 1) {place}"
        formula = f"abs(F'({label})) >= 1"
        return piece.result(
            "stability", "not_contracting", "The multiplier is never between `-1` and `1`:", [formula], claim, known
        )
    is_elementary = all(t.op != "rpow" for t in walk([root.value]))  # else `stable` is too slow to prove here
    claim = "stable" if alone and is_elementary else f"(-1 < F'(x) < 1) {place}"
    window = _window(model.efforts[0], inside) if model.efforts and not known.lamberts else None
    title = f"The equilibrium `{label}` is stable if"
    result = piece.result("stability", "stability", title, [], claim, inside, conditions=window)
    result.formulas, result.provided = window or result.provided, []
    if not result.formulas:
        result.title = f"The equilibrium `{label}` is always stable:"
        result.formulas = [f"-1 < F'({label}) < 1"]
    return result


def _window(name: str, inside: Assumptions) -> list[str] | None:
    """The provisos as bounds on one parameter, if each is monotone in it and has one zero."""
    ranges = Assumptions(tuple(s for s in inside.given if name not in s.term.free), taken=inside.taken)
    model = Assumptions(inside.given, taken=inside.taken)
    lower: list[str] = []
    upper: list[str] = []
    others = []
    for fact in inside.provisos:
        if name not in fact.term.free:
            others.append(condition(fact))
            continue
        direction = model.signs(model.tidy(derivative(fact.term, name)))
        roots, unsolved = solve(fact.term, name, ranges.defining(fact.term) or ranges)
        if direction not in (POS, NEG) or fact.mask not in (POS, NEG) or unsolved or len(roots) != 1:
            return None
        if roots[0].assumptions.provisos or roots[0].assumptions.lamberts:
            return None
        (lower if direction == fact.mask else upper).append(text(roots[0].value))
    if len(lower) == len(upper) == 1:
        return [f"{lower[0]} < {name} < {upper[0]}", *others]
    return [*(f"{name} > {bound}" for bound in lower), *(f"{name} < {bound}" for bound in upper), *others]
