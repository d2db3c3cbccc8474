"""The LaTeX says what the certificate proves, compiles, and stays on the page."""

import copy
import json
import random
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest
from flint import fmpq

from harvestproofs.kernel.errors import Rejected
from harvestproofs.kernel.expressions import Expressions, Scope
from harvestproofs.kernel.facts import Facts
from harvestproofs.kernel.formulas import Sign, at_most, conj
from harvestproofs.kernel.provisos import Provisos
from harvestproofs.kernel.rules import THEOREMS
from harvestproofs.kernel.statement import Statement
from harvestproofs.kernel.syntax import parse
from harvestproofs.kernel.terms import POS, at, num, var
from harvestproofs.kernel.vocabulary import PROPERTIES
from harvestproofs.language.request import build_statement
from harvestproofs.prover.engine import decide
from harvestproofs.records.encoding import certificate
from harvestproofs.report.latex import proof_theorems, statement
from harvestproofs.report.latex.documents import audit_latex, certificates_latex, derivation_latex, statement_latex
from harvestproofs.report.latex.escaping import escape
from harvestproofs.report.latex.notation import written
from harvestproofs.report.latex.page import display, document, math
from harvestproofs.report.latex.proof_notation import Numbers, ProofNotation
from harvestproofs.report.latex.proof_wording import rounded_outward
from harvestproofs.report.latex.typesetting import typeset
from harvestproofs.symbolic.derive import WORK
from harvestproofs.symbolic.pieces import Model
from harvestproofs.symbolic.results import Derivation
from harvestproofs.symbolic.to_sympy import to_sympy

CERTIFICATES = sorted(p for p in (Path(__file__).parents[3] / "certificates").rglob("*.json") if p.name != "index.json")
AWKWARD = 'a_b 50% R&D \\input{x} #1 $x$ ^~ [x] γ≤θ Perán Ω 中文 x² --map "q" 🐟 \x00\x1b ]' + " " + "W" * 150
needs_pdflatex = pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed")


def compile_cleanly(source, folder):
    (folder / "test.tex").write_text(source, "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "test.tex"]
    status = subprocess.run(command, cwd=folder, capture_output=True).returncode
    log = (folder / "test.log").read_text("latin-1")
    assert status == 0, log[-1500:]
    assert re.findall(r"(?:Overfull \\hbox|Missing character).*\n.*", log) == []


@cache
def decided(claim, map=None, harvest="none", *where):
    return decide(build_statement(claim, map, harvest, where)).certificate


def schwarzian():
    return decided("negative_schwarzian", "ricker", "seno", "gamma in (0, 0.635]")


def counterexample():
    return decided("stable", "x*exp(6 - 15*x + 15*x^2 - 11*x^3/2)", "seno", "gamma = 1/2", "theta = 0.6")


def region():
    statement = Statement("a < 1/2", where=["a in [0, 1]"])
    cut, label, done = {"rule": "divide", "index": 0}, {"rule": "label"}, {"rule": "done"}
    steps = [
        cut | {"cut": fmpq(1, 3)}, label | {"name": "proved"}, done,
        cut | {"cut": fmpq(1, 2)}, label | {"name": "undecided"}, label | {"name": "refuted"}, done,
    ]  # fmt: skip
    return certificate(statement, "region", steps)


def words(source):
    return " ".join(source.split())


def term(text):
    return Expressions(None, []).term(parse(text), Scope({}, "none"), Provisos())


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a - (b - c)", "a-(b-c)"),
        ("-(a + b)*c", "-(a+b)c"),
        ("a*(-b)", "a(-b)"),
        ("2*3^x", r"2\cdot3^{x}"),
        ("(a^b)^c", "(a^{b})^{c}"),
        ("(-a)^2", "(-a)^{2}"),
        ("exp(a)^2", "(e^{a})^{2}"),
        ("a/b/c*d", r"\frac{ad}{bc}"),
        ("x^(1/(2*a))", "x^{1/(2a)}"),
        ("x^((a/b)*c)", "x^{(a/b)c}"),
        ("gamma_star <= 1e-3", r"\gamma^*\le10^{-3}"),
        ("F^2(x) != my_rate", r"{F}^{2}(x)\ne\mathit{my\_rate}"),
    ],
)
def test_brackets_keep_the_meaning(formula, expected):
    assert typeset(formula).tex.replace(" ", "") == expected


def random_formula(chance, depth):
    if depth == 0:
        return chance.choice(["x", "x", "gamma", "r", "2", "3/7", "(1 - gamma)"])
    shape = chance.choice(["({} + {})", "({} - {})", "{}*{}", "{}*{}", "{}/(3 + ({})^2)", "(-{})*exp(-({})^2)"])
    return shape.format(*(random_formula(chance, depth - 1) for _ in range(2)))


def test_tidying_keeps_the_value():
    chance, point = random.Random(5), {"x": 0.37, "gamma": 0.61, "r": 1.3}
    for _ in range(60):
        formula = random_formula(chance, 3)
        shown = parse(written(ProofNotation(Numbers([]), []).tree(term(formula))))
        assert float(to_sympy(shown).subs(point)) == pytest.approx(float(to_sympy(parse(formula)).subs(point)))


def test_maps_appear_by_name():
    statement = build_statement("0 = 0", "ricker", "seno")
    notation, F = ProofNotation(Numbers([]), []), statement.model("F", statement.scope, statement.map)
    notation.add_model(statement, statement.scope)
    assert typeset(notation.tree(at(F, at(F, var("y"))) - var("y"))).tex == "{F}^{2}(y) - y"
    assert written(notation.tree(term("((2*z + 1)*z - 3)*z"))) in (
        "z*(2*z + 3)*(z - 1)",
        "-z*(1 - z)*(2*z + 3)",
        "z*(z - 1)*(2*z + 3)",
    )


def test_enclosures_are_rounded_outward():
    lower, upper, x = fmpq(2**52 + 1, 3 * 2**52), fmpq(2**52 + 9, 3 * 2**52), var("x")
    exact = conj(at_most(lower, x), at_most(x, upper))
    shown = Facts().assume(rounded_outward(exact)).box["x"]
    assert shown.lo < lower < upper < shown.hi < shown.lo + 2 * (upper - lower)
    assert 10**20 % shown.lo.q == 10**20 % shown.hi.q == 0
    assert rounded_outward(Sign(x - num(1), POS)) == Sign(x - num(1), POS)


def test_a_range_that_is_ruled_out_is_not_widened():
    source = words(certificates_latex([(None, decided("cos(x) != x", None, "none", "x in [0, 0.7390851332]"), None)]))
    assert "interval arithmetic" in source and "0.7390851332$" in source
    assert not re.search(r"0\.7390(9|86|852)", source)


def test_a_proof_has_its_model_statement_polynomial_and_command():
    source = words(certificates_latex([(Path("proofs/my a.json"), schwarzian(), "Lemma 3")]))
    assert r"f(x) = xe^{r(1 - x)}" in source and r"\begin{proposition}[{Lemma 3}]" in source
    assert r"0 < \gamma \le 0.635" in source and "F'''(x)" in source and "boxes" in source
    assert r"harvestproofs check \textquotesingle{}my a.json\textquotesingle{}" in source


def test_a_refutation_is_not_stated_as_a_result():
    source = words(certificates_latex([(None, counterexample(), None)]))
    assert "It does not follow that $K$ exists and is locally asymptotically stable" in source
    assert "linearisation theorem" in source


def test_a_region_gives_safe_shares():
    source = words(certificates_latex([(None, region(), None)]))
    assert r"holds on at least 33.33\,\%" in source and r"fails on 50.00\,\%" in source
    assert r"about at most 16.67\,\%" in source


def test_an_invalid_certificate_is_not_written_up():
    forged = copy.deepcopy(decided("exp(x) >= 1 + x"))
    forged["statement"]["claim"] = "exp(x) > 1 + x"
    with pytest.raises(Rejected, match="forged.json"):
        certificates_latex([("forged.json", forged, None)])
    with pytest.raises(Rejected):
        audit_latex([row(certificate=counterexample())])


def test_every_theorem_and_property_has_words():
    assert set(THEOREMS) <= set(proof_theorems._CITATIONS)
    assert set(PROPERTIES) <= set(statement._PROPERTIES)


def test_text_stays_text():
    assert escape("a_b & 5% \\x") == r"a\_b \& 5\% \textbackslash{}x"
    assert escape("γ Perán 中") == r"\ensuremath{\gamma} Per\'{a}n {[}U+4E2D{]}"


def test_jupyter_gets_plain_mathematics():
    source = statement_latex(build_statement("forall y > 0: F(y) < y or stable at theta = 0", "ricker", "seno"))
    assert r"\forall y > 0" in source and not re.search(r"[$\0\1]|\\penalty|\\\*|\\hp", source)


def row(**changes):
    text = dict.fromkeys(["paper", "title", "cite", "label", "says", "open", "path"], AWKWARD)
    return text | {"verdict": "proved", "basis": "partial", "witness": {}, "certificate": None} | changes


@needs_pdflatex
def test_fragments_compile_inside_a_narrow_paper(tmp_path):
    long_sum = " + ".join(f"{k}*WW_m*x^{2 * k}" for k in range(1, 40))
    proofs = [
        schwarzian(), counterexample(), region(), decided("globally_stable", "ricker", "none", "r in (0, 2]"),
        decided("exists! x in [0, 1]: cos(x) = x"),
        decided(f"({long_sum})/(1 + {long_sum}) >= 0", None, "none", "WW_m > 0"),
    ]  # fmt: skip
    statement = build_statement("0 = 0", "ricker", "quota")
    results = [result for work in WORK.values() for result in work(Model(statement))]
    model = {key: statement.text[key] for key in ("map", "harvest", "where")}
    rows = [row(), row(certificate=counterexample(), verdict="refuted", witness={"theta": "3/5"})]
    fragments = [
        certificates_latex([(AWKWARD, proof, AWKWARD) for proof in proofs], fragment=True),
        derivation_latex(Derivation(model, results, {"schwarzian": AWKWARD}), fragment=True),
        audit_latex(rows, fragment=True),
    ]
    assert not any("documentclass" in fragment for fragment in fragments)
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}"
    preamble += r"\usepackage{lmodern,amsmath,amssymb,amsthm,array,longtable,booktabs}"
    compile_cleanly(preamble + "\\begin{document}\n" + "".join(fragments) + "\\end{document}\n", tmp_path)


@needs_pdflatex
def test_long_formulas_break(tmp_path):
    chance = random.Random(3)
    formulas = [random_formula(chance, depth) for depth in range(2, 8) for _ in range(6)]
    wide = formulas[20]
    formulas += [
        "0." + "123456789" * 500, "W" * 200 + " + 1", f"sqrt({wide})", f"x^({wide})", f"abs({wide})",
        f"piecewise({wide}, x < {wide}, {wide})", f"integral({wide}, x, {wide}, 1)", f"({wide}) at x = {wide}",
        "*".join(["m"] * 200), "exp(" * 30 + "x" + ")" * 30, "1/(1 + " * 25 + "x" + ")" * 25,
    ]  # fmt: skip
    blocks = [rf"\hpstep{{3}}{{1}}So {show(formula)}, too." for formula in formulas for show in (math, display)]
    compile_cleanly(document(blocks, fragment=False), tmp_path)


@pytest.mark.slow
@needs_pdflatex
@pytest.mark.parametrize("folder", sorted({path.parent for path in CERTIFICATES}), ids=lambda folder: folder.name)
def test_every_shipped_certificate_compiles(folder, tmp_path):
    paths = [path for path in CERTIFICATES if path.parent == folder]
    entries = [
        (path.relative_to(folder.parent.parent), json.loads(path.read_text("utf-8")), path.stem) for path in paths
    ]
    source = certificates_latex(entries)
    assert source.count(r"\begin{proposition}") == len(paths)
    compile_cleanly(source, tmp_path)
