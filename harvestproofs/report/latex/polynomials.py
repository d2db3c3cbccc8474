"""Terms factored and collected as a mathematician would write them, over the kernel's exact algebra."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, reduce

from flint import fmpq, fmpq_mpoly

from ...kernel.algebra import Ring
from ...kernel.terms import ANY, NEG, NIL, NONNEG, NONPOS, ONE, POS, Term, add, build, mul, num, walk
from ...records.monomials import Powers, coefficients, grouped, used

Signs = Callable[[Term], int]
Factor = tuple[fmpq_mpoly, int]
_SIGN_TEST_LIMIT = 60  # monomials; the sign of a longer factor is slow to find, and seldom evident


def no_signs(term: Term) -> int:
    return ANY


def total(terms: Iterable[Term]) -> Term:
    return reduce(add, terms, NIL)


def size(term: Term) -> int:
    """How many letters and numbers it takes to write."""
    counts: dict[Term, int] = {}
    for t in walk([term]):
        counts[t] = sum(counts[a] for a in t.args) + (t.op not in ("add", "mul") and t is not num(-1))
    return counts[term]


@lru_cache(maxsize=4096)
def tidy(term: Term, signs: Signs = no_signs, main: str = "x") -> Term:
    """An equal term, wherever `term` is defined and `signs` is right. Polynomials are collected in `main`."""
    result = Algebra([term], signs, main).quotient()
    if any(t.op == "rpow" for t in walk([term])):  # the ring does not know that sqrt(a)^2 = a; writing it out does
        result = Algebra([result], signs, main).quotient()
    return result


def _by_degree(polynomial: fmpq_mpoly, indices: Sequence[int]) -> dict[Powers, fmpq_mpoly]:
    return dict(sorted(grouped(polynomial, indices).items(), key=lambda group: -sum(group[0])))


class Algebra:
    """Some terms as quotients of polynomials, and the way back from polynomials to readable terms."""

    def __init__(self, terms: Sequence[Term], signs: Signs = no_signs, main: str = "x") -> None:
        self.ring, self.signs, self.main = Ring(terms, signs), signs, main
        self.generators, self.fractions = self.ring.generators, self.ring.fractions
        self._written: dict[tuple[str, Powers | None], Term] = {}

    def sign(self, polynomial: fmpq_mpoly) -> int:
        return ANY if len(polynomial) > _SIGN_TEST_LIMIT else self.signs(self.ring.term(polynomial))

    def moving(self, polynomial: fmpq_mpoly, name: str) -> list[int]:
        """The generators of a polynomial that depend on a name."""
        return [i for i in used(polynomial) if name in self.generators[i].free]

    def factors(self, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> tuple[fmpq, list[Factor]]:
        """A constant and irreducible factors. A factor whose sign is known is turned to be positive."""
        scale, above = top.factor()
        divisor, below = (fmpq(1), []) if bottom is None else bottom.factor()
        scale, found = scale / divisor, []
        for factor, n in [(f, int(n)) for f, n in above] + [(f, -int(n)) for f, n in below]:
            if self._reads_backwards(factor):
                factor, scale = -factor, -scale if n % 2 else scale
            found.append((factor, n))
        return scale, sorted(found, key=lambda pair: (bool(self.moving(pair[0], self.main)), len(pair[0])))

    def _reads_backwards(self, factor: fmpq_mpoly) -> bool:
        mask = self.sign(factor)
        if mask in (POS, NEG, NONNEG, NONPOS):
            return mask in (NEG, NONPOS)
        is_short = len(factor) == 2 or (len(factor) == 3 and len(used(factor)) > 1)
        return is_short and not any(factor.monoms()[-1]) and factor.coeffs()[-1] < 0

    def quotient(self, index: int = 0) -> Term:
        return self.fraction(*self.fractions[index])

    def fraction(self, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> Term:
        return self.product(*self.factors(top, bottom))

    def product(self, scale: fmpq, factors: Sequence[Factor], shift: Powers | None = None) -> Term:
        """scale times the factors, times the monomial `shift`."""
        powers = list(shift or [0] * self.ring.size)
        sums = []
        for factor, n in factors:
            if len(factor) == 1:
                scale *= factor.coeffs()[0] ** n
                powers = [p + n * int(k) for p, k in zip(powers, factor.monoms()[0], strict=True)]
            else:
                sums.append((factor, n))
        if scale < 0 and shift is None:
            alone = len(sums) == 1 and scale == -1 and not any(powers)
            for i, (factor, n) in reversed(list(enumerate(sums))):
                if n % 2 and self._may_turn(factor, alone):
                    scale, sums[i] = -scale, (-factor, n)
                    break
        ahead: list[Term] = []
        behind: list[Term] = []
        for factor, n in sums:
            inside = self._cancelling(factor, powers) if n == 1 else None
            powers = [p - k for p, k in zip(powers, inside, strict=True)] if inside else powers
            (behind if self.moving(factor, self.main) else ahead).append(self.polynomial(factor, inside) ** n)
        constants, variables, exponentials = self._monomial(powers)
        if any(t.free - {self.main} for t in variables):
            behind, variables = [*behind, *variables], []
        return num(scale) * reduce(mul, _merged([*constants, *ahead, *variables, *behind, *exponentials]), ONE)

    def _may_turn(self, factor: fmpq_mpoly, alone: bool) -> bool:
        """Whether a minus sign reads better inside this factor than in front of the product."""
        if min(factor.coeffs()) > 0 or len(factor) > _SIGN_TEST_LIMIT:
            return False
        is_plain = len(used(factor)) == 1 or bool(self.moving(factor, self.main))
        if is_plain and not alone and not self.sign(factor) & NEG:
            return False
        return not _negative(_addends(self.polynomial(-factor))[0])

    def _cancelling(self, factor: fmpq_mpoly, powers: Sequence[int]) -> Powers | None:
        """The exponentials to multiply into a sum, so that (e^r - 1)/e^r becomes 1 - e^-r."""
        inside = tuple(n if n < 0 and self._is_exponential(i) else 0 for i, n in enumerate(powers))
        cancels = any(all(m[i] == -n for i, n in enumerate(inside) if n) for m in factor.monoms())
        return inside if any(inside) and cancels else None

    def _is_exponential(self, index: int) -> bool:
        return index in self.ring.exponents

    def polynomial(self, polynomial: fmpq_mpoly, shift: Powers | None = None) -> Term:
        """Collected in its exponentials, else in the main variable, with each coefficient factored."""
        key = str(polynomial), shift
        if key not in self._written:
            self._written[key] = self._best_collected(polynomial, shift)
        return self._written[key]

    def _best_collected(self, polynomial: fmpq_mpoly, shift: Powers | None) -> Term:
        indices = used(polynomial)
        leading = self.moving(polynomial, self.main)
        keys = [i for i in leading if self.generators[i].op != "var"] or leading
        if not leading and shift is None and (joined := self._with_one_logarithm(polynomial)):
            return joined
        if keys or len(polynomial) < 3:
            return self._collected(polynomial, keys or indices, shift)
        exponentials = [i for i in indices if self._is_exponential(i)]
        ranked = sorted(indices, key=lambda i: -polynomial.degrees()[i])
        choices = [exponentials] if exponentials else [[i] for i in ranked[: 3 if len(polynomial) <= 8 else 1]]
        return min((self._collected(polynomial, keys, shift) for keys in choices), key=_clutter)

    def _collected(self, polynomial: fmpq_mpoly, keys: Sequence[int], shift: Powers | None) -> Term:
        groups = _by_degree(polynomial, keys)
        parts: list[Term] = []
        for key, part in groups.items():
            moved = tuple(k + s for k, s in zip(key, shift or [0] * len(key), strict=True))
            scale, factors = self.factors(part)
            if not any(moved) and [n for _, n in factors] == [1] and len(part) > 1 and abs(scale) == 1:
                parts += _addends(self.polynomial(part))
            else:
                parts.append(self.product(scale, factors, moved))
        if len(groups) == 2 and len(parts) <= 3 and (parts[-1] is ONE or _negative(parts[0])):
            parts.sort(key=lambda t: (_negative(t), t.op != "num"))
        return total(parts)

    def _with_one_logarithm(self, polynomial: fmpq_mpoly) -> Term | None:
        """c log a - c log b + d as c log(a/b) + d."""
        logarithms = [i for i in used(polynomial) if i in self.ring.logarithms]
        groups = _by_degree(polynomial, logarithms)
        rest = groups.pop((0,) * self.ring.size, polynomial * 0)
        if len(logarithms) < 2 or any(sum(key) > 1 for key in groups):
            return None
        weight, argument = next(iter(groups.values())), ONE
        for key, part in groups.items():
            if part not in (weight, -weight):
                return None
            argument = argument * self.generators[key.index(1)].args[0] ** (1 if part == weight else -1)
        joined = self.fraction(weight) * build("log", tidy(argument, self.signs, self.main))
        return joined if rest.is_zero() else total(_addends(self.fraction(rest))) + joined

    def _monomial(self, powers: Sequence[int]) -> tuple[list[Term], list[Term], list[Term]]:
        constants: list[Term] = []
        variables: list[Term] = []
        exponent = NIL
        for index, n in enumerate(powers):
            if n and self._is_exponential(index):
                exponent = exponent + n * self.generators[index].args[0]
            elif n:
                generator = self._generator(self.generators[index])
                is_late = self.main in generator.free or generator.op not in ("var", "pi")
                (variables if is_late else constants).append(generator**n)
        return constants, variables, [] if exponent is NIL else _exponential(exponent, self.signs, self.main)

    def _generator(self, generator: Term) -> Term:
        if generator.op in ("var", "pi", "if", "integral"):
            return generator
        arguments = (tidy(argument, self.signs, self.main) for argument in generator.args)
        return build(generator.op, *arguments, data=generator.data)


@lru_cache(maxsize=4096)
def _exponential(exponent: Term, signs: Signs, main: str) -> list[Term]:
    """exp(c log a + u) as a^c e^u."""
    inner = Algebra([exponent], signs, main)
    top, bottom = inner.fractions[0]
    bases: dict[Term, Term] = {}
    for index, argument in inner.ring.logarithms.items():
        parts = coefficients(top, index)
        if max(parts, default=0) == 1 and index not in used(bottom):
            top, power, base = (
                parts.get(0, top * 0),
                inner.fraction(parts[1], bottom),
                inner.ring.quotient(argument),
            )
            if _negative(power) and (power.op == "num" or -power in bases):
                power, base = -power, 1 / base
            elif -power in bases:
                bases[power] = 1 / bases.pop(-power)
            bases[power] = bases.get(power, ONE) * base
    found = [_raised(tidy(base, signs, main), power) for power, base in bases.items()]
    return found if top.is_zero() else [*found, build("exp", inner.fraction(top, bottom))]


def _merged(factors: list[Term]) -> list[Term]:
    """a^n a^c as a^(c + n)."""
    for real in [t for t in factors if t.op == "rpow"]:
        for other in factors:
            base, n = (other.args[0], other.data) if other.op == "pow" else (other, 1)
            if base is real.args[0]:
                joined = build("rpow", base, real.args[1] + n)
                if joined.args[1].op == "num" and joined.args[1].data < 0:
                    joined = 1 / build("rpow", base, -joined.args[1])
                return _merged([joined if t is real else t for t in factors if t is not other])
    return factors


def _raised(base: Term, exponent: Term) -> Term:
    if exponent.op == "num" and exponent.data.q == 1:
        return base ** int(exponent.data.p)
    if base.op == "pow" and base.data == -1:
        return 1 / build("rpow", base.args[0], exponent)
    return build("rpow", base, exponent)


def _clutter(term: Term) -> tuple[int, int]:
    parts = _addends(term)
    return size(term) + _negative(parts[0]), len(parts)


def _negative(term: Term) -> bool:
    head = term.args[0] if term.op == "mul" else term
    return head.op == "num" and head.data < 0


def _addends(term: Term) -> list[Term]:
    found = []
    while term.op == "add":
        term, last = term.args
        found.append(last)
    return [term, *reversed(found)]
