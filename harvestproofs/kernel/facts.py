"""What is assumed at a point of a proof, and what follows from it at a glance."""

from __future__ import annotations

from flint import fmpq

from . import intervals as iv
from .algebra import Ring, ring_of
from .coefficients import Coefficients
from .enclosures import enclose, regular_on
from .errors import TooLarge, require
from .formulas import FALSE, All, And, Formula, Is, Or, Sign, defined, free_names, negate
from .intervals import Interval, Range
from .terms import ANY, NEG, NONNEG, POS, ZERO, Term, flip, sign_of, walk


def linear(term: Term) -> tuple[str, fmpq, fmpq] | None:
    """(name, a, b), if the term is visibly a*name + b with a != 0."""
    if len(term.free) != 1:
        return None
    if "linear" not in term.cache:
        term.cache["linear"] = _linear(term)
    line: tuple[str, fmpq, fmpq] | None = term.cache["linear"]
    return line


def _linear(term: Term) -> tuple[str, fmpq, fmpq] | None:
    scale, shift = fmpq(1), fmpq(0)
    while term.op in ("add", "mul"):
        constant, rest = term.args if term.args[0].op == "num" else term.args[::-1]
        if constant.op != "num":
            return None
        scale, shift = (scale, shift + scale * constant.data) if term.op == "add" else (scale * constant.data, shift)
        term = rest
    return (term.data, scale, shift) if term.op == "var" and scale else None


def product_signs(a: int, b: int) -> int:
    return (b if a & POS else 0) | (flip(b) if a & NEG else 0) | (ZERO if a & ZERO and b else 0)


def sum_signs(a: int, b: int) -> int:
    return ANY if (a & POS and b & NEG) or (a & NEG and b & POS) else ((a | b) & ~ZERO) | (a & b & ZERO)


class Facts:
    """A conjunction of formulas. `assume` returns a new one."""

    def __init__(self) -> None:
        self.table: dict[Term, int] = {}  # terms that are defined, with their possible signs
        self.box: dict[str, Range] = {}
        self.formulas: list[Formula] = []  # the facts that are not signs, in the order assumed
        self.held: set[Formula] = set()  # those, and the conditions for the terms of `table` to be defined
        self.names: frozenset[str] = frozenset()
        self.absurd = False
        self._enclosures: dict[Term, Interval] = {}
        self._intervals: dict[str, Interval] = {}
        self._plain: dict[Term, int] = {}
        self._deep: dict[Term, int] = {}

    def assume(self, formula: Formula) -> Facts:
        names = free_names(formula)
        require("#" not in "".join(names), "a bound name is used outside its quantifier")
        new = self._copy()
        new.table, new.formulas, new.held = dict(self.table), list(self.formulas), set(self.held)
        new.names = self.names | names
        new._add(formula, True)
        return new

    def within(self, box: dict[str, Range]) -> Facts:
        """The same facts, with some variables confined to smaller ranges."""
        new = self._copy()
        new._confine(box)
        return new

    def _copy(self) -> Facts:
        """It shares all but the signs that have been worked out."""
        new = Facts.__new__(Facts)
        new.__dict__ = self.__dict__ | {"_plain": {}, "_deep": {}}
        return new

    def _confine(self, box: dict[str, Range]) -> None:
        self.box, self.names, self._enclosures = self.box | box, self.names.union(box), {}
        with iv.precision(iv.DEFAULT_BITS):
            self._intervals = self._intervals | {name: r.interval() for name, r in box.items()}
        self.absurd = self.absurd or any(r.empty for r in box.values())

    def _add(self, formula: Formula, listed: bool) -> None:
        if isinstance(formula, And):
            for part in formula.parts:
                self._add(part, listed)
        elif isinstance(formula, Sign):
            term = formula.term
            if listed and not term.total:
                self._add(defined(term), False)
            mask = self.table[term] = self.table.get(term, ANY) & formula.mask
            self.absurd = self.absurd or not mask or (term.op == "num" and not mask & sign_of(term.data))
            if term.op == "mul" and term.args[0].op == "num" and term.args[0].data:
                self._add(Sign(term.args[1], mask if term.args[0].data > 0 else flip(mask)), False)
            elif line := linear(term):
                name, scale, shift = line
                old = self.box.get(name, Range())
                if (new := old.meet(-shift / scale, mask if scale > 0 else flip(mask))) != old:
                    self._confine({name: new})
        else:
            self.absurd = self.absurd or formula == FALSE or (isinstance(formula, Is) and negate(formula) in self.held)
            self.held.add(formula)
            if listed:
                self.formulas.append(formula)

    def enclosure(self, term: Term) -> Interval:
        if term not in self._enclosures:
            with iv.precision(iv.DEFAULT_BITS):
                enclose(term, self._intervals, self._enclosures)
        return self._enclosures[term]

    def plain_signs(self, term: Term) -> int:
        """The signs that a term can have where it is defined: by the facts, the rule of signs and its enclosure."""
        known = self._plain
        if term not in known:
            self.enclosure(term)
            for t in walk([term], self._parts_in_doubt):
                if t not in known:
                    mask = self.table.get(t, ANY) & iv.signs(self._enclosures[t])
                    known[t] = mask & self._by_shape(t, [known[a] for a in t.args])
        return known[term]

    def _parts_in_doubt(self, t: Term) -> tuple[Term, ...]:
        if t not in self._plain and t not in self.table and (mask := iv.signs(self._enclosures[t])) in (POS, NEG):
            self._plain[t] = mask
        return () if t in self._plain else t.args

    def _by_shape(self, t: Term, args: list[int]) -> int:
        if line := linear(t):
            mask = self.box.get(line[0], Range()).signs(-line[2] / line[1])
            return mask if line[1] > 0 else flip(mask)
        match t.op:
            case "add":
                return sum_signs(*args)
            case "mul":
                return product_signs(*args)
            case "pow" | "abs":
                mask = args[0] if t.op == "pow" and t.data % 2 else (args[0] | flip(args[0])) & NONNEG
                return mask & ~ZERO if t.op == "pow" and t.data < 0 else mask
            case "exp" | "exprel":
                return POS
            case "tanh" | "atan" | "W_0":
                return args[0]
            case "rpow":
                return args[0] & NONNEG
            case "min" | "max":
                pick = min if t.op == "min" else max
                return sum(
                    {pick(a, b) for a in (NEG, ZERO, POS) for b in (NEG, ZERO, POS) if a & args[0] and b & args[1]}
                )
            case "if":
                return (args[1] if args[0] & t.data else 0) | (args[2] if args[0] & ~t.data else 0)
        return ANY

    def signs(self, term: Term) -> int:
        """`plain_signs`, sharpened by the coefficients of the term's numerator and denominator."""
        if term not in self._deep:
            mask = self._deep[term] = self.plain_signs(term)
            if mask not in (0, POS, NEG) and term.args and not linear(term):
                try:
                    ring = ring_of(term, self.signs)
                except TooLarge:
                    return mask
                top, bottom = (self.polynomial_signs(ring, part) for part in ring.coefficients)
                self._deep[term] = mask & product_signs(top, bottom & ~ZERO)
        return self._deep[term]

    def polynomial_signs(self, ring: Ring, polynomial: Coefficients) -> int:
        ranges = [self.range(ring.generators[i]) for i in polynomial.used]
        return 0 if any(r.empty for r in ranges) else polynomial.signs(ranges)

    def range(self, term: Term) -> Range:
        """An exact range for a generator of a ring."""
        if term.op == "var":
            return self.box.get(term.data, Range())
        ends = self.enclosure(term)
        lo, hi = iv.rational_bound(ends[0], False), iv.rational_bound(ends[1], True)
        result = Range(lo, hi, lo is None, hi is None).meet(fmpq(0), self.plain_signs(term))
        if term.op == "exp" and result.signs(fmpq(1)) & ZERO:
            return result.meet(fmpq(1), self.signs(term.args[0]))
        if term.op == "pow":
            return result.meet(fmpq(0), self._by_shape(term, [self.signs(term.args[0])]))
        if term.op == "log" and result.signs(fmpq(0)) & ZERO:
            return result.meet(fmpq(0), self.signs(term.args[0] - 1))
        return result

    def is_defined(self, term: Term) -> bool:
        return term.total or term in self.table or self._has_signs(defined(term))

    def _has_signs(self, domain: Formula) -> bool:
        """`domain` includes the domain of each term in it, so signs are all that is left to test."""
        match domain:
            case Sign(term, mask):
                return self.has_sign(term, mask)
            case And(parts):
                return all(map(self._has_signs, parts))
            case Or(parts):
                return domain in self.held or any(map(self._has_signs, parts))
        with iv.precision(iv.DEFAULT_BITS):
            return domain in self.held or (isinstance(domain, All) and regular_on(domain, self._intervals, {}))

    def has_sign(self, term: Term, mask: int) -> bool:
        """Whether the term's sign is in the mask wherever it is defined."""
        if not self.table.get(term, ANY) & ~mask:
            return True
        return not self.plain_signs(term) & ~mask or not self.signs(term) & ~mask

    def evident(self, formula: Formula) -> bool:
        match formula:
            case Sign(term, mask):
                return self.has_sign(term, mask) and self.is_defined(term)
            case And(parts):
                return all(map(self.evident, parts))
            case Or(parts):
                plain = (
                    self.is_defined(p.term)
                    for p in parts
                    if isinstance(p, Sign) and not self.plain_signs(p.term) & ~p.mask
                )
                return formula in self.held or any(plain) or any(map(self.evident, parts))
        return formula in self.held
