"""The slips that would otherwise pass for one more variable."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..kernel.syntax import Node
from ..kernel.terms import LAMBERT
from ..kernel.vocabulary import (
    CONSTANTS,
    FUNCTIONS,
    MODEL_FUNCTIONS,
    NEWER_PROPERTIES,
    PROPERTIES,
    REGULARITY,
    SCHEMES,
    fail,
)
from .bounds import bounds, conjuncts, estimate, links, premises, written
from .grouping import check_grouping
from .naming import CONNECTIVES, QUANTIFIERS, Names, as_function, parts, scheme_of, subtrees, words
from .notation.doubts import Doubts
from .notation.symbols import GREEK
from .notation.vocabulary import GREEK_NAMES, TRUTH_VALUES, is_function_word, looks_like_a_word, missing_function
from .readings import letters_with_two_readings
from .spelling import nearest, suggestion
from .surprises import check_surprises

_BARE, _ALL = (*PROPERTIES, "permanent"), (*PROPERTIES, *NEWER_PROPERTIES)
_AT_A_POINT = {"unstable": "`F(k) = k and not stable(k)`", "globally_stable": "attracts(k)"}
_GLUED_CALL = re.compile(r"(sqrt|exp|log|ln|sinh?|cosh?|tanh?|abs)(\w+)")
_GREEK_NAME = "|".join(sorted([*GREEK_NAMES, *map(str.capitalize, GREEK_NAMES)], key=len, reverse=True))
_LETTER = re.compile(rf"(?:(?:var)?(?:{_GREEK_NAME})|eps|ell|[A-Za-z])(?:_?[0-9]+)?")


def check_names(names: Names, claim: Node, state: str, doubts: Doubts) -> None:
    """`state` is the user's letter for x."""
    _check_circles(names)
    for node in [claim, *names.conditions]:
        _check_statement(names, node)
    _check_words(names, doubts)
    _check_variables(names, state, doubts)
    _check_spellings(names, doubts)
    _check_constants(names, claim, doubts)
    check_surprises(names, claim, doubts)
    check_grouping(names, claim, doubts)
    _check_letters(names, doubts)
    _check_assignments(names)
    reached = names.linked()
    for condition in names.unlinked_conditions():
        # The x of a map does appear in the statement, though the claim may have an x of its own.
        if idle := names.free(condition) - ({"x"} if names.map else set()):
            if unused := sorted(name for name in names.functions if as_function(name) in idle):
                fail(
                    f"this condition is about the function {unused[0]}, which neither the claim nor the model uses",
                    condition,
                )
            place = next((n for n in subtrees(condition) if n.kind == "name" and n.words[0] in idle), condition)
            name = place.words[0] if place.kind == "name" else min(idle)
            advice = suggestion(name, reached) or _scheme_advice(names, name)
            fail(f"this condition is about {name}, which is not a free name of the claim or the model{advice}", place)


def _scheme_advice(names: Names, name: str) -> str:
    owners = [scheme for scheme, (_, letters, _) in SCHEMES.items() if name in letters]
    return f"; it belongs to the harvest schemes {', '.join(owners)}" if owners and names.map else ""


def _check_circles(names: Names) -> None:
    for (word, kind), definition in names.defined.items():
        if (word, kind) in _definitions_under(names, definition):
            fail(f"{word} is defined in terms of itself", definition)


def _definitions_under(names: Names, start: Node) -> set[tuple[str, str]]:
    found: set[tuple[str, str]] = set()
    pending = [start]
    while pending:
        head, body = pending.pop().children
        keys = {(n.words[0], n.kind) for n in subtrees(body) if n.kind in ("name", "call")}
        new = (keys & names.defined.keys()) - found - {(letter, "name") for letter in words(*head.children)}
        found |= new
        pending += [names.defined[key] for key in new]
    return found


def _check_statement(names: Names, node: Node) -> None:
    """A lone word where a comparison belongs is a misspelt property."""
    if node.kind in (*CONNECTIVES, *QUANTIFIERS, "at"):
        for child in node.children[: 1 if node.kind == "at" else None]:
            _check_statement(names, child)
    elif node.kind == "call" and (instead := _AT_A_POINT.get(node.words[0])):
        fail(f"{node.words[0]} is about K, and takes no argument; for the equilibrium k write {instead}", node)
    elif node.kind == "call" and node.words[0] == "attracts_between" and len(node.children) == 2:
        low, high = map(estimate, node.children)
        if low < 0 or high <= low:
            fail("attracts_between(A, B) is about the sizes from A to B, so it needs 0 <= A < B", node)
    elif names.is_newer_property(node) and node.words[0] in words(*names.operands):
        fail("permanent is a variable elsewhere in this statement; rename that, or put `;` after the property", node)
    elif node.kind == "name" and node.words[0] not in _BARE and (node.words[0], "name") not in names.defined:
        if node.words[0] in (*NEWER_PROPERTIES, *REGULARITY):
            arguments = {"attracts": "k", "attracts_between": "A, B"}.get(node.words[0], "h, u")
            fail(f"{node.words[0]} takes arguments: write {node.words[0]}({arguments})", node)
        if len(node.words[0]) > 2 and node.words[0] not in GREEK.values():
            advice = suggestion(node.words[0], _ALL) or f"; the properties are {', '.join(_ALL)}"
            fail(f"unknown property {node.words[0]}{advice}", node)


def _check_assignments(names: Names) -> None:
    for node in subtrees(*names.everything):
        if node.kind == "at":
            used = names.free(node.children[0], True) | set(SCHEMES[scheme_of(node) or "none"][1])
            # An inner `at` may be meant for the scheme that an outer one selects.
            known = used | names.model | names.other_scheme_letters() | {"harvest"}
            for name, value in zip(node.words, node.children[1:], strict=True):
                if name not in known and not names.is_equilibrium(name) and name not in CONSTANTS:
                    advice = suggestion(name, known) or _scheme_advice(names, name)
                    fail(f"`at` gives a value to {name}, which does not appear in what it follows{advice}", value)


def _bound(names: Names) -> set[str]:
    quantified = {name for node in subtrees(*names.everything) if node.kind in QUANTIFIERS for name in node.words}
    return quantified | words(*(letter for d in names.definitions for letter in d.children[0].children))


def _ranged(names: Names) -> set[str]:
    return {found[0] for node in _conditions(names) if len(node.children) == 3 and (found := bounds(node))}


def _conditions(names: Names) -> list[Node]:
    return [part for node in names.conditions for part in conjuncts(node)]


def _check_words(names: Names, doubts: Doubts) -> None:
    """A function, a property or a truth value is no variable."""
    nodes = names.nodes()
    declared = _bound(names) | {word for word, kind in names.defined if kind == "name"}
    given = declared | {found[0] for node in _conditions(names) if (found := bounds(node))}
    variables = {node.words[0] for node in nodes if node.kind == "name"} | names.model
    for node in nodes:
        if node.kind in ("chain", "sum", "product", "power", "minus", "call"):
            for part in parts(node):
                if part.kind in ("name", "call") and (word := part.words[0]) in PROPERTIES:
                    fail(f"{word} is a property, not a number: write `{word}` or `not {word}`", part)
        if node.kind != "name" or (word := node.words[0]) in (*declared, *FUNCTIONS):
            continue
        if word.lower() in TRUTH_VALUES:
            fail(f"{word} is not a value here: write the claim itself, with `not` before it if it is false", node)
        if word.lower() == "nan":
            fail(f"{word} is not a number; write a finite one", node)
        if word in given:
            if (word in names.functions or (word, "call") in names.defined) and not names.is_equilibrium(word):
                doubts.note(f"{word} without brackets is a variable, and not the function {word}(...)")
            continue
        if word in LAMBERT and any(other.kind == "power" and other.children[0] is node for other in nodes):
            doubts.note(f"{word} is read as a variable; for a power of Lambert's function write {word}(u)^2")
        if is_function_word(word):
            fail(missing_function(word), node)
        glued = _GLUED_CALL.fullmatch(word)
        if glued and (glued[2].isdigit() or glued[2] in (*variables, *CONSTANTS)):
            advice = f"write {glued[1]}({glued[2]}), or give the name {word} a range with `{word} in ...`"
            doubts.doubt(f"{word} is read as a variable", advice, node.source, node.position)
        elif (word, "call") in names.defined or word in names.functions:
            advice = f"{word} is a function: write {word}(...), or give the variable another name"
            doubts.doubt(f"{word} without brackets is read as a variable", advice, node.source, node.position)
        elif glued and _LETTER.fullmatch(glued[2]):
            doubts.note(f"{word} is read as one variable; for the function write {glued[1]}({glued[2]})")
        elif word in ("Pi", "PI") or (word == "E" and (word not in names.model or any(map(_is_exponential, nodes)))):
            doubts.note(f"{word} is read as a variable; the constant is {word.lower()}")


def _is_exponential(power: Node) -> bool:
    return power.kind == "power" and power.children[0].words == ("E",) and power.children[1].kind != "number"


def _check_variables(names: Names, state: str, doubts: Doubts) -> None:
    nodes = names.nodes()
    known = {node.words[0] for node in nodes if node.kind == "name"} | names.model
    known |= {"x", state} if names.map else set()
    bound = _bound(names)
    declared = bound | _ranged(names) | {word for word, _ in names.defined}
    conditioned = words(*names.conditions)
    central = names.model.union(*map(names.free, names.subjects))
    seen = {*CONSTANTS, *PROPERTIES, *FUNCTIONS, *GREEK.values(), "xstar"} - {"Gamma", "Theta"}
    for node in nodes:
        if node.kind == "name" and (name := node.words[0]) not in seen and not names.is_newer_property(node):
            seen.add(name)
            if names.map and name in MODEL_FUNCTIONS and name not in declared | names.parameters | conditioned:
                fail(f"{name} is a function: write {name}(x), or {name}^2(x) for an iterate", node)
            own_range = f"or give the name {name} a range with `{name} in ...`"
            if name not in declared and (product := _as_product(name, known, name in conditioned)):
                fail(f"{name} is ambiguous: write {product}, {own_range}", node)
            if name not in declared and (slip := _other_reading(name, known, state, names)):
                reading, advice, likely = slip
                if likely and name not in conditioned:
                    doubts.doubt(reading, f"{advice}, {own_range}", node.source, node.position)
                elif likely or name not in conditioned:
                    doubts.note(reading)
            # Used in one place only, a near copy of another name is a slip.
            lonely = name not in central or name not in conditioned | declared
            if lonely and name not in bound and name.isalpha() and len(name) > 3:
                if match := nearest(name, {n for n in central if n.isalpha()}, 0.8):
                    fail(f"unknown name {name}; did you mean {match}?", node)


def _other_reading(name: str, known: Collection[str], state: str, names: Names) -> tuple[str, str, bool] | None:
    """If a name may be no variable: how it is read, what else to write, and whether that is likely to be meant."""
    if names.map and name not in names.model:
        starred = re.fullmatch(r"[A-Za-z](_?star|_ast)", name)
        if starred or re.fullmatch(rf"(x|{state})_?(eq|bar|hat|inf)", name):
            reading = f"{name} is read as a free variable, not as the equilibrium xstar"
            return reading, "write xstar for the equilibrium", bool(starred)
    reading = f"{name} is read as one variable, not as a product"
    if not name.isalpha() and (product := _factors(name, known)):
        return reading, f"write {product}", True
    letters = _LETTER.findall(name)
    if "".join(letters) != name or re.search("max|min|star|bar|hat", name):
        return (reading, "", False) if re.fullmatch(rf"\w+_([A-Za-z]|max|min)(x|{state})", name) else None
    if len(letters) == 1:
        return None
    # `flux` and `Gain` are words, but `betax` and `qEx` are not.
    word = (
        not re.search(_GREEK_NAME, name)
        and looks_like_a_word(name[0].lower() + name[1:])
        and re.search("[aeiouy]", name[1:])
    )
    swallowed = any(letter in ("x", state) and letter in known for letter in letters[1:])
    if word and (len(name) > 3 or not swallowed):
        return (reading, "", False) if swallowed and letters[-1] in ("x", state) else None
    return reading, f"write {'*'.join(letters)}", swallowed or sum(not letter.isalpha() for letter in letters) > 1


def _check_spellings(names: Names, doubts: Doubts) -> None:
    """R₀ is read as R0, and R_{0} as R_0."""
    first = {name.replace("_", ""): name for name in (*names.model, *["x"] * bool(names.map))}
    for node in subtrees(*names.everything):
        if (
            node.kind == "name"
            and (other := first.setdefault(node.words[0].replace("_", ""), node.words[0])) != node.words[0]
        ):
            pair = " and ".join(sorted([other, node.words[0]]))
            advice = f"{pair} differ only by _; spell one name in one way, or rename the other"
            doubts.doubt(f"{pair} are read as two variables", advice, node.source, node.position)


def _check_constants(names: Names, claim: Node, doubts: Doubts) -> None:
    """`e > 0` as a condition or a premise takes e for a parameter, such as an effort."""
    supposed = [*_conditions(names), *(part for premise, _ in premises(claim) for part in conjuncts(premise))]
    for link in (link for node in supposed for link in links(node) if link.kind == "chain"):
        for side, other in (link.children, link.children[::-1]):
            if side.kind == "name" and (name := side.words[0]) in CONSTANTS and not words(other):
                advice = f"{name} is a constant, which `{written(link)}` cannot limit; give a parameter another name"
                doubts.doubt(f"{name} is not read as a parameter", advice, side.source, side.position)
    own = (d.children for (word, _), d in names.defined.items() if word in names.model)
    in_model = [body for head, body in own if words(*head.children).isdisjoint(CONSTANTS)]
    for place, roots in (("map", [names.map, *in_model]), ("harvest", [names.formula])):
        nodes = list(subtrees(*filter(None, roots)))
        bases = [node.children[0] for node in nodes if node.kind == "power"]
        if any(node[:2] == ("name", ("e",)) and node not in bases for node in nodes):
            doubts.note(f"e in the {place} is Euler's number, not a parameter")
        if any(node[:2] == ("name", ("pi",)) for node in nodes) and not words(*nodes) & {"sin", "cos", "tan", "atan"}:
            doubts.note(f"pi in the {place} is the constant, not a parameter")


def _check_letters(names: Names, doubts: Doubts) -> None:
    """A claim file keeps the kernel's reading, and `readings` gives the note."""
    for letter, function, other in [] if doubts.in_file else letters_with_two_readings(names):
        name = letter.words[0]
        advice = f"Rename the letter of {function}, or make {name} an argument of {other}"
        fail(
            f"ambiguous: is the {name} in {other} the letter of {function}, or the {name} outside? {advice}",
            letter,
        )


def _as_product(name: str, known: Collection[str], conditioned: bool) -> str | None:
    """`rx` as r*x and `x2` as x^2, if the other names of the statement suggest it."""
    if len(name) == 2 and name[1] in "23456789" and name[0] in known and not conditioned:
        siblings = [other for other in known if other != name and other[0] == name[0] and other[1:].isdigit()]
        return None if siblings else f"{name[0]}^{name[1]} or {name[1]}*{name[0]}"
    if not name.isalpha() or not 1 < len(name) <= 20:
        return None
    return _factors(name, known) or (f"{name[0]}*{name[1:]}" if name[1:] in known and not conditioned else None)


def _factors(name: str, known: Collection[str]) -> str | None:
    splits: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(name), 20) + 1):
        for start in list(splits):
            if name[start:end] != name and (name[start:end] in known or (start and name[start:end] == "e")):
                splits.setdefault(end, [*splits[start], name[start:end]])
    return "*".join(splits[len(name)]) if len(name) in splits else None
