"""An attracting cycle, over a range of parameters."""

from __future__ import annotations

from functools import partial
from itertools import islice

import numpy as np

from ...kernel.algebra import Ring
from ...kernel.analysis import between, slope
from ...kernel.calculus import derivative
from ...kernel.formulas import Is, Some, conj, conjuncts, equal, free_names, substitute
from ...kernel.terms import HOLE, NIL, Term, replace, var, walk
from ...numerics import orbits
from ...numerics.plausibility import guess
from ...numerics.sampling import Points, size
from ...records.encoding import Proof
from ..arithmetic.sign_problem import coefficients
from ..citing.instances import compositions
from ..core.cells import by_cells, is_bounded
from ..core.draft import Draft, Hopeless, first_of
from ..core.proving import prove
from ..core.samples import plausible
from ..core.tactic import tactic
from ..existence.exhibiting import exhibit, name_root
from ..existence.witnesses import equation_of, existential, has_parameters
from .formulas import zeros

NEWTON_STEPS = 8  # near a bifurcation an orbit settles slowly
MOST_FORMULAS = 2  # the points of a cycle that has a formula


def _iterate_of(draft: Draft) -> Term | None:
    claim = draft.claim
    last = conjuncts(claim.body)[-1] if isinstance(claim, Some) and conjuncts(claim.body) else None
    return last.map if isinstance(last, Is) and last.name == "attracting" and last.truth else None


def _is_about_a_cycle(draft: Draft) -> bool:
    return has_parameters(draft) and _iterate_of(draft) is not None and equation_of(existential(draft)) is not None


@tactic(_is_about_a_cycle)
def cycle_by_formula(draft: Draft) -> Proof | None:
    """Once the fixed points are divided out, the equation of a 2-cycle is often a quadratic. Open ends are no bar."""
    claim = existential(draft)
    values = zeros(draft, (_iterate_of(draft) or HOLE) - HOLE, radicals=True)
    fitting = (value for value in values if plausible(draft, substitute(claim.body, claim.name, value)))
    return first_of(draft, *(partial(_at_formula, value) for value in islice(fitting, MOST_FORMULAS)))


def _at_formula(value: Term, draft: Draft) -> Proof | None:
    """The multiplier is the same at each point of the cycle, so it can be written without the square root."""
    multiplier = slope(_iterate_of(draft) or HOLE, value)
    plain = _without_the_root(draft, multiplier, value)
    if plain is not None and draft.have(conj(between(-1, 1, plain), equal(multiplier, plain)), prove):
        draft.derive(multiplier - 1, (multiplier - plain) + (plain - 1))
        draft.derive(-1 - multiplier, (-1 - plain) - (multiplier - plain))
    return exhibit(value, draft)


def _without_the_root(draft: Draft, term: Term, value: Term) -> Term | None:
    root, w = next((t for t in walk([value]) if t.op == "rpow"), None), var(draft.fresh("w"))
    if root is None:
        return None
    ring = Ring([replace(term, {root: w}), w], draft.facts.signs)
    (top, bottom), index = ring.fractions[0], ring.generators.index(w)
    parts = [ring.term(part) for part in coefficients(top, index)]
    even = sum((part * root.args[0] ** n for n, part in enumerate(parts[::2])), NIL)
    plain = Ring([even / ring.term(bottom)], draft.facts.signs)
    return None if bottom.degrees()[index] else plain.quotient(plain.fractions[0])


@tactic(lambda draft: _is_about_a_cycle(draft) and is_bounded(draft, free_names(draft.claim)))
def cycle_by_simulation(draft: Draft) -> Proof | None:
    """Follows the point of the cycle beside the peak, which lies farthest from the unstable cycles."""
    return by_cells(draft, free_names(draft.claim), _in_cell)


def _in_cell(draft: Draft, points: Points) -> Proof | None:
    claim, repeated = existential(draft), _iterate_of(draft) or HOLE
    roots = orbits.settle(repeated, points, start=_peak(repeated, points))
    for _ in range(NEWTON_STEPS):
        roots = roots - orbits.apply(repeated - HOLE, points, roots) / orbits.apply(
            derivative(repeated) - 1, points, roots
        )
    if not size(points) or (guess(conjuncts(claim.body)[-1], points | {claim.name: roots}) <= 0).any():
        raise Hopeless
    root = name_root(draft, repeated - HOLE, roots, points, claim.name)
    return None if root is None else exhibit(root, draft)


def _peak(repeated: Term, points: Points) -> np.ndarray:
    """That of the map itself: the least part of the iterate of which the rest is a function."""
    inner = next((inner for _, inner in compositions(repeated)), repeated)
    return orbits.peak(inner, points)
