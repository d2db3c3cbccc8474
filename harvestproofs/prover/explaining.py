"""`--explain`: what a search tried, and where its time went."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from ..kernel.formulas import FALSE
from ..kernel.statement import Statement
from ..records.users_terms import UsersTerms
from .core.trace import Trace, Trial
from .session import SETTINGS

MOST_LINES, DEEPEST, WIDEST_GOAL = 40, 4, 110  # about one screen
MOST_TACTICS = 12  # in the table of times, the slowest first
FULL_DEPTH = 3  # the levels at which a step with a goal is shown, however quick
NOTABLE = 0.01  # the share of the time below which a step deep in the search is left out
_CONNECTIVES = ("each_part", "arbitrary_point", "one_alternative")
_MERE_LOGIC = (*_CONNECTIVES, "denial", "matching_instances", "impossible_signs")


def explained(statement: Statement, work: Callable[[], Any]) -> Any:
    """The result of the work, with its `explanation`."""
    SETTINGS.trace = trace = Trace(kept=True)
    try:
        with trace.trial("the search") as whole:
            result = work()
    finally:
        SETTINGS.trace = None
    steps = _steps(whole, UsersTerms(statement), whole.seconds * NOTABLE, 0)
    lines = list(islice(steps, MOST_LINES))
    lines += ["  ..."] * (next(steps, None) is not None)
    result.explanation = ["what the search tried", *lines, f"where its {whole.seconds:.2f} s went", *_times(whole)]
    return result


def _words(trial: Trial) -> str:
    return trial.name.replace("_", " ")


def _steps(trial: Trial, terms: UsersTerms, notable: float, depth: int) -> Iterator[str]:
    for step in trial.inner:
        if step.name in _MERE_LOGIC and step.goal in (FALSE, trial.goal) or step.name in _CONNECTIVES:
            yield from _steps(step, terms, notable, depth)
        elif step.outcome != "looked" and (
            depth < FULL_DEPTH and step.goal not in (None, FALSE) or step.seconds >= notable or not depth
        ):
            goal = "" if step.goal in (None, FALSE) or not terms.knows(step.goal) else terms.formula(step.goal)
            subject = f": {goal[:WIDEST_GOAL]}{'...' * (len(goal) > WIDEST_GOAL)}" if goal else ""
            yield f"{'  ' * (depth + 1)}{_words(step)} ({step.outcome}, {step.seconds:.2f} s){subject}"
            if depth + 1 < DEEPEST:
                yield from _steps(step, terms, notable, depth + 1)


def _times(whole: Trial) -> Iterator[str]:
    """Each tactic's own time, without that of the tactics that it called."""
    seconds, tries, wins = dict[str, float](), Counter[str](), Counter[str]()
    pending = [whole]
    while pending:
        trial = pending.pop()
        pending += trial.inner
        name = "sampling and bookkeeping" if trial is whole else _words(trial).partition(",")[0]
        seconds[name] = seconds.get(name, 0) + trial.seconds - sum(step.seconds for step in trial.inner)
        tries[name] += trial.outcome != "looked"
        wins[name] += trial.outcome == "worked"
    for name in sorted(seconds, key=seconds.__getitem__, reverse=True)[:MOST_TACTICS]:
        counted = tries[name] and not name.startswith("sampling")
        record = f"worked {wins[name]} of {tries[name]} times" if counted else ""
        yield f"  {seconds[name]:6.2f} s  {name:<32}{record}".rstrip()
