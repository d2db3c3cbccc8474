"""Moves that restate a problem: new variables, the branches of a kink, known inequalities, fewer atoms."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from flint import fmpq

from ...kernel.algebra import Ring
from ...kernel.errors import Rejected
from ...kernel.formulas import always_evaluated
from ...kernel.intervals import Range
from ...kernel.terms import (
    ANY,
    KINKS,
    NEG,
    NIL,
    NONNEG,
    NONPOS,
    NONZERO,
    POS,
    ZERO,
    Term,
    branches,
    build,
    switch,
    var,
    walk,
)
from ...numerics.floats import subterms
from ...numerics.sampling import Atoms, margins, names_of, on_equations, relative, sample, solutions
from ..core.draft import evident
from .elimination import Move, System, coefficients, name_term
from .paver import Attempt
from .sign_problem import STRICT, Problem, comparison


def kinks(problem: Problem) -> Iterator[Move]:
    def split(kink: Term, child: Problem) -> list[Problem]:
        mask = branches(kink)[0][0]
        return child.cases(switch(kink), [mask, ANY & ~mask])

    for t, mask in problem.atoms.items():
        if mask == NONZERO and t.op == "var" and len(problem.names) == 1:  # a hole in the line
            yield Move(0.5, ("kink", t), partial(sign_cases, term=t))
    for t in walk(problem.terms):
        if t.op == "exprel" and problem.facts.signs(t.args[0]) not in (ZERO, POS, NEG, NONZERO):
            # Off 0 it is a quotient of exponentials. The sign of a long argument is a problem of its own.
            yield Move(4 if len(subterms(t)) < 16 else 6.5, ("kink", t), partial(sign_cases, term=t.args[0]))
        if t.op in KINKS and all(problem.facts.signs(switch(t)) & ~mask for mask, _ in branches(t)):
            if problem.facts.is_defined(switch(t)):
                yield Move(1, ("kink", t), partial(split, t))
                return


def settle_kinks(problem: Problem) -> None:
    """Write the branch in place of each kink whose branch is known; at the kink itself, the simpler one."""
    for kink in [t for t in walk(problem.terms, always_evaluated) if t.op in KINKS and t.free]:
        signs = problem.facts.plain_signs(switch(kink))
        known = [branch for mask, branch in branches(kink) if not signs & ~mask]
        if known and signs and not problem.facts.absurd:
            branch = min(known, key=lambda b: len(subterms(b)))
            problem.draft.derive(kink - branch, NIL)
            problem.substitute(kink, branch)
            return settle_kinks(problem)


def branch_cases(problem: Problem) -> list[Problem]:
    """One case for each branch of the innermost kink, with the branch written in its place."""
    kink = next((t for t in walk(problem.terms, always_evaluated) if t.op in KINKS and t.free), None)
    if kink is None or not problem.draft.theorem(evident, "elementary", kink):
        return []
    parts = getattr(problem.facts.formulas[-1], "parts", ())
    if len(parts) != 2:
        raise Rejected("the kink has only one branch")
    problem.draft.mark(len(problem.facts.formulas) - 1)
    cases = problem.branches("either", index=len(problem.facts.formulas) - 1)
    for case, (_, branch) in zip(cases, branches(kink), strict=True):
        case.add(switch(kink))
        if not case.facts.absurd and case.facts.plain_signs(switch(kink)):
            case.substitute(kink, branch)
            if branch is switch(kink):
                _name_difference(case, branch)
    return cases


def _name_difference(problem: Problem, term: Term) -> None:
    """Where x - a stands inside functions, it makes a better variable than x: boxes then follow the kink."""
    x, offset = comparison(term) or (term, term)
    if x.op == "var" and offset.free and x.data not in offset.free and offset.total and not problem.facts.absurd:
        new = name_term(problem, term, "z")
        problem.draft.derive(term - new, -(new - term))
        problem.draft.derive(x - (new + offset), term - new)
        problem.substitute(term, new)
        problem.substitute(x, new + offset)


def factor_cases(problem: Problem) -> Iterator[Move]:
    """A product's sign is decided factor by factor."""

    def split(factor: Term, child: Problem) -> list[Problem]:
        return sign_cases(child, factor)

    for term in problem.terms:
        loose = [f for f, _ in problem.factors.get(term, ()) if problem.facts.plain_signs(f) not in STRICT]
        if loose:
            one_sided = [f for f in loose if problem.facts.plain_signs(f) in (NONNEG, NONPOS)]
            factor = min(one_sided or loose, key=lambda f: len(subterms(f)))
            yield Move(0.8, ("factor", term, factor), partial(split, factor))


def sign_cases(problem: Problem, term: Term) -> list[Problem]:
    """One case for each possible sign; those that no sample shows are taken together, to be refuted at once."""
    possible = problem.draft.record(term)
    signs = [s for s in (ZERO, NEG, POS) if s & possible]
    if possible == ANY and (seen := seems_one_signed(problem, term)):
        signs = [ANY & ~seen, seen]
    return problem.cases(term, signs)


def seems_one_signed(problem: Problem, term: Term) -> int:
    """POS or NEG, if the samples that meet the smaller atoms show no other strict sign; else 0."""
    largest = max(problem.terms, key=lambda t: len(subterms(t)))
    simple = {t: mask for t, mask in problem.atoms.items() if t is not largest and mask != ZERO}
    value = relative([term], solutions(simple, problem.facts.box, term.free))[0]
    if (value == 0).any() and problem.facts.signs(term) == ANY:
        return 0
    return POS if not (value < 0).any() else NEG if not (value > 0).any() else 0


def core(problem: Problem) -> Iterator[Move]:
    """Leave out the atoms without which the samples still show no solution."""
    atoms, box, names = problem.atoms, problem.facts.box, problem.names
    if len(atoms) < 2:
        return
    tables: dict[tuple[Term, ...], dict[Term, np.ndarray]] = {}

    def nearest(kept: Atoms) -> float:
        equations = tuple(t for t, mask in kept.items() if mask == ZERO)
        if equations not in tables:
            rows = margins(atoms, on_equations(dict.fromkeys(equations, ZERO), box, names, 600 if equations else 3000))
            ties = [
                np.where(row == 0, 1e-9 if atoms[t] & ZERO else -1e-9, row) for t, row in zip(atoms, rows, strict=True)
            ]
            tables[equations] = dict(zip(atoms, ties, strict=True))
        return float(np.min([tables[equations][t] for t in kept], axis=0).max())

    kept = dict(atoms)
    for term in sorted(atoms, key=lambda t: (-len(t.free), -len(subterms(t)))):
        fewer = {t: mask for t, mask in kept.items() if t is not term}
        if fewer and nearest(fewer) < 0:
            kept = fewer

    def apply(child: Problem) -> list[Problem]:
        child.terms = list(kept)
        return [child]

    if len(kept) < len(atoms):
        largest = max(atoms, key=lambda t: len(subterms(t)))
        touching = nearest(kept) > -1e-3  # then the atoms left out may be what excludes equality
        yield Move(0.2 if largest not in kept else 4.05 if touching else 0.35, ("core", *atoms), apply)


def _complexity(problem: Problem) -> tuple[int, int]:
    functions = [t for t in walk(problem.terms) if t.op not in ("num", "var", "add", "mul", "pow")]
    largest = max(problem.terms, key=lambda t: len(subterms(t)), default=None)
    return len(names_of(functions)), len(largest.free) if largest else 0


def change_variable(problem: Problem, old: Term, forward: Term, backward: Callable[[Term], Term]) -> Problem:
    """Name `forward`, a function of `old`, and put `backward` of that name in place of `old`."""
    new = name_term(problem, forward, "z")
    problem.draft.derive(old - backward(new), 0 * old, [(new, forward)])
    problem.substitute(old, backward(new))
    return problem


def scalings(problem: Problem, system: System) -> Iterator[Move]:
    """A new variable z = a*x or z = a*x + b that makes a parameter disappear."""

    def apply(old: Term, slope: Term, shift: Term, child: Problem) -> list[Problem]:
        before = _complexity(child)
        child.draft.record(slope)
        change_variable(child, old, slope * old + shift, lambda new: (new - shift) / slope).simplify()
        if not child.facts.absurd and _complexity(child) >= before:
            raise Rejected("nothing is gained")
        return [child]

    candidates: dict[tuple[Term, Term, Term], float] = {}
    arguments = [t.args[0] for t in walk(problem.terms) if t.op not in ("num", "var", "pi", "add", "mul", "pow", "if")]
    for argument in [a for a in arguments if len(a.free) > 1][:4]:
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
                        candidates[key] = (4.55 if free_scale else 5.3) + len(subterms(slope)) / 100
                    if shift.free:
                        candidates[generator, slope, shift] = 4.7
    candidates |= dict.fromkeys(_homogeneous(problem), 1.55)
    for key, rank in candidates.items():
        yield Move(rank, ("scale", *key), partial(apply, *key))


def _homogeneous(problem: Problem) -> Iterator[tuple[Term, Term, Term]]:
    """The pairs x, p for which the largest atom depends on x*p^n alone, up to a factor."""
    term = max(problem.terms, key=lambda t: len(subterms(t)))
    if not 1 < len(term.free) < 7:
        return
    points = {name: values + 0.0137 for name, values in sample(term.free, problem.facts.box, 12).items()}
    base = relative([term], points)[0]
    if not (np.abs(base) < 0.999).any():
        return
    for p in sorted(name for name in term.free if problem.facts.plain_signs(var(name)) == POS):
        for x in sorted(term.free - {p}):
            for n in (1, -1, 2, -2) if problem.facts.box.get(x, Range())[:2] in ((0, None), (None, None)) else ():
                moved = relative([term], points | {p: points[p] * 1.5, x: points[x] / 1.5**n})[0]
                if np.allclose(base, moved, rtol=1e-9, equal_nan=True):
                    yield var(x), var(p) ** n, 0 * var(x)
                    return


def stretches(problem: Problem, attempt: Attempt) -> Iterator[Move]:
    """Turn -infinity, and a logarithm's 0, into the +infinity at which tails are bounded."""

    def apply(old: Term, forward: Term, backward: Callable[[Term], Term], child: Problem) -> list[Problem]:
        return [change_variable(child, old, forward, backward)]

    inner = {t.args[0] for t in walk(problem.terms) if t.op == "log"}
    for name in problem.names:
        x, place = var(name), attempt.place.get(name, Range(fmpq(1), fmpq(1)))
        if place.lo is None and ("mirror",) not in problem.tried:
            yield Move(4.6, ("mirror",), partial(apply, x, -x, lambda z: -z))
        if problem.facts.plain_signs(x) == POS:
            if x in inner:
                yield Move(5.5, ("logarithmic", name), partial(apply, x, -build("log", x), lambda z: build("exp", -z)))
            if place.lo == 0 or place.hi is None:
                yield Move(6.8, ("reciprocal",), partial(apply, x, 1 / x, lambda z: 1 / z))


def elementary(problem: Problem) -> Iterator[Move]:
    """exp(u) >= 1 + u, log(u) <= u - 1 and sin^2 + cos^2 = 1."""

    def apply(term: Term, child: Problem) -> list[Problem]:
        known = len(child.facts.table)
        if not child.draft.theorem(evident, "elementary", term):
            raise Rejected("the term is not evidently defined")
        for new in list(child.facts.table)[known:]:
            child.add(new)
        return [child]

    nodes = walk(problem.terms)
    for t in [t for t in nodes if t.op in ("exp", "log", "sin") and t.free][:3]:
        if t.op != "sin" or build("cos", t.args[0]) in nodes:
            yield Move(2.4 if t.op == "sin" else 8, ("elementary", t), partial(apply, t))
