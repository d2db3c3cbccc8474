"""The objects that the Python functions take in place of text: numbers, dicts and sympy expressions."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Rational
from typing import Any

from flint import fmpq

from ..kernel.errors import InputError
from .from_sympy import assumed_conditions, is_sympy, notes_on_symbols, spelling, sympy_text
from .notation.symbols import Generated


def listed(value: Any) -> list[Any]:
    """One item may stand for a list of one, and a dict for a list of values."""
    if value is None:
        return []
    if isinstance(value, Mapping):
        objects = Objects(list(value.items()))
        return [*(objects.condition(pair, True) for pair in value.items()), *objects.assumptions()]
    is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) != 0
    return list(value) if is_list else [value]


def beside_a_file(where: Any) -> dict[str, list[str]]:
    """Conditions to be added to those of a claim file, and apart from them the signs of their sympy symbols."""
    objects = Objects(items := list(where.items()) if isinstance(where, Mapping) else listed(where))
    texts = [objects.condition(item, isinstance(where, Mapping)) for item in items]
    return {"where": texts, "signs": [text for text in objects.assumptions() if text not in texts]}


class Objects:
    """The parts of one request. They are spelt together, so that a sympy symbol has one name in all of them."""

    def __init__(self, values: Sequence[Any]) -> None:
        flat = [item for value in values for item in (value if isinstance(value, tuple) else [value])]
        self.expressions = list(filter(is_sympy, flat))
        in_text = {word for value in flat if isinstance(value, str) for word in re.findall(r"\w+", value)}
        self.names = spelling(self.expressions, in_text)

    def assumptions(self) -> list[str]:
        return assumed_conditions(self.expressions, self.names)

    def notes(self) -> list[str]:
        return notes_on_symbols(self.names)

    def condition(self, item: Any, is_pair: bool) -> str:
        if not is_pair:
            return self.text(item, "condition")
        name, value = self.text(item[0], "name"), item[1]
        if isinstance(value, tuple | list):
            raise InputError(f"a dict gives single values; for a range write the condition `{name} in [a, b]`")
        text = f"{name} = {self.text(value, f'value of {name}')}"
        return text if isinstance(value, str) or not name.isidentifier() else Generated(text)

    def text(self, value: Any, what: str) -> str:
        if isinstance(value, str):
            return value if isinstance(value, Generated) else str(value)
        if type(value).__name__ in ("bool", "bool_", "BooleanTrue", "BooleanFalse"):
            raise InputError(
                f"the {what} was evaluated to {value} before it got here; write it as text, or use sympy.Eq for `==`"
            )
        if is_sympy(value):
            return Generated(sympy_text(value, self.names))
        if isinstance(value, Rational) and type(value).__name__ != "timedelta64":
            return Generated(fmpq(int(value.numerator), int(value.denominator)))
        floats = (float, Decimal, sys.modules["numpy"].floating) if "numpy" in sys.modules else (float, Decimal)
        if not isinstance(value, floats):
            raise InputError(f"the {what} must be text, a number or a sympy expression, not {type(value).__name__}")
        text = _shortest_decimal(value)
        if not re.fullmatch(r"-?[\d.]+([eE][-+]?\d+)?", text):
            raise InputError(f"the {what} is {text}; give a finite number")
        return Generated(text)


def _shortest_decimal(number: Any) -> str:
    """The decimal that was typed. numpy's own str depends on its print options."""
    if isinstance(number, float):
        return repr(float(number))
    if isinstance(number, Decimal):
        return str(number)
    return str(sys.modules["numpy"].format_float_positional(number, unique=True, trim="0"))
