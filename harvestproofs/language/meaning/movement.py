"""With which names the equilibrium moves, in a formula that is built on definitions and `at`."""

from __future__ import annotations

from collections.abc import Iterator

from ...kernel.syntax import Node
from ...kernel.vocabulary import SCHEMES
from ..naming import Names, parts, scheme_of, words
from ..readings import joined

_PRESENT = "#"  # stands among the names wherever there is an equilibrium, which may depend on none


def on_the_equilibrium(names: Names, call: Node) -> Iterator[str]:
    """The u of `Y(u) := u*K` does not reach K. That of `Y(gamma) := gamma*K`, or of `K at gamma = u`, does."""
    if definition := names.defined.get((call.words[0], "call")):
        head, body = definition.children
        moving = _Movers(names).of(body, frozenset(names.letters | names.in_other_schemes()))
        if moving and (idle := words(*head.children) - moving - {"K", "xstar"}):
            yield f"in {call.words[0]}, the equilibrium does not move with {joined(sorted(idle))}"
    elif call.words[0] == "diff" and len(call.children) > 1:
        moving = _Movers(names).of(call.children[0], frozenset(names.letters | names.in_other_schemes()))
        for letter in words(call.children[1]) - {"K", "xstar"} if moving else ():
            if letter in moving:
                yield "in diff the equilibrium moves too; to hold it fixed write (diff(F(x), u) at x = xstar)"
            else:
                yield f"in diff(..., {letter}), the equilibrium does not move with {letter}"


class _Movers:
    def __init__(self, names: Names) -> None:
        self.names = names
        self._in_definition: dict[tuple[str, str, frozenset[str]], set[str]] = {}

    def of(self, node: Node, letters: frozenset[str]) -> set[str]:
        """Empty if the node has no equilibrium. `letters` are those of the harvest that is in force."""
        names = self.names
        if node.kind == "at":
            scheme = scheme_of(node)
            own = frozenset(names.with_sources(SCHEMES[scheme][1])) if scheme else letters
            given = dict(zip(node.words, node.children[1:], strict=True))
            given.pop("harvest", None)
            return self._given(self.of(node.children[0], own), given, letters)
        if node.kind in ("name", "call") and (definition := names.defined.get((node.words[0], node.kind))):
            head, body = definition.children
            if (key := (node.words[0], node.kind, letters)) not in self._in_definition:
                self._in_definition[key] = set()  # a circular definition is reported as a slip
                self._in_definition[key] = self.of(body, letters)
            given = {letter.words[0]: value for letter, value in zip(head.children, node.children, strict=False)}
            return self._given(self._in_definition[key], given, letters)
        if node.kind == "name" and names.is_equilibrium(node.words[0]):
            return {_PRESENT, *names.parameters, *letters}
        return set[str]().union(*(self.of(part, letters) for part in parts(node)))

    def _given(self, inner: set[str], given: dict[str, Node], letters: frozenset[str]) -> set[str]:
        inner = set() if any(map(self.names.is_equilibrium, given)) else inner
        passed_on = (self.names.free(value) for name, value in given.items() if name in inner)
        return (inner - given.keys()).union(*passed_on, *(self.of(value, letters) for value in given.values()))
