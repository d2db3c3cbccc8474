"""Where a term may fall short of the expression that it was read from, and what that does to a formula.

The invariant: where each equilibrium has its value, the needs hold and no doubt does, the term is defined exactly if
the expression is, and equals it. Where the needs hold and the term is defined, the doubts do not matter.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from flint import fmpq

from .facts import Facts, linear
from .formulas import (
    And,
    Formula,
    Is,
    Or,
    Sign,
    conj,
    conjuncts,
    disj,
    exists,
    forall,
    free_names,
    negate,
    substitute,
)  # fmt: skip
from .intervals import Range
from .terms import ANY, NEG, POS, Term, flip, replace, var


@dataclass
class Provisos:
    needs: list[Formula] = field(default_factory=list)  # where one fails, the term says nothing
    doubts: list[Formula] = field(default_factory=list)  # where one holds, the expression may have a value that we lack
    equilibria: dict[str, Term] = field(default_factory=dict)  # bound name -> the map whose K it is
    # A derivative of the term is that of the expression only if these, which the term may hide, are smooth too.
    differentiated: list[Term] = field(default_factory=list)
    arguments: list[Term] = field(default_factory=list)
    # An expression is undefined where one of its equilibria is missing, but for two cases.
    has_pieces: bool = False  # the equilibrium may be in a piece that is not taken
    inexact_map: bool = False  # the map that is meant may have one, though its term has none

    def absorb(self, inner: Provisos, name: str, value: Term) -> None:
        """Take over the provisos of a reading in which `name` stood for `value`."""
        change = {var(name): value}
        self.needs += [substitute(f, name, value) for f in inner.needs]
        self.doubts += [substitute(f, name, value) for f in inner.doubts]
        self.equilibria |= {k: replace(function, change) for k, function in inner.equilibria.items()}
        self.differentiated += [replace(t, change) for t in inner.differentiated]
        self.arguments += [replace(t, change) for t in inner.arguments]
        self.has_pieces |= inner.has_pieces
        self.inexact_map |= inner.inexact_map

    def may_reach_map(self) -> None:
        """What has been read so far may become part of a map."""
        self.inexact_map |= bool(self.needs or self.doubts)

    def qualify(self, core: Formula, sure: bool) -> Formula:
        """From a formula about the terms to where the same is surely, or possibly, so of the expressions."""
        inexact = [*map(negate, self.needs), *self.doubts]
        core = conj(*self.needs, core) if sure else disj(core, *inexact)
        for name, function in reversed(self.equilibria.items()):
            largest = Is("largest", function, (var(name),))
            core = exists(name, conj(largest, core))
            if self.has_pieces and not sure:
                core = disj(core, forall(name, negate(largest)))
            if self.inexact_map and not sure:
                inexact = [formula for formula in inexact if name not in free_names(formula)]
                core = disj(core, *inexact)
        return core


class Ranges:
    """Bounds on single names that hold wherever the name is in use. They spare a map the provisos that cannot arise."""

    def __init__(self) -> None:
        self.box: dict[str, Range] = {}

    def learn(self, formula: Formula, names: frozenset[str]) -> None:
        for part in conjuncts(formula):
            if isinstance(part, Sign) and (line := linear(part.term)) and line[0] in names:
                name, scale, shift = line
                self.confine(name, part.mask if scale > 0 else flip(part.mask), -shift / scale)

    def confine(self, name: str, mask: int, point: fmpq | int = 0) -> None:
        self.box[name] = self.box.get(name, Range()).meet(fmpq(point), mask)

    def facts(self, names: frozenset[str], size: int = ANY) -> Facts:
        """`size` has the signs of a map's argument."""
        box = self.box | {"#": Range().meet(fmpq(0), size)}
        return Facts().within({name: box[name] for name in names if name in box})

    def rule_out(self, formula: Formula, size: int = ANY) -> bool:
        match formula:
            case Sign(term, mask):
                return self.facts(term.free, size).has_sign(term, ANY & ~mask)
            case And(parts):
                return any(self.rule_out(part, size) for part in parts)
            case Or(parts):
                return all(self.rule_out(part, size) for part in parts)
        return False

    def strict_sign(self, term: Term) -> int:
        """POS, NEG, or else ANY."""
        signs = self.facts(term.free).plain_signs(term)
        return signs if signs in (POS, NEG) else ANY

    def never_whole(self, term: Term) -> bool:
        facts = self.facts(term.free)
        lo, hi, _, _ = facts.range(term)
        if lo is None or hi is None:
            return False
        below = fmpq(((lo + hi) / 2).floor())
        return facts.has_sign(term - below, POS) and facts.has_sign(term - (below + 1), NEG)
