"""Claims whose truth is known from the literature or from elementary calculus."""

import json
from fractions import Fraction

import mpmath
import pytest

import harvestproofs as hp

EQUATION_14 = "x*exp(6 - 15*x + 15*x^2 - 11*x^3/2)"
SCHREIBER = ("ricker-schreiber", "seno")

TRUE = [
    ("exp(x) >= 1 + x", None, None, ""),
    ("integral(exp(-m*t), t, 0, 1) < 1", None, None, "m > 0"),
    ("exists x, y, x > 0, y < 0: x + y = 0", None, None, ""),
    ("log(1 + x) <= x", None, None, "x > -1"),
    ("sqrt(x*y) <= (x + y)/2", None, None, "x > 0, y > 0"),
    ("cos(x) >= 1 - x^2/2", None, None, ""),
    ("exists! x in (0.5, 0.6): x*exp(x) = 1", None, None, ""),
    ("negative_schwarzian", "ricker", "seno", "r > 0, theta in [0, 1], gamma in (0, 0.635]"),
    ("negative_schwarzian", "A*x*exp(-b*x)", "seno", "A > 0, b > 0, gamma in (0, 0.635]"),
    ("stable", EQUATION_14, "seno", "gamma = 1/2, theta = 0"),
    ("globally_stable", "ricker", None, "r in (0, 2]"),
    ("globally_stable", "ricker", "seno", "1 - exp(2 - r) <= gamma < 1 - exp(-r)"),
    ("globally_stable", "piecewise(2*x, x < 1, 3/(0.5 + x))", None, ""),
    ("globally_stable", "ricker", "limiter-before", "r = 3, T in [0.1, 0.9]"),
    ("stable", "maynard-smith", "seno", "stable at theta = 0"),
    ("stable", "hassell", "seno", "stable at theta = 0"),
    ("stable", "ricker-clark", "seno", "stable at theta = 0"),
    ("stable", "ricker", "target-before", "r = 3, T = 1, c in [0.6, 0.9]"),
    ("globally_stable", "beverton-holt", "target-after", "r > 1"),
    ("unstable", "ricker", None, "r > 2"),
    (
        "stable",
        "b*x^(1/2)/(1 + x^m)",
        None,
        "b > 0, m > 3/2, b < (3/(2*m - 3))^(1/(2*m))*2*m/(2*m - 3)",
    ),  # K^m < 3/(2m - 3)
    ("exists! x > 0: F(x) = x", "x*exp(r - x - 8*x/(1 + x^2))", None, "r > 0"),  # g' <= 0, and is 0 at sqrt(3) alone
    ("unstable", "r*x - h", None, "r > 1, h > 0"),
    ("exists! x > 0: F(x) = x", "r*x/(1 + x)^b + h", None, "r > 0, h > 0, b > 0"),  # F(x)/x falls from infinity to 0
    ("stable", "a*x^d/(1 + x^d)", None, "d > 1, a > d*(d - 1)^(1/d - 1)"),  # the multiplier is d/(1 + K^d)
    ("stable", "a*x*max(1 - c*x, 0)^(1/c)", None, "c > 0, a > 1, a^c < 1 + 2*c"),  # here 1 - (a^c - 1)/c
    ("not (exists! x > 0: 22/35*(1 - x/5.5) = x/(1 + x^2))", None, None, ""),  # 2 is the middle one of three roots
    ("compensatory and unimodal", "ricker", None, ""),
    ("extinction", "ricker", "seno", "gamma >= 1 - exp(-r)"),
    ("bistable", *SCHREIBER, "r = 4, beta = 4, gamma = 0.09, theta = 1/2"),
    ("essential_extinction", "ricker", "quota", "r = 2.6, d in [0.4, 0.8], theta = 0.5"),
    ("hydra", "ricker", "before", "r = 3, gamma in [0.64, 0.86]"),
    ("cycle(2)", "ricker", None, "r in [2.1, 2.4]"),
    ("cycle(3)", "quadratic", None, "r = 3.84"),
    ("chaotic", "ricker", "before", "r = 4, gamma = 0.7"),
]
FALSE = [
    ("exp(x) > 1 + x", None, None, ""),
    ("x <= 1 - 1e-40", None, None, "x in [0, 1]"),
    ("x^2 + 1 > 2*exp(-1e8*(x - 0.7123)^2)", None, None, "x in [-10, 10]"),
    ("negative_schwarzian", "ricker", "seno", "gamma = 0.636"),
    ("negative_schwarzian", "A*x*exp(-b*x)", "seno", "A > 0, b > 0, gamma = 0.636"),
    ("stable", EQUATION_14, "seno", "gamma = 1/2, theta = 0.6"),
    ("stable", EQUATION_14, "seno", "stable at theta = 0"),
    ("globally_stable", "ricker", None, "r = 2.001"),
    ("globally_stable", "x*(7.86 - 23.31*x + 28.75*x^2 - 13.3*x^3)", None, ""),  # Singer's map
    ("compensatory", "ricker-schreiber", None, ""),
    ("unimodal", "beverton-holt", None, ""),
    ("extinction", "ricker", "quota", "r = 2.6, d = 1.5"),
    ("bistable", "ricker", None, "r = 3"),
    ("essential_extinction", "ricker", None, "r = 3"),
    ("hydra", "ricker", "after", "r = 1, gamma = 0.5"),
    ("cycle(2)", "ricker", None, "r = 1.5"),
    ("chaotic", "ricker", None, "r = 2.3"),
]


def decided(claim, map, harvest, where, **options):
    return hp.prove(claim, map=map, harvest=harvest, where=[where] if where else [], **options)


@pytest.mark.parametrize("case", TRUE, ids=str)
def test_a_true_claim_is_proved(case):
    result = decided(*case)
    assert result.verdict == "proved" and hp.check(result).valid


@pytest.mark.parametrize("case", FALSE, ids=str)
def test_a_false_claim_is_refuted(case):
    result = decided(*case)
    assert result.verdict == "refuted" and hp.check(result).valid


def test_a_claim_that_is_undefined_somewhere_is_not_proved():
    result = hp.prove("1/x > 0", where="x in [0, 1]")
    assert result.verdict == "undecided" and "undefined at x = 0" in result.reason


def test_a_witness_that_solves_an_equation_is_enclosed():
    lower, upper = hp.prove("x < 1", where="exp(x) = 3").enclosed["x"]
    with mpmath.workdps(60):
        assert lower <= Fraction(str(mpmath.log(3))) <= upper


def test_conditions_that_nothing_meets_are_bad_input():
    with pytest.raises(hp.InputError, match="no point meets"):
        hp.prove("x < 0", where="x > 1, x^2 < 1")


def test_a_false_hint_proves_nothing():
    assert hp.prove("x^2 > 0", hints=["x^2 > 1"]).verdict == "refuted"


def test_a_claim_gets_the_same_certificate_each_time():
    first, second = (decided("globally_stable", "ricker", None, "r in (0, 2]").certificate for _ in range(2))
    assert first == second


def test_a_proof_does_not_carry_over_to_a_false_statement():
    genuine = decided("negative_schwarzian", "ricker", "seno", "gamma in (0, 0.635]").certificate
    forged = json.loads(json.dumps(genuine).replace("0.635]", "0.636]"))
    assert forged != genuine
    assert "step" in hp.check(forged).as_json()["certificates"][0]["error"]


def test_a_counterexample_is_found_in_a_family_of_maps():
    conditions = ["compensatory", "unimodal", "stable at theta = 0", "negative_schwarzian at gamma = 0"]
    result = hp.counterexample(
        "stable", map="x*exp(a - b*x + c*x^2 - x^4)", harvest="seno", where=["a, b, c in [1, 8]", *conditions]
    )
    assert result.verdict == "refuted" and hp.check(result).valid
    a, b, c, gamma, theta = (float(Fraction(result.witness[name])) for name in ("a", "b", "c", "gamma", "theta"))

    def multiplier(theta):
        def f(x):
            return x * mpmath.exp(a - b * x + c * x**2 - x**4)

        def harvested(x):
            return theta * (1 - gamma) * f(x) + (1 - theta) * f((1 - gamma) * x)

        top = mpmath.findroot(lambda x: harvested(x) / x - 1, (1e-9, 10 / (1 - gamma)), solver="bisect", verify=False)
        return mpmath.diff(harvested, top)

    assert abs(multiplier(0)) <= 1 <= abs(multiplier(theta))


def test_the_witness_of_a_quantified_parameter_lies_in_its_range():
    assert 3 <= Fraction(hp.prove("forall r in [3, 4]: stable", map="ricker").witness["r"]) <= 4


def test_a_premise_that_a_default_range_rules_out_is_reported():
    assert "there may be none" in hp.prove("R0 < 1 implies stable", map="ricker", where="R0 := exp(r)").reason
    assert "there may be none" in hp.prove("r > 3 implies unstable", map="ricker", where="r < 1").reason
    assert not hp.prove("R0 < 2 implies stable", map="ricker", where="R0 := exp(r)").reason


def test_a_range_of_a_listed_name_covers_no_other():
    result = hp.prove("forall x, y, x > 1, y > 0: x*y > 1")  # x = 2, y = 1/4
    assert result.verdict == "refuted" and not result.notes
