"""The same claim with a letter for each root and each value of Lambert's W, which the prover may find easier."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from ..kernel.syntax import Node, parse
from .assumptions import Assumptions
from .results import Result

_INVERSES = {"0": ("@*exp(@)", "@ >= -1"), "m1": ("@*exp(@)", "@ <= -1"), None: ("@^2", "@ >= 0")}


def _subtrees(tree: Node) -> Iterator[Node]:
    for child in tree.children:
        yield from _subtrees(child)
    yield tree


def closing(text: str, start: int, step: int) -> int:
    """The place of the bracket that matches the one at `start`."""
    depth, place = 0, start
    while depth := depth + {"(": 1, ")": -1}.get(text[place], 0):
        place += step
    return place


def _first_inverse(claim: str, bound: set[str]) -> tuple[str, str, list[str]] | None:
    """Its text, its value in terms of a letter @, and the conditions that define that letter."""
    for found in re.finditer(r"(?<!\w)(?:W_(0|m1)|sqrt)\(|\^\((-?)1/(\w+|\([^()]*\))\)", claim):
        value = "@"
        if not found[3]:
            whole = claim[found.start() : closing(claim, found.end() - 1, 1) + 1]
            left, side = _INVERSES[found[1]]
            defining = [f"{left} = {whole[len(found[0]) : -1]}", side]
        else:
            end = found.start()
            start = closing(claim, end - 1, -1) if claim[end - 1] == ")" else end
            start = len(re.sub(r"[\w.]*$", "", claim[:start]))
            whole, defining = claim[start : found.end()], ["@ > 0", f"@^({found[2]}{found[3]}) = {claim[start:end]}"]
            if not found[2] and claim[:start].rstrip("(").endswith("1/"):  # a power of 1/@ is slow to undo
                value, defining = "(1/@)", ["@ > 0", f"@^({found[3]}) = 1/{claim[start:end]}"]
        if re.search("[a-z]", defining[0].partition(" = ")[2] + defining[1]) and bound.isdisjoint(
            re.findall(r"\w+", whole)
        ):
            return whole, value, defining
    return None


def has_roots(claim: str) -> bool:
    return bool(re.search(r"W_|sqrt|\^\(-?1/", claim))


def restatements(result: Result, known: Assumptions) -> list[Result]:
    """The provisos keep each of these values real, so its letter has exactly one value."""
    if result.claim is None or "integral(" in result.claim or not has_roots(result.claim):
        return []
    claim, where = result.claim, result.where
    bound = {"x", *(name for part in _subtrees(parse(claim)) if part.kind == "at" for name in part.words)}
    letters = (name for name in ("v", "w", *(f"v{i}" for i in range(1, 9))) if name not in known.taken)
    defined = len(where)
    # An argument of W may hold a root too, which by then stands in the definition of W's letter.
    while (found := _first_inverse(" and ".join([claim, *where[defined:]]), bound)) and (letter := next(letters, None)):
        pattern = re.compile(rf"(?<![\w.]){re.escape(found[0])}")
        claim, *where = (pattern.sub(found[1].replace("@", letter), part) for part in (claim, *where))
        where += [part.replace("@", letter) for part in found[2]]
    return [replace(result, claim=claim, where=where, plain_where=result.where)] if claim != result.claim else []
