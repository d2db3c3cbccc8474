"""The tactics that cite a lemma, of the library's or of the user's."""

import pytest
from tactic_cases import Case, assert_needs_its_tactic

NO_THEOREM = "negative_schwarzian no_two_cycle"
CHORDS = "function h; forall u >= 0: continuous(h, u); forall u > 0: h''(u) >= 0"
NO_SLOPES = "monotone_values tangents monotone_expression mean_values order_of_arguments disproof_of_a_fact"

CASES = [
    Case("library_lemma", "globally_stable", "r = 1", "ricker", rivals=f"{NO_THEOREM} costly_library_lemma"),
    Case("costly_library_lemma", "globally_stable", map="min(2*x, 1)", rivals=f"{NO_THEOREM} library_lemma"),
    Case("cited_lemmas", "2*h(1) <= h(0) + h(2)", CHORDS, use="Chord", rivals=NO_SLOPES),
    Case(
        "cases_of_a_lemma",
        "b*h(a) <= (b - a)*h(0) + a*h(b) or a >= b or a^3 <= 0",
        CHORDS,
        use="Chord",
        rivals=f"{NO_SLOPES} contradiction_in_each_case instances_for_a_contradiction instances_at_arguments",
    ),
    Case(
        "claim_by_given_cases",
        "exists y: h(y) > 0",
        "function h; h(0) + h(1) > 0",
        hint="h(0) > 0 or h(1) > 0",
        rivals="claim_in_each_case",
    ),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_goal_needs_its_tactic(case):
    assert_needs_its_tactic(case)
