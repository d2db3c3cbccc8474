"""That an iterate has no fixed points but those of a shorter period."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...kernel.analysis import slope
from ...kernel.terms import NEG, NONNEG, NONZERO, POS, Term, at, num
from ...numerics.floats import Array
from ...numerics.short_numbers import dyadic
from ...records.encoding import Proof
from ..core.absorbing import absorb
from ..core.draft import Draft, Method, first_of, in_turn
from ..core.proving import contradiction, prove
from ..core.samples import in_use
from .predicates import about

WINDOW_PARTS, CUT_BITS = 200, 20  # of the gap to the next root: the iterate's slope must stay clear of 1 in a window


def twins(draft: Draft, repeated: Term, y: Term, z: Term, then: Method) -> Proof | None:
    """y and z, on one orbit, are different fixed points of an iterate. So its slope is 1 somewhere between."""
    draft.derive(at(repeated, z) - z, 0 * y, [(at(repeated, y), y)])

    def ordered(a: Term, b: Term, case: Draft) -> Proof | None:
        case.derive(y - z, -(z - y))
        if not case.theorem(prove, "mean_value", repeated, a, b):
            return None
        known = len(case.facts.table)
        middle = case.choose_last("t")
        change = at(repeated, b) - at(repeated, a) - slope(repeated, middle) * (b - a)
        case.derive(slope(repeated, middle) - 1, ((at(repeated, b) - b) - (at(repeated, a) - a) - change) / -(a - b))
        hidden = {change, at(repeated, z) - z}
        return case.finish(then(case.looking_at(t for t in in_use(case) if t not in hidden))) if known else None

    return draft.solve_all(
        in_turn(partial(ordered, z, y), partial(ordered, y, z)), "cases", term=z - y, masks=[NEG, POS]
    )


@about("attracting", False)
def period_is_shorter(draft: Draft, repeated: Term, y: Term) -> Proof | None:
    """Any attracting fixed point of the iterate has a shorter period."""
    table = draft.facts.table
    images = [t.args[0] for t in draft.visible() if table[t] == NONZERO and t.op == "add" and t.args[1] is -y]
    if not images:
        return None
    draft.do("deny")

    def chain(rest: list[Term], branch: Draft) -> Proof | None:
        if not rest:
            return contradiction(branch)
        return twins(branch, repeated, y, rest[0], partial(chain, rest[1:]))

    return absorb(draft) or first_of(draft, partial(chain, images[-1:]), partial(chain, images))


def only_near(draft: Draft, y: Term, roots: Array, far: Method, near: Method) -> Proof | None:
    """One case for a window around each root, and one for each stretch between. `roots` has a row for each sample."""
    lows, highs = roots.min(0), roots.max(0)
    pads = np.diff([0, *lows, 2 * highs[-1]])
    pads = np.minimum(pads[:-1], pads[1:]) / WINDOW_PARTS
    cuts = [num(dyadic(x, CUT_BITS)) for ends in zip(lows - pads, highs + pads, strict=True) for x in ends]

    def from_cut(place: int, branch: Draft) -> Proof | None:
        method = near if place % 2 else far
        if place == len(cuts):
            return method(branch)
        rest = partial(from_cut, place + 1)
        return branch.solve_all(in_turn(method, rest), "cases", term=y - cuts[place], masks=[NEG, NONNEG])

    return from_cut(0, draft)
