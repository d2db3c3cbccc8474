"""The tactics for connectives, quantified facts and contradictions."""

import pytest
from tactic_cases import Case, assert_needs_its_tactic

SQUARES = "a^4 + b^4 + c^4 + d^4 - 4*a*b*c*d = (a^2 - b^2)^2 + (c^2 - d^2)^2 + 2*(a*b - c*d)^2"
CASES = [
    Case(
        "only_possible_case",
        "exists y > 0: y*a = 1",
        "a > 0 or a^2 + a + 1 < 0",
        rivals="claim_in_each_case contradiction_in_each_case",
        work=50,
    ),
    Case("known_already", "forall v > 0: h(v) > v", "function h; forall u > 0: u < h(u)", rivals="arbitrary_point"),
    Case("each_part", "x^2 >= 0 and exists y: y > 1"),
    Case("arbitrary_point", "forall y in [0, 1]: y^2 <= y"),
    Case("one_alternative", "x <= 0 or exists y: x*y = 1"),
    Case("alternative_alone", "(exists y: y^2 = 4) or (exists z: z^2 = -1)", rivals="one_alternative"),
    Case("claim_in_each_case", "exists y in [-1, 1]: x*y >= 1", "x = 2 or x = -2", rivals="value_at_a_landmark"),
    Case("denial", "x^2 + y^2 >= 2*x*y"),
    Case("impossible_signs", "x^2 + y^2 >= 2*x*y"),
    Case("absurd_facts", "x^2 < x - 1 implies exists y: sin(y) > 2"),
    Case("contradiction_in_each_case", "x^2 > 1", "x > 1 or x < -1"),
    Case("disproof_of_a_fact", "r < 2", "r in [1, 3], extinction", "r*x/(1 + x)"),  # r - 1 is an equilibrium
    Case(
        "matching_instances",
        "(forall y: exp(y) > b) implies forall z: exp(z) > b",
        rivals="further_instances value_at_a_landmark",
        work=50,
    ),
    # The rivals disprove the premise instead, by a value of y.
    Case(
        "further_instances",
        "(forall y: y^2 >= b) implies forall y: y^2 + 1 > b",
        rivals="closed_form value_for_each_cell value_at_a_landmark",
    ),
    Case("only_solution_on_the_branch", "x*exp(x) = 1 implies x = W_0(1)", rivals="name_the_inverses", work=50),
    Case("hinted_lemma", "a^4 + b^4 + c^4 + d^4 >= 4*a*b*c*d", hint=SQUARES, work=50),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_goal_needs_its_tactic(case):
    assert_needs_its_tactic(case)
