"""Exact algebra: a term as a quotient of polynomials in its variables and its transcendental parts.

Invariant: at each point that meets the facts behind `signs`, and at which the term is defined, every generator
in its fraction is defined, the denominator is not zero, and the fraction equals the term.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, cast

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from .coefficients import Coefficients
from .errors import MAX_DEGREE, MAX_MONOMIALS, MAX_NUMBER_BITS, MAX_POLYNOMIAL_BITS, TooLarge
from .terms import ANY, KINKS, NEG, NIL, POS, ZERO, Term, branches, build, num, switch, var, walk

Fraction = tuple[fmpq_mpoly, fmpq_mpoly]
_MAX_EXPANDED = 16  # a higher power of a sum in several variables is not multiplied out
_MAX_POWER = 64  # exp(n*u) is written as a power of exp(u) up to this n


class _Restart(Exception):
    """The ring needs more generators, or finer exponentials."""


class Ring:
    """The fractions of some terms, over the same generators. `generators[i]` is the term for variable i."""

    def __init__(self, terms: Sequence[Term], signs: Callable[[Term], int]) -> None:
        self.signs = signs
        self.seeds: list[Term] = []
        nodes = walk(terms)
        names = sorted(t.data for t in nodes if t.op == "var")
        self.size = len(names) + 1 + sum(2 for t in nodes if t.op not in ("num", "var", "add", "mul", "pow"))
        while True:
            self.context = fmpq_mpoly_ctx.get(("v", self.size), "lex")
            self.one = self.context.constant(1)
            self.generators: list[Term] = []
            self.known: dict[Term, Fraction] = {}
            self.atoms: list[tuple[Any, list[Fraction], int]] = []
            self.exponents: dict[int, Fraction] = {}  # generator exp(u) -> u
            self.logarithms: dict[int, Fraction] = {}  # generator log(u) -> u
            try:
                for name in names:
                    self.known[var(name)] = self._new(var(name)), self.one
                for seed in reversed(self.seeds):
                    self._convert(seed)
                self.fractions = [self._convert(term) for term in terms]
                return
            except _Restart:
                continue

    def term(self, polynomial: fmpq_mpoly) -> Term:
        """A polynomial in Horner's form."""
        return self._horner([(list(map(int, powers)), c) for powers, c in polynomial.terms()], 0)

    def _horner(self, monomials: list[Any], index: int) -> Term:
        while index < len(self.generators) and not any(powers[index] for powers, _ in monomials):
            index += 1
        if index == len(self.generators):
            return num(monomials[0][1]) if monomials else NIL
        groups: dict[int, list[Any]] = {}
        for monomial in monomials:
            groups.setdefault(monomial[0][index], []).append(monomial)
        degrees, result = sorted(groups, reverse=True), NIL
        for degree, lower in zip(degrees, [*degrees[1:], 0], strict=True):
            result = result + self._horner(groups[degree], index + 1)
            if degree:
                result = result * self.generators[index] ** (degree - lower)
        return result

    def quotient(self, a: Fraction) -> Term:
        return self.term(a[0]) / self.term(a[1])

    @cached_property
    def coefficients(self) -> list[Coefficients]:
        """Those of the first term's numerator and denominator."""
        return [Coefficients(part) for part in self.fractions[0]]

    def _new(self, term: Term) -> fmpq_mpoly:
        if len(self.generators) == self.size:
            self.size *= 2
            raise _Restart
        self.generators.append(term)
        return self.context.gen(len(self.generators) - 1)

    def _atom(self, op: str, data: Any, args: list[Fraction]) -> int:
        for head, known, index in self.atoms:
            if head == (op, data) and known == args:
                return index
        term = build(op, *map(self.quotient, args), data=data)
        self._new(term)
        self.atoms.append(((op, data), args, len(self.generators) - 1))
        return len(self.generators) - 1

    def _generator(self, index: int) -> Fraction:
        return self.context.gen(index), self.one

    def _constant(self, value: fmpq | int) -> Fraction:
        return self.context.constant(value), self.one

    def _reduced(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> Fraction:
        if bottom.is_zero():  # the term is defined at no point, so any value will do
            return self._constant(0)
        if bottom.is_one():
            return top, bottom
        if not bottom.is_constant():
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        lead = bottom.leading_coefficient()
        return top / lead, bottom / lead

    def _add(self, a: Fraction, b: Fraction) -> Fraction:
        if a[1] == b[1]:
            return (a[0] + b[0], a[1]) if a[1].is_one() else self._reduced(a[0] + b[0], a[1])
        common = a[1].gcd(b[1])
        left, right = a[1] / common, b[1] / common
        return self._reduced(_product(a[0], right) + _product(b[0], left), _product(a[1], right))

    def _mul(self, a: Fraction, b: Fraction) -> Fraction:
        if a[1].is_one() and b[1].is_one():
            return _product(a[0], b[0]), a[1]
        return self._reduced(_product(a[0], b[0]), _product(a[1], b[1]))

    def _power(self, a: Fraction, n: int) -> Fraction:
        if n < 0:
            return self._power(self._reduced(a[1], a[0]), -n)
        if n <= 1:
            return a if n else self._constant(1)
        if (
            n > MAX_NUMBER_BITS
            or n * max((c.height_bits() - 1 for p in a for c in p.coeffs()), default=0) > MAX_NUMBER_BITS
        ):
            raise TooLarge(f"a coefficient needs more than {MAX_NUMBER_BITS:,} bits")
        half = self._power(a, n // 2)
        square = _product(half[0], half[0]), _product(half[1], half[1])
        return self._mul(square, a) if n % 2 else square

    def _convert(self, term: Term) -> Fraction:
        known, chosen = self.known, {}

        def children(t: Term) -> tuple[Term, ...]:
            if t in known or t.op == "integral":
                return ()
            if t.op in KINKS:
                test = self.signs(switch(t))
                for mask, branch in branches(t):
                    if not test & ~mask:
                        chosen[t] = branch
                        return (branch,)
            return () if t.op == "if" else t.args

        for t in walk([term], children):
            if t not in known:
                known[t] = known[chosen[t]] if t in chosen else self._operation(t)
        return known[term]

    def _operation(self, t: Term) -> Fraction:
        if t.op == "num":
            return self._constant(t.data)
        if t.op in ("var", "if", "integral"):  # a branch may be undefined, so `if` is left whole
            return self._new(t), self.one
        args = [self.known[a] for a in t.args]
        match t.op:
            case "add":
                return self._add(*args)
            case "mul":
                return self._mul(*args)
            case "pow" if abs(t.data) > _MAX_EXPANDED and self._is_unwieldy(t.args[0], args[0]):
                return self._high_power(args[0], t.data)
            case "pow":
                return self._power(args[0], t.data)
            case "exp":
                return self._exp(args[0])
            case "log":
                return self._log(args[0])
            case "tanh":
                top, bottom = self._exp(self._add(args[0], args[0]))
                return self._reduced(top - bottom, top + bottom)
            case "rpow" if args[0][0].is_zero():
                return args[0]
            case "rpow" if self.signs(t.args[0]) == POS:
                return self._exp(self._mul(args[1], self._log(args[0])))
            case "exprel" if args[0][0].is_zero():
                return self._constant(fmpq(1, t.data + 1))
            case "exprel" if not self.signs(t.args[0]) & ZERO:  # integrate by parts
                result, grown = self._constant(1), self._exp(args[0])
                for k in range(t.data + 1):
                    lower = self._mul(self._constant(-max(k, 1)), result)
                    result = self._mul(self._add(grown, lower), self._power(args[0], -1))
                return result
            case "sin" | "cos" if (value := self._at_quarter_turn(t.op, args[0])) is not None:
                return self._constant(value)
        return self._generator(self._atom(t.op, t.data, args))

    def _is_unwieldy(self, base: Term, a: Fraction) -> bool:
        return len(a[0]) > 1 and len(base.free) > 1 and not self.signs(base) & ZERO

    def _high_power(self, a: Fraction, n: int) -> Fraction:
        """A generator for one high power of a != 0, in terms of which nearby powers are written."""
        for (op, m), known, index in self.atoms:
            if op == "pow" and known == [a] and abs(n - (times := (2 * n + m) // (2 * m)) * m) <= _MAX_EXPANDED:
                return self._mul(self._power(self._generator(index), times), self._power(a, n - times * m))
        return self._generator(self._atom("pow", n, [a]))

    def _at_quarter_turn(self, op: str, angle: Fraction) -> int | None:
        turns = self._mul(angle, self._power(self._generator(self._atom("pi", None, [])), -1))
        if not (turns[0].is_constant() and turns[1].is_one()):
            return None
        quarters = 2 * sum(turns[0].coeffs(), fmpq(0))
        return (0, 1, 0, -1)[int(quarters.p + (op == "cos")) % 4] if quarters.q == 1 else None

    def _exp(self, u: Fraction) -> Fraction:
        result = self._constant(1)
        for index, inner in self.logarithms.items():  # exp(n log a) = a^n
            gen = self.context.gen(index)
            whole = int(u[0][gen.monomial(0)].floor()) if u[1].is_one() else 0
            if whole and (abs(whole) <= _MAX_EXPANDED or len(inner[0]) == 1):
                result, u = self._mul(result, self._power(inner, whole)), (u[0] - whole * gen, u[1])
        if u[0].is_zero():
            return result
        weights = self._in_exponents(u)
        if weights and len(self.seeds) < 8:
            finer = [(i, w.q) for i, w in weights.items() if w.q > 1]
            if finer and all(q <= 12 for _, q in finer):
                self.seeds += [build("exp", self.quotient(self.exponents[i]) / int(q)) for i, q in finer]
                raise _Restart
        if not weights or any(w.q > 1 or abs(w) > _MAX_POWER for w in weights.values()):
            index = self._atom("exp", None, [u])
            self.exponents[index], weights = u, {index: fmpq(1)}
        for index, weight in weights.items():
            result = self._mul(result, self._power(self._generator(index), int(weight.p)))
        return result

    def _in_exponents(self, u: Fraction) -> dict[int, fmpq]:
        """u as a rational combination of the exponents met so far; empty if it is none."""
        vectors, common = [*self.exponents.values(), u], self.one
        for _, bottom in vectors:
            common = _product(common, bottom / common.gcd(bottom))
        columns = [_product(top, common / bottom).to_dict() for top, bottom in vectors]
        rows = sorted({monomial for column in columns for monomial in column})
        echelon, rank = fmpq_mat([[column.get(row, 0) for column in columns] for row in rows]).rref()
        weights, indices = {}, list(self.exponents)
        for row in echelon.tolist()[:rank]:
            pivot = next(j for j, entry in enumerate(row) if entry)
            if pivot == len(indices):
                return {}
            if row[-1]:
                weights[indices[pivot]] = row[-1]
        return weights

    def _log(self, u: Fraction) -> Fraction:
        """The logarithm of u > 0, as a sum over those factors whose signs are known."""
        if u[0].is_zero():
            return u
        (scale, above), (divisor, below) = map(_factors, u)
        pieces: list[tuple[Fraction, int]] = []
        for part, direction in ((abs(scale / divisor).p, 1), (abs(scale / divisor).q, -1)):
            primes = part.factor() if part.bit_length() <= 64 else [(part, 1)]
            pieces += [(self._constant(fmpq(p)), direction * int(n)) for p, n in primes]
        rest = self._constant(1 if scale * divisor > 0 else -1)
        factors = [(f, int(n)) for f, n in above] + [(f, -int(n)) for f, n in below]
        for factor, n in sorted(factors, key=lambda pair: str(pair[0])):
            mask = self.signs(self.term(factor)) & ~ZERO  # u is defined and not 0, so no factor is 0
            if mask in (POS, NEG):
                pieces.append(((factor if mask == POS else -factor, self.one), n))
                rest = (-rest[0], rest[1]) if mask == NEG and n % 2 else rest
            else:
                rest = self._mul(rest, self._power((factor, self.one), n))
        result = self._constant(0)
        for piece, n in pieces if rest == self._constant(1) else [*pieces, (rest, 1)]:
            value = next((e for i, e in self.exponents.items() if self._generator(i) == piece), None)
            if value is None:
                index = self._atom("log", None, [piece])
                self.logarithms[index], value = piece, self._generator(index)
            result = self._add(result, self._mul(self._constant(n), value))
        return result


def ring_of(term: Term, signs: Callable[[Term], int]) -> Ring:
    """Remembered if it needed no sign, since it then holds under any facts."""
    if "ring" in term.cache:
        return cast(Ring, term.cache["ring"])
    asked: list[Term] = []

    def noted(part: Term) -> int:
        asked.append(part)
        return signs(part)

    ring = Ring([term], noted)
    ring.signs = signs if asked else lambda part: ANY
    if not asked:
        term.cache["ring"] = ring
    return ring


def _factors(a: fmpq_mpoly) -> Any:
    """A constant and factors with their powers. Large polynomials stay whole, since factoring them can take hours."""
    return a.factor() if a.total_degree() <= 100 and len(a) <= 2_000 else (fmpq(1), [(a, 1)])


def _product(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
    if a.total_degree() + b.total_degree() > MAX_DEGREE:
        raise TooLarge(f"a polynomial would have degree above {MAX_DEGREE:,}")
    if len(a) * len(b) > 20 * MAX_MONOMIALS or len(product := a * b) > MAX_MONOMIALS:
        raise TooLarge(f"a polynomial would have more than {MAX_MONOMIALS:,} terms")
    if size := len(product):
        bits = product.coefficient(size // 2).height_bits()  # a sample: reading them all would double the cost
        if bits > 4 * MAX_NUMBER_BITS or bits * size > MAX_POLYNOMIAL_BITS // 16:
            raise TooLarge("the coefficients of a polynomial would be too long")
    return product
