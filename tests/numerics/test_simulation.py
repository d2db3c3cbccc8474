import json
import math
import random

import numpy as np
import pytest

from harvestproofs.kernel.errors import InputError
from harvestproofs.language.request import build_statement
from harvestproofs.numerics.simulation import FloatMap, attractors, judge, simulate

FLY = "x*exp(2.85*(1 - x/60))"


def model(map, harvest="none", *where):
    return build_statement("0 = 0", map, harvest, list(where))


def test_the_orbit_is_the_iteration():
    expected = [0.3]
    for _ in range(8):
        x = expected[-1]
        expected.append(0.25 * 0.6 * x * math.exp(3 * (1 - x)) + 0.75 * 0.6 * x * math.exp(3 * (1 - 0.6 * x)))
    found = simulate(model("ricker", "seno", "r = 3", "gamma = 0.4", "theta = 1/4"), start=0.3, steps=8)
    assert list(found.orbits[0]) == pytest.approx(expected, rel=1e-12)


def test_a_two_cycle_of_the_quadratic_map():
    found = simulate(model("quadratic", "none", "r = 3.2"))
    gap = math.sqrt(0.2 * 4.2) / 6.4
    assert found.period == 2 and found.extinct_share == 0
    assert (found.minimum, found.mean, found.maximum) == pytest.approx((4.2 / 6.4 - gap, 4.2 / 6.4, 4.2 / 6.4 + gap))
    assert found.lyapunov == pytest.approx(math.log(4 + 2 * 3.2 - 3.2**2) / 2)
    assert found.fluctuation_index == pytest.approx(2 * gap / (4.2 / 6.4))


def test_chaos_has_no_period():
    found = simulate(model("quadratic", "none", "r = 4"), start=0.123, steps=5000)
    assert found.period is None and found.lyapunov == pytest.approx(math.log(2), abs=0.01)


@pytest.mark.parametrize("gamma, theta, index", [(0.9292, 0, 0.111), (0.6, 0.6688, 0.050)])
def test_the_published_fluctuation_indices_need_two_draws(gamma, theta, index):
    statement = model(FLY, "seno", f"gamma = {gamma}", f"theta = {theta}")
    found = simulate(statement, start=[10, 130], steps=1000, discard=100, noise=0.015, whole=True, runs=500, draws=2)
    assert found.fluctuation_index == pytest.approx(index, abs=0.001)
    assert (found.orbits[:, 1:] % 1 == 0).all()


@pytest.mark.parametrize("gamma, theta", [(0.9292, 0), (0.6, 0.6688)])
def test_one_draw_is_the_published_equation(gamma, theta):
    rng, sizes = random.Random(0), [30]
    for _ in range(50_000):
        x, s = sizes[-1], 1 - gamma + 0.015 * rng.uniform(-1, 1)
        growth = theta * math.exp(2.85 * (1 - x / 60)) + (1 - theta) * math.exp(2.85 * (1 - s * x / 60))
        sizes.append(round(growth * s * x))
    index = sum(abs(b - a) for a, b in zip(sizes[100:], sizes[101:], strict=False)) / sum(sizes[101:])
    statement = model(FLY, "seno", f"gamma = {gamma}", f"theta = {theta}")
    found = simulate(statement, start=30, noise=0.015, whole=True, runs=200)
    assert found.fluctuation_index == pytest.approx(index, abs=0.002)


def test_ties_round_to_even():
    assert list(simulate(model("x/2"), start=10, steps=4, whole=True).orbits[0]) == [10, 5, 2, 1, 0]


def test_the_seed_decides_the_noise():
    statement = model(FLY, "quota", "d = 3", "theta = 0")
    first, again, other = (simulate(statement, noise=1, steps=30, seed=seed).as_json() for seed in (1, 1, 2))
    assert first == again and first["orbit"] != other["orbit"]


def test_the_share_below_an_allee_threshold_dies_out():
    found = simulate(model("3*x^2/(1 + x^2)"), start=[0, 1], runs=4000, steps=100)
    assert found.extinct_share == pytest.approx((3 - math.sqrt(5)) / 2, abs=0.03)


def test_a_value_may_be_a_formula_of_later_ones():
    found = simulate(model("ricker", "after", "gamma = 1 - 1/r", "r = log(5)"))
    assert found.mean == pytest.approx(1 - math.log(math.log(5)) / math.log(5))


def test_results_say_that_they_are_not_rigorous():
    found = simulate(model("min(2*x, 1)"))
    assert "not rigorous" in found.text()
    assert json.loads(json.dumps(found.as_json(), allow_nan=False))["rigorous"] is False


@pytest.mark.parametrize(
    "where, options, message",
    [
        ([], {}, "needs a value for r"),
        (["r = -1"], {}, "do not meet the condition"),
        (["r = 5"], {"start": 0.5}, "negative at step 2"),
        (["r = 2"], {"noise": 0.1}, "needs a harvest scheme"),
        (["r = 2"], {"draws": 2}, "proportional harvest"),
        (["r = 2"], {"steps": 0}, "steps must be"),
        (["r = 2"], {"steps": 10**9}, "at most"),
        (["r = 2"], {"steps": 5, "discard": 5}, "less than steps"),
        (["r = 2"], {"start": "many"}, "start must be a number"),
        (["r = 2"], {"start": -1}, "not negative"),
        (["r = 2"], {"start": [2, 1]}, "pair"),
        (["r = 2"], {"seed": -1}, "seed must be"),
    ],
)
def test_bad_requests(where, options, message):
    with pytest.raises(InputError, match=message):
        simulate(model("quadratic", "none", *where), **options)


def test_judge():
    statement = model("ricker", "none", "r = 2.3")  # every bounded orbit of this map has the mean 1
    assert judge(statement, {"quantity": "mean", "within": [0.999, 1.001]})[0] == "consistent"
    verdict, detail = judge(statement, {"quantity": "period", "within": [1, 1]})
    assert verdict == "inconsistent" and "period 2" in detail and "not rigorous" in detail
    for table, message in [
        ({"quantity": "maen", "within": [0, 1]}, "did you mean mean"),
        ({"quantity": "mean"}, "within"),
        ({"quantity": "mean", "within": [0, 1], "step": 5}, "did you mean steps"),
    ]:
        with pytest.raises(InputError, match=message):
            judge(statement, table)


@pytest.mark.parametrize(
    ("map", "start", "top", "slope"),
    [
        ("2*min(x, 1 - x)", None, 1, 2),
        ("2*min(x, 1 - x)", 0.1, 1, 2),
        ("1 - abs(2*x - 1)", [0.1, 0.9], 1, 2),
        ("2*min(x, 100 - x)", 12.3, 100, 2),
        ("piecewise(2*x, x < 1/2, 2*x - 1)", 0.3, 1, 2),
        ("abs(abs(4*x - 2) - 1)", 0.3, 1, 4),
    ],
)
def test_binary_floats_do_not_collapse_a_chaotic_orbit(map, start, top, slope):
    """Each of these maps preserves the uniform distribution on [0, top]."""
    found = simulate(model(map), start=start, steps=10_000, runs=2)
    assert found.mean == pytest.approx(top / 2, rel=0.05) and found.lyapunov == pytest.approx(math.log(slope))
    assert found.extinct_share == 0 and found.period is None
    assert found.as_json()["nudged"] and "nudged" in found.text()


def test_no_length_of_run_shows_the_collapse():
    tent = model("2*min(x, 1 - x)")
    assert all(simulate(tent, start=0.1, steps=steps).minimum > 0 for steps in range(45, 70))


@pytest.mark.parametrize(
    ("map", "start", "end"),
    [("2*min(x, 1 - x)", 0.125, 0), ("4*x*(1 - x)", 0.5, 0), ("x*exp(3*(1 - x))", 1, 1), ("2*x/(1 + x)", 1e-30, 1)],
)
def test_an_orbit_that_truly_ends_at_an_equilibrium_is_left_there(map, start, end):
    found = simulate(model(map), start=start)
    assert not found.nudged and found.orbits[0, -1] == pytest.approx(end)


def test_a_bifurcation_diagram_of_tent_maps_does_not_collapse():
    tops = np.array([1.0, 1.5, 3.0])
    sizes = attractors(FloatMap(model("2*min(x, a - x)"), "a"), "a", tops, None, 8000)
    assert sizes.mean(0) == pytest.approx(tops / 2, rel=0.05)
