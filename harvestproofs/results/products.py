"""Results that are not verdicts: figures, documents, derivations and simulations."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..report.text import notebook, terminal
from . import SUCCESS, UNDECIDED, Result


def _noted(text: str, notes: list[str]) -> str:
    return "\n".join([terminal.harmless_lines(text), *(f"note: {terminal.harmless(note)}" for note in notes)])


@dataclass(repr=False)
class Plot(Result):
    figure: Any  # a matplotlib Figure
    path: Path | None = None
    notes: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return {"figure": self.path and str(self.path), "notes": self.notes}

    def __str__(self) -> str:
        return _noted(f"wrote {terminal.harmless(self.path)}" if self.path else "a figure, not saved", self.notes)

    def _repr_png_(self) -> bytes:
        return notebook.png(self.figure)


@dataclass(repr=False)
class Document(Result):
    text: str  # LaTeX source
    path: Path | None = None

    def as_json(self) -> dict[str, Any]:
        return {"file": self.path and str(self.path), "latex": self.text}

    def __str__(self) -> str:
        return f"wrote {terminal.harmless(self.path)}" if self.path else self.text


@dataclass(repr=False)
class Derived(Result):
    statement: dict[str, Any]
    derivation: Any
    notes: list[str] = field(default_factory=list)

    @property
    def exit_status(self) -> int:
        return SUCCESS if self.derivation.complete else UNDECIDED

    def _repr_html_(self) -> str:
        notes = notebook.fields_html("", "", [("note", note) for note in self.notes]) if self.notes else ""
        return notebook.derivation_html(self.derivation.as_json()) + notes

    def _repr_latex_(self) -> str:
        lines = [tex for result in self.derivation.as_json()["results"] for tex in notebook.result_latex(result)]
        return notebook.lines_latex(lines)

    def as_json(self) -> dict[str, Any]:
        return {"statement": self.statement, "notes": self.notes, **self.derivation.as_json()}

    def __str__(self) -> str:
        return _noted(self.derivation.text(), self.notes)

    def latex(self, fragment: bool = False) -> str:
        from ..report.latex.documents import derivation_latex

        return derivation_latex(self.derivation, fragment=fragment)


@dataclass(repr=False)
class Simulated(Result):
    """Not rigorous."""

    statement: dict[str, Any]
    simulation: Any
    notes: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return {"statement": self.statement, "notes": self.notes, **self.simulation.as_json()}

    def __str__(self) -> str:
        return _noted(self.simulation.text(), self.notes)
