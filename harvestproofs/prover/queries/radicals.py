"""A polynomial whose coefficients hold radicals, without its repeated factors: so its roots are all simple."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from itertools import count, product

from flint import fmpq_mat, fmpq_mpoly

from ...kernel.algebra import Ring
from ...kernel.errors import TooLarge, require
from ...kernel.facts import Facts
from ...kernel.formulas import sign
from ...kernel.terms import HOLE, NIL, NONZERO, ZERO, Term, at, replace, var, walk
from ..arithmetic.sign_problem import coefficients
from ..core.draft import Draft
from ..core.proving import prove
from .plainly import infer_sign

MOST_DIMENSIONS, HIGHEST_DEGREE = 32, 64  # of the field and of the polynomial; Euclid's coefficients grow with both


@dataclass(frozen=True)
class SquareFree:
    """Functions of HOLE. Given the radicals' equations, each of the last two plainly vanishes with one factor."""

    equation: Term
    function: Term
    radicals: tuple[Term, ...]
    repeats: int
    denominator: Term
    as_power: Term  # function^repeats, from the equation
    as_numerator: Term  # equation * denominator, from the function

    def _define_radicals(self, draft: Draft) -> None:
        for radical in self.radicals:
            require(draft.theorem(prove, "elementary", radical), "a radical may be undefined")

    def from_equation(self, draft: Draft, x: Term) -> None:
        """The equation is known to hold at x. Record that the function vanishes there."""
        self._define_radicals(draft)
        power = at(self.function, x) ** self.repeats
        draft.derive(power, at(self.as_power, x))
        infer_sign(draft, at(self.function, x), ZERO, power)

    def to_equation(self, draft: Draft, x: Term) -> None:
        self._define_radicals(draft)
        draft.record(at(self.function, x))
        require(draft.have(sign(at(self.denominator, x), NONZERO), prove), "the root may be a pole")
        draft.derive(at(self.equation, x), at(self.as_numerator / self.denominator, x))


class _Field:
    """Polynomials in generator 0 over the radicals, which are the other generators, the outermost first."""

    def __init__(self, relations: list[fmpq_mpoly]) -> None:
        self.relations, self.context = relations, relations[0].context()
        powers = [range(relation.degrees()[i]) for i, relation in enumerate(relations, 1)]
        spare = (0,) * (self.context.nvars() - len(relations) - 1)
        self.basis = [(0, *exponents, *spare) for exponents in product(*powers)]

    def divided(self, p: fmpq_mpoly) -> tuple[list[fmpq_mpoly], fmpq_mpoly]:
        quotients = []
        for relation in self.relations:
            quotient, p = divmod(p, relation)
            quotients.append(quotient)
        return quotients, p

    def reduced(self, p: fmpq_mpoly) -> fmpq_mpoly:
        return self.divided(p)[1]

    def inverse_of_lead(self, p: fmpq_mpoly) -> fmpq_mpoly:
        """Raises ZeroDivisionError if the radicals depend on each other, and that matters."""
        lead = coefficients(p, 0)[-1]
        images = [self.reduced(lead * self.context.from_dict({m: 1})) for m in self.basis]
        matrix = fmpq_mat([[image[m] for image in images] for m in self.basis])
        solution = matrix.solve(fmpq_mat([[int(not any(m))] for m in self.basis]))
        return self.context.from_dict(dict(zip(self.basis, solution.entries(), strict=True)))

    def divide(self, a: fmpq_mpoly, b: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        inverse = self.inverse_of_lead(b)
        quotient, rest = divmod(a, self.reduced(b * inverse))
        return self.reduced(quotient * inverse), self.reduced(rest)

    def gcd(self, a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        while not b.is_zero():
            a, b = self.reduced(b * self.inverse_of_lead(b)), self.divide(a, b)[1]
        return a


def square_free(equation: Term) -> SquareFree | None:
    """None unless the function is a quotient of polynomials with radicals, and has a repeated factor."""
    radicals = [t for t in walk([equation]) if t.op == "rpow" and not t.free and t.args[1].op == "num"][::-1]
    dimensions = 1
    for radical in radicals:
        dimensions *= int(radical.args[1].data.q)
    if radicals and dimensions <= MOST_DIMENSIONS:
        with suppress(TooLarge, ZeroDivisionError):
            return _square_free(equation, radicals)
    return None


def _square_free(equation: Term, radicals: list[Term]) -> SquareFree | None:
    names = {radical: var(f"s{i:02}") for i, radical in enumerate(radicals)}
    relations = [t ** int(t.args[1].data.q) - t.args[0] ** int(t.args[1].data.p) for t in radicals]
    ring = Ring([replace(t, names) for t in (equation, *relations)], Facts().signs)
    (top, bottom), *others = ring.fractions
    if ring.generators != [HOLE, *names.values()] or any(not below.is_one() for _, below in others):
        return None
    field = _Field([above for above, _ in others])
    whole = field.reduced(top)
    if not 1 < whole.degrees()[0] <= HIGHEST_DEGREE:
        return None
    repeated = field.gcd(whole, whole.derivative(0))
    if not repeated.degrees()[0]:
        return None
    simple = field.divide(whole, repeated)[0]
    repeats = next(n for n in count(2) if field.divide(simple**n, whole)[1].is_zero())
    cofactor = field.divide(simple**repeats, whole)[0]

    def term(p: fmpq_mpoly) -> Term:
        return replace(ring.term(p), {name: radical for radical, name in names.items()})

    def by_relations(p: fmpq_mpoly) -> Term:
        return sum((r * term(q) for r, q in zip(relations, field.divided(p)[0], strict=True)), NIL)

    as_power = equation * term(bottom * cofactor) + by_relations(simple**repeats - top * cofactor)
    as_numerator = term(simple) * term(repeated) + by_relations(top - simple * repeated)
    return SquareFree(equation, term(simple), tuple(radicals), repeats, term(bottom), as_power, as_numerator)
