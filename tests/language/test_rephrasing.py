"""Everyday phrases that the strict grammar lacks."""

import pytest

import harvestproofs as hp
from harvestproofs.kernel.errors import InputError
from harvestproofs.language.request import build_statement


@pytest.mark.parametrize(
    ("written", "strict"),
    [
        ("forall 0 < x < 1: x^2 < x", "forall x in (0, 1): x^2 < x"),
        ("forall 0 < x <= L: x > 0", "forall x in (0, L]: x > 0"),
        ("exists 1 >= x > -1, 0 <= y: x = y", "exists x in (-1, 1], y >= 0: x = y"),
        ("forall 0 < x < 1: exists 0 < y < 1: y < x", "forall x in (0, 1): exists y in (0, 1): y < x"),
        ("piecewise(1, x in [0, inf), 2) > 0", "piecewise(1, x >= 0, 2) > 0"),
        ("piecewise(1, -inf < x < 0, 2) > 0", "piecewise(1, x < 0, 2) > 0"),
        ("piecewise(1, x > 0 and y > 0, 2) > 0", "piecewise(piecewise(1, y > 0, 2), x > 0, 2) > 0"),
        ("piecewise(1, x not in [0, 1], 2) > 0", "piecewise(2, x in [0, 1], 1) > 0"),
        ("x > 0 and 2x + 1 not in [0, 1]", "x > 0 and not 2*x + 1 in [0, 1]"),
        ("x ∉ (0, 1]", "not x in (0, 1]"),
        (r"forall x: x \notin (0, 1]", "forall x: not x in (0, 1]"),
        ("1.41 ≈ sqrt(2)", "sqrt(2) ~= 1.41"),
        ("x > 0 implies -1.41 ~= -x at x = 2", "x > 0 implies -x ~= -1.41 at x = 2"),
        ("1.41 ~= 1.4", "1.41 ~= 1.4"),
        ("x^2_n >= 0", "x_n^2 >= 0"),
        (r"\alpha^{2}_{1} >= 0", "alpha_1^(2) >= 0"),
    ],
)
def test_the_strict_form(written, strict):
    assert build_statement(written).text["claim"] == strict


def test_a_power_before_the_time_index():
    assert build_statement("stable", "x_{n+1} = r x^2_n/(1 + x^2_n)").text["map"] == "r*x^2/(1 + x^2)"


@pytest.mark.parametrize(("x", "value"), [(-2, 1), (-1, 3), (0.5, 2), (1, 3), (2, 1), (3, 2), (4, 1)])
def test_a_compound_test_picks_the_right_piece(x, value):
    pieces = "piecewise(1, x < -1 or x > 1 and not (x = 3), 2, (x > 0 and x < 1) or x in [3, inf), 3)"
    assert hp.prove(f"{pieces} = {value}", where={"x": x}, timeout=20).verdict == "proved"


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("forall 0 < a < b: a^2 < b^2", "which names"),
        ("forall 0 < a < b < 1: a < 1", "which names"),
        ("forall 0 < a, b < 1: a*b < 1", "which names"),
        ("forall a, 0 < b < 1: a*b < 1", "which names"),
        ("forall x not in [0, 1]: x^2 > x", "implies"),
        ("2 ~= x", "!="),
        ("x^2_ny > 0", "unexpected character"),
        ("piecewise(1, x > 0 and, 2) > 0", "unexpected"),
        ("piecewise(1, " + " and ".join(["(x > 0 or y > 0)"] * 40) + ", 2) > 0", "too many parts"),
    ],
)
def test_refused(written, message):
    with pytest.raises(InputError, match=message):
        build_statement(written)
