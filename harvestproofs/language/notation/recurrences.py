"""Maps that name their own state variable: N_{t+1} = ..., N(t+1) = ..., N -> ... and f(N) = ...."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import NoReturn

from ...kernel.errors import InputError
from ...kernel.vocabulary import CONSTANTS, FUNCTIONS, PROPERTIES
from .doubts import Doubts
from .symbols import CLOSING, OPENING, Lexeme, at
from .vocabulary import TEX_LETTERS, is_function_word, looks_like_a_word

_EQUALS = ("=", ":=")
MAP_FORMS = "a formula in x, or as in N_{t+1} = N_t*exp(r*(1 - N_t)) or N -> N*exp(r*(1 - N))"


@dataclass(frozen=True)
class State:
    letter: str = "x"
    index: str = ""  # the letter of time, in a recurrence
    step: int = 0  # the present is index + step

    @property
    def present(self) -> str:
        return f"{self.letter}_{{{self.index}{self.step:+}}}" if self.step else f"{self.letter}_{self.index}"


def split_map(text: str, lexemes: list[Lexeme], given: Collection[str], doubts: Doubts) -> tuple[State, list[Lexeme]]:
    """The state variable, and the formula that follows the head."""
    state, start = _head(text, lexemes, doubts)
    if state.letter in (*CONSTANTS, *FUNCTIONS, *PROPERTIES, "f", "g", "F", "xstar", state.index):
        _fail(f"{state.letter} already has a meaning; give the state variable another letter", text, lexemes[0])
    body = lexemes[start:]
    if state.index:
        _refuse_other_dependence(
            text, [part for lexeme in body for part in _unglued(lexeme, state)], state, given, doubts
        )
    for place, lexeme in enumerate(body if not state.index else []):
        found = _timed(body, place)
        if found and found[0] == state.letter and found[1] == "t" and lexeme.kind == "name":
            advice = f"a map has no time index: write it as {MAP_FORMS}"
            doubts.doubt("t in the map is not read as time", advice, text, lexeme.position)
    return state, body


def _fail(message: str, text: str, lexeme: Lexeme) -> NoReturn:
    raise InputError(message, text, lexeme.position)


def _head(text: str, lexemes: list[Lexeme], doubts: Doubts) -> tuple[State, int]:
    shape = ["name" if lexeme.kind == "name" else lexeme.text for lexeme in lexemes[:5]]
    if shape[:2] == ["name", "->"]:
        return State(lexemes[0].text), 2
    if shape[:4] == ["name", ":", "name", "->"]:
        return State(lexemes[2].text), 4
    if shape[:4] == ["name", "(", "name", ")"] and at(lexemes, 4).text in _EQUALS:
        name, letter = lexemes[0].text, lexemes[2].text
        if not any(_timed(lexemes, place, name) for place in range(5, len(lexemes))) or letter == "x":
            if name in ("g", "F"):
                doubts.note(f"the map's formula is read as the unharvested map f, though it is headed {name}({letter})")
            return State(letter), 5
    if (found := _timed(lexemes, 0)) and at(lexemes, found[3]).text in _EQUALS:
        return State(found[0], found[1], found[2] - 1), found[3] + 1
    depth = 0
    for lexeme in lexemes:
        depth += (lexeme.text in OPENING) - (lexeme.text in CLOSING)
        if lexeme.text == "at":
            break
        if not depth and lexeme.text in (*_EQUALS, "<"):  # the < of R's arrow
            _fail(f"this is no head of a map: write the map as {MAP_FORMS}", text, lexeme)
    return State(), 0


def _timed(lexemes: list[Lexeme], place: int, only: str = "") -> tuple[str, str, int, int] | None:
    """For N_t, N_{t+1}, N(t - 1) or N[t] at this place: the letter, the index, the step, and where it ends."""
    first, end = at(lexemes, place), place + 1
    found = re.fullmatch(r"(\w+)_([A-Za-z])([-+]\d+)?", first.text)
    if found is None and first.kind == "name" and at(lexemes, end).text in ("(", "["):
        end = place + (4 if at(lexemes, place + 3).text in (")", "]") else 6)
        spelt = "".join(lexeme.text for lexeme in lexemes[place:end])
        found = re.fullmatch(r"(\w+)[(\[]([A-Za-z])([-+]\d{1,6})?[)\]]", spelt)
    return (found[1], found[2], int(found[3] or 0), end) if found and only in ("", found[1]) else None


def _refuse_other_dependence(
    text: str, body: list[Lexeme], state: State, given: Collection[str], doubts: Doubts
) -> None:
    bare, timed, end = [], False, 0
    for place, lexeme in enumerate(body):
        found = _timed(body, place)
        if place < end:
            continue
        if found and _state_factors(found, lexeme, state):
            timed, end = True, found[3]
        elif lexeme.text == state.index or (found and (found[1] == state.index or _is_misindexed(found, state))):
            message = f"{lexeme.text} changes with time, and a map may depend on time only through {state.present}"
            _fail(f"{message}; give a constant another name, and put * between factors", text, lexeme)
        elif (
            re.fullmatch(rf"\w+_\d+{state.index}|{state.letter}{state.index}", lexeme.text) and lexeme.text not in given
        ):
            advice = f"write {state.present} for the state, and give a constant a condition or another name"
            _fail(f"{lexeme.text} seems to change with time: {advice}", text, lexeme)
        elif lexeme.text == state.letter:
            if [at(body, place + step).text for step in (1, 2, 3)] in ([b, state.index, "-"] for b in OPENING):
                _fail(_delay(state), text, lexeme)
            bare.append(lexeme)
        elif not lexeme.closed and lexeme.text not in given:
            if glued := re.fullmatch(rf"(\w+)_{state.index}([a-z0-9]\w*)", lexeme.text):
                series, rest = f"{glued[1]}_{state.index}", glued[2]
                if len(rest) == 1:
                    advice = (
                        f"write {series}*{rest} for a product, or {glued[1]}_{{{state.index}{rest}}} for a constant"
                    )
                    _fail(f"ambiguous: {advice}", text, lexeme)
                doubts.note(f"{lexeme.text} is read as one constant, not as {series} times {rest}")
    if bare and timed:
        _fail(f"ambiguous: write {state.present} for the state, or give this constant another name", text, bare[0])


def _delay(state: State) -> str:
    return f"a delay is outside the language: the next state may depend on {state.present} alone"


def _state_factors(found: tuple[str, str, int, int], lexeme: Lexeme, state: State) -> list[str]:
    """N for N_t, and r and N for rN_t. There are none if the letter only ends a word, as in mu_n, ln(t) or rain_t."""
    name, index = found[:2]
    if index != state.index or not name.endswith(state.letter):
        return []
    if not (factor := name.removesuffix(state.letter)):
        return [name]
    greek = any(name.endswith(letter) and len(letter) > len(state.letter) for letter in TEX_LETTERS)
    word = name in FUNCTIONS or is_function_word(name) or (looks_like_a_word(name) and len(name) > 3)
    whole = lexeme.origin in ("command", "macro") or greek or (word and factor not in TEX_LETTERS) or factor[-1] == "_"
    return [] if whole else [factor, state.letter]


def _is_misindexed(found: tuple[str, str, int, int], state: State) -> bool:
    return found[0] == state.letter and found[1] in "tnk"


def _unglued(lexeme: Lexeme, state: State) -> list[Lexeme]:
    """As LaTeX sets it, in aP_tN_te a factor ends with each _t. It does not in N_tot or N_{te}."""
    if lexeme.kind not in ("name", "indexed"):
        return [lexeme]
    limit = lexeme.text.rfind("_") if lexeme.closed else len(lexeme.text)
    ends = re.finditer(rf"_{state.index}(?=[a-z]?[A-Z]|[a-z]{{1,2}}_|e$|exp$)", lexeme.text)
    cuts = [0, *(found.end() for found in ends if found.end() <= limit)]
    pieces = [Lexeme("name", lexeme.text[a:b], lexeme.position) for a, b in zip(cuts, cuts[1:], strict=False)]
    first, *rest = [*pieces, lexeme._replace(text=lexeme.text[cuts[-1] :], spaced=False, origin="")]
    return [first._replace(spaced=lexeme.spaced, origin=lexeme.origin), *rest]


def without_time(text: str, lexemes: list[Lexeme], state: State) -> list[Lexeme]:
    """The state's plain letter for N_t, N(t) and N[t]."""
    lexemes = [
        part
        for lexeme in lexemes
        for part in (_unglued(lexeme, state) if f"{state.letter}_{state.index}" in lexeme.text else [lexeme])
    ]
    result: list[Lexeme] = []
    end = 0
    for place, lexeme in enumerate(lexemes):
        if place < end:
            continue
        found = _timed(lexemes, place)
        if not found or not (factors := _state_factors(found, lexeme, state)):
            result.append(lexeme)
            continue
        _, _, step, end = found
        if step != state.step:
            later = f"only the present state, {state.present}, may stand here; the next one is F({state.letter})"
            _fail(_delay(state) if step < state.step else later, text, lexeme)
        for number, factor in enumerate(factors):
            result.append(Lexeme("name", factor, lexeme.position, lexeme.spaced and not number))
    return result


def check_steps(text: str, lexemes: list[Lexeme], state: State, given: Collection[str], doubts: Doubts) -> None:
    """N_t-1 is what is left of N_{t-1} when it is copied from a page, and x(t+1) may be the next state."""
    times = {"t", "n", state.index or "t"}
    for place, lexeme in enumerate(lexemes):
        name, (sign, digit, after) = lexeme.text, (at(lexemes, place + step) for step in (1, 2, 3))
        if lexeme.kind != "name":
            continue
        if name[-2:-1] == "_" and name[-1] in times and not lexeme.closed and sign.text in ("+", "-"):
            coefficient = digit.text != "1" and (after.starts_operand or after.text in ("*", "^"))
            if len(digit.text) == 1 and digit.text.isdigit() and not (sign.spaced or digit.spaced or coefficient):
                spaced, lowered = (
                    f"{name} {sign.text} {digit.text}",
                    f"{name[:-1]}{{{name[-1]}{sign.text}{digit.text}}}",
                )
                advice = (
                    f"write `{spaced}` with spaces, or {lowered} for another time; in a claim the next state is F(x)"
                )
                doubts.doubt(f"{spaced.replace(' ', '')} is read as {spaced}", advice, text, sign.position)
        elif name in ("x", "N", state.letter) and sign.text == "(" and not sign.spaced:
            found = _timed(lexemes, place)
            if found and found[2] and found[1] in times - {*given} and found[:2] != (state.letter, state.index):
                advice = (
                    f"write {name}*(...) for a product; the next state is F(x), and only a map's head has a time index"
                )
                doubts.doubt(f"{found[1]} in {name}(...) is not read as time", advice, text, lexeme.position)
