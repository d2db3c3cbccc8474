"""A letter for each part of a map that holds an integral and no x.

The kernel takes each reading of an integral for a new number, so it cannot cancel the integral in F(x) against the one
in F'(x). What holds for every value of the letter holds for that of the integral.
"""

from __future__ import annotations

import re
from string import ascii_uppercase
from typing import NamedTuple

from ..kernel.errors import InputError
from ..kernel.provisos import Provisos
from ..kernel.statement import Statement
from ..kernel.syntax import parse
from ..kernel.terms import Term, walk
from ..models.harvests import has_name
from .claims import closing

_PART = re.compile(r"(?<![\w'.])(?:(?:[A-Za-z]\w*)?\(|[A-Za-z]\w*(?![\w(']))")  # a call, a bracket or a name
_REBINDS = re.compile(r"\b(at|diff|forall|exists)\b")  # a letter would not follow the parameters that these move


class Constant(NamedTuple):
    letter: str
    formula: str  # as the map spells it
    parameters: frozenset[str]


def _value(formula: str, statement: Statement) -> Term | None:
    try:
        return statement.term(parse(formula), statement.scope, Provisos())
    except InputError:  # such as the test of a piecewise formula
        return None


def lettered(statement: Statement) -> tuple[str, list[Constant]]:
    """The map with a new letter for each largest such call, bracket or defined name."""
    map, harvest = statement.text["map"], statement.text["harvest"]
    source = " ".join([map or "", harvest, *statement.text["where"]])
    if map is None or "integral" not in source or _REBINDS.search(source) or not has_name(harvest):
        return map, []
    letters = (name for name in ascii_uppercase if name not in {*"FKPQSTY", *re.findall(r"\w+", source)})
    constants: dict[str, Constant] = {}
    place = 0
    while found := _PART.search(map, place):
        end = closing(map, found.end() - 1, 1) + 1 if found[0].endswith("(") else found.end()
        part, place = map[found.start() : end], end if found[0] == "integral(" else found.end()
        value = _value(part, statement)
        if value is None or "x" in value.free or not any(t.op == "integral" for t in walk([value])):
            continue
        if part not in constants and (letter := next(letters, None)):
            constants[part] = Constant(letter, part[1:-1] if found[0] == "(" else part, value.free)
        if part in constants:
            map, place = map[: found.start()] + constants[part].letter + map[end:], found.start() + 1
    return map, list(constants.values())
