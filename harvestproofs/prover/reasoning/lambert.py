"""That a number is a value of Lambert's W."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...kernel.formulas import conj, equal, sign
from ...kernel.terms import HOLE, LAMBERT, NEG, NONNEG, NONPOS, NONZERO, POS, Term, at, build
from ...records.encoding import Proof
from ...records.printing import comparison
from ..core.draft import Draft, first_of, in_turn
from ..core.evidence import evident
from ..core.proving import prove
from ..core.tactic import tactic

PRODUCT = HOLE * build("exp", HOLE)


def _denied_values(draft: Draft) -> Iterator[tuple[Term, Term]]:
    """Each W(u) and y of which the facts say that they differ."""
    for term in draft.visible():
        if draft.facts.table[term] == NONZERO and (sides := comparison(term)) and ("solving", *sides) not in draft.used:
            yield from [sides] * any(side.op in LAMBERT for side in sides)


@tactic(lambda draft: any(_denied_values(draft)))
def only_solution_on_the_branch(draft: Draft) -> Proof | None:
    """y solves y e^y = u on the side of -1 where W(u) does, and there y e^y is strictly monotone."""
    sides = next(_denied_values(draft))
    draft.mark(("solving", *sides))
    w, y = sides if sides[0].op in LAMBERT else sides[::-1]
    upper, gap = w.op == "W_0", sides[0] - sides[1]
    rising, u = PRODUCT if upper else -PRODUCT, w.args[0]

    def ordered(low: Term, high: Term, case: Draft) -> Proof | None:
        case.derive(low - high, gap if low is sides[0] else -gap)
        if not case.theorem(prove, "increasing", rising, low, high):
            return None
        excess = (at(PRODUCT, high) - u) - (at(PRODUCT, low) - u)
        case.derive(at(rising, high) - at(rising, low), excess if upper else -excess)
        return evident(case)

    def by_monotony(branch: Draft) -> Proof | None:
        solves = conj(equal(at(PRODUCT, y), u), sign(y + 1, NONNEG if upper else NONPOS))
        apart = [term for term in branch.visible() if term is not gap]
        if not (branch.have(solves, lambda d: prove(d.looking_at(apart))) and branch.theorem(prove, "elementary", w)):
            return None
        cases = in_turn(partial(ordered, *sides), partial(ordered, *sides[::-1]))
        return branch.solve_all(cases, "cases", term=gap, masks=[NEG, POS])

    return first_of(draft, by_monotony)
