"""The shipped lemmas: claim files, and in `proofs/` the certificates that `audit library` writes for them."""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ..records.citations import Use

FOLDER = Path(__file__).parent
INDEX = "index.json"  # a list of entries


class Entry(NamedTuple):
    """Enough to choose a lemma by. Reading all the claim files, or all the proofs, would slow every start."""

    label: str
    file: str
    statement: dict[str, Any]
    cites: list[str]

    def certificate(self) -> dict[str, Any]:
        return _stored(self.file)


@cache
def _stored(file: str) -> dict[str, Any]:
    return dict(json.loads((FOLDER / "proofs" / file).read_bytes()))


@cache
def entries() -> list[Entry]:
    """In the order of the claim files."""
    index = FOLDER / "proofs" / INDEX
    return [Entry(**entry) for entry in json.loads(index.read_bytes())] if index.is_file() else []


def lemmas() -> list[Use]:
    return [Use(entry.certificate(), entry.label) for entry in entries()]
