"""Citations, the library and numbered results, from the claim file to the report."""

import pytest

import harvestproofs as hp
from harvestproofs import library
from harvestproofs.citing import uses_for
from harvestproofs.cli import main
from harvestproofs.language.request import Request

PAPER = """
cite = "A & B"
source = "Read from a <scan>"
result = [
  {name = "Lemma 1", status = "proved"},
  {name = "Theorem 2", status = "proved"},
  {name = "Theorem 3", status = "partial", lacks = "100% of it"},
]
claim = [
  {label = "last", show = "3 > 0", uses = ["middle"]},
  {label = "middle", show = "2 > 0", uses = ["wrong"], result = "Theorem 2"},
  {label = "wrong", show = "1 < 0"},
  {label = "next", show = "b^2 + 1 > 0", uses = ["square with a = b"], result = "Lemma 1"},
  {label = "square", show = "a^2 >= 0", result = "Lemma 1"},
  {label = "typo", show = "a^2 > 0", expect = "refuted", result = "Lemma 1", finding = "slip"},
]
"""


@pytest.fixture(scope="module")
def audited(tmp_path_factory):
    path = tmp_path_factory.mktemp("paper") / "paper.toml"
    path.write_text(PAPER)
    return hp.audit(path, jobs=2)


def test_a_claim_waits_for_what_it_cites(audited):
    assert [row["verdict"] for row in audited.claims] == ["error", "error", "refuted", "proved", "proved", "refuted"]
    assert audited.claims[1]["reason"] == "it uses wrong, which was not proved (refuted)"


def test_a_status_falls_with_its_rows(audited):
    assert [tuple(result.values()) for result in audited.as_json()["results"]] == [
        ("paper", "Lemma 1", "proved", None),
        ("paper", "Theorem 2", "partial", "middle is error, not proved"),
        ("paper", "Theorem 3", "partial", "100% of it"),
    ]


@pytest.mark.parametrize("form", ["__str__", "markdown", "_repr_html_", "latex"])
def test_reports_lead_with_results(audited, form):
    text = getattr(audited, form)()
    assert text.index("Read from a") < text.index("Theorem 3") < text.index("typo")
    assert text.index("3 numbered results: 1 proved, 2 partial") < text.index("6 claims")
    assert "slip" in text and ("<scan>" in text) == (form == "__str__")


@pytest.mark.parametrize(
    ("result", "keys", "message"),
    [
        (
            'status = "proved"',
            'result = "T", basis = "instances"',
            "its row claim 1 is proved with the basis instances",
        ),
        ('status = "proved"', 'says = ""', "no row of it is proved"),
        ('status = "refuted"', 'result = "T"', "no row of it is refuted"),
        ('status = "instances"', 'result = "T"', "say what it lacks"),
        ('status = "proved"', 'result = "U"', "the name of no"),
        ('status = "proved"', 'result = "T", finding = "blunder"', "unknown finding"),
    ],
)
def test_a_status_that_the_rows_cannot_bear_out(tmp_path, capsys, result, keys, message):
    (tmp_path / "p.toml").write_text(f'result = [{{name = "T", {result}}}]\nclaim = [{{show = "1 > 0", {keys}}}]')
    assert main(["audit", str(tmp_path / "p.toml"), "-o", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err


def test_the_forms_of_use(tmp_path):
    path = tmp_path / "made with care.json"
    lemma = hp.prove("a^2 >= 0", output=path)
    forms = [path, (lemma, "a = 2b"), lemma.certificate, f"{path} with a = 0", (str(path), str(path))]
    uses = uses_for(forms, Request("b^2 >= 0", None, None, ()))
    assert [list(use.given) for use in uses] == [[], ["a = 2*b"], [], ["a = 0"], [], []]
    assert [use.label for use in uses[1:3]] == ["made with care", "a^2 >= 0"]
    assert all(use.certificate == lemma.certificate for use in uses)
    assert main(["prove", "b^2 >= 0", "--use", f"{path} with a = b", "-o", str(tmp_path)]) == 0


def test_only_a_valid_proof_is_cited():
    refutation = hp.prove("a^2 > 0")
    forged = refutation.certificate | {"verdict": "proved"}
    for use, message in [(refutation, "a refutation"), (hp.roots("x = 1"), "a listing"), (forged, "not a valid")]:
        with pytest.raises(hp.InputError, match=message):
            hp.prove("1 > 0", use=use)


def test_the_library_is_written_as_it_is_loaded(tmp_path, monkeypatch):
    (tmp_path / "a.toml").write_text('claim = [{label = "Shift", show = "b^2 + 1 > 0", uses = ["Square with a = b"]}]')
    (tmp_path / "b.toml").write_text('claim = [{label = "Square", show = "a^2 >= 0"}]')
    monkeypatch.setattr(library, "FOLDER", tmp_path)
    assert hp.audit("library", output=tmp_path / "proofs")
    listed = [(entry.label, entry.file, entry.statement["claim"]) for entry in library.entries.__wrapped__()]
    assert listed == [("Shift", "a/shift.json", "b^2 + 1 > 0"), ("Square", "b/square.json", "a^2 >= 0")]
    assert [replay.valid for replay in hp.check(tmp_path / "proofs").certificates] == [True, True]
