"""Lambert's W and the arctangent, at the ends of their domains; and the functions that a statement may take over."""

from itertools import combinations_with_replacement

import pytest
from by_hand import function
from flint import arb, fmpq
from oracle import mp, real
from test_kernel_statements import NO, UNDEFINED, UNKNOWN, YES, readings

from harvestproofs.kernel import intervals as iv
from harvestproofs.kernel.calculus import derivative
from harvestproofs.kernel.enclosures import enclose
from harvestproofs.kernel.errors import InputError
from harvestproofs.kernel.statement import Statement

EDGE = fmpq(int(-mp.floor(mp.mpf(10) ** 60 / mp.e)), 10**60)  # just above -1/e
NEAR = [EDGE + fmpq(1, 10**n) for n in (50, 30, 19, 18, 9, 4, 2)]
ENDS = [fmpq(-5), EDGE - fmpq(1, 10**30), EDGE, *NEAR, fmpq(-1, 10**40), fmpq(0), fmpq(1), fmpq(10**30)]
EXPECTED = {"W_0": mp.lambertw, "W_m1": lambda u: mp.lambertw(u, -1), "atan": mp.atan}


@pytest.mark.parametrize("bits", [16, 64, 200])
@pytest.mark.parametrize("name", EXPECTED)
def test_an_enclosure_holds_every_value(name, bits):
    domain = [u for u in ENDS if name == "atan" or (u >= EDGE and (name == "W_0" or u < 0))]
    with iv.precision(400):
        values = {u: arb(mp.nstr(mp.re(EXPECTED[name](real(u))), 75)) + arb(0, 1e-45) for u in domain}
    for lo, hi in combinations_with_replacement(ENDS, 2):
        for ends in ((lo, hi), (None, hi), (lo, None)):
            with iv.precision(bits):
                low, high = enclose(function(f"{name}(x)"), {"#": iv.Range(*ends).interval()})
            inside = [value for u, value in values.items() if iv.Range(*ends, False, False).signs(u) & 2]
            assert not any(low > value or high < value for value in inside)


@pytest.mark.parametrize("name", ["W_0", "W_m1"])
def test_the_enclosure_at_the_branch_point_is_narrow(name):
    with iv.precision(64):
        low, high = enclose(function(f"{name}(-1/e)"), {})
    assert low > -1.001 and high < -0.999


@pytest.mark.parametrize(("name", "u"), [("W_0", "0"), ("W_0", "-1/3"), ("W_m1", "-1/3"), ("atan", "2")])
def test_derivatives(name, u):
    for order in (1, 2, 3):
        with iv.precision(100):
            low, _ = enclose(derivative(function(f"{name}(x)"), order=order), {"#": iv.point(fmpq(u))})
        assert float(low) == pytest.approx(float(mp.re(mp.diff(EXPECTED[name], real(u), order))))


@pytest.mark.parametrize(
    ("text", "where", "expected"),
    [
        ("W_0(-1/e) < 0", [], YES),
        ("W_0(-0.37) < 0", [], UNDEFINED),
        ("0*W_m1(0) = 0", [], UNDEFINED),
        ("W_0'(-1/e) > 0", [], UNKNOWN),
        ("0*tan(pi/2) = 0", [], UNDEFINED),
        ("log10(0) < 0", [], UNDEFINED),
        ("1.5574 < tan(1) < 1.5575 and 1.1752 < sinh(1) < 1.1753 and 1.543 < cosh(1) < 1.5431", [], YES),
        ("tan(1) > 1", ["tan(u) := u"], NO),
        ("W_0(0) = 0 and W_0 = 2", ["W_0 := 2"], YES),
    ],
)
def test_meaning(text, where, expected):
    assert readings(text, {}, where) == expected


def test_no_limit_is_taken_where_the_domain_ends():
    assert readings("g(0) = -1", {}, map="x*W_0(-1/e - x)") == UNKNOWN


def test_a_power_of_a_function_is_not_an_iterate():
    with pytest.raises(InputError, match="for a power"):
        Statement("tan^2(1) > 0").proof_goal()


def test_a_witness_may_not_reach_into_the_statement():
    statement = Statement("forall r: h(0) = h(0) + r - r", where=["function h", "tan(u) := r"])
    with pytest.raises(InputError, match="may not use tan"):
        statement.refutation_goal({"h": "tan(x)"})


@pytest.mark.parametrize("harvest", ["limiter-befor", "aftre", "(1 - q)*x"])
def test_a_harvest_that_is_no_scheme_must_call_f(harvest):
    with pytest.raises(InputError, match="unknown harvest scheme"):
        Statement("stable", "2*x/(1 + x)", harvest)
