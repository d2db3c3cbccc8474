"""From proof steps to certificate JSON: the inverse of the kernel's `decoding`."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any

from flint import fmpq

from ..kernel.certificate import FORMAT
from ..kernel.decoding import MASKS
from ..kernel.formulas import All, And, Is, Or, Sign, Some
from ..kernel.listings import CLAIM, Listing
from ..kernel.statement import Statement
from ..kernel.terms import Term, walk
from .citations import Bibliography, Proved

Step = dict[str, Any]  # {"rule": name, argument: value, ...}, with terms, formulas and rationals as objects
Proof = list[Step]
_RELATION = {mask: word for word, mask in MASKS.items()}


def _moves(cells: Iterable[list[Any]]) -> list[list[Any]]:
    """A paving is most of a long certificate, and holds no term."""

    def plain(part: Any) -> Any:
        return (
            [[i, str(weight)] for i, weight in part]
            if type(part) is list
            else str(part)
            if type(part) is fmpq
            else part
        )

    return [list(map(plain, move)) for move in cells]


class Encoder:
    def __init__(self) -> None:
        self.table: list[Any] = []
        self.positions: dict[Term, int] = {}
        self.lemmas = Bibliography()

    def term(self, term: Term) -> int:
        known = self.positions
        for t in walk([term], lambda t: () if t in known else t.args):
            if t not in known:
                entry = self._entry(t)
                known[t] = len(self.table)
                self.table.append(entry)
        return known[term]

    def _entry(self, t: Term) -> Any:
        if t.op in ("num", "var"):
            return str(t.data)
        entry = [t.op, *(self.positions[a] for a in t.args)]
        if t.op == "integral":
            return [*entry, t.data[0], self.term(t.data[1])]
        if t.op in ("fn", "in"):
            return [*entry, *t.data]
        return entry if t.data is None else [*entry, _RELATION[t.data] if t.op == "if" else t.data]

    def value(self, value: Any) -> Any:
        match value:
            case Term():
                return self.term(value)
            case fmpq():
                return str(value)
            case Proved():
                return self.lemmas.place_of(value)
            case dict():
                return {key: self.value(item) for key, item in value.items()}
            case list() | tuple():
                return [self.value(item) for item in value]
            case Sign(term, mask):
                return ["sign", self.term(term), _RELATION[mask]]
            case And(parts) | Or(parts):
                return ["and" if isinstance(value, And) else "or", *self.value(parts)]
            case All(name, body) | Some(name, body):
                return ["all" if isinstance(value, All) else "some", name, self.value(body)]
            case Is(name, function, points, truth):
                return ["is", name, self.term(function), self.value(points), truth]
        return value

    def body(self, steps: list[dict[str, Any]]) -> dict[str, Any]:
        lemmas = {"lemmas": self.lemmas.entries} if self.lemmas.entries else {}
        return lemmas | {"terms": self.table, "proof": steps}

    def step(self, step: Step) -> dict[str, Any]:
        encoded = {key: _moves(value) if key == "cells" else self.value(value) for key, value in step.items()}
        if "mask" in step:
            encoded["mask"] = _RELATION[step["mask"]]
        if "masks" in step:
            encoded["masks"] = [_RELATION[mask] for mask in step["masks"]]
        return encoded


def certificate(
    statement: Statement, verdict: str, proof: Iterable[Step], witness: Mapping[str, str] | None = None
) -> dict[str, Any]:
    encoder = Encoder()
    steps = [encoder.step(step) for step in proof]
    header = {"format": FORMAT, "verdict": verdict, "statement": statement.text}
    return header | ({} if witness is None else {"witness": dict(witness)}) | encoder.body(steps)


def listing_certificate(listing: Listing, proof: Iterable[Step]) -> dict[str, Any]:
    encoder, stated = Encoder(), listing.question.statement.text
    found = [
        {key: value for key, value in e._asdict().items() if value or key in ("lower", "upper")} for e in listing.found
    ]
    content = {"of": listing.of, "subject": stated["claim"], "found": found, "unresolved": listing.unresolved}
    content |= {"period": listing.period} if listing.period > 1 else {}
    header = {"format": FORMAT, "verdict": "proved", "statement": stated | {"claim": CLAIM}}
    return header | {"listing": encoder.value(content), **encoder.body(list(map(encoder.step, proof)))}


def dumps(content: Mapping[str, Any]) -> str:
    """The text of a certificate file: the header for people to read, then one step a line."""

    def compact(value: Any) -> str:
        return json.dumps(value, separators=(",", ":"))

    lines = [
        f' "{key}": {json.dumps(value)}' for key, value in content.items() if key not in ("lemmas", "terms", "proof")
    ]
    if "lemmas" in content:
        lines.append(' "lemmas": [\n' + ",\n".join("  " + compact(lemma) for lemma in content["lemmas"]) + "\n ]")
    steps = ",\n".join("  " + compact(step) for step in content["proof"])
    return "{\n" + ",\n".join([*lines, f' "terms": {compact(content["terms"])}', f' "proof": [\n{steps}\n ]']) + "\n}\n"
