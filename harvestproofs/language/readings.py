"""The places where a reader could take a statement's strict text in another way than the kernel does."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..kernel.certificate import Verified
from ..kernel.syntax import COMPARISONS, Node, parse, tokenize
from ..kernel.vocabulary import MODEL_FUNCTIONS, NEWER_PROPERTIES, PROPERTIES
from ..models.catalog import MAPS, SCHEME_RANGES
from ..models.harvests import HARVESTS
from .bounds import BOTH, bounds_in, is_constant
from .naming import QUANTIFIERS, Names, parts, subtrees, words

_DEFAULT_RANGES = {*SCHEME_RANGES.values(), *(text for entry in MAPS.values() for text in entry.ranges)}
_DEFAULT_RANGES |= {text for _, ranges in HARVESTS.values() for text in ranges.values()}


def names_of(statement_text: Mapping[str, Any], quantities: Sequence[str] = ()) -> Names:
    formula, subjects = statement_text["map"], [parse(text) for text in (statement_text["claim"], *quantities)]
    model = None if formula is None else parse(formula)
    return Names(subjects, model, statement_text["harvest"], [parse(text) for text in statement_text["where"]])


def readings(statement_text: Mapping[str, Any], quantities: Sequence[str] = ()) -> list[str]:
    """A short sentence for each place. The statement must be one that the kernel accepts."""
    names, claim, where = names_of(statement_text, quantities), statement_text["claim"], statement_text["where"]
    shared = [found for text in (claim, *where) for found in _shared_ranges(text)]
    notes = [f"the range `{text}` applies to {joined(letters)} alike" for letters, text in shared]
    outside, limits = _outside(names), [own for own in bounds_in(names.conditions) if own.sides != BOTH]
    bound = names.bound()
    for node in subtrees(*(root for root in names.everything if root.source not in _DEFAULT_RANGES)):
        for letter, binder, scope in _bindings(node):
            is_written = node.kind not in QUANTIFIERS or letter in words(scope[-1])
            has_a_value = letter in outside or (node.kind not in QUANTIFIERS and letter in bound)
            if has_a_value or is_written:
                targets = _reached(names, letter, scope)
                if not has_a_value:
                    calls = [t for t in targets if (t, "call") in names.defined and node.kind == "define"]
                    targets = [t for t in targets if t in calls or t in ("the map", "the harvest")]
                if targets:
                    notes.append(f"the {letter} of {binder} is also the {letter} in {joined(targets)}")
            if node.kind in QUANTIFIERS and not any(letter in letters for letters, _ in shared):
                expected = {side for bound in limits if bound.name == letter for side in bound.sides}
                if letter in names.other_scheme_letters():
                    expected |= {side for bound in bounds_in([parse(SCHEME_RANGES[letter])]) for side in bound.sides}
                notes += _unlimited(names, node, letter, expected)
    if "x" in outside and (moving := names.moving_with_x()):
        notes.append(
            f"in the model, the x of {joined(moving)} is the size, and not the x outside; rename one to part them"
        )
    return list(dict.fromkeys(notes))


def readings_of(verified: Verified) -> list[str]:
    """The same for a certificate. The subject of a listing, unless it is an equation, is no claim."""
    text = verified.statement.text
    if verified.listing is None or verified.listing.of == "roots":
        idle = (
            sorted(names_of(text).only_bound() & {*verified.witness} & {*verified.statement.names()})
            if verified.witness
            else []
        )
        return [*readings(text), *(f"the witness's {name} is not the {name} that the claim binds" for name in idle)]
    return readings(text | {"claim": "0 = 0"}, [text["claim"]])


def letters_with_two_readings(names: Names) -> Iterator[tuple[Node, str, str]]:
    """Each function's letter that is free or fixed outside, and free in a function it calls; and the two functions."""
    outside = _outside(names)
    for head, body in (definition.children for definition in names.definitions):
        for letter in head.children:
            if letter.kind == "name" and letter.words[0] in outside:
                reached = _reached(names, letter.words[0], [body])
                yield from ((letter, head.words[0], other) for other in reached if (other, "call") in names.defined)


def joined(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _outside(names: Names) -> set[str]:
    """The names that mean something outside every binder. A default range is there whether or not that is so."""
    stated = [node for node in names.conditions if node.source not in _DEFAULT_RANGES]
    free = set[str]().union(*map(names.free, [*names.subjects, *stated]))
    return free | {word for word, kind in names.defined if kind == "name"}


def _bindings(node: Node) -> list[tuple[str, str, list[Node]]]:
    """Each letter that the node binds, what to call the node, and where the letter holds."""
    if node.kind in QUANTIFIERS:
        return [(letter, f"`{node.kind}`", list(node.children)) for letter in node.words]
    if node.kind == "define" and node.children[0].kind == "call":
        head, body = node.children
        return [(letter, f"{head.words[0]}(...)", [body]) for letter in sorted(words(*head.children))]
    if node.kind == "call" and node.words[0] == "integral" and len(node.children) == 4:
        return [(letter, "the integral", [node.children[0]]) for letter in words(node.children[1])]
    return []


def _reached(names: Names, letter: str, scope: list[Node]) -> list[str]:
    """The definitions, and the map, that are used in the scope and have the letter free."""
    names, found = names.apart, []
    pending = list(reversed(scope))
    while pending:
        node = pending.pop()
        inner = parts(node)
        if node.kind in ("name", "call") and node.words[0] != letter or node.kind == "call":
            word, alone = node.words[0], node._replace(children=())
            if (word, node.kind) in names.defined:
                found += [word] * (letter in names.free(alone) - {word})
            elif word in (*PROPERTIES, *NEWER_PROPERTIES, *MODEL_FUNCTIONS) or names.is_equilibrium(word):
                owner = "the harvest" if letter in names.letters - names.parameters else "the map"
                found += [owner] * (names.map is not None and letter in names.free(alone) - {word})
        if node.kind == "at" and letter in node.words:
            inner = inner[1:]
        elif any(letter == other for other, _, _ in _bindings(node)):
            inner = inner[2:] if node.kind == "call" else []
        pending += reversed(inner)
    return list(dict.fromkeys(found))


def _unlimited(names: Names, node: Node, letter: str, expected: set[str]) -> list[str]:
    """Conditions and default ranges are about free names, so they do not limit a quantifier's."""
    *stated, body = node.children
    inner, nesting = body, ("forall", "implies") if node.kind == "forall" else ("exists",)
    while inner.kind in nesting:
        *supposed, inner = inner.children
        stated += supposed
    if node.kind != "forall":
        stated.append(inner)
    own = [bound for bound in bounds_in(stated) if bound.name == letter]
    if any(not is_constant(bound.end) and bound.sides == BOTH for bound in own):
        return []
    calls = (call for call in subtrees(body) if call.kind == "call" and names.model <= names.free(call))
    is_size = any(call.children[0][:2] == ("name", (letter,)) for call in calls) and letter not in names.model
    is_x = letter == "x" and bool(words(body) & {*MODEL_FUNCTIONS})
    state = names.map is not None and not expected and (is_x or is_size)
    missing = ({"lower"} if state else expected) - {side for bound in own for side in bound.sides}
    if not missing:
        return []
    cause = "it may be 0 or negative, unless ruled out" if state else "no condition limits it, though a premise may"
    return [f"the {letter} of `{node.kind}` has no {' or '.join(sorted(missing))} bound: {cause}"]


def _shared_ranges(text: str) -> Iterator[tuple[list[str], str]]:
    """In `forall a, b in [0, 1]:` the names, and the range."""
    tokens = tokenize(text)
    for start in (index for index, token in enumerate(tokens) if token.text in QUANTIFIERS):
        bare: list[str] = []
        first, depth = start + 1, 0
        for index in range(first, len(tokens)):
            word = tokens[index].text
            depth += (word in ("(", "[")) - (word in (")", "]"))
            if depth or word not in (",", ":"):
                continue
            name, *limits = (token.text for token in tokens[first:index])
            if bare and limits and limits[0] in ("in", *COMPARISONS) and not {*bare} & {name, *limits}:
                yield [*bare, name], text[tokens[first + 1].position : tokens[index].position].strip()
            bare, first = [] if limits else [*bare, name], index + 1
            if word == ":":
                break
