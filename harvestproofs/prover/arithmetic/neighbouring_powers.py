"""Powers of one base whose exponents differ by a whole number, as those of a function and its derivatives do.

Expanding relates b^(c - 1) to b^c, but not b^(1/c - 1) to b^(1/c): it looks for a whole part only in a polynomial.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import combinations

from ...kernel.algebra import Ring
from ...kernel.formulas import always_evaluated, equal
from ...kernel.terms import NIL, POS, Term, build, walk
from ...records.encoding import Proof
from ..core.draft import Draft
from ..core.evidence import evident
from ..core.tactic import tactic
from .as_written import refute
from .sign_problem import Problem


def _neighbours(problem: Problem) -> Iterator[tuple[Term, Term]]:
    """A power, and its value as a multiple of another."""
    nodes = walk(problem.terms, always_evaluated)
    powers = [t for t in nodes if t.op == "rpow" and any(s.op == "pow" and s.data < 0 for s in walk([t.args[1]]))]
    for kept, other in combinations(powers, 2):
        base = kept.args[0]
        if base is other.args[0] and problem.facts.signs(base) == POS:
            ring = Ring([other.args[1] - kept.args[1]], problem.facts.signs)
            gap = ring.quotient(ring.fractions[0])
            if gap.op == "num" and gap.data.q == 1:
                yield other, kept * base ** int(gap.data.p)


def _by_logarithms(old: Term, new: Term, draft: Draft) -> Proof | None:
    """Expanding does see that the two have the same logarithm."""
    draft.derive(build("log", old) - build("log", new), NIL)
    if not draft.theorem(evident, "logarithms", old, new):
        return None
    return evident(draft) or draft.solve_all(evident, "either", index=len(draft.facts.formulas) - 1)


@tactic(lambda problem: any(_neighbours(problem)))
def one_power_of_each_base(problem: Problem) -> Proof | None:
    draft = problem.draft
    for _ in walk(problem.terms):
        old, new = next(_neighbours(problem), (NIL, NIL))
        if old is NIL or problem.facts.absurd:
            return problem.closed() or refute(draft, problem.terms)
        draft.record(old.args[0])
        if not draft.have(equal(old, new), partial(_by_logarithms, old, new)):
            return None
        problem.substitute(old, new)
    return None
