"""A tactic's own test: a true claim that is proved with the tactic, and not without it.

Each search is one round at effort 1 with no time limit, so only the budget of work ends it.
"""

from collections.abc import Callable
from math import inf
from typing import NamedTuple
from unittest.mock import patch

from harvestproofs.kernel.facts import Facts
from harvestproofs.kernel.formulas import Formula
from harvestproofs.kernel.rules import RULES, Goal
from harvestproofs.kernel.statement import Statement
from harvestproofs.language.request import build_statement
from harvestproofs.library import lemmas
from harvestproofs.prover.citing import library
from harvestproofs.prover.core.budget import Budget
from harvestproofs.prover.core.draft import Draft, View
from harvestproofs.prover.core.proving import prove
from harvestproofs.prover.core.trace import Trace
from harvestproofs.prover.engine import decide
from harvestproofs.prover.session import accepted, searching
from harvestproofs.prover.strategy import STRATEGY
from harvestproofs.records.citations import Proved

NAMES = {tactic.name for tactic in STRATEGY.tactics()}


class Case(NamedTuple):
    tactic: str
    claim: str
    where: str = ""
    map: str | None = None
    harvest: str = "none"
    rivals: str = ""  # the tactics that can do the same job; both searches go without them
    rival_lemma: str = ""  # the label of a criterion in the library that can do so too
    hint: str = ""
    use: str = ""  # the label of a lemma in the library, to be cited
    lemma: str = ""  # a claim that is proved first, and cited
    given: tuple[str, ...] = ()  # values for that claim's names
    work: float = inf  # a limit for both searches, where the one that fails would be slow to give up
    patient: bool = False  # as a query marks a goal in which nothing touches
    goal: Callable[[Statement], Formula] | None = None  # in place of the claim, for a goal that the language lacks

    def __str__(self):
        return self.tactic

    def statement(self):
        return build_statement(self.claim, self.map, self.harvest, self.where.split("; ") if self.where else [])


def successes(trial):
    """The names of the trials that worked, as did every trial that led to them."""
    return {name for inner in trial.inner if inner.outcome == "worked" for name in (inner.name, *successes(inner))}


def own_lemma(case):
    if not case.lemma:
        return []
    return [(Proved(decide(build_statement(case.lemma, None, "none", [])).certificate, "Lemma"), case.given)]


def search_without(case, *names):
    """The verdict, or None if no proof is found; and the tactics that worked."""
    own = own_lemma(case)
    with searching(case.statement(), inf, [case.hint] if case.hint else []) as search:
        search.strategy, search.trace, search.work = STRATEGY.without(*names), Trace(kept=True), Budget(case.work)
        search.cited = [(Proved(use.certificate, use.label), ()) for use in lemmas() if use.label == case.use] + own
        given, claim = search.statement.proof_goal()
        goal = Goal(Facts().assume(given), case.goal(search.statement) if case.goal else claim)
        proof = prove(Draft(goal, search, view=View(patient=case.patient, abstract=bool(search.statement.symbols))))
        worked = successes(search.trace.root)
        if proof is None:
            return None, worked
        if case.goal:  # no certificate can state it, so the kernel's rules replay it directly
            pending = [goal]
            for step in proof:
                arguments = {key: value for key, value in step.items() if key != "rule"}
                pending += reversed(RULES[step["rule"]](pending.pop(), **arguments))
            return "undecided" if pending else "proved", worked
        return accepted(search, "proved", proof).verdict, worked


def assert_needs_its_tactic(case):
    shelf = [lemma for lemma in library._shelf() if lemma.label != case.rival_lemma]
    with patch.object(library, "_shelf", lambda: shelf):
        _assert_needs_its_tactic(case)


def _assert_needs_its_tactic(case):
    rivals = case.rivals.split()
    assert {case.tactic, *rivals} <= NAMES
    verdict, worked = search_without(case, *rivals)
    assert verdict == "proved"
    assert case.tactic in worked
    verdict, worked = search_without(case, case.tactic, *rivals)
    assert verdict is None, f"it is also proved by {sorted(worked)}"
