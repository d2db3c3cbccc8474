"""Proved statements that a search may cite, and how they go into the certificate that cites them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..kernel.certificate import read_statement
from ..kernel.lemmas import Lemma

_KEYS = ("label", "statement", "unfixed", "terms", "proof")


class Use(NamedTuple):
    """A request to cite, as plain data."""

    certificate: dict[str, Any]  # in the present format, with the verdict proved
    label: str = ""
    given: Sequence[str] = ()  # `name = value` and `h(u) := formula`, in the terms of the statement that cites it


class Proved(Lemma):
    """A lemma with its proof. The kernel replays that with each certificate that cites it."""

    def __init__(self, certificate: dict[str, Any], label: str = "") -> None:
        super().__init__(read_statement(certificate["statement"], certificate.get("unfixed")))
        self.certificate, self.label = certificate, label


class Bibliography:
    """The lemmas of one certificate, each once, and after those that it cites."""

    def __init__(self) -> None:
        self.entries: list[dict[str, Any]] = []
        self.places: dict[str, int] = {}

    def place_of(self, lemma: Proved) -> int:
        places: list[int] = []
        for entry in [*lemma.certificate.get("lemmas", []), lemma.certificate | {"label": lemma.label}]:
            key = json.dumps([entry["statement"], entry.get("unfixed")], sort_keys=True)
            if key not in self.places:
                steps: Any = entry["proof"]
                proof = [step | {"lemma": places[step["lemma"]]} if "lemma" in step else step for step in steps]
                self.places[key] = len(self.entries)
                self.entries.append({name: entry[name] for name in _KEYS if name in entry} | {"proof": proof})
            places.append(self.places[key])
        return places[-1]
