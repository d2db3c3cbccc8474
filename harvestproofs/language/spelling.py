"""Suggestions for misspelt words."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable

from ..kernel.errors import InputError


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {choice.casefold(): choice for choice in sorted(choices) if choice != word}
    matches = difflib.get_close_matches(word[:100].casefold(), folded, 3, cutoff)
    matches.sort(key=lambda match: match[:1] != word[:1].casefold())  # the first letter is seldom the slip
    # In a short word, two swapped letters are too much of it for difflib.
    matches += [other for other in folded if len(word) == 3 and sorted(other) == sorted(word.casefold())]
    return folded[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message."""
    match = nearest(word, choices)
    return f"; did you mean {match}?" if match else ""


def hyphenated(word: str) -> str:
    """`Ricker–Clark`, `ricker_clark` and `Milton Bélair` as the catalog spells them."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", word) if not unicodedata.combining(c))
    return re.sub(r"[\s_\-‐-―−]+", "-", plain.strip()).casefold()


def choose(word: object, choices: Collection[str], what: str) -> str:
    """The choice that `word` spells, whatever its case."""
    if not isinstance(word, str):
        raise InputError(f"the {what} must be text: one of {', '.join(choices)}")
    if hyphenated(word) in choices:
        return hyphenated(word)
    advice = suggestion(hyphenated(word), choices) or ";"
    raise InputError(
        f"unknown {what} {word[:60]!r}{advice} {'C' if advice[-1] == '?' else 'c'}hoose from {', '.join(choices)}"
    )
