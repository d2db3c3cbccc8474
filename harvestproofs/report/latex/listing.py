"""A certified list of roots, thresholds or values, as a proposition."""

from __future__ import annotations

from flint import fmpq

from ...kernel.listings import Entry, Listing
from ...kernel.syntax import Node, parse
from ...records.enclosures import fraction
from ..text.terminal import outward
from .notation import node
from .page import capitalised, counted, joined, math
from .statement import Wording

_THRESHOLDS = {
    "flip": "a flip", "fold": "a fold", "transcritical": "a transcritical bifurcation", "crisis": "a crisis",
    "border": "a border collision", "neutral": "an equilibrium with multiplier $\\pm 1$",
}  # fmt: skip


def placed(subject: Node, lo: fmpq | None, hi: fmpq | None) -> str:
    if lo is not None and hi is not None:
        lower, upper = map(parse, outward(fraction(lo), fraction(hi)))
        return math(
            node("chain", "=", subject, lower) if lo == hi else node("chain", ["<=", "<="], lower, subject, upper)
        )
    if (end := hi if lo is None else lo) is None:
        return f"some {math(subject)}"
    return math(node("chain", ["<=" if lo is None else ">="], subject, parse(str(end))))


def listing_proposition(listing: Listing, wording: Wording) -> str:
    supposed = f"Suppose that {wording.conditions()}. " if wording.conditions() else ""
    sentence = {"roots": _roots, "thresholds": _thresholds, "value": _value, "cycle": _cycle}[listing.of](listing)
    return supposed + capitalised(sentence)


def _places(listing: Listing, entries: list[Entry]) -> list[str]:
    return [placed(node("name", [listing.question.name]), *entry[:2]) for entry in entries]


def _elsewhere(listing: Listing) -> str:
    name = node("name", [listing.question.name])
    left = [
        placed(name, *stretch) if stretch != (None, None) else f"any {math(name)}" for stretch in listing.unresolved
    ]
    return f", except perhaps for {joined(left, 'or')}" if left else ""


def _roots(listing: Listing) -> str:
    equation = f"the equation {math(listing.question.statement.claim)} has"
    if not listing.found:
        return f"{equation} no solution{_elsewhere(listing)}."
    orders = [f" (of multiplicity {e.multiplicity})" * ((e.multiplicity or 1) > 1) for e in listing.found]
    places = [place + order for place, order in zip(_places(listing, list(listing.found)), orders, strict=True)]
    return f"{equation} {counted(len(places), 'solution')}, with {joined(places)}, and no other{_elsewhere(listing)}."


def _thresholds(listing: Listing) -> str:
    places = _places(listing, list(listing.found))
    words = _THRESHOLDS | ({"neutral": "a cycle with multiplier $\\pm 1$"} if listing.period > 1 else {})
    found = [f"{words[str(e.kind)]} with {place}" for e, place in zip(listing.found, places, strict=True)]
    opening = f"as {math(listing.question.name)} varies, there is {joined(found)}. There is" if found else "there is"
    kinds = "flip, fold, transcritical bifurcation, crisis or border collision of the equilibria"
    if listing.period > 1:
        opening = f"among the positive cycles of least period {listing.period}, {opening}"
        kinds = "such cycle with multiplier $\\pm 1$"
    return f"{opening} no {kinds}{' outside these enclosures' * bool(found)}{_elsewhere(listing)}."


def _value(listing: Listing) -> str:
    return f"we have {placed(listing.question.statement.claim, *listing.found[0][:2])}."


def _cycle(listing: Listing) -> str:
    names = {"point": "x", "mean": "m", "multiplier": "mu"}
    parts = {
        kind: [placed(node("name", [n]), *e[:2]) for e in listing.found if e.kind == kind] for kind, n in names.items()
    }
    return (
        f"the map $F$ has an attracting cycle of least period {len(parts['point'])}, whose points satisfy "
        f"{joined(parts['point'])}. Its mean satisfies {parts['mean'][0]}, and its multiplier {parts['multiplier'][0]}."
    )
