"""The values and formulas that a citation gives to a lemma: `Chord with h(u) := log(g(u)), a = 0`."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..kernel.errors import InputError
from ..kernel.statement import Statement
from ..kernel.syntax import parse
from .naming import CONNECTIVES, QUANTIFIERS, words
from .notation.separating import separate
from .notation.symbols import Lexeme, scan
from .request import Request
from .spelling import suggestion

_FORMS = "after `with`, write `a = value` or `h(u) := formula`, with commas between them"


def split_citation(item: str, fits: Callable[[str], bool]) -> tuple[str, str] | None:
    """What is cited, and what it is given. A label may itself hold the word `with`, so the longest that fits wins."""
    cuts = [(len(item), len(item)), *reversed([found.span() for found in re.finditer(r"\swith(?=\s)", item)])]
    parts = ((item[:start], item[end:].strip()) for start, end in cuts)
    return next(((name, given) for head, given in parts for name in (head, head.strip()) if fits(name)), None)


def strict_givens(text: str, request: Request) -> list[str]:
    """The left sides are the lemma's names. The right sides are in the notation of the claim that cites it."""
    groups = separate(scan(text)) if text else []
    if not all(groups):
        raise InputError(_FORMS, text)
    ends = [*(group[0].position for group in groups[1:]), len(text)]
    return [_strict(text, group, end, request) for group, end in zip(groups, ends, strict=False)]


def _strict(text: str, group: list[Lexeme], end: int, request: Request) -> str:
    shape = ["name" if lexeme.kind == "name" else lexeme.text.replace(":=", "=") for lexeme in group]
    head = next((head for head in (["name", "="], ["name", "(", "name", ")", "="]) if shape[: len(head)] == head), [])
    if not 0 < len(head) < len(group):
        raise InputError(_FORMS, text, group[0].position)
    start = group[len(head) - 1].position
    body = request.formula(re.sub(r"^(:?=|\\\w+|\S)|[\s,;]+$", "", text[start:end]).strip(), "value")
    if parse(body).kind in ("chain", "define", *CONNECTIVES, *QUANTIFIERS):
        raise InputError(_FORMS, text, start)
    if len(head) == 2:
        return f"{group[0].text} = ({body})" if parse(body).kind == "at" else f"{group[0].text} = {body}"
    return f"{group[0].text}({request.formula(group[2].text)}) := {body}"


def words_given(givens: Sequence[str]) -> set[str]:
    """The names of the citing claim that the strict texts use."""
    sides = [parse(text).children for text in givens]
    return {word for head, body in sides for word in words(body) - words(*head.children)}


def check_givens(givens: Sequence[str], lemma: Mapping[str, Any], label: str) -> None:
    """Refuses what is given twice, or to a name that the lemma's statement lacks."""
    if not givens:
        return
    statement, seen = Statement(**lemma), set()
    for text in givens:
        head = parse(text).children[0]
        name = head.words[0]
        noun, known = ("arbitrary function", statement.symbols) if head.children else ("free name", statement.names())
        if name not in known:
            advice = suggestion(name, known) or f"; it has {', '.join(sorted(known)) or 'none'}"
            if name in statement.symbols:
                advice = f"; give its function as `{name}(u) := formula`"
            raise InputError(f"{label} has no {noun} {name}{advice}", text)
        if (name, noun) in seen:
            raise InputError(f"{name} is given twice to {label}", text)
        seen.add((name, noun))
