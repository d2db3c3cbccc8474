"""Roots, thresholds and values. The references are closed forms, or were computed separately with mpmath."""

from fractions import Fraction

import mpmath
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
