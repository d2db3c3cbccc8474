"""Sympy's printers, extended to the statement language and to the order in which people write."""

from __future__ import annotations

import re
from typing import Any

import sympy
from sympy import Expr
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from ..kernel.syntax import Node, parse
from .to_sympy import to_sympy

_WORDS = {
    "=": "=", "<": "<", ">": ">", "<=": r"\le", ">=": r"\ge", "!=": r"\ne",
    "and": r"\text{ and }", "or": r"\text{ or }", "implies": r"\implies", "iff": r"\iff",
}  # fmt: skip


def _ordered(total: Expr) -> list[Expr]:
    """Falling powers of the variable; but 1 + x, and no minus sign in front of a short sum."""
    terms = total.as_ordered_terms()
    main = next((s for s in sympy.symbols("z x") if total.has(s)), None)
    if main is not None and len(terms) > 2:
        terms.sort(key=lambda term: -n if (n := term.as_powers_dict()[main]) and sympy.S(n).is_Number else 0)
    if len(terms) == 2 and terms[1] == 1:
        terms.reverse()
    first = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
    return (
        [first, *(term for term in terms if term is not first)]
        if len(terms) == 2 or terms[0].is_Number or (len(terms) == 3 and main is None)
        else terms
    )


class _Text(StrPrinter):
    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return _ordered(expr)

    def _print_Exp1(self, expr: Expr) -> str:
        return "exp(1)"

    def _print_Abs(self, expr: Expr) -> str:
        return f"abs({self._print(expr.args[0])})"

    def _print_LambertW(self, expr: Expr) -> str:
        return f"{'W_m1' if expr.args[1:] else 'W_0'}({self._print(expr.args[0])})"

    def _print_Integral(self, expr: Expr) -> str:
        written = self._print(expr.function)
        for limits in expr.limits:
            written = f"integral({written}, {self.stringify(limits, ', ')})"
        return written


def text(expr: Expr) -> str:
    return str(_Text().doprint(expr)).replace("**", "^")


def factor_text(expr: Expr) -> str:
    """To stand in a product."""
    return str(_Text().parenthesize(expr, PRECEDENCE["Mul"], strict=True)).replace("**", "^")


class _Latex(LatexPrinter):
    def _as_ordered_terms(self, expr: Expr, order: Any = None) -> list[Expr]:
        return _ordered(expr)

    def _print_Symbol(self, expr: Expr, style: str = "plain") -> str:
        stem, _, mark = expr.name.partition("_")
        if mark == "star":
            return f"{{{super()._print_Symbol(sympy.Symbol(stem))}^*}}"
        if mark.isalpha() and len(mark) > 1:
            return rf"{super()._print_Symbol(sympy.Symbol(stem))}_{{\mathrm{{{mark}}}}}"
        return str(super()._print_Symbol(expr, style))

    def _hprint_Function(self, func: str) -> str:
        stem = func.rstrip("'")
        return str(super()._hprint_Function(stem)) + func[len(stem) :]

    def _print_LambertW(self, expr: Expr, exp: str | None = None) -> str:
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"W_{{{-1 if expr.args[1:] else 0}}}{power}\left({self._print(expr.args[0])}\right)"


class _Breakable(_Latex):
    """TeX breaks no line within a fraction."""

    def _print_Mul(self, expr: Expr) -> str:
        top, bottom = sympy.fraction(expr, exact=True)
        if bottom == 1 or sympy.count_ops(expr) < 25:
            return str(super()._print_Mul(expr))
        return rf"\left({self._print(top)}\right) \big/ \left({self._print(bottom)}\right)"


def latex(formula: str, breakable: bool = False) -> str:
    """A formula, or a claim without quantifiers, in the statement language."""
    if not breakable:
        return _latex(parse(formula), _Latex())
    plain = re.sub(r"\\(left|right)(?![a-z])", "", _latex(parse(formula), _Breakable()))
    plain = re.sub(r"\{(\([^{}]*\))\}", r"\1", plain)
    return re.sub(r" ([-+=<>]|\\big/) |(?<=\)) (?=\()", lambda m: rf" \penalty0 {m[1] or ''} ", plain)


def _latex(tree: Node, printer: _Latex) -> str:
    """Sympy would reorder a chain or a conjunction, and round a long decimal."""
    if tree.kind == "number":
        return tree.words[0]
    if tree.kind != "chain" and tree.kind not in _WORDS:
        return str(printer.doprint(to_sympy(tree, opaque=True)))
    first, *rest = (_latex(child, printer) for child in tree.children)
    words = tree.words if tree.kind == "chain" else [tree.kind] * len(rest)
    return first + "".join(f" {_WORDS[word]} {part}" for word, part in zip(words, rest, strict=True))
