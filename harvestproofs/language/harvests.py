"""The harvest of a request: a scheme of the kernel, a named formula, or the user's own."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any

from ..kernel.errors import InputError
from ..kernel.syntax import Node, parse
from ..kernel.vocabulary import SCHEMES, calls, fail, scheme_letters
from ..models.harvests import HARVEST_NAMES, HARVESTS
from .from_python import Objects
from .from_sympy import is_sympy
from .naming import Names, subtrees, words
from .notation.cleaning import Cleaned, Notation
from .notation.doubts import Doubts
from .spelling import choose

_EXAMPLE = "f(x) - q*max(f(x) - T, 0)"


@dataclass(frozen=True)
class Harvest:
    name: str | None = None
    typed: str | None = None
    ranges: dict[str, str] = field(default_factory=dict)  # of a named formula, by letter

    @property
    def letters(self) -> set[str]:
        """Those that are known before anything is read."""
        return {*self.ranges, *scheme_letters(self.name or "")}

    def cleaned(self, notation: Notation, map: Cleaned | None) -> Cleaned | None:
        """The formula, unless it is one of the kernel's."""
        if self.name in SCHEMES:
            return None
        if map is None:
            raise InputError("a harvest scheme needs a map")
        if self.typed is None:
            formula = HARVESTS[str(self.name)][0]
            return Cleaned(formula, parse(formula))
        letter, as_written = notation.state.letter, replace(notation, renamed={}).formula(self.typed)
        used, has_other_x = words(as_written.node), notation.renamed.get("x") in words(map.node)
        if letter != "x" and "x" in used and (letter in used) != has_other_x:
            raise InputError(f"ambiguous: x stands beside the state {letter}; write {letter}, or rename x", self.typed)
        return notation.formula(self.typed) if letter in used else as_written


def read_harvest(value: Any, objects: Objects) -> Harvest:
    """A formula calls f, so it has a bracket. Any other text is a name, however it is spelt."""
    if is_sympy(value) or isinstance(value, str) and re.search(r"[(\[{]", value):
        return Harvest(typed=objects.text(value, "harvest"))
    try:
        name = choose("none" if value is None else value, HARVEST_NAMES, "harvest scheme")
    except InputError as error:
        raise InputError(f"{error.message}; or give a formula in x and f, such as {_EXAMPLE}") from None
    return Harvest(name, ranges=HARVESTS[name][1] if name in HARVESTS else {})


def check_harvest(harvest: Harvest, names: Names, map_has_a_name: bool, doubts: Doubts) -> None:
    if names.formula is not None:
        _check_formula(names.formula, names)
        for letter in sorted(names.parameters & {n.words[0] for n in subtrees(names.formula) if n.kind == "name"}):
            if harvest.name:
                raise InputError(f"the map uses {letter}, a letter of the {harvest.name} scheme; rename it in the map")
            if map_has_a_name:  # its letters are out of sight
                advice = "give the harvest another letter; or, to share it, type the map's formula"
                raise InputError(f"ambiguous: the map has {letter} too; {advice}", names.formula.source)
            doubts.note(f"the {letter} of the harvest is also the {letter} of the map")
    for node in subtrees(*names.everything):
        if node.kind == "call" and node.words[0] == "hydra" and len(node.children) == 1 and names.map:
            _check_strength(node.children[0], names, doubts)


def _check_formula(formula: Node, names: Names) -> None:
    if formula.kind == "chain" or "F" in calls(formula):
        fail(f"a harvest is the formula for F(x) alone, in x and f, such as {_EXAMPLE}", formula)
    if "f" not in calls(formula):
        fail(f"a harvest gives the next size from x and the map f, so it must call f: {_EXAMPLE}", formula)
    if "x" not in names.free(formula):
        fail(f"the harvest has no x; write it as in {_EXAMPLE}", formula)
    for node in subtrees(formula):
        if node.kind == "name" and names.is_equilibrium(node.words[0]) and (node.words[0], "name") not in names.defined:
            fail(f"{node.words[0]} is the equilibrium, which a harvest may not use; choose another letter", node)


def _check_strength(strength: Node, names: Names, doubts: Doubts) -> None:
    """K has the slope 0 in a name that the model lacks, which would refute the claim."""
    node = strength.children[0] if strength.kind == "minus" else strength
    if node.kind != "name":
        return
    letter = node.words[0]
    if letter not in names.model | names.other_scheme_letters():
        fail(f"hydra({letter}) names the strength of the harvest, but the model has no {letter}", node)
    if node is strength and SCHEMES.get(names.harvest, ("", (), ""))[2] == f"diff(xstar, {letter}) < 0":
        fail(f"a lower {letter} is the stronger harvest: write hydra or hydra(-{letter})", node)
    if node is strength:
        doubts.note(f"hydra({letter}) says that the equilibrium rises with {letter}; for a fall write hydra(-{letter})")
