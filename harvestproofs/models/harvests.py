"""Harvests that are formulas in x and f: those that have names, and the letters of any."""

from __future__ import annotations

import re

from ..kernel.expressions import Scope
from ..kernel.statement import Statement
from ..kernel.vocabulary import SCHEMES

# Only shorthand, as a named map is: the formula, and each letter's default range, the strength first.
HARVESTS = {
    "proportional-threshold": ("f(x) - q*max(f(x) - T, 0)", {"q": "q in [0, 1]", "T": "T > 0"}),
    "prediction-based": ("f(x) - c*(f(x) - x)", {"c": "c in [0, 1)"}),
}
HARVEST_NAMES = (*SCHEMES, *HARVESTS)


def letters_of(statement: Statement) -> tuple[str, ...]:
    """The names that the harvest has and the map lacks, in the order of the formula."""
    harvest = statement.scope.harvest
    if harvest in SCHEMES:
        return SCHEMES[harvest][1]
    own = statement.model("F", Scope({}, harvest), statement.claim).free - statement.parameters - {"#"}
    written = [*re.findall(r"[A-Za-z]\w*", harvest), *sorted(own)]
    return tuple(dict.fromkeys(name for name in written if name in own))


def has_name(harvest: str) -> bool:
    return harvest in SCHEMES or any(harvest == formula for formula, _ in HARVESTS.values())


def strength_of(statement: Statement) -> str | None:
    """Of a formula with several letters, nobody has said which it is."""
    letters = letters_of(statement)
    return letters[0] if letters and (len(letters) == 1 or has_name(statement.scope.harvest)) else None
