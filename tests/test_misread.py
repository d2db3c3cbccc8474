"""Statements that are easy to misread, each with the answer that follows from docs/language.md by hand."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from flint import ctx

import harvestproofs as hp

LINE = "3/2 + (1 - x)^n/2"  # at n = 1, K = 4/3 with slope -1/2
CHAIN = {"map": "beverton-holt", "where": "x = 1, r in [1/2, 2]"}


@pytest.mark.parametrize(
    ("claim", "model", "verdict"),
    [
        ("exists a, b in [0, 1]: a + b = 5", {}, "refuted"),
        ("forall a, b in [0, 1]: a*b <= 1", {}, "proved"),
        ("exists a: exists b in [0, 1]: a = 5 and b = 1", {}, "proved"),
        ("stable and not (stable at n = 1)", {"map": LINE, "where": "n = 1"}, "refuted"),
        ("stable at n = 1", {"map": LINE}, "proved"),
        ("stable", {"map": "3/2 + a*(1 - x)^n", "where": "n = 1 and a = 1/2"}, "proved"),
        ("stable", {"map": "3/2 + a*(1 - x)^n", "where": "n = 2*a, 1/2 = a"}, "proved"),
        ("F(0) = 0 implies b > 0", {"map": "2*x/(1 + x^b)", "where": "b in [0, 1]"}, "refuted"),
        ("F(0) = 0 implies b > 0", {"map": "2*x/(1 + x^b)", "where": "b = 0"}, "refuted"),
        ("K < 1", {"map": "4*x*(1 - x)^n", "where": "n in [1, 3]"}, "refuted"),  # K = 3/2 at n = 2
        ("not (2 < x < K) implies r > 1", CHAIN, "refuted"),
        ("not (2 < x and x < K) implies r > 1", CHAIN, "refuted"),
        ("realpow(x, 2) = x^2", {"where": "x = 3"}, "proved"),
    ],
)
def test_the_verdict_is_about_what_was_meant(claim, model, verdict):
    assert hp.prove(claim, **model).verdict == verdict


def test_a_limit_at_zero_does_not_make_a_premise_fail():
    """g falls from 2 to 0, so the map is compensatory and has a positive equilibrium."""
    result = hp.prove("compensatory implies extinction", map="2*x*tanh(sqrt(x))/sqrt(x)", timeout=1)
    assert result.verdict != "proved"


def test_a_power_that_the_kernel_cannot_read_is_named():
    result = hp.prove("F(x) > -1 implies x < 5", map="(1 - x)^n", where="n in [3, 3.5], x < 10", timeout=2)
    assert result.verdict == "undecided" and "realpow(1 - x, n)" in result.reason


def test_a_kink_under_an_integral_does_not_stop_the_search():
    result = hp.prove("integral(abs(u - b), u, b, b) != 0", where="2*b = 4", timeout=5)
    assert result.verdict != "proved" and "internal" not in str(result.reason)


def test_the_manual_says_what_hydra_and_cycle_ask_for():
    manual = (Path(__file__).parents[1] / "docs" / "language.md").read_text("utf-8")
    assert hp.prove("hydra", map="1 - (x - 1/2)^3", harvest="before", where="gamma = 1/2").verdict == "refuted"
    assert hp.prove("cycle(1)", map="x/2").verdict == "refuted"
    assert "has a positive slope in the harvest's strength" in manual and "through a positive point" in manual


@pytest.mark.parametrize(
    ("formula", "where", "expected"),
    [
        ("c*x^2*exp(r*(1 - x))/(1 + c*x)", "r in [3, 6]; c := 4", [("crisis", 3.8912039118)]),
        ("r*tanh(x)/(1 + sqrt(x))", "r in [1/2, 2]", [("transcritical", 1)]),
        ("max(r*x, 2*x)/(1 + x)", "r in [1/2, 3/2]", []),
        ("min(2*x/(1 + x), 5 + abs(x - r))", "r in [1/2, 3/2]", []),
        ("x + x*(x - 1)*(r - x)/4", "r in [1/2, 3/2]", [("transcritical", 1)]),  # the branches x = 1 and x = r cross
        ("x*(1 + (r - 1)^2)/(1 + x)", "r in [0, 2]", [("neutral", 1)]),  # the slope at 0 only touches 1
        ("piecewise(r*x/(1 + x), x < 1, x/2)", "r in [3/2, 3]", [("border", 2)]),  # K = r - 1 runs into the jump
        ("r*x/(1 + x) + (r - 1)^2", "r in [1/2, 3/2]", [("neutral", 1)]),  # 0 is an equilibrium at r = 1 alone
        ("piecewise(r*x/(1 + x), x < 1, r/2) + 0*abs(1 - x)", "r in [3/2, 3]", [("border", 2)]),
        ("x*(1 - r*log(x))", "r in (0, 3]", [("flip", 2)]),  # F'(1) = 1 - r, and F(x)/x is unbounded at 0
    ],
)
def test_thresholds_are_of_the_map_that_is_in_force(formula, where, expected):
    result = hp.thresholds("r", map=formula, where=where)
    assert result.complete and [(t.kind, round(float(t.lower), 10)) for t in result] == expected


def test_a_piece_that_is_never_in_force_has_no_border():
    assert not hp.thresholds("r", map="piecewise(r, 1 < x < 1, x/2)", where="r in [1/2, 2]").thresholds


def test_a_slope_at_zero_that_cannot_be_seen_is_not_left_out():
    """The slope at 0 is r, so there is a threshold at 1."""
    result = hp.thresholds("r", map="r*x^2/(exp(x) - 1)", where="r in [1/2, 2]")
    stretches = [*result.unresolved, *((t.lower, t.upper) for t in result)]
    assert any(lower <= 1 <= upper for lower, upper in stretches)


@pytest.mark.parametrize(
    "ask",
    [
        lambda: hp.thresholds("r", map="quadratic", where="r in [2.5, 3.5]"),
        lambda: hp.roots("x^2*(x^2 - 2) = 0"),
        lambda: hp.value("K", map="beverton-holt", where="r = pi"),
        lambda: hp.value("cycle(2)", map="ricker", where="r = 2.2"),
    ],
)
def test_check_shows_the_list_that_the_user_saw(ask):
    result = ask()
    heading, *lines = str(result).splitlines()
    shown = str(hp.check(result))
    assert heading in shown and all(line in shown for line in lines if "without being typed" not in line)
    assert "of the equilibria" in heading or not hasattr(result, "thresholds")
    assert r"\le" in hp.latex(result).text


def test_a_parameter_may_be_fixed_at_a_logarithm():
    (one,) = hp.value("F(1)", map="ricker", where="r = log(3)")
    (root,) = hp.roots("F(x) = x", map="ricker", where="r = log(3)")
    (extinction,) = hp.thresholds("gamma", map="ricker", harvest="after", where="r = log(3)")
    assert (
        one.lower <= 1 <= one.upper
        and root.lower <= 1 <= root.upper
        and 3 * extinction.lower <= 2 <= 3 * extinction.upper
    )


def test_check_shows_the_whole_witness():
    assert "n = 2, x = -4" in str(hp.check(hp.prove("x >= 0", where=["n = 2", "x^n = 16"])))
    ((lower, upper),) = hp.check(hp.prove("x >= 0", where="x^2 = 2")).certificates[0].enclosed.values()
    assert upper**2 < 2 < lower**2 < 2.0001


def test_a_regions_box_is_shown_and_no_derivative_narrows_it():
    result = hp.region("a < 1/2", where=["a in [-1, 1]", "diff(a*sqrt(a), a) >= 0"], undecided=0.6)
    assert "a in [-1, 1]" in hp.check(result).certificates[0].box and result.proved <= 1 / 4


def test_a_refutation_of_global_stability_names_a_start():
    because = hp.prove("globally_stable", map="quadratic", where="r = 2").because
    assert float(because.split("x = ")[1].split()[0]) >= 1 and "attracts_below" in because


def test_check_is_safe_in_threads():
    results = [hp.roots("x^2 = 2", digits=60), hp.value("exp(pi)", digits=200), hp.prove("exp(x) >= 1 + x")]
    before = ctx.prec, ctx.cap
    with ThreadPoolExecutor(4) as threads:
        assert all(threads.map(hp.check, [result.certificate for result in results] * 30))
    assert (ctx.prec, ctx.cap) == before
