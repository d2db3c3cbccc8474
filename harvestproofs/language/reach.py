"""An `at` without brackets, where it matters how much it covers."""

from __future__ import annotations

from collections.abc import Iterable

from ..kernel.syntax import Node
from ..kernel.vocabulary import NEWER_PROPERTIES, PROPERTIES
from .bounds import written
from .naming import QUANTIFIERS, Names, parts, subtrees
from .notation.doubts import Doubts


def check_reach(names: Names, touching: Iterable[tuple[Node, Node]], doubts: Doubts) -> None:
    for at, run in touching:
        _check_value(at, doubts)
        if run.kind in QUANTIFIERS and run is not at.children[0]:
            _check_ranges(names, at, run, doubts)
        elif run is not at.children[0]:
            _check_neighbours(names, at, run, doubts)
        elif run.kind in ("chain", "sum", "product"):
            _check_sides(names, at, run, doubts)


def _values(at: Node) -> str:
    return "at " + ", ".join(
        f"{name} = {written(value)}" for name, value in zip(at.words, at.children[1:], strict=True)
    )


def _check_value(at: Node, doubts: Doubts) -> None:
    """In `K at gamma = 0 - K`, the value runs on to the end."""
    subject, value = at.children[0], at.children[-1]
    if value.kind in ("sum", "product") and value.children[0].kind == "number" and value.words[-1] in "-/":
        if written(value.children[-1]) == written(subject) not in at.words:
            reading = f"all of `{written(value)}` is read as the value of {at.words[-1]}"
            advice = f"where does the value of {at.words[-1]} end? Close the bracket of the `at` after it"
            doubts.doubt(reading, advice, value.source, value.position)


def _check_sides(names: Names, at: Node, run: Node, doubts: Doubts) -> None:
    """`K <= K at gamma = 0` compares K with itself. In `K < 2 at gamma = 0` only one reading makes sense."""
    *earlier, last = run.children
    moved = [side for side in earlier if _moves(names, at, side)]
    if not (moved and _moves(names, at, last)) or (last.kind == "name" and last.words[0] in at.words):
        return
    reading = f"`{_values(at)}` is read as covering all of `{written(run)}`"
    twice = written(last) in map(written, moved)
    twice |= bool(_quantities(names, at, [last]) & _quantities(names, at, moved))
    if twice and run.words[-1] not in ("+", "*"):
        advice = (
            f"Write `({written(run)}) {_values(at)}` for the whole, or `({written(last)} {_values(at)})` for a part"
        )
        doubts.doubt(reading, f"how much does `at` cover? {advice}", last.source, last.position)
    else:
        doubts.note(reading)


def _check_ranges(names: Names, at: Node, quantifier: Node, doubts: Doubts) -> None:
    """In `forall x > K: F(x) < x at r = 3`, the K is not at r = 3."""
    if not set(at.words) & set(quantifier.words) and any(_moves(names, at, r) for r in quantifier.children[:-1]):
        reading = f"`{_values(at)}` is not read as covering the range of `{quantifier.kind}`"
        advice = f"Write `({quantifier.kind} ...) {_values(at)}` for all of it, or `({written(at)})` for the last part"
        doubts.doubt(reading, f"how much does `at` cover? {advice}", at.source, at.position)


def _quantities(names: Names, at: Node, sides: list[Node]) -> set[str]:
    named = (node for node in subtrees(*sides) if node.kind in ("name", "call") and node.words[0] not in at.words)
    return {written(node) for node in named if _moves(names, at, node)}


def _check_neighbours(names: Names, at: Node, run: Node, doubts: Doubts) -> None:
    place = next(i for i, child in enumerate(run.children) if any(node is at for node in subtrees(child)))
    subject, after = at.children[0], run.children[place + 1 : place + 2]
    if run.kind == "and" and after and after[0][:2] == ("chain", ("=",)):
        name, value = after[0].children
        if name.kind == "name" and name.words[0] in names.free(at) - names.free(value):
            advice = f"write `{_values(at)}, {written(after[0])}` for several values, or put the `at` in brackets"
            doubts.doubt(f"`{written(after[0])}` is not read as part of the `at`", advice, name.source, name.position)
    if moved := [child for child in run.children[:place] if _moves(names, at, child)]:
        reading = f"`{_values(at)}` is read as covering only `{written(subject)}`, not what is before `{run.kind}`"
        # In `stable and stable at theta = 0`, the wide reading would say one thing twice.
        if run.kind == "and" and written(subject) not in map(written, moved):
            advice = (
                f"Write `(... and ...) {_values(at)}` for all of it, or `... and ({written(at)})` for the last part"
            )
            doubts.doubt(reading, f"how much does `at` cover? {advice}", at.source, at.position)
        else:
            doubts.note(reading)


def _moves(names: Names, at: Node, node: Node) -> bool:
    """Would the values of this `at` change it?"""
    letters = names.free(node) & set(at.words)
    of_the_scheme = letters & (names.model - names.parameters)
    if letters - of_the_scheme:
        return True
    return feels_harvest(names, node, of_the_scheme | ({"harvest"} & set(at.words)))


def feels_harvest(names: Names, node: Node, letters: set[str], seen: set[tuple[str, str]] | None = None) -> bool:
    """f, g, `compensatory` and `unimodal` are about the map before any harvest."""
    seen = set() if seen is None else seen
    if node.kind == "at":
        letters = letters - set(node.words)
    if letters and node.kind in ("name", "call"):
        word = node.words[0]
        if word in letters:
            return True
        if (key := (word, node.kind)) in names.defined:
            if key not in seen and feels_harvest(names, names.defined[key].children[1], letters, seen):
                return True
            seen.add(key)
        elif word == "unimodal":
            return any(child.words == ("F",) for child in node.children)
        elif word != "compensatory" and (word in ("F", *PROPERTIES, *NEWER_PROPERTIES) or names.is_equilibrium(word)):
            return True
    return any(feels_harvest(names, part, letters, seen) for part in parts(node))
