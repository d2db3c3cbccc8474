"""There is one budget: shares spend from the whole, and lemmas inherit it."""

from math import inf

import pytest

from harvestproofs.kernel.facts import Facts
from harvestproofs.kernel.rules import Goal
from harvestproofs.language.request import build_statement
from harvestproofs.prover.core.budget import BRIEF_ALLOWANCE, EFFORT_FACTOR, FIRST_ALLOWANCE, Budget
from harvestproofs.prover.core.draft import Draft
from harvestproofs.prover.core.proving import prove
from harvestproofs.prover.session import searching


def test_spending_from_a_share_spends_from_the_whole():
    whole = Budget(100)
    half = whole.share(0.5)
    quarter = half.share(0.5)
    quarter.spend(10)
    assert (whole.left, half.left, quarter.left) == (90, 40, 15)
    assert whole.spent == half.spent == quarter.spent == 10


def test_a_limit_cannot_raise_what_is_left():
    assert [Budget(100).at_most(limit).left for limit in (30, 300)] == [30, 100]


def test_a_system_gets_an_allowance_only_where_no_limit_is_inherited():
    assert Budget().for_one_system(1, brief=False).left == FIRST_ALLOWANCE
    assert Budget().share(0.5).for_one_system(2, brief=True).left == BRIEF_ALLOWANCE * EFFORT_FACTOR / 2
    assert Budget(7).for_one_system(3, brief=False).left == 7


def proof_within(limit, statement, as_lemma=False):
    """Whether it is proved, and the work that the search has counted, all of which is the goal's own."""
    given, claim = statement.proof_goal()
    with searching(statement, inf) as search:
        draft = Draft(Goal(Facts().assume(given), claim), search, budget=search.work.at_most(limit))
        proved = draft.have(claim, prove) if as_lemma else prove(draft) is not None
        assert draft.budget.spent == search.work.spent
        return proved, search.work.spent


@pytest.mark.parametrize("as_lemma", [False, True])
@pytest.mark.parametrize(
    "parts",
    [
        ("exp(x) >= 1 + x + x^2/2 + x^3/6 + x^4/24", None, "none", "x >= 0"),
        ("globally_stable", "ricker", "seno", "1 - exp(2 - r) <= gamma < 1 - exp(-r)"),
    ],
    ids=["a move's lemma", "a theorem's hypotheses"],
)
def test_a_lemma_inherits_its_budget(parts, as_lemma):
    statement = build_statement(*parts)
    proved, needed = proof_within(1000, statement, as_lemma)
    assert proved and needed > 2
    proved, spent = proof_within(needed / 2, statement, as_lemma)
    assert not proved and spent < needed
