"""Signs of other mathematics that would pass for arithmetic: dy/dx, the positive part u^+, and 1.5 +- 0.2."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from ...kernel.errors import InputError
from .doubts import Doubts
from .symbols import OPENING, Lexeme, at, partners
from .vocabulary import DERIVATIVE_ADVICE, PART_ADVICE, TEX_LETTERS


def check_lookalikes(text: str, lexemes: Sequence[Lexeme], given: Collection[str], doubts: Doubts) -> None:
    openers = {end: start for start, end in partners(lexemes).items()}
    for index, lexeme in enumerate(lexemes):
        after, then = at(lexemes, index + 1), at(lexemes, index + 2)
        _check_two_signs(lexeme, after, doubts)
        if lexeme.text == "^":
            _check_part(text, lexemes, index, doubts)
        elif lexeme.text.endswith("_") and after.text in ("+", "-") and not after.spaced and lexeme.text not in given:
            doubts.doubt(f"{lexeme.text} is read as a variable", PART_ADVICE, text, after.position)
        elif lexeme.text == "]" and after.text == "+" and not after.spaced and then.spaced:
            doubts.doubt("]+ is read as the start of a sum", PART_ADVICE, text, after.position)
        elif re.match(r"(max|min|sup|inf|lim|sum|prod)_", lexeme.text) and lexeme.text not in given:
            if after.starts_operand:
                advice = f"there is no operator {lexeme.text}: use `forall` and `exists`, or put * after the variable"
                doubts.doubt(f"{lexeme.text} is read as a variable in a product", advice, text, lexeme.position)
        elif (lexeme.text, after.text) == ("+", "-") and not after.spaced and lexeme.spaced == then.spaced:
            if at(lexemes, index - 1).kind == then.kind == "number":
                advice = "for a tolerance write a range, such as `r in [1.3, 1.7]`; for a difference drop the +"
                doubts.doubt("+- is read as a minus sign", advice, text, lexeme.position)
        elif lexeme.text == "/" and _is_differential(after.text) and after.text not in given:
            place = openers.get(index - 1, index) - 1
            place -= 2 * (at(lexemes, place - 1).text == "^")
            above = [at(lexemes, place - 1).text, at(lexemes, place).text]
            if "d" in above or _is_differential(above[1]):
                doubts.doubt(f"{after.text} is read as a variable", DERIVATIVE_ADVICE, text, after.position)


def _check_two_signs(first: Lexeme, second: Lexeme, doubts: Doubts) -> None:
    if {first.text, second.text} == {"+", "-"} and not second.spaced:
        doubts.note(f"{first.text}{second.text} is read as one minus sign; for both signs write two cases with `or`")
    elif first.text == "+" and second.text in ("+", "-") and not first.spaced:
        doubts.note("a + before another sign is no positive part; for that write max(u, 0)")


def _is_differential(word: str) -> bool:
    letter = re.sub(r"(_\w+|\d+)$", "", word[1:])
    return word[:1] == "d" and (len(letter) == 1 or letter in (*TEX_LETTERS, "xstar"))


def _check_part(text: str, lexemes: Sequence[Lexeme], index: int, doubts: Doubts) -> None:
    braced = at(lexemes, index + 1).text in OPENING
    sign, after = at(lexemes, index + 1 + braced), at(lexemes, index + 2 + braced)
    if sign.text not in ("+", "-"):
        return
    if not (after.starts_operand or after.text in ("+", "-", "|")):
        raise InputError(f"a sign is no exponent; {PART_ADVICE}", text, sign.position)
    exponential = at(lexemes, index - 1).text == "e" or at(lexemes, index - 1).kind == "number"
    tight = not after.spaced and after.text not in ("+", "-") and (sign.text == "-" or after.kind == "number")
    if not (braced or exponential or tight):
        advice = f"{PART_ADVICE}; put a signed exponent in brackets"
        doubts.doubt(f"^{sign.text} is read as the start of an exponent", advice, text, sign.position)
