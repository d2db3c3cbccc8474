"""Tactics, and how a table of them is run. The table itself is in `prover/strategy.py`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, Generic, NamedTuple, TypeVar

from ...records.encoding import Proof
from .draft import Draft, Mark, first_of

Subject = TypeVar("Subject")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Tactic(Generic[Subject, Outcome]):
    """What a row of the table runs: a function with a name, which says which goals it applies to.

    For a claim or a system of signs it gives a proof or None. For a system that has been expanded it gives the moves
    that lead on from there, and for a new fact it adds the consequences.
    """

    name: str
    applies: Callable[[Subject], bool]
    run: Callable[[Subject], Outcome]

    def __call__(self, subject: Subject) -> Outcome:
        return self.run(subject)


def tactic(applies: Callable[[Any], bool]) -> Callable[[Callable[[Subject], Outcome]], Tactic[Subject, Outcome]]:
    return lambda run: Tactic(run.__name__, applies, run)


def always(subject: Any) -> bool:
    return True


def is_concrete(draft: Draft) -> bool:
    """Every function has a formula, so numbers can be tried."""
    return not draft.view.abstract


def is_abstract(draft: Draft) -> bool:
    return draft.view.abstract


def claim_is(*kinds: type) -> Callable[[Draft], bool]:
    return lambda draft: isinstance(draft.claim, kinds)


class Grade(Enum):
    """How much a tactic expects of one of its moves. The table may have a row for each grade."""

    SURE, GOOD, FAIR, MIDDLING, POOR, REMOTE = range(6)


class Row(NamedTuple):
    tactic: Tactic[Any, Any]
    grade: Grade | None = None  # of the moves that are meant; None is all
    share: float = 1  # of the budget that is left
    when: Callable[[Any], bool] = always  # for a tactic whose place in the order depends on the goal
    rare: bool = False  # few problems have such a move, so the row does not count in the wait of one that is put off

    def fits(self, subject: Any) -> bool:
        return self.tactic.applies(subject) and self.when(subject)


class Strategy(NamedTuple):
    consequences: Sequence[Row]  # of a new fact; all that fit are used
    preparations: Sequence[Row]  # of a goal; each is used for as long as it finds something to do
    claims: Sequence[Row]  # from here on, the first that succeeds is taken
    last_resorts: Sequence[Row]
    contradictions: Sequence[Row]
    systems: Sequence[Row]
    moves: Sequence[Row]

    def tactics(self) -> list[Tactic[Any, Any]]:
        return list(dict.fromkeys(row.tactic for rows in self for row in rows))

    def without(self, *names: str) -> Strategy:
        return Strategy(*([row for row in rows if row.tactic.name not in names] for rows in self))


def has_turn(row: Row, draft: Draft) -> bool:
    return (Mark.SKIP, row.tactic.name) not in draft.used and row.fits(draft)


def first_row(rows: Iterable[Row], draft: Draft) -> Proof | None:
    for row in rows:
        if has_turn(row, draft):
            with draft.search.trace.trial(row.tactic.name, draft.claim, draft.facts) as trial:
                if (proof := trial.end(first_of(draft.with_share(row.share), row.tactic))) is not None:
                    return draft.finish(proof)
    return None


def prove_directly(draft: Draft) -> Proof | None:
    """By a tactic for the claim itself, and not by taking cases or by denying it."""
    return first_row(draft.search.strategy.claims, draft)
