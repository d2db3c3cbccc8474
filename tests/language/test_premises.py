"""Slips in a claim's own premises and names get the same care as those in its conditions."""

import pytest

from harvestproofs.kernel.errors import InputError
from harvestproofs.language.request import Request


def notes(claim, map=None, harvest="none", where=()):
    request = Request(claim, map, harvest, list(where))
    request.statement()
    return "; ".join(request.notes())


@pytest.mark.parametrize("claim", ["0 < e < 1 implies e^2 > e", "pi in [0, 1] implies pi^2 > 2"])
def test_a_premise_cannot_limit_a_constant(claim):
    with pytest.raises(InputError, match="is a constant"):
        notes(claim)


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        (("F(x) < 0", "ricker", "(1 - e)*f(x)"), "e in the harvest is Euler's number"),
        (("F(x) < 0", "s*x*exp(r*(1 - x))", "none", ["s := 1 - e"]), "e in the map is Euler's number"),
        (("stable", "pi*x + (1 - pi)*r*x/(1 + x)"), "pi in the map is the constant"),
        (("exists x > 0: F(x) = x implies r > 5", "beverton-holt"), "`exists x` covers both sides of `implies`"),
        (("forall x > 0: F(x) < x implies r <= 1", "beverton-holt"), "`forall x` covers both sides of `implies`"),
        (("K = 100 implies stable", "ricker"), "the map has no parameter K"),
        (("K_gamma < 1", "ricker", "after"), "K_gamma is no part of the model"),
        (("Δx < 2", None, "none", ["0 < Δx < 1"]), "Delta x is a product"),
        (("K ≈ 0.1", "ricker"), "such as 0.19"),
        (("stable", "3*x*e^-0.5*x"), "is read as -0.5 alone"),
        (("y(-x) = y", None, "none", ["y := x^2"]), "y(...) is a product"),
        (("forall x in (0, 1): globally_stable", "quadratic"), "`forall x` limits nothing"),
        ((r"\ln(1+x)^2 = 2\ln(1+x)", None, "none", ["x > 0"]), "a power of the logarithm"),
        (("g'(x) < 0 implies stable", "any"), "a premise holds at one x only"),
        (("extinction iff F(x) < x", "beverton-holt"), "a premise holds at one x only"),
        (("h(x) > 0 implies h(1) > 0", None, "none", ["function h"]), "a premise holds at one x only"),
        (("(a - c)^2 > 0", None, "none", ["a != b != c"]), "compares neighbours only"),
        (("i^2 = -1",), "i is a real variable"),
        (("F(N) > 0", "ricker"), "N is no part of the model"),
    ],
)
def test_a_reading_that_may_surprise_is_noted(arguments, note):
    assert note in notes(*arguments)


@pytest.mark.parametrize(
    "claim", ["forall x > 0: F(x) = x implies x = 1", "y > 0 implies F(y) > 0", "K < 2", "F(x) < x implies x > 1"]
)
def test_an_ordinary_claim_has_no_note(claim):
    assert notes(claim, "ricker") == ""


@pytest.mark.parametrize("claim", ["abs(diff(F(K), x)) < 1", "diff(F(0), x) > 1"])
def test_a_slope_at_a_point_is_not_taken_for_zero(claim):
    with pytest.raises(InputError, match="its derivative is 0"):
        notes(claim, "ricker")


def test_or_gives_at_no_second_value():
    with pytest.raises(InputError, match="its own `at`"):
        notes("stable at r = 1 or r = 3", "ricker")


@pytest.mark.parametrize("claim", [r"\sin{x}^2 >= 0", r"\ln{x}^2 >= 0", r"\cos{2x}^{2} <= 1"])
def test_a_power_after_braces_is_refused(claim):
    with pytest.raises(InputError, match=r"\(u\^n\)"):
        notes(claim)


@pytest.mark.parametrize("claim", ["0.(3) = 1/3", "0.1(6) = 1/6", "pi/2 < 1.57(2)"])
def test_digits_in_brackets_after_a_decimal_are_refused(claim):
    with pytest.raises(InputError, match="for a product; else a fraction"):
        notes(claim)


@pytest.mark.parametrize("claim", ["e^-(a+b)t <= 1", "e^-x^2/2 <= 1", "e^-(x-m)^2/2 <= 1", "e^-sqrt(x) t > 0"])
def test_an_exponent_with_no_plain_end_is_refused(claim):
    with pytest.raises(InputError, match="around the whole exponent"):
        notes(claim)


@pytest.mark.parametrize("claim", ["e^-(a+b)*t <= 1", "e^(-x^2)/2 <= 1", "e^-(a+b) + t > 0", "a - (b + 1)t > 0"])
def test_an_exponent_with_a_plain_end_is_read(claim):
    assert "exponent" not in notes(claim)


@pytest.mark.parametrize(
    ("claim", "advice"),
    [
        ("Δt^2 < Δt", "Delta_x"),
        ("3x e^-0.5 x > 0", "write"),
        ("x e^1.5 (1 - x) > 0", "write"),
        ("max_x x(1-x) = 1/4", "no operator"),
        ("[1 - x]+ - h >= -h", "max"),
    ],
)
def test_notation_that_would_pass_for_arithmetic_is_refused(claim, advice):
    with pytest.raises(InputError, match=advice):
        notes(claim)
