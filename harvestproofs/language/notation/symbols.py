"""From the characters that people type or paste to the tokens of the kernel's ASCII grammar."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ...kernel.errors import MAX_TEXT, InputError, TooLarge
from ...kernel.syntax import COMPARISONS, KEYWORDS, NUMBER
from ...kernel.vocabulary import FUNCTIONS, PROPERTIES
from .vocabulary import (
    GREEK_NAMES,
    PART_ADVICE,
    TEX_ADVICE,
    TEX_LETTERS,
    TEX_SYMBOLS,
    is_function_word,
    unknown_command,
)

GREEK = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", GREEK_NAMES, strict=True))
GREEK |= {letter.upper(): name.capitalize() for letter, name in GREEK.items()}

_LOOKALIKES = (
    dict.fromkeys("−‐‑‒–—", "-")
    | dict.fromkeys("·⋅×∗∙•", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | dict.fromkeys("′’´ʹ", "'")
    | dict.fromkeys("\u200b\u2060\u2061\u2062\ufeff", " ")
    | {"ˆ": "^"}
)
_SPELLINGS = {
    "≤": "<=", "⩽": "<=", "≦": "<=", "≥": ">=", "⩾": ">=", "≧": ">=", "≠": "!=", "==": "=", "≈": "~=", "≔": ":=",
    "∈": "in", "∊": "in", "∉": "not in", "∞": "inf", "oo": "inf", "infinity": "inf", "infty": "inf",
    "**": "^", "√": "sqrt", "∀": "forall", "∃": "exists", "∃!": "exists!", "∧": "and", "∨": "or",
    "¬": "not", "⇒": "implies", "⟹": "implies", "⇔": "iff", "⟺": "iff",
    "→": "->", "↦": "->", "⟼": "->", "⟶": "->", "|->": "->", "\\{": "{", "\\}": "}", "\\exists!": "exists!",
    "W_{-1}": "W_m1", "W₋₁": "W_m1",
}  # fmt: skip
_RESERVED = frozenset([*KEYWORDS, *FUNCTIONS, *PROPERTIES, "infinity", "infty"])
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿ"
_GREEK_CLASS = f"[{''.join(GREEK)}]"
_SUBSCRIPT = (
    rf"_\{{(?:\\?[A-Za-z0-9]|{_GREEK_CLASS})+\}}|_{_GREEK_CLASS}|_\\(?:text|mathrm)\{{[A-Za-z0-9]+\}}"
    r"|_\{\\(?:text|mathrm)\{[A-Za-z0-9]+\}\}|_\\[A-Za-z]+"
)
_SHORT = r"_[A-Za-z0-9](?=[A-Za-z]_)"  # in \mu_tN_t the subscript ends where the next factor begins
_LOWERED = "[₀-₉ₐ-ₓₕ-ₜᵢⱼ]"
_STEP = r" *[A-Za-z] *[-+] *[0-9]{1,6} *"
_SIZE = r"\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])"
_LEXEME = re.compile(
    rf"(?P<bar>{_SIZE} *(?:\||\\[lr]?vert(?![A-Za-z])))"
    rf"|(?P<space>\s+|{_SIZE}|\\[,;:! ]|\\(?:q?quad|displaystyle|textstyle|rm)(?![A-Za-z]))|(?P<fence>\$|\\[][()])"
    rf"|(?P<number>{NUMBER})|(?P<raised>[{_RAISED}]+)|(?P<part>[¼-¾⅐-⅞])|(?P<root>[∛∜])"
    rf"|(?P<indexed>(?:\\[A-Za-z]+|[A-Za-z][A-Za-z0-9_]*|{_GREEK_CLASS})"
    rf"(?:_\{{{_STEP}\}}|_\({_STEP}\)|{_LOWERED}[₊₋][₀-₉]{{1,6}}))"
    rf"|(?P<unique>\\?exists!|W_\{{-1\}}|W₋₁)|(?P<command>\\[A-Za-z]+(?:{_SUBSCRIPT}|_[0-9]+|{_SHORT}|_[A-Za-z0-9]+)?)"
    rf"|(?P<name>(?:[A-Za-z](?:(?!{_SUBSCRIPT})[A-Za-z0-9_])*(?:{_SUBSCRIPT})?"
    rf"|{_GREEK_CLASS}(?:{_SUBSCRIPT}|{_SHORT}|_[A-Za-z0-9]+|[0-9]+)?){_LOWERED}*)|(?P<primes>[″‴])"
    r"|(?P<symbol>\*\*|\|?->|\\[{}]|[<>!~:=]=|∃!|[-+*/^<>=()\[\]{},;:'|≤⩽≦≥⩾≧≠≈≔∈∊∉∞√∀∃∧∨¬⇒⟹⇔⟺→↦⟼⟶])"
)
_ESCAPES = dict(zip("\a\b\f\n\r\t\v", "abfnrtv", strict=True))
_COMMANDS = frozenset([*TEX_LETTERS, *TEX_SYMBOLS, *TEX_ADVICE, *KEYWORDS, *FUNCTIONS, "right", "big", "tan"])
_DELAY = r"_[{(] *[tnk] *-"
_STAR = r"_(?:\{ *\* *\}|\*(?! *[\w(\[{\\|*.]|-\S))"
_PART = r"_\{?[-+]|[₊₋]"
_POWER_FIRST = re.compile(  # x^2_n, which LaTeX sets as it does x_n^2
    rf"(?<![A-Za-z_])([A-Za-z]+|{_GREEK_CLASS})(\^[0-9]|\^\{{[^{{}}]+\}}|[⁰¹²³⁴-⁹]+)"
    rf"(_[A-Za-z0-9]|_\{{[^{{}}]+\}}|{_LOWERED}+)(?![\w^]|\.[0-9])"
)
_ADVICE = {  # by what stands at the place that cannot be read; the first that fits is given
    r"&\s*(?:[=<>≤≥]|\\[lg]eq?\b)|(?<=[=<>])&": "drop the &, which only aligns equations",
    "&": "write `and`",
    "%": "write 5% as 0.05",
    "±": TEX_ADVICE["pm"],
    "!": "write `not`, or != for unequal",
    r"\.[*/^]": "write *, / and ^ without the dot",
    r"(?<=[A-Za-z])\.[A-Za-z]": "write a function or a constant without its module, as exp(x) or pi",
    r"\.": "drop a full stop, and write * for a product",
    _STAR: "a star is no part of a name; the largest equilibrium is xstar",
    _DELAY: "a delay is outside the language: the next state may depend on the present one alone",
    _PART: PART_ADVICE,
    "_": "a subscript holds only letters and digits, as in r_{0}",
}
_BAD_SUBSCRIPT = re.compile(rf"{_DELAY}|{_STAR}|_\{{")
OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")


class Lexeme(NamedTuple):
    kind: str  # number, name or symbol; or indexed, for N_{t+1}
    text: str
    position: int  # in the user's text
    spaced: bool = False  # white space stands before it
    raised: bool = False  # it was written as a superscript, so its extent is not in doubt
    # command (LaTeX's), macro (an unknown one), left or right (a bar that says which), made or root (nobody typed it),
    # function (a command, such as \tan, that the statement has not taken for itself)
    origin: str = ""
    closed: bool = False  # its subscript is in braces or lowered, so where it ends is not in doubt

    @property
    def starts_operand(self) -> bool:
        return self.kind in ("number", "name", "indexed") or self.text in (*OPENING, "\\frac", "\\text")

    @property
    def ends_operand(self) -> bool:
        return self.kind in ("number", "name", "indexed") or self.text in CLOSING

    @property
    def compares(self) -> bool:
        return self.text in (*COMPARISONS, "in")


END = Lexeme("end", "", 0)


class Generated(str):
    """Text made from a Python object. Its numbers are not in doubt, and it holds no unwritten product."""


def at(lexemes: Sequence[Lexeme], index: int) -> Lexeme:
    return lexemes[index] if 0 <= index < len(lexemes) else END


def stands_apart(text: str, lexeme: Lexeme) -> bool:
    """More than a plain space is before it: a new line, a tab, two spaces or \\quad."""
    before = text[max(0, lexeme.position - 40) : lexeme.position]
    gap = re.search(rf"(?:\s|\\[,;: ]|\\q?quad|{_SIZE})*\Z", before)
    return bool(lexeme.spaced and gap and re.search(r"[\n\r\t\u2003]|quad|\s\s|\\[;: ].*\\[;: ]", gap[0]))


def partners(lexemes: Sequence[Lexeme]) -> dict[int, int]:
    """Where each bracket that opens is closed."""
    found, opened = {}, []
    for index, lexeme in enumerate(lexemes):
        if lexeme.text in OPENING:
            opened.append(index)
        elif lexeme.text in CLOSING and opened:
            found[opened.pop()] = index
    return found


def _plain(character: str) -> str:
    """One character for one, so that positions still point into the user's text."""
    if character in _LOOKALIKES:
        return _LOOKALIKES[character]
    if unicodedata.decomposition(character).startswith(("<super>", "<sub>")):
        return character
    normal = unicodedata.normalize("NFKC", character)
    return _LOOKALIKES.get(normal, normal) if len(normal) == 1 else character


RAW_TEXT = "put LaTeX in single quotes in a claim file, and in r'...' in Python"


def lost_backslashes(text: str) -> list[tuple[int, str]]:
    """In double quotes, TOML and Python turn \\theta into a tab and `heta`."""
    found = re.finditer("([\\a\\x08\\f\\n\\r\\t\\v])([A-Za-z]+)", text)
    return [(match.start(), word) for match in found if (word := _ESCAPES[match[1]] + match[2]) in _COMMANDS]


def scan(text: str) -> list[Lexeme]:
    return list(_scanned(text))


@lru_cache(maxsize=512)  # a claim file's shared conditions are read again for each claim
def _scanned(text: str) -> list[Lexeme]:
    if len(text) > MAX_TEXT:
        raise TooLarge(f"a formula may have at most {MAX_TEXT:,} characters")
    for position, command in lost_backslashes(text):
        if len(command) > 2:  # a line may well begin with the u of \nu
            raise InputError(f"the backslash of \\{command} was taken for an escape: {RAW_TEXT}", text, position)
    plain = text if text.isascii() else "".join(map(_plain, text))
    plain = _POWER_FIRST.sub(r"\1\3\2", plain)
    lexemes: list[Lexeme] = []
    position, spaced = 0, False
    while position < len(plain):
        found = _LEXEME.match(plain, position)
        if found is None:
            raise _unexpected(text, plain, position)
        if found[0].endswith("_") and _BAD_SUBSCRIPT.match(plain, found.end() - 1):
            raise _unexpected(text, plain, found.end() - 1)
        closed = found.lastgroup == "indexed" or bool(re.search(rf"_.*\}}|{_LOWERED}", found[0]))
        if found.lastgroup == "raised" and spaced:
            raise InputError("an exponent must follow its base without a space", text, position)
        if found.lastgroup == "command":
            lexemes.append(_command(found[0], text, position)._replace(spaced=spaced, closed=closed))
        elif found.lastgroup != "space":
            first, *rest = _lexemes(str(found.lastgroup), found[0], position)
            lexemes += [first._replace(spaced=spaced, closed=closed), *rest]
        position, spaced = found.end(), found.lastgroup == "space"
    return _join_properties(_without_fences(text, [part for lexeme in lexemes for part in _words(lexeme)]))


def _words(lexeme: Lexeme) -> list[Lexeme]:
    """∉ is two words."""
    return (
        [lexeme._replace(kind="symbol", text=word) for word in ("not", "in")] if lexeme.text == "not in" else [lexeme]
    )


def _unexpected(text: str, plain: str, position: int) -> InputError:
    advice = next((f"; {said}" for sign, said in _ADVICE.items() if re.compile(sign).match(plain, position)), "")
    return InputError(f"unexpected character {text[position]!r}{advice}", text, position)


def _lexemes(group: str, written: str, position: int) -> list[Lexeme]:
    if group in ("number", "fence"):
        return [Lexeme(group, written, position)]
    if group == "indexed":
        return [Lexeme(group, re.sub(r"[ ()]", "", _name(written)).replace("−", "-"), position)]
    if group == "bar":
        side = re.match(r"\\(?:[bB]igg?)?([lr]?)", written)
        return [Lexeme("symbol", "|", position, origin={"l": "left", "r": "right"}.get(side[1] if side else "", ""))]
    if group == "root":
        index = [Lexeme(kind, part, position) for kind, part, *_ in scan("[3]" if written == "∛" else "[4]")]
        return [Lexeme("name", "sqrt", position, origin="command"), *index]
    if group == "primes":
        return [Lexeme("symbol", "'", position)] * (2 if written == "″" else 3)
    if group in ("raised", "part"):
        level = unicodedata.normalize("NFKC", written)
        spelt = f"({level})" if group == "part" else f"^{level}" if level.isdigit() else f"^({level})"
        return [lexeme._replace(position=position, raised=True) for lexeme in scan(spelt)]
    word = _SPELLINGS.get(written) or (_name(written) if group == "name" else written)
    return [Lexeme(_kind(word), word, position, origin="root" if written == "√" else "")]


def _kind(word: str) -> str:
    return "name" if word[0].isalpha() and word not in KEYWORDS else "symbol"


def _command(written: str, text: str, position: int) -> Lexeme:
    command, lowered, _ = written[1:].partition("_")
    if command in TEX_LETTERS or (not lowered and (command in KEYWORDS or command in FUNCTIONS)):
        word = _name(written)
    elif command in TEX_SYMBOLS and not lowered:
        word = TEX_SYMBOLS[command]
    elif is_function_word(command) and command not in FUNCTIONS or command in ("log", "lg"):
        word = _name(written)  # a condition may define it
    elif command in TEX_ADVICE:
        raise InputError(unknown_command(written), text, position)
    else:
        return Lexeme(_kind(_name(written)), _name(written), position, origin="macro")
    return Lexeme(_kind(word), word, position, origin={"lvert": "left", "rvert": "right"}.get(command, "command"))


def _without_fences(text: str, lexemes: list[Lexeme]) -> list[Lexeme]:
    """$...$ and \\(...\\) may stand around a whole formula. Inside one they might be meant as brackets."""
    fences = [index for index, lexeme in enumerate(lexemes) if lexeme.kind == "fence"]
    for index in fences:
        beside = (at(lexemes, index - 1), at(lexemes, index + 1))
        if len(fences) % 2 or not any(other.kind in ("end", "fence") or other.text in (",", ";") for other in beside):
            message = f"unexpected character: {lexemes[index].text} may only stand around a whole formula"
            raise InputError(message, text, lexemes[index].position)
    return [lexeme for lexeme in lexemes if lexeme.kind != "fence"]


def _name(written: str) -> str:
    written = re.sub(r"\\(?:text|mathrm)(?=\{)", "", written)
    written = re.sub("(?=[ₐ-ₓₕ-ₜᵢⱼ])", "_", written, count=1)
    word = "".join(GREEK.get(c, c) for c in unicodedata.normalize("NFKC", written) if c not in "\\{}")
    # Two capitals, as in IN or AT, may well be somebody's variable.
    word = word.lower() if word.lower() in _RESERVED and (len(word) > 2 or word in ("OR", "Ln")) else word
    return _SPELLINGS.get(word, word)


def _join_properties(lexemes: list[Lexeme]) -> list[Lexeme]:
    """`globally stable` and `negative-schwarzian` are one word each."""
    joined: list[Lexeme] = []
    for lexeme in lexemes:
        back = 2 if len(joined) > 1 and joined[-1].text == "-" else 1
        if joined and (word := f"{joined[-back].text}_{lexeme.text}".lower()) in PROPERTIES:
            joined[-back:] = [joined[-back]._replace(text=word)]
        else:
            joined.append(lexeme)
    return joined
