"""The Python functions, and how their results are shown."""

import math
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import harvestproofs as hp
from harvestproofs.report.text.terminal import exact, outward


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_nothing_is_written_unless_asked_for():
    x = sympy.Symbol("x")
    result = hp.prove(x**2 + 1 > x)
    assert result and result.path is None and hp.check(result, result.certificate).valid
    assert list(Path().iterdir()) == []
    assert hp.prove(x**2 + 1 > x, output="c.json").path.exists() and hp.check("c.json").valid


def test_a_refutation_is_false_and_prints_its_witness():
    result = hp.prove("x^2 > 0")
    assert not result and repr(result).splitlines() == ["refuted: x^2 > 0", "  witness       x = 0"]


def test_a_value_holds_the_closed_form():
    (found,) = hp.value("K", map="ricker", harvest="after", where={"r": 4, "gamma": 0.5}, digits=10)
    assert found.lower - 1e-15 < 1 + math.log(0.5) / 4 < found.upper + 1e-15 and found.upper - found.lower < 1e-9


def test_results_are_typeset():
    result = hp.prove("γ^2 >= 0")
    assert r"\gamma" in result._repr_latex_() and r"\gamma" in result._repr_html_()
    derived = hp.derive("beverton-holt", "after")
    assert r"\gamma" in derived._repr_html_() and r"\gamma" in derived._repr_latex_()


def test_regions_and_plots_are_pictures():
    paving = hp.region("a < b^2", where="a, b in [0, 1]", undecided=0.1)
    assert paving.proved <= Fraction(1, 3) <= paving.proved + paving.undecided
    assert paving._repr_png_().startswith(b"\x89PNG") and "<img" in paving._repr_html_()
    assert hp.plot("map", "ricker", where="r = 2")._repr_png_().startswith(b"\x89PNG")


def test_labels_stay_text_in_html():
    Path("c.toml").write_text('[[claim]]\nlabel = "<b>$x$</b>"\nshow = "1 < 2"')
    shown = hp.prove(Path("c.toml"))._repr_html_()
    assert "<b>" not in shown and "&lt;b&gt;" in shown and "$" not in shown


def test_a_simulation_says_that_it_is_not_rigorous():
    result = hp.simulate("beverton-holt", where="r = 3")
    assert result.simulation.mean == pytest.approx(2) and "not rigorous" in str(result)


@seed(1)
@settings(database=None, deadline=None)
@given(st.fractions(), st.fractions(), st.integers(0, 60))
def test_printed_bounds_are_exact_or_outward(a, b, places):
    lower, upper = sorted((a, a + b / 10**places))
    assert Fraction(exact(lower)) == lower
    shown = [Fraction(end) for end in outward(lower, upper)]
    assert shown[0] <= lower and upper <= shown[1] and shown[1] - shown[0] <= 2 * (upper - lower)
