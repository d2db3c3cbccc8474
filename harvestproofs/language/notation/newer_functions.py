"""tan, W_0 and their like. Each is built in only where the statement has no variable or function of that name."""

from __future__ import annotations

from collections.abc import Collection

from ...kernel.vocabulary import NEWER_FUNCTIONS
from .doubts import Doubts
from .symbols import Lexeme, at
from .vocabulary import is_function_word, newer_function


def with_newer_functions(
    lexemes: list[Lexeme], taken: Collection[str], doubts: Doubts
) -> tuple[list[Lexeme], set[str]]:
    """The lexemes, with `arctan` spelt `atan` and so on; and the functions that are called."""
    spelt, called = list(lexemes), set()
    for index, lexeme in enumerate(lexemes):
        word = newer_function("W_0" if lexeme.text == "W0" and lexeme.closed else lexeme.text)  # W₀
        if word not in NEWER_FUNCTIONS or lexeme.text in taken or word in taken:
            continue
        if is_function_word(lexeme.text) or at(lexemes, index + 1).text == "(":
            origin = "function" if lexeme.origin == "command" else lexeme.origin
            spelt[index] = lexeme._replace(text=word, origin=origin)
            called.add(word)
            if not is_function_word(lexeme.text):
                doubts.note(f"{word}(...) is read as Lambert's function; for a product write {word}*(...)")
    return spelt, called
