"""What a claim's own ranges, values and definitions replace in a shared condition."""

from __future__ import annotations

from collections.abc import Sequence

from ...kernel.syntax import Node, parse
from ...kernel.vocabulary import CONSTANTS
from ..bounds import BOTH, bounds, bounds_in, is_constant, links, written
from ..naming import words
from ..notation.cleaning import Cleaned


def what_remains(shared: Cleaned, layer: Sequence[Cleaned]) -> list[Cleaned]:
    """The shared condition itself, or the parts of it that the later layer does not replace."""
    name, sides = _subject(shared.node)
    own = (_subject(condition.node) for condition in layer)
    replacing = [its_sides for its_name, its_sides in own if its_name == name and its_sides & sides]
    if not replacing:
        return [shared]
    pieces = links(shared.node)
    if len(pieces) == 1:
        return []
    # No bound deletes an inequality between two variables, and a one-sided one deletes none with a name in it.
    stays = _is_variable if BOTH in replacing else lambda end: not is_constant(end)
    left = [link for link in pieces if any(b.name == name and stays(b.end) for b in bounds_in([link]))]
    if left == pieces:
        return [shared]
    return [Cleaned(text, parse(text), notes=shared.notes) for text in map(written, left)]


def _subject(node: Node) -> tuple[str, frozenset[str]]:
    """The name that a condition is about, and the sides on which it replaces or is replaced. `a < b` has none."""
    if node.kind == "function":
        return f"{node.words[0]}(", BOTH
    if node.kind == "define":
        head = node.children[0]
        return "".join(head.words[:1]) + "(" * (head.kind == "call"), BOTH
    name, sides = bounds(node) or ("", frozenset())
    return name, sides if sides == BOTH or words(node) <= {name, *CONSTANTS} else frozenset()


def _is_variable(end: Node) -> bool:
    return end.kind == "name" and end.words[0] not in (*CONSTANTS, "K", "xstar")
