"""The move that leaves out the facts which seem to play no part."""

from __future__ import annotations

import numpy as np

from ...kernel.terms import ZERO, Term
from ...numerics.floats import subterms
from ...numerics.sampling import Atoms, margins, on_equations
from ..core.tactic import Grade, tactic
from .impasse import Impasse, Move, Moves, is_expanded
from .sign_problem import Problem

SAMPLES, PROJECTED_SAMPLES = 3000, 600  # a missed solution costs a whole subproblem; projecting costs five times more
NEAR_MISS = 1e-3  # relative margin within which samples cannot tell a touch from a gap
TIE = 1e-9  # the margin given to an exact 0: for the atom if it allows equality, else against


@tactic(is_expanded)
def fewer_facts(impasse: Impasse) -> Moves:
    """Leave out the atoms without which the samples still show no solution."""
    problem = impasse.problem
    atoms, box, names = problem.atoms, problem.facts.box, problem.names
    if len(atoms) < 2:
        return
    tables: dict[tuple[Term, ...], dict[Term, np.ndarray]] = {}

    def nearest(kept: Atoms) -> float:
        equations = tuple(t for t, mask in kept.items() if mask == ZERO)
        if equations not in tables:
            rows = margins(
                atoms,
                on_equations(dict.fromkeys(equations, ZERO), box, names, PROJECTED_SAMPLES if equations else SAMPLES),
            )
            ties = [
                np.where(row == 0, TIE if atoms[t] & ZERO else -TIE, row) for t, row in zip(atoms, rows, strict=True)
            ]
            tables[equations] = dict(zip(atoms, ties, strict=True))
        return float(np.min([tables[equations][t] for t in kept], axis=0).max())

    kept = dict(atoms)
    for term in sorted(atoms, key=lambda t: (-len(t.free), -len(subterms(t)))):
        fewer = {t: mask for t, mask in kept.items() if t is not term}
        if fewer and nearest(fewer) < 0 and not _bounds_a_logarithm(impasse, term, fewer):
            kept = fewer

    def apply(child: Problem) -> list[Problem]:
        child.terms = list(kept)
        return [child]

    if len(kept) < len(atoms):
        largest = max(atoms, key=lambda t: len(subterms(t)))
        touching = nearest(kept) > -NEAR_MISS  # then the atoms left out may be what excludes equality
        yield Move(
            ("core", *atoms), apply, Grade.SURE if largest not in kept else Grade.POOR if touching else Grade.GOOD
        )


def _bounds_a_logarithm(impasse: Impasse, term: Term, others: Atoms) -> bool:
    """Samples beyond such a bound have no value, so it seems idle. But a slope can be followed only up to it."""
    ring, inside = impasse.system.ring, {t for other in others for t in subterms(other) if t.op == "log"}
    own = [row.polynomial for row in impasse.system.rows if row.atom is term and len(term.free) > 1]
    return any(ring.generators[i] in inside and argument in own for i, (argument, _) in ring.logarithms.items())
