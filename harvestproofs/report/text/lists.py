"""Lists of roots, thresholds and values, worded alike for the command that finds them and for `check`."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ...records.enclosures import Enclosure, Ends
from .terminal import Fields, count, enclosure_text, exact, interval

NOUNS = {"roots": "root", "thresholds": "threshold", "value": "value", "cycle": "value"}
_OF_A_CYCLE = {"point": "x", "mean": "mean", "multiplier": "multiplier"}


def heading(noun: str, found: Sequence[Enclosure], complete: bool, period: int = 1) -> str:
    """An enclosure of a root holds exactly one. That of a threshold holds at least one, so it is not "exactly"."""
    if noun == "value":
        return "certified" if complete else "undecided"
    whose = " of the equilibria" if period == 1 else f" of the {period}-cycles"
    number = count(len(found), noun) + whose * (noun == "threshold")
    if not complete:
        return f"incomplete, {number} certified"
    if noun == "root":
        return f"exactly {number}"
    outside = "its enclosure" if len(found) == 1 else "their enclosures"
    return f"{number} certified, and none outside {outside}" if found else f"no threshold{whose}"


def fields(noun: str, name: str, found: Sequence[Enclosure], unresolved: Sequence[Ends]) -> Fields:
    return [*(_field(noun, name, one) for one in found), *(("unresolved", interval(*ends)) for ends in unresolved)]


def _field(noun: str, name: str, found: Enclosure) -> tuple[str, str]:
    shown = _OF_A_CYCLE.get(found.kind or "", name)
    repeated = f", multiplicity {found.multiplicity}" if (found.multiplicity or 1) > 1 else ""
    return "" if found.kind == shown else found.kind or noun, enclosure_text(shown, found.lower, found.upper) + repeated


def ends_json(lower: Fraction | None, upper: Fraction | None) -> dict[str, str | None]:
    """Exactly the certified ends: any rounding could take in a neighbouring root. None is infinite."""
    return {"lower": None if lower is None else exact(lower), "upper": None if upper is None else exact(upper)}


def as_json(
    noun: str, name: str, found: Sequence[Enclosure], unresolved: Sequence[Ends], period: int = 1
) -> dict[str, Any]:
    entries = [
        {key: value for key in ("kind", "multiplicity") if (value := getattr(one, key))}
        | ends_json(one.lower, one.upper)
        for one in found
    ]
    listed = {"name": name, f"{noun}s": entries, "unresolved": [ends_json(*ends) for ends in unresolved]}
    return listed | ({"period": period} if period > 1 else {})
