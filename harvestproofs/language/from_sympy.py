"""Sympy expressions and relations as text in the statement language, by walking their trees."""

from __future__ import annotations

import sys
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from flint import fmpq

from ..kernel.errors import MAX_DERIVATIVE, MAX_EXPONENT, InputError, TooLarge
from ..kernel.vocabulary import CONSTANTS, FUNCTIONS, NEWER_FUNCTIONS, PROPERTIES
from .notation.symbols import scan
from .notation.vocabulary import is_function_word, may_be_function, missing_function, newer_function

_LOGIC, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
_CALLS = {name: name.lower() for name in ("exp", "log", "sin", "cos", "tanh", "Abs", "Min", "Max")}
_CALLS |= {name: name for name in ("tan", "atan", "sinh", "cosh")}
_CONNECTIVES = {"And": "and", "Or": "or", "Implies": "implies", "Equivalent": "iff"}
_ATOMS = {"Pi": "pi", "Exp1": "e", "Infinity": "inf", "NegativeInfinity": "-inf"}
_SIGNS = {"zero": "=", "positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<=", "nonzero": "!="}
_NOT_AN_INTERVAL = ("integer", "noninteger", "rational", "irrational", "algebraic", "transcendental", "infinite")

Spelling = Mapping[Any, str]  # a name for each symbol


def is_sympy(value: object) -> bool:
    """Does not import sympy: whoever holds one of its expressions has done so."""
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


def sympy_text(expression: Any, names: Spelling) -> str:
    try:
        return _layout(expression, names)[0]
    except RecursionError:
        raise TooLarge("the sympy expression is nested too deeply") from None


def _symbols(expression: Any) -> list[Any]:
    try:
        found = expression.atoms(sys.modules["sympy"].Symbol)
    except RecursionError:
        raise TooLarge("the sympy expression is nested too deeply") from None
    return sorted(found, key=lambda symbol: (getattr(symbol, "dummy_index", 0), symbol.name))


def spelling(expressions: Sequence[Any], in_text: Collection[str] = ()) -> dict[Any, str]:
    """Each Dummy is a variable of its own. Other symbols go by their names, so one formula may not hold two alike."""
    names: dict[Any, str] = {}
    symbols = [_symbols(expression) for expression in expressions]
    for own in symbols:
        plain = {symbol: _name(symbol.name) for symbol in own if not symbol.is_Dummy}
        spelt = list(plain.values())
        if twice := [name for name in spelt if spelt.count(name) > 1]:
            raise InputError(f"two different sympy symbols are called {twice[0]}; use one of them, or rename the other")
        names |= plain
    dummies = dict.fromkeys(symbol for own in symbols for symbol in own if symbol.is_Dummy)
    reserved = {*in_text, *(_name(dummy.name) for dummy in dummies)}
    for dummy in dummies:
        name, number = _name(dummy.name), 1
        while name in names.values() or (number > 1 and name in reserved):
            number += 1
            name = f"{_name(dummy.name)}_{number}"
        names[dummy] = name
    return names


def notes_on_symbols(names: Spelling) -> list[str]:
    spelt = list(names.values())
    notes = [f"the sympy symbols called {name} are read as one variable" for name in spelt if spelt.count(name) > 1]
    renamed = [(symbol, name) for symbol, name in names.items() if symbol.is_Dummy and name != _name(symbol.name)]
    return notes + [f"{name} is a Dummy called {symbol.name}, a variable of its own" for symbol, name in renamed]


def assumed_conditions(expressions: Sequence[Any], names: Spelling) -> list[str]:
    """The signs that the symbols were declared with: sympy may have relied on them already."""
    conditions = set()
    for symbol in (symbol for expression in expressions for symbol in expression.free_symbols if symbol in names):
        name, facts = names[symbol], symbol.assumptions0
        kinds = [kind for kind in _NOT_AN_INTERVAL if facts.get(kind) and not facts.get("zero")]
        kinds += [f"not {kind}" for kind in ("real", "commutative") if facts.get(kind) is False]
        if kinds:
            raise InputError(f"{name} is declared {kinds[0]}, but every name here is a real variable; declare it real")
        # A name is real here, so `positive=False` says as much as `nonpositive=True`.
        signs = {kind for kind in ("negative", "zero", "positive") if _allows(facts, kind)}
        key = {1: "".join(signs), 2: "non" + "".join({"negative", "zero", "positive"} - signs)}.get(len(signs))
        conditions |= {f"{name} {_SIGNS[key]} 0"} if key else set()
    return sorted(conditions)


def check_functions(expressions: Sequence[Any], defined: Collection[str]) -> None:
    """In text, tan is the statement's own if it has one, and else built in. Sympy says which it means."""
    for call in (call for expression in expressions for call in expression.atoms(sys.modules["sympy"].Function)):
        kind = type(call).__name__
        if _is_undefined(call):
            if any(getattr(call, f"is_{sign}") for sign in ("nonnegative", "nonpositive", "nonzero")):
                advice = f"drop the assumption, and state it as a condition such as `forall u > 0: {kind}(u) > 0`"
                raise InputError(f"the sympy Function {kind} is declared with a sign, but not where; {advice}")
            if newer_function(kind) in NEWER_FUNCTIONS and kind not in defined:
                raise InputError(f"the undefined sympy Function {kind} is not the built-in one; use sympy's own")
        elif (word := _lambert(call) if kind == "LambertW" else kind) in NEWER_FUNCTIONS and word in defined:
            raise InputError(f"sympy's {kind} is not the {word} of the conditions; give yours another name")


def _is_undefined(expression: Any) -> bool:
    return any(base.__name__ == "AppliedUndef" for base in type(expression).__mro__)


def _lambert(call: Any) -> str:
    if call.args[1:] not in ((), (0,), (-1,)):
        raise InputError("only the branches 0 and -1 of LambertW are real")
    return "W_m1" if call.args[1:] == (-1,) else "W_0"


def _allows(facts: Mapping[str, bool], sign: str) -> bool:
    return False not in (facts.get(sign), facts.get(f"extended_{sign}"))


def _name(written: str) -> str:
    lexemes = scan("lambda" if written == "lamda" else written)
    if [lexeme.kind for lexeme in lexemes] != ["name"] or lexemes[0].text in CONSTANTS or lexemes[0].origin == "macro":
        raise InputError(f"the symbol {written!r} cannot be the name of a variable here; rename it")
    return lexemes[0].text


def _decimal(number: Any) -> str:
    """The shortest decimal that rounds to this Float: the one that was typed, if any was."""
    from mpmath.libmp import from_float, from_str, prec_to_dps, to_str

    value, precision = number._mpf_, number._prec
    if abs(value[2] + value[3]) > 4 * MAX_EXPONENT:
        raise TooLarge(f"a decimal exponent may be at most {MAX_EXPONENT:,}")
    if precision == 53 and from_float(float(number)) == value:
        return repr(float(number))
    digits = prec_to_dps(precision)
    spellings = [to_str(value, digits + more) for more in range(4)]
    return str(next((text for text in spellings if from_str(text, precision, "n") == value), spellings[-1]))


def _operand(expression: Any, level: int, names: Spelling) -> str:
    text, own = _layout(expression, names)
    return text if own >= level else f"({text})"


def _call(name: str, arguments: Any, names: Spelling) -> tuple[str, int]:
    return f"{name}({', '.join(_operand(argument, _RELATION, names) for argument in arguments)})", _ATOM


def _layout(expression: Any, names: Spelling) -> tuple[str, int]:
    kind, args = type(expression).__name__, expression.args
    if _is_undefined(expression):
        if _name(kind) in (*FUNCTIONS, *PROPERTIES):
            raise InputError(f"the undefined sympy Function {kind} is not the built-in one; use sympy's own, or text")
        return _call(_name(kind), args, names)  # the cleaner refuses it, unless it is defined
    if kind in _ATOMS:
        return _ATOMS[kind], _SUM if kind == "NegativeInfinity" else _ATOM
    if expression.is_Symbol:
        return names.get(expression) or _name(expression.name), _ATOM
    if expression.is_Rational or expression.is_Float:
        text = _decimal(expression) if expression.is_Float else str(fmpq(int(expression.p), int(expression.q)))
        return text, _SUM if text[0] == "-" else _PRODUCT if "/" in text else _ATOM
    if expression.is_Add:
        first, *rest = (_operand(term, _SUM, names) for term in expression.as_ordered_terms())
        return first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest), _SUM
    if expression.is_Mul or (expression.is_Pow and args[1] == -1):
        return _product(args if expression.is_Mul else [expression], names)
    if expression.is_Pow:
        return f"{_operand(args[0], _ATOM, names)}^{_operand(args[1], _ATOM, names)}", _POWER
    if expression.is_Relational:
        word = "=" if expression.rel_op == "==" else expression.rel_op
        return f"{_operand(args[0], _SUM, names)} {word} {_operand(args[1], _SUM, names)}", _RELATION
    if kind in _CONNECTIVES:
        return f" {_CONNECTIVES[kind]} ".join(_operand(part, _RELATION, names) for part in args), _LOGIC
    return _compound(expression, kind, args, names)


def _product(factors: Any, names: Spelling) -> tuple[str, int]:
    negative = factors[0].is_Number and factors[0].is_extended_negative
    factors = [-factors[0], *factors[1:]] if negative else factors
    below = [f.base for f in factors if f.is_Pow and f.exp == -1]
    above = [f for f in factors if not (f.is_Pow and f.exp == -1) and f != 1]
    text = "*".join(_operand(f, _POWER, names) for f in above) or "1"
    return "-" * bool(negative) + text + "".join(f"/{_operand(f, _POWER, names)}" for f in below), (
        _SUM if negative else _PRODUCT
    )


def _compound(expression: Any, kind: str, args: Any, names: Spelling) -> tuple[str, int]:
    if kind in _CALLS:
        return _call(_CALLS[kind], args, names)
    if kind == "LambertW":
        return _call(_lambert(expression), args[:1], names)
    if kind == "Not":
        return f"not {_operand(args[0], _RELATION, names)}", _LOGIC
    if kind == "Contains" and args[1].is_Interval:
        ends = ", ".join(_operand(end, _SUM, names) for end in (args[1].start, args[1].end))
        opening, closing = "(" if args[1].left_open else "[", ")" if args[1].right_open else "]"
        return f"{_operand(args[0], _SUM, names)} in {opening}{ends}{closing}", _RELATION
    if kind == "Piecewise":
        if type(args[-1].cond).__name__ != "BooleanTrue":
            raise InputError("the last condition of a Piecewise must be True")
        return _call("piecewise", [part for piece in args for part in piece.args][:-1], names)
    if kind == "Derivative":
        if not all(order.is_Integer and 0 <= order <= MAX_DERIVATIVE for _, order in expression.variable_count):
            raise InputError(f"the order of a Derivative must be a whole number, at most {MAX_DERIVATIVE}")
        if _is_undefined(args[0]) and len(args[0].args) == 1 and {*expression.variables} == {*args[0].args}:
            # To sympy this is the slope at that point, even if the function has a parameter of the same name.
            head, bracket, rest = _operand(args[0], _SUM, names).partition("(")
            if head.isidentifier() and head not in FUNCTIONS:
                return head + "'" * len(expression.variables) + bracket + rest, _ATOM
        text = _operand(args[0], _SUM, names)
        for symbol in expression.variables:
            text = f"diff({text}, {_operand(symbol, _ATOM, names)})"
        return text, _ATOM
    if kind == "Integral" and len(args) == 2 and len(args[1]) == 3:
        return _call("integral", [args[0], *args[1]], names)
    advice = f": {missing_function(kind)}" if is_function_word(kind) or may_be_function(kind) else ""
    raise InputError(f"sympy's {kind} has no counterpart in the statement language{advice}")
