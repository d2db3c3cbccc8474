"""The flips and folds of the cycles of one period. A single paving both finds them and shows that there is no other."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from flint import fmpq

from ...kernel.bifurcations import SIZE, Family
from ...kernel.errors import Rejected, TooLarge
from ...kernel.facts import Facts
from ...kernel.formulas import FALSE, All, Formula, Or, at_most, conj, disj, negate, substitute
from ...kernel.intervals import Range
from ...kernel.listings import Stretch, Thresholds
from ...kernel.rules import Goal
from ...kernel.statement import Statement
from ...kernel.terms import ZERO, Term, replace, var
from ...numerics.sampling import names_of
from ...records.enclosures import Enclosures
from ...records.encoding import Proof
from ..core.absorbing import in_each_case
from ..core.draft import DONE, Draft, first_of, in_turn
from ..core.evidence import evident
from ..core.proving import contradiction
from ..core.samples import in_use
from ..core.search import TIMEOUT, OutOfTime, Progress, Search
from ..existence.equation_systems import refine
from ..session import searching
from .plainly import in_each_piece, settle
from .short_cycles import Orbit
from .surveys import DIGITS, SEARCHING_SHARE, Gap, Spot, Survey, bits_for, certify, decimal_enclosure
from .sweeps import Box, Sweep, covers, sweep
from .thresholds import LEAST_BITS, exists_near

SWEEPING_SHARE = 0.4  # of the search's time; replaying a cell in balls takes longer than finding it in floats
LOCATED = fmpq(1, 2**24)  # a cell that Newton's method has narrowed so far is likely to hold a solution
_InACase = Callable[[Any, list[Term], Draft], Proof | None]  # it is told a key for the case, and the terms to pave


def find_cycle_thresholds(
    statement: Statement,
    vary: str,
    period: int,
    *,
    digits: int = DIGITS,
    timeout: float = TIMEOUT,
    progress: Progress = None,
) -> Enclosures:
    survey = _CycleSurvey(Thresholds(statement.about(vary), period), digits)
    with searching(statement, timeout * SEARCHING_SHARE, (), progress) as search:
        survey.explore(search)
        return certify(survey, search, survey.bits)


class _CycleSurvey(Survey):
    """The cases of the proof are gone through twice: to start a sweep in each, and later to write it down."""

    question: Thresholds

    def __init__(self, question: Thresholds, digits: int) -> None:
        super().__init__("thresholds", question, lambda family, given, draft: contradiction(draft))
        self.digits, self.bits = digits, max(bits_for(digits), LEAST_BITS)
        self.parameter, self.x = var("p"), var("x")
        F = replace(question.F, {var(self.name): self.parameter})
        self.orbit = Orbit(F, question.period, self.parameter, self.x)
        self.sweeps: dict[Any, Sweep] = {}

    def explore(self, search: Search) -> None:
        deadline = search.deadline
        search.deadline -= (1 - SWEEPING_SHARE) * search.timeout
        try:
            for family in filter(_is_of_cycles, self.question.families):
                draft = Draft(Goal(Facts().assume(negate(self._absent(family))), FALSE), search)
                self._in_each_case(partial(self._start, family, search), 0, draft)
            left = sweep(list(self.sweeps.values()), search.tick)
        except (OutOfTime, Rejected, TooLarge):
            left = [(None, None)]
        search.deadline = deadline
        for lo, hi in left:
            r = self.range if lo is None else self.range.above(lo)
            self.spots.append(Spot(*(r if hi is None else r.below(hi))[:2]))

    def _absent(self, family: Family) -> Formula:
        """What is to be shown outside the list, in the names that the sweeps use."""
        formula = self.question.nowhere_else(family, [])
        while isinstance(formula, All):
            formula = substitute(formula.body, formula.name, self._name_for(formula))
        return formula

    def _name_for(self, formula: All) -> Term:
        return self.x if formula.name == SIZE.data else self.parameter

    def _in_each_case(self, method: _InACase, new: int, draft: Draft) -> Proof | None:
        def case(branch: Draft) -> Proof | None:
            self.orbit.leave_the_identity(branch)
            return in_each_piece(_terms_of(branch), piece, branch)

        def piece(terms: list[Term], branch: Draft) -> Proof | None:
            names, facts = sorted(names_of(terms)), branch.facts
            if len(names) < 2:
                return contradiction(branch)
            return method((*((t, facts.table[t]) for t in terms), *map(facts.box.get, names)), terms, branch)

        settle(draft, new)
        return in_each_case(draft, case)

    def _start(self, family: Family, search: Search, key: Any, terms: list[Term], draft: Draft) -> Proof:
        equations = [t for t in terms if draft.facts.table[t] == ZERO]
        admits = partial(self._admits, self.question.families.index(family), equations)
        close = partial(self.orbit.refutation, draft.facts, search.tick)
        self.sweeps[key] = Sweep(draft.facts, terms, self.parameter.data, self.bits, admits, lambda b: bool(close(b)))
        return [DONE]

    def _admits(self, index: int, equations: list[Term], box: Box, narrowed: bool) -> bool:
        """Whether the cell lies within the enclosure of a solution. A narrow one is searched for a new solution."""
        r, own = box[self.parameter.data], [spot for spot in self.spots if spot.index == index]
        if any(not r.above(spot.lo).below(spot.hi).empty for spot in own):  # type: ignore[arg-type]
            return any(covers((spot.lo, spot.hi), r) for spot in own)
        start = {name: side.lo for name, side in box.items() if side.lo is not None and _is_located(side)}
        if narrowed and len(start) == len(box) and (solution := refine(equations, start, self.bits)):
            values = [solution.centre[v.data] for v in (self.parameter, self.x)]
            lo, hi = decimal_enclosure(values[0], self.digits)
            if not r.above(lo).below(hi).empty:
                kinds = list(self.question.families[index].kinds)
                self.spots.append(Spot(lo, hi, [partial(exists_near, values)], kinds, index))
        return False

    def nowhere_else(self, family: Family, allowed: list[Stretch], draft: Draft) -> Proof | None:
        if not _is_of_cycles(family):
            return super().nowhere_else(family, allowed, draft)
        while isinstance(claim := draft.claim, All):
            draft.do("fix", name=self._name_for(claim).data)
        p = self.parameter
        places = disj(*(conj(*_bounds(p, stretch)) for stretch in allowed))
        either = Or((self._absent(family), places))  # denying the places too would change the box that was swept

        def in_a_place(lemma: Draft) -> Proof | None:
            new = len(lemma.facts.formulas)
            lemma.do("unless", index=1)
            return evident(lemma) or self._in_each_case(partial(self._write, allowed), new, lemma)

        return _as_claimed(either, draft) if draft.have(either, in_a_place) else None

    def _write(self, allowed: list[Stretch], key: Any, terms: list[Term], draft: Draft) -> Proof | None:
        def cell(branch: Draft) -> Proof | None:
            box = {v.data: branch.facts.box[v.data] for v in (self.parameter, self.x)}
            r = box[self.parameter.data]
            if branch.facts.absurd or any(covers(stretch, r) for stretch in allowed):
                return branch.finish([DONE])
            method = self.orbit.refutation(draft.facts, draft.search.tick, box)
            branch.view = branch.view._replace(bits=0)
            if (proof := method and first_of(branch, method)) is None:
                raise Gap(Spot(r.lo, r.hi))
            return proof

        if key not in self.sweeps:
            raise Gap(Spot(*self.range[:2]))
        return draft.solve_all(cell, **self.sweeps[key].step())


def _is_of_cycles(family: Family) -> bool:
    """The other family says only that the map has no doubtful value."""
    return bool(family.kinds)


def _is_located(r: Range) -> bool:
    return r.lo is not None and r.hi is not None and r.hi - r.lo < LOCATED * (1 + abs(r.lo))


def _terms_of(draft: Draft) -> list[Term]:
    """Without a multiple of a term, whose sign is also filed for that term."""
    return [t for t in in_use(draft) if t.free and not (t.op == "mul" and t.args[0].op == "num")]


def _bounds(p: Term, stretch: Stretch) -> list[Formula]:
    lo, hi = stretch
    return [*([] if lo is None else [at_most(lo, p)]), *([] if hi is None else [at_most(p, hi)])]


def _as_claimed(fact: Formula, draft: Draft) -> Proof | None:
    """Each alternative of the fact is one of the claim's."""
    if isinstance(fact, Or) and not draft.facts.absurd:
        method = in_turn(*(partial(_as_claimed, part) for part in fact.parts))
        return draft.solve_all(method, "either", index=draft.index(fact))
    if isinstance(draft.claim, Or) and fact in draft.claim.parts:
        draft.do("unless", index=draft.claim.parts.index(fact))
    return draft.finish([DONE])
