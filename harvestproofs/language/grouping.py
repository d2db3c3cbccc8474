"""Logic that a reader would group, or quantify, in another way than the grammar does."""

from __future__ import annotations

import re
from itertools import pairwise

from ..kernel.syntax import Node
from ..kernel.vocabulary import MODEL_FUNCTIONS, NEWER_PROPERTIES, PROPERTIES
from .bounds import conjuncts, premises, written
from .naming import QUANTIFIERS, Names, subtrees, words
from .notation.doubts import Doubts

_ALL_SIZES = ("x>0", "x>=0", "0<x<inf", "0<=x<inf")


def check_grouping(names: Names, claim: Node, doubts: Doubts) -> None:
    _check_implications(names, doubts)
    _check_reach(names, claim, doubts)
    _check_ends_of_ranges(names, claim, doubts)
    _check_supposed_pairs(names, claim, doubts)
    _check_premises_at_a_point(names, claim, doubts)
    _check_idle_letters(names, claim, doubts)
    _check_starts(names, claim, doubts)
    _check_chosen_equilibria(names, doubts)
    _check_values_after_at(claim, doubts)
    _check_values_of_one_at(names, doubts)
    _check_distinct(names, doubts)
    _check_carets(names, doubts)


def _check_implications(names: Names, doubts: Doubts) -> None:
    """`A implies B and C implies D` has three premises, which in a dichotomy exclude each other."""
    for node in subtrees(*names.everything):
        middle = node.children[1:-1] if node.kind == "implies" else ()
        if joined := next((part for part in middle if part.kind in ("and", "or")), None):
            advice = f"write `(A implies B) {joined.kind} (C implies D)`, or join all premises before one `implies`"
            reading = "all that stands before the last `implies` is read as premises"
            doubts.doubt(reading, advice, joined.source, joined.position)
        elif middle:
            doubts.note("`A implies B implies C` supposes both A and B; it does not say that A implies B")
        elif node.kind == "iff" and any(part.kind == "implies" for part in node.children):
            doubts.note("a whole implication is one side of `iff`; for an `iff` under a premise, put it in brackets")


def _check_ends_of_ranges(names: Names, claim: Node, doubts: Doubts) -> None:
    """`exists a < b:` binds a alone, and in `exists M: F(x) <= M` each x has its own M."""
    sizes = {"x"} if names.map else set()
    loose = names.free(claim) - names.model - words(*names.conditions) - {word for word, _ in names.defined}
    for node in (node for node in subtrees(claim) if node.kind in QUANTIFIERS and node.kind != "forall"):
        for name in sorted((words(*node.children[:-1]) | sizes) & loose & names.free(node)):
            doubts.note(f"`{node.kind}` does not bind {name}, so the claim is about every {name}")


def _check_supposed_pairs(names: Names, claim: Node, doubts: Doubts) -> None:
    """As a premise or a condition, `forall a < b: h(a) < h(b)` is about one b."""
    denied = (node for node in subtrees(claim) if node.kind == "not")
    for root in (*names.conditions, *(premise for premise, _ in premises(claim)), *denied):
        for node in (node for node in subtrees(root) if node.kind == "forall"):
            ends = words(
                *(
                    side
                    for own in node.children[:-1]
                    if len(own.words) == 1
                    for side in own.children
                    if side.kind == "name"
                )
            )
            calls = (call for call in subtrees(node.children[-1]) if call.kind in ("call", "power"))
            arguments = words(*(part for call in calls for part in call.children if part.kind == "name"))
            for name in sorted(ends & arguments & names.free(root) - names.model - {*node.words}):
                doubts.note(
                    f"`forall {node.words[0]}` does not bind {name}; for every pair write `forall {name}:` first"
                )


def _check_starts(names: Names, claim: Node, doubts: Doubts) -> None:
    """In `x < 0.1 implies extinction`, and under the condition `x < K`, the property is still about all starts."""
    supposed = [(condition, claim) for condition in names.conditions if condition not in names.unlinked_conditions()]
    supposed += [(p, n.children[-1]) for n in subtrees(claim) if n.kind == "implies" for p in n.children[:-1]]
    for premise, conclusion in supposed if names.map else ():
        has_property = words(conclusion) & {*PROPERTIES, *NEWER_PROPERTIES}
        for part in conjuncts(premise) if has_property else ():
            sizes = {name for name in words(part) & names.free(part) if name in ("x", "x0", "x_0")}
            calls = (node for node in subtrees(part) if node.kind == "call" and node.words[0] in MODEL_FUNCTIONS)
            sizes |= {n for call in calls for n in words(*call.children) & names.free(part) if n not in ("K", "xstar")}
            idle = sizes - names.free(conclusion) - names.model - {word for word, _ in names.defined}
            stated = [*names.conditions, *conjuncts(premise)]
            tied = [other for other in stated if names.free(other) & names.free(conclusion) - names.model]
            idle = idle.difference(*map(names.free, tied))
            if idle and written(part).replace(" ", "") not in _ALL_SIZES:
                advice = "see attracts_between, or stable(k)"
                doubts.note(f"`{written(part)}` does not limit the starts, or choose the equilibrium; {advice}")


def _check_chosen_equilibria(names: Names, doubts: Doubts) -> None:
    """Beside `F(p) = p`, a bare `stable` is still about K."""
    nodes = names.nodes()
    bare = sorted({node.words[0] for node in nodes if node.kind == "name"} & {"stable", "unstable", "globally_stable"})
    for node in (node for node in nodes if node[:2] == ("chain", ("=",)) and bare):
        for call, point in (node.children, node.children[::-1]):
            if call.kind == "call" and call.words[0] in ("f", "F") and written(call.children[0]) == written(point):
                if not names.is_equilibrium(size := written(point)):
                    doubts.note(f"`{bare[0]}` is about the largest equilibrium; for {size} write stable({size})")


def _check_values_of_one_at(names: Names, doubts: Doubts) -> None:
    """In `at r = 3, x = K`, the K is that of the r outside."""
    for node in (node for node in subtrees(*names.everything) if node.kind == "at"):
        for name, value in zip(node.words, node.children[1:], strict=True):
            if name != "harvest" and (others := names.free(value) & set(node.words) - {name}):
                other = min(others)
                advice = f"is {name} worked out at the new {other}? Then write `(... at {name} = ...) at {other} = ...`"
                reading = f"the value of {name} is worked out before `at` changes {other}"
                if other in words(value):
                    doubts.note(reading)
                else:
                    doubts.doubt(reading, f"{advice}; if not, nest them the other way", value.source, value.position)


def _check_reach(names: Names, claim: Node, doubts: Doubts) -> None:
    """A quantifier reaches over every connective, also where what follows has no use for it."""
    for node in subtrees(claim):
        body = node.children[-1] if node.kind in QUANTIFIERS else node
        if node.kind in QUANTIFIERS and body.kind in ("implies", "iff", "and", "or"):
            is_apart = not names.free(body.children[-1]) & set(node.words)
            if is_apart or (node.kind != "forall" and body.kind in ("implies", "iff")):
                advice = f"write `({node.kind} ...) {body.kind} ...` to end it sooner"
                doubts.note(f"`{node.kind} {', '.join(node.words)}` covers both sides of `{body.kind}`; {advice}")


def _check_premises_at_a_point(names: Names, claim: Node, doubts: Doubts) -> None:
    """`g'(x) < 0 implies stable` supposes it of one x, of which the rest says nothing."""
    settled = names.model | {word for word, _ in names.defined}
    for node in subtrees(claim):
        sides = node.children if node.kind == "iff" else node.children[:-1] if node.kind == "implies" else ()
        for side in sides:
            rest = set[str]().union(*(names.free(other) for other in node.children if other is not side))
            rest |= words(
                *(part for part in conjuncts(side) if part[:2] == ("chain", ("=",)) and words(part) & rest - settled)
            )
            arguments = words(*(part for call in subtrees(side) if call.kind == "call" for part in call.children))
            applies = words(side) & {*names.functions, *(MODEL_FUNCTIONS if names.map else ())}
            for name in sorted((arguments & names.free(side) & names.free(claim)) - rest - settled) if applies else ():
                doubts.note(f"a premise holds at one {name} only; write `(forall {name} ...)` for every one")


def _check_idle_letters(names: Names, claim: Node, doubts: Doubts) -> None:
    """A property is about all starts, whatever range is put before it."""
    for node in (node for node in subtrees(claim) if node.kind in QUANTIFIERS):
        tied = [names.free(part) for part in node.children[:-1] if len(names.free(part)) > 1]
        for letter in (
            sorted(set(node.words) - names.free(node.children[-1]).union(*tied, names.in_other_schemes()))
            if names.map
            else ()
        ):
            reading = f"`{node.kind} {letter}` limits nothing here, unless its range is empty"
            doubts.note(f"{reading}; for a range of starts see attracts_between")


def _check_values_after_at(claim: Node, doubts: Doubts) -> None:
    """In `stable at r = 1 or r = 3`, the second r is free."""
    for first, second in (pair for node in subtrees(claim) if node.kind == "or" for pair in pairwise(node.children)):
        is_value = second.kind == "chain" and second.words == ("=",) and second.children[0].kind == "name"
        if first.kind == "at" and is_value and second.children[0].words[0] in first.words:
            advice = "give each value its own `at`, as in `(A at r = 1) or (A at r = 3)`"
            doubts.doubt("what follows `or` is no further value for `at`", advice, second.source, second.position)


def _check_distinct(names: Names, doubts: Doubts) -> None:
    if any(node.kind == "chain" and ("!=", "!=") in pairwise(node.words) for node in subtrees(*names.everything)):
        doubts.note("a chain of != compares neighbours only, so its ends may be equal")


def _check_carets(names: Names, doubts: Doubts) -> None:
    """`x > 0 ^ y > 0` is a chain with a power in its middle."""
    for chain in (node for node in subtrees(*names.everything) if node.kind == "chain"):
        for power in (node for node in subtrees(*chain.children[1:-1]) if node.kind == "power"):
            if re.search(r"\s\^\s", power.source[power.position : power.children[1].position]):
                doubts.note("^ is read as a power; between two comparisons write `and`")
