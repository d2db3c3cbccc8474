"""How citations and arbitrary functions are shown."""

import harvestproofs as hp
from harvestproofs.kernel.terms import HOLE, build, var
from harvestproofs.language.request import build_statement
from harvestproofs.records.citations import Proved
from harvestproofs.records.encoding import certificate
from harvestproofs.report.latex.statement import Wording

DONE = {"rule": "done"}


def citing():
    lemma = certificate(build_statement("h(a) >= 0", where=["function h", "h(a) > 0"]), "proved", [DONE])
    cite = {"rule": "cite", "lemma": Proved(lemma, "50% of h"), "terms": [build("exp", HOLE), var("b")]}
    return certificate(build_statement("exp(b) >= 0"), "proved", [cite, DONE, DONE])


def test_a_lemma_is_stated_once_before_its_use():
    lemma = hp.prove("exp(h(a)) >= 1 + h(a)", where=["function h", "h(a) > 0"]).certificate
    cite = {"rule": "cite", "lemma": Proved(lemma, "50% of h"), "terms": [build("exp", HOLE), var("b")]}
    use = certificate(build_statement("exp(exp(b)) >= 1 + exp(b)"), "proved", [cite, DONE, DONE])
    text = hp.latex(use, use).text
    assert text.count(r"\textbf{Lemma~1} (50\% of h). Let $h$ be a real function") == 1
    assert text.index("Lemma~1") < text.index(r"\begin{proposition}")
    assert text.count("We apply Lemma~1") == 2 and "$b$ for $a$" in text


def test_check_lists_lemmas_apart_from_theorems():
    checked = hp.check(citing())
    (entry,) = checked.as_json()["certificates"]
    assert [(lemma["label"], lemma["statement"]["claim"]) for lemma in entry["lemmas"]] == [("50% of h", "h(a) >= 0")]
    assert "lemmas        50% of h: h(a) >= 0" in str(checked) and "theorems      none" in str(checked)


def test_a_witness_for_a_function_is_a_formula_in_x():
    refuted = certificate(build_statement("h(a) > 0", where="function h"), "refuted", [DONE], {"h": "x - 2", "a": "1"})
    assert "h(x) = x - 2, a = 1" in str(hp.check(refuted))
    assert "$h(x) = x - 2$ and $a = 1$" in hp.latex(refuted).text


def test_congruent():
    proof = hp.prove("attracts(b)", "any", where=["attracts(a)", "b = a", "a > 0", "b > 0"])
    assert "congruent" in {step["rule"] for step in proof.certificate["proof"]}
    assert "This is what we need, written in another way." in hp.latex(proof).text


def test_the_claims_about_points():
    text = Wording(build_statement("attracts(k, L) and stable(k)", "any")).proposition()
    assert "for all $u > 0$, $g$ is smooth at $u$" in text
    assert "attracts every positive $x$ below $L$ and $k$ is a locally asymptotically stable" in text
