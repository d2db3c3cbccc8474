"""The move that writes sines and cosines of related angles in those of the simplest ones."""

from __future__ import annotations

from functools import partial

from flint import fmpq, fmpq_mpoly

from ...kernel.algebra import Ring
from ...kernel.errors import Rejected
from ...kernel.formulas import always_evaluated
from ...kernel.terms import HOLE, NIL, ONE, PI, ZERO, Term, at, build, walk
from ...numerics.sampling import names_of
from ..core.evidence import evident
from ..core.proving import prove
from ..core.tactic import Grade, tactic
from .equations import reduce_by
from .impasse import Impasse, Move, Moves, is_expanded
from .polynomials import System
from .sign_problem import Problem

HIGHEST_MULTIPLE, MOST_UNITS = 12, 3  # each multiple costs two lemmas, and raises the degree
QUARTER_TURN = fmpq(1, 2)  # of pi; at its multiples the kernel knows the values


def _waves(problem: Problem) -> list[Term]:
    return [t for t in walk(problem.terms, always_evaluated) if t.op in ("sin", "cos")]


class Angles:
    """Each angle of a problem as a sum of whole multiples of some units."""

    def __init__(self, problem: Problem) -> None:
        self.waves = _waves(problem)
        self.ring = Ring([PI, *(wave.args[0] for wave in self.waves)], problem.facts.signs)
        self.turn = self.ring.fractions[0][0].monomial(0)
        pairs = zip(self.waves, self.ring.fractions[1:], strict=True)
        self.angles = {wave: top for wave, (top, bottom) in pairs if bottom.is_one()}
        self.units: dict[tuple[int, ...], fmpq] = {}
        for angle in self.angles.values():
            for powers, value in angle.terms():
                self.units[powers] = value.gcd(self.units.get(powers, QUARTER_TURN if powers == self.turn else value))

    def length(self, angle: fmpq_mpoly) -> int:
        return sum(abs(int(value / self.units[powers])) for powers, value in angle.terms())

    def unit(self, powers: tuple[int, ...]) -> fmpq_mpoly:
        return self.ring.context.from_dict({powers: self.units[powers]})

    def is_related(self) -> bool:
        """Whether some unit is met in two ways, so that an identity may be at work."""
        distinct = {str(angle): angle for angle in self.angles.values()}.values()
        shared = any(sum(bool(angle[powers]) for angle in distinct) > 1 for powers in self.units)
        small = len(self.units) <= MOST_UNITS and all(self.length(angle) <= HIGHEST_MULTIPLE for angle in distinct)
        fine = self.units.get(self.turn, 1) * HIGHEST_MULTIPLE >= QUARTER_TURN
        return small and fine and (shared or self.turn in self.units)


@tactic(is_expanded)
def addition_formulas(impasse: Impasse) -> Moves:
    problem = impasse.problem
    if _waves(problem) and (angles := Angles(problem)).is_related():
        constant = not names_of(angles.waves)  # then paving has failed on an exact equality, which nothing else shows
        grade = Grade.GOOD if constant else Grade.FAIR
        yield Move(("angles", constant), partial(_expand, angles), grade, reversible=True)


def _expand(angles: Angles, problem: Problem) -> list[Problem]:
    ring, pending = angles.ring, dict(angles.angles)
    if angles.units.get(angles.turn, QUARTER_TURN) < QUARTER_TURN:  # the equation that such a unit's values satisfy
        right_angle = ring.fractions[0][0] * QUARTER_TURN
        cosine = build("cos", ring.term(right_angle))
        problem.draft.do("bound", term=cosine, mask=ZERO)
        problem.add(cosine)
        pending[cosine] = right_angle
    while pending and not problem.facts.absurd:
        wave = max(pending, key=lambda wave: angles.length(pending[wave]))
        angle = pending.pop(wave)
        if angle.is_zero() or (angles.length(angle) == 1 and angle.leading_coefficient() > 0):
            continue
        powers, side = angle.monomial(0), 1 if angle.leading_coefficient() > 0 else -1
        rest = angle - side * angles.unit(powers)
        problem.substitute(wave, _add_angles(problem, wave, ring.term(rest), side, ring.term(angles.unit(powers))))
        pending |= {t: rest for op in ("sin", "cos") if (t := build(op, ring.term(rest))).args}
    for powers in angles.units:
        _use_pythagoras(problem, ring.term(angles.unit(powers)))
    return [problem]


def _add_angles(problem: Problem, wave: Term, a: Term, side: int, b: Term) -> Term:
    """The wave's angle is a + side*b. The addition formula is constant as one angle takes over from the other."""
    first, second = a + side * HOLE * b, (1 - HOLE) * b
    partner = build("cos", first) if wave.op == "sin" else -build("sin", first)
    path = build(wave.op, first) * build("cos", second) + side * partner * build("sin", second)
    lemma = problem.draft.looking_at([])
    if not all(lemma.theorem(prove, "nondecreasing", function, NIL, ONE) for function in (path, -path)):
        raise Rejected("the addition formula is not shown")
    problem.draft.adopt(lemma)
    formula = at(path, 0)
    problem.draft.derive(wave - formula, at(path, 1) - at(path, 0))
    problem.draft.derive(wave - formula, -(at(-path, 1) - at(-path, 0)))
    return formula


def _use_pythagoras(problem: Problem, unit: Term) -> None:
    """Leave no power of the sine."""
    sine = build("sin", unit)
    equation = sine**2 + build("cos", unit) ** 2 - 1
    if problem.facts.absurd or not problem.draft.theorem(evident, "elementary", sine):
        return
    problem.add(equation)
    system = System(problem)
    row = next((row for row in system.rows if row.atom is equation), None)
    if row is not None and sine in system.ring.generators:
        reduce_by(system, row, system.ring.generators.index(sine), problem)
    if unit.free:
        problem.drop(equation)
