"""Results as sympy expressions, built by walking our own syntax tree."""

from __future__ import annotations

from typing import Any

import sympy

from ..kernel.syntax import Node, decimal

_CONSTANTS = {"e": sympy.E, "pi": sympy.pi}
_RELATIONS = {"=": "==", "~=": "=="}
_CONNECTIVES = {"and": sympy.And, "or": sympy.Or, "implies": sympy.Implies, "iff": sympy.Equivalent}
_FUNCTIONS = {
    "exp": sympy.exp, "log": sympy.log, "ln": sympy.log, "sqrt": sympy.sqrt, "sin": sympy.sin, "cos": sympy.cos,
    "tanh": sympy.tanh, "abs": sympy.Abs, "min": sympy.Min, "max": sympy.Max, "realpow": sympy.Pow,
    "tan": sympy.tan, "atan": sympy.atan, "sinh": sympy.sinh, "cosh": sympy.cosh, "log10": lambda u: sympy.log(u, 10),
    "acos": sympy.acos, "W_0": sympy.LambertW,
    "W_m1": lambda u: sympy.LambertW(u, -1),
    "exprel": lambda u: sympy.Piecewise((1, sympy.Eq(u, 0)), ((sympy.exp(u) - 1) / u, True)),
    "integral": lambda body, letter, lower, upper: sympy.Integral(body, (letter, lower, upper)),
    "piecewise": lambda *parts: sympy.Piecewise(*zip(parts[0::2], (*parts[1::2], True), strict=True)),
}  # fmt: skip


def to_sympy(tree: Node, opaque: bool = False) -> Any:
    """A formula or a comparison. Names become plain symbols, and other functions, such as Q, undefined ones.

    With `opaque`, so does exprel, which then prints under its name.
    """
    parts = [to_sympy(child, opaque) for child in tree.children]
    links = list(zip(tree.words, parts[1:], strict=False))
    match tree.kind:
        case "number":
            value = decimal(tree.words[0])[0]
            return sympy.Rational(int(value.p), int(value.q))
        case "name":
            return _CONSTANTS.get(tree.words[0], sympy.Symbol(tree.words[0]))
        case "minus":
            return -parts[0]
        case "sum":
            return sympy.Add(parts[0], *(part if word == "+" else -part for word, part in links))
        case "product":
            return sympy.Mul(parts[0], *(part if word == "*" else 1 / part for word, part in links))
        case "power":
            return parts[0] ** parts[1]
        case "chain":
            sides = zip(parts, links, strict=False)
            return sympy.And(*(sympy.Rel(left, right, _RELATIONS.get(word, word)) for left, (word, right) in sides))
        case "and" | "or" | "implies" | "iff":
            return _CONNECTIVES[tree.kind](*parts)
    name = "".join(tree.words[:2])
    if name == "diff":  # F holds the parameters, though sympy cannot see them
        return sympy.Derivative(*parts, evaluate=False)
    is_known = name in _FUNCTIONS and not (opaque and name == "exprel")
    return (_FUNCTIONS[name] if is_known else sympy.Function(name))(*parts)
