"""The second evaluator, against values worked out from docs/language.md."""

import ast
from fractions import Fraction
from pathlib import Path

import pytest

from .claims import Evaluator
from .grammar import Refused
from .model import Model, Text
from .truth import ANY, FALSE, NEITHER, TRUE, TRUE_OR_FALSE

RICKER, BEVERTON_HOLT = "x*exp(r*(1 - x))", "r*x/(1 + x)"


def answer(claim, map=None, harvest="none", where=(), **point):
    evaluator = Evaluator(Model(Text(claim, map, harvest, where)))
    return evaluator.claim_at({word: Fraction(value) for word, value in point.items()})


@pytest.mark.parametrize(
    "claim",
    [
        "0.1 + 0.2 = 0.3 and 1e-3 = 1/1000",
        "0^0 = 1 and 0^(1/2) = 0 and (-2)^3 = -8 and (-2)**(4/2) = 4 and (8/27)^(-2/3) = 9/4",
        "-3^2 = -9 and 2^3^2 = 512 and 8/4/2 = 1 and 2^-1 = 1/2",
        "realpow(0, 2) = 0 and realpow(4, 1/2) = 2",
        "2.718281 < e < 2.718282 and 3.141592 < pi < 3.141593 and 0.693147 < ln(2) < 0.693148",
        "0.761594 < tanh(1) < 0.761595 and 0.841470 < sin(1) < 0.841471 and cos(0) = 1",
        "exprel(0) = 1 and 1.718281 < exprel(1) < 1.718282",
        "min(3, 1, 2) = 1 and max(-1, -2) = -1 and abs(-2) = 2",
        "piecewise(1, 0 < 1, log(0)) = 1 and piecewise(log(0), 1 < 1, 2, 1 <= 1, 3) = 2",
        "piecewise(1, 2 < 1 < log(0), 5) = 5",
        "0.3 < integral(t^2, t, 0, 1) < 0.36 and -0.36 < integral(t^2, t, 1, 0) < -0.3",
        "(diff(a^3, a) at a = 2) = 12 and (diff(diff(a^2*b^2, a), b) at a = 1, b = 3) = 12",
        "(diff(a*abs(a), a) at a = 0) = 0 and (diff(sqrt(a), a) at a = 4) = 1/4",
        "(3.7 < diff(integral(t^2, t, 0, a), a) < 4.3) at a = 2",
        "((a - b at a = b, b = a) at a = 1, b = 3) = 2",
        "1.565 ~= 1.57 and 1.5799 ~= 1.57 and -1.5799 ~= -1.57",
        "1 in (0, 1] and 1 < inf and 1 in (-inf, 2)",
        "1 > 0 or log(0) > 0",
        "log(0) > 0 implies 1 < 0",
        "log(0) > 0 iff 1 < 0",
        "1 < 0 implies 1 < 0 implies 1 < 0",
        "1 > 0 or 1 > 0 and 1 < 0",
        "not 2 < 1 < log(0)",
        "forall a, b in [0, 1]: a*b <= 1",
        "exists a, b in [a, a]: a + b = -2",
        "exists a: exists b in [0, 1]: a + b = 10",
        "forall t in [0, log(0)]: 1 < 0",
        "forall t > 0: exp(t) >= 1",
        "exists! t in [1, 1]: t^2 = 1",
    ],
)
def test_true_claims(claim):
    assert answer(claim) == TRUE


@pytest.mark.parametrize(
    "claim",
    [
        "1.58 ~= 1.57",
        "1.5649 ~= 1.57",
        "-1.5649 ~= -1.57",
        "1 in (0, 1)",
        "log(0) > 0 and 1 < 0",
        "not 1 < 0 and 1 < 0",
        "exists a, b in [0, 1]: a + b = 5",
        "forall t in [0, 1]: log(t) < 0",
        "exists t in (1, 1): 1 > 0",
        "exists! t in [-1, 1]: t^2 = 1",
        "exists! t in [0, 0]: 1/t > 0",
    ],
)
def test_false_claims(claim):
    assert answer(claim) == FALSE


@pytest.mark.parametrize(
    "formula",
    [
        *("0*log(0)", "0/0", "sqrt(-1)", "0^(-1)", "(-8)^(1/3)", "(-1)^pi", "realpow(0, 0)", "realpow(-1, 2)"),
        *("piecewise(1, log(0) < 1, 1)", "integral(1/t, t, 0, 1)", "(1 at a = 1/0)", "(1/0)^0"),
        *("(diff(abs(a), a) at a = 0)", "(diff(a^(3/2), a) at a = 0)", "(diff((-1)^a, a) at a = 2)"),
        "(diff(piecewise(0, a < 0, 1), a) at a = 0)",
    ],
)
def test_undefined_formulas(formula):
    assert answer(f"{formula} < inf") == answer(f"not {formula} = 0") == NEITHER


def test_a_quantifier_over_an_undefined_claim_is_neither():
    assert answer("forall t in [-2, -1]: log(t) < 0") == answer("exists t in [-2, -1]: log(t) < 0") == NEITHER


def test_close_calls_and_unsampled_witnesses_are_left_open():
    assert answer("sqrt(2)^2 = 2") == answer("exists t in [0, 2]: t^2 = 2") == TRUE_OR_FALSE
    assert answer("1/(pi - pi) > 0") == ANY
    assert answer("forall t in [0, 1]: 1/(t - 1/7)^2 > 0") >= NEITHER


def test_names_have_their_value_at_the_place_of_use():
    where = ("c := 2*r", "h(y) := r*y", "k(r) := h(r)", "big := c > 5", "m(e) := e + w", "w := e")
    assert answer("(c at r = 3) = 6 and diff(c, r) = 2 and diff(c^2, c) = 8", where=where, r=2) == TRUE
    assert answer("k(3) = 9 and h(3) = 6 and h^2(3) = 12 and h'(3) = 2", where=where, r=2) == TRUE
    assert answer("not big and (exists r in [3, 3]: big) and 2.7 < m(0) < 2.8", where=where, r=2) == TRUE


def test_free_names():
    text = Text("(forall t > s: c > t) and (u at u = v) > 0", BEVERTON_HOLT, "after", ("c := t + w",))
    assert Model(text).free_names() == {"s", "v", "w", "r", "gamma"}


@pytest.mark.parametrize(
    ("claim", "map", "r", "expected"),
    [
        ("K = 2 and F'(K) = 1/3 and g(0) = 3 and diff(K, r) = 1 and F^2(1) = 9/5", BEVERTON_HOLT, 3, TRUE),
        ("stable and compensatory and not extinction", BEVERTON_HOLT, 3, TRUE),
        ("K > 0", BEVERTON_HOLT, "1/2", NEITHER),
        ("stable or unstable or compensatory", BEVERTON_HOLT, "1/2", FALSE),
        ("K = 1 and unstable and not globally_stable", RICKER, 3, TRUE),
        ("stable", RICKER, 2, TRUE_OR_FALSE),
        ("K = 4/3 and stable", "3/2 + (1 - x)^r/2", 1, TRUE),
        ("2.618 < K < 2.619", "r*x^2/(1 + x^2)", 3, TRUE),
        ("xstar = 2 at K = 4", "r*x*(1 - x/K)", 2, TRUE),
        ("F(0) = 0", "2*x/(1 + x^r)", 0, TRUE),
        ("1.9999 < g(0) < 2.0001 and compensatory", "r*x*tanh(sqrt(x))/sqrt(x)", 2, TRUE),
        ("g(0) > 0", "r*sqrt(x)", 1, NEITHER),
        ("g(0) > 0", "r + x", 1, NEITHER),
    ],
)
def test_maps(claim, map, r, expected):
    assert answer(claim, map, r=r) == expected


@pytest.mark.parametrize(
    ("harvest", "value"),
    [
        *(("none", "16"), ("before", "4"), ("after", "8"), ("seno", "5"), ("quota", "43/4")),
        *(("limiter-before", "4"), ("limiter-after", "2"), ("target-before", "9"), ("target-after", "9")),
    ],
)
def test_harvest_schemes(harvest, value):
    letters = {"gamma": "1/2", "theta": "1/4", "d": 2, "T": 2, "c": "1/2"}
    assert answer(f"F(4) = {value}", "x^2", harvest, **letters) == TRUE
    assert answer(f"F(4) = {value} at harvest = {harvest}", "x^2", "after", **letters) == TRUE


def test_hydra():
    # Before breeding, K = (1 + log(1 - gamma)/r)/(1 - gamma), which rises where r + log(1 - gamma) > 1.
    assert answer("hydra", RICKER, "before", r=2, gamma="1/2") == TRUE
    assert answer("hydra", RICKER, "before", r="3/2", gamma="1/2") == FALSE


@pytest.mark.parametrize("claim", ["stable = 1", "1 + chaotic > 0", "forall hydra: 1 > 0", "1 > 0 at pi = 3", "1 <"])
def test_refusals(claim):
    with pytest.raises(Refused):
        answer(claim)


def test_only_the_adapter_imports_the_product():
    def modules(path):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                yield from (getattr(node, "module", None) or alias.name for alias in node.names)

    paths = Path(__file__).parent.glob("*.py")
    assert {path.name for path in paths for module in modules(path) if "harvestproofs" in module} == {"product.py"}
