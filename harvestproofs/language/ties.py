"""An equation where a definition may be meant: beside `y = x^2`, y does not move with x under any binder."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..kernel.syntax import Node, parse
from ..kernel.vocabulary import SCHEMES
from .bounds import BOTH, bounds_in, conjuncts, is_constant, links, written
from .naming import QUANTIFIERS, Names, parts, subtrees, words
from .notation.doubts import Doubts
from .reach import feels_harvest


class _Tie(NamedTuple):
    """An equation by which `name` may be thought to follow the names in `others`."""

    name: str
    others: set[str]
    equation: Node
    formula: Node | None  # if the equation is solved for the name


def check_ties(names: Names, doubts: Doubts) -> None:
    outside = list(_ties(names, names.conditions))
    _check_model(names, outside, doubts)
    pending = [(node, outside) for node in reversed(names.everything)]
    while pending:
        node, ties = pending.pop()
        letters = _letters(node)
        ties = [tie for tie in ties if tie.name not in letters]
        if node.kind == "implies":
            ties += _ties(names, node.children[:-1])
        elif node.kind == "and":
            ties += _ties(names, node.children)
        elif ties and letters:
            _check_binder(names, ties, node, letters, doubts)
        if node.kind in ("name", "call") and node.words[0] == "hydra":
            _check_hydra(names, ties, node, doubts)
        if node.kind == "at":
            _check_values(names, node, doubts)
        if node.kind != "define":
            _check_definitions(names, node, letters, doubts)
            _check_functions(names, node, letters, doubts)
        if node.kind in QUANTIFIERS or (node.kind == "at" and node not in subtrees(*names.definitions)):
            _check_namesakes(names, node, doubts)
        pending += [(part, ties) for part in reversed(parts(node))]


def solved_names(names: Names) -> list[tuple[str, Node]]:
    """Each name that a condition gives by a formula in other names, with that equation."""
    return [(tie.name, tie.equation) for tie in _ties(names, names.conditions) if tie.formula and tie.others]


def _check_model(names: Names, ties: list[_Tie], doubts: Doubts) -> None:
    """The map and the harvest bind x too."""
    moving = {"x"}
    while new := [tie for tie in ties if tie.name not in moving and tie.formula and tie.others & moving]:
        moving |= {tie.name for tie in new}
        for name, _, equation, formula in (tie for tie in new if tie.name in names.model):
            reading = f"the model holds {name} fixed, as `{written(equation)}` is a condition and not a definition"
            if any(names.free(subject) & moving - names.model for subject in names.subjects):
                doubts.note(reading)
            else:
                spelt = written(formula or equation)
                advice = f"does {name} move with the size? If so, write its formula into the map or the harvest"
                advice += f"; if not, write `{name} - ({spelt}) = 0`"
                doubts.doubt(reading, advice, equation.source, equation.position)


def _letters(node: Node) -> set[str]:
    """The names that a node binds."""
    if node.kind == "call" and node.words[0] in ("diff", "integral"):
        return words(*node.children[1:2])
    if node.kind == "define":
        return words(*node.children[0].children)
    return set(node.words) if node.kind in (*QUANTIFIERS, "at") else set()


def _ties(names: Names, stated: Sequence[Node]) -> Iterator[_Tie]:
    fixed = {bound.name for bound in bounds_in(stated) if bound.sides == BOTH and is_constant(bound.end)}
    fixed |= {word for word, _ in names.defined}
    for link in (_with_at_inside(link) for node in stated for part in conjuncts(node) for link in links(part)):
        if link[:2] == ("chain", ("=",)):
            free = {name for name in names.free(link) if name.isidentifier()}
            scheme = {"harvest"} if feels_harvest(names, link, {"harvest"}) else set()
            sides = (link.children, link.children[::-1])
            solved = next(((a.words[0], b) for a, b in sides if a.kind == "name" and a.words[0] in free), ("", link))
            for name in sorted(free - fixed):
                before_harvest = name in names.letters and not words(solved[1]) & {name, "F", "K", "xstar"}
                explicit = name == solved[0] and (name not in names.free(solved[1]) or before_harvest)
                if name == solved[0] or not solved[0] or name in words(link):
                    yield _Tie(name, free - {name} | scheme, link, solved[1] if explicit else None)


def _with_at_inside(link: Node) -> Node:
    """`K0 = K at gamma = 0` ties K0 as `K0 = (K at gamma = 0)` does."""
    if link.kind != "at" or (equation := link.children[0])[:2] != ("chain", ("=",)):
        return link
    name, formula = equation.children
    if name.kind != "name" or name.words[0] in (*link.words, "K", "xstar"):
        return link
    return equation._replace(children=(name, link._replace(children=(formula, *link.children[1:]))))


def _check_namesakes(names: Names, binder: Node, doubts: Doubts) -> None:
    """`x != a` is about the free x, and does not limit that of `forall x` or of `at x = 1`."""
    inside = names.free(binder) - set(binder.words)
    used = set[str]().union(*map(names.free, names.subjects))
    for condition in (part for node in names.conditions for part in conjuncts(node)):
        free = names.free(condition)
        is_own = any(node is binder for node in subtrees(condition))
        for letter in sorted(free & set(binder.words)) if free & inside and not is_own else ():
            if letter not in used or (letter in words(condition) and binder.kind != "at"):
                doubts.note(f"`{written(condition)}` is about the free {letter}, not the {letter} of `{binder.kind}`")


def _check_values(names: Names, at: Node, doubts: Doubts) -> None:
    """In `diff(x*y, x) at y = x^2`, the value is worked out before the diff moves x."""
    subject = at.children[0]
    used = Names([subject], None, "none", names.definitions).definitions_needed(set(), [])
    for node in filter(_letters, subtrees(subject, *used)):
        bound, (binder, body) = _letters(node), _binder(node)
        for name, value in zip(at.words, at.children[1:], strict=True):
            if name not in (*bound, "harvest") and (letters := bound & names.free(value)) and name in names.free(body):
                held = f"{binder} holds {name} fixed as {min(letters)} changes"
                doubts.note(f"{held}, since `at {name} = {written(value)}` stands outside it")


def _check_definitions(names: Names, node: Node, letters: set[str], doubts: Doubts) -> None:
    """Beside `R0 := r*(1 - gamma)`, neither r nor gamma follows the R0 of `forall R0` or of `diff(K, R0)`."""
    for letter in sorted(letters):
        if definition := names.defined.get((letter, "name")):
            (binder, body), sources = _binder(node), names.free(definition.children[1])
            if node.kind in QUANTIFIERS and not sources:
                doubts.note(f"{binder} binds {letter} afresh, and sets its definition aside")
            others = [other for other in names.definitions if other is not definition]
            if held := sources & Names([body], names.map, names.harvest, others, names.formula).free(body) - letters:
                reading = f"{binder} sets the definition of {letter} aside, and holds {min(held)} fixed"
                advice = f"is {min(held)} to move with {letter}? Then define {min(held)} by {letter}, and not {letter}"
                doubts.doubt(reading, f"{advice} by {min(held)}", node.source, node.position)


def _check_functions(names: Names, node: Node, letters: set[str], doubts: Doubts) -> None:
    """Beside `q(t) := 1`, `at q = 0` gives a value to another q."""
    is_strength = node.kind == "call" and node.words[0] == "hydra"
    for letter in sorted(
        word for word in (words(*node.children) if is_strength else letters) if (word, "call") in names.defined
    ):
        binder, body = ("hydra", node._replace(children=())) if is_strength else _binder(node)
        if letter in names.free(body) - names.apart.free(body):
            advice = (
                f"{letter} is a function, which {binder} does not change; give its formula a parameter, and vary that"
            )
            doubts.doubt(
                f"the {letter} of {binder} is a variable that nothing uses", advice, node.source, node.position
            )


def _check_hydra(names: Names, ties: list[_Tie], node: Node, doubts: Doubts) -> None:
    growth = SCHEMES[names.harvest][2] if names.harvest in SCHEMES else None
    strengths = words(*node.children) or words(parse(growth or "0")) & names.letters
    for tie in ties:
        if tie.others & strengths and tie.name in names.model - strengths and tie.name in words(tie.equation):
            doubts.note(f"hydra holds {tie.name} fixed, as `{written(tie.equation)}` is a condition and no definition")


def _binder(node: Node) -> tuple[str, Node]:
    """What to call it, and where its letters hold."""
    if node.kind == "define":
        return f"{node.children[0].words[0]}(...)", node.children[1]
    if node.kind == "call":
        return node.words[0], node.children[0]
    return f"`{node.kind}`", node.children[0 if node.kind == "at" else -1]


def _check_binder(names: Names, ties: list[_Tie], node: Node, letters: set[str], doubts: Doubts) -> None:
    (binder, body), moving = _binder(node), set(letters)
    inside = names.free(body)
    while new := [tie for tie in ties if tie.name not in moving and tie.others & moving]:
        moving |= {tie.name for tie in new if tie.formula}
        ties = [tie for tie in ties if tie not in new]
        for name, _, equation, formula in (tie for tie in new if tie.name in inside):
            reading = f"{binder} holds {name} fixed, as `{written(equation)}` is a condition and not a definition"
            own = name not in names.model and not (name == "x" and names.map)
            spelt = written(formula) if formula else "K" if "F" in words(equation) and names.map else "..."
            advice = f"does {name} move with {min(letters)}? If so, define it with := and not =, as `{name} := {spelt}`"
            if binder == "diff" and not inside & letters:
                doubts.doubt(reading, f"{advice}; if not, the derivative is 0", node.source, node.position)
            elif formula and own and formula.kind != "name":
                doubts.doubt(reading, f"{advice}; if not, write `{name} - ({spelt}) = 0`", node.source, node.position)
            elif letters == {"harvest"} and name not in words(body):
                continue
            elif formula or name in words(body) or name in words(equation):
                doubts.note(reading)
