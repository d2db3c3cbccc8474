"""What a list of roots, thresholds or values says. The kernel makes the goal from the list, so it holds as shown."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from .analysis import between
from .bifurcations import MULTIPLIER_KINDS, Family, cycle_families, families
from .calculus import derivative
from .claims import exactly_one
from .errors import InputError, require
from .formulas import (
    TRUE,
    And,
    Formula,
    at_most,
    conj,
    defined,
    disj,
    equal,
    exists,
    forall,
    implies,
    negate,
    sign,
    smooth,
    substitute,
)  # fmt: skip
from .properties import on_cycle, period
from .provisos import Provisos
from .statement import Statement
from .terms import NONZERO, Term, at, iterate, num, var

CLAIM = "listing"  # in the place of the claim, in such a certificate's statement
Stretch = tuple[fmpq | None, fmpq | None]  # closed; None is an infinite end


class Entry(NamedTuple):
    lower: fmpq
    upper: fmpq
    kind: str | None = None
    case: int = 0  # the family of a threshold, or how many steps a point is along its cycle
    multiplicity: int | None = None
    factors: Sequence[Term] = ()  # for a multiplicity m, terms u and w for which the equation is u^m w = 0


def merged(stretches: Iterable[Stretch]) -> list[Stretch]:
    result: list[Stretch] = []
    for lo, hi in sorted(stretches, key=lambda s: (s[0] is not None, s[0] or 0)):
        if result and ((last := result[-1][1]) is None or lo is None or lo <= last):
            result[-1] = (result[-1][0], None if last is None or hi is None else max(last, hi))
        else:
            result.append((lo, hi))
    return result


def _within(t: Term, lo: fmpq | None, hi: fmpq | None) -> Formula:
    return conj(TRUE if lo is None else at_most(lo, t), TRUE if hi is None else at_most(t, hi))


def _require_apart(entries: Sequence[Entry]) -> None:
    require(all(a.upper < b.lower for a, b in pairwise(entries)), "enclosures overlap, or are out of order")


class Question:
    """The statement's claim is the subject: an equation, a parameter, a formula or a cycle."""

    def __init__(self, statement: Statement) -> None:
        self.statement, self.name = statement, str(statement.text["claim"])
        if statement.symbols:
            raise InputError(f"this needs a formula for {min(statement.symbols)}, not an arbitrary function")
        statement.restart(statement.scope)
        self.met = statement.read(statement.conditions, True, True)
        self.possibly_met = statement.read(statement.conditions, True, False)

    def require_values(self, but: str | None = None) -> None:
        if loose := sorted(self.statement.free - {but}):
            raise InputError(f"give {', '.join(loose)} a value, such as `{loose[0]} = 1`")

    def goal(self, found: Sequence[Entry], unresolved: Sequence[Stretch]) -> Formula:
        raise NotImplementedError


class Solutions(Question):
    """Values of one name. Each entry holds one, and there is none outside the entries and the unresolved stretches."""

    families: list[Family]

    @property
    def unknown(self) -> Term:
        return var(f"{self.name}#0")

    def bound(self, formula: Formula) -> Formula:
        return substitute(formula, self.name, self.unknown)

    def holds(self, entry: Entry) -> Formula:
        raise NotImplementedError

    def nowhere_else(self, family: Family, allowed: Iterable[Stretch]) -> Formula:
        places = (_within(var(self.name), *stretch) for stretch in merged(allowed))
        formula = self.bound(disj(negate(self.possibly_met), family.absent, *places))
        for unknown in reversed((self.unknown, *family.unknowns)):
            formula = forall(unknown.data, formula)
        return formula

    def allowed(self, family: Family, found: Sequence[Entry], unresolved: Sequence[Stretch]) -> list[Stretch]:
        """At a border, a one-sided multiplier may be anything."""
        return [*(e[:2] for e in found if e.kind in (None, "border", *family.kinds)), *unresolved]

    def goal(self, found: Sequence[Entry], unresolved: Sequence[Stretch]) -> Formula:
        for kind in {entry.kind for entry in found}:  # so that no solution is counted twice
            _require_apart([e for e in found if e.kind == kind or (e.kind == "neutral" and kind in MULTIPLIER_KINDS)])
        rest = (self.nowhere_else(family, self.allowed(family, found, unresolved)) for family in self.families)
        return And((*map(self.holds, found), *rest))


class Roots(Solutions):
    def __init__(self, statement: Statement) -> None:
        if statement.claim.kind != "chain" or statement.claim.words != ("=",):
            raise InputError("roots needs an equation, such as `F(x) = x`")
        super().__init__(statement)
        self.solves, self.may_solve = (statement.read([statement.claim], True, sure) for sure in (True, False))
        if len(statement.free) != 1:
            names = ", ".join(sorted(statement.free)) or "none"
            raise InputError(f"roots needs exactly one free name, not {names}; fix the others with conditions")
        (self.name,) = statement.free
        self.families = [Family((), negate(self.may_solve), self.solves, {})]

    def holds(self, entry: Entry) -> Formula:
        require(entry.kind is None, "a root has no kind")
        inside = _within(var(self.name), *entry[:2])
        one, rival = conj(inside, self.met, self.solves), conj(inside, self.possibly_met, self.may_solve)
        unique = exactly_one(self.unknown, var(f"{self.name}#other"), self.bound(one), self.bound(rival))
        return conj(unique, TRUE if entry.multiplicity is None else self._order(entry, entry.multiplicity, inside))

    def _order(self, entry: Entry, m: int, inside: Formula) -> Formula:
        provisos, statement = Provisos(), self.statement
        left, right = (statement.term(side, statement.scope, provisos) for side in statement.claim.children)
        u, w = entry.factors
        require(m > 0 and not provisos.equilibria and u.free | w.free <= {self.name}, "these are not factors")
        simple = conj(smooth(u * w, self.name), sign(w * derivative(u, self.name), NONZERO))
        product = defined(left - right) if left - right is u**m * w else equal(left - right, u**m * w)
        parts = conj(*provisos.needs, product), implies(inside, simple)
        return conj(*(forall(self.unknown.data, self.bound(part)) for part in parts))


class Thresholds(Solutions):
    """Those of the equilibria; or, with a longer period, those of the cycles of that least period."""

    def __init__(self, statement: Statement, length: int = 1) -> None:
        super().__init__(statement)
        provisos, self.period = Provisos(), period(num(length))
        F = self.F = statement.model("F", statement.scope, statement.claim, provisos)
        if self.name not in F.free - {"#"}:
            fixed = self.name in statement.scope.values
            cause = "a condition fixes it" if fixed else "the harvested map does not depend on it"
            raise InputError(f"cannot vary {self.name}: {cause}")
        self.require_values(but=self.name)
        model = F, disj(*provisos.doubts), self.name, statement.ranges
        self.families = families(*model) if self.period == 1 else cycle_families(*model, self.period)

    def holds(self, entry: Entry) -> Formula:
        family = self.families[entry.case]
        require(entry.kind in family.kinds and entry.multiplicity is None, "there is no such kind of threshold")
        return self.somewhere(family, conj(_within(var(self.name), *entry[:2]), family.kinds[str(entry.kind)]))

    def somewhere(self, family: Family, also: Formula = TRUE) -> Formula:
        formula = self.bound(conj(self.met, family.present, also))
        for unknown in reversed((self.unknown, *family.unknowns)):
            formula = exists(unknown.data, formula)
        return formula


class Value(Question):
    def __init__(self, statement: Statement) -> None:
        super().__init__(statement)
        self.provisos = Provisos()
        self.term = statement.term(statement.claim, statement.scope, self.provisos)
        self.require_values()

    def goal(self, found: Sequence[Entry], unresolved: Sequence[Stretch]) -> Formula:
        require([e[2:] for e in found] == [(None, 0, None, ())] and not unresolved, "a value has one plain enclosure")
        return conj(self.met, self.provisos.qualify(_within(self.term, *found[0][:2]), True))


class Cycle(Question):
    """The points, the mean and the multiplier of one attracting cycle."""

    def __init__(self, statement: Statement) -> None:
        super().__init__(statement)
        if statement.claim[:2] != ("call", ("cycle", "", "1")) or [p.kind for p in statement.claim.children] != [
            "number"
        ]:
            raise InputError("expected cycle(p), for a number p")
        self.period = period(statement.term(statement.claim.children[0], statement.scope, Provisos()))
        self.F, self.start = statement.model("F", statement.scope, statement.claim), var("x#start")
        self.require_values()
        *orbit, self.back = (at(iterate(self.F, j), self.start) for j in range(self.period + 1))
        self.quantities = {("point", j): point for j, point in enumerate(orbit)}
        self.quantities["mean", 0] = sum(orbit[1:], orbit[0]) / self.period
        self.quantities["multiplier", 0] = derivative(self.back, self.start.data)

    def goal(self, found: Sequence[Entry], unresolved: Sequence[Stretch]) -> Formula:
        listed = [(str(entry.kind), entry.case) for entry in found if entry.multiplicity is None]
        require(sorted(listed) == sorted(self.quantities) and len(listed) == len(found), "not the values of a cycle")
        require(not unresolved, "a cycle leaves nothing unresolved")
        attracts = conj(smooth(self.back, self.start.data), between(-1, 1, self.quantities["multiplier", 0]))
        places = (_within(self.quantities[key], *entry[:2]) for key, entry in zip(listed, found, strict=True))
        return conj(
            self.met, exists(self.start.data, conj(on_cycle(self.F, self.period, self.start), attracts, *places))
        )


QUESTIONS: dict[str, type[Question]] = {"roots": Roots, "thresholds": Thresholds, "value": Value, "cycle": Cycle}


class Listing(NamedTuple):
    of: str  # a key of QUESTIONS
    question: Question
    found: Sequence[Entry]
    unresolved: Sequence[Stretch]

    @property
    def period(self) -> int:
        """Of the cycles whose thresholds are listed; otherwise 1."""
        return self.question.period if isinstance(self.question, Thresholds) else 1

    def goal(self) -> Formula:
        return self.question.goal(self.found, self.unresolved)
