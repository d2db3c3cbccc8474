"""Which K is meant: the equilibrium under the harvest or without it, or the user's own."""

from __future__ import annotations

from .bounds import bounds_in, is_constant, premises
from .naming import Names, subtrees, words


def notes_on_k(names: Names) -> list[str]:
    stated = subtrees(*names.subjects, *names.conditions)
    if names.map and ("K", "name") in names.defined and "K" not in names.parameters:
        return ["K is your own definition; the properties are about the largest equilibrium, xstar"]
    if names.is_equilibrium("K") and {"K", "xstar"} <= {node.words[0] for node in stated if node.kind == "name"}:
        return ["K and xstar are both the largest equilibrium of F; for that of f write (K at harvest = none)"]
    supposed = [*names.conditions, *(premise for claim in names.subjects for premise, _ in premises(claim))]
    compared = (words(bound.end) for bound in bounds_in(supposed) if bound.name == "K")
    if names.is_equilibrium("K") and any(end == {"T"} <= names.letters for end in compared):
        return ["K is the equilibrium under the harvest; for that of f write (K at harvest = none)"]
    limited = any(bound.name == "K" and is_constant(bound.end) for bound in bounds_in(supposed))
    if limited and names.is_equilibrium("K") and ("K", "name") not in names.defined:
        return ["K in the conditions is the largest equilibrium; the map has no parameter K"]
    return []
