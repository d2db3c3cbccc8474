"""Claims at and beside a multiplier of -1. Each flip is found by hand, from F'(k) = -1."""

import pytest

from harvestproofs.language.request import build_statement
from harvestproofs.prover.engine import decide


def verdict(claim, function, *where):
    return decide(build_statement(claim, function, "none", list(where))).verdict


@pytest.mark.parametrize(
    ("function", "window"),
    [
        ("p*exp(-x)", "p > e"),  # the multiplier is -k, and k = 1 at p = e; a falling map has no second flip
        ("p*exp(-x^2)", "p > sqrt(e/2)"),  # -2k^2, where k has no formula
        ("p*x*exp(-x)", "e^2 < p <= 12"),  # Ricker's map with r = log p, whose second flip is at r = 2.526
        ("max(p*x^2*(1 - x), 0)", "16/3 < p <= 5.7"),  # (2 - 3k)/(1 - k), which is -1 at k = 3/4
    ],
)
def test_a_two_cycle_attracts_right_up_to_the_flip(function, window):
    assert verdict("cycle(2)", function, window) == "proved"


def test_zero_repels_where_its_multiplier_is_below_minus_one():
    assert verdict("not stable(0)", "x^2 - 2*x") == "proved"


def test_a_map_that_turns_negative_need_not_be_chaotic():
    assert verdict("not chaotic", "min(x, 1 - x)") == "proved"  # no size ever grows
