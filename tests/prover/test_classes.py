"""Claims about whole classes of maps. Each true one is a theorem of elementary analysis, and has a false twin."""

import mpmath
import pytest

from harvestproofs.kernel.certificate import verify
from harvestproofs.language.request import build_statement
from harvestproofs.prover.engine import decide, find_counterexample

FALLING = "forall u > 0: g'(u) < 0"
CONVEX = ["function h", "forall u: h''(u) > 0"]
UNIQUE = "F(x) = x and F(y) = y implies x = y"


def decided(claim, where, map=None, harvest="none", **options):
    return decide(build_statement(claim, map, harvest, where), **options)


@pytest.mark.parametrize("harvest", ["none", "before", "after", "seno"])
def test_a_falling_growth_rate_allows_one_equilibrium(harvest):
    assert decided(UNIQUE, [FALLING, "y > 0"], "any", harvest).verdict == "proved"


def test_without_it_a_member_of_the_class_has_two():
    decision = decided(UNIQUE, ["y > 0"], "any", doubted=True)
    assert decision.verdict == "refuted" and "g" in decision.witness


@pytest.mark.slow
def test_the_critical_effort_of_every_compensatory_map():
    claim = "(exists! x > 0: F(x) = x) iff gamma < 1 - 1/g(0)"
    assert decided(claim, ["compensatory"], "any", "seno").verdict == "proved"


@pytest.mark.parametrize(
    ("true", "false", "where"),
    [
        ("h(b) >= h(a) + h'(a)*(b - a)", "h(b) > h(a) + h'(a)*(b - a)", CONVEX),
        ("2*h(1) < h(0) + h(2)", "h(1) < h(2)", CONVEX),
        (
            "abs(h(a) - h(b)) <= abs(a - b)/2",
            "abs(h(a) - h(b)) <= abs(a - b)/3",
            ["function h", "forall u: abs(h'(u)) <= 1/2"],
        ),
    ],
)
def test_slopes_bound_values(true, false, where):
    assert decided(true, where).verdict == "proved"
    assert decided(false, where, doubted=True).verdict == "refuted"


def test_a_root_needs_continuity():
    claim, signs = "exists c in [0, 1]: h(c) = 0", ["function h", "h(0) < 0 < h(1)"]
    assert decided(claim, [*signs, "forall u: continuous(h, u)"]).verdict == "proved"
    assert decided(claim, signs, timeout=1).verdict != "proved"


@pytest.mark.slow
def test_the_timing_conjecture_is_refuted_from_its_statement():
    statement = build_statement("stable", "any", "seno", ["compensatory", "unimodal", "stable at theta = 0"])
    witness = find_counterexample(statement).witness
    formula = witness["g"].replace("^", "**")

    def multiplier(theta):
        def g(x):
            return eval(formula, {"exp": mpmath.exp, "x": x})

        def F(x):
            return left * x * (theta * g(x) + (1 - theta) * g(left * x))

        return mpmath.diff(F, mpmath.findroot(lambda x: F(x) / x - 1, (0.01, 3), solver="bisect"))

    left = 1 - mpmath.mpf(witness["gamma"])
    assert multiplier(mpmath.mpf(witness["theta"])) < -1 < multiplier(0)


@pytest.mark.parametrize(
    ("claim", "map", "where", "lemma"),
    [
        ("globally_stable", "ricker", "1 - e^(2-r) <= gamma < 1 - e^(-r)", "Log-convex growth"),
        ("stable", "hassell", "stable at theta = 0", "Timing, from the start"),
        ("stable", "maynard-smith", "stable at theta = 1", "Timing, from the end"),
    ],
)
def test_the_headline_results_rest_on_classical_theorems(claim, map, where, lemma):
    decision = decided(claim, [where], map, "seno")
    assert decision.verdict == "proved" and lemma in decision.lemmas
    assert not {"enveloping", "log_convexity", "jensen_timing"} & set(verify(decision.certificate).theorems)
