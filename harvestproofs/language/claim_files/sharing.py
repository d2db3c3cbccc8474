"""Which of a claim file's shared conditions a claim gets, with a note on each that it does not."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ...kernel.errors import InputError
from ...kernel.vocabulary import MODEL_FUNCTIONS
from ..bounds import BOTH, bounds_in, is_constant
from ..givens import strict_givens, words_given
from ..naming import subtrees, words
from ..notation.cleaning import Cleaned, Notation
from ..notation.separating import defined_name, separate
from ..notation.symbols import Lexeme, at, scan
from ..request import NO_CLAIM, Request
from .overriding import what_remains


class Uses:
    """Which conditions some claim has a use for. They go by their place, as each claim's map may rename the state."""

    def __init__(self) -> None:
        self._texts: dict[tuple[str, int], str] = {}
        self._used: set[tuple[str, int]] = set()

    def record(self, condition: Cleaned, used: bool) -> None:
        place = condition.node.source, condition.node.position
        self._texts.setdefault(place, condition.text)
        self._used.update([place] * used)

    def unused(self) -> list[str]:
        return [text for place, text in self._texts.items() if place not in self._used]


def claim_request(
    entry: dict[str, Any], top: dict[str, Any], layers: list[list[str]], uses: Uses, givens: Sequence[str] = ()
) -> tuple[Request, list[str]]:
    """Shared conditions give way to the claim's own, and are left out if they are about other claims' names."""
    formula = entry.get("map", top.get("map"))
    formula = None if isinstance(formula, str) and formula.strip().lower() in ("", "none") else formula
    harvest = entry.get("harvest", top.get("harvest") if formula is not None or "map" not in entry else None)
    texts = [text for layer in (*layers, top.get("signs", [])) for text in layer]
    aside = _needing_a_map(layers) if formula is None else set()
    request = Request(
        entry.get("show", NO_CLAIM), formula, harvest, texts, in_file=True, without=aside, for_all="show" in entry
    )
    shared, own = [request.conditions(layer, aside) for layer in layers[:-1]], request.conditions(layers[-1])
    kept, notes = _merged([*shared, own], uses)
    signs = request.conditions(request.declared_signs)  # of a sympy map or harvest; they replace nothing
    kept, own = kept + signs + request.conditions(top.get("signs", [])), own + signs
    request.declared_signs += top.get("signs", [])
    names = request.names(kept)
    idle = names.unlinked_conditions()
    # Hints, citations and simulations may use a definition that the claim does not.
    mentioned = set(re.findall(r"\w+", str(entry.get("simulate", ""))))
    for hint in (*entry.get("hints", []), *top.get("hints", [])):
        mentioned |= set(re.findall(r"\w+", request.formula(hint, "hint")))
    mentioned |= {word for text in givens for word in words_given(strict_givens(text, request))}
    linked = [node for node in names.conditions if node not in idle]
    needed = names.definitions_needed(mentioned, linked)
    functions = names.functions_needed(mentioned, [*linked, *needed, *(part.node for part in own)])
    needed += [part.node for part in kept if part.node.kind == "function" and part.node.words[0] in functions]
    request.where = []
    for part in kept:
        is_definition = part.node.kind in ("define", "function")
        wanted = any(part is other for other in own) or (
            part.node in needed if is_definition else part.node not in idle
        )
        uses.record(part, wanted or is_definition)
        request.where += [part] if wanted else []
        if not (wanted or is_definition):
            notes.append(_left_out(part, request.notation))
    names = request.names(request.where)
    request.shared = [part for part in request.where if not any(part is other for other in own)]
    notes += _values_that_stay(request.shared, own, names.only_bound())
    for name in sorted((aside & names.linked()) - {word for word, _ in names.defined}):
        if not any("map" in table for table in (top, *top["claim"])):
            raise InputError(f"the definition of {name} uses f, g or F: give a map, or define that function")
        notes.append(f"the shared definition of {name} needs a map and is left out, so {name} is a variable here")
    return request, notes


def _left_out(condition: Cleaned, notation: Notation) -> str:
    if notation.renamed.get("x") in words(condition.node):
        size = notation.state.letter
        cause = f"this claim calls the size {size}, so x is another variable; write {size} in both"
        return f"the shared `{condition.node.source}` is left out, as {cause}"
    return f"the shared `{condition.text}` is left out, as it is about no free name of this claim"


def _values_that_stay(shared: list[Cleaned], own: list[Cleaned], only_bound: set[str]) -> Iterator[str]:
    """Beside a shared `r = 1`, a claim's own `r < log(20)` only adds."""
    limited = {bound.name for bound in bounds_in(subtrees(*(part.node for part in own if part.node.kind != "define")))}
    for part in shared:
        stated = part.node._replace(kind="chain", words=("=",)) if part.node.kind == "define" else part.node
        for name, sides, end, _ in bounds_in([stated]):
            if sides == BOTH and is_constant(end) and name in limited - only_bound:
                yield f"the shared `{part.text}` also holds, so the claim is about that one {name}"


def _merged(layers: list[list[Cleaned]], uses: Uses) -> tuple[list[Cleaned], list[str]]:
    kept: list[Cleaned] = []
    notes = []
    for layer in layers:
        remains = [(old, what_remains(old, layer)) for old in kept]
        for old, left in remains:
            if left != [old]:
                for part in (old, *left):
                    uses.record(part, True)
                rest = f", except for `{' and '.join(part.text for part in left)}`" if left else ""
                restated = any(old.text == new.text for new in layer)
                notes += [] if restated else [f"the shared `{old.text}` is replaced{rest}"]
        kept = [part for _, left in remains for part in left] + layer
    return kept, notes


def _needing_a_map(layers: list[list[str]]) -> set[str]:
    """The names whose shared definitions call f, g or F, where no condition defines that function."""
    notation = Notation()
    notation.learn(text for layer in layers for text in layer)
    missing = set(MODEL_FUNCTIONS) - notation.functions
    return {
        name
        for text in (text for layer in layers[:-1] for text in layer)
        for group in separate(scan(text))
        if (name := defined_name(group))
        and any(lexeme.text in missing and _is_called(group, i) for i, lexeme in enumerate(group))
    }


def _is_called(group: list[Lexeme], index: int) -> bool:
    after = "".join(at(group, index + step).text for step in range(1, 6))
    return bool(re.match(r"(\^\{?\d+\}?)?['(]", after))
