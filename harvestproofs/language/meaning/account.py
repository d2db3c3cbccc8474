"""The lines of a result's `meaning`: how the text is grouped, what the words mean, and what the names range over."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ...kernel.certificate import Verified
from ...kernel.syntax import Node
from ...kernel.vocabulary import CONSTANTS, SCHEMES
from ...models.catalog import MAPS
from ..bounds import BOTH, bounds_in, estimate, is_constant, premises, written
from ..naming import QUANTIFIERS, Names, scheme_of, subtrees, words
from ..readings import joined, names_of
from ..ties import solved_names
from . import glossary
from .explicit import explicit
from .movement import on_the_equilibrium

_CLOSURES = {
    text for entry in MAPS.values() if entry.definitions for text in (entry.formula, *dict(entry.definitions).values())
}
_HELPERS = {word for entry in MAPS.values() for word in dict(entry.definitions)}
# A lost superscript or subscript, or a factorial, whose reading only the spacing shows.
_CRAMPED = re.compile(r"(?<![\w.^])(10|e)-[\w(]|_[A-Za-z][-+]\d|[\w)]!=")
_NAMED = {text for entry in MAPS.values() for text in (entry.formula, *dict(entry.definitions).values())}


def meaning(
    text: Mapping[str, Any],
    quantities: Sequence[str] = (),
    typed: Iterable[tuple[str, str]] | None = None,
    added: Sequence[str] = (),
    for_all: bool = False,
) -> list[str]:
    """`typed` pairs the user's texts with their plain parts. `added` are the conditions that the user did not type."""
    names = names_of(text, quantities)
    pairs = [(node.source, node.source) for node in names.everything] if typed is None else typed
    lines = [*_texts(pairs), *_model(names), *_words(names), *on_the_equilibrium(names)]
    lines += [*_names(names, for_all), *_equations(names)]
    brought = "; ".join(re.sub(":=.*", ":= ...", condition) for condition in added)
    lines += [f"assumed without being typed: {brought}"] * bool(added)
    return list(dict.fromkeys(lines))


def meaning_of(verified: Verified) -> list[str]:
    text, listing = verified.statement.text, verified.listing
    if listing and listing.of != "roots":
        return meaning(text | {"claim": "0 = 0"}, [text["claim"]])
    return meaning(text, for_all=not (listing or verified.region))


def _texts(pairs: Iterable[tuple[str, str]]) -> Iterator[str]:
    parts: dict[str, list[str]] = {}
    for source, plain in pairs:
        if plain not in _NAMED or source != plain:
            parts.setdefault(source, []).append(explicit(plain))
    for source, plain_parts in parts.items():
        if _bare(shown := "; ".join(dict.fromkeys(plain_parts))) != _bare(source) or _CRAMPED.search(source):
            yield f"`{source.strip()}` is read as `{shown}`"


def _bare(text: str) -> str:
    return re.sub(r"\s", "", text).replace(";", ",").replace("**", "^")


def _model(names: Names) -> Iterator[str]:
    if names.map is None:
        return
    formula = SCHEMES[names.harvest][0] if names.harvest in SCHEMES else names.harvest
    yield f"the next size is F(x) = {formula}"
    if "K" in names.parameters:
        yield "K is the map's own parameter; the equilibrium is xstar"
    yield from (
        f"where the model uses {letter}, the x in its definition is the size" for letter in names.moving_with_x()
    )
    for scheme in filter(None, map(scheme_of, subtrees(*names.everything))):
        yield f"at harvest = {scheme}, it is F(x) = {SCHEMES[scheme][0]}"


def _words(names: Names) -> Iterator[str]:
    own = (
        node for d in names.definitions for node in subtrees(d) if node[:2] in [n[:2] for n in d.children[0].children]
    )
    has_one_scheme = names.harvest in SCHEMES and not any(map(scheme_of, subtrees(*names.everything)))
    growth = SCHEMES[names.harvest][2] if has_one_scheme else None
    letters = set(map(id, own))  # a function's letter may be e or K
    for head in (definition.children[0] for definition in names.definitions):
        for letter in sorted(words(*head.children) & {*CONSTANTS, *filter(names.is_equilibrium, ("K", "xstar"))}):
            yield f"within {head.words[0]}, every {letter} is the function's own letter"
    for node in (node for node in names.nodes() if id(node) not in letters):
        if node[:2] == ("name", ("hydra",)) and growth:
            yield f"hydra asks for {growth}"
        if node.kind == "chain" and "~=" in node.words:
            yield glossary.APPROXIMATELY
        if node.kind == "number" and (parts := re.fullmatch(r"(.*)[eE]\+?(.*)", node.words[0])):
            yield f"{node.words[0]} is the number {parts[1]}*10^({parts[2]})"
        if node.kind == "power" and node.source not in _NAMED and _may_be_undefined(*node.children):
            yield "a power of a negative number is undefined, unless its exponent is whole"
        if node.kind in QUANTIFIERS:
            yield "a quantifier ranges over real numbers, and not only whole ones"
        if node.kind == "call" and node.words[2] != "1":
            yield f"{node.words[0]}^{node.words[2]} is {node.words[0]} applied {node.words[2]} times"
        if node.kind in ("name", "call") and (line := _gloss(names, node)):
            yield line


def _may_be_undefined(base: Node, exponent: Node) -> bool:
    return not (estimate(base) > 0 or estimate(exponent).is_integer())


def _gloss(names: Names, node: Node) -> str | None:
    word = node.words[0]
    if definition := names.defined.get((word, node.kind)):
        line = glossary.OF_A_CLOSURE.get(word) if _is_the_maps_own(names, definition) else None
        return line and line + "; it leaves out the harvest of F" * (names.harvest != "none")
    if node.kind == "call" and word in names.functions:
        return None
    if node.kind == "call":
        return glossary.ANYWHERE.get(word) or glossary.OF_A_MAP.get(f"{word}()") or glossary.OF_A_MAP.get(word)
    if word in CONSTANTS:
        return glossary.ANYWHERE[word]
    return glossary.OF_A_MAP.get(word) if names.map and word not in names.free(node) else None


def _is_the_maps_own(names: Names, definition: Node) -> bool:
    """It is in use, and neither it nor a helper on which it is built has been given another value."""
    if not (names.map and names.map.source in _CLOSURES and definition.children[0].words[0] in names.linked()):
        return False
    inside = words(definition.children[0]) | names.free(definition.children[1])
    helpers = [own for (word, _), own in names.defined.items() if word in inside & _HELPERS]
    return all(own.source in _CLOSURES for own in helpers) and not names.bound(["at"]) & inside & _HELPERS


def _names(names: Names, for_all: bool) -> Iterator[str]:
    written = {node.words[0] for node in names.nodes() if node.kind == "name"}
    own = {word for word, kind in names.defined if kind == "name" or word not in written}
    idle = names.only_bound([node for node in names.conditions if len(names.free(node) & words(node)) > 1])
    outside = set[str]().union(*map(names.free, names.conditions))
    for name in sorted((idle | names.bound(QUANTIFIERS)) & outside - own):
        yield f"the {name} that the claim binds is not the free {name}, which the conditions and a witness are about"
    idle = idle if for_all else set()
    free = sorted({name for name in names.linked() - own - idle if not name.endswith("()")})
    limits = bounds_in(names.conditions)
    fixed = {bound.name for bound in limits if bound.sides == BOTH and is_constant(bound.end)}
    varying = [name for name in free if name not in fixed]
    if varying and (varying != ["x"] or names.conditions or names.bound(QUANTIFIERS)):
        restricted = " that the conditions allow" * bool(names.conditions)
        listed = joined(varying)
        yield f"the claim is made for every real {listed}{restricted}" if for_all else f"real variables: {listed}"
    for node in (n for n in subtrees(*names.subjects) if for_all and n.kind in ("exists", "exists!")):
        if outer := [name for name in varying if name in names.free(node)]:
            yield f"the {joined(list(node.words))} of `{node.kind}` may differ from one {joined(outer)} to another"
    for name in sorted((written | names.bound()) & {word for word, kind in names.defined if kind == "call"}):
        yield f"{name} without brackets is not the function {name}(...), and does not replace it"
    if names.functions:
        yield f"{joined(sorted(names.functions))} may be any function that the conditions allow"
    supposed = [premise for claim in names.subjects for premise, bound in premises(claim) if not bound]
    if names.conditions and (signless := _signless(names, varying, [*names.conditions, *supposed])):
        yield f"no sign is assumed for {joined(signless)}, beyond what the conditions imply"
    for node in subtrees(*names.everything):
        if node.kind in QUANTIFIERS and (ends := sorted(words(*node.children[:-1]) & {*varying} - {*node.words})):
            yield f"`{node.kind} {', '.join(node.words)}` does not bind the {joined(ends)} in its range"
        if node.kind in QUANTIFIERS and (signless := _signless(names, node.words, node.children[:-1])):
            yield f"`{node.kind}` assumes no sign for the real {joined(signless)}, beyond what its ranges imply"


def _equations(names: Names) -> Iterator[str]:
    """Whichever binder the statement has, and whether or not a guard sees what it does to the equation."""
    if any(
        node.kind == "at" or node[:2] == ("call", ("diff", "", "1"))
        for node in subtrees(*names.subjects, *names.definitions_needed(set(), []))
    ):
        for name, equation in solved_names(names):
            yield f"`{written(equation)}` is no definition: `at` and diff do not work {name} out afresh"


def _signless(names: Names, letters: Iterable[str], conditions: Sequence[Node]) -> list[str]:
    """Those from which no chain of lower bounds leads to the equilibrium, or to a number that is not negative."""
    ends = [(bound.name, bound.end) for bound in bounds_in(conditions) if "lower" in bound.sides]
    signed = {name for name, end in ends if estimate(end) >= 0} | set(filter(names.is_equilibrium, ("K", "xstar")))
    while more := {name for name, end in ends if end.kind == "name" and end.words[0] in signed} - signed:
        signed |= more
    return [name for name in letters if name not in signed]
