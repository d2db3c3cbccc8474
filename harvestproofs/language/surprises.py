"""Claims that are well formed, but seldom say what their writer means."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from ..kernel.syntax import Node, decimal
from ..kernel.vocabulary import MODEL_FUNCTIONS, NEWER_PROPERTIES, scheme_letters
from .bounds import bounds_in, premises, written
from .naming import Names, as_function, subtrees, words
from .notation.doubts import Doubts

FLOAT_DIGITS = (14, 15, 16, 17)


def check_surprises(names: Names, claim: Node, doubts: Doubts) -> None:
    _check_derivatives(names, doubts)
    _check_products(names, claim, doubts)
    _check_parameters_as_sizes(names, doubts)
    _check_idle_definitions(names, doubts)
    _check_shapes(names, claim, doubts)
    _check_long_decimals(names, doubts)
    _check_signs_of_sizes(names, claim, doubts)
    _check_whole_approximations(names, doubts)
    _check_unlimited(names, claim, doubts)
    _check_second_states(names, doubts)
    _check_powers_of_logarithms(names, doubts)
    _check_imaginary_unit(names, claim, doubts)


def _check_derivatives(names: Names, doubts: Doubts) -> None:
    """dF(K)/dx is written for F'(K), but F(K) has no x."""
    for node in subtrees(*names.everything):
        if node.kind == "call" and node.words[0] == "diff" and len(node.children) > 1:
            body, letter = node.children[:2]
            if letter[:2] == ("name", ("x",)) and body.kind != "name" and "x" not in names.free(body):
                advice = "this formula has no x, so its derivative is 0; for a slope at a point write F'(K)"
                doubts.doubt("a derivative of a formula without x is 0", advice, node.source, node.position)
            elif word := _model_call_with_own(names, body, letter):
                name = written(letter)
                doubts.note(f"diff also moves the model's own {name}; for the slope at that size write {word}'({name})")
            elif call := _call_with_own(names, body, letter):
                doubts.note(f"diff also moves the {written(letter)} within the definition of {call}; a prime does not")
            elif letter.kind == "name" and letter.words[0] not in names.free(body) | names.in_other_schemes():
                doubts.note(f"`{written(body)}` does not depend on {letter.words[0]}, so its derivative is 0")


def _model_call_with_own(names: Names, body: Node, letter: Node) -> str | None:
    calls = (node for node in subtrees(body) if node.kind == "call" and node.words[0] in MODEL_FUNCTIONS)
    return next((call.words[0] for call in calls if words(letter) <= names.parameters & words(*call.children)), None)


def _call_with_own(names: Names, body: Node, letter: Node) -> str | None:
    """A defined function that is called at the letter, and also has it as a parameter."""
    for call in (node for node in subtrees(body) if node.kind == "call" and (node.words[0], "call") in names.defined):
        if words(letter) <= words(*call.children) & names.free(call._replace(children=())):
            return call.words[0]
    return None


def _check_products(names: Names, claim: Node, doubts: Doubts) -> None:
    limited = {bound.name for bound in bounds_in(names.conditions)} | {word for word, _ in names.defined}
    for product in (node for node in subtrees(*names.everything) if node.kind == "product" and "Delta" not in limited):
        for (first, second), sign in zip(pairwise(product.children), product.words, strict=True):
            if (
                words(first) == {"Delta"}
                and sign == "*"
                and not re.search(r"[*/·]", product.source[first.position : second.position])
            ):
                reading, advice = (
                    "Delta is a variable of its own, so Delta x is a product",
                    "write Delta_x for one name",
                )
                if second.kind == "power":
                    doubts.doubt(reading, f"{advice}, or Delta*x for a product", first.source, first.position)
                else:
                    doubts.note(f"{reading}; {advice}")
    for word in dict.fromkeys(_before_brackets(names)):
        definition = names.defined.get((word, "name"))
        if definition and names.free(definition.children[1]) and (word, "call") not in names.defined:
            doubts.note(f"{word}(...) is a product; define {word}(x) to make it a function")
        elif names.is_equilibrium(word) and not definition and (word, "call") not in names.defined:
            doubts.note(f"{word}(...) is a product; for the equilibrium at another value write ({word} at ...)")


def _before_brackets(names: Names) -> Iterator[str]:
    """The names that a bracketed factor follows with no sign of a product."""
    for product in (node for node in subtrees(*names.everything) if node.kind == "product"):
        for (first, second), operator in zip(pairwise(product.children), product.words, strict=True):
            gap = product.source[first.position : second.position]
            if first.kind == "name" and operator == "*" and "(" in gap and not re.search(r"[*·⋅×]|\\cdot|\\times", gap):
                yield first.words[0]


def _check_parameters_as_sizes(names: Names, doubts: Doubts) -> None:
    """In `F(k) = k`, the k may be chosen for a size by someone who has not seen it in a named map."""
    takes_sizes = {*MODEL_FUNCTIONS, *NEWER_PROPERTIES, "stable"} - {"hydra"}
    for node in subtrees(*names.subjects, *names.conditions) if names.map else ():
        for argument in node.children if node.kind == "call" and node.words[0] in takes_sizes else ():
            if argument.kind == "name" and (name := argument.words[0]) in names.model - {"K"}:
                doubts.note(f"{name} stands for a size here, and is also the {name} of the map or the harvest")


def _check_signs_of_sizes(names: Names, claim: Node, doubts: Doubts) -> None:
    """Only x is positive by default."""
    stated = [*names.conditions, *(premise for premise, _ in premises(claim))]
    bounded = {bound.name for bound in bounds_in(stated) if "lower" in bound.sides}
    open_names = (names.free(claim) & words(*stated)) - bounded - names.model - {"x", *dict(names.defined.keys())}
    for node in subtrees(claim) if names.map else ():
        if node.kind == "call" and node.words[0] in MODEL_FUNCTIONS and node.children[0].kind == "name":
            if (name := node.children[0].words[0]) in open_names:
                doubts.note(
                    f"only x is positive by default, so {name} may be negative unless the conditions rule that out"
                )


def _check_whole_approximations(names: Names, doubts: Doubts) -> None:
    chains = (node for node in subtrees(*names.everything) if node.kind == "chain")
    for number in (chain.children[i + 1] for chain in chains for i, word in enumerate(chain.words) if word == "~="):
        minus = "-" * (number.kind == "minus")
        number = number.children[0] if minus else number
        if number.kind == "number" and decimal(digits := number.words[0])[1] >= 1:
            example = (decimal(digits)[0] + decimal(digits)[1]).floor() - 1
            doubts.note(f"≈ {minus}{digits} also holds of what is cut off to it, such as {minus}{example}.9")
        elif number.kind == "number" and re.fullmatch(r"0?\.0*[1-9]", digits):
            doubts.note(f"≈ {minus}{digits} also holds of what is cut off to it, such as {minus}{digits}9")


def _check_long_decimals(names: Names, doubts: Doubts) -> None:
    """Python turns 1/3 into one, and sympy exp(1.5)."""
    nodes = list(subtrees(*names.everything))
    rough = set(subtrees(*(node.children[-1] for node in nodes if node.kind == "chain" and node.words[-1] == "~=")))
    for digits in dict.fromkeys(node.words[0] for node in nodes if node.kind == "number" and node not in rough):
        if "." in digits and len(re.sub(r"[eE].*|\.", "", digits).lstrip("0")) in FLOAT_DIGITS:
            doubts.note(f"{digits} is taken as exact; if it is a rounded float, give the formula as text")


def _check_shapes(names: Names, claim: Node, doubts: Doubts) -> None:
    if names.harvest != "none" and any(node[:2] == ("name", ("unimodal",)) for node in subtrees(claim)):
        doubts.note("unimodal is about f, before the harvest; for the harvested map write unimodal(F)")


def _check_idle_definitions(names: Names, doubts: Doubts) -> None:
    needed = names.definitions_needed(set(), names.conditions)
    for (word, kind), definition in names.defined.items():
        if kind == "call" and word in {*scheme_letters(names.harvest), *names.other_scheme_letters()}:
            advice = f"the scheme's {word} is a number; for one that depends on x, give the harvest as a formula"
            doubts.doubt(f"the scheme does not use {word}(...)", advice, definition.source, definition.position)
        elif names.map and definition not in needed:
            doubts.note(f"{word} is defined, but neither the claim nor the model uses it")
        elif names.map and word == "x" and "x" not in words(*names.subjects, *names.conditions):
            doubts.note("the definition of x sets no start: a property is about all of them")


def _check_unlimited(names: Names, claim: Node, doubts: Doubts) -> None:
    """Beside a map, a name that nothing limits is often meant to be one of its quantities, as K_gamma or R_0 is."""
    limited = names.model.union(*map(names.free, [*names.conditions, *(premise for premise, _ in premises(claim))]))
    limited |= {
        "x",
        *names.in_other_schemes(),
        *(word for word, _ in names.defined),
        *map(as_function, names.functions),
    }
    for name in sorted(names.free(claim) - limited) if names.map else ():
        if not any(note.startswith(f"{name} ") for note in doubts.notes):
            doubts.note(f"{name} is no part of the model and has no range, so it covers every real number")


def _check_second_states(names: Names, doubts: Doubts) -> None:
    """A harvest copied from a paper may call the state x_t or N, beside a map that calls it x."""
    bound = names.bound()
    for name in sorted(names.model.difference(*map(names.free, names.conditions), dict(names.defined.keys()), bound)):
        if re.fullmatch(r"N|[A-Za-z]_[tnk]", name) and not any(note.startswith(f"{name} ") for note in doubts.notes):
            doubts.note(f"{name} is a parameter with no range, and not the state; the state is x")


def _check_powers_of_logarithms(names: Names, doubts: Doubts) -> None:
    for node in subtrees(*names.everything):
        base = node.children[0] if node.kind == "power" else node
        if base is not node and base.kind == "call" and base.words[0] in ("ln", "log"):
            if re.search(r"\\(ln|log)\s*(\\left)?[({]", node.source):
                doubts.note("a power after a logarithm's bracket is a power of the logarithm, not of its argument")


def _check_imaginary_unit(names: Names, claim: Node, doubts: Doubts) -> None:
    for name in sorted(names.free(claim) & {"i", "I"} - words(*names.conditions) - names.model):
        doubts.note(f"{name} is a real variable; there are no complex numbers")
