"""Input that could be taken for another statement than the one meant: it is read rightly, refused, or noted."""

from decimal import Decimal
from fractions import Fraction

import numpy
import pytest
import sympy

import harvestproofs as hp
from harvestproofs.kernel.errors import InputError
from harvestproofs.kernel.statement import Statement
from harvestproofs.kernel.syntax import parse
from harvestproofs.language.bounds import written
from harvestproofs.language.readings import readings
from harvestproofs.language.request import Request, build_statement

RECURRENCE = "N_{t+1} = r N_t/(1 + N_t)"
x, y = sympy.symbols("x y")
h = sympy.Function("h")


@pytest.mark.parametrize(
    ("claim", "where", "verdict"),
    [
        (r"\sqrt[3]{8} = 2", [], "proved"),
        (r"\sqrt[3]{-8} = -2", [], "proved"),
        (r"\sqrt[3]{1 - a} = -2", ["a = 9"], "proved"),
        (r"\sqrt[3]{x} < 0", ["x in [-8, -1]"], "proved"),
        (r"a \div b = a/b", ["b > 0"], "proved"),
        (r"\left|2\left|x\right|-1\right| >= 0", [], "proved"),
        ("h^{2}(x+1) = h(h(x+1))", ["h(y) := y^2 + 1"], "proved"),
        ("tan(x) > x", ["tan(u) := sin(u)/cos(u)", "x in [1/2, 1]"], "proved"),
        (x > sympy.exp(-800.0), [x > 0], "refuted"),
        (sympy.Eq(sympy.Dummy("t"), sympy.Dummy("t")), [], "refuted"),
    ],
)
def test_the_verdict_is_about_what_was_meant(claim, where, verdict):
    assert hp.prove(claim, where=where, timeout=20).verdict == verdict


@pytest.mark.parametrize(
    "text",
    [
        'where = ["f(y) := y^2", "c := f(2)"]\n[[claim]]\nshow = "c = 4"',
        'where = ["0 < a < b", "b < 1"]\n[[claim]]\nwhere = ["a > 1/2"]\nshow = "a < 1 and b < 1"',
    ],
)
def test_a_claim_keeps_the_shared_conditions_that_it_needs(text, tmp_path):
    (tmp_path / "claims.toml").write_text(text)
    assert hp.prove(tmp_path / "claims.toml").claims[0]["verdict"] == "proved"


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["e^2-2e+1 = (e-1)^2"], "2*e + 1"),
        (["1-2E+3E^2 > 0"], "2*E + 3"),
        (["2E-1 > 0", None, None, "E in [1, 2]"], "2*E - 1"),
        (["|2|x|-1| >= 0"], "abs("),
        (["log2(2*4) = 3"], "log(u)/log(2)"),
        ([r"\log_{2} x > 0"], "log(u)/log(2)"),
        (["tan x > x", None, None, "x in (0, 1)"], "tan(...)"),
        (["cosh^2 (1 + x) > 0"], "cosh(u)^2"),
        (["sinx < x"], "sin(x)"),
        (["W(exp(1 - a)) > 0"], "W_0(u) or W_m1(u)"),
        (["h(2x) = 2"], "h(y) :="),
        (["h^(2)(x + 1) > 0", None, None, "h(y) := y"], "iterate"),
        (["h > 0", None, None, "h(y) := y"], "h(...)"),
        (["a*b < 1", None, None, "0 < a, b < 1"], "a, b in"),
        (["a*b*c < 1", None, None, "1 >= a, b, c > 0"], "semicolon"),
        (["a*b < 1", None, None, "a, b > a"], "of its own"),
        (["a*b < 1", None, None, "a > 0 b > 0"], "`and`"),
        (["a*b < 1", None, None, "exists b: b > a, b < 1"], "`and`"),
        (["0·5 = 1/2"], "0.5"),
        (["x in [1,000]"], "1000"),
        (["x^-1y > 0"], "^(-1)*y"),
        (["x^1/2 > 0"], "x^(1/n)"),
        (["x* - 1 > 0"], "xstar"),
        (["r_0x > x", None, None, "r_0 > 1"], "r_0*x"),
        (["x > 0 if r > 1"], "implies"),
        (["x = True"], "not a value"),
        (["r <= 2", "ricker", None, "stable = true"], "`not stable`"),
        (["stable", "2*x*(1 - e)", None, "e in [0, 1]"], "another name"),
        (["k(3) = 9 and h(3) = 6", None, None, ["a = 2", "h(y) := a*y", "k(a) := h(a)"]], "Rename the letter"),
        ([r"2\frac{1}{2} > 2"], "mixed number"),
        ([r"\frac{dN}{dt} > 0"], "diff("),
        ([r"\ln\frac{a}{b}x < 1"], "brackets"),
        ([r"\sin 2x < 2"], "sin(...)"),
        ([r"\sqrt[n]{x} > 0"], "u^(1/n)"),
        ([r"\bar x > 0"], "xbar"),
        ([r"\(a + b\)^2 > 0"], "whole formula"),
        (["\theta > 0"], "backslash"),
        (["\\frac{" * 500 + "1" + "}{2}" * 500 + "> 0"], "nested"),
        (["stable", "N_{t+1} = N_t e^{r(1 - N_{t-1})}"], "delay"),
        (["stable", "N(t+2) = N(t)"], "delay"),
        (["stable", "N_{t+1} = r_t N_t"], "time"),
        (["stable", "n(t+1) = n(t) sin(t)"], "time"),
        (["stable", "N_{t+1} = a N_t", None, "a := t"], "time"),
        (["stable", "N_{t+1} = N_t/N"], "N_t for the state"),
        (["stable", "x*exp(1 - x(t-1))"], "time index"),
        (["stable", "N' = r N"], "N_{t+1}"),
        (["stable", "N -> rN/(1 + N)"], "r*N"),
        (["stable", "T -> 2T", "limiter-after"], "scheme"),
        (["F(x) < N", RECURRENCE], "rename x"),
        (["N_{t+1} < N_t", RECURRENCE], "F(N)"),
        (["sqrt[3]{8} = 2"], r"\sqrt[3]{u}"),
        (["log[10](100) = 2"], "log(u)/log(10)"),
        (["stable", "x_{t+1} = r x_t (1-x_t)   (2.1)"], "equation's number"),
        (["stable", r"x_{t+1} = r x_t/(1 + x_t) \qquad (3a)"], "equation's number"),
        (["stable", "r x (1 - x) (logistic map)"], "remark"),
        (["r > 0", None, None, r"r > 2 \text{small}"], "remark"),
        (["stable", "N_{t+1} = r N_t (1 - Nt)"], "write N_t"),
        (["stable", "N_{t+1} = N_t - E_{1t}N_t"], "time"),
        (["(2.1) x^2 >= 0"], "equation's number"),
        (["stable", "N_{t+1} = rN_t - E_tN_t"], "E_t changes"),
        (["stable", "N_{t+1} = N_te^{-aP_tN_t}"], "aP_t changes"),
        (["stable", "N_{t+1} = N_t aP_te^{b}"], "aP_t changes"),
        (["stable", r"N_{t+1} = \mu_tN_t"], "mu_t changes"),
        (["stable", r"u_{n+1} = \mu_n u_n (1-u_n)"], "mu_n changes"),
        (["stable", "u(t+1) = mu(t) u(t)"], "mu changes"),
        (["stable", "a_{n+1} = β_n a_n"], "beta_n changes"),
        (["stable", "N_{t+1} = N_t - N_th"], "N_{th}"),
        (["stable", "N_{t+1} = N_t exp(r(1 - N_t-1))"], "N_t - 1"),
        (["N_t+1 < N_t", RECURRENCE], "N_t + 1"),
        (["x[n+1] < x[n]", "ricker"], "F(x)"),
        (["x(t+1) < x", "ricker"], "F(x)"),
        (["x[1] + x[2] > x"], "x_1"),
        (["r > 1", None, None, "r <- 1.5"], "write ="),
        (["x^2 > 0", None, None, "x ~= 0"], "!="),
        (["R₀ > R_0"], "differ only by _"),
        (["F(x_star) = x_star", "ricker"], "write xstar"),
        (["F(Nstar) = Nstar", RECURRENCE], "write xstar"),
        ([r"F(x_{\ast}) > 0", "ricker"], "write xstar"),
        (["F(x_*) > 0", "ricker"], "xstar"),
        (["stable", "r*x - qEx"], "q*E*x"),
        (["stable", "x - abx"], "a*b*x"),
        (["stable", "x - betax"], "beta*x"),
        (["stable", "N -> N - qEN"], "q*E*N"),
        (["x_1x_2 > 0"], "x_1*x_2"),
        (["1.5x10^3 > 1"], "1.5*10^n"),
        (["a*b > 0", None, None, r"a > 1 \quad b^2 < 3"], "`and`"),
        (["a*b > 0", None, None, "2 < a\nb^2 < 3"], "`and`"),
        (["a*b > 0", None, None, "2 < a\n-b < 3"], "`and`"),
        (["n > 0", None, None, "n >= 1 integer"], "remark"),
        (["r > 0", None, None, "r > 2 sufficiently large"], "remark"),
        (["r > 0", None, None, "r > 2 (fixed)"], "remark"),
        ([r"\eps > 0", None, None, r"\eps > 1"], "without the backslash"),
        (["r > 0", None, None, "r = [0,1]"], "r in ["),
        (["stable", "N[t+1] <- r*N[t]"], "N_{t+1} ="),
        (["stable", "f[x_] := r x"], "N_{t+1} ="),
        (["stable", "f(x, r) = r x"], "N_{t+1} ="),
        (["stable", r"N_{t+1} = N_{t-\tau}"], "delay"),
        (["stable", r"N(t+1) = N(t-\tau)"], "delay"),
        (["stable", "N_{t+1} = N_t + a_2N_{t-1}"], "delay"),
        (["stable", "x_{t+1} &= r x_t"], "drop the &"),
        (["x > 0 || y > 0"], "`or`"),
        ([r"\sin^{-1}(x) > 0"], "inverse"),
        (["ln2 > 0"], "ln(2)"),
        (["sign(x-1) > 0"], "piecewise"),
        (["int(x^2, x, 0, 1) > 0"], "integral("),
        (["a*b*c < 1", None, None, "0 < a, b, c < 1"], "a, b, c in"),
        (["np.exp(x) > 0"], "without its module"),
        (["x.^2 > 0"], "without the dot"),
        ([r"\forall x > 0, x^2 > 0"], "colon"),
        ([sympy.Eq(h(2 * x) + h(2 * y), h(2 * x + 2 * y))], "h(y) :="),
        ([y ** h(x + 1) > 0, None, None, "h > 0"], "h(y) :="),
        ([sympy.Function("exp")(x) > 0], "not the built-in"),
        ([sympy.Derivative(x**2, (x, y)) > 0], "whole number"),
        ([sympy.Symbol("x", positive=True) > x], "two different"),
        ([sympy.Symbol("q", rational=True) > x], "declare it real"),
        ([sympy.coth(x) > 0], "1/tanh(u)"),
        (["r > 0", None, None, {"r": float("nan")}], "finite"),
        (["r > 0", None, None, {"r": numpy.inf}], "finite"),
        (["r > 0", None, None, {"r": numpy.True_}], "True"),
        (["r > 0", None, None, {"r": (0, 1)}], "r in [a, b]"),
    ],
)
def test_what_is_in_doubt_is_refused_with_what_to_write(arguments, advice):
    with pytest.raises(InputError) as caught:
        build_statement(*arguments)
    assert advice in caught.value.message


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        (r"$\frac12 x \leq \dfrac{a+b}{2}\,\mathrm{e}^{-x}$", "x/2 <= (a + b)/2*exp(-x)"),
        (r"\ln 2 + \exp\left(\frac{x}{2}\right) > \ln\frac{a}{b}", "log(2) + exp(x/2) > log(a/b)"),
        (r"\sqrt2 x + \sqrt[4]{x} > x^\frac{1}{3}", "sqrt(2)*x + x^(1/4) > x^(1/3)"),
        (r"r_{0}x > r_{\max} + K_\text{in}", "r_0*x > r_max + K_in"),
        (r"\forall x \in \left(0, 1\right]\colon \max\{x, a\} \geqslant 0", "forall x in (0, 1]: max(x, a) >= 0"),
        ("Sqrt[2] x > Sqrt[a] Sqrt[x] + Log[2](1 + x)", "sqrt(2)*x > sqrt(a)*sqrt(x) + log(2)*(1 + x)"),
        (r"x/(1+\alpha_1x^2) > \beta_0x", "x/(1 + alpha_1*x^2) > beta_0*x"),
        ("x < r x (1 - x) < 2 exp(x)", "x < r*x*(1 - x) < 2*exp(x)"),
        ("rate*x + flux < 2 rate and x <-1 and r[x - 1] ≈ 2", "rate*x + flux < 2*rate and x < -1 and r*(x - 1) ~= 2"),
        ("|x| - 2|y| < |x||y|", "abs(x) - 2*abs(y) < abs(x)*abs(y)"),
        ("x e^{-x} < 5e-1 + 2·10^3", "x*exp(-x) < 1/2 + 2000"),
    ],
)
def test_latex_means_what_the_plain_text_means(typed, plain):
    assert build_statement(typed).proof_goal() == Statement(plain).proof_goal()


@pytest.mark.parametrize(
    "typed",
    [
        "N_{t+1} = N_t e^{r(1 - N_t/K)}",
        r"$N_{t+1}=N_te^{r\left(1-\frac{N_{t}}{K}\right)}$",
        r"x_{n+1} = x_n \exp(r(1 - x_n/K))",
        "N_t = N_{t-1} exp(r(1 - N_{t-1}/K))",
        "N(t+1) = N(t) e^(r(1 - N(t)/K))",
        "N[t+1] = N[t]*exp(r*(1 - N[t]/K))",
        "Nₜ₊₁ = Nₜ e^(r(1 − Nₜ/K))",
        "N -> N*exp(r*(1 - N/K))",
        r"u \mapsto u \mathrm{e}^{r(1 - u/K)}",
        "f(N) = N e^{r(1 - N/K)}",
    ],
)
def test_a_map_may_name_its_state(typed):
    assert build_statement("F(2) > 1", typed).proof_goal() == Statement("F(2) > 1", "x*exp(r*(1 - x/K))").proof_goal()


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("rN_t - N_tN_t", "r*x - x*x"),
        (r"\alpha_1N_t + R_0N_t + \frac12N_t", "alpha_1*x + R_0*x + (1/2)*x"),
        ("N_tK + N_{th} + N_tot", "x*K + N_th + N_tot"),
        ("N_t-2N_t^2 + N_{t}-1", "x-2*x^2 + x-1"),
    ],
)
def test_factors_that_are_glued_to_the_state(typed, plain):
    assert build_statement("stable", f"N_{{t+1}} = {typed}").text["map"] == plain


@pytest.mark.parametrize("letter", ["N", "N_t", "x"])
def test_the_claim_may_use_the_states_letter(letter):
    request = Request(f"F({letter}) < {letter}", RECURRENCE, None, f"{letter} > r")
    assert (request.statement().text["claim"], request.statement().text["where"]) == ("F(x) < x", ["x > r"])
    assert request.notes()[0] == "the state N_t is written x"


def test_the_x_of_a_hint_is_the_state_unless_there_is_another():
    request = Request("F(N) > 0", RECURRENCE, None, [])
    assert request.formula("F(x) > 0") == request.formula("F(N) > 0") == "F(x) > 0"
    with pytest.raises(InputError, match="rename x"):
        request.formula("F(x) > N")


@pytest.mark.parametrize(("formula", "where"), [("N -> x*N", ["x = 3"]), ("N -> a*N", ["a := x", "x = 3"])])
def test_an_x_of_the_users_is_not_captured(formula, where):
    assert hp.prove("F(2) = 6 and F(N) = x*N", formula, where=where)
    assert Request("stable", formula, None, where).formula("x") == "x_1"


@pytest.mark.parametrize(
    ("value", "text"),
    [(numpy.int64(2), "2"), (numpy.float32(0.1), "0.1"), (Fraction(-1, 3), "-1/3"), (Decimal("2E+3"), "2E+3"),
     (sympy.Float("0.1", 30), "0.1"), (sympy.Float(numpy.float32(1.0000001)), "1.0000001")],
)  # fmt: skip
def test_a_number_keeps_its_value(value, text):
    assert build_statement("r > E", where={"r": value}).text["where"] == [f"r = {text}"]


def test_every_declared_sign_becomes_a_condition():
    a, b = sympy.Symbol("a", nonzero=True), sympy.Symbol("b", positive=True)
    assert build_statement(a > 0).text["where"] == ["a != 0"]
    assert build_statement("b > 0", where={b: 2}).text["where"] == ["b = 2", "b > 0"]


def test_a_sympy_function_may_be_defined_by_a_condition():
    assert build_statement(h(x + 1) > 0, where="h(u) := u^2").text["claim"] == "h(x + 1) > 0"


@pytest.mark.parametrize("where", ["x > y", "y < x", "-1 < x < y < 1", "y > 0 and x >= -1", "x <= 0.0"])
def test_the_default_for_x_does_not_depend_on_spelling(where):
    assert "x > 0" not in build_statement("F(x) > y", "ricker", where=where).text["where"]


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        (("2e+1 > 6", None, None, []), "the number 2*10^1"),
        (("h(1 + x) > 0", None, None, []), "the product h*(...)"),
        (("stable", "x*(1 - e)", None, []), "Euler's number"),
        (("stable", "ricker", None, "K = 100"), "no parameter K"),
        (("stable", "ricker", "after", "gamma in [0, 1]"), "narrows"),
        (("F(x) > 0", "ricker", None, "abs(x) < 1"), "x > 0 is assumed"),
        (("F(x) > 0", "ricker", None, "x > 1 or r > 2"), "x may be negative"),
        (("exists gamma: extinction", "ricker", "after", []), "no lower or upper bound"),
        (("forall x: F(x) > 0", "ricker", None, []), "0 or negative"),
        (("Log[E] == 1", None, None, []), "the constant is e"),
        (("E^2 > 7", None, None, []), "the constant is e"),
        (("F(x_star) > 0", "ricker", None, "x_star > 0"), "not as the equilibrium"),
        (("stable", "x - abx", None, "abx > 0"), "one variable"),
        (("ϕ < φ", None, None, []), "one letter"),
    ],
)
def test_what_was_decided_is_said(arguments, note):
    (found,) = Request(*arguments).notes()
    assert note in found


@pytest.mark.parametrize(
    ("claim", "where", "expected"),
    [
        ("exists a, b in [0, 1]: a + b = 5", [], ["the range `in [0, 1]` applies to a and b alike"]),
        ("forall a, b > a: b > a", [], []),
        ("forall r in (0, 1): stable", ["r = 3"], ["the r of `forall` is also the r in the map"]),
        ("forall r in (0, 1): stable", ["r > 0"], []),
        ("integral(c, t, 0, 1) = t", ["c := t"], ["the t of the integral is also the t in c"]),
        ("k(3) = 9", ["a = 2", "h(y) := a*y", "k(a) := h(a)"], ["the a of k(...) is also the a in h"]),
        ("forall a > 0: (c at a = 1) > 0", ["a = 2", "c := a"], []),
        ("(stable at r = 1) and diff(F(x), r) > 0 and (forall x > 0: F(x) > 0)", ["r = 3"], []),
    ],
)
def test_readings_of_the_strict_text(claim, where, expected):
    assert readings({"claim": claim, "map": "r*x/(1 + x)", "harvest": "none", "where": where}) == expected


@pytest.mark.parametrize(
    "text",
    [
        "a - (b - c) > a/(b*c)*(-2)^(b^c)",
        "not (a > 0 or b > 0) implies (F^2(a) > F'(a) at r = 1 + b, harvest = limiter-after)",
        "(exists u > 0, v in [0, a]: u*v = 1) and (forall u < 1: u < a)",
    ],
)
def test_a_part_of_a_condition_is_written_with_its_meaning(text):
    again, original = (Statement(claim, "r*x").proof_goal() for claim in (written(parse(text)), text))
    assert again == original
