"""Results about one statement: verdicts, enclosures and regions."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..kernel.statement import Statement
from ..language.request import NO_CLAIM
from ..records import outcomes
from ..records.citable import lemmas_of
from ..records.enclosures import Enclosure, Ends
from ..report.text import lists, notebook, terminal
from ..report.text.advice import advice_fields
from ..report.text.terminal import Fields, count
from . import FAILURE, SUCCESS, UNDECIDED, Result, Source


@dataclass(repr=False, kw_only=True)
class Certified(Result):
    """A result about one statement, with the certificate that the kernel accepted for it, if there is one."""

    statement: dict[str, Any]
    certificate: dict[str, Any] | None = None
    path: Path | None = None
    notes: list[str] = field(default_factory=list)
    meaning: list[str] = field(default_factory=list)
    explanation: list[str] = field(default_factory=list)

    def _heading(self) -> str:
        raise NotImplementedError

    def _findings(self) -> Fields:
        raise NotImplementedError

    def _sources(self) -> list[Source]:
        return [(self.path, self.certificate, None)] if self.certificate else super()._sources()

    def _subject(self) -> str:
        return str(self.statement["claim"])

    def _details(self) -> list[tuple[str, Any]]:
        return [*self._findings(), *terminal.reading_fields(self.meaning, self.notes), ("certificate", self.path)]

    def as_json(self) -> dict[str, Any]:
        explained = {"explanation": self.explanation} if self.explanation else {}
        return {
            "statement": self.statement,
            "certificate": self.path and str(self.path),
            "notes": self.notes,
            "meaning": self.meaning,
        } | explained

    def __str__(self) -> str:
        heading = self._heading() + ("" if self._subject() == NO_CLAIM else f": {self._subject()}")
        block = terminal.block(heading, [*terminal.model_fields(self.statement), *self._details()])
        return "\n".join([block, *map(terminal.harmless, self.explanation)])

    def _mathematics(self) -> str:
        from ..report.latex.documents import statement_latex

        return statement_latex(Statement(**self.statement))

    def _repr_latex_(self) -> str:
        return notebook.fields_latex(self._heading(), self._mathematics(), self._details())

    def _repr_html_(self) -> str | None:
        shown = notebook.fields_html(self._heading(), self._mathematics(), self._details())
        return shown + notebook.lines_html(self.explanation)


@dataclass(repr=False, kw_only=True)
class Verdict(Certified):
    """The result of `prove`."""

    verdict: str
    witness: dict[str, str] = field(default_factory=dict)
    enclosed: dict[str, Ends] = field(default_factory=dict)
    theorems: list[str] = field(default_factory=list)
    reason: str | None = None
    lemmas: list[str] = field(default_factory=list)
    because: str | None = None
    established: list[str] = field(default_factory=list)
    open_step: str | None = None
    sampling: str | None = None
    suggestions: list[outcomes.Suggestion] = field(default_factory=list)

    @property
    def exit_status(self) -> int:
        return {"proved": SUCCESS, "refuted": FAILURE}.get(self.verdict, UNDECIDED)

    def _heading(self) -> str:
        return self.verdict

    def _findings(self) -> Fields:
        fields = [
            ("witness", terminal.witness_text(self.statement, self.witness, self.enclosed)),
            ("because", self.because or ""),
        ]
        fields += terminal.lemma_fields(lemmas_of(self.certificate))
        fields += [("theorems", ", ".join(self.theorems)), ("reason", self.reason or "")]
        return fields + advice_fields(self._subject(), vars(self))

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "witness": self.witness if self.verdict == "refuted" else None,
            "enclosed": {name: lists.ends_json(*ends) for name, ends in self.enclosed.items()},
            "because": self.because,
            "lemmas": lemmas_of(self.certificate),
            "theorems": self.theorems,
            "reason": self.reason,
            **{key: getattr(self, key) for key in outcomes.ADVICE},
        } | super().as_json()


class Search(Verdict):
    """The result of `counterexample`, for which a refutation is success."""

    @property
    def exit_status(self) -> int:
        return {"refuted": SUCCESS, "proved": FAILURE}.get(self.verdict, UNDECIDED)

    def _heading(self) -> str:
        return {"refuted": "refuted", "proved": "proved, so there is no counterexample"}.get(self.verdict, "undecided")


@dataclass(repr=False, kw_only=True)
class Enclosed(Certified):
    """Certified intervals. The result can be indexed and iterated over like the list `found`."""

    name: str
    found: list[Enclosure]
    complete: bool
    unresolved: list[Ends] = field(default_factory=list)
    reason: str | None = None
    period: int = 1  # of the cycles whose thresholds these are
    _noun = "value"

    def __len__(self) -> int:
        return len(self.found)

    def __getitem__(self, index: int) -> Enclosure:
        return self.found[index]

    @property
    def exit_status(self) -> int:
        return SUCCESS if self.complete else UNDECIDED

    def _heading(self) -> str:
        return lists.heading(self._noun, self.found, self.complete, self.period)

    def _findings(self) -> Fields:
        return [*lists.fields(self._noun, self.name, self.found, self.unresolved), ("reason", self.reason or "")]

    def as_json(self) -> dict[str, Any]:
        listed = lists.as_json(self._noun, self.name, self.found, self.unresolved, self.period)
        return listed | {"complete": self.complete, "reason": self.reason} | super().as_json()


class Roots(Enclosed):
    _noun = "root"

    @property
    def roots(self) -> list[Enclosure]:
        return self.found


class Thresholds(Enclosed):
    _noun = "threshold"

    @property
    def thresholds(self) -> list[Enclosure]:
        return self.found


class Values(Enclosed):
    def _subject(self) -> str:
        return self.name


@dataclass(repr=False, kw_only=True)
class Region(Certified):
    """`proved`, `refuted`, `undecided` and `excluded` are exact shares of the box's volume."""

    paved: outcomes.Paved | None
    reason: str | None = None

    @property
    def shares(self) -> dict[str, Fraction]:
        nothing = {label: Fraction(0) for label in ("proved", "refuted", "undecided", "excluded")}
        return nothing | (self.paved.shares if self.paved else {"undecided": Fraction(1)})

    proved = property(lambda self: self.shares["proved"])
    refuted = property(lambda self: self.shares["refuted"])
    undecided = property(lambda self: self.shares["undecided"])
    excluded = property(lambda self: self.shares["excluded"])

    @property
    def complete(self) -> bool:
        return self.paved is not None and self.paved.complete

    @property
    def exit_status(self) -> int:
        return SUCCESS if self.complete else UNDECIDED

    def _heading(self) -> str:
        return "region" if self.complete else "incomplete region"

    def _findings(self) -> Fields:
        over = f"{self.paved.box}, in {count(len(self.paved.slabs), 'cell')}" if self.paved else ""
        return [("over", over), ("volume", terminal.shares_text(self.shares)), ("reason", self.reason or "")]

    def as_json(self) -> dict[str, Any]:
        shares = {label: float(share) for label, share in self.shares.items()}
        names = self.paved.names if self.paved else []
        return shares | {"complete": self.complete, "names": names, "reason": self.reason} | super().as_json()

    def figure(self) -> Any:
        """The region as a matplotlib figure, or None if nothing was certified."""
        from ..report.figures.regions import plot_region

        return self.paved and plot_region(self.paved, Statement(**self.statement))

    def _repr_png_(self) -> bytes | None:
        return notebook.png(self.figure()) if self.paved else None

    def _repr_html_(self) -> str | None:
        """Jupyter prefers HTML to PNG, so the picture is in the HTML too."""
        picture = self._repr_png_()
        return f"{super()._repr_html_()}{notebook.image_html(picture, str(self)) if picture else ''}"
