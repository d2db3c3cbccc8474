"""Where a term vanishes, in closed form."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ...kernel.algebra import Ring
from ...kernel.errors import TooLarge
from ...kernel.facts import Facts
from ...kernel.terms import Term, build
from .sign_problem import coefficients, factorise


def roots_in(facts: Facts, term: Term, name: str) -> Iterator[Term]:
    """Where a factor that is linear in the variable, or in one exponential or logarithm of it, vanishes."""
    with suppress(TooLarge):
        ring = Ring([term], facts.signs)
        for factor, _ in factorise(ring, ring.fractions[0][0])[1]:
            moving = [i for i, g in enumerate(ring.generators) if name in g.free and factor.degrees()[i] > 0]
            if len(moving) == 1 and factor.degrees()[moving[0]] == 1:
                rest, lead = map(ring.term, coefficients(factor, moving[0]))
                generator, value = ring.generators[moving[0]], -rest / lead
                if generator.op == "var":
                    yield value
                elif generator.op in ("exp", "log"):
                    inverse = build("log" if generator.op == "exp" else "exp", value)
                    yield from roots_in(facts, generator.args[0] - inverse, name)
