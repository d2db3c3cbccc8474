"""Notation as people write it, to the kernel's strict grammar."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeVar, cast

from ...kernel.errors import InputError, TooLarge
from ...kernel.syntax import COMPARISONS, KEYWORDS, Node, Token, parse, tokenize
from ...kernel.terms import LAMBERT
from ...kernel.vocabulary import FUNCTIONS, NEWER_FUNCTIONS, NEWER_PROPERTIES, PROPERTIES, REGULARITY
from ..naming import QUANTIFIERS
from . import separating
from .bracketing import parse_with_ats
from .doubts import Doubts
from .lookalikes import check_lookalikes
from .newer_functions import with_newer_functions
from .numerals import check_numbers
from .recurrences import State, check_steps, split_map, without_time
from .rephrasing import rephrase
from .rewriting import Rewriter
from .symbols import END, RAW_TEXT, Generated, Lexeme, at, lost_backslashes, scan
from .tex import expand
from .vocabulary import looks_like_a_word, newer_function, unknown_command

_NEWER_CLAIMS = {*NEWER_PROPERTIES, *REGULARITY}  # an older statement may have a variable of such a name
_CLEANED: dict[Any, Any] = {}
_MOST_REMEMBERED = 2000
Found = TypeVar("Found")


@dataclass(frozen=True)
class Cleaned:
    text: str
    node: Node  # its positions point into the user's text
    places: tuple[tuple[int, int], ...] = ()  # where each token is in `text`, and where it was
    notes: tuple[str, ...] = ()  # what the cleaner decided
    ats: tuple[tuple[Node, Node], ...] = ()  # each `at`, with what it touches without brackets

    def relocated(self, error: InputError) -> InputError:
        """An error about `text`, pointing into what the user wrote."""
        index = bisect_right([new for new, _ in self.places], error.position) - 1
        return type(error)(error.message, self.node.source, self.places[index][1]) if self.places else error


@dataclass
class Notation:
    """What the texts of one statement say about each other's words."""

    functions: set[str] = field(default_factory=set)  # beyond the built-in ones
    variables: set[str] = field(default_factory=set)  # names that stand where no function could
    given: set[str] = field(default_factory=set)  # variables that a condition or a quantifier speaks of
    statements: set[str] = field(default_factory=set)  # names defined as a claim, not as a number
    written: set[str] = field(default_factory=set)  # every name
    characters: set[str] = field(default_factory=set)
    state: State = State()
    renamed: Mapping[str, str] = field(default_factory=dict)
    in_file: bool = False

    def learn(self, texts: Iterable[str], as_conditions: bool = False) -> None:
        for text in texts:
            own = _learnt(text, as_conditions)
            for kind in ("functions", "variables", "given", "statements", "written", "characters"):
                getattr(self, kind).update(getattr(own, kind))

    def _learn(self, text: str, as_conditions: bool) -> None:
        lexemes = scan(text)
        self.characters.update(text)
        for group in separating.with_declarations(text, separating.separate(lexemes)):
            name = separating.defined_name(group)
            if declared := separating.declared_name(group):
                self.functions.add(declared)
            elif name and at(group, 1).text == "(":
                self.functions.add(name)
            elif name and _is_statement(group):
                self.statements.add(name)
        self.written |= {lexeme.text for lexeme in lexemes if lexeme.kind == "name"}
        compared, binding = False, False
        for index, lexeme in enumerate(lexemes):
            compared |= lexeme.compares
            binding = lexeme.text in QUANTIFIERS or (binding and lexeme.text != ":")
            trails = _trails(lexemes, index)
            if _is_variable(lexemes, index) and not (compared and trails and looks_like_a_word(lexeme.text)):
                self.variables.add(lexeme.text)
                if (as_conditions or binding) and not trails and at(lexemes, index - 1).text != "^":
                    self.given.add(lexeme.text)

    def merged_letters(self) -> list[str]:
        pairs = (pair for pair in ("ϵε", "ϑθ", "ϰκ", "ϖπ", "ϱρ", "ϕφ") if {*pair} <= self.characters)
        return [f"{variant} and {letter} are read as one letter" for variant, letter in map(tuple, pairs)]

    def _as_seen_from(self, text: str) -> tuple[Any, ...]:
        """All that cleaning this text can depend on: a name that is nowhere in it makes no difference."""
        letters = " ".join([*(lexeme.text for lexeme in scan(text)), *NEWER_FUNCTIONS])  # arctan is respelt as atan
        sets = self.functions, self.variables, self.given, self.statements
        return (
            *(frozenset(name for name in names if name in letters) for names in sets),
            self.state,
            *self.renamed.items(),
        )

    def _remembered(self, clean: Callable[..., Found], text: str, *options: Any) -> Found:
        """The claims of a file share many long conditions."""
        key = clean.__name__, type(text), text, self.in_file, options, self._as_seen_from(text)
        if (found := _CLEANED.get(key)) is None:
            if len(_CLEANED) > _MOST_REMEMBERED:
                _CLEANED.clear()
            found = _CLEANED[key] = clean(text, *options)
        return cast(Found, found)

    def formula(self, text: str) -> Cleaned:
        return self._remembered(self._formula, text)

    def _formula(self, text: str) -> Cleaned:
        doubts = Doubts(self.in_file)
        return self._finish(text, self._without_time(text, scan(text), doubts), doubts, whole=True)

    def map(self, text: str) -> Cleaned:
        doubts, lexemes = Doubts(self.in_file), scan(text)
        _, body = split_map(text, lexemes, self.given, doubts)
        return self._finish(text, self._without_time(text, body, doubts), doubts, whole=body == lexemes)

    def conditions(self, text: str, without: Collection[str] = ()) -> list[Cleaned]:
        """One condition, or several. The definitions of the names in `without` are passed over."""
        return list(self._remembered(self._conditions, text, frozenset(without)))

    def _conditions(self, text: str, without: Collection[str]) -> list[Cleaned]:
        common = Doubts(self.in_file)
        parts = separating.conditions(text, self._without_time(text, scan(text), common), self.statements, self.in_file)
        for _, doubts in parts:
            doubts.notes += common.notes
        return [
            _declaration(text, group)
            if separating.declared_name(group)
            else self._finish(text, group, doubts, whole=len(parts) == 1)
            for group, doubts in parts
            if separating.defined_name(group) not in without
        ]

    def _without_time(self, text: str, lexemes: list[Lexeme], doubts: Doubts) -> list[Lexeme]:
        if not isinstance(text, Generated):
            check_steps(text, lexemes, self.state, self.given, doubts)
        return without_time(text, lexemes, self.state) if self.state.index else lexemes

    def _check_macros(self, text: str, lexemes: list[Lexeme], doubts: Doubts) -> None:
        """A file may use the author's own macro for a name that has a meaning."""
        for macro in (lexeme for lexeme in lexemes if lexeme.origin == "macro"):
            known = {*self.given, *self.functions, *FUNCTIONS, *PROPERTIES, *KEYWORDS, "xstar"}
            if not (self.in_file and macro.text in known):
                raise InputError(unknown_command(f"\\{macro.text}"), text, macro.position)
            doubts.note(f"\\{macro.text} is read as the name {macro.text}")

    def _renamed(self, text: str, lexemes: list[Lexeme]) -> list[Lexeme]:
        """Two names never become one."""
        names, letter = {lexeme.text for lexeme in lexemes}, self.state.letter
        if len({self.renamed.get(name, name) for name in names}) < len(names):
            raise InputError(f"ambiguous: x stands beside the state {letter}; write {letter}, or rename x", text)
        return [lexeme._replace(text=self.renamed.get(lexeme.text, lexeme.text)) for lexeme in lexemes]

    def _finish(self, text: str, lexemes: list[Lexeme], doubts: Doubts, whole: bool) -> Cleaned:
        for _, command in lost_backslashes(text):
            doubts.note(f"white space and `{command[1:]}` are not read as \\{command}; {RAW_TEXT}")
        self._check_macros(text, lexemes, doubts)
        if not isinstance(text, Generated):
            check_numbers(text, lexemes, self.variables, self.given, doubts)
            check_lookalikes(text, lexemes, self.given, doubts)
        lexemes, called = with_newer_functions(lexemes, self.variables | self.functions, doubts)
        plain = expand(text, lexemes, doubts)
        called |= {a.text for a, b in pairwise(plain) if a.text in _NEWER_CLAIMS - self.variables and b.text == "("}
        strict = Rewriter(text, plain, self.functions | called, self.variables, self.given, doubts).run()
        strict = rephrase(text, strict, doubts)
        strict = self._renamed(text, strict)
        node, ats = parse_with_ats(text, [Token(*lexeme[:3]) for lexeme in strict])
        if whole and _is_strict(text, strict):
            return Cleaned(str(text), node, (), tuple(doubts.notes), ats)
        parts: list[str] = []
        places, length = [], 0
        for previous, lexeme in zip([END, *strict], strict, strict=False):
            wordy = (lexeme.text in KEYWORDS - {"inf"}) or (previous.text in KEYWORDS - {"inf"})
            spaced = lexeme.spaced and not text.endswith(("\\left", "\\right"), 0, lexeme.position)
            parts.append(" " * bool(parts and (spaced or wordy)) + lexeme.text)
            length += len(parts[-1])
            places.append((length - len(lexeme.text), lexeme.position))
        return Cleaned("".join(parts), node, tuple(places), tuple(doubts.notes), ats)


@lru_cache(maxsize=1024)
def _learnt(text: str, as_condition: bool) -> Notation:
    notation = Notation()
    notation._learn(text, as_condition)
    return notation


def _declaration(text: str, group: list[Lexeme]) -> Cleaned:
    keyword, name = group
    if name.origin == "macro":
        raise InputError(unknown_command(f"\\{name.text}"), text, name.position)
    strict = f"function {name.text}"
    return Cleaned(strict, parse(strict)._replace(source=text, position=keyword.position), ((0, name.position),))


def _is_statement(definition: list[Lexeme]) -> bool:
    words = [lexeme.text for lexeme in definition]
    words = words[: words.index("at")] if "at" in words else words
    newer = any(word in _NEWER_CLAIMS and after == "(" for word, after in pairwise(words))
    return "piecewise" not in words and (newer or any(word in (*COMPARISONS, *KEYWORDS, *PROPERTIES) for word in words))


def _is_variable(lexemes: list[Lexeme], index: int) -> bool:
    name, after = lexemes[index], at(lexemes, index + 1)
    if name.text in LAMBERT and after.kind in ("name", "number"):  # `W_0 x` is a product
        return True
    if at(lexemes, index - 2).text == "\\text" and newer_function(name.text) in NEWER_FUNCTIONS.keys() - LAMBERT:
        after = at(lexemes, index + 2)  # \operatorname{atan}(x)
    if name.text == "e" and after.text == "^":  # in e^x it is the exponential function
        return at(lexemes, index + 2).kind == "number"
    return name.kind == "name" and not after.starts_operand and after.text not in ("'", "|")


def _trails(lexemes: list[Lexeme], index: int) -> bool:
    """It follows an operand, as in `0 small`, `0 (fixed)` and `0 \\text{small}`, and no comparison follows it."""
    before = at(lexemes, index - 1)
    if before.text == "(" and before.spaced:
        before = at(lexemes, index - 2)
    elif at(lexemes, index - 2).text == "\\text":
        before = at(lexemes, index - 3)
    return before.ends_operand and not at(lexemes, index + 1).compares


def _is_strict(text: str, strict: list[Lexeme]) -> bool:
    try:
        return [token.text for token in tokenize(text)] == [lexeme.text for lexeme in strict]
    except TooLarge:
        raise
    except InputError:
        return False
