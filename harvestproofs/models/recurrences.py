"""Maps that name their own state variable: N_{t+1} = ..., N(t+1) = ..., N -> ... and f(N) = ...."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NoReturn

from ..kernel.errors import InputError
from ..kernel.expressions import CONSTANTS, FUNCTIONS
from ..kernel.statement import PROPERTIES
from .doubts import Doubts
from .symbols import Lexeme, at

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


def split_map(text: str, lexemes: list[Lexeme], doubts: Doubts) -> tuple[State, list[Lexeme]]:
    """The state variable, and the formula with that variable's plain letter in it."""
    state, start = _head(text, lexemes, doubts)
    if state.letter in (*CONSTANTS, *FUNCTIONS, *PROPERTIES, "f", "g", "F", "xstar", state.index):
        _fail(f"{state.letter} already has a meaning; give the state variable another letter", text, lexemes[0])
    body = lexemes[start:]
    if state.index:
        _refuse_other_dependence(text, body, state)
        body = without_time(text, body, state)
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
    if shape[:3] == ["name", "'", "="] or (shape[:1] == ["name"] and shape[1:4] == ["+", "1", "="]):
        _fail(f"ambiguous: write a map as {MAP_FORMS}", text, lexemes[1])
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


def _refuse_other_dependence(text: str, body: list[Lexeme], state: State) -> None:
    bare, timed, end = [], False, 0
    for place, lexeme in enumerate(body):
        found = _timed(body, place)
        if place < end:
            continue
        if found and _is_state(found, state):
            timed, end = True, found[3]
        elif _glued(lexeme.text, state):
            timed = True
        elif lexeme.text == state.index or (found and (found[1] == state.index or _is_misindexed(found, state))):
            message = f"{lexeme.text} changes with time, and a map may depend on time only through {state.present}"
            _fail(f"{message}; give a constant another name", text, lexeme)
        elif lexeme.text == state.letter:
            bare.append(lexeme)
    if bare and timed:
        _fail(f"ambiguous: write {state.present} for the state, or give this constant another name", text, bare[0])


def _is_state(found: tuple[str, str, int, int], state: State) -> bool:
    """N(t), or rN(t) with one letter before it. In ln(t) the n is no state."""
    name, index = found[:2]
    return index == state.index and state.letter in (name, name[1:]) and name not in FUNCTIONS


def _is_misindexed(found: tuple[str, str, int, int], state: State) -> bool:
    return found[0] == state.letter and found[1] in "tnk"


def _glued(word: str, state: State) -> re.Match[str] | None:
    """As LaTeX sets it, rN_te is three factors."""
    pattern = rf"([A-Za-z]\w*?)??{re.escape(state.letter)}_{state.index}([-+]\d+)?([A-Za-z]|exp)?"
    return re.fullmatch(pattern, word) if len(word) < 100 else None


def without_time(text: str, lexemes: list[Lexeme], state: State) -> list[Lexeme]:
    """The state's plain letter for N_t, N(t) and N[t]."""
    result: list[Lexeme] = []
    end = 0
    for place, lexeme in enumerate(lexemes):
        if place < end:
            continue
        found, glued = _timed(lexemes, place), _glued(lexeme.text, state)
        if glued:
            factors, step = [glued[1], state.letter, glued[3]], int(glued[2] or 0)
        elif found and _is_state(found, state):
            factors, step, end = [found[0].removesuffix(state.letter), state.letter], found[2], found[3]
        else:
            result.append(lexeme)
            continue
        if step != state.step:
            delay = f"a delay is outside the language: the next state may depend on {state.present} alone"
            later = f"only the present state, {state.present}, may stand here; the next one is F({state.letter})"
            _fail(delay if step < state.step else later, text, lexeme)
        for number, factor in enumerate(filter(None, factors)):
            result.append(Lexeme("name", factor, lexeme.position, lexeme.spaced and not number))
    return result
