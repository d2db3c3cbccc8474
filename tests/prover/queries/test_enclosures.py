"""Roots, thresholds and values. The references are closed forms, or were computed separately with mpmath."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest

import harvestproofs as hp


def holds(enclosure, reference, slack="1e-14"):
    return enclosure.lower - Fraction(slack) <= Fraction(str(reference)) <= enclosure.upper + Fraction(slack)


def test_the_sextic_of_the_ricker_schwarzian_has_six_roots():
    result = hp.roots("2*t^6 + 36*t^5 + 99*t^4 - 162*t^3 - 189*t^2 + 324*t - 108 = 0", digits=25)
    assert result.complete and len(result.roots) == 6 and hp.check(result).valid
    assert sum(holds(root, "0.63524636065541203545", "1e-20") for root in result.roots) == 1


def test_multiplicities_are_exact():
    result = hp.roots("(x - 1)^3*(x^2 - 2)^2 = 0")
    assert [root.multiplicity for root in result.roots] == [2, 3, 2]


def test_a_thousand_digits():
    result = hp.roots("exp(x) = 3*x", digits=1000)
    with mpmath.workdps(1100):
        references = [-mpmath.lambertw(mpmath.mpf(-1) / 3, branch).real for branch in (0, -1)]
        for root, reference in zip(result.roots, references, strict=True):
            assert holds(root, reference, "1e-1050") and root.upper - root.lower < Fraction("1e-999")


@pytest.mark.parametrize(
    ("equation", "where", "references"),
    [
        ("exp(x) = 1 + x", [], [0]),
        ("sqrt(x) = x", [], [0, 1]),
        ("x^2 + 1 = 0", [], []),
        ("1/(x - 1) = x", [], [1 - mpmath.phi, +mpmath.phi]),
        ("sin(x) = 0", ["x in [0, pi]"], [0, +mpmath.pi]),
        ("sin(x)/x = 0", ["x in [-4, 4]"], [-mpmath.pi, +mpmath.pi]),
        ("abs(x - 1) = 1/2", [], [0.5, 1.5]),
        ("tanh(2*x) = x", ["x >= -1/2"], [0, mpmath.findroot(lambda x: mpmath.tanh(2 * x) - x, 1)]),
    ],
)
def test_no_root_is_missed_or_invented(equation, where, references):
    result = hp.roots(equation, where=where)
    assert result.complete and hp.check(result).valid
    assert all(holds(root, reference) for root, reference in zip(result.roots, references, strict=True))


with mpmath.workdps(30):
    BESIDE = Fraction(str(mpmath.findroot(lambda x: (mpmath.sin(x) - x + x**3 / 6) / x**5 * 121 - 1, 0.6)))


def assert_roots(result, references):
    assert result.complete and hp.check(result).valid
    assert all(holds(root, reference, "1e-13") for root, reference in zip(result.roots, references, strict=True))


@pytest.mark.parametrize(
    ("equation", "where", "references"),
    [
        # A tail to the left.
        ("0.5/x + exp(x/2) = 0", [], [2 * mpmath.lambertw(-0.25, branch).real for branch in (-1, 0)]),
        ("x^3*exp(x) + 1/x^2 = 0", [], [5 * mpmath.lambertw(-mpmath.mpf(1) / 5, branch).real for branch in (-1, 0)]),
        ("exp(x) = 1/(1 + x^2)", [], [0]),
        # A multiple root.
        ("sin(x) = x", ["x in [-10, 11]"], [0]),
        ("cos(x) = 1 - x^2/2", [], [0]),
        ("cos(x) = 1", ["x in [-1, 7]"], [0, 2 * mpmath.pi]),
        ("log(3*x) = 3*x - 1 - (3*x - 1)^2/2", [], [Fraction(1, 3)]),
        ("(sin(x) - x)*(x - 1/4) = 0", [], [0, 0.25]),
        # Two simple roots beside a flat one are not taken for it.
        pytest.param("sin(x) = x - x^3/6 + x^5/121", ["x in [-1, 1]"], [-BESIDE, 0, BESIDE], marks=pytest.mark.slow),
        # A repeated factor with radicals.
        ("x^2 - 2*sqrt(2)*x + 2 = 0", [], [mpmath.sqrt(2)]),
        (
            "(x - sqrt(2) - sqrt(3))*(x^2 - 5 - 2*sqrt(2)*sqrt(3))/(x + 1) = 0",
            [],
            [-(2**0.5) - 3**0.5, 2**0.5 + 3**0.5],
        ),
        # A hole in the domain.
        ("log(2*x/x) + 3*x = 0", ["x in [-100, 100]"], [-mpmath.log(2) / 3]),
        ("exp((x^2 - 1)/(x - 1)) = 3", [], [mpmath.log(3) - 1]),
        ("exp((x^2 - 1)/(x - 1)) = exp(2)", [], []),
        ("sin(x)/x = 1", ["x in [-3, 3]"], []),
    ],
)
def test_roots_that_paving_alone_cannot_isolate(equation, where, references):
    assert_roots(hp.roots(equation, where=where), references)


@pytest.mark.parametrize(
    ("period", "map", "where", "references"),
    [
        (2, "ricker", "r = 2", [1]),
        (4, "ricker", "r = 2", [1]),
        (
            3,
            "quadratic",
            "r = 1 + sqrt(8)",
            [0.1599288184462564, 0.5143552770619905, 0.7387961250362586, 0.9563178419736238],
        ),
    ],
)
def test_periodic_points_at_a_bifurcation(period, map, where, references):
    assert_roots(hp.roots(f"F^{period}(x) = x", map=map, where=where), references)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("period", "map", "function", "ends", "count"),
    [
        (8, "3.9*x*(1 - x)", lambda x: 3.9 * x * (1 - x), (0, 1), 80),
        (5, "5*x/(1 + x^4)", lambda x: 5 * x / (1 + x**4), (0.001, 10), 11),
    ],
)
def test_a_long_iterate_is_not_multiplied_out(period, map, function, ends, count):
    result = hp.roots(f"F^{period}(x) = x", map=map, where=f"x in [{ends[0]}, {ends[1]}]")
    image = grid = np.linspace(*ends, 10**6)
    for _ in range(period):
        image = function(image)
    crossings = grid[np.flatnonzero(np.diff(np.sign(image - grid)))]
    assert result.complete and len(result.roots) == count
    assert all(holds(root, x, "2e-5") for root, x in zip(result.roots, crossings, strict=True))


@pytest.mark.slow
def test_a_long_iterate_keeps_its_multiplicities():
    (root,) = hp.roots("F^8(x) = x", map="quadratic", where="r = 3").roots
    assert (root.lower, root.multiplicity) == (Fraction(2, 3), 3)


@pytest.mark.parametrize(
    ("quantity", "where", "reference"),
    [
        ("r*k/(p + 1)^((p + 1)/p)", "r = 1.1, k = 1000, p = 1e-8", lambda p: 1100 / (1 + p) ** (1 + 1 / p)),
        ("(1 - p)^(-1/p)", "p = 1e-8", lambda p: (1 - p) ** (-1 / p)),
        ("(1 + pi*p)^(1/p)", "p = 1e-8", lambda p: (1 + mpmath.pi * p) ** (1 / p)),
        ("(1 + p^3)^9000", "p = 1e-8", lambda p: (1 + p**3) ** 9000),
    ],
)
def test_a_huge_power_of_a_number_near_one(quantity, where, reference):
    (found,) = hp.value(quantity, where=where).found
    with mpmath.workdps(60):
        assert holds(found, reference(mpmath.mpf("1e-8")), "1e-40")


@pytest.mark.parametrize("quantity", ["(-1 - 1e-8)^100000000", "3^100000000"])
def test_other_huge_powers_are_refused(quantity):
    with pytest.raises(hp.InputError, match="at most 10,000"):
        hp.value(quantity)


def test_endless_roots_are_never_called_complete():
    assert not hp.roots("sin(x) = 0", where="x > 0", timeout=3).complete


@pytest.mark.parametrize(
    ("vary", "map", "harvest", "where", "references"),
    [
        ("r", "quadratic", "none", "r in (0, 4]", [("transcritical", 1), ("flip", 3)]),
        ("theta", "ricker", "seno", "r = 4, gamma = 0.7", [("flip", 0.585545257923335), ("flip", 0.872928398616524)]),
        (
            "gamma",
            "ricker-clark",
            "seno",
            "r = 4, alpha = 0.55, theta = 0",
            [("flip", 0.210732688931386), ("flip", 0.576627559772892)],
        ),
        (
            "gamma",
            "ricker-schreiber",
            "after",
            "r = 4, beta = 4",
            [("crisis", 0.0938464800509634), ("fold", 0.911037679239165)],
        ),
        (
            "d",
            "max(x*exp(2.6*(1 - x)) - d, 0)",
            "none",
            "d in (0, 2]",
            [
                ("crisis", 0.316476507803526),
                ("crisis", 0.905322460342440),
                ("flip", 1.36423101406345),
                ("fold", 1.55492637234256),
            ],
        ),
        (
            "d",
            "ricker",
            "quota",
            "r = 2.6, theta = 0.7",
            [
                ("crisis", 0.316476507803526),
                ("crisis", 0.905322460342440),
                ("flip", 1.36423101406345),
                ("fold", 1.55492637234256),
            ],
        ),
    ],
)
def test_thresholds_of_the_published_models(vary, map, harvest, where, references):
    result = hp.thresholds(vary, map=map, harvest=harvest, where=where)
    assert result.complete and hp.check(result).valid
    for kind, reference in references:
        assert [found.kind for found in result.thresholds if holds(found, reference)] == [kind]


def test_a_two_cycle_and_its_mean():
    result = hp.value("cycle(2)", map="ricker", harvest="seno", where="r = 4, gamma = 0.7, theta = 0.88")
    (mean,) = (found for found in result.found if found.kind == "mean")
    assert holds(mean, 0.963823193015145)


def test_an_equilibrium_to_forty_digits():
    (found,) = hp.value("K", map="ricker", harvest="after", where="r = 2.7, gamma = 0.55", digits=40).found
    with mpmath.workdps(80):
        assert holds(found, 1 + mpmath.log(mpmath.mpf("0.45")) / mpmath.mpf("2.7"), "1e-70")
    assert found.upper - found.lower < Fraction("1e-39")


def test_a_rational_iterate_of_degree_ten_thousand():
    x = np.linspace(0.1003, 2, 400_001)
    image = x
    for _ in range(4):
        image = 2 * image / (1 + image**10)
    found = hp.roots("F^4(x) = x", "2*x/(1 + x^10)", where="x in [0.1, 2]")
    assert found.complete and len(found.roots) == np.count_nonzero(np.diff(image > x))
