"""Harvest formulas, the newer functions and properties, and the statements that had those words for themselves."""

import mpmath
import numpy as np
import pytest
import sympy

from harvestproofs.kernel.errors import InputError
from harvestproofs.kernel.terms import HOLE, build
from harvestproofs.language.request import Request, build_statement
from harvestproofs.numerics.floats import evaluate
from harvestproofs.prover.engine import decide

x, q = sympy.symbols("x q")
f = sympy.Function("f")
THRESHOLD = "f(x) - q*max(f(x) - T, 0)"
ALLEE = "x*exp(r*(1 - x)*(x - a))"


@pytest.mark.parametrize(
    ("map", "harvest", "expected"),
    [
        ("ricker", "Proportional threshold", THRESHOLD),
        ("ricker", r"f(x) - q \max\{f(x) - T, 0\}", "f(x) - q*max(f(x) - T, 0)"),
        ("ricker", f(x) - q * x, "-q*x + f(x)"),
        ("N -> 2N/(1 + N)", "f(N) - q N", "f(x) - q*x"),
        ("N -> 2N/(1 + N)", "f(x) - q x", "f(x) - q*x"),
        ("N -> x N/(1 + N)", "f(N) - x", "f(x) - x_1"),
        ("N -> x N/(1 + N)", "prediction-based", "f(x) - c*(f(x) - x)"),
    ],
)
def test_a_harvest_is_written_out(map, harvest, expected):
    assert build_statement("stable", map, harvest).text["harvest"] == expected


@pytest.mark.parametrize(
    ("claim", "where", "expected"),
    [
        (r"\tan x + \arctan{x} + \operatorname{sinh}(x) > 0", [], "tan(x) + atan(x) + sinh(x) > 0"),
        (r"\log_{10} x + W_{-1}(-x) + W₀(x) > 0", [], "log10(x) + W_m1(-x) + W_0(x) > 0"),
        (sympy.LambertW(x, -1) < sympy.atan(x), [], "W_m1(x) < atan(x)"),
        # As released.
        ("W_0(1 - x) > 0", ["W_0 > 0"], "W_0*(1 - x) > 0"),
        ("W_0 x > W_0(1 - x)", [], "W_0*x > W_0*(1 - x)"),
        ("tan > 0", ["tan in [1, 2]"], "tan > 0"),
        ("arctan(x) > 0", ["arctan(u) := u"], "arctan(x) > 0"),
        ("attracts_between(1 - x) > permanent", ["attracts_between > 0"], "attracts_between*(1 - x) > permanent"),
    ],
)
def test_a_function_is_read(claim, where, expected):
    assert build_statement(claim, where=where).text["claim"] == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["stable", "ricker", "limiter-befor"], "did you mean limiter-before"),
        (["stable", "ricker", "(1 - q)*x"], "must call f"),
        (["stable", "ricker", "F(x) = f(x) - q"], "alone"),
        (["stable", "ricker", "f(1)"], "no x"),
        (["stable", "ricker", "min(f(x), K)"], "K is the equilibrium"),
        (["stable", "hassell", "f(x) - a*x"], "the map has a too"),
        (["stable", "logistic-closure", "proportional-threshold"], "the map uses q"),
        (["stable", "N -> 2N/(1 + N)", "f(N) - x"], "ambiguous"),
        (["0 = 0", None, THRESHOLD], "needs a map"),
        (["hydra", "ricker", THRESHOLD], r"hydra\(q\)"),
        (["hydra(s)", "ricker", THRESHOLD], "the model has no s"),
        (["hydra(2*q)", "ricker", THRESHOLD], r"write hydra\(q\)"),
        (["hydra(T)", "ricker", "limiter-after"], r"hydra\(-T\)"),
        (["stable at harvest = prediction-based", "ricker"], "cannot follow `at`"),
        (["stable", "theta-ricker", "none", "theta = 2"], "is written p"),
        (["attracts_between(2, 1)", "ricker"], "0 <= A < B"),
        (["permanent", "ricker", "none", "permanent, r > 1"], "is a variable elsewhere"),
        ([sympy.Function("tan")(x) > 0], "not the built-in one"),
        ([sympy.tan(x) > 0, None, "none", "tan(u) := u"], "not the tan of the conditions"),
        ([sympy.LambertW(x, 1) > 0], "branches 0 and -1"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        build_statement(*arguments)


def test_a_letter_that_the_map_shares_gets_a_note():
    assert "the r of the harvest is also the r of the map" in Request("stable", "r*x/(1 + x)", "f(x)/r", []).notes()


@pytest.mark.parametrize(
    ("claim", "map", "harvest", "where", "verdict"),
    [
        # Harvested before breeding, Ricker's K is (1 + log(1 - q)/r)/(1 - q), which rises while log(1 - q) > 1 - r.
        ("hydra(q)", "ricker", "f((1 - q)*x)", "r = 3, q in [0.7, 0.8]", "proved"),
        ("hydra(q)", "ricker", "f((1 - q)*x)", "r = 3, q = 0.9", "refuted"),
        ("hydra(-s)", "ricker", "f(s*x)", "r = 3, s = 0.25", "proved"),
        ("F(x) = (F(x) at harvest = after, gamma = q)", "any", "(1 - q)*f(x)", [], "proved"),
        ("stable(1) iff c >= 1/3", "ricker", "prediction-based", "r = 3", "proved"),  # the multiplier is 3c - 2
        ("globally_stable", "gompertz", "none", "r < 2", "proved"),  # log x is multiplied by 1 - r
        ("K = k*(r - 1)", "shepherd", "none", "r > 1, beta = 1", "proved"),
        ("stable(1)", "theta-ricker", "none", "r*p > 2", "refuted"),
        ("F(x) = alpha*x/(1 + beta*x)", "deriso-schnute", "none", "p = -1", "proved"),
        ("K = log(beta)/delta", "gamma-ricker", "none", "p = 1, beta > 1", "proved"),
        ("W_0(x*exp(x)) = x", None, "none", "x >= -1", "proved"),
        ("W_0(x*exp(x)) = x", None, "none", "x >= -2", "refuted"),
        ("W_0(-1/e) = -1 and W_m1(-1/e) = -1", None, "none", [], "proved"),
        ("attracts_between(a, 1)", ALLEE, "none", "r = 2, a = 0.2", "proved"),
        ("attracts_between(a, inf)", ALLEE, "none", "r = 1, a = 0.2", "refuted"),  # large sizes crash
        ("attracts_between(0.3, 10)", "3*x^2/(1 + x^2)", "none", [], "refuted"),  # the threshold is 0.38
        ("permanent", "ricker", "none", [], "proved"),
        ("permanent", "ricker", "target-after", [], "proved"),
        ("permanent iff lambda > 1", "hassell", "none", [], "proved"),
        ("permanent iff r > 1", "beverton-holt", "none", [], "proved"),
        ("not permanent", ALLEE, "none", "r > 0, a in (0, 1)", "proved"),
        ("permanent", "quadratic", "none", "r = 2", "refuted"),
        ("permanent", "2*x + x/(1 + x)", "none", [], "refuted"),
        ("permanent", "ricker", "none", "permanent := r > 1", "refuted"),
        ("stable(2)", "beverton-holt", "none", "r = 2", "refuted"),
    ],
)
def test_verdict(claim, map, harvest, where, verdict):
    assert decide(build_statement(claim, map, harvest, where), timeout=30).verdict == verdict


@pytest.mark.parametrize(("name", "branch"), [("W_0", 0), ("W_m1", -1)])
def test_lambert_in_floats(name, branch):
    sizes = np.concatenate([-1 / np.e + np.geomspace(1e-9, 0.36, 40), -np.geomspace(1e-200, 0.1, 20)])
    sizes = np.concatenate([sizes, np.geomspace(1e-9, 1e200, 60) if branch == 0 else []])
    expected = [float(mpmath.lambertw(u, branch).real) for u in sizes]
    assert evaluate(build(name, HOLE), {"#": sizes}) == pytest.approx(expected, rel=1e-10)
    assert np.isnan(evaluate(build(name, HOLE), {"#": np.array([-0.4, 1.0 if branch else -9.0])})).all()
