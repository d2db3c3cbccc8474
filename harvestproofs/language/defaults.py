"""The conditions that a model brings with it, and where they meet the user's own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from ..kernel.syntax import Node, parse
from ..kernel.vocabulary import MODEL_FUNCTIONS
from .bounds import BOTH, Bound, bounds, bounds_in, conjuncts, estimate, is_constant, premises, written
from .naming import QUANTIFIERS, Names, subtrees, words
from .notation.doubts import Doubts


def positive_ends(conditions: Sequence[Node], is_evident: Callable[[str], bool], doubts: Doubts) -> list[Node]:
    """The upper bounds of x that begin with a minus sign and yet are not negative, as -log(s) may be."""
    found = []
    for _, _, end, _ in (b for b in bounds_in(subtrees(*conditions)) if b[:2] == ("x", {"upper"})):
        if end.kind == "minus" and not (estimate(end) <= 0 or is_evident(f"{written(end)} <= 0")):
            if is_evident(f"{written(end)} >= 0"):
                found.append(end)
            elif not any("lower" in b.sides for b in bounds_in(conditions) if b.name == "x"):
                reading = f"x > 0 is not assumed, as the bound `{written(end)}` may be negative"
                doubts.doubt(reading, "may x be negative? Add `x > 0`, or `x > -inf`", end.source, end.position)
    return found


def limits_x(condition: Node, in_file: bool = False, positive: Sequence[Node] = ()) -> bool:
    """`x < K` leaves the default x > 0 in place; `x >= 0`, `x = 1` and `x < 0` replace it."""
    if condition.kind in ("and", "or"):
        return any(limits_x(part, in_file, positive) for part in condition.children)
    if in_file:  # a file keeps its released statement, in which only a condition on x itself counts
        name, sides = bounds(condition) or ("", frozenset())
        not_positive = any(
            (side.kind == "minus" and side not in positive) or side.words == ("0",) for side in condition.children
        )
        return name == "x" and ("lower" in sides or not_positive)
    return any(
        "lower" in bound.sides or (bound.end.kind == "minus" and bound.end not in positive) or estimate(bound.end) <= 0
        for bound in bounds_in([condition])
        if bound.name == "x"
    )


def notes_on_x(conditions: Sequence[Node], in_file: bool, positive: Sequence[Node]) -> Iterator[str]:
    """Where it is not plain whether a free x is positive."""
    parts = [part for node in conditions for part in conjuncts(node)]
    if not any(limits_x(part, in_file, positive) for part in parts):
        for part in parts:
            plain = words(part) & {*MODEL_FUNCTIONS} or any(bound.name == "x" for bound in bounds_in([part]))
            if "x" in words(part) and part.kind not in QUANTIFIERS and (not plain or limits_x(part, False, positive)):
                yield f"x > 0 is assumed beside `{written(part)}`; to allow more, give x a lower bound of its own"
    elif all(part.kind == "or" and not all(map(limits_x, part.children)) for part in parts if limits_x(part)):
        yield "x > 0 is not assumed, as one side of an `or` bounds x; x may be negative unless the other rules that out"
    elif not any(is_constant(b.end) for b in bounds_in(parts) if b.name == "x" and "lower" in b.sides):
        others = (b.end for b in bounds_in(parts) if b.name == "x" and "lower" in b.sides)
        if end := next((end for end in others if not words(end) <= {"K", "xstar"}), None):
            yield f"x > 0 is not assumed, as `{written(end)}` bounds x from below"


def without_idle(ranges: Iterable[str], names: Names) -> list[str]:
    """Beside `stable at r = 3`, the default r > 0 would bring in a free r, and a witness would give it a value."""
    idle = names.only_bound(names.conditions)
    return [text for text in ranges if not names.free(parse(text)) <= idle]


def narrowed(ranges: Iterable[str], conditions: Sequence[Node]) -> Iterator[str]:
    """Where a default range cuts off values that the user asked for."""
    cases = [case for node in conditions for part in conjuncts(node) if part.kind == "or" for case in part.children]
    asked, certain = bounds_in([*conditions, *cases]), bounds_in(conditions)
    for text in ranges:
        for default in bounds_in([parse(text)]):
            limits = [own for own in asked if own.name == default.name]
            if any(_implies(own, default) for own in certain):
                continue
            if any(_exceeds(own, default) or (own.sides == BOTH and _excludes(own, default)) for own in limits):
                yield f"the default `{text}` also holds, and narrows the range given for {default.name}"
            elif any(own.sides == BOTH and not is_constant(own.end) for own in limits):
                yield f"the default `{text}` also holds, and may limit the names to which {default.name} is tied"


def on_definitions(ranges: Iterable[str], names: Names) -> Iterator[str]:
    """The default r > 0 limits the lambda of `r := log(lambda)`."""
    for text in ranges:
        for name in sorted(words(parse(text))):
            if (own := names.defined.get((name, "name"))) and names.free(own.children[1]):
                yield f"the default `{text}` also holds, and may limit the free names by which {name} is defined"


def check_premises(ranges: Iterable[str], claim: Node, doubts: Doubts) -> None:
    """A default range also holds inside the claim, where it may cut a premise down, or leave nothing of it."""
    defaults = [(text, default) for text in ranges for default in bounds_in([parse(text)])]
    for premise, bound in premises(claim):
        for case in premise.children if premise.kind == "or" else [premise]:
            for own in bounds_in([case]):
                for text, default in (pair for pair in defaults if pair[1].name == own.name not in bound):
                    reading = f"the default `{text}` also holds, and narrows the premise `{written(premise)}`"
                    if case is premise and _excludes(own, default):
                        advice = f"the default `{text}` rules out `{written(case)}`; begin with `forall {own.name}:`"
                        doubts.doubt(reading, f"{advice} to leave that range", case.source, case.position)
                    elif _excludes(own, default) or _exceeds(own, default):
                        doubts.note(reading)


def _excludes(own: Bound, default: Bound) -> bool:
    excess = _excess(own, default)
    return bool(own.sides & (BOTH - default.sides)) and (excess > 0 or (excess == 0 and (default.strict or own.strict)))


def _implies(own: Bound, default: Bound) -> bool:
    excess = _excess(own, default)
    return own[:2] == default[:2] and (excess < 0 or (excess == 0 and (own.strict or not default.strict)))


def _excess(own: Bound, default: Bound) -> float:
    return (estimate(own.end) - estimate(default.end)) * (1 if "upper" in default.sides else -1)


def _exceeds(own: Bound, default: Bound) -> bool:
    excess = _excess(own, default)
    return own.sides == default.sides and (excess > 0 or (excess == 0 and default.strict and not own.strict))
