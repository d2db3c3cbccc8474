"""Numbers that can be read in two ways: 2e+1, 2x10^3, 0·5, 1,000, 0,5, 0.(3) and 1.5–2.5."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from ...kernel.errors import InputError
from .doubts import Doubts
from .symbols import Lexeme, at


def check_numbers(
    text: str, lexemes: Sequence[Lexeme], variables: Collection[str], given: Collection[str], doubts: Doubts
) -> None:
    for index, lexeme in enumerate(lexemes):
        before, after = at(lexemes, index - 1), at(lexemes, index + 1)
        if lexeme.kind == "number":
            _check_exponent(text, lexeme, after, variables, doubts)
            _check_lost_superscript(text, lexemes, index, doubts)
            _check_spaced_exponent(lexemes, index, doubts)
            _check_dash(text, lexemes, index, doubts)
            _check_bracketed_digits(text, lexeme, doubts)
            if re.fullmatch(r"\d+\.10", lexeme.text) and after.text == "^":
                advice = f"write {lexeme.text[:-3]}*10^n for a power of ten, or {lexeme.text[:-1]}^n"
                doubts.doubt(f"{lexeme.text} is read as one number", advice, text, lexeme.position)
        elif lexeme.text in ("x10", "X10") and before.kind == "number" and after.text == "^":
            if lexeme.text not in given:
                advice = f"write {before.text}*10^n for a power of ten, or put * before the variable {lexeme.text}"
                doubts.doubt(f"{lexeme.text} is read as a variable", advice, text, lexeme.position)
        elif before.text.isdigit() and after.text.isdigit() and not (before.raised or lexeme.spaced or after.spaced):
            if lexeme.text == "," and re.match(r"0\d", after.text):
                advice = "write a number without commas, as 1000 or 0.05, and put a space after other commas"
                doubts.doubt(f"{before.text},{after.text} is read as two numbers", advice, text, lexeme.position)
            power_of_ten = after.text == "10" and at(lexemes, index + 2).text == "^"
            if lexeme.text == "*" and not power_of_ten and at(lexemes, index - 2).text != "^":
                _check_dot(text, before.text, lexeme, after.text, doubts)


def _check_exponent(text: str, number: Lexeme, after: Lexeme, variables: Collection[str], doubts: Doubts) -> None:
    if (name := number.text.lstrip("0123456789.")) in variables and name[1:].isdigit():
        mantissa = number.text.removesuffix(name)
        advice = f"write {mantissa}*{name} for a product, or {mantissa}*10^{name[1:]}"
        doubts.doubt(f"{number.text} is read as the number {mantissa}*10^{name[1:]}", advice, text, number.position)
    found = re.fullmatch(r"([\d.]+)([eE])([-+])([1-9]\d*)", number.text)
    if found is None or found[1] == "1":  # nobody writes 1e for e
        return
    mantissa, letter, sign, power = found.groups()
    scaled = f"{mantissa}*10^{'-' * (sign == '-')}{power}"
    reading = f"{number.text} is read as the number {scaled}"
    if letter in variables or after.text == "^" or (after.starts_operand and not after.spaced):
        doubts.doubt(reading, f"write {scaled} or {mantissa}*{letter} {sign} {power}", text, number.position)
    elif mantissa.isdigit() and len(power) == 1 and (sign == "+" or power <= "3"):  # 5e-7 is plainly a tolerance
        doubts.note(reading)


def _check_spaced_exponent(lexemes: Sequence[Lexeme], index: int, doubts: Doubts) -> None:
    number, letter, sign, power = (at(lexemes, index + step) for step in range(4))
    if (
        letter.text in ("e", "E")
        and sign.text in ("+", "-")
        and power.text.isdigit()
        and not (sign.spaced or number.raised)
    ):
        doubts.note(f"`{number.text} {letter.text}{sign.text}{power.text}` has a space, so it is no power of ten")


def _check_lost_superscript(text: str, lexemes: Sequence[Lexeme], index: int, doubts: Doubts) -> None:
    """Copied from a page, 1.5 × 10⁻³ becomes 1.5 × 10−3, and 2 × 10³ becomes 2 × 103."""
    mantissa, times, ten, sign, power = (at(lexemes, index + step) for step in range(-2, 3))
    scaled = mantissa.kind == "number" and times.text == "*"
    if ten.text == "10" and sign.text == "-" and power.text.isdigit():
        pasted, as_a_difference = text[sign.position] != "-", sign.spaced and power.spaced
        if as_a_difference and scaled and text[times.position] == "×":
            doubts.note(f"10 - {power.text} is read as a difference; for a power of ten write 10^-{power.text}")
        elif not as_a_difference and (scaled or (pasted and _is_a_side(lexemes, index, index + 2))):
            advice = f"write 10^-{power.text} for a power of ten, or `10 - {power.text}` with spaces"
            doubts.doubt(f"10-{power.text} is read as a difference", advice, text, sign.position)
    elif scaled and text[times.position] == "×" and re.fullmatch("10[1-9]", ten.text):
        advice = f"write 10^{ten.text[2]} for a power of ten, or * before {ten.text}"
        doubts.doubt(f"{ten.text} is not read as a power of ten", advice, text, ten.position)


def _check_dash(text: str, lexemes: Sequence[Lexeme], index: int, doubts: Doubts) -> None:
    """A table gives a range as r = 1.5–2.5."""
    name, relation, low, dash, high = (at(lexemes, index + step) for step in range(-2, 3))
    if dash.text != "-" or high.kind != "number" or not _is_a_side(lexemes, index, index + 2):
        return
    valued = name.ends_operand and name.kind != "number" and relation.text in ("=", ":=", "~=", "in")
    if float(low.text) < float(high.text) and (text[dash.position] in "‒–—" or (valued and not dash.spaced)):
        advice = f"write `in [{low.text}, {high.text}]` for a range, or `{low.text} - {high.text}` for a difference"
        doubts.doubt(f"{low.text}–{high.text} is read as a difference", advice, text, dash.position)


def _check_bracketed_digits(text: str, number: Lexeme, doubts: Doubts) -> None:
    """0.(3) is a recurring decimal in much of Europe, and 1.57(2) a measurement with its error."""
    if found := re.compile(r"(\d*\.\d*)\((\d+)\)").match(text, number.position):
        advice = f"write {found[1].rstrip('.')}*{found[2]} for a product; else a fraction, or a range"
        doubts.doubt(f"{found[0]} is read as a product", advice, text, number.position)


def _is_a_side(lexemes: Sequence[Lexeme], first: int, last: int) -> bool:
    before, after = at(lexemes, first - 1), at(lexemes, last + 1)
    return (before.compares or before.text == ":=") and after.text not in ("+", "-", "*", "/", "^", "(")


def _check_dot(text: str, left: str, dot: Lexeme, right: str, doubts: Doubts) -> None:
    """A raised dot is the decimal point of older British journals."""
    if text[dot.position] in "·⋅∙•" or (left == "0" and text.startswith("\\cdot", dot.position)):
        advice = f"write {left}.{right} for a decimal, or {left}*{right} for a product"
        if left == "0":
            raise InputError(f"ambiguous: {advice}", text, dot.position)
        doubts.doubt(f"{left}·{right} is read as a product", advice, text, dot.position)


def decimal_commas(text: str, commas: Collection[int]) -> list[int]:
    return [place for place in commas if place > 0 and re.fullmatch(r"[0-9],[0-9]", text[place - 1 : place + 2])]


def refuse_decimal_comma(text: str, commas: Collection[int]) -> None:
    for position in decimal_commas(text, commas):
        advice = "write decimals with a point (0.5) and thousands without a comma, and put a space after other commas"
        raise InputError(f"this comma is ambiguous: {advice}", text, position)
