"""A write-up is an argument that a reader can follow, not a trace of the certificate."""

import json
import re
from functools import cache
from pathlib import Path

import pytest
from flint import fmpq

import harvestproofs as hp
from harvestproofs.cli.commands import main
from harvestproofs.kernel.facts import Facts
from harvestproofs.kernel.formulas import Sign, at_most, conj
from harvestproofs.kernel.regions import Piece, Region
from harvestproofs.kernel.statement import Statement
from harvestproofs.kernel.terms import NEG, NONNEG, POS, var
from harvestproofs.language.request import build_statement
from harvestproofs.prover.engine import decide
from harvestproofs.report.latex.documents import certificates_latex
from harvestproofs.report.latex.reasons import definite, reason
from harvestproofs.report.latex.region_figure import figure

CERTIFICATES = Path(__file__).parents[3] / "certificates"
x, r = var("x"), var("r")


@cache
def proved(claim, map=None, harvest="none", *where):
    return decide(build_statement(claim, map, harvest, where)).certificate


def written(certificate, path=None, full=False):
    source = certificates_latex([(path, certificate, None)], fragment=True, full=full)
    return " ".join(re.sub(r"\\penalty\d+ |\\big[lr]|\\\*", "", source).split())


def shipped(name):
    return json.loads((CERTIFICATES / name).read_bytes())


def ricker():
    return proved("globally_stable", "ricker", "seno", "1 - exp(2 - r) <= gamma < 1 - exp(-r)")


def test_the_body_shows_the_step_that_carries_the_proof():
    text = written(ricker())
    assert r"g(u)\,g''(u) - g'(u)^{2} = \gamma ^{2}r^{2}\theta (1 - \theta )" in text
    assert "crosses the diagonal" in text and "1/(1/x)" not in text and "on the contrary" not in text
    assert text.count(r"\begin{proof}") == 1


def test_the_appendix_proves_the_lemmas():
    certificate = proved("globally_stable", "r*x/(1 + x^2)", "none", "r > 1")
    assert "Coppel" not in written(certificate)
    assert "We apply Coppel's theorem" in written(certificate, full=True)


def test_a_polynomial_is_printed_once_and_no_folder_is_named():
    text = written(shipped("franco-2017/lemma-3-if.json"), Path("/home/someone/proofs/a.json"))
    assert text.count(r"(\gamma ^{2} + 2\gamma - 2)z^{4}") == 1 and r"P(z_{1}, \gamma_{1}) = 0" in text
    assert re.search(r"discriminant vanishes: \$432.{,80}Q\(\\gamma_\{1\}\) = 0", text)
    assert "check a.json" in text and "someone" not in text


def test_deep_parts_become_lemmas():
    text = written(shipped("franco-2017/proposition-3-slope.json"))
    assert "By Lemma~1 below" in text and r"\textbf{Lemma~1}" in text
    assert max(number.count(".") for number in re.findall(r"\\hpstep\{\d\}\{([\d.]+)\}", text)) <= 1


def test_monotony_is_argued_directly():
    text = written(proved("log(1 + x) > 2*x/(2 + x)", None, "none", "x > 0"))
    assert "$h(x) > h(0) = 0$" in text and "Suppose not" not in text and "contrary" not in text


def test_a_reason_is_given_only_if_it_suffices():
    facts = Facts().assume(conj(at_most(0, x), Sign(r, POS), Sign(r - 2, NEG)))
    assert reason(Sign(r * x**2 + r * x, NONNEG), facts) and not reason(Sign(r * x**2 + r * x, POS), facts)
    assert reason(Sign(r * (x - r), POS), facts.assume(Sign(x - r, POS))).facts == (Sign(x - r, POS),)
    assert definite(r * x - x**2 - 1, facts).fact.mask == NEG and not definite(2 * r * x - x**2 - 1, facts)


@pytest.mark.parametrize("names", ["a", "ab", "abc"])
def test_a_figure_merges_cells(names):
    region = Region(Statement(f"{' + '.join(names)} > 0", where=[f"{name} in [0, 1]" for name in names]))
    ends = [(fmpq(i, 8), fmpq(i + 1, 8)) for i in range(8)]
    rest = region.root.box[1:]
    region.pieces = [Piece("proved" if i < 4 else "undecided", (side, *rest)) for i, side in enumerate(ends)]
    assert re.findall(r"\\put\((\d+),(\d+)\)\{\\rule\{(\d+)", figure(region)) == [("0", "0", "60")]


def test_a_claim_file_is_one_document(tmp_path):
    claims = tmp_path / "claims.toml"
    claims.write_text(
        '[[claim]]\nlabel = "Tangent"\nshow = "exp(a) >= 1 + a"\n'
        '[[claim]]\nlabel = "Use"\nshow = "exp(b^3 - c) >= 1 + b^3 - c"\nuses = ["Tangent with a = b^3 - c"]\n'
    )
    assert main(["latex", str(claims), "--full", "-o", str(tmp_path / "all.tex")]) == 0
    text = (tmp_path / "all.tex").read_text()
    (macro,) = set(re.findall(r"Proposition~(\\csname hp@\w+)", text))
    assert text.index(rf"\xdef{macro}") < text.index("{Use}") and "Lemma" not in text


def test_a_proposition_comes_before_its_use():
    first = hp.prove("exp(a) >= 1 + a")
    second = hp.prove("exp(b^3 - c) >= 1 + b^3 - c", use=(first, "a = b^3 - c"))
    text = hp.latex(second, first).text
    assert text.index("e^{a}") < text.index("We apply Proposition~") and "Lemma" not in text
