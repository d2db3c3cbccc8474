"""What the prover's entry points return. Plain data, so that it can cross between processes."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypedDict

from .enclosures import Ends

Certificate = dict[str, Any]  # JSON that the kernel has accepted


class Suggestion(TypedDict):
    """A narrower claim to try."""

    claim: str
    where: list[str]  # to be added to the conditions
    options: str  # the same, for the command line
    status: str  # proved (by the kernel), plausible or doubtful (by samples), or untried


ADVICE = ("established", "open_step", "sampling", "suggestions")  # the fields that only an undecided claim fills


@dataclass
class Decision:
    verdict: str  # proved, refuted or undecided
    certificate: Certificate | None = None
    witness: dict[str, str] = field(default_factory=dict)  # exact values, as formulas such as 3/4
    enclosed: dict[str, Ends] = field(default_factory=dict)  # the rest of the witness
    theorems: list[str] = field(default_factory=list)
    reason: str | None = None
    lemmas: list[str] = field(default_factory=list)  # the labels of those that the certificate holds
    because: str | None = None  # why a refuted property fails
    established: list[str] = field(default_factory=list)  # steps that the search got through; not certified
    open_step: str | None = None
    sampling: str | None = None
    suggestions: list[Suggestion] = field(default_factory=list)
    explanation: list[str] = field(default_factory=list)


@dataclass
class Slab:
    """The part of a box where lower <= normal . point <= upper; the whole box if `normal` is empty."""

    label: str  # proved, refuted, excluded (the conditions fail) or undecided
    box: tuple[tuple[Fraction, Fraction], ...]
    normal: tuple[Fraction, ...] = ()
    lower: Fraction | None = None
    upper: Fraction | None = None


@dataclass
class Paved:
    names: list[str]
    slabs: list[Slab]
    shares: dict[str, Fraction]  # of the box's volume, by label
    complete: bool  # the undecided share is as small as was asked
    certificate: Certificate
    box: str = ""  # in words
    explanation: list[str] = field(default_factory=list)
