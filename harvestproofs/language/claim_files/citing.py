"""What a claim's `uses` refer to: other claims, stored certificates, and lemmas of the library."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ... import library
from ...kernel.errors import InputError
from ...records.citable import citable, stored
from ..givens import split_citation
from ..spelling import suggestion


class Citation(NamedTuple):
    label: str
    certificate: dict[str, Any] | None  # None for another claim, which has yet to be proved
    given: Sequence[str] = ()


@dataclass
class Citable:
    """What the claims of one file can cite."""

    labels: Sequence[str]
    folder: Path
    with_library: bool = True

    def find(self, item: str) -> tuple[Citation, str]:
        """The citation, and the text after its `with`."""
        shipped = {entry.label: entry for entry in library.entries()} if self.with_library else {}
        known = [*self.labels, *shipped]
        found = split_citation(item, known.__contains__) or split_citation(item, names_a_certificate)
        if found is None:
            label = item.partition(" with ")[0]
            raise InputError(f"it uses {label!r}, which is no label of a claim or a lemma{suggestion(label, known)}")
        label, given = found
        if self.labels.count(label) > 1:
            raise InputError(f"it uses {label!r}, which is the label of several claims")
        if label in known:
            return Citation(label, None if label in self.labels else shipped[label].certificate()), given
        path = self.folder / label
        return Citation(path.stem, citable(stored(path), str(path))), given


def names_a_certificate(text: str) -> bool:
    return text.lower().endswith(".json")
