"""From what people type to a kernel statement."""

import pytest
import sympy

from harvestproofs.kernel.errors import InputError
from harvestproofs.kernel.statement import Statement
from harvestproofs.kernel.vocabulary import SCHEMES
from harvestproofs.language.request import Request, build_statement
from harvestproofs.models.catalog import MAPS


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ("2x > 0", "2*x > 0"),
        ("r x (1-x) ≤ 1", "r*x*(1-x) <= 1"),
        ("e^(r(1-x)) ≥ 0", "e^(r*(1-x)) >= 0"),
        ("x e^{r(1−x)} ≠ 1", "x*e^(r*(1-x)) != 1"),
        ("γθ ∈ [0, ∞)", "gamma*theta in [0, inf)"),
        ("x∈(−∞,1]", "x in (-inf,1]"),
        ("r·x² == x⁻¹", "r*x^2 = x^(-1)"),
        ("x²(1−x) < x^2(1+x)", "x^2*(1-x) < x^2*(1+x)"),
        ("(1+x)(1-x) < r[1 - x]", "(1+x)*(1-x) < r*(1 - x)"),
        ("|x - |y|| < √2 + √(x)", "abs(x - abs(y)) < sqrt(2) + sqrt(x)"),
        ("ρ₀ < γ_c + \\theta", "rho0 < gamma_c + theta"),
        ("𝑥 < 𝜃 + ϑ + π", "x < theta + theta + pi"),
        ("1e−3 < 2e", "1e-3 < 2*e"),
        ("½x < 2 Exp(x)", "(1/2)*x < 2*exp(x)"),
        ("∀x>0: x>1 ⇒ ¬x<0", "forall x>0: x>1 implies not x<0"),
        ("x\u00a0>\u20090", "x > 0"),
    ],
)
def test_typed_notation_gives_the_clean_form(typed, clean):
    assert build_statement(typed).text["claim"] == clean


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ("F²(x) = x", "F^2(x) = x"),
        ("F″(K) < F′(K)", "F''(K) < F'(K)"),
        ("Globally stable AND negative-schwarzian", "globally_stable and negative_schwarzian"),
        ("x F(x) > 0", "x*F(x) > 0"),
    ],
)
def test_typed_notation_about_a_model(typed, clean):
    assert build_statement(typed, "ricker").text["claim"] == clean


@pytest.mark.parametrize("text", ["x**2  >=0 ", "min(x,0)<=max(0,5)", "forall a in [0,1], b: a+b>=b", "speed*N > E"])
def test_clean_text_is_kept_to_the_letter(text):
    assert build_statement(text).text == {"claim": text, "map": None, "harvest": "none", "where": []}


@pytest.mark.parametrize(
    ("claim", "cause", "place"),
    [
        ("1/2x > 0", "above or below", "x > 0"),
        ("γ/(1+x)(2+x) > 0", "above or below", "(2+x) > 0"),
        ("r + x > rx", "r*x", "rx"),
        ("x > 0,5", "decimals with a point", ",5"),
        ("x in [0,5, 1]", "decimals with a point", ",5, 1]"),
        ("exp(0,5) > 1", "decimals with a point", ",5) > 1"),
        ("min(x, 0,5) < 1", "decimals with a point", ",5) < 1"),
        ("e^2x > 0", "exponent", "x > 0"),
        ("e^r(1-x) > 0", "exponent", "(1-x) > 0"),
        ("√2x > 0", "under the root", "x > 0"),
        ("(1-x)2 > 0", "operator is missing", "2 > 0"),
        ("x2 > x", "x^2", "x2 > x"),
        ("h(x) > 0", "unknown function h", "h(x) > 0"),
        ("epx(1+x) > 0", "did you mean exp", "epx(1+x) > 0"),
        ("exp x > 0", "exp is a function", "exp x > 0"),
        ("x in {0, 1}", "interval", "{0, 1}"),
        ("(x] > 0", "does not match", "] > 0"),
        ("x => 0", ">=", "=> 0"),
        ("γ² + exp(γ, 1) > 0", "one argument", "exp(γ, 1) > 0"),
        ("x > $", "unexpected character", "$"),
    ],
)
def test_ambiguous_text_gets_a_message_that_points_at_the_place(claim, cause, place):
    with pytest.raises(InputError) as caught:
        build_statement(claim)
    assert cause in caught.value.message
    assert caught.value.text == claim and claim[caught.value.position :] == place


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("stabel", "ricker"), "did you mean stable"),
        (("stable", "riker"), "did you mean ricker"),
        (("stable", "ricker", "senno"), "did you mean seno"),
        (("stable", "ricker", "seno", ["gama in [0, 1/2]"]), "did you mean gamma"),
        (("stable", "ricker", "seno", ["gama > 1 - exp(-r)"]), "did you mean gamma"),
        (("stable", "ricker", "seno", ["gama := 1/2"]), "did you mean gamma"),
        (("stable", "ricker", "seno", ["R = 4"]), "did you mean r"),
        (("stable", "ricker", "seno", ["stable at thta = 0"]), "did you mean theta"),
        (("K > gama", "ricker", "seno"), "did you mean gamma"),
        (("stable", "ricker", "after", ["theta = 0"]), "seno"),
        (("stable at harvest = afer", "ricker"), "did you mean after"),
        (("x > 0", None, "none", ["y > 0", "z > y"]), "about y"),
        (("stable", "rx/(1+x)"), "r*x"),
        (("stable", "rx(1-x)"), "rx"),
        (("F^(2)(1+x) > x", "ricker"), "F is a function"),
        (("stable", "r*y"), "no x"),
        (("stable", "gamma*x", "seno"), "letter of the seno scheme"),
        (("a > 0", None, "none", ["a := b + 1", "b := a"]), "in terms of itself"),
        (("stable", "ricker", "none", "r = 2,5"), "decimals with a point"),
        (("9^9^9^9 > 0",), "at most"),
        pytest.param(("(" * 100_000 + "x" + ")" * 100_000 + "> 0",), "nested", marks=pytest.mark.slow),
        ((None,), "must be text"),
    ],
)
def test_slips_are_named(arguments, cause):
    with pytest.raises(InputError) as caught:
        build_statement(*arguments)
    assert cause in caught.value.message


def test_a_name_may_be_tied_to_the_claim_through_other_conditions():
    where = ["Q(y) := y^2 - 2", "Q(rho) = 0", "gamma < rho"]
    assert build_statement("gamma < 2", where=where).text["where"] == where


@pytest.mark.parametrize("name", ["ricker", "Ricker", " RICKER "])
def test_a_named_map_is_written_out_with_its_ranges(name):
    assert build_statement("stable", name, "Seno", "r = 4").text == {
        "claim": "stable",
        "map": "x*exp(r*(1 - x))",
        "harvest": "seno",
        "where": ["r = 4", "r > 0", "gamma in [0, 1)", "theta in [0, 1]"],
    }


@pytest.mark.parametrize("name", sorted(MAPS.keys() - {"seasonal-closure", "any"}))
@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_parameter_of_a_named_model_has_a_range(name, scheme):
    statement = build_statement("stable", name.replace("-", "–").title(), scheme)
    assert sorted(condition.split()[0] for condition in statement.text["where"]) == statement.names()


@pytest.mark.parametrize(
    ("where", "added"),
    [([], True), (["F(x) = x"], True), (["x < K"], True), (["x >= 0"], False), (["x = 1"], False),
     (["x in [-1, 1]"], False), (["x < 0"], False)],
)  # fmt: skip
def test_a_free_x_is_positive_by_default(where, added):
    assert ("x > 0" in build_statement("F(x) > 0", "2*x/(1 + x^2)", where=where).text["where"]) == added


def test_a_range_that_cannot_limit_the_claim_is_pointed_out():
    assert "does not limit" in Request("negative_schwarzian", "ricker", None, "x in [0, 1]").notes()[0]
    assert Request("F(x) > 0", "ricker", None, "x in [0, 1]").notes() == []


def test_one_text_may_hold_several_conditions():
    where = "a, b in [1, 8]; stable at a = 1, b = 2, a < b"
    assert build_statement("stable", "f(x) = a x/(b + x)", where=where).text["where"] == [
        "a in [1, 8]", "b in [1, 8]", "stable at a = 1, b = 2", "a < b",
    ]  # fmt: skip


def test_a_named_maps_definitions_enter_only_when_used():
    def defined(claim):
        return {name for name, _ in build_statement(claim, "logistic-closure").definitions}

    assert defined("stable") == set()
    assert defined("x0 > 0") == {"x0", "A", "B"}
    seasonal = build_statement("stable", "seasonal-closure", where=["r(t) := a", "k(t) := 1", "q(t) := 1/2"])
    assert seasonal.names() == ["a", "alpha"]


x, y, gamma = sympy.symbols("x y γ")


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (sympy.exp(x) >= 1 + x, "exp(x) >= x + 1"),
        (sympy.Eq(0.1 * x, sympy.Rational(-2, 3)), "1/10*x = -2/3"),
        (sympy.Ne(-x / (y + 1), gamma**-2), "-x/(y + 1) != gamma^(-2)"),
        (sympy.sqrt(x) > (-2) ** y, "x^(1/2) > (-2)^y"),
        (sympy.Piecewise((x, x < 1), (1, True)) <= sympy.pi, "piecewise(x, x < 1, 1) <= pi"),
        (sympy.Implies(x > 1, sympy.Abs(x) > sympy.E), "x > 1 implies abs(x) > e"),
        (sympy.Contains(x, sympy.Interval.Lopen(0, sympy.oo)), "x in (0, inf)"),
        (x - (y + 1) ** 2 > 1e-20, "x - (y + 1)^2 > 1/10^20"),
    ],
)
def test_sympy_input_means_what_the_text_means(expression, text):
    assert build_statement(expression).proof_goal() == Statement(text).proof_goal()


def test_a_sympy_symbols_sign_becomes_a_condition():
    a = sympy.Symbol("a", positive=True)
    assert build_statement(a > x).text["where"] == ["a > 0"]


@pytest.mark.parametrize(
    "claim", [x == y, sympy.cot(x) > 0, sympy.Symbol("a + b") > 0, sympy.Symbol("e") > 0, x > sympy.I * y]
)
def test_sympy_input_without_a_meaning_here_is_refused(claim):
    with pytest.raises(InputError):
        build_statement(claim)
