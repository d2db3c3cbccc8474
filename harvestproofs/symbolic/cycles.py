"""The cycles of period 2: their equation, their points, and the window in which they are stable."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Expr

from ..kernel.terms import NEG, POS
from .algebra import X, size
from .pieces import Model, Piece
from .printing import factor_text, text
from .results import Result
from .solving import solve
from .stability import bounds, contracting, unconditional

_LONGEST = 80


def two_cycles(model: Model) -> Iterator[Result]:
    for piece in model.pieces:
        if piece.formula.has(X) and len(model.pieces) == 1 and not piece.known.provisos:
            if piece.known.signs(piece.known.tidy(piece.slope)) & NEG:  # a rising map has no cycles
                yield from _rational(model, piece) or _in_pairs(piece)


def _rational(model: Model, piece: Piece) -> list[Result]:
    """F(F(x)) - x without the equilibria."""
    F, known = piece.formula, piece.known
    if not F.is_rational_function(X) or max(sympy.degree(part, X) for part in F.as_numer_denom()) > 3:
        return []
    factor = known.core((F.xreplace({X: F}) - X) / (F - X))
    if size(factor) > _LONGEST or not factor.is_polynomial(X) or not factor.has(X):
        return []
    equation, title = f"{text(factor)} = 0", "The points of period 2 are those, other than equilibria, with"
    claim = f"F(x) != x implies (F(F(x)) = x iff {equation})"
    results = [piece.result("cycles", "two_cycle_equation", title, [equation], claim)]
    roots, unsolved = solve(factor, X, known)
    if unsolved or len(roots) != 2 or sympy.degree(factor, X) != 2:
        return results
    (a, given), (b, _) = roots
    if (both := given.put(X, b)) is None or (both := both.provided(b, POS)) is None:
        return results
    claim = f"(x > 0 and F(x) = {text(b)} and F(F(x)) = x and F(x) != x) at x = {text(a)}"
    formulas = [f"p_1 = {text(a)}", f"p_2 = {text(b)}"]
    results.append(piece.result("cycles", "two_cycle", "There is the 2-cycle", formulas, claim, both, text(a)))
    # The product of F' over both roots is a quotient of resultants.
    monic = sympy.Poly(factor, X).monic()
    top, bottom = (sympy.resultant(monic.as_expr(), part, X) for part in known.tidy(piece.slope).as_numer_denom())
    multiplier, product = known.tidy(top / bottom), "F'(x)*F'(F(x))"
    value, place = text(multiplier), f"at x = {text(a)}"
    formula, claim = f"F'(p_1)*F'(p_2) = {value}", f"({product} = {value}) {place}"
    results.append(piece.result("cycles", "two_cycle_multiplier", "Its multiplier is", [formula], claim, both, value))
    if inside := contracting(multiplier, both):
        ranges = bounds(model, inside)
        claim = f"(({product} = {value}) {place}) and -1 < {value} < 1"
        result = piece.result("cycles", "two_cycle_window", "It is stable if", ranges, claim, inside, conditions=ranges)
        results += [unconditional(result)] if ranges else []
    return results


def _in_pairs(piece: Piece) -> Iterator[Result]:
    """If y = F(x), then F(y) = x says that the two growth factors multiply to 1."""
    known, y = piece.known, sympy.Symbol(piece.known.fresh("y"))
    growth = known.tidy(piece.formula / X)
    if known.signs(growth) != POS or size(growth) > _LONGEST:
        return

    def twice(expr: Expr) -> Expr:
        return sympy.powsimp(expr * expr.xreplace({X: y}), combine="exp")

    product = twice(growth)
    equation, claim = f"{text(product)} = 1", f"F(x)*F({y})/(x*{y}) = {text(product)}"
    moving = [factor for factor in sympy.Mul.make_args(growth) if factor.has(X)]
    if len(moving) == 1 and isinstance(moving[0], sympy.exp):
        level, part = moving[0].args[0].expand().as_independent(X, as_Add=True)
        rate, shape = known.tidy(part).as_independent(X, as_Add=False)
        total = known.tidy(-2 * (sympy.log(growth / moving[0]) + level) / rate)
        if known.signs(rate) in (POS, NEG):
            both = text(shape + shape.xreplace({X: y}))
            equation, exponent = f"{both} = {text(total)}", f"{factor_text(rate)}*({both} - ({text(total)}))"
            claim = f"F(x)*F({y})/(x*{y}) = exp({exponent}) and {text(rate)} != 0"
    given, pair = [f"{y} > 0"], f"F(x)*F({y}) = x*{y}"
    title = f"With `{y} = F(x)`, the point `x` has period 1 or 2 if `{pair}`, that is, if"
    others = [f"{pair} iff {equation}"]
    yield piece.result("cycles", "two_cycle_equation", title, [equation], claim, definitions=given, otherwise=others)
    elasticity = known.tidy(piece.slope / growth)
    if size(elasticity) <= _LONGEST // 2:
        product, title = twice(elasticity), f"Where `{pair}`, the multiplier of the cycle is"
        formula, value = f"F'(x)*F'({y}) = {text(product)}", text(product)
        claim = f"F'(x)*F'({y}) = F(x)*F({y})/(x*{y})*{factor_text(product)}"
        note = "The cycle is stable if this lies between `-1` and `1`."
        yield piece.result("cycles", "two_cycle_multiplier", title, [formula], claim, None, value, note, given)
