"""What the harvest does to an equilibrium: the hydra effect, the yield, and the effort that maximises it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from sympy import Expr, Symbol

from ..kernel.terms import NEG, NONZERO, POS
from .algebra import X, has_surd, size
from .assumptions import Assumptions, Fact
from .conditions import condition
from .curves import marked
from .equilibria import at_root, fixed_points, label, multiplier_at, slopes, with_ends
from .pieces import Model, Piece
from .printing import factor_text, text
from .results import Result
from .solving import solve
from .stability import bounds, contracting, unconditional

_LONGEST_SURD = 12  # the effort and the yield each hold it several times


def hydra(model: Model) -> Iterator[Result]:
    if len(model.strengths) == 1:
        yield from with_ends(model, partial(_hydra, model, model.strengths[0]))


def _hydra(model: Model, name: Expr, piece: Piece) -> Iterator[Result]:
    """A stable equilibrium moves with the effort as F does, since its slope is that of F over 1 - F'."""
    roots, unsolved = fixed_points(piece)
    if not roots and not unsolved:
        return
    is_limit = model.harvest.startswith("limiter")  # a lower limit is a stronger harvest
    push = piece.formula.diff(name) * (-1 if is_limit else 1)
    rises = f"diff(F(x), {name}) {'<' if is_limit else '>'} 0"
    stays = f"diff(F(x), {name}) {'>=' if is_limit else '<='} 0"
    if not piece.known.signs(piece.known.tidy(push)) & POS:
        title, claim = "More harvesting raises no stable equilibrium:", f"F(x) = x implies {stays}"
        yield piece.result("hydra", "no_hydra", title, [claim], claim)
        return
    for root in roots:
        stable = contracting(multiplier_at(piece, root), root.assumptions)
        place, called = f"at x = {text(root.value)}", label(model, piece, root)
        if stable is None:
            continue
        if inside := stable.provided(at_root(push, piece, root), POS):
            formulas, m = bounds(model, inside), text(multiplier_at(piece, root))
            claim = f"((F'(x) = {m} and {rises}) {place}) and -1 < {m} < 1"
            others, ratio = [], piece.known.tidy(push / (piece.slope * X)) if piece.slope != 0 else X
            if not is_limit and not ratio.has(X) and piece.known.signs(ratio) == NEG:  # the harvest comes first
                linked = f"diff(F(x), {name}) = {factor_text(ratio)}*x*F'(x)"
                others = [claim]
                claim = f"((x > 0 and F'(x) = {m} and {linked}) {place}) and -1 < {m} < 0 and {text(ratio)} < 0"
            title = f"The equilibrium `{called}` is stable and grows with the harvest" + (" if" if formulas else ":")
            yield unconditional(
                piece.result(
                    "hydra", "hydra", title, formulas or [rises], claim, inside, conditions=formulas, otherwise=others
                )
            )
        else:
            title = f"More harvesting does not raise `{called}` while it is stable:"
            yield piece.result("hydra", "no_hydra", title, [stays], f"({stays}) {place}", stable)
    if unsolved and (rising := piece.known.provided(push, POS)):
        formulas = [f"-1 < {text(slopes(piece)[0])} < 1"]
        formulas += [condition(fact) for fact in rising.provisos if fact not in piece.known.provisos]
        stable_there = f"F'(x) = {text(slopes(piece)[0])} and {formulas[0]}"
        claim = f"F(x) = x and {' and '.join(formulas)} implies {stable_there} and {rises}"
        title = "An equilibrium `x` is stable and grows with the harvest if"
        yield piece.result("hydra", "hydra_equation", title, formulas, claim)


def yields(model: Model) -> Iterator[Result]:
    """For a share taken before or after growth. With other timings, the model does not say what is caught."""
    if model.harvest in ("before", "after") and model.strengths:
        for piece in model.pieces:
            if any(fixed_points(piece)):
                yield from _yields(model, model.strengths[0], piece)


def _yields(model: Model, name: Expr, piece: Piece) -> Iterator[Result]:
    is_before = model.harvest == "before"
    catch = f"{name}*x" if is_before else f"{name}*f(x)"
    on_curve = name * X if is_before else name * X / (1 - name)
    roots, unsolved = fixed_points(piece)
    for root in roots:
        value = text(root.assumptions.tidy(on_curve.xreplace({X: root.value})))
        title = f"At `{label(model, piece, root)}`, the yield `{catch}` is"
        claim = f"({catch} = {value}) at x = {text(root.value)}"
        yield piece.result("yield", "yield", title, [f"Y = {value}"], claim, root.assumptions, value)
    if unsolved:
        value, title = text(on_curve), "At any equilibrium `x`, the yield is"
        claim = f"F(x) = x implies {catch} = {value}"
        yield piece.result("yield", "yield_equation", title, [f"Y = {value}"], claim, value=value)
    if not model.limits_x:
        yield from _best(name, piece, is_before)


def _best(name: Expr, piece: Piece, is_before: bool) -> Iterator[Result]:
    """If u is the stock that breeds, the yield of an equilibrium is f(u) - u, under either timing."""
    anywhere = piece.known.without(name)
    known = anywhere.provided_all(
        fact._replace(expr=fact.expr.xreplace({name: 0})) for fact in piece.known.provisos if fact.expr.has(name)
    )
    if known is None:
        return
    f = piece.formula.xreplace({name: 0})
    slope = f.diff(X)
    roots, unsolved = solve(slope - 1, X, known)
    if any(has_surd(u) and size(u) > _LONGEST_SURD for u, _ in roots):
        roots, unsolved = [], [slope - 1]
    for u, given in roots:
        # At the root f = f/f', which is often free of exponentials.
        bred = min((given.tidy(known.tidy(form).xreplace({X: u})) for form in (f, f / slope)), key=size)
        bend = given.tidy(known.tidy(slope.diff(X) / slope).xreplace({X: u}))
        inside = given.provided(bend, NEG)
        inside = inside and inside.provided(bred, NONZERO)
        inside = inside and inside.provided(bred - u, POS)
        if inside is None or size(bred) > 100:
            continue
        effort, most, x = (text(inside.tidy(e)) for e in (1 - u / bred, bred - u, bred if is_before else u))
        formulas = [f"{marked(name, 'max')} = {effort}", f"x = {x}", f"Y = {most}"]
        catch, y = f"{name}*x" if is_before else f"{name}*f(x)", inside.fresh("y")
        reached = f"((x > 0 and F(x) = x and 0 < {name} < 1 and {catch} = {most}) at x = {x}, {name} = {effort})"
        claim = f"{reached} and (forall {y} > 0: f({y}) - {y} <= {most})"
        result = piece.result("yield", "maximum_yield", "The yield is greatest at", formulas, claim, inside, effort)
        claim = f"{reached} and f'({text(u)}) = 1"
        weaker = piece.result(
            "yield", "stationary_yield", "The yield is stationary at", formulas, claim, inside, effort
        )
        curve = _stationary(name, piece, f, known, is_before)
        result.fallbacks += [weaker, *weaker.fallbacks, curve, *curve.fallbacks]
        yield result
    if unsolved:
        yield _stationary(name, piece, f, known, is_before)


def _stationary(name: Expr, piece: Piece, f: Expr, known: Assumptions, is_before: bool) -> Result:
    """With no closed form, in terms of the stock that breeds."""
    u = Symbol(known.fresh("u")) if is_before else X
    bred, slope, effort = (text(known.tidy(e).xreplace({X: u})) for e in (f, f.diff(X), 1 - X / f))
    provisos = (*[Fact(u, POS)] * is_before, *(Fact(expr.xreplace({X: u}), mask) for expr, mask in known.provisos))
    formulas = [f"{marked(name, 'max')} = {effort}", *[f"x = {bred}"] * is_before, f"{slope} = 1"]
    place = f"x = {bred}, " * is_before + f"{name} = {effort}"
    claim = f"((F(x) = x) at {place}) and f'({u}) = 1"
    title = f"For a root `{u}` of the last equation, the yield `f({u}) - {u}` is stationary at"
    inside = Assumptions(known.given, provisos, known.taken)
    return piece.result(
        "yield", "stationary_yield_curve", title, formulas, claim, inside, effort, definitions=formulas[-1:]
    )
