"""The shipped lemmas: claim files, and in `proofs/` the certificates that `audit library` writes for them."""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path

from ..records.citations import Use

FOLDER = Path(__file__).parent
INDEX = "index.json"  # a list of {label, file}


@cache
def lemmas() -> list[Use]:
    """In the order of the claim files, which are not read: that would slow every start."""
    proofs = FOLDER / "proofs"
    if not (proofs / INDEX).is_file():
        return []
    entries = json.loads((proofs / INDEX).read_bytes())
    return [Use(json.loads((proofs / entry["file"]).read_bytes()), entry["label"]) for entry in entries]
