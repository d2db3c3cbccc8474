"""The verdicts of claim files."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..report.text import notebook, terminal
from . import BAD_INPUT, FAILURE, SUCCESS, UNDECIDED, Result, Source


@dataclass(repr=False)
class Audit(Result):
    """The result of `audit`, and of `prove` on a claim file. `claims` has a dict for each claim.

    `results` has one for each numbered result of a paper.
    """

    claims: list[dict[str, Any]]
    notes: list[str] = field(default_factory=list)
    folder: Path | None = None
    results: list[dict[str, Any]] = field(default_factory=list)
    with_meaning: bool = False  # the table shows it

    @property
    def exit_status(self) -> int:
        statuses = {"error": BAD_INPUT, "undecided": UNDECIDED}
        surprises = (statuses.get(row["verdict"], FAILURE) for row in self.claims if row["verdict"] != row["expect"])
        return min(surprises, default=SUCCESS)

    def as_json(self) -> dict[str, Any]:
        rows = [{k: v for k, v in row.items() if k != "path"} | {"certificate": row["path"]} for row in self.claims]
        return {"results": self.results, "claims": rows, "as_expected": bool(self), "notes": self.notes}

    def _sources(self) -> list[Source]:
        rows = [row for row in self.claims if row["certificate"]]
        return [(row["path"] and Path(row["path"]), row["certificate"], row["label"]) for row in rows]

    def __str__(self) -> str:
        written = self.folder and any(row["path"] for row in self.claims)
        notes = [f"note: {note}" for note in self.notes] + [f"certificates are in {self.folder}"] * bool(written)
        return terminal.audit_text(self.claims, notes, self.results, self.with_meaning)

    def _repr_html_(self) -> str:
        return notebook.audit_html(self.claims, self.notes, self.results, self.with_meaning)

    def latex(self, fragment: bool = False) -> str:
        from ..report.latex.documents import audit_latex

        return audit_latex(self.claims, fragment=fragment, results=self.results)

    def markdown(self) -> str:
        from ..report.text.findings import findings_markdown

        return findings_markdown(self.claims, self.results)
