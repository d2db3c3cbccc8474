"""One text with several conditions: `r > 0, theta in [0, 1]` and `a, b, c in [1, 8]`."""

from __future__ import annotations

from collections.abc import Collection

from ...kernel.errors import InputError
from ...kernel.syntax import COMPARISONS, KEYWORDS
from ...kernel.vocabulary import CONSTANTS, PROPERTIES
from ..naming import QUANTIFIERS
from .doubts import Doubts
from .numerals import refuse_decimal_comma
from .symbols import CLOSING, OPENING, Lexeme, at


def separate(lexemes: list[Lexeme]) -> list[list[Lexeme]]:
    """Cuts at each semicolon, and at each comma that is not in brackets, a quantifier or an `at`."""
    groups: list[list[Lexeme]] = [[]]
    depth, inside = 0, ""
    for i, lexeme in enumerate(lexemes):
        depth += (lexeme.text in OPENING) - (lexeme.text in CLOSING)
        if depth == 0 and lexeme.text in (*QUANTIFIERS, "at", ":"):
            inside = lexeme.text
        elif depth == 0 and inside == "at" and lexeme.text in ("and", "or", "implies", "iff"):
            inside = ""
        assigns = inside == "at" and at(lexemes, i + 2).text == "="
        if depth == 0 and (lexeme.text == ";" or (lexeme.text == "," and inside in ("", ":", "at") and not assigns)):
            groups.append([])
            inside = ""
        else:
            groups[-1].append(lexeme)
    return groups


def defined_name(group: list[Lexeme]) -> str | None:
    return group[0].text if any(lexeme.text == ":=" for lexeme in group) else None


def declared_name(group: list[Lexeme]) -> str | None:
    """The h of `function h`."""
    return group[1].text if len(group) == 2 and group[0].text == "function" and group[1].kind == "name" else None


def with_declarations(text: str, groups: list[list[Lexeme]]) -> list[list[Lexeme]]:
    """`function r, k, q` as three declarations."""
    result: list[list[Lexeme]] = []
    listing = False
    for group in groups:
        if at(group, 0).text.lower() in ("function", "functions") and at(group, 1).kind == "name":
            if not declared_name(group) and not any(lexeme.compares for lexeme in group):
                advice = "write `function h` or `function h, k`, with no argument; define one as `h(u) := ...`"
                raise InputError(f"this is no declaration: {advice}", text, group[0].position)
        if group and result and declared_name(result[-1]) and not _follows_semicolon(text, result[-1], group):
            if len(group) == 1 and group[0].kind == "name" and group[0].text not in PROPERTIES:
                result.append([result[-1][0]._replace(position=group[0].position), *group])
                listing = True
                continue
            if listing and at(group, 1).text in ("in", *COMPARISONS):
                message = f"ambiguous: is {result[-1][1].text} a function? Put a semicolon after the last function"
                raise InputError(message, text, result[-1][1].position)
        result.append(group)
        listing = False
    return result


def conditions(
    text: str, lexemes: list[Lexeme], statements: Collection[str], in_file: bool
) -> list[tuple[list[Lexeme], Doubts]]:
    """Each condition, with shared ranges written out. `statements` are names that are conditions by themselves."""
    groups = with_declarations(text, separate(lexemes))
    refuse_decimal_comma(text, [group[0].position - 1 for group in groups[1:] if group])
    parts = [(group, Doubts(in_file)) for group in groups]
    bare: list[list[Lexeme]] = []
    previous: list[Lexeme] = []
    for group, doubts in parts:
        if len(group) == 1 and group[0].kind == "name" and group[0].text not in (*PROPERTIES, *statements):
            bare.append(group)
            continue
        if previous and group and not _follows_semicolon(text, previous, (bare or [group])[0]):
            _check_two_sided(text, previous, bare, group, doubts)
            _check_reach(text, previous, group, doubts)
        if bare and at(group, 1).text in ("in", *COMPARISONS):
            _share(text, bare, group, doubts)
        if "at" in (outer := _outside_brackets(group)) and "," in outer[outer.index("at") :]:
            doubts.note("in a condition, each `name = value` after `at` belongs to the `at`; a semicolon ends it")
        bare, previous = [], group
    return parts


def _follows_semicolon(text: str, previous: list[Lexeme], group: list[Lexeme]) -> bool:
    return ";" in text[previous[-1].position : group[0].position].replace("\\;", "")


def _outside_brackets(group: list[Lexeme]) -> list[str]:
    words, depth = [], 0
    for lexeme in group:
        depth += (lexeme.text in OPENING) - (lexeme.text in CLOSING)
        words += [lexeme.text] * (depth == 0)
    return words


def _share(text: str, bare: list[list[Lexeme]], group: list[Lexeme], doubts: Doubts) -> None:
    names = [name.text for (name,) in bare]
    if mentioned := [lexeme.text for lexeme in group[1:] if lexeme.text in names]:
        advice = f"the range of {group[0].text} mentions {mentioned[0]}; give each name a condition of its own"
        doubts.doubt(f"the range of {group[0].text} is also that of {mentioned[0]}", advice, text, bare[0][0].position)
    if {"or", "implies", "iff"} & set(_outside_brackets(group)):
        reading = f"all that follows {group[0].text} is also said of {', '.join(names)}"
        doubts.doubt(reading, "give each name a condition of its own", text, bare[0][0].position)
    for name in bare:
        name += group[1:]


def _check_two_sided(
    text: str, first: list[Lexeme], bare: list[list[Lexeme]], second: list[Lexeme], doubts: Doubts
) -> None:
    """`0 < a, b < 1` may put both names between 0 and 1."""
    a, b, below, above = first[-1], second[0], at(first, len(first) - 2).text, at(second, 1).text
    if not (a.kind == b.kind == "name" and below[:1] == above[:1] and below[:1] in ("<", ">")):
        _check_two_sided_formulas(first, second, doubts)
        return
    low = [lexeme.text for lexeme in first[:-2]]
    if {*COMPARISONS} & {*low} and not KEYWORDS & {*low}:
        return  # in `0 < a < b, c < 1` the first condition is whole
    if a.text in CONSTANTS or b.text in low or a.text in (lexeme.text for lexeme in second):
        return
    names = [a.text, *(name.text for (name,) in bare), b.text]
    reading = f"the comma between {a.text} and {names[1]} separates two conditions, with one bound each"
    if any(lexeme.kind == "name" and lexeme.text not in CONSTANTS for lexeme in first[:-2]):
        doubts.note(reading)
    else:
        advice = f"write `{', '.join(names)} in (..., ...)` if both bounds hold for each, or else a semicolon"
        doubts.doubt(reading, advice, text, b.position)


def _check_two_sided_formulas(first: list[Lexeme], second: list[Lexeme], doubts: Doubts) -> None:
    """`0 < |a|, |b| < 1`: a number, a comparison that goes on across the comma, and a number."""
    signs = [lexeme.text[:1] for lexeme in (*first, *second) if lexeme.compares or lexeme.text in KEYWORDS]
    low = first[first[0].text == "-" :]
    if signs in (["<", "<"], [">", ">"]) and at(low, 0).kind == "number" and at(low, 1).compares:
        if not second[-1].compares and at(second, len(second) - 2 - (at(second, len(second) - 2).text == "-")).compares:
            doubts.note("the comma separates two conditions, with one bound each; write both bounds for each formula")


def _check_reach(text: str, first: list[Lexeme], second: list[Lexeme], doubts: Doubts) -> None:
    """`exists y: y > a, y < 1`: the comma ends the quantifier, where `and` would not."""
    words = _outside_brackets(first)
    if ":" not in words or defined_name(second) or second[0].text in QUANTIFIERS:
        return
    head = words[: len(words) - words[::-1].index(":")]
    bound = {name for before, name in zip(head, head[1:], strict=False) if before in (*QUANTIFIERS, ",")}
    for lexeme in second:
        if lexeme.kind == "name" and lexeme.text in bound:
            advice = f"write `and` to keep {lexeme.text} under the quantifier, or a semicolon to end it"
            doubts.doubt("the comma ends the quantifier before it", advice, text, lexeme.position)
