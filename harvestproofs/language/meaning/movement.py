"""With which names the equilibrium moves, in a statement that is built on definitions and `at`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...kernel.syntax import Node
from ...kernel.vocabulary import CONSTANTS, MODEL_FUNCTIONS, harvested
from ..naming import QUANTIFIERS, Names, as_function, parts, scheme_of, subtrees, words
from ..readings import joined

_PRESENT = "#"  # stands among the names wherever there is an equilibrium, which may depend on none
_EQUILIBRIA = frozenset(("K", "xstar"))


class _Place(NamedTuple):
    harvest: str  # that is in force
    hidden: frozenset[str] = frozenset()  # the names that binders have taken from a definition or the equilibrium


def on_the_equilibrium(names: Names) -> Iterator[str]:
    """The u of `Y(u) := u*K` does not reach K. That of `Y(gamma) := gamma*K`, or of `K at gamma = u`, does."""
    walk = _Walk(names)
    for root in (*names.subjects, *names.conditions) if names.map else ():
        walk.movers(root, _Place(names.harvest))
    for (binder, letter), answers in walk.moves.items():
        if len(answers) > 1:
            yield f"in {binder}, the equilibrium moves with {letter} in some places, and not in others"
        elif answers == {True} and binder.startswith("diff("):
            yield "in diff the equilibrium moves too; to hold it fixed write (diff(F(x), u) at x = xstar)"
    for binder in dict.fromkeys(binder for binder, _ in walk.moves):
        if idle := [letter for (own, letter), answers in walk.moves.items() if own == binder and answers == {False}]:
            yield f"in {binder}, the equilibrium does not move with {joined(idle)}"


def _spelt(*roots: Node) -> set[str]:
    """The words, with functions apart from variables."""
    named = (node for node in subtrees(*roots) if node.kind in ("name", "call"))
    return {as_function(node.words[0]) if node.kind == "call" else node.words[0] for node in named}


class _Walk:
    def __init__(self, names: Names) -> None:
        self.names = names
        self.moves: dict[tuple[str, str], set[bool]] = {}  # for each binder and letter, in each place where it is used
        self._definitions = {as_function(w) if kind == "call" else w: d for (w, kind), d in names.defined.items()}
        self._in_definition: dict[tuple[Node, _Place], set[str]] = {}

    def movers(self, node: Node, place: _Place) -> set[str]:
        """The names on which the node's equilibria depend. Empty if it has none."""
        names, word = self.names, "".join(node.words[:1])
        if node.kind == "at":
            given = dict(zip(node.words, node.children[1:], strict=True))
            given.pop("harvest", None)
            inner = self._binding(_Place(scheme_of(node) or place.harvest, place.hidden), given)
            return self._given(self.movers(node.children[0], inner), given, place)
        if node.kind in ("name", "call") and (definition := names.defined.get((word, node.kind))):
            own = [letter.words[0] for letter in definition.children[0].children]
            return self._given(self._within(definition, place), dict(zip(own, node.children, strict=False)), place)
        if node.kind == "name":
            is_equilibrium = names.is_equilibrium(word) and word not in place.hidden
            return {_PRESENT, *self._behind({as_function("F")}, place)} if is_equilibrium else set()
        if node.kind == "call" and word == "diff" and len(node.children) > 1:
            found = self.movers(node.children[0], self._binding(place, words(node.children[1]) - _EQUILIBRIA))
            self._record(f"diff(..., {joined(sorted(words(node.children[1])))})", words(node.children[1]), found)
            return found
        if node.kind in QUANTIFIERS:
            place = self._binding(place, node.words)
        return set[str]().union(*(self.movers(part, place) for part in parts(node)))

    def _within(self, definition: Node, place: _Place) -> set[str]:
        head, body = definition.children
        letters = words(*head.children)
        if (key := (definition, place)) not in self._in_definition:
            self._in_definition[key] = set()  # a circular definition is reported as a slip
            self._in_definition[key] = self.movers(body, self._binding(place, letters))
            self._record(head.words[0], letters, self._in_definition[key])
        return self._in_definition[key]

    def _binding(self, place: _Place, letters: Iterable[str]) -> _Place:
        taken = {letter for letter in letters if letter in _EQUILIBRIA or (letter, "name") in self.names.defined}
        return place._replace(hidden=place.hidden | taken)

    def _behind(self, written: set[str], place: _Place) -> set[str]:
        """These words, and those of the definitions and the model that they use. The model binds its own x."""
        found = self._with_definitions(written, place)
        if self.names.map and not found.isdisjoint(map(as_function, MODEL_FUNCTIONS)):
            own = _spelt(self.names.map, *[harvested(place.harvest)] * (as_function("F") in found))
            found |= self._with_definitions(own - {*CONSTANTS, "x"}, place) - {"x"}
        return found

    def _with_definitions(self, written: set[str], place: _Place) -> set[str]:
        found, pending = set[str](), list(written)
        while pending:
            if (word := pending.pop()) not in found:
                found.add(word)
                if word not in place.hidden and (definition := self._definitions.get(word)):
                    pending += _spelt(definition.children[1]) - words(*definition.children[0].children)
        return found

    def _record(self, binder: str, letters: set[str], movers: set[str]) -> None:
        for letter in sorted(letters - _EQUILIBRIA) if movers else ():
            self.moves.setdefault((binder, letter), set()).add(letter in movers)

    def _given(self, inner: set[str], given: dict[str, Node], place: _Place) -> set[str]:
        passed_on = (self._behind(_spelt(value), place) for name, value in given.items() if name in inner)
        return (inner - given.keys()).union(*passed_on, *(self.movers(value, place) for value in given.values()))
