"""The tactics that find a value, or show that there is no second one."""

import pytest
from tactic_cases import Case, assert_needs_its_tactic

CASES = [
    Case("hinted_value", "exists y: a < y < a + 1", hint="y = a + 1/2"),
    Case("closed_form", "exists y: 2*y + 1 = a", rivals="root_between_landmarks value_at_a_landmark"),
    Case("numerical_point", "exists y: cos(y) = y"),
    Case("exact_point", "exists y: (y^3 - y - 1)^2 <= 0"),
    Case("value_at_a_landmark", "exists y: y*(a - y) > b", "4*b < a^2", rivals="value_for_each_cell"),
    Case("root_between_landmarks", "exists y > 0: y*exp(-y) = a", "0 < a <= 1/e", rivals="value_for_each_cell"),
    Case("value_for_each_cell", "exists y: y*exp(y) = a", "a in [1, 2]"),
    Case("value_in_the_limit", "exists y > 0: y^2 > a", "a > 0"),
    Case("value_by_scale", "exists y: 1 < exp(a*y) < 2", "a > 0"),
    Case("monotone_has_one_root", "exists! x in (0, 1): x^5 + sin(x) = 1", rivals="monotone_up_to_a_point", work=50),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_goal_needs_its_tactic(case):
    assert_needs_its_tactic(case)
