"""Free names that say less than they seem to: the u of `h'(u) > 0`, the k of `stable(k)`, and an undefined R0."""

from __future__ import annotations

from collections.abc import Iterator

from ..kernel.syntax import Node
from ..kernel.vocabulary import MODEL_FUNCTIONS, fail
from .bounds import bounds_in, conjuncts, estimate, is_constant, premises, written
from .naming import QUANTIFIERS, Names, parts, subtrees, words
from .notation.doubts import Doubts

_RUNNING = ("x", "y", "u", "v", "s", "t")  # the letters that papers use for any point


def check_points(names: Names, doubts: Doubts) -> None:
    equations = [node for node in subtrees(*names.everything) if node.kind == "chain" and "=" in node.words]
    solved = set[str]().union(*map(names.free, equations))
    _check_conditions(names, solved, doubts)
    if names.map:
        _check_equilibria(names, solved, doubts)
        _check_premises(names, doubts)


def _check_conditions(names: Names, solved: set[str], doubts: Doubts) -> None:
    """A condition on a function at a free name holds at that one value, where a paper would mean at each."""
    central = names.model.union(*map(names.free, names.subjects))
    defined = (word for word, kind in names.defined if kind == "call")
    functions = {*names.functions, *defined, *(MODEL_FUNCTIONS if names.map else ())}
    for condition in (part for node in names.conditions for part in conjuncts(node)):
        for name in sorted(set(_points(names, condition, functions)) & names.free(condition)):
            running, defines = name in _RUNNING, _seems_to_define(names, condition, name)
            idle = name not in central and (defines or name not in solved)
            reading = f"`{written(condition)}` is read as holding at one {name}, not at every {name}"
            if running and idle and names.functions:
                advice = f"does this hold at one {name}, or at each? Write `exists {name}:`, or `forall {name}:`"
                doubts.doubt(reading, f"{advice} with its range", condition.source, condition.position)
            elif (idle and (running or names.functions)) or (
                running and names.functions and (defines or name not in solved)
            ):
                doubts.note(reading)


def _points(names: Names, node: Node, functions: set[str]) -> Iterator[str]:
    if node.kind == "call" and (node.words[0] in functions or names.is_regularity(node)):
        if node.children[-1].kind == "name" and (node.children[-1].words[0], "name") not in names.defined:
            yield node.children[-1].words[0]
    bound = node.words if node.kind in (*QUANTIFIERS, "at") else ()
    yield from (name for part in parts(node) for name in _points(names, part, functions) if name not in bound)


def _seems_to_define(names: Names, condition: Node, name: str) -> bool:
    """`h(u) = u^2` does, and `h(u) = u` asks for a fixed point."""
    if condition[:2] != ("chain", ("=",)):
        return False
    head, body = condition.children
    return head.kind == "call" and head.words[0] in names.functions and body.kind != "name" and name in words(body)


def _check_equilibria(names: Names, solved: set[str], doubts: Doubts) -> None:
    for node in subtrees(*names.everything):
        if node.kind == "call" and node.words[0] in ("stable", "attracts") and node.words[0] not in names.functions:
            word, point = node.words[0], node.children[0]
            if (word, "call") in names.defined:
                continue
            if word == "attracts" and estimate(point) == 0:
                fail("attracts(k) is about an equilibrium k > 0; for 0 write `extinction` or `stable(0)`", point)
            if point.kind == "name" and (name := point.words[0]) in names.free(point) - solved - {"K"}:
                if (name, "name") not in names.defined:
                    doubts.note(f"`{written(node)}` also says that the size {name} is an equilibrium")


def _check_premises(names: Names, doubts: Doubts) -> None:
    """In `R0 > 1 implies stable`, nothing ties R0 to the map."""
    written_names = [node.words[0] for node in subtrees(*names.everything) if node.kind == "name"]
    for premise, bound in (pair for subject in names.subjects for pair in premises(subject)):
        for name, _, end, _ in bounds_in([premise]):
            loose = name not in {*names.model, *names.in_other_schemes(), *bound, "x"} and not names.is_equilibrium(
                name
            )
            if loose and not is_constant(end) and written_names.count(name) == 1:
                doubts.note(f"{name} is a free variable, which one premise alone limits")
            elif loose and written_names.count(name) == 1:
                advice = f"nothing ties {name} to the map or the rest of the claim; define it with `{name} := ...`"
                doubts.doubt(f"{name} is read as a free variable", advice, premise.source, premise.position)
