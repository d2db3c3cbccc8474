"""Long formulas on a box that the claim itself gives, where paving is cheap and expanding is not."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from ...kernel.calculus import derivative
from ...kernel.facts import Facts
from ...kernel.formulas import All, And, Or, Sign, Some, conjuncts, free_names
from ...kernel.terms import ANY, NEG, ZERO, Term, num, replace, var
from ...numerics.floats import subterms
from ...numerics.plausibility import is_bound, ranges_in
from ...records.encoding import Proof
from ..arithmetic.as_written import PATIENT_WORK, pave_as_written
from ..arithmetic.sign_problem import STRICT, Problem
from ..core.absorbing import fix, open_universal
from ..core.cells import is_bounded
from ..core.draft import Draft, in_turn
from ..core.evidence import evident
from ..core.proving import prove
from ..core.tactic import is_concrete, tactic

WIDEST_SIDE = fmpq(1, 10_000)  # a wider box is a range to search, not a solution that the user has located
LONG_TERM = 120  # subterms; expanding more, to see whether a sign is evident, can take seconds
Unknown = tuple[Term, Term, fmpq, fmpq]  # a name, its equation, and the ends of its side


def _unknowns(draft: Draft) -> list[Unknown]:
    """Empty unless the claim has one equation and one narrow side for each of its names."""
    names, body = list[str](), draft.claim
    while isinstance(body, Some):
        names, body = [*names, body.name], body.body
    equations = [part.term for part in conjuncts(body) if isinstance(part, Sign) and part.mask == ZERO]
    if len(names) < 2 or len(equations) != len(names) or free_names(draft.claim):
        return []
    sides = ranges_in(body)
    found = [
        (var(name), equation, side.lo, side.hi)
        for name, equation in zip(names, equations, strict=True)
        if (side := sides.get(name)) and side.lo is not None and side.hi is not None and side.hi - side.lo < WIDEST_SIDE
    ]
    return found if len(found) == len(names) else []


def _by_paving(draft: Draft) -> Proof | None:
    """The general method would first expand each term, to see whether its sign is evident."""
    claim = draft.claim
    if isinstance(claim, And):
        return draft.solve_all(_by_paving, "each")
    if isinstance(claim, All):
        (fix if isinstance(claim.body, All) else open_universal)(draft, claim.name)
        return draft.finish(_by_paving(draft.fork()))
    if not isinstance(claim, Sign) or not draft.facts.plain_signs(claim.term) & ~claim.mask:
        return prove(draft)

    def on_no_cell(case: Draft) -> Proof | None:
        case.budget = case.budget.at_most(PATIENT_WORK)
        return pave_as_written(Problem(case, [claim.term]))

    return draft.solve_all(
        in_turn(evident, on_no_cell), "cases", term=claim.term, masks=[claim.mask, ANY & ~claim.mask]
    )


def _exhibit_all(values: Sequence[Term], draft: Draft) -> Proof | None:
    for value in values:
        draft.do("exhibit", term=value)
    return draft.finish(prove(draft.fork()))


@tactic(lambda draft: is_concrete(draft) and bool(_unknowns(draft)))
def root_in_the_stated_box(draft: Draft) -> Proof | None:
    """Equation i changes sign across side i. Long equations stay apart, for a sum of them is costly to expand."""
    unknowns = _unknowns(draft)
    centre = {name: num((lo + hi) / 2) for name, _, lo, hi in unknowns}
    free = {name: var(f"unknown_{i}") for i, name in enumerate(centre)}
    arguments: list[Term] = []
    for name, equation, lo, hi in unknowns:
        falls = Facts().plain_signs(replace(derivative(equation, name.data), centre)) == NEG
        arguments += [free[name], replace(-equation if falls else equation, free), num(lo), num(hi)]
    if not draft.theorem(_by_paving, "miranda", *arguments):
        return None
    return _exhibit_all([draft.choose_last(name.data) for name in centre], draft)


def _is_long_condition(draft: Draft) -> bool:
    claim = draft.claim
    if not (draft.search.cited and is_concrete(draft) and isinstance(claim, All) and isinstance(claim.body, Or)):
        return False
    *ends, last = claim.body.parts
    strict = conjuncts(last)[-1]
    if len(ends) != 2 or not all(map(is_bound, ends)) or not is_bounded(draft, free_names(claim)):
        return False
    return isinstance(strict, Sign) and strict.mask in STRICT and len(subterms(strict.term)) > LONG_TERM


@tactic(_is_long_condition)
def long_inequality_on_a_range(draft: Draft) -> Proof | None:
    """A long formula that is put into a lemma makes long conditions."""
    return _by_paving(draft)
