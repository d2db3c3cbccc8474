"""How claims are put to the prover: with letters for integrals and roots, and for a proof alone at first."""

import mpmath
import pytest

from harvestproofs.kernel.certificate import verify
from harvestproofs.kernel.statement import Statement
from harvestproofs.language.request import build_statement
from harvestproofs.report.latex.documents import derivation_latex
from harvestproofs.symbolic import derive
from harvestproofs.symbolic.assumptions import Assumptions
from harvestproofs.symbolic.claims import restatements
from harvestproofs.symbolic.constants import lettered
from harvestproofs.symbolic.equilibria import equilibria
from harvestproofs.symbolic.pieces import Model
from harvestproofs.symbolic.results import Derivation, Result

AREA = "integral(exp(a*s^2), s, 0, 1)"


def derived(*model):
    statement = build_statement("0 = 0", *model)
    derivation = Derivation.begun(statement.text)
    derive.derive_model(statement, timeout=120, report=derivation.record)
    return derivation


def test_a_map_with_nested_integrals_is_confirmed_in_letters():
    found = derived("seasonal-closure", "after", ["r(t) := 2 + t", "k(t) := 1", "q(t) := 1"])
    assert found.complete and all(result.confirmed for result in found.results)
    assert [result.formulas[1] for result in found.find("constant")] == ["A > 0", "B > 0"]
    (equilibrium,) = found.find("equilibrium")
    assert equilibrium.expr.subs({"A": 8, "B": 3, "gamma": 0.5}) == pytest.approx(1)  # x = 4x/(1 + 3x)
    for result in found.results:
        text = verify(result.certificate).statement.text
        assert (text["claim"], text["map"]) == (result.claim, result.map or found.model["map"])
    assert equilibrium.map == "A*x/(1 + x*B)"
    assert "stands for" in derivation_latex(found, fragment=True)


@pytest.mark.parametrize(
    ("map", "where", "expected"),
    [
        (f"{AREA}*x/(1 + {AREA}*x)", [], "A*x/(1 + A*x)"),
        (f"A*x/(1 + (2 + {AREA})*x)", [], "A*x/(1 + B*x)"),
        ("x*exp(m - x)", [f"m := {AREA}"], "x*exp(A - x)"),
        ("integral(integral(t, t, 0, s), s, 0, x)", [], None),
        (f"{AREA}*x", ["(F(1) > 1) at a = 2"], None),
    ],
)
def test_which_parts_get_a_letter(map, where, expected):
    assert lettered(Statement("0 = 0", map, "none", where))[0] == (expected or map)


def test_a_sign_is_assumed_only_if_it_is_confirmed():
    statement = Statement("0 = 0", "x*integral(a*s, s, 0, 1)", "none", ["-1 < a < 1"])
    (constant,) = lettered(statement)[1]
    result = derive._constant(constant, statement.text, float("inf"))
    assert not result.confirmed and len(result.formulas) == 1


def test_a_parameter_inside_a_constant_is_not_solved_for():
    map, constants = lettered(Statement("0 = 0", f"a*x/(b + {AREA}*x)"))
    assert {letter.name for letter in Model(Statement("0 = 0", map), constants).parameters} == {"b", "A"}


def test_a_root_inside_lamberts_function_gets_a_letter():
    result = Result("", "", "", [], claim="W_0(b^(1/p)) > 0")
    (form,) = restatements(result, Assumptions(()))
    assert form.plain_where == [] and not any("W_0" in text or "1/p" in text for text in [form.claim, *form.where])


def test_a_root_that_divides_gets_a_letter_for_its_reciprocal():
    (form,) = restatements(Result("", "", "", [], claim="y = 1/((2*b)^(1/p)*c)"), Assumptions(()))
    assert (form.claim, form.where) == ("y = 1/((1/v)*c)", ["v > 0", "v^(p) = 1/(2*b)"])


@pytest.mark.parametrize(
    ("claim", "where", "is_proved", "reason"),
    [("F(1) = 1", [], True, None), ("F(1) = 2", [], False, None), ("F(1) = 2", ["r < 0"], False, "no point meets")],
)
def test_the_first_round_confirms_nothing_false_or_empty(claim, where, is_proved, reason):
    result = Result("", "", "", [], claim=claim, where=where)
    certificate, why = derive._confirm(result, build_statement("0 = 0", "ricker").text, 60, is_full=False)
    assert bool(certificate) == is_proved and (why and why[:14]) == reason


def test_the_roots_of_a_cubic_are_in_the_statement_language():
    model = Model(build_statement("0 = 0", "r*x^3/(1 + x^3)", "none", ["r > 0"]))
    values = [result.value for result in equilibria(model) if result.kind == "equilibrium"]
    for value, root in zip(values, sorted(mpmath.polyroots([1, -3, 0, 1]))[1:], strict=True):
        claim = f"abs({value} - {float(root):.9f}) < 1e-8"
        result = Result("", "", "", [], claim=claim)
        assert derive._confirm(result, {"map": None, "harvest": "none", "where": ["r = 3"]}, 60)[0]
