"""Where a term vanishes, in closed form."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import isqrt

from flint import fmpq, fmpq_mpoly

from ...kernel.algebra import Ring
from ...kernel.errors import TooLarge
from ...kernel.facts import Facts
from ...kernel.terms import NIL, ONE, Term, build
from .sign_problem import coefficients, factorise, product


def roots_in(facts: Facts, term: Term, name: str, radicals: bool = False) -> Iterator[Term]:
    """Where a factor that is linear in the variable, or in one exponential, logarithm or power of it, vanishes.

    With `radicals`, also where a quadratic one does.
    """
    with suppress(TooLarge):
        ring = Ring([term], facts.signs)
        for factor, _ in factorise(ring, ring.fractions[0][0])[1]:
            moving = [i for i, g in enumerate(ring.generators) if name in g.free and factor.degrees()[i] > 0]
            generator = ring.generators[moving[0]] if len(moving) == 1 else None
            for value in _solutions(ring, coefficients(factor, moving[0]), radicals) if generator else ():
                if generator and generator.op == "var":
                    yield value
                elif generator and generator.op in ("exp", "log"):
                    inverse = build("log" if generator.op == "exp" else "exp", value)
                    yield from roots_in(facts, generator.args[0] - inverse, name, radicals)
                elif generator and generator.op == "rpow" and name not in generator.args[1].free and value is not NIL:
                    base, exponent = generator.args
                    yield from roots_in(facts, base - build("rpow", value, 1 / exponent), name, radicals)


def _solutions(ring: Ring, parts: list[fmpq_mpoly], radicals: bool) -> list[Term]:
    if len(parts) == 2:
        return [-ring.term(parts[0]) / ring.term(parts[1])]
    if len(parts) != 3 or not radicals:
        return []
    scale, factors = factorise(ring, parts[1] ** 2 - 4 * parts[0] * parts[2])
    whole = isqrt(abs(int(scale.p * scale.q)))
    outside = fmpq(whole, scale.q) if whole**2 == abs(scale.p * scale.q) else fmpq(1)
    square = product([(ring.term(f), n // 2) for f, n in factors if n > 1], outside)
    root = square * build(
        "rpow", product([(ring.term(f), 1) for f, n in factors if n % 2], scale / outside**2), ONE / 2
    )
    return [(side * root - ring.term(parts[1])) / (2 * ring.term(parts[2])) for side in (1, -1)]
