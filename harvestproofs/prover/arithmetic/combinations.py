"""A contradiction as a sum: products of facts, each with a sign, that cancel. It passes over the facts of no use."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from itertools import combinations, combinations_with_replacement, product
from operator import le, mul

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly

from ...kernel.terms import NEG, NIL, NONNEG, NONZERO, POS, ZERO, num
from ...numerics.cones import cancelling
from ...records.encoding import Proof
from ..core.tactic import tactic
from .paving import has_solution, pave
from .polynomials import Signed, System
from .sign_problem import Problem

Monomial = tuple[int, ...]
Product = tuple[int, ...]  # the places of its factors, in order
MOST_PRODUCTS = 5000
SHORT_FACT = 4  # monomials; two such facts are also multiplied with each other
MOST_CASES = 6  # nested: a factor that may vanish, or a term that is only known not to
THOROUGH_BUDGET = 10
COST = 1 / 400  # of each product, in problems examined


def _rests_on_hypotheses(problem: Problem) -> bool:
    return problem.draft.view.abstract or bool(problem.draft.search.cited)


@tactic(_rests_on_hypotheses)
def sum_of_products(problem: Problem) -> Proof | None:
    return _by_cases(problem, MOST_CASES)


def _by_cases(problem: Problem, depth: int) -> Proof | None:
    if (proof := problem.simplify()) is not None or not problem.terms:
        return proof
    attempt = pave(problem, 1)
    if attempt.step is not None:
        return problem.draft.finish([attempt.step])
    if attempt.satisfied or has_solution(problem, attempt):
        problem.solvable = True
        return None
    pool = _Pool(problem)
    terms = pool.cancelling_sum(thorough=False) or pool.cancelling_sum(thorough=True)
    if terms is None:
        split, masks = next((t for t in problem.terms if problem.facts.table[t] == NONZERO), None), [NEG, POS]
    else:
        total = sum((reduce(mul, (factor.source for factor in factors), num(weight)) for weight, factors in terms), NIL)
        if problem.facts.plain_signs(total) == POS:
            problem.draft.derive(NIL, total)
            return problem.closed()
        weak = [[f.source for f in factors if f.mask != POS] for _, factors in terms if _may_be_positive(factors)]
        weak.sort(key=len)
        split, masks = next(iter(weak[0]), None), [POS, ZERO]
    if split is None or not depth:
        return None
    steps: Proof = []
    for case in problem.cases(split, masks):
        if (proof := _by_cases(case, depth - 1)) is None:
            problem.solvable = case.solvable
            return None
        steps += proof
    return steps


def _may_be_positive(factors: Iterable[Signed]) -> bool:
    return all(factor.mask in (POS, NONNEG) for factor in factors)


class _Pool:
    """The facts as polynomials, and the products of them that have a monomial in common with a fact."""

    def __init__(self, problem: Problem) -> None:
        self.problem, system = problem, System(problem)
        self.factors = [row for row in system.rows if row.mask in (POS, NONNEG, ZERO) and not row.polynomial.is_zero()]
        self.facts = range(len(self.factors))
        self.ends = {i: [self._add(end) for end in system.ends(problem, i)] for i in system.used}
        generators = {i: system.ring.generators[i] for i in system.used}
        self.bare = {
            i: self._add(Signed(t, system.ring.context.gen(i), t, NONZERO | ZERO)) for i, t in generators.items()
        }
        self.polynomials: dict[Product, fmpq_mpoly] = {(): system.ring.context.constant(1)}
        self.multipliers = cache(self._multipliers)
        self.leaders = cache(lambda base: _leaders(self.polynomial(base)))

    def _add(self, factor: Signed) -> int:
        self.factors.append(factor)
        return len(self.factors) - 1

    def polynomial(self, places: Product) -> fmpq_mpoly:
        if places not in self.polynomials:
            self.polynomials[places] = self.polynomial(places[:-1]) * self.factors[places[-1]].polynomial
        return self.polynomials[places]

    def is_equation(self, places: Product) -> bool:
        return any(self.factors[place].mask == ZERO for place in places)

    def _multipliers(self, monomial: Monomial, any_sign: bool) -> list[Product]:
        """Products of the ends of ranges that lead with this monomial. An equation takes the monomial itself."""
        choices = (
            [(self.bare[i],) * n] if any_sign else list(combinations_with_replacement(self.ends[i], n))
            for i, n in enumerate(monomial)
            if n
        )
        return [sum(choice, ()) for choice in product(*choices)]

    def _reaching(self, bases: Iterable[Product], targets: Iterable[Monomial]) -> Iterator[Product]:
        if not len(table := np.array(list(targets))):
            return

        @cache
        def quotients(leader: Monomial) -> list[Monomial]:
            return list(map(tuple, (table[(table >= leader).all(1)] - leader).tolist()))

        for base in bases:
            any_sign = self.is_equation(base)
            for rest in (rest for leader in self.leaders(base) for rest in quotients(leader)):
                yield from (tuple(sorted(base + more)) for more in self.multipliers(rest, any_sign))

    def products(self, thorough: bool) -> list[Product]:
        single: list[Product] = [(), *((i,) for i in self.facts)]
        short = [i for i in self.facts if len(self.factors[i].polynomial) <= SHORT_FACT]
        pairs: list[Product] = list(combinations(short, 2))
        targets = dict.fromkeys(m for base in single for m in _monomials(self.polynomial(base)))
        if thorough:
            leaders = [m for base in single for m in self.leaders(base)]
            meeting = ((a, b) for a, b in combinations(leaders, 2) if any(map(min, a, b)))
            targets |= dict.fromkeys(tuple(map(max, a, b)) for a, b in meeting)
        found = dict.fromkeys(_first([*single, *self._reaching([*single, *pairs], targets)]))
        further = dict.fromkeys(m for base in found for m in _monomials(self.polynomial(base)) if m not in targets)
        if len(found) + len(further) < (MOST_PRODUCTS if thorough else MOST_PRODUCTS // 5):
            found |= dict.fromkeys(self._reaching(single, further))
        return _first(list(found))

    def cancelling_sum(self, thorough: bool) -> list[tuple[fmpq, list[Signed]]] | None:
        """A product counts if each of its facts is strict; the ends of ranges that are not are left to cases."""
        draft = self.problem.draft
        if draft.budget.left < (THOROUGH_BUDGET if thorough else 1):
            return None
        products = self.products(thorough)
        draft.budget.spend(COST * len(products))
        vectors = [{m: float(c) for m, c in self.polynomial(places).terms()} for places in products]
        free = [self.is_equation(places) for places in products]
        counted = [not equation and self._is_promising(places) for places, equation in zip(products, free, strict=True)]
        support = cancelling(vectors, free, counted, draft.search.tick)
        weights = support and _exact_weights(
            [self.polynomial(products[j]) for j in support], [counted[j] for j in support]
        )
        if not support or not weights or any(w < 0 and not free[j] for w, j in zip(weights, support, strict=True)):
            return None
        return [(w, [self.factors[i] for i in products[j]]) for w, j in zip(weights, support, strict=True) if w]

    def _is_promising(self, places: Product) -> bool:
        strict = [self.factors[i].mask == POS for i in places if i in self.facts]
        return any(strict) if strict else all(self.factors[i].mask == POS for i in places) or len(places) > 1


def _first(products: list[Product]) -> list[Product]:
    return list(dict.fromkeys(products))[:MOST_PRODUCTS]


def _monomials(polynomial: fmpq_mpoly) -> list[Monomial]:
    return [tuple(map(int, monomial)) for monomial in polynomial.monoms()]


def _leaders(polynomial: fmpq_mpoly) -> list[Monomial]:
    """The monomials that divide no other. They come in falling order, so a multiple would stand earlier."""
    monomials = _monomials(polynomial)
    return [a for i, a in enumerate(monomials) if not any(all(map(le, a, b)) for b in monomials[:i])]


def _exact_weights(polynomials: Sequence[fmpq_mpoly], counted: Sequence[bool]) -> list[fmpq] | None:
    tables = [dict(polynomial.terms()) for polynomial in polynomials]
    rows = [[*(table.get(m, 0) for table in tables), 0] for m in dict.fromkeys(m for table in tables for m in table)]
    reduced, rank = fmpq_mat([*rows, [*map(int, counted), 1]]).rref()
    weights = [fmpq(0)] * (len(tables) + 1)
    for row in reduced.tolist()[:rank]:
        weights[next(j for j, entry in enumerate(row) if entry)] = row[-1]
    return None if weights[-1] else weights[:-1]
