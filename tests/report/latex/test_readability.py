"""Each part of a write-up says what it is for, uses its premises, and prints a formula once."""

import json
import re
from pathlib import Path

import pytest

from harvestproofs.cli.commands import main
from harvestproofs.report.latex.documents import certificates_latex


@pytest.fixture
def written(tmp_path):
    def write(*command):
        main([*command, "-o", str(path := tmp_path / "proof.json")])
        source = certificates_latex([(None, json.loads(path.read_text()), None)], fragment=True)
        return " ".join(re.sub(r"\\penalty\d+ |\\big[lr]|\\\*", "", source).split())

    return write


def test_thresholds_are_headed_by_kind_and_share_an_identity(written):
    text = written("thresholds", "--vary", "r", "--map", "r*x/(1 + x^4)", "--where", "r in [0.5, 3]")
    for heading in ("The transcritical bifurcation at 0", "The flip", "No other flip", "No fold", "No crisis"):
        assert rf"\emph{{{heading}" in text
    assert text.count(r"\frac{F(x) - x}{x}") == 1 and "Suppose not" not in text


def test_a_contradiction_by_cancelling_shows_every_premise(written):
    claim = "forall x > 0: forall y > x: F(x) != x or F(y) != y"
    text = written("prove", claim, "--map", "any", "--harvest", "before", "--where", "forall u > 0: g'(u) < 0")
    assert "$F(x) - x =" in text and "$F(y) - y =" in text and "But then" in text


def test_a_lemma_about_any_map_speaks_of_the_map(written):
    text = written("prove", "globally_stable", "--map", "r*x/(1 + x^2)", "--where", "r > 1")
    assert "Let $F$ be a real function" in text and "$h$" not in text and "$F'(0) = r > 1$" in text


def test_a_cycle_has_one_enclosure_and_no_lone_part(written):
    text = written("prove", "cycle(2)", "--map", "r*x/(1 + x^4)", "--where", "r = 2.5")
    assert text.count("0.70710") == 2 and r"\hpstep{1}{1}" not in text


def test_a_reason_is_not_repeated(written):
    where = "1 - exp(2 - r) <= gamma < 1 - exp(-r)"
    text = written("prove", "globally_stable", "--map", "ricker", "--harvest", "seno", "--where", where)
    assert text.count("have one sign") == 1 and "for the same reason" in text


def test_a_range_is_not_repeated(written):
    text = written("prove", "extinction", "--map", "r*x^2/(1 + x^2)", "--where", "0 < r < 2")
    assert text.count("For $x > 0$, we have") == 1


def test_the_cut_of_a_cell_is_printed_once(written):
    where = ["--where", "r in [1, 4]", "--where", "gamma in [0, 0.9]", "--where", "theta = 1"]
    text = written("region", "stable", "--map", "ricker", "--harvest", "seno", *where)
    assert "in this cell" in text and text.count("Here $F'(K) =") == 1


def test_a_tiny_box_shows_only_its_equations_and_a_paving_needs_no_restated_claim(written):
    text = written("thresholds", "--vary", "r", "--map", "r*x*(1 - x)", "--where", "r in [3.1, 3.5]", "--period", "2")
    assert "have a common zero" in text and "{F}^{2}(x) = x" in text and "10^{" not in text
    assert "$0 = 1$" not in text and "This contradicts the supposition" in text and "the present" not in text
    assert text.count("these conditions together") == 2


def test_a_kink_with_one_possible_branch_is_one_sentence(written):
    text = written("thresholds", "--vary", "h", "--map", "max(0, 3*x/(1 + x) - h)", "--where", "h in [0.1, 1]")
    assert "as signs rule out the rest" in text and "= 0 = 0" not in text


def test_an_identity_is_not_denied_and_uniqueness_has_a_reason(written):
    text = written("prove", "globally_stable", "--map", "a*x^(1 - b)", "--where", "a > 0", "--where", "b in (0, 2)")
    assert "$F(a^{1/b}) = a^{1/b}$ identically" in text and "Since the fixed point attracts every" in text


def test_a_slope_at_zero_a_forced_sign_and_no_chance_likeness(written):
    where = ["--harvest", "after", "--where", "(1 - gamma)*a > 1"]
    text = written("prove", "globally_stable", "--map", "a*(1 - exp(-x))", *where)
    assert "$F(0) = 0$ and $F'(0) =" in text and "1/B" not in text
    assert "forces $a > 0$" in text and "f'_{" not in text


def test_a_factor_is_not_renamed_in_its_reason(written):
    where = ["--where", "s in [0, 1)", "--where", "0 < p <= 1"]
    text = written("prove", "globally_stable", "--map", "s*x + p*exp(-x)", *where)
    assert "F''" not in text and "given that $e^{-u} < 1$" in text


def test_a_condition_on_the_domain_is_not_taken_for_the_claim(written):
    where = ["--where", "r > 0", "--where", "c > 0", "--where", "r*c < 2"]
    text = written("prove", "stable", "--map", "x*exp(r*(1 - x^c))", *where)
    assert not any(noise in text for noise in ("$0 = 0$", "$0 = 1$", r"c \le 0", "bounding each term"))
    assert "2c^{4}r^{2}u^{2c - 1} > 0" in text and "This contradicts $cr < 2$" in text


def test_a_derivative_of_the_equilibrium_is_explained(written):
    text = written("prove", "diff(K, h) > 0", "--map", "r*x/(1 + x) + h", "--where", "r > 0", "--where", "h > 0")
    assert r"Differentiating $F(K) = K$ gives $\partial_{h} K =" in text


def test_a_counterexample_shows_its_values(written):
    text = written("prove", "stable", "--map", "p*exp(-x^2)", "--where", "p > 0")
    assert r"0.89605 \le K" in text and r"-1.60582 \le F'(K)" in text


def test_no_part_ends_in_a_comparison_of_zeros(written):
    text = written("prove", "stable", "--map", "r*x/(1 + x)^b", "--where", "r > 1", "--where", "0 < b <= 2")
    assert "$0 < 0$" not in text and "makes the two sides" in text


def test_a_logarithm_is_the_last_factor(written):
    assert r"(x + 2)\ln(1 + x)" in written("prove", "log(1 + x) > 2*x/(2 + x)", "--where", "x > 0")


def test_extinction_says_where_orbits_start(written):
    text = written("prove", "extinction", "--map", "r*x^2/(1 + x^2)", "--where", "0 < r < 2")
    assert text.count(r"that starts at $x \ge 0$") == 2


def test_a_lifted_lemma_states_its_hypotheses():
    certificate = json.loads((Path(__file__).parents[3] / "certificates/yu-2016/lemma-fall.json").read_text())
    text = certificates_latex([(None, certificate, None)], fragment=True)
    assert re.search(r"In the notation above, suppose that .*h''\(u\) < 0.*\. Then", text)
