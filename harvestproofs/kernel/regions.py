"""Region certificates: a box of parameters cut into labelled cells, each with its own proof."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import factorial, prod
from typing import Any, NamedTuple

from flint import fmpq

from .errors import InputError, require
from .facts import Facts, linear
from .formulas import FALSE, Sign, at_most, conj, conjuncts
from .intervals import Range
from .rules import RULES, Goal
from .statement import Statement
from .terms import NIL, NONZERO, ZERO, num, var

LABELS = ("proved", "refuted", "excluded", "undecided")
_SHARED_RULES = ("have", "theorem", "cite", "choose", "instance", "let", "bound", "identity")


class Piece(NamedTuple):
    """The part of a box where lower <= normal . point <= upper. None is no limit."""

    label: str
    box: tuple[tuple[fmpq, fmpq], ...]
    normal: tuple[fmpq, ...] = ()
    lower: fmpq | None = None
    upper: fmpq | None = None

    def volume(self) -> fmpq:
        return self._below(self.upper) - (fmpq(0) if self.lower is None else self._below(self.lower))

    def _below(self, level: fmpq | None) -> fmpq:
        """Inclusion and exclusion over the corners of the box."""
        whole = prod((hi - lo for lo, hi in self.box), start=fmpq(1))
        if level is None:
            return whole
        spans = [sorted((n * lo, n * hi)) for n, (lo, hi) in zip(self.normal, self.box, strict=True) if n]
        total = fmpq(0)
        for corner in product((0, 1), repeat=len(spans)):
            height = level - sum((span[i] for span, i in zip(spans, corner, strict=True)), fmpq(0))
            total += (-1) ** sum(corner) * max(height, fmpq(0)) ** len(spans)
        return whole * total / prod((hi - lo for lo, hi in spans), start=fmpq(factorial(len(spans))))


class Patch(NamedTuple):
    """A box that has no label yet, with facts that hold all over it."""

    facts: Facts
    box: tuple[tuple[fmpq, fmpq], ...]


def _bounds(statement: Statement, sure: bool) -> list[Sign]:
    met = statement.read(statement.conditions, True, sure)
    return [part for part in conjuncts(met) if isinstance(part, Sign) and linear(part.term)]


class Region:
    def __init__(self, statement: Statement) -> None:
        self.names, self.claims = statement.names(), statement.region_goals()
        # The box holds every point that may meet the conditions. What else they ask for may only remove planes from it.
        box_facts = Facts().assume(conj(*_bounds(statement, sure=False)))
        kept = [p for p in _bounds(statement, sure=True) if box_facts.has_sign(p.term, p.mask | ZERO)]
        facts = Facts().assume(conj(*kept))
        planes = (linear(p.term) for p in kept if p.mask == NONZERO)
        self.holes = [(n, -b / a) for n, a, b in filter(None, planes) if facts.box.get(n, Range()).signs(-b / a) & ZERO]
        if not 1 <= len(self.names) <= 3:
            raise InputError(f"a region needs one to three free parameters, not {len(self.names)}: {self.names}")
        box = []
        for name in self.names:
            lo, hi, _, _ = facts.box.get(name, Range())
            if lo is None or hi is None or not lo < hi:
                raise InputError(f"a region needs a bounded range for {name}, such as `{name} in [0, 1]`")
            box.append((lo, hi))
        self.root = Patch(facts, tuple(box))
        self.pieces: list[Piece] = []

    def apply(self, patch: Patch, rule: str, arguments: dict[str, Any]) -> Sequence[Goal | Patch]:
        if rule in _SHARED_RULES:  # these prove side goals, and go on with more facts about the same points
            *sides, onward = RULES[rule](Goal(patch.facts, FALSE), **arguments)
            return [*sides, Patch(onward.facts, patch.box)]
        require(rule in REGION_RULES, "this rule does not apply to a cell without a label")
        goals: Sequence[Goal | Patch] = REGION_RULES[rule](self, patch, **arguments)
        return goals

    def divide(self, patch: Patch, index: int, cut: fmpq) -> list[Patch]:
        require(0 <= index < len(self.names), "no such parameter")
        name, (lo, hi) = self.names[index], patch.box[index]
        require(lo < cut < hi, "a cut lies outside its cell")
        old = patch.facts.box[name]
        return [
            Patch(patch.facts.within({name: new}), (*patch.box[:index], side, *patch.box[index + 1 :]))
            for new, side in ((old.below(cut), (lo, cut)), (old.above(cut), (cut, hi)))
        ]

    def label(self, patch: Patch, name: str) -> list[Goal]:
        return self._record(patch, Piece(name, patch.box))

    def slant(self, patch: Patch, normal: Sequence[fmpq], levels: Sequence[fmpq], labels: Sequence[str]) -> list[Goal]:
        """Cut along parallel planes, and label each slab from the lowest up."""
        require(len(normal) == len(self.names) and any(normal), "a slant needs a direction")
        require(list(levels) == sorted(levels) and len(labels) == len(levels) + 1, "the slabs are out of order")
        slabs = zip(labels, [None, *levels], [*levels, None], strict=True)
        return [g for name, lo, hi in slabs for g in self._record(patch, Piece(name, patch.box, tuple(normal), lo, hi))]

    def _record(self, patch: Patch, piece: Piece) -> list[Goal]:
        require(piece.label in LABELS, "unknown label")
        self.pieces.append(piece)
        if piece.label == "undecided":
            return []
        height = sum((num(n) * var(name) for n, name in zip(piece.normal, self.names, strict=False)), NIL)
        limits = [
            at_most(a, b) for a, b in ((piece.lower, height), (height, piece.upper)) if a is not None and b is not None
        ]
        return [Goal(patch.facts.assume(conj(*limits)) if limits else patch.facts, self.claims[piece.label])]

    def shares(self) -> dict[str, fmpq]:
        totals = dict.fromkeys(LABELS, fmpq(0))
        for piece in self.pieces:
            totals[piece.label] += piece.volume()
        whole = Piece("", self.root.box).volume()
        return {label: total / whole for label, total in totals.items()}


REGION_RULES: dict[str, Any] = {"divide": Region.divide, "label": Region.label, "slant": Region.slant}
