"""One name with two jobs: a parameter and a function, a letter of the map and of a scheme, a helper, or a unit."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count

from ..kernel.syntax import Node, parse
from ..kernel.vocabulary import MODEL_FUNCTIONS, NEWER_FUNCTIONS, scheme_letters
from .bounds import bounds_in, is_constant, written
from .naming import QUANTIFIERS, Names, subtrees, words
from .notation.doubts import Doubts
from .notation.vocabulary import UNIT_LETTERS, UNITS


def check_clashes(names: Names, doubts: Doubts) -> None:
    _check_calls(names, doubts)
    _check_scheme_letters(names, doubts)
    _check_units(names, doubts)
    _check_letter_e(names, doubts)


def _check_calls(names: Names, doubts: Doubts) -> None:
    """Beside a parameter g, `g(1 - x)` looks like a product."""
    nodes = names.nodes()
    variables = {node.words[0] for node in nodes if node.kind == "name"}
    of_the_model = set(MODEL_FUNCTIONS if names.map else ())
    for node in nodes:
        if node.kind == "call" and (word := node.words[0]) in variables and not node.words[1]:
            reading = f"{word}(...) is read as a call of the function {word}, not as a product with the variable {word}"
            if word in of_the_model and node.children[0].kind == "sum":
                advice = f"write {word}*(...) for a product; to call the function {word}, rename the variable {word}"
                doubts.doubt(reading, advice, node.source, node.position)
            elif word in NEWER_FUNCTIONS and (word, "call") not in names.defined and word not in names.functions:
                advice = f"{word} is also a variable here: write {word}*(...) for a product, or rename the variable"
                doubts.doubt(reading, advice, node.source, node.position)
            elif word in of_the_model or ((word, "call") in names.defined and node.children[0].kind == "sum"):
                doubts.note(reading)


def _check_scheme_letters(names: Names, doubts: Doubts) -> None:
    """The kernel refuses such a letter only if it is free."""
    for letter in sorted(names.parameters & {*scheme_letters(names.harvest), *names.other_scheme_letters()}):
        if definition := names.defined.get((letter, "name")):
            reading = f"the {letter} of the map is also read as the {letter} of the harvest scheme"
            advice = f"{letter} is a letter of the harvest scheme; give the map's parameter another name"
            doubts.doubt(reading, advice, definition.source, definition.position)


def _check_letter_e(names: Names, doubts: Doubts) -> None:
    """In `H(e) := 1 - e^(-q*e)`, the base is the effort too."""
    for head, body in (d.children for d in names.definitions if "e" in words(*d.children[0].children)):
        for power in (node for node in subtrees(body) if node.kind == "power" and words(node.children[1])):
            if power.children[0][:2] == ("name", ("e",)):
                reading = f"the base of `{written(power)}` is the letter of {head.words[0]}, and not Euler's number"
                doubts.doubt(
                    reading, "write exp(...), or give the function another letter", power.source, power.position
                )


def _check_units(names: Names, doubts: Doubts) -> None:
    nodes = names.nodes()
    declared = {bound.name for bound in bounds_in(names.conditions)} | {word for word, _ in names.defined}
    declared |= {name for node in nodes if node.kind in (*QUANTIFIERS, "at") for name in node.words}
    declared |= words(*(definition.children[0] for definition in names.definitions))
    for product in (node for node in nodes if node.kind == "product"):
        first, *rest = product.children
        for unit in (node for node in subtrees(*rest) if node.kind == "name" and node.words[0] not in declared):
            name = unit.words[0]
            reading = f"{name} is read as a variable, not as a unit"
            if name in UNITS and is_constant(first):
                advice = f"numbers have no units: drop {name}, or give the variable a range with `{name} in ...`"
                doubts.doubt(reading, advice, unit.source, unit.position)
            elif name in UNIT_LETTERS and first.kind == "number" and name not in names.model:
                alone = sum(node[:2] == unit[:2] for node in nodes) == 1
                if alone and name not in words(*names.subjects):
                    doubts.note(reading)


def check_helpers(offered: Mapping[str, str], own: Sequence[Node], used: Collection[Node], doubts: Doubts) -> None:
    """`offered` are a named map's definitions, `used` those in the statement, and `own` the user's conditions."""
    for definition in (node for node in own if node.kind in ("define", "function")):
        name = "".join((definition.children[0] if definition.children else definition).words[:1])
        if name in offered and (not definition.children or written(definition) != written(parse(offered[name]))):
            reading = f"your {name} replaces the map's own {name}"
            if users := [node.children[0].words[0] for node in used if name in words(*node.children[1:])]:
                advice = f"the map has its own {name}, on which {users[0]} is built; give yours another name"
                doubts.doubt(f"{reading}, also in {', '.join(users)}", advice, definition.source, definition.position)
            else:
                doubts.note(reading)
    brought = {node.children[0].words[0] for node in used if node.kind == "define" and node.children[0].kind == "name"}
    for bound in bounds_in(own):
        if bound.name in brought and is_constant(bound.end):
            doubts.note(f"{bound.name} in the conditions is the map's own {bound.name}, not a new parameter")


def on_helpers(names: Names, typed: Sequence[Node], used: Collection[Node]) -> Iterator[str]:
    """Where the user's text has a name that one of the map's definitions in `used` takes."""
    the_maps = {word for node in used if node.kind == "define" for word in node.children[0].words[:1]}
    if "x0" in words(*typed) & the_maps & names.linked():
        yield "x0 is the map's own periodic solution, and no initial size"
    in_harvest = [node for node in subtrees(*filter(None, [names.formula])) if node.kind in ("name", "call")]
    for name in sorted(
        {node.words[0] for node in in_harvest if (node.words[0], node.kind) in names.defined} & the_maps
    ):
        yield f"the {name} of the harvest is the map's own {name}"


def captured_letters(own: Collection[str], names: Names) -> dict[str, str]:
    """A new spelling for each letter that a named map binds, and that is free in a definition which it uses.

    In `alpha := 1 - t`, the t is not that of the map's `catch(t, y)`. `own` are the map's formula and definitions.
    """
    nodes = list(subtrees(*map(parse, own)))
    bound = words(*(letter for node in nodes if node.kind == "define" for letter in node.children[0].children))
    bound |= words(*(node.children[1] for node in nodes if node.kind == "call" and node.words[0] == "integral"))
    used, written = words(*nodes), words(*nodes, *names.everything)
    theirs = (d.children for d in names.definitions if d.children[0].words[0] in used and d.source not in own)
    free = set[str]().union(*(names.free(body) - words(*head.children) for head, body in theirs))
    spare = (name for n in count(1) if not {name := f"u_{n}", f"u{n}"} & written)
    return dict(zip(sorted(bound & free), spare, strict=False))
