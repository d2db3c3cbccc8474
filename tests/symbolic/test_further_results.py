"""Cubics, curves, cycles, the hydra effect and the yield, against textbook formulas and mpmath."""

import mpmath
import pytest
import sympy

from harvestproofs.language.request import build_statement
from harvestproofs.symbolic import derive
from harvestproofs.symbolic.pieces import Model
from harvestproofs.symbolic.printing import latex
from harvestproofs.symbolic.results import Derivation

gamma, r, x, y = sympy.symbols("gamma r x y")
HILL = "r*x^3/(1 + x^3)", "none", ["r > 0"]


def worked(map, harvest, where, *topics):
    model = Model(build_statement("0 = 0", map, harvest, where))
    return Derivation({}, [result for topic in topics for result in derive.WORK[topic](model)])


def only(derivation, kind):
    (result,) = derivation.find(kind)
    return result


@pytest.mark.parametrize(
    ("model", "coefficients"), [(HILL, [1, -3, 0, 1]), (("r*x/(1 + x + x^3)", "none", ["r > 1"]), [1, 0, 1, -2])]
)
def test_the_positive_roots_of_a_cubic(model, coefficients):
    expected = sorted(float(z.real) for z in mpmath.polyroots(coefficients) if abs(z.imag) < 1e-9 and z.real > 0)
    found = worked(*model, "equilibria").find("equilibrium")
    assert [sympy.lambdify(r, result.expr)(3.0) for result in found] == pytest.approx(expected)


def test_the_multiplier_uses_the_equation_and_tells_the_branches_apart():
    found = worked(*HILL, "multiplier", "stability")
    assert only(found, "multiplier_equation").expr == 3 / (1 + x**3)
    assert only(found, "stable_branch").expr == (x > sympy.cbrt(2))
    assert [bool(only(found, "stability").expr.subs(r, value)) for value in (1.88, 1.9)] == [False, True]


def test_the_logistic_two_cycle():
    found = worked("quadratic", "none", [], "cycles")
    points = only(found, "two_cycle").as_sympy().values()
    assert [float(p.subs(r, 3.2)) for p in points] == pytest.approx([0.513045, 0.799455], abs=1e-6)
    assert sympy.expand(only(found, "two_cycle_multiplier").expr) == 4 + 2 * r - r**2
    window = only(found, "two_cycle_window").expr
    assert [bool(window.subs(r, value)) for value in (2.99, 3.01, 3.44, 3.45)] == [False, True, True, False]


def test_the_points_of_a_ricker_two_cycle_add_up_to_two():
    assert only(worked("ricker", "none", [], "cycles"), "two_cycle_equation").expr == sympy.Eq(x + y, 2)


def test_the_hydra_effect_needs_the_harvest_first():
    """K = (r + log(1 - gamma))/(r (1 - gamma)) is stable above 1 - e^(2 - r), and greatest at 1 - e^(1 - r)."""
    window = only(worked("ricker", "before", [], "hydra"), "hydra").expr.subs(r, 3)
    assert [bool(window.subs(gamma, value)) for value in (0.63, 0.64, 0.86, 0.87)] == [False, True, True, False]
    assert [result.kind for result in worked("ricker", "after", [], "hydra").results] == ["no_hydra"]


@pytest.mark.parametrize("harvest", ["before", "after"])
def test_the_effort_with_the_greatest_yield(harvest):
    found = worked("ricker", harvest, [], "yield")

    def catch(g):
        return g * (2 + mpmath.log(1 - g)) / (2 * (1 - g))

    best = mpmath.findroot(lambda g: mpmath.diff(catch, g), 0.7)
    assert float(only(found, "yield").expr.subs({r: 2, gamma: 0.3})) == pytest.approx(float(catch(0.3)))
    assert float(only(found, "maximum_yield").expr.subs(r, 2)) == pytest.approx(float(best))


def test_the_flip_curve_in_terms_of_the_equilibrium():
    found = worked("r*x*exp(-x)/(1 + x^2) + a*x/(1 + x)", "after", ["r > 0", "a > 0"], "equilibria", "efforts")
    point = {x: 1.5, sympy.Symbol("a"): 0.2}
    values = {name: float(e.subs(point)) for name, e in only(found, "flip_boundary").as_sympy().items()}

    def F(t):
        return (1 - values["gamma_flip"]) * (values["r_flip"] * t * mpmath.exp(-t) / (1 + t**2) + 0.2 * t / (1 + t))

    assert [float(F(1.5)), float(mpmath.diff(F, 1.5))] == pytest.approx([1.5, -1])
    effort = only(found, "effort_curve").expr.subs(point).subs(r, values["r_flip"])
    assert float(effort) == pytest.approx(values["gamma_flip"])


def test_every_result_has_an_expression_and_latex():
    for result in worked("ricker", "before", [], *derive.WORK).results:
        assert isinstance(result.expr, sympy.Basic) and all(result.as_json()["latex"])
    assert latex("x_star = W_m1(r)") == r"{x^*} = W_{-1}\left(r\right)"


def test_a_refuted_result_is_dropped_and_the_terminal_shows_no_claim(monkeypatch):
    def results(model):
        for value in ("r*x", "x*r + 1"):
            yield model.pieces[0].result("model", "map", "In full,", [f"F(x) = {value}"], f"{value} = F(x)")

    monkeypatch.setattr(derive, "WORK", {"model": results})
    statement = build_statement("0 = 0", "r*x", "none", ["r > 0"])
    derivation = Derivation.begun(statement.text)
    derive.derive_model(statement, timeout=30, report=derivation.record)
    assert [(result.formulas, result.confirmed) for result in derivation.results] == [(["F(x) = r*x"], True)]
    assert derivation.results[0].claim not in derivation.text()


@pytest.mark.slow
@pytest.mark.parametrize("model", [HILL, ("theta-ricker", "after", [])])
def test_what_the_kernel_confirms(model):
    statement = build_statement("0 = 0", *model)
    derivation = Derivation.begun(statement.text)
    derive.derive_model(statement, timeout=300, report=derivation.record)
    assert all(result.confirmed for result in derivation.results if result.topic != "yield")
