"""Claims that hold or fail by no margin, or by one that floats and plain enclosures cannot see."""

from math import e, log, pi, sqrt

import pytest

from harvestproofs.kernel.certificate import verify
from harvestproofs.language.request import build_statement
from harvestproofs.numerics.constants import formulas_near
from harvestproofs.prover.engine import decide
from harvestproofs.records.printing import term_text

GAMMA_RICKER = "beta*x^gamma*exp(-delta*x)"
HOLT_QUOTA = "mu*k*x/(k + (mu - 1)*x) - h"
HOLT_YIELD = "k*(sqrt(mu) - 1)/(sqrt(mu) + 1)"
MINIMAX = (
    "0.9999999992389 + x*(0.9999999999155 + x*(0.5000000974124 + x*(0.1666666774795 + x*(0.04166471933048"
    " + x*(0.008333117159189 + x*(0.001401337152856 + x*0.0001997948783706))))))"
)
SINE_ERROR = "abs(sin(x) - (x - x^3/6 + x^5/120 - x^7/5040 + x^9/362880))"  # 1.221e-11 at 1/2
COSINE_FIT = "0.9999999953 - 0.4999990535*x^2 + 0.0416635847*x^4 - 0.0013853704*x^6 + 0.0000231539*x^8"

TRUE = [
    # Contact at infinity.
    ("ln(1 + 1/x) < 1/sqrt(x^2 + x)", "x > 0"),
    ("(1 + 1/x)^(x + 1/2) > e", "x > 0"),
    ("ln(1 + a/x) < a/sqrt(x^2 + a*x)", "x > 0; a > 0"),
    # Equality at an irrational end.
    ("sin(x) + sin(2*x) + sin(3*x) < 0", "x in (pi/2, 2*pi/3)"),
    ("sin(x) < cos(x)", "x in (0, pi/4)"),
    ("cos(x + y) + cos(x - y) = 2*cos(x)*cos(y)", ""),
    # Heavy cancellation.
    (f"abs(({MINIMAX})/exp(x) - 1) <= 1.4e-9", "x in [-0.5, 0.5]"),
    (f"{SINE_ERROR} <= 1.3e-11", "x in [-0.5, 0.5]"),
    (f"abs(cos(x) - ({COSINE_FIT})) < 1e-7", "x in [0, pi/2]"),
    # Two unbounded variables in proportion.
    ("negative_schwarzian", "beta > 0; delta > 0; gamma >= 1", GAMMA_RICKER),
    ("(x - y)^6 + 9*x*y > y^2", "x > 0; y >= 1"),
    # A root for all parameters, up to where it is double.
    ("(exists x > 0: f(x) = x) iff h <= r*k/4", "r > 0; k > 0; h > 0", "x + r*x*(1 - x/k) - h"),
    (f"(exists x > 0: f(x) = x) iff h <= {HOLT_YIELD}", "mu > 1; k > 0; h > 0", HOLT_QUOTA),
    ("exists x: x^2 + b*x + c = 0", "b^2 >= 4*c"),
    ("exists x > 0: x^3 + a*x = b", "a > 0; b > 0"),
    ("extinction", "a > 0; b > 0; a^2 < 4*b", "a*x^2/(b + x^2)"),
]
FALSE = [
    # Only at irrational points.
    ("(x^3 - x - 1)^2 > 0", ""),
    ("(x^2 - 2)^2 + (y^2 - x - 1)^2 > 0", ""),
    ("(x^2 - 2*y^2)^2 > 0", "x > 0; y > 0"),
    ("x^4 < 4", "x^2 <= 2"),
    ("cos(x) > 1/2", "x in [0, pi/3]"),
    # The map touches the diagonal.
    ("extinction", "", "e*x^2*exp(-x)"),
    ("extinction", "", "2*sqrt(2)*x^2/(2 + x^2)"),
    pytest.param(
        ("extinction", "beta > 0; delta > 0; gamma > 1; beta <= (delta*e/(gamma - 1))^(gamma - 1)", GAMMA_RICKER),
        marks=pytest.mark.slow,
    ),
    pytest.param(("extinction", f"mu > 1; k > 0; h >= {HOLT_YIELD}", f"max({HOLT_QUOTA}, 0)"), marks=pytest.mark.slow),
    # Only just inside a condition.
    (
        "globally_stable",
        "beta > 0; delta > 0; gamma in (0, 1); beta <= 1.01*exp(gamma + 1)*((gamma + 1)/delta)^(1 - gamma)",
        GAMMA_RICKER,
    ),
    # Only where floats overflow.
    ("exp(x/5000) < 100 + x^3", "x >= 0"),
    # Next to the true ones.
    (f"abs(({MINIMAX})/exp(x) - 1) <= 1.1e-9", "x in [-0.5, 0.5]"),
    (f"{SINE_ERROR} <= 1.2e-11", "x in [-0.5, 0.5]"),
    ("(x - y)^4 + 4*x*y > y^2", "x > 0; y >= 0.9"),
    ("exists x > 0: r*x*(1 - x/k) = h", "r > 0; k > 0; 0 < h <= r*k/3.9"),
]


def decided(claim, where, map=None):
    decision = decide(build_statement(claim, map, "none", where.split("; ") if where else []))
    assert decision.certificate, decision.reason
    return verify(decision.certificate)


@pytest.mark.parametrize("case", TRUE, ids=lambda case: case[0][:40])
def test_a_true_claim_is_proved(case):
    assert decided(*case).verdict == "proved"


@pytest.mark.parametrize("case", FALSE, ids=lambda case: case[0][:40])
def test_a_false_claim_is_refuted(case):
    assert decided(*case).verdict == "refuted"


@pytest.mark.parametrize(
    ("claim", "where", "x"),
    [
        ("(x^2 - 2)^2 > 0", "", "sqrt(2)"),
        ("sin(x) < 1", "", "1/2*pi"),
        ("ln(x) < x/e", "x > 0", "exp(1)"),
        ("exp(x/1e18) < 1 + x^3", "x > 1", "1e30"),
    ],
)
def test_a_witness_is_a_short_formula(claim, where, x):
    assert decided(claim, where).witness == {"x": x}


@pytest.mark.parametrize(
    ("value", "texts"),
    [
        (0.375, ["3/8"]),
        (-2 * pi / 3, ["-2/3*pi"]),
        ((1 + sqrt(5)) / 2, ["1/2 + sqrt(5/4)"]),
        (e**2, ["exp(2)"]),
        (log(3), ["log(3)"]),
        (0.7390851332151607, []),  # the fixed point of the cosine
        (float("nan"), []),
    ],
)
def test_a_float_suggests_its_formula(value, texts):
    assert [term_text(term) for term in formulas_near(value)] == texts
