"""Show that an expanded system of signs has no solution: simplify it, then make the table's moves and recurse."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf

from ...kernel.errors import Rejected, TooLarge
from ...kernel.terms import Term
from ...numerics.floats import subterms
from ...records.encoding import Proof
from ..core.budget import Budget
from ..core.tactic import Grade, Row, tactic
from .cases import seems_one_signed, sign_cases
from .impasse import Impasse, Move, Moves
from .paving import has_solution, pave
from .polynomials import NeedSign
from .sign_problem import STRICT, Problem

DEEPEST = 24  # moves in a row; no proof has needed more than half of this
WORTH_RETRYING = 0.8  # a problem is tried again only if it failed on less than this share of the present budget
MOVE_COST = 0.3  # in problems examined, so that a run of failed moves also ends
WAIT, SUBTERMS_A_ROW = 3, 2  # rows by which a move that needs cases is put off: more, the larger the term


def solve(problem: Problem, level: int = 0) -> Proof | None:
    """The proof includes the steps that the problem's draft already has."""
    if (proof := problem.simplify()) is not None:
        return proof
    search, budget, box = problem.draft.search, problem.draft.budget, problem.facts.box
    key = (frozenset(problem.atoms.items()), problem.prefer, *(box.get(name) for name in problem.names))
    problem.solvable = not problem.terms or search.failures.get(key) == inf
    if (
        problem.solvable
        or budget.left < 1
        or level > DEEPEST
        or search.failures.get(key, 0) >= budget.left * WORTH_RETRYING
    ):
        return None
    search.failures[key] = budget.left
    budget.spend(1)
    search.take_stock()
    attempt = pave(problem, 1)
    proof = None if attempt.step is None else [attempt.step]
    if proof is None and (attempt.satisfied or has_solution(problem, attempt)):
        problem.solvable = True
    elif proof is None:
        proof = _Turns(Impasse(problem, attempt), level).take()
    if problem.solvable:
        search.failures[key] = inf
    if proof is not None:
        search.failures.pop(key, None)
    return problem.draft.finish(proof)


@tactic(lambda impasse: bool(impasse.problem.prefer))
def resume(impasse: Impasse) -> Moves:
    """The problem is one case of a sign that some move was waiting for: make that move."""
    name, key = impasse.problem.prefer
    waited = next(t for t in impasse.problem.draft.search.strategy.tactics() if t.name == name)
    return (
        move._replace(grade=Grade.SURE)
        for move in (waited(impasse) if waited.applies(impasse) else ())
        if move.key == key
    )


class _Turns:
    """The moves at one impasse, row by row. A tactic is asked for its moves when its first row comes up."""

    def __init__(self, impasse: Impasse, level: int) -> None:
        self.impasse, self.problem, self.level = impasse, impasse.problem, level
        self.rows: Sequence[Row] = self.problem.draft.search.strategy.moves
        self.found: dict[str, list[Move]] = {}
        self.put_off: dict[int, list[tuple[Row, Move]]] = {}

    def take(self) -> Proof | None:
        problem, trace = self.problem, self.problem.draft.search.trace
        for place, row, move, waited in self._turns():
            if problem.draft.budget.left < 1:
                break
            with trace.trial(row.tactic.name) as trial:
                proof = trial.end(self._make(place, row, move, waited))
            if proof is not None or problem.solvable or (row.tactic is resume and problem.only_prefer):
                return proof
        return None

    def _turns(self) -> Iterator[tuple[int, Row, Move, bool]]:
        for place, row in enumerate(self.rows):
            yield from ((place, *turn, True) for turn in self.put_off.pop(place, ()))
            if self.problem.draft.budget.left >= 1 and row.fits(self.impasse):
                if row.tactic.name not in self.found:
                    with self.problem.draft.search.trace.trial(row.tactic.name) as trial:
                        self.found[row.tactic.name], trial.outcome = list(row.tactic(self.impasse)), "looked"
                moves = [m for m in self.found[row.tactic.name] if row.grade in (None, m.grade)]
                for move in sorted(moves, key=lambda move: move.size):
                    resumed = row.tactic is not resume and self.problem.prefer == (row.tactic.name, move.key)
                    if move.key not in self.problem.tried and not resumed:
                        yield place, row, move, False

    def _make(self, place: int, row: Row, move: Move, waited: bool) -> Proof | None:
        problem, reversible = self.problem, move.reversible
        child = problem.fork(problem.draft.with_share(row.share))
        if move.key:
            child.draft.budget.spend(MOVE_COST)
            child.tried |= {move.key}
        try:
            children = move.apply(child)
        except NeedSign as need:
            may_wait = move.grade is not Grade.SURE and not waited
            if may_wait and (move.reluctance or not seems_one_signed(problem, need.term)):
                wait = WAIT + move.reluctance + len(subterms(need.term)) // SUBTERMS_A_ROW
                later = [i for i in range(place, len(self.rows)) if not self.rows[i].rare]
                self.put_off.setdefault(later[min(wait, len(later) - 1)], []).append((row, move))
                return None
            children, reversible = self._by_sign(need.term, row, move, child.draft.budget), True
        except (Rejected, TooLarge):
            return None
        steps: Proof = [] if children else child.draft.before
        for case in children:
            if (proof := solve(case, self.level + 1)) is None:
                problem.solvable = case.solvable and reversible
                return None
            steps += proof
        return steps

    def _by_sign(self, term: Term, row: Row, move: Move, budget: Budget) -> list[Problem]:
        """The cases in which the move can be made."""
        whole = self.problem.fork()
        whole.draft.budget = budget
        cases = sign_cases(whole, term)
        waiting = self.problem.prefer if row.tactic is resume else (row.tactic.name, move.key)
        for case in cases:
            case.only_prefer = case.facts.table.get(term) in STRICT
            case.prefer = waiting if case.only_prefer else ()
        return cases
