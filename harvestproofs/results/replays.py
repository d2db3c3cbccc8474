"""What `check` finds."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..records.enclosures import Enclosures, Ends
from ..report.text import lists, terminal
from ..report.text.terminal import Fields, count
from . import SUCCESS, Result


@dataclass
class Listed:
    """Roots, thresholds or values, as the command that found them showed them."""

    of: str
    subject: str
    enclosures: Enclosures

    def heading(self) -> str:
        own = self.enclosures
        heading = lists.heading(lists.NOUNS[self.of], own.found, own.complete, own.period)
        return heading if self.of == "thresholds" else f"{heading}: {self.subject}"

    def fields(self) -> Fields:
        return lists.fields(
            lists.NOUNS[self.of], self.enclosures.name, self.enclosures.found, self.enclosures.unresolved
        )

    def as_json(self) -> dict[str, Any]:
        own = self.enclosures
        listed = lists.as_json(lists.NOUNS[self.of], own.name, own.found, own.unresolved, own.period)
        return {"of": self.of, "subject": self.subject, **listed, "complete": own.complete}


@dataclass
class Replay:
    """What `check` found out about one certificate. Only a valid one has a statement and a verdict."""

    path: str | None
    status: int
    error: str | None = None
    statement: dict[str, Any] | None = None
    verdict: str | None = None
    witness: dict[str, str] = field(default_factory=dict)
    theorems: list[str] = field(default_factory=list)
    shares: dict[str, Fraction] = field(default_factory=dict)
    enclosed: dict[str, Ends] = field(default_factory=dict)
    box: str | None = None
    listing: Listed | None = None
    notes: list[str] = field(default_factory=list)
    lemmas: list[dict[str, Any]] = field(default_factory=list)  # {label, statement}; their proofs were replayed too
    meaning: list[str] = field(default_factory=list)

    @property
    def valid(self) -> bool:
        return self.status == SUCCESS

    @property
    def heading(self) -> str:
        return f"{('valid', 'INVALID', 'unreadable', 'not checked')[self.status]}: {self.path or 'certificate'}"

    def fields(self) -> Fields:
        if self.statement is None:
            return [("" if i else "because", line) for i, line in enumerate(str(self.error).split("\n"))]
        return [
            ("claim", self.listing.heading() if self.listing else self.statement["claim"]),
            *terminal.model_fields(self.statement),
            ("verdict", str(self.verdict)),
            ("witness", terminal.witness_text(self.statement, self.witness, self.enclosed)),
            *(self.listing.fields() if self.listing else ()),
            ("over", self.box or ""),
            ("volume", terminal.shares_text(self.shares) if self.shares else ""),
            *terminal.lemma_fields(self.lemmas),
            ("theorems", ", ".join(self.theorems) or "none"),
            *terminal.reading_fields(self.meaning, self.notes),
        ]


@dataclass(repr=False)
class Checked(Result):
    certificates: list[Replay]

    @property
    def valid(self) -> bool:
        return all(replay.valid for replay in self.certificates)

    @property
    def exit_status(self) -> int:
        return min((replay.status for replay in self.certificates if not replay.valid), default=SUCCESS)

    def as_json(self) -> dict[str, Any]:
        entries = [
            {
                key: getattr(replay, key)
                for key in ("path", "valid", "verdict", "statement", "witness", "theorems", "box", "notes", "error")
            }
            | {"lemmas": replay.lemmas, "meaning": replay.meaning}
            | {"enclosed": {name: lists.ends_json(*ends) for name, ends in replay.enclosed.items()}}
            | {"listing": replay.listing and replay.listing.as_json()}
            | {label: float(share) for label, share in replay.shares.items()}
            for replay in self.certificates
        ]
        return {"valid": self.valid, "certificates": entries}

    def _summary(self) -> str:
        return f"{sum(r.valid for r in self.certificates)} of {count(len(self.certificates), 'certificate')} valid"

    def __str__(self) -> str:
        # Failures come last, where they are seen.
        blocks = [terminal.block(r.heading, r.fields()) for r in sorted(self.certificates, key=lambda r: not r.valid)]
        return "\n\n".join(blocks + [self._summary()] * (len(blocks) > 1))

    def _repr_html_(self) -> str:
        from ..report.text.notebook import fields_html

        return "".join(fields_html(replay.heading, "", replay.fields()) for replay in self.certificates)
