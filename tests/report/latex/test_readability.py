"""Each part of a write-up says what it is for, uses its premises, and prints a formula once."""

import json
import re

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
