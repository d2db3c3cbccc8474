"""tan, W_0 and their like. Each is built in only where the statement has no variable or function of that name."""

from __future__ import annotations

from collections.abc import Collection

from ...kernel.vocabulary import NEWER_FUNCTIONS
from .symbols import OPENING, Lexeme, at
from .vocabulary import is_function_word, newer_function


def with_newer_functions(lexemes: list[Lexeme], taken: Collection[str]) -> tuple[list[Lexeme], set[str]]:
    """The lexemes, with `arctan` spelt `atan` and so on; and the functions that are called."""
    spelt, called = list(lexemes), set()
    for index, lexeme in enumerate(lexemes):
        word = newer_function(lexeme.text)
        if word not in NEWER_FUNCTIONS or lexeme.text in taken or word in taken:
            continue
        if is_function_word(lexeme.text) or at(lexemes, index + 1).text in OPENING:  # `W_0 x` is a product
            origin = "function" if lexeme.origin == "command" else lexeme.origin
            spelt[index] = lexeme._replace(text=word, origin=origin)
            called.add(word)
    return spelt, called
