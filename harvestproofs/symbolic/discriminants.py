"""The discriminant of a polynomial, its main factor, and that factor's roots."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from flint import fmpq_mpoly_ctx
from sympy import Expr

from ..kernel.terms import NEG, POS
from ..records.monomials import coefficients
from .pieces import Piece
from .printing import factor_text, text
from .results import Result

_HIGHEST_DEGREE = 8
_HIGHEST_CONFIRMED = 6  # the general formula has 246 terms at this degree, and 1,103 at the next
_MOST_MONOMIALS = 120
_DIGITS = 20


def discriminant_results(piece: Piece, polynomial: Expr, variable: Expr, name: str) -> Iterator[Result]:
    known = piece.known
    algebra = known.algebra(polynomial, main=variable)
    top, index = algebra.top, algebra.atoms.index(variable)
    parts = coefficients(top, index)
    degree = max(parts)
    if not 2 <= degree <= _HIGHEST_DEGREE or len(top) > _MOST_MONOMIALS:
        return
    scale, factors = algebra.factors(top.discriminant(index))
    if sum(len(factor) for factor, _ in factors) > 2 * _MOST_MONOMIALS:
        return
    main = max((f for f, n in factors if n == 1 and len(f) >= 5), key=len, default=None)
    letter = next(n for n in "acpu" if not any(f"{n}{k}" in known.taken for k in range(degree + 1)))
    definitions = [f"{letter}{k} := {text(algebra.fraction(parts[k])) if k in parts else 0}" for k in range(degree + 1)]
    value, formulas = text(algebra.product(scale, factors)), []
    if main is not None:
        factors, scale, main = [pair for pair in factors if pair[0] != main], abs(scale), main if scale > 0 else -main
        written = algebra.polynomial(main)
        head = f"{known.fresh('Q')}({', '.join(sorted(map(str, written.free_symbols)))})"
        rest = algebra.product(scale, factors)
        value = head if rest == 1 else f"{factor_text(rest)}*{head}"
        definitions.append(f"{head} := {text(written)}")
        formulas.append(f"{head} = {text(written)}")
    expanded = " + ".join(f"{letter}{k}*{variable}^{k}" for k in range(degree, 0, -1)) + f" + {letter}0"
    claim = None
    if degree <= _HIGHEST_CONFIRMED:
        claim = f"{text(polynomial)} = {expanded} and {_general_discriminant(degree, letter)} = {value}"
    note = f"As the parameters move, two real roots of `{name}` can meet only where `Delta = 0`."
    yield piece.result(
        "schwarzian", "discriminant", f"The discriminant of `{name}` is", [f"Delta = {value}", *formulas], claim,
        value=value, note=note, definitions=definitions,
    )  # fmt: skip
    if main is not None and len(written.free_symbols) == 1 and written.is_polynomial():
        yield from _roots(piece, sympy.Poly(written), head, definitions[-1])


def _general_discriminant(degree: int, letter: str) -> str:
    context = fmpq_mpoly_ctx.get((*(f"{letter}{k}" for k in range(degree + 1)), "t"), "lex")
    *letters, t = context.gens()
    return str(sum((a * t**k for k, a in enumerate(letters)), 0 * t).discriminant("t"))


def _decimal(units: int) -> str:
    whole, rest = divmod(abs(units), 10**_DIGITS)
    return f"{'-' * (units < 0)}{whole}.{rest:0{_DIGITS}}"


def _roots(piece: Piece, factor: sympy.Poly, head: str, definition: str) -> Iterator[Result]:
    """An irreducible factor of degree 2 or more has no rational root, so none lies on the end of an enclosure."""
    name, unit = factor.gen, sympy.Rational(1, 10**_DIGITS)
    enclosures = []
    for (near, _), _ in factor.intervals(eps=unit**2):
        units = int(sympy.floor(near / unit))
        if piece.known.signs(name - units * unit) & POS and piece.known.signs(name - (units + 1) * unit) & NEG:
            enclosures.append([_decimal(units), _decimal(units + 1)])
    formulas = [f"{lower} < rho_{i} < {upper}" for i, (lower, upper) in enumerate(enclosures)]
    ranges = [f"{name} in ({lower}, {upper})" for lower, upper in enclosures]
    only = f"({head} = 0 implies {' or '.join(ranges)})" if ranges else f"{head} != 0"
    # A change of sign and a slope that never vanishes make exactly one root.
    q = head.partition("(")[0]
    simple = [f"{q}({a})*{q}({b}) < 0 and (forall {name} in [{a}, {b}]: {q}'({name}) != 0)" for a, b in enclosures]
    claim = " and ".join([*simple, only])
    title = f"In the range of `{name}`, `{head}` has " + ("just these roots:" if ranges else "no root:")
    yield piece.result("schwarzian", "roots", title, formulas or [only], claim, definitions=[definition])
