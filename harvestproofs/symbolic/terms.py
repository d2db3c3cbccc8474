"""The kernel's terms as sympy expressions, and back."""

from __future__ import annotations

from functools import lru_cache, reduce

import sympy
from flint import fmpq
from sympy import Expr

from ..kernel.errors import InputError
from ..kernel.terms import ONE, PI, Term, add, build, mul, num, var


class exprel(sympy.Function):
    """(e^u - 1)/u, continued to 0. A Piecewise would cut every formula in two."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return (sympy.exp(self.args[0]) - self) / self.args[0]


_OPERATIONS = {
    "add": sympy.Add, "mul": sympy.Mul, "rpow": sympy.Pow, "exp": sympy.exp, "log": sympy.log, "sin": sympy.sin,
    "cos": sympy.cos, "tanh": sympy.tanh, "atan": sympy.atan, "abs": sympy.Abs, "min": sympy.Min, "max": sympy.Max,
    "exprel": exprel, "W_0": sympy.LambertW, "W_m1": lambda u: sympy.LambertW(u, -1), "pi": lambda: sympy.pi,
}  # fmt: skip
_NAMES = {function: name for name, function in _OPERATIONS.items()}


@lru_cache(maxsize=4096)
def from_term(term: Term) -> Expr:
    """Sympy cancels x/x, so the domain must be read from the term."""
    parts = [from_term(argument) for argument in term.args]
    match term.op:
        case "num":
            return sympy.Rational(int(term.data.p), int(term.data.q))
        case "var":
            return sympy.Symbol(term.data.partition("#")[0])
        case "pow":
            return parts[0] ** term.data
        case "integral":
            return sympy.Integral(from_term(term.data[1]), (from_term(var(term.data[0])), *parts))
    if term.op not in _OPERATIONS or term.data:
        raise InputError("derive needs a formula that is written out, with no arbitrary function")
    return _OPERATIONS[term.op](*parts)


@lru_cache(maxsize=16384)
def to_term(expr: Expr) -> Term:
    if expr.is_Rational:
        return num(fmpq(expr.p, expr.q))
    if expr.is_Symbol:
        return var(expr.name)
    if expr in (sympy.pi, sympy.E):
        return PI if expr is sympy.pi else build("exp", ONE)
    if isinstance(expr, sympy.Integral):
        *inner, (letter, *ends) = expr.limits
        body = sympy.Integral(expr.function, *inner) if inner else expr.function
        return build("integral", *map(to_term, ends), data=(letter.name, to_term(body)))
    parts = [to_term(argument) for argument in expr.args]
    if expr.is_Add or expr.is_Mul:
        return reduce(add if expr.is_Add else mul, parts)
    if expr.is_Pow and expr.exp.is_Integer:
        return parts[0] ** int(expr.exp)
    if isinstance(expr, sympy.LambertW):
        return build("W_m1" if expr.args[1:] else "W_0", parts[0])
    if expr.func not in _NAMES:
        raise InputError(f"{expr} is not a real formula")
    if isinstance(expr, sympy.Min | sympy.Max):
        return reduce(lambda a, b: build(_NAMES[expr.func], a, b), parts)
    return build(_NAMES[expr.func], *parts, data=0 if isinstance(expr, exprel) else None)
