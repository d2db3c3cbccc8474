"""`thresholds --period`. The references are closed forms, or are solved for with mpmath."""

import json
from fractions import Fraction

import mpmath
import pytest

import harvestproofs as hp
from harvestproofs.cli import main

MAPS = {
    "quadratic": lambda x, r: r * x * (1 - x),
    "ricker": lambda x, r: x * mpmath.exp(r * (1 - x)),
    "r*x/(1 + x^6)": lambda x, r: r * x / (1 + x**6),
    "max(x*exp(2.6*(1 - x)) - r, 0)": lambda x, r: x * mpmath.exp(13 * (1 - x) / 5) - r,
}


def reference(map, period, kind, start):
    def image(x, r):
        for _ in range(period):
            x = MAPS[map](x, r)
        return x

    def equations(x, r):
        return image(x, r) - x, mpmath.diff(lambda u: image(u, r), x) - (1 if kind == "fold" else -1)

    with mpmath.workdps(40):
        return Fraction(str(mpmath.findroot(equations, start)[1]))


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("map", "top", "period", "starts"),
    [
        ("quadratic", 4, 2, [("flip", 0.85, 3.45)]),
        ("quadratic", 3.4, 2, []),
        ("quadratic", 4, 3, [("fold", 0.51, 3.83), ("flip", 0.49, 3.84)]),
        slow("quadratic", 4, 4, [("flip", 0.88, 3.544), ("fold", 0.5, 3.9601), ("flip", 0.497, 3.9607)]),
        slow("ricker", 4, 2, [("flip", 0.28, 2.52)]),
        slow("ricker", 3.5, 3, [("fold", 0.32, 3.1), ("flip", 0.3, 3.16)]),
        slow("r*x/(1 + x^6)", 5, 2, [("flip", 1.11, 1.746)]),
        slow("max(x*exp(2.6*(1 - x)) - r, 0)", 2, 2, [("flip", 0.33, 1.21)]),
    ],
)
def test_every_flip_and_fold_is_listed(map, top, period, starts):
    result = hp.thresholds("r", map=map, where=f"r in (0, {top}]", period=period)
    assert result.complete and result.period == period and hp.check(result).valid
    for found, (kind, *start) in zip(result.thresholds, starts, strict=True):
        assert found.kind == kind and found.lower <= reference(map, period, kind, start) <= found.upper


def test_the_closed_forms_to_forty_digits():
    for period, square in ((2, 6), (3, 8)):
        found = hp.thresholds("r", map="quadratic", where="r in [3.2, 3.83]", period=period, digits=40)[0]
        assert (found.lower - 1) ** 2 < square < (found.upper - 1) ** 2
        assert found.upper - found.lower < Fraction("1e-39")


def test_what_the_time_did_not_reach_is_unresolved():
    result = hp.thresholds("r", map="ricker", where="r > 2", period=2, timeout=3)
    assert not result.complete and result.unresolved[-1][1] is None


def test_the_birth_of_a_cycle_at_a_kink_is_left_unresolved():
    """The cycle through 1/2 and r - 1 is born where r - 1 = 1/2."""
    result = hp.thresholds("r", map="max(r - 2*x, 1/2)", where="r in [0.9, 2]", period=2)
    assert not result.thresholds and any(lo <= 1.5 <= hi for lo, hi in result.unresolved)


def test_check_prints_the_list_as_it_was_found(tmp_path, capsys):
    path = str(tmp_path / "flip.json")
    command = ["thresholds", "--vary", "r", "--map", "quadratic", "--where", "r in (0, 4]", "--period", "2", "-o", path]
    for arguments in (command, ["check", path]):
        assert main(arguments) == 0
        printed = capsys.readouterr().out
        assert "1 threshold of the 2-cycles certified" in printed and "3.44948974278317" in printed
    assert main(["check", path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["certificates"][0]["listing"]["period"] == 2
    assert "least period 2" in hp.latex(path).as_json()["latex"]


def test_a_period_of_one_is_the_default():
    plain, one = (hp.thresholds("r", map="quadratic", where="r in (0, 4]", **more) for more in ({}, {"period": 1}))
    assert plain.certificate == one.certificate and "period" not in one.certificate["listing"] | one.as_json()


@pytest.mark.parametrize("period", [0, -2, 65, 2.5, "2", True])
def test_a_bad_period_is_refused(period):
    with pytest.raises(hp.InputError, match="a period must be a whole number from 1 to 64"):
        hp.thresholds("r", map="quadratic", period=period)
