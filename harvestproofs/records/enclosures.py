"""Roots, thresholds and values as plain data, which can cross between processes."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from flint import fmpq

from ..kernel.intervals import Range
from ..kernel.listings import Listing

Ends = tuple[Fraction | None, Fraction | None]  # None is infinite


@dataclass
class Enclosure:
    lower: Fraction
    upper: Fraction
    kind: str | None = None  # of a threshold
    multiplicity: int | None = None  # of a root of a polynomial


@dataclass
class Enclosures:
    """In ascending order."""

    name: str
    found: list[Enclosure]
    complete: bool
    unresolved: list[Ends] = field(default_factory=list)
    certificate: dict[str, Any] | None = None
    reason: str | None = None
    explanation: list[str] = field(default_factory=list)
    period: int = 1  # of the cycles whose thresholds these are


def fraction(x: fmpq) -> Fraction:
    return Fraction(int(x.p), int(x.q))


def ends_of(stretch: Range | tuple[fmpq | None, fmpq | None]) -> Ends:
    lo, hi = (None if end is None else fraction(end) for end in stretch[:2])
    return lo, hi


def enclosures_of(listing: Listing, certificate: dict[str, Any] | None = None) -> Enclosures:
    """For a listing that the kernel has verified."""
    found = [Enclosure(fraction(e.lower), fraction(e.upper), e.kind, e.multiplicity) for e in listing.found]
    unresolved = [ends_of(stretch) for stretch in listing.unresolved]
    return Enclosures(listing.question.name, found, not unresolved, unresolved, certificate, period=listing.period)
