"""The tactics for arbitrary functions."""

import pytest
from tactic_cases import Case, assert_needs_its_tactic

RISING = "function h; forall u: h'(u) > 0"
CONVEX = "function h; forall u: h''(u) > 0"
OTHER_SLOPES = "monotone_expression mean_values"

CASES = [
    Case(
        "instances_at_arguments",
        "h(a) > 0",
        "function h; forall u: h(u) > 1",
        rivals="instances_for_a_contradiction disproof_of_a_fact",
    ),
    Case(
        "instances_for_a_contradiction",
        "h(a) = 0",
        "function h; forall u: h(u) > 1; h(b) <= 1",
        rivals="instances_at_arguments disproof_of_a_fact",
    ),
    Case("monotone_values", "h(a) < h(b)", f"{RISING}; a < b", rivals=OTHER_SLOPES),
    Case("order_of_arguments", "a = b", f"{RISING}; h(a) = h(b)", rivals=f"{OTHER_SLOPES} disproof_of_a_fact"),
    Case("tangents", "h(b) > h(a) + h'(a)*(b - a)", f"{CONVEX}; a < b", rivals=OTHER_SLOPES),
    Case(
        "monotone_expression",
        "h(a) > h(0) + a^2",
        "function h; forall u >= 0: h'(u) > 2*u; a > 0",
        rivals="disproof_of_a_fact",
    ),
    Case(
        "mean_values",
        "h(1) < h(0) + 1",
        "function h; forall u in [0, 1]: h'(u) < u",
        rivals="monotone_expression disproof_of_a_fact",
    ),
    Case(
        "root_between_points", "exists c in [0, 1]: h(c) = 0", "function h; forall u: continuous(h, u); h(0) < 0 < h(1)"
    ),
    Case("point_in_play", "exists c: h(c) > 0", "function h; h(a + 1) = 2", rivals="absurd_facts"),
    Case(
        "sum_of_products",
        "w*h(a) + (1 - w)*h(b) > c",
        "function h; w in [0, 1]; h(a) > c; h(b) > c",
        rivals="expand_and_factor",
    ),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_goal_needs_its_tactic(case):
    assert_needs_its_tactic(case)
