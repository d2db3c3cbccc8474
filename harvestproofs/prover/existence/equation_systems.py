"""Isolated solutions of as many equations as unknowns: refine them, and prove that they exist."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

from flint import arb, arb_mat, fmpq, fmpq_mat

from ...kernel import intervals as iv
from ...kernel.calculus import derivative
from ...kernel.enclosures import Program
from ...kernel.formulas import conj, sign
from ...kernel.terms import HOLE, NIL, ZERO, Term, add, num, replace, var
from ...numerics.floats import to_float
from ...numerics.short_numbers import near
from ..core.draft import Draft, Mark
from ..core.evidence import evident
from ..core.proving import prove

NEWTON_STEPS = 60  # near a regular solution each doubles the bits, so needing more means that it is not one
WORKING_BITS, SETTLED_BITS, CENTRE_BITS = 60, 8, 20  # beyond those asked for, so that errors stay well inside the box
WEIGHT_BITS = 40  # the combination need only nearly invert the Jacobian, and goes into the certificate
BOX_BITS, PROOF_BITS = 50, 50  # a box about as thin as a float can tell; and the further bits to see signs on its faces
EXACT_TOLERANCE, EXACT_DENOMINATOR = 1e-10, 10_000  # only a fraction this near and this simple is worth an exact test


@dataclass
class Solution:
    """`functions[i]` is a combination of the equations that behaves like unknown i minus its value."""

    centre: dict[str, fmpq]
    functions: list[Term]
    jacobian: list[list[fmpq]]  # undoes the combination, exactly


def _rational(ball: arb, bits: int) -> fmpq:
    """Near the ball; 0 if that is out of all proportion, which no proof will then accept."""
    return iv.rational_bound(ball.mid(), True, bits) or fmpq(0)


def refine(equations: Sequence[Term], start: Mapping[str, float | fmpq], bits: int) -> Solution | None:
    """Newton's method, to about so many bits. None unless the solution is regular."""
    names, n = list(start), len(start)
    if len(equations) != n:
        return None
    with iv.precision(bits + WORKING_BITS):
        program = Program([*equations, *(derivative(e, name) for e in equations for name in names)], names)
        x = [arb(value) for value in start.values()]
        for _ in range(NEWTON_STEPS):
            values = [((lo + hi) / 2).mid() for lo, hi in program([(c, c) for c in x])]
            try:
                inverse = arb_mat(n, n, values[n:]).inv()
            except ZeroDivisionError:
                return None
            step = (inverse * arb_mat(n, 1, values[:n])).entries()
            x = [(c - s).mid() for c, s in zip(x, step, strict=True)]
            if all(abs(s) < (1 + abs(c)) * arb(2) ** (-bits - SETTLED_BITS) for s, c in zip(step, x, strict=True)):
                break
        else:
            return None
        centre = [_rational(c, bits + CENTRE_BITS) for c in x]
        weights = [[_rational(entry, WEIGHT_BITS) for entry in row] for row in inverse.tolist()]
    functions = [reduce(add, (num(w) * e for w, e in zip(row, equations, strict=True) if w), NIL) for row in weights]
    matrix = fmpq_mat(weights)
    return Solution(dict(zip(names, centre, strict=True)), functions, matrix.inv().tolist()) if matrix.det() else None


def _box_arguments(solution: Solution, radius: fmpq, unknowns: Sequence[Term]) -> list[Term]:
    """For `miranda`."""
    renaming = dict(zip(map(var, solution.centre), unknowns, strict=True))
    rows = zip(unknowns, solution.functions, solution.centre.values(), strict=True)
    return [t for x, f, c in rows for t in (x, replace(f, renaming), num(c - radius), num(c + radius))]


def name_solution(
    draft: Draft, equations: Sequence[Term], start: Mapping[str, float | fmpq], bits: int = BOX_BITS
) -> dict[str, Term] | None:
    """Terms for the unknowns at a solution near `start`: simple numbers if they fit, else new names in a tiny box."""
    simple = {name: num(near(x if isinstance(x, float) else to_float(x), EXACT_TOLERANCE)) for name, x in start.items()}
    if all(value.data.q < EXACT_DENOMINATOR for value in simple.values()):
        exactly = conj(*(sign(replace(e, {var(n): v for n, v in simple.items()}), ZERO) for e in equations))
        if draft.have(exactly, evident):
            return simple
    solution = refine(equations, start, bits)
    return None if solution is None else _name_refined(draft, equations, solution, bits)


def _name_refined(draft: Draft, equations: Sequence[Term], solution: Solution, bits: int) -> dict[str, Term] | None:
    unknowns = [var(f"unknown_{i}") for i in range(len(equations))]
    arguments = _box_arguments(
        solution, fmpq(2) ** -bits * max([fmpq(1), *map(abs, solution.centre.values())]).floor(), unknowns
    )
    lemma = draft.looking_at([])
    lemma.view = lemma.view._replace(bits=bits + PROOF_BITS)
    if len(unknowns) == 1:
        proved = lemma.theorem(prove, "intermediate_value", replace(arguments[1], {unknowns[0]: HOLE}), *arguments[2:])
    else:
        proved = lemma.theorem(prove, "miranda", *arguments)
    if not proved:
        return None
    roots = {name: lemma.choose_last(name) for name in solution.centre}
    renaming = {var(name): root for name, root in roots.items()}
    for equation, row in zip(equations, solution.jacobian, strict=True):
        parts = (num(w) * replace(f, renaming) for w, f in zip(row, solution.functions, strict=True))
        lemma.derive(replace(equation, renaming), reduce(add, parts))
    lemma.used |= {(Mark.ROOT, root.data) for root in roots.values()}
    draft.adopt(lemma)
    return roots
