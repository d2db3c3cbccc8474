"""The criteria for maps with survival, however the survivors are written, and that of the hyperbola."""

import pytest

from harvestproofs.language.request import build_statement
from harvestproofs.prover.engine import decide

SURVIVAL = ["s in (0, 1)", "r > 0"]


@pytest.mark.parametrize(
    ("map", "where", "label"),
    [
        # In each the multiplier at 1 is -1 at the edge of the range, so no wider range would do.
        ("s*x + (1 - s)*x*exp(r*(1 - x))", [*SURVIVAL, "r*(1 - s) <= 2"], "Log-convex recruitment"),
        ("x*(s + (1 - s)*exp(r*(1 - x)))", [*SURVIVAL, "r*(1 - s) <= 2"], "Log-convex recruitment"),
        ("x + s*(x*exp(r*(1 - x)) - x)", [*SURVIVAL, "r*s <= 2"], "Log-convex recruitment"),
        ("s*x + (1 - s)*x^(1 - r)", [*SURVIVAL, "r*(1 - s) <= 2"], "Elasticity of recruitment, weak end"),
        ("x*exp(r*(1 - x)/(1 + c*x))", ["r > 0", "c >= 0", "r <= 2*(1 + c)"], "Growth above its own hyperbola"),
    ],
)
def test_a_sharp_range_is_proved_by_its_criterion(map, where, label):
    decision = decide(build_statement("attracts(1)", map, "none", where))
    assert decision.verdict == "proved" and label in decision.lemmas


def test_past_the_flip_the_claim_is_refuted():
    """At s = 1/2 and r = 9/2 the multiplier is 1 - r(1 - s) = -5/4."""
    where = [*SURVIVAL, "r*(1 - s) <= 9/4"]
    assert decide(build_statement("attracts(1)", "s*x + (1 - s)*x*exp(r*(1 - x))", "none", where)).verdict == "refuted"
