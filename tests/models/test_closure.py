import math

import numpy as np
import pytest

from harvestproofs.kernel import intervals as iv
from harvestproofs.kernel.enclosures import enclose
from harvestproofs.kernel.errors import InputError
from harvestproofs.kernel.provisos import Provisos
from harvestproofs.kernel.syntax import parse
from harvestproofs.language.request import build_statement
from harvestproofs.numerics.floats import evaluate

SEASONS = [
    "r(t) := 1.5 + 0.2*cos(2*pi*t + pi/6)",
    "k(t) := 100 + 10*cos(2*pi*t + 3*pi/4)",
    "q(t) := 1 + sin(2*pi*t)/2",
]


def term(quantity, map, where):
    statement = build_statement(f"{quantity} > 0", map, "none", where)
    return statement.term(parse(quantity), statement.scope, Provisos())


def runge_kutta(r, k, q, alpha, x, until=1.0):
    """The size and the catch at a time after alpha, from the differential equation alone."""
    state = np.array([x, 0.0])
    for start, end, fishing in ((0, alpha, 0), (alpha, until, 1)):

        def rate(t, y, fishing=fishing):
            return np.array([r(t) * (1 - y[0] / k(t)) - fishing * q(t), fishing * q(t)]) * y[0]

        h = (end - start) / 1000
        for t in start + h * np.arange(1000):
            a = rate(t, state)
            b = rate(t + h / 2, state + h * a / 2)
            c = rate(t + h / 2, state + h * b / 2)
            state = state + h * (a + 2 * b + 2 * c + rate(t + h, state + h * c)) / 6
    return state


@pytest.mark.parametrize(
    "map, where, r, k, q",
    [
        ("logistic-closure", ["r = 0.8", "q = 1.1"], lambda t: 0.8, lambda t: 1, lambda t: 1.1),
        ("logistic-closure", ["r = 2", "q = 2"], lambda t: 2, lambda t: 1, lambda t: 2),
        (
            "seasonal-closure",
            SEASONS,
            lambda t: 1.5 + 0.2 * math.cos(2 * math.pi * t + math.pi / 6),
            lambda t: 100 + 10 * math.cos(2 * math.pi * t + 3 * math.pi / 4),
            lambda t: 1 + math.sin(2 * math.pi * t) / 2,
        ),
    ],
)
def test_definitions_agree_with_the_differential_equation(map, where, r, k, q):
    def value(quantity):
        found = term(quantity, map, [*where, "alpha = 0.4"])
        with iv.precision(64):
            lo, hi = enclose(found, {})
        assert float(hi - lo) < 1e-14 and float(evaluate(found, {})) == pytest.approx(float(lo), rel=1e-11)
        return float(lo)

    x0 = value("x0")
    assert (x0, value("Y")) == pytest.approx(runge_kutta(r, k, q, 0.4, x0), rel=1e-10)
    assert value("xalpha") == pytest.approx(runge_kutta(r, k, q, 0.4, x0, 0.4)[0], rel=1e-10)
    assert value("periodic(0.7)") == pytest.approx(runge_kutta(r, k, q, 0.4, x0, 0.7)[0], rel=1e-10)
    assert value("F(3)") == pytest.approx(runge_kutta(r, k, q, 0.4, 3)[0], rel=1e-10)


def test_floats_take_many_closures_at_once():
    alphas = np.linspace(0, 0.95, 40)
    general = term("Y", "seasonal-closure", ["r(t) := 0.8", "k(t) := 1", "q(t) := 0.5"])
    closed_form = term("Y", "logistic-closure", ["r = 0.8", "q = 0.5"])
    assert evaluate(general, {"alpha": alphas}) == pytest.approx(evaluate(closed_form, {"alpha": alphas}), rel=1e-11)


def test_a_seasonal_function_cannot_be_left_out():
    with pytest.raises(InputError, match=r"\bk\b"):
        term("Y", "seasonal-closure", [SEASONS[0], SEASONS[2]])
