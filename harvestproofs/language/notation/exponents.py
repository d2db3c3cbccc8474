"""Exponents that begin with a minus sign and have no bracket around the whole, as in e^-(a + b)t and e^-x^2/2."""

from __future__ import annotations

from collections.abc import Sequence

from .symbols import Lexeme, at


def ends_open_exponent(before: Sequence[Lexeme]) -> bool:
    """The text so far ends in `^-` and an operand of several lexemes, so nothing shows that the exponent is over."""
    place = len(before) - 1
    while True:
        place = _start_of_operand(before, place)
        if (at(before, place - 2).text, at(before, place - 1).text) == ("^", "-"):
            return place < len(before) - 1
        if at(before, place - 1).text != "^":
            return False
        place -= 2


def ends_round_exponent_of_e(before: Sequence[Lexeme]) -> bool:
    place = _start_of_operand(before, len(before) - 1)
    return at(before, place).text == "(" and (at(before, place - 2).text, at(before, place - 1).text) == ("e", "^")


def _start_of_operand(before: Sequence[Lexeme], last: int) -> int:
    depth = 0
    for place in range(last, -1, -1):
        depth += (before[place].text == ")") - (before[place].text == "(")
        if depth <= 0:
            return place - (place < last and at(before, place - 1).kind == "name")
    return 0
