"""Input that is far too large, or of the wrong shape, gets a message."""

import json

import pytest
from by_hand import step, term, written
from flint import fmpq
from samples import DENY, DONE, TRUE, identity, pave

from harvestproofs.kernel import certificate
from harvestproofs.kernel.certificate import load, verify
from harvestproofs.kernel.errors import InputError, Rejected, TooLarge
from harvestproofs.kernel.statement import Statement

BOMBS = {
    "tower": ("9^9^9^9 > 0", [], "exponent"),
    "number": ("(9^9999)^9999 > 0", [], "bits"),
    "decimal exponent": ("1e99999999999 > 0", [], "exponent"),
    "long decimal": ("0." + "7" * 500_000 + " > 0", [], "bits"),
    "text": ("x + " * 300_000 + "x > 0", [], "characters"),
    "brackets": ("(" * 100_000 + "x" + ")" * 100_000 + " > 0", [], "nested"),
    "signs": ("-" * 1000 + "x > 0", [], "nested"),
    "iterate": ("h^1000(x) > 0", ["h(y) := y"], "iterates"),
    "primes": ("h" + "'" * 100 + "(x) > 0", ["h(y) := y"], "primes"),
    "doubling definitions": ("a60 > 0", [f"a{i + 1} := a{i} + a{i}" for i in range(60)], "written out"),
    "chained definitions": ("a3000 > 0", [f"a{i + 1} := a{i} + 1" for i in range(3000)], "too deeply"),
    "derivatives": ("diff(" * 40 + "exp(x*sin(x))/x" + ", x)" * 40 + " > 0", [], "written out"),
    "equivalences": ("(" * 30 + "x > 0" + " iff x > 1)" * 30, [], "written out"),
    "uniqueness": ("exists! y: y > x and " * 20 + "x > 0", [], "written out"),
    "nested iterates": ("c^64(x) > 0", ["a(y) := y^2 + 1", "b(y) := a^64(y)", "c(y) := b^64(y)"], "written out"),
    "pieces": ("h^64(x) > 0 implies x > 0", ["h(y) := piecewise(1/y, a < 1, log(y))"], "cases"),
}


def unchecked(claim, where=(), proof=(), terms=()):
    statement = {"claim": claim, "map": None, "harvest": "none", "where": list(where)}
    return {"format": 2, "verdict": "proved", "statement": statement, "terms": list(terms), "proof": list(proof)}


@pytest.mark.parametrize("name", BOMBS)
def test_a_huge_statement_is_refused(name):
    claim, where, message = BOMBS[name]
    with pytest.raises(TooLarge, match=message):
        Statement(claim, where=where).proof_goal()


def test_a_claim_about_many_roots_is_read():
    claim = " and ".join(f"(exists! x in [{3 * i}, {3 * i + 1}]: sin(x) = 0)" for i in range(2000))
    assert len(Statement(claim).proof_goal()[1].parts) == 4000  # existence and uniqueness for each


def test_a_huge_statement_in_a_certificate_is_rejected():
    with pytest.raises(Rejected, match="the statement: a whole exponent"):
        verify(unchecked("9^9^9^9 > 0"))


@pytest.mark.parametrize(
    ("text", "message"),
    [("(x^9999)^9999", "degree"), ("(a + b + c + d + x)^999", "terms"), ("exp(10^999*log(2))", "bits")],
)
def test_huge_algebra_is_refused(text, message):
    with pytest.raises(Rejected, match=message):
        verify(written("x > 0", [identity(text, 7, "1")]))


def test_repeated_squaring_is_refused():
    square = term("x - x + 3")
    for _ in range(64):
        square = square * square
    with pytest.raises(Rejected, match="coefficients"):
        verify(written("x > 0", [step("identity", term=square, mask=7, other=term(1))]))


@pytest.mark.parametrize(
    "claim",
    [
        "sin(exp(exp(exp(99)))) > 0",
        "sin((2^9999)^39) > 2",
        "exprel(10^9999) < exprel(-10^9999)",
        "((((pi^9999)^9999)^9999)^9999)^9999 < 0",
        "log(x^9999 - x - 1) > x",
    ],
)
def test_huge_values_end_in_a_rejection(claim):
    with pytest.raises(Rejected, match="does not follow"):
        verify(written(claim, [DONE], ["x > 2"]))


def test_a_high_degree_on_a_long_range_is_not_expanded():
    proof = [DENY, pave("x^9999 - x", ["s", 0, fmpq(2) ** -99_999], ["c", 0])]
    with pytest.raises(Rejected, match="does not exclude"):
        verify(written("x^9999 - x > 0", proof, ["x in [0, 1]"]))


@pytest.mark.parametrize("bits", [0, 10**9])
def test_precision_is_bounded(bits):
    with pytest.raises(Rejected, match="precision"):
        verify(written("x > 0", [DENY, pave("x", ["e", 0], bits=bits)]))


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (["x", ["pow", 0, 10**30]], "exponent"),
        (["9" * 1_000_000], "rational"),
        (["1/0"], "rational"),
        (["x", ["exprel", 0, 10**6]], "order"),
        ([["exp", 0]], "not in the table"),
        (["x", ["exp", -1]], "out of range"),
        (["x", ["exp", False]], "expected int"),
        (["x", ["integral", 0, 0, "x", 0]], "name"),
    ],
)
def test_bad_terms_are_rejected(terms, message):
    with pytest.raises(Rejected, match=message):
        verify(unchecked("0 = 0", proof=[DONE], terms=terms))


def test_a_deep_formula_is_rejected():
    formula = ["and"]
    for _ in range(500):
        formula = ["and", formula]
    with pytest.raises(Rejected, match="nested too deeply"):
        verify(unchecked("0 = 0", proof=[{"rule": "have", "formula": formula}]))


@pytest.mark.parametrize("content", [b"", b"{", b"[" * 100_000, b"\xff\xfe\x00", b"9" * 100_000])
def test_bad_json_is_refused(tmp_path, content):
    (tmp_path / "c.json").write_bytes(content)
    with pytest.raises(InputError, match="not valid JSON"):
        load(tmp_path / "c.json")


def test_a_second_statement_in_the_file_is_rejected(tmp_path):
    text = json.dumps(TRUE["done"].certificate())
    (tmp_path / "c.json").write_text('{"statement": {"claim": "0 = 1"}, ' + text[1:])
    with pytest.raises(Rejected, match="twice"):
        load(tmp_path / "c.json")


def test_file_size_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(certificate, "MAX_FILE_BYTES", 10)
    (tmp_path / "c.json").write_text(json.dumps(TRUE["done"].certificate()))
    with pytest.raises(TooLarge, match="bytes"):
        load(tmp_path / "c.json")
