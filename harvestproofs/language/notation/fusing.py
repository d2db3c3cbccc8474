"""What stands beside a formula and would pass for a factor: an equation's number, a remark, the next condition."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from ...kernel.errors import MAX_NESTING
from ...kernel.syntax import KEYWORDS
from .doubts import Doubts
from .symbols import END, OPENING, Lexeme, at, partners, stands_apart
from .vocabulary import looks_like_a_word

_BREAKS = {*KEYWORDS, ",", ";", ":", ":="} - {"in", "inf"}
_Item = list[Lexeme]  # a lexeme, or a pair of brackets with the beginning of what they hold
_ITEM_LENGTH = 20


class _Gap(NamedTuple):
    """White space that would be read as a product, before `term[place]`."""

    term: list[_Item]  # one side of a comparison
    place: int
    subject: Lexeme  # what stands before `opening`
    opening: Lexeme  # the comparisons around the term, or END
    closing: Lexeme

    @property
    def last(self) -> Lexeme:
        return self.term[self.place - 1][-1]

    @property
    def first(self) -> Lexeme:
        return self.term[self.place][0]


def check_equation_numbers(text: str, lexemes: list[Lexeme], functions: Collection[str], doubts: Doubts) -> None:
    for gap in _gaps(text, lexemes, functions):
        leading = [gap.term[0]] * (gap.opening is END and gap.place == 1)
        trailing = [gap.term[-1]] * (gap.closing is END and gap.place == len(gap.term) - 1)
        # (2x) and (2-1) could be factors, unless they are set off.
        form = r"(?!-)[A-Z]?[\d.-]+[a-z]?'?" if stands_apart(text, gap.first) else r"([A-Z]\.)?\d+(\.\d+)*[a-c]?"
        for bracket, *inside in (*leading, *trailing):
            label = "".join(lexeme.text for lexeme in inside[:-1])
            worded = all(lexeme.kind == "name" for lexeme in inside[:-1]) and looks_like_a_word(at(inside, 0).text)
            if bracket.text in ("(", "[") and not bracket.origin and (worded or re.fullmatch(form, label)):
                advice = "drop an equation's number or a remark, or put * beside a factor"
                doubts.doubt(f"({label}) is read as a factor", advice, text, bracket.position)


def check_fusing(
    text: str, lexemes: list[Lexeme], functions: Collection[str], variables: Collection[str], doubts: Doubts
) -> None:
    for gap in _gaps(text, lexemes, functions):
        if gap.opening is END:
            continue
        if gap.closing is not END and _parts_two_comparisons(text, gap):
            advice = "put `and` between two comparisons, or * between two factors"
            reading = f"`{gap.last.text} {gap.first.text}` is read as part of one chain"
            doubts.doubt(reading, advice, text, gap.first.position)
        elif _begins_a_remark(gap, functions, variables):
            advice = (
                "drop a remark (every name is a real number), or put `and` before a condition and * before a factor"
            )
            word = at(gap.term[gap.place], gap.first.text in OPENING).text
            doubts.doubt(f"what begins with `{word}` is read as a factor", advice, text, gap.first.position)


def _parts_two_comparisons(text: str, gap: _Gap) -> bool:
    """`a > 1 b^2 < 3` is two comparisons, and `x < r x (1 - x) < 1` is one chain."""
    relations = (gap.opening.text, gap.closing.text)
    turns = {relation[0] for relation in relations} == {"<", ">"} or "in" in relations
    bound_follows = gap.first.kind == "name" and gap.place == len(gap.term) - 1
    bound_precedes = gap.last.kind == "number" and gap.place == 1
    return turns or stands_apart(text, gap.first) or (gap.subject.kind == "name" and (bound_follows or bound_precedes))


def _begins_a_remark(gap: _Gap, functions: Collection[str], variables: Collection[str]) -> bool:
    """`n >= 2 integer` and `r > 2 (fixed)`. Nobody begins a product with 0 or 1 and a space."""
    if gap.first.text == "-":
        return False
    rest = [lexeme for item in gap.term[gap.place : gap.place + _ITEM_LENGTH] for lexeme in item]
    names = {lexeme.text for lexeme in rest if lexeme.kind == "name"}
    only_words = all(lexeme.text in (*names, "(", ")", "[", "]", "-") for lexeme in rest)
    unknown_word = any(looks_like_a_word(name) and name not in variables and name not in functions for name in names)
    return (only_words and unknown_word) or (gap.place == 1 and gap.last.text in ("0", "1"))


def _gaps(text: str, lexemes: list[Lexeme], functions: Collection[str]) -> Iterator[_Gap]:
    for clause in _clauses(lexemes):
        cuts = [place for place, item in enumerate(clause) if item[0].compares]
        for start, end in pairwise([-1, *cuts, len(clause)]):
            term = clause[start + 1 : end]
            subject, opening, closing = (
                clause[i][-1] if 0 <= i < len(clause) else END for i in (start - 1, start, end)
            )
            for place in _places(text, term, functions):
                yield _Gap(term, place, subject, opening, closing)


def _clauses(lexemes: list[Lexeme]) -> Iterator[list[_Item]]:
    """Each stretch without a word of logic, at any depth of brackets."""
    closing, pending = partners(lexemes), [(0, len(lexemes), 0)]
    while pending:
        place, end, depth = pending.pop()
        clause: list[_Item] = []
        while place < end:
            last = closing.get(place, place)
            pending += [(place + 1, last, depth + 1)] * (last > place and depth < MAX_NESTING)
            if lexemes[place].text in _BREAKS:
                yield clause
                clause = []
            else:
                clause.append([*lexemes[place : min(last, place + _ITEM_LENGTH)], lexemes[last]])
            place = last + 1
        yield clause


def _places(text: str, term: list[_Item], functions: Collection[str]) -> Iterator[int]:
    """The items that follow an operand after white space alone, and the signs that may begin something new."""
    bars = 0
    for place, item in enumerate(term):
        first, before = item[0], term[place - 1][-1] if place else END
        ended = (before.ends_operand and before.text not in functions) or (before.text == "|" and bars % 2 == 0)
        begins = first.starts_operand or (first.text == "|" and bars % 2 == 0)
        sign = first.text == "-" and place + 1 < len(term) and not term[place + 1][0].spaced
        if ended and first.spaced and (begins or (sign and stands_apart(text, first))):
            yield place
        bars += first.text == "|"
