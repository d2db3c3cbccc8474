"""The tactics that get by without expanding a long formula."""

import pytest
from tactic_cases import Case, assert_needs_its_tactic

WAVES = " + ".join(f"cos({n}*u)/{n**2}" for n in range(1, 41))
FIXED_POINT = "exists c in [0, 1]: cos(c) = c"
CASES = [
    Case(
        "root_in_the_stated_box",
        "exists a in [0.73908, 0.73909], b in [0.6736, 0.67363]: cos(a) = a and b = sin(a)",
        rivals="numerical_point value_for_each_cell",
    ),
    Case(
        "long_inequality_on_a_range", f"forall u in [0, 1]: {WAVES} > 0.2", lemma=FIXED_POINT, rivals="arbitrary_point"
    ),
    Case(
        "lemma_at_each_point",
        "forall u in [-1, 1]: exp(u) >= 1 + u",
        lemma="exp(v) >= 1 + v",
        given=("v = u",),
        rivals="arbitrary_point",
    ),
    Case("example_of_a_lemma", "exists c: cos(c) = c", lemma=FIXED_POINT, rivals="closed_form numerical_point"),
    Case(
        "alternative_from_a_lemma",
        "(exists c: c^2 < 0) or (exists c: cos(c) = c)",
        lemma=FIXED_POINT,
        rivals="one_alternative alternative_alone",
    ),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_claim_needs_its_tactic(case):
    assert_needs_its_tactic(case)
