"""What a claim's own ranges, values and definitions replace in a shared condition."""

from __future__ import annotations

from collections.abc import Sequence

from ..kernel.syntax import Node, parse
from .bounds import BOTH, bounds, bounds_in, conjuncts, is_constant, links, written
from .cleaning import Cleaned


def what_remains(shared: Cleaned, layer: Sequence[Cleaned]) -> list[Cleaned]:
    """The shared condition itself, or the parts of it that the later layer does not replace."""
    own = [part for condition in layer for part in conjuncts(condition.node)]
    parts = conjuncts(shared.node)
    left = [piece for part in parts for piece in _remaining(part, own)]
    if left == parts:
        return [shared]
    return [Cleaned(text, parse(text), notes=shared.notes) for text in map(written, left)]


def _remaining(old: Node, own: Sequence[Node]) -> list[Node]:
    whole = {name for node in own for name in _settled(node)}
    one_sided = [bound for bound in bounds_in(own) if is_constant(bound.end) and bound.name not in whole]
    whole |= {a.name for a in one_sided for b in one_sided if a.name == b.name and a.sides != b.sides}
    if old.kind == "define" or old.words == ("=",):
        # A bound lifts a fixed value, but only narrows a name that is given in terms of others.
        fixed = is_constant(old.children[1]) or (old.kind != "define" and is_constant(old.children[0]))
        replaced = whole | {bound.name for bound in one_sided if fixed}
        return [] if replaced & set(_settled(old)) else [old]
    pieces = links(old)
    limits = [[bound for bound in bounds_in([link]) if is_constant(bound.end)] for link in pieces]
    if len(pieces) == 2 and all(limits):  # a range with two constant ends is replaced as a whole
        whole |= {new.name for new in one_sided}
    left = [
        link
        for link, found in zip(pieces, limits, strict=True)
        if not any(end.name in whole or any(new[:2] == end[:2] for new in one_sided) for end in found)
    ]
    return [old] if left == pieces else left


def _settled(node: Node) -> list[str]:
    """The names to which a condition gives a definition, a value or a range with two ends."""
    if node.kind == "define":
        head = node.children[0]
        return ["".join(head.words[:1]) + "(" * (head.kind == "call")]
    if node.kind == "chain" and len(node.children) > 3:
        threes = (
            node._replace(words=node.words[i : i + 2], children=node.children[i : i + 3])
            for i in range(len(node.words) - 1)
        )
        return [name for three in threes for name in _settled(three)]
    found = bounds(node)
    return [found[0]] if found and found[1] == BOTH else []
