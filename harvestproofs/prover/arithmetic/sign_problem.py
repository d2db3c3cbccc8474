"""A system of signs to be shown impossible, and its simplification by factoring."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from typing import Any

from flint import fmpq, fmpq_mpoly

from ...kernel.algebra import Ring, ring_of
from ...kernel.calculus import derivative, per_capita
from ...kernel.errors import Rejected, TooLarge
from ...kernel.facts import Facts, linear, product_signs
from ...kernel.formulas import And, Sign, always_evaluated, defined, sign
from ...kernel.intervals import Range
from ...kernel.terms import (
    ANY,
    HOLE,
    NEG,
    NIL,
    NONNEG,
    NONPOS,
    NONZERO,
    POS,
    ZERO,
    Term,
    at,
    build,
    num,
    replace,
    sign_of,
    var,
    walk,
)
from ...numerics.floats import subterms
from ...numerics.sampling import Atoms, names_of
from ...numerics.short_numbers import dyadic_between
from ...records.encoding import Proof
from ...records.printing import comparison
from ..core.draft import DONE, Draft, Mark
from ..core.evidence import is_nested
from .common_factors import occurrences, tidy

Factors = list[tuple[Term, int]]
STRICT = (POS, NEG)
MOST_TO_FACTOR = 3000  # monomials; factoring is one call, which neither the budget nor the clock can stop
MOST_SIMPLIFICATIONS = 200  # each may unsettle the other atoms, so the loop needs an end
LARGEST_CANCELLED, LARGEST_TIDIED = 300, 150  # subterms; the kernel has to expand a term to accept its new form
LONG_BOUND_BITS, ROOM_PARTS = 24, 32  # a longer bound is rounded outwards, within one part in so many
GAIN_PARTS = 16  # a bound must move by one part in so many, or bounds could creep on for ever


def product(factors: Factors, scale: fmpq | int = 1) -> Term:
    return reduce(lambda result, factor: result * factor[0] ** factor[1], factors, num(scale))


def power_signs(mask: int, exponent: int) -> int:
    mask = mask if exponent % 2 else (mask & ZERO) | (POS if mask & ~ZERO else 0)
    return mask & ~ZERO if exponent < 0 else mask


def factorise(ring: Ring, polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    if len(polynomial) > MOST_TO_FACTOR:
        raise TooLarge("too many terms to factor")
    scale, factors = polynomial.factor()
    return scale, sorted(((f, int(n)) for f, n in factors), key=lambda pair: (len(pair[0]), str(pair[0])))


def _key(r: Range | None) -> object:
    """A rational is slow to hash, and its numerator and denominator are not."""
    return r and (r.lo and (r.lo.p, r.lo.q) or r.lo is None, r.hi and (r.hi.p, r.hi.q) or r.hi is None, *r[2:])


def domain_atoms(term: Term) -> list[Sign]:
    domain = defined(term)
    return [part for part in (domain.parts if isinstance(domain, And) else [domain]) if isinstance(part, Sign)]


def _inside_generators(terms: Sequence[Term]) -> tuple[int, int]:
    functions = [t for t in walk(terms) if t.op == "exp"]
    return len(names_of(functions)), len(functions)


def merged_exponentials(ring: Ring, factor: fmpq_mpoly) -> tuple[Term, Term] | None:
    """(unit, rest) with factor = unit * rest, where dividing by an exponential leaves fewer or simpler ones."""
    indices = [i for i in ring.exponents if factor.degrees()[i] > 0]
    if len(indices) < 2:
        return None
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
    for powers, coefficient in factor.terms():
        plain = tuple(0 if i in indices else n for i, n in enumerate(powers))
        groups.setdefault(tuple(int(powers[i]) for i in indices), {})[plain] = coefficient

    def exponential(powers: Sequence[int]) -> Term:
        total = sum((n * ring.generators[i].args[0] for i, n in zip(indices, powers, strict=True) if n), NIL)
        inner = Ring([total], ring.signs)
        return build("exp", inner.quotient(inner.fractions[0]))

    first, rest = max(groups), NIL
    for powers, monomials in sorted(groups.items(), reverse=True):
        rest = rest + ring.term(ring.context.from_dict(monomials)) * exponential(
            [a - b for a, b in zip(powers, first, strict=True)]
        )
    again = Ring([rest], ring.signs)
    better = _inside_generators([again.term(again.fractions[0][0])]) < _inside_generators([ring.term(factor)])
    return (exponential(first), rest) if better else None


def _factored(ring: Ring) -> tuple[fmpq, Factors]:
    (scale, above), (divisor, below) = (factorise(ring, p) for p in ring.fractions[0])
    factors: Factors = []
    for polynomial, n in [*above, *((f, -m) for f, m in below)]:
        merged = merged_exponentials(ring, polynomial)
        factors += [(part, n) for part in merged] if merged else [(ring.term(polynomial), n)]
    return scale / divisor, factors


class Problem:
    """The atoms in use, among the facts of a draft. Bounds on single variables live in the facts' box."""

    def __init__(self, draft: Draft, terms: Sequence[Term]) -> None:
        self.draft = draft
        self.terms = list(dict.fromkeys(terms))
        self.origins: dict[Term, Term] = {}  # an atom -> an earlier form, which may have tighter enclosures
        self.factors: dict[Term, Factors] = {}  # the atoms that are products
        self.eliminated: list[tuple[str, Term]] = []
        self.tried: frozenset[object] = frozenset()
        self.prefer: tuple[Any, ...] = ()  # a tactic's name and the key of its move, which was waiting for this case
        self.only_prefer = False  # the problem is one case of that move, so others are for its parent to try
        self.solvable = False  # the search has seen that the atoms can all hold
        self._settled: dict[Term, object] = {}

    @property
    def facts(self) -> Facts:
        return self.draft.facts

    @property
    def atoms(self) -> Atoms:
        return {term: self.facts.table[term] for term in self.terms}

    @property
    def names(self) -> list[str]:
        return sorted(names_of(self.terms))

    def fork(self, draft: Draft | None = None, terms: Sequence[Term] | None = None) -> Problem:
        child = Problem(draft or self.draft.fork(), self.terms if terms is None else terms)
        child.origins, child.factors, child._settled = dict(self.origins), dict(self.factors), dict(self._settled)
        child.eliminated, child.tried = list(self.eliminated), self.tried
        return child

    def add(self, term: Term) -> None:
        if term in self.facts.table and term not in self.terms:
            self.terms.append(term)

    def drop(self, term: Term) -> None:
        self.terms = [t for t in self.terms if t is not term]

    def derive(self, term: Term, other: Term, using: Sequence[tuple[Term, Term]] = ()) -> None:
        if self.draft.derive(term, other, using) != ANY:
            self.add(term)

    def closed(self) -> Proof | None:
        for term in self.terms:
            if not self.facts.absurd and not self.facts.plain_signs(term):
                self.draft.do("bound", term=term, mask=0)
        return self.draft.finish([DONE]) if self.facts.absurd else None

    def branches(self, rule: str, **arguments: object) -> list[Problem]:
        """The children take this problem's place: their proofs, joined in order, are its proof."""
        children = [self.fork(draft) for draft in self.draft.branch(rule, **arguments)]
        children[0].draft.before, children[-1].draft.after = self.draft.before, self.draft.after
        return children

    def cases(self, term: Term, masks: Sequence[int]) -> list[Problem]:
        children = self.branches("cases", term=term, masks=list(masks))
        for child in children:
            child.add(term)
        return children

    def bounds(self, name: str) -> list[tuple[Term, int]]:
        """A variable's range, as atoms."""
        r = self.facts.box.get(name)
        if r is None:
            return []
        sides = [(r.lo, POS if r.lo_open else NONNEG), (r.hi, NEG if r.hi_open else NONPOS)]
        return [(var(name) - end, mask) for end, mask in sides if end is not None]

    def carry(self, term: Term, old: Term, new: Term) -> Term:
        """Restate what is known of a term with `new` for `old`, its denominators first."""
        for atom in domain_atoms(term):
            moved = replace(atom.term, {old: new})
            if moved is not atom.term and not self.facts.evident(sign(moved, atom.mask)):
                self.draft.derive(moved, atom.term, [(old, new)])
                self.add(moved)
        moved = replace(term, {old: new})
        self.draft.derive(moved, term, [(old, new)])
        return moved

    def substitute(self, old: Term, new: Term) -> None:
        """old - new = 0 is a fact. Afterwards no atom mentions `old`."""
        affected = [t for t in self.terms if replace(t, {old: new}) is not t]
        for term in [bound for bound, _ in (self.bounds(old.data) if old.op == "var" else ())] + affected:
            if not self.facts.absurd:
                source = self.origins.get(term, term)
                try:
                    self.add(self.carry(source if old.op == "var" and source.free <= term.free else term, old, new))
                except Rejected:
                    self.add(self.carry(term, old, new))
                self.drop(term)
        if old.op == "var":
            self.eliminated.append((old.data, new))

    def simplify(self) -> Proof | None:
        """Factor each atom and divide out what has a sign, until nothing changes. A proof, if that is enough."""
        for _ in range(MOST_SIMPLIFICATIONS):
            if (proof := self.closed()) is not None:
                return proof
            self.propagate()
            self.fix_points()
            stale = [t for t in self.terms if self._settled.get(t) != self._context(t)]
            if not stale:
                break
            term = min(stale, key=lambda t: len(subterms(t)))
            try:
                self._simplify(term)
            except (Rejected, TooLarge):
                pass
            self._settled[term] = self._context(term)
        return self.closed()

    def cancel_variables(self) -> None:
        """Divide out a positive variable that is a visible factor, as x is of F(x) - x, without expanding anything."""
        for term in list(self.terms):
            for x in map(var, sorted(term.free)):
                if term.args and self.facts.plain_signs(x) == POS:
                    function = replace(term, {x: HOLE})
                    if len(subterms(term)) < LARGEST_CANCELLED and HOLE**-1 not in subterms(
                        quotient := per_capita(function)
                    ):
                        with suppress(Rejected, TooLarge):
                            self.derive(at(quotient, x), term / x)
                            self.drop(term)
                            if self.facts.table[term] == ZERO and "#" in quotient.free:
                                self._relate_slopes(term, x, at(derivative(quotient), x))
                        break

    def tidy(self) -> None:
        for term in [
            t for t in self.terms if len(t.free) > 1 and len(subterms(t)) < LARGEST_TIDIED and not is_nested(t)
        ]:
            if 0 < occurrences(neat := tidy(term)) < occurrences(term) and not self.facts.absurd:
                with suppress(Rejected, TooLarge):
                    self.derive(neat, term)
                    if neat in self.terms:
                        self.drop(term)

    def drop_zeros(self) -> None:
        """0*t stays in a term to keep its domain, which a fact has no more use for."""
        for zero in [t for t in walk(self.terms, always_evaluated) if t.op == "mul" and t.args[0] is NIL][::-1]:
            if not self.facts.absurd:
                self.substitute(zero, NIL)

    def use_definitions(self) -> None:
        """An atom x = t puts t in place of x."""
        for term in list(self.terms):
            x, value = comparison(term) or (term, term)
            if term in self.terms and self.facts.table[term] == ZERO and x.op == "var" and x - value is term:
                if value.free and x.data not in value.free and not self.facts.absurd:
                    self.drop(term)
                    self.substitute(x, value)

    def _relate_slopes(self, term: Term, x: Term, rate: Term) -> None:
        """Where x*h(x) = 0 its slope is x*h'(x), and h' stays clear of 0 as x tends to 0."""
        slope = derivative(term, x.data)
        if slope.op == "add" and (reverse := -slope.args[1] - slope.args[0]) in self.terms:
            self.derive(slope, -reverse)
            self.drop(reverse)
        if any(slope in subterms(t) for t in self.terms):
            if self.draft.record(rate) in STRICT:
                self.draft.derive(slope, x * rate + term / x)
            elif slope in self.terms:
                self.derive(rate, (slope - term / x) / x)
                self.drop(slope)

    def fix_points(self) -> None:
        """A variable with only one possible value is replaced by it."""
        for name in self.names:
            lo, hi, _, _ = self.facts.box.get(name, Range())
            if lo is not None and lo == hi and not self.facts.absurd and self.draft.mark(("fixed", name, *self.terms)):
                with suppress(Rejected):
                    self.substitute(var(name), num(lo))

    def propagate(self, tidy: bool = True) -> None:
        """Bound each variable that an atom compares with a term."""
        for term in self.terms:
            sides = comparison(term)
            if (
                sides
                and not linear(term)
                and self.draft.mark(
                    (
                        "compared",
                        term,
                        self.facts.table[term],
                        *(_key(self.facts.box.get(n)) for n in sorted(term.free)),
                    )
                )
            ):
                for unknown, other, direction in ((*sides, 1), (*sides[::-1], -1)):
                    if unknown.op == "var" and unknown.data not in other.free:
                        self._bound(unknown, other, direction * term)
            if tidy and sides and sides[0].op == sides[1].op == "var" and self.facts.table[term] != NONZERO:
                if not term.free <= names_of(t for t in self.terms if t is not term):
                    self.drop(term)  # the bounds now say all that it does

    def _bound(self, unknown: Term, other: Term, difference: Term) -> None:
        self.draft.record(other)
        limits = self.facts.range(other) if other.op != "exp" else Range(fmpq(0))
        for end, against in ((limits.lo, NEG), (limits.hi, POS)):
            if end is not None and not self.facts.plain_signs(difference) & against and not self.facts.absurd:
                # A bound that is almost exact would leave a sliver that no sample finds.
                if end.height_bits() > LONG_BOUND_BITS and (
                    other.op != "var" or (Mark.ROOT, other.data) in self.draft.used
                ):
                    room = abs(end) / ROOM_PARTS
                    end = dyadic_between(end - room, end) if against == NEG else dyadic_between(end, end + room)
                old = self.facts.box.get(unknown.data, Range())
                reach = old.lo if against == NEG else old.hi
                if reach is None or reach == end or abs(reach - end) > abs(end) / GAIN_PARTS:
                    self.draft.record(other - end)
                    if old.meet(end, self.facts.plain_signs(difference + (other - end))) != old:
                        self.draft.derive(unknown - end, difference + (other - end))

    def by_box(self, term: Term) -> bool:
        """Whether an atom says nothing that the box does not."""
        return Facts().within(self.facts.box).has_sign(term, self.facts.table[term])

    def _context(self, term: Term) -> object:
        """What the simplification of an atom depends on."""
        known = [self.facts.table.get(f) for f, _ in self.factors.get(term, ())]
        switches = (
            len(self.facts.table) if any(t.op in ("if", "min", "max", "abs", "rpow") for t in subterms(term)) else 0
        )
        return self.facts.table[term], [self.facts.box.get(name) for name in sorted(term.free)], known, switches

    def factored(self, term: Term) -> tuple[fmpq, Factors]:
        """The term as a product, with the evident signs of its factors recorded."""
        ring = ring_of(term, self.facts.signs)
        scale, factors = term.cache.get("factored") or _factored(ring)
        if term.cache.get("ring") is ring:  # it needed no sign, so it holds under any facts
            term.cache["factored"] = scale, factors
        for index, (inner, _) in ring.logarithms.items():  # its sign may be on record for the negative alone
            argument = ring.generators[index].args[0]
            if self.facts.plain_signs(argument) != POS and self.facts.table.get(ring.term(-inner)) == NEG:
                self.draft.derive(argument, -ring.term(-inner))
        for factor, _ in factors:
            if not self.facts.absurd and self.facts.is_defined(factor):
                self.draft.record(factor)
        return scale, list(factors)

    def _simplify(self, term: Term) -> None:
        draft = self.draft
        if linear(term):
            if self.facts.table[term] == ZERO or self.by_box(term):
                self.drop(term)
            return
        for atom in domain_atoms(term):
            if draft.mark(("domain", atom)) and not self.by_box(atom.term):
                self.add(atom.term)
                self._simplify(atom.term)
        scale, factors = self.factored(term)
        whole = product(factors, scale)
        if self.facts.absurd or (len(factors) == 1 and factors[0] == (term, 1)):
            if not self.facts.absurd and self.by_box(term):
                self.drop(term)
            return
        mask = self.facts.table[term]
        if not self.facts.plain_signs(whole) & mask:
            draft.derive(term, whole)
            return
        loose = [(f, n) for f, n in factors if self.facts.plain_signs(f) not in STRICT]
        signed = product([pair for pair in factors if pair not in loose], scale)
        if len(loose) == 1 and loose[0][1] == 1:
            draft.derive(loose[0][0], term / signed)
        else:
            self._constrain(term, whole, loose, signed)
        if self.facts.absurd:
            return
        self.drop(term)
        if self._signs_of(factors, sign_of(scale)) & ~mask:
            rest = product(loose)
            self.derive(rest, term / signed)
            if rest in self.facts.table:
                self.factors[rest] = loose
                self._settled[rest] = self._context(rest)
        kept = [f for f, _ in factors if f in self.facts.table and not self.by_box(f)]
        for factor in kept:
            self.add(factor)
        if len(kept) == 1 and kept[0] is not term:
            self.origins.setdefault(kept[0], self.origins.get(term, term))

    def _signs_of(self, factors: Factors, first: int) -> int:
        """By the factors alone: the product itself may be the very fact in question."""
        return reduce(product_signs, (power_signs(self.facts.plain_signs(f), n) for f, n in factors), first)

    def _constrain(self, term: Term, whole: Term, loose: Factors, signed: Term) -> None:
        """Rule out each sign of a factor that would give the product the wrong sign."""

        def contradict(branch: Draft) -> Proof | None:
            branch.derive(term, whole)
            return branch.finish([DONE]) if branch.facts.absurd else None

        for factor, n in loose * 2:
            if self.facts.absurd:
                return
            others = self._signs_of([pair for pair in loose if pair[0] is not factor], self.facts.plain_signs(signed))
            possible = self.facts.plain_signs(factor)
            allowed = [
                s
                for s in (NEG, ZERO, POS)
                if s & possible and product_signs(others, power_signs(s, n)) & self.facts.table[term]
            ]
            wrong = [s for s in (NEG, ZERO, POS) if s & possible and s not in allowed]
            if wrong:
                self.draft.through(contradict, "cases", term=factor, masks=[*wrong, sum(allowed)])


def coefficients(polynomial: fmpq_mpoly, index: int) -> list[fmpq_mpoly]:
    """In one generator, from the constant term up."""
    groups: list[dict[Any, fmpq]] = [{} for _ in range(max(polynomial.degrees()[index], 0) + 1)]
    for powers, value in polynomial.terms():
        groups[powers[index]][(*powers[:index], 0, *powers[index + 1 :])] = value
    return [polynomial.context().from_dict(group) for group in groups]
