"""Moves that restate a problem in a new variable."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np
from flint import fmpq

from ...kernel.algebra import Ring
from ...kernel.errors import Rejected
from ...kernel.intervals import Range
from ...kernel.terms import (
    POS,
    Term,
    build,
    mul,
    var,
    walk,
)
from ...numerics.floats import POLYNOMIAL, subterms
from ...numerics.sampling import CLEAR_SIGN, GLANCE, is_endless, names_of, relative, sample
from ..core.tactic import Grade, tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .new_variables import name_term
from .sign_problem import STRICT, Problem, coefficients

MOST_ARGUMENTS, MOST_NAMES = 4, 6  # each argument is expanded, and each pair of names is sampled
POWERS = (1, -1, 2, -2)  # of one variable, by which another may be scaled
FEW_POWERS = 2  # with no more, an inequality is monotone in the variable, once the lower power is divided out
FAR_OUT, CONTACT = (1e5, 3e6), 1e-3  # a relative value so small at both is taken to tend to 0
OFFSET, STRETCH = 0.0137, 1.5  # arbitrary: off the special points such as 0, and by a factor that shows
ONE_SIGNED = 0.999  # a relative value of 1 throughout stays so under any change, and would pass for homogeneous


def _complexity(problem: Problem) -> tuple[int, int]:
    functions = [t for t in walk(problem.terms) if t.op not in POLYNOMIAL]
    largest = max(problem.terms, key=lambda t: len(subterms(t)), default=None)
    return len(names_of(functions)), len(largest.free) if largest else 0


def change_variable(problem: Problem, old: Term, forward: Term, backward: Callable[[Term], Term]) -> Problem:
    """Name `forward`, a function of `old`, and put `backward` of that name in place of `old`."""
    new = name_term(problem, forward, "z")
    problem.draft.derive(old - backward(new), 0 * old, [(new, forward)])
    problem.substitute(old, backward(new))
    return problem


@tactic(is_expanded)
def rescale(impasse: Impasse) -> Moves:
    """A new variable z = a*x or z = a*x + b that makes a parameter disappear."""

    def apply(old: Term, slope: Term, shift: Term, child: Problem) -> list[Problem]:
        before = _complexity(child)
        child.draft.record(slope)
        change_variable(child, old, slope * old + shift, lambda new: (new - shift) / slope).simplify()
        if not child.facts.absurd and _complexity(child) >= before:
            raise Rejected("nothing is gained")
        return [child]

    problem = impasse.problem
    candidates: dict[tuple[Term, Term, Term], tuple[Grade, int]] = {}
    arguments = [t.args[0] for t in walk(problem.terms) if t.op not in POLYNOMIAL | {"pi", "if"}]
    for argument in [a for a in arguments if len(a.free) > 1][:MOST_ARGUMENTS]:
        ring = Ring([argument], problem.facts.signs)
        top, bottom = ring.fractions[0]
        for i, generator in enumerate(ring.generators):
            if generator.op == "var" and top.degrees()[i] == 1 and bottom.degrees()[i] == 0:
                shift, slope = (ring.quotient((p, bottom)) for p in coefficients(top, i))
                signs = problem.facts.signs(slope)
                if signs in STRICT and generator.data not in (slope + shift).free:
                    free_scale = problem.facts.box.get(generator.data, Range()) == Range(fmpq(0))
                    if slope.free:
                        key = generator, slope if signs == POS else -slope, 0 * generator
                        candidates[key] = Grade.FAIR if free_scale else Grade.POOR, len(subterms(slope))
                    if shift.free:
                        candidates[generator, slope, shift] = Grade.MIDDLING, 0
    candidates |= dict.fromkeys(_homogeneous(problem), (Grade.GOOD, 0))
    for key, (grade, length) in candidates.items():
        yield Move(("scale", *key), partial(apply, *key), grade, length, reversible=True)


def _homogeneous(problem: Problem) -> Iterator[tuple[Term, Term, Term]]:
    """The pairs x, p for which the largest atom depends on x*p^n alone, up to a factor."""
    term = max(problem.terms, key=lambda t: len(subterms(t)))
    if not 1 < len(term.free) <= MOST_NAMES:
        return
    points = {name: values + OFFSET for name, values in sample(term.free, problem.facts.box, GLANCE).items()}
    base = relative([term], points)[0]
    if not (np.abs(base) < ONE_SIGNED).any():
        return
    for p in sorted(name for name in term.free if problem.facts.plain_signs(var(name)) == POS):
        for x in sorted(term.free - {p}):
            for n in POWERS if problem.facts.box.get(x, Range())[:2] in ((0, None), (None, None)) else ():
                moved = relative([term], points | {p: points[p] * STRETCH, x: points[x] / STRETCH**n})[0]
                if np.allclose(base, moved, rtol=CLEAR_SIGN, equal_nan=True):
                    yield var(x), var(p) ** n, 0 * var(x)
                    return


@tactic(is_expanded)
def in_proportion(impasse: Impasse) -> Moves:
    """x = z*p^n, where that leaves few powers of p: the inequality is then homogeneous but for some terms."""
    system = impasse.system
    row = max(system.rows, key=lambda row: len(row.polynomial), default=None)
    plain = [i for i in system.used if system.is_plain(i) and row and system.degree(row, i)]
    for i, j in permutations(plain if len(plain) <= MOST_NAMES else (), 2):
        x, p = system.ring.generators[i], system.ring.generators[j]
        if row and impasse.problem.facts.plain_signs(p) == POS and is_endless(system.range(impasse.problem, i)):
            counts = {n: len({powers[j] + n * powers[i] for powers in row.polynomial.monoms()}) for n in (0, *POWERS)}
            n = min(counts, key=counts.__getitem__)
            if n and counts[n] <= FEW_POWERS:
                has_bound = any(system.range(impasse.problem, i)[:2])  # which would tie z to p
                move = _restated(("proportion",), x, x / p**n, partial(mul, p**n))
                yield move._replace(key=("proportion", x), size=counts[n] + has_bound)


def _restated(key: tuple[Any, ...], x: Term, forward: Term, backward: Callable[[Term], Term]) -> Move:
    return Move(key, lambda child: [change_variable(child, x, forward, backward)], reversible=True)


def _stuck_at(impasse: Impasse) -> Iterator[tuple[Term, Range]]:
    return ((var(name), impasse.attempt.place[name]) for name in impasse.problem.names if name in impasse.attempt.place)


@tactic(is_expanded)
def mirror(impasse: Impasse) -> Moves:
    """Tails are bounded at +infinity only."""
    return (_restated(("mirror",), x, -x, lambda z: -z) for x, place in _stuck_at(impasse) if place.lo is None)


@tactic(is_expanded)
def logarithmic_variable(impasse: Impasse) -> Moves:
    problem = impasse.problem
    inner = {t.args[0] for t in walk(problem.terms) if t.op == "log"}
    for x in map(var, problem.names):
        if x in inner and problem.facts.plain_signs(x) == POS:
            yield _restated(("logarithmic", x), x, -build("log", x), lambda z: build("exp", -z))


@tactic(is_expanded)
def reciprocal_variable(impasse: Impasse) -> Moves:
    """Swaps 0 and infinity, if paving is stuck at either."""
    for x, place in _stuck_at(impasse):
        if impasse.problem.facts.plain_signs(x) == POS and (place.lo == 0 or place.hi is None):
            yield _restated(("reciprocal",), x, 1 / x, lambda z: 1 / z)


@tactic(lambda impasse: is_expanded(impasse) and len(impasse.problem.names) == 1)
def contact_at_infinity(impasse: Impasse) -> Moves:
    """In the reciprocal it is contact at 0, from where a slope can be followed."""
    problem, (name,) = impasse.problem, impasse.problem.names
    x, largest = var(name), max(problem.terms, key=lambda t: len(subterms(t)))
    if problem.facts.plain_signs(x) == POS and problem.facts.box.get(name, Range()).hi is None:
        if (np.abs(relative([largest], {name: np.array(FAR_OUT)})[0]) < CONTACT).all():
            yield _restated(("reciprocal",), x, 1 / x, lambda z: 1 / z)
