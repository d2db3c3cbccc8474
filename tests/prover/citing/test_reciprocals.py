"""The criterion of the convex reciprocal, on whole ranges of local stability."""

import pytest

from harvestproofs.language.request import build_statement
from harvestproofs.prover.engine import decide

BELLOWS = "r*x/(1 + x^c)^b"


@pytest.mark.parametrize(
    ("map", "where"),
    [
        # The last condition of each says that the multiplier, worked out by hand, is at least -1.
        (BELLOWS, ["r > 1", "b > 0", "c > 0", "b*c*(1 - r^(-1/b)) <= 2"]),
        ("s*x + (1 - s)*x*exp(r*(1 - x^c))", ["s in [0, 1)", "r > 0", "c > 0", "(1 - s)*r*c <= 2"]),
    ],
)
def test_a_stable_equilibrium_attracts(map, where):
    decision = decide(build_statement("globally_stable", map, "none", where))
    assert decision.verdict == "proved" and "Convex reciprocal" in decision.lemmas


@pytest.mark.parametrize(
    ("map", "top", "where"),
    [
        ("x*(1 + r*(1 - x^c))", "(1 + 1/r)^(1/c)", ["r > 0", "c >= 1", "r*c <= 2"]),
        # In floats the growth rate at this end is a power of a rounding error.
        ("a*x*max(1 - b*c*x, 0)^(1/c)", "1/(b*c)", ["a > 1", "b > 0", "c in (0, 1]", "a^c <= 1 + 2*c"]),
    ],
)
def test_it_attracts_up_to_a_zero_of_the_growth_rate(map, top, where):
    decision = decide(build_statement(f"attracts_below({top})", map, "none", where))
    assert decision.verdict == "proved" and "Convex reciprocal up to a zero" in decision.lemmas


def test_past_the_flip_the_claim_is_refuted():
    """At b = 1, c = 3 and r = 4 the multiplier is 1 - 9/4."""
    where = ["r > 1", "b > 0", "c > 0", "b*c*(1 - r^(-1/b)) <= 9/4"]
    assert decide(build_statement("globally_stable", BELLOWS, "none", where)).verdict == "refuted"
