"""Everyday phrases that the grammar lacks: `forall 0 < x < 1`, `not in`, `1.41 ≈ a`, and compound piecewise tests."""

from __future__ import annotations

from collections.abc import Collection
from itertools import pairwise

from ...kernel.errors import MAX_TEXT, InputError, TooLarge
from ...kernel.syntax import COMPARISONS, KEYWORDS
from ...kernel.vocabulary import CONSTANTS
from ..naming import QUANTIFIERS
from .doubts import Doubts
from .symbols import CLOSING, OPENING, Lexeme, at, partners

_Run = list[Lexeme]
_BREAKS = {*KEYWORDS, ",", ":", ":="} - {"in", "inf"}
_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_NEVER_BOUND = (*CONSTANTS, "K", "xstar")


def rephrase(text: str, strict: _Run, doubts: Doubts) -> _Run:
    """From the right, so that each change leaves the places before it as they were."""
    run = list(strict)
    for index in reversed(range(len(run))):
        if run[index].text == "~=":
            _decimal_last(text, run, index)
    for index in reversed(range(len(run))):
        if run[index].text == "not" and at(run, index + 1).text == "in":
            _not_first(text, run, index)
    for index in reversed(range(len(run))):
        if run[index].text in QUANTIFIERS:
            _names_first(text, run, index, doubts)
        elif run[index].text == "piecewise" and at(run, index + 1).text == "(":
            _plain_tests(run, index)
    return run


def _made(place: Lexeme, *parts: str | _Run) -> _Run:
    """Words and runs in a row. A word that begins with a space is spaced, and a lone space spaces the next run."""
    result: _Run = []
    for before, part in pairwise(["", *parts]):
        if isinstance(part, list):
            result += [first._replace(spaced=before == " ") for first in part[:1]] + part[1:]
        elif word := part.strip():
            kind = "name" if word == "piecewise" else "symbol"
            result.append(Lexeme(kind, word, place.position, part != word or before == " "))
    return result


def _put(run: _Run, start: int, end: int, new: _Run) -> None:
    run[start:end] = [new[0]._replace(spaced=run[start].spaced), *new[1:]]


def _reach(run: _Run, index: int, step: int, stops: Collection[str]) -> int:
    """The nearest place on one side that holds a stop or a bracket around `index`."""
    depth, index = 0, index + step
    while 0 <= index < len(run):
        depth += step * ((run[index].text in OPENING) - (run[index].text in CLOSING))
        if depth < 0 or (depth == 0 and run[index].text in stops):
            break
        index += step
    return index


def _split(run: _Run, stops: Collection[str]) -> tuple[list[_Run], _Run]:
    """The stretches between the stops that are outside brackets, and those stops."""
    cuts = [-1]
    while cuts[-1] < len(run):
        cuts.append(_reach(run, cuts[-1], 1, stops))
    return [run[a + 1 : b] for a, b in pairwise(cuts)], [run[cut] for cut in cuts[1:-1]]


def _is_decimal(side: _Run) -> bool:
    bare = [lexeme for lexeme in side if lexeme.text not in ("(", ")")]
    return [lexeme.kind for lexeme in bare[at(bare, 0).text in ("-", "+") :]] == ["number"]


def _decimal_last(text: str, run: _Run, index: int) -> None:
    start, end = _reach(run, index, -1, _BREAKS) + 1, _reach(run, index, 1, _BREAKS)
    sides, signs = _split(run[start:end], (*COMPARISONS, "in"))
    if len(sides) == 2 and _is_decimal(sides[0]) and sides[1] and not _is_decimal(sides[1]):
        if any(lexeme.text.isdigit() for lexeme in sides[0]) and text[signs[0].position] == "~":
            advice = "write != for unequal; for `roughly` write \\approx, or give the number a decimal place"
            raise InputError(f"ambiguous: {advice}", text, signs[0].position)
        _put(run, start, end, _made(signs[0], sides[1], " ~=", " ", sides[0]))


def _not_first(text: str, run: _Run, index: int) -> None:
    start = _reach(run, index, -1, (*_BREAKS, *COMPARISONS)) + 1
    if at(run, _reach(run, index, -1, (*QUANTIFIERS, ":"))).text in QUANTIFIERS:
        advice = "write `forall x: x not in [a, b] implies A` or `exists x: x not in [a, b] and A`"
        raise InputError(f"a quantifier's range is an interval; {advice}", text, run[index].position)
    if start < index and not at(run, start - 1).compares:
        _put(run, start, index + 1, _made(run[index], "not", " ", run[start:index]))


def _names_first(text: str, run: _Run, index: int, doubts: Doubts) -> None:
    colon = _reach(run, index, 1, (":",))
    items, commas = _split(run[index + 1 : colon], (",",))
    body = {lexeme.text for lexeme in run[colon : _reach(run, colon, 1, ())]}
    head: _Run = []
    for place, item in enumerate(items):
        sides, signs = _split(item, COMPARISONS)
        names = [side[0].text if len(side) == 1 and side[0].kind == "name" else "" for side in sides]
        free = [name if name not in _NEVER_BOUND else "" for name in names]
        ordered = {sign.text[0] for sign in signs} in ({"<"}, {">"}) and all(sides)
        if ordered and (free[0] or names[0] == "K"):  # without a map, K may be bound
            if len(sides) > 2 and free[1] and free[1] not in (at(other, 0).text for other in items):
                _doubt_middle(text, item[0], run[index].text, free[1], signs[0].text[0] == "<", doubts)
        elif ordered and names[1]:
            shares = (place and len(items[place - 1]) == 1) or (len(sides) == 2 and place + 1 < len(items))
            if shares or len(sides) > 3 or (len(sides) == 3 and free[2] in body):
                advice = f"Begin each range with its name, as in `{run[index].text} a > 0, b in (a, 1):`"
                raise InputError(f"ambiguous: which names does this bind? {advice}", text, item[0].position)
            item = _range(sides, signs)
        head += [*item, *commas[place : place + 1]]
    run[index + 1 : colon] = head


def _doubt_middle(text: str, first: Lexeme, word: str, middle: str, rising: bool, doubts: Doubts) -> None:
    """`forall a < x < b` means x to most readers, and `forall y > x > 0` means y."""
    reading = f"this `{word}` binds {first.text}, and not {middle}"
    if rising:
        advice = f"write `{word} {middle} in ({first.text}, ...)`, or `{word} {first.text} < {middle}` and a premise"
        doubts.doubt(reading, advice, text, first.position)
    else:
        doubts.note(reading)


def _range(sides: list[_Run], signs: _Run) -> _Run:
    if len(signs) == 1:
        new = _made(signs[0], sides[1], f" {_TURNED[signs[0].text]}", " ", sides[0])
    else:
        step = 1 if signs[0].text[0] == "<" else -1
        (low, name, high), (below, above) = sides[::step], signs[::step]
        opening, closing = " [" if "=" in below.text else " (", "]" if "=" in above.text else ")"
        new = _made(below, name, " in", opening, low, ",", " ", high, closing)
    return [new[0]._replace(spaced=True), *new[1:]]


def _plain_tests(run: _Run, index: int) -> None:
    end = _reach(run, index + 1, 1, ())
    arguments = _split(run[index + 2 : end], (",",))[0]
    if end == len(run) or len(arguments) % 2 == 0 or not all(arguments):
        return
    if any(lexeme.text in ("and", "or", "not", "inf") for test in arguments[1::2] for lexeme in test):
        result = arguments[-1]
        for place in reversed(range(0, len(arguments) - 1, 2)):
            result = _choice(arguments[place], arguments[place + 1], result, 0)
        _put(run, index, end + 1, result)


def _choice(value: _Run, test: _Run, other: _Run, depth: int) -> _Run:
    """`value` where the test holds, else `other`. The parts of a test are tried from the left."""
    if len(value) + len(other) > MAX_TEXT or depth > 50:
        raise TooLarge("a piecewise test has too many parts")
    for word in ("or", "and"):
        *earlier, last = _split(test, (word,))[0]
        if earlier and last and all(earlier):
            result = _choice(value, last, other, depth + 1)
            for part in reversed(earlier):
                ends = (value, result) if word == "or" else (result, other)
                result = _choice(ends[0], part, ends[1], depth + 1)
            return result
    if test[0].text == "not" and len(test) > 1:
        return _choice(other, test[1:], value, depth + 1)
    if test[0].text == "(" and partners(test).get(0) == len(test) - 1 > 1:
        return _choice(value, test[1:-1], other, depth + 1)
    return _made(test[0], "piecewise", "(", value, ",", " ", _finite(test), ",", " ", other, ")")


def _finite(test: _Run) -> _Run:
    """Without a link to inf or -inf that always holds."""
    sides, signs = _split(test, (*COMPARISONS, "in"))
    words = [sign.text for sign in signs]
    if words == ["in"] and len(ends := _split(sides[1][1:-1], (",",))[0]) == 2:
        words = ["<=" if sides[1][0].text == "[" else "<", "<=" if sides[1][-1].text == "]" else "<"]
        sides = [ends[0], sides[0], ends[1]]
    if len(words) != 2 or not all(sides) or {word[0] for word in words} not in ({"<"}, {">"}):
        return test
    first, last = ("-inf", "inf") if words[0][0] == "<" else ("inf", "-inf")
    spelt = ["".join(lexeme.text for lexeme in side).lstrip("+") for side in sides]
    if spelt[0] == first:
        return _made(signs[0], sides[1], f" {words[1]}", " ", sides[2])
    return _made(signs[0], sides[1], f" {_TURNED[words[0]]}", " ", sides[0]) if spelt[2] == last else test
