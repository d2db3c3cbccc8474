"""Proofs of format 1 that name enveloping, log_convexity or jensen_timing."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import harvestproofs as hp
from harvestproofs.kernel.certificate import verify
from harvestproofs.kernel.errors import Rejected
from harvestproofs.records.migration import open_certificate
from harvestproofs.records.retired.upgrade import retired_in

FOLDER = Path(__file__).parents[1] / "released" / "format-1" / "retired"
NAMES = sorted(file.stem for file in FOLDER.glob("*.json"))
KINDS = {
    "envelope": ("enveloping", "Envelope"),
    "convex": ("log_convexity", "Log-convex growth"),
    "timing": ("jensen_timing", "Timing, from the start"),
}


def stored(name):
    return json.loads((FOLDER / f"{name}.json").read_text("utf-8"))


def place_of_theorem(certificate):
    return next(i for i, step in enumerate(certificate["proof"]) if retired_in({"proof": [step]}))


def test_each_theorem_has_a_sample_of_each_verdict():
    found = {(theorem, old["verdict"]) for old in map(stored, NAMES) for theorem in retired_in(old)}
    assert found == {(theorem, verdict) for theorem, _ in KINDS.values() for verdict in ("proved", "refuted", "region")}


@pytest.mark.parametrize("name", NAMES)
def test_it_replays_with_lemmas_in_the_place_of_the_theorem(name):
    old, (theorem, label) = stored(name), KINDS[name.partition("-")[0]]
    new, verified, notes = open_certificate(old)
    assert old == stored(name)
    assert (verified.verdict, verified.statement.text) == (old["verdict"], old["statement"])
    assert theorem not in verified.theorems and any(theorem in note for note in notes)
    assert any(lemma["label"].startswith(label) for lemma in new["lemmas"])
    later = iter(new["proof"])
    assert all(step in later for step in old["proof"] if step.get("name") not in retired_in(old))


def test_the_result_is_a_certificate_of_the_present_format():
    new = json.loads(json.dumps(open_certificate(stored("timing-end")).certificate))
    assert new["format"] == 2 and verify(new).verdict == "proved"


def test_only_format_1_may_name_them():
    with pytest.raises(Rejected, match="unknown theorem"):
        open_certificate(stored("envelope") | {"format": 2})


@pytest.mark.parametrize(
    ("name", "true", "false"),
    [("convex-ricker-clark", "r in (0, 2]", "r in (0, 9]"), ("envelope-below", "r in [3/2, 2]", "r in [3/2, 7/2]")],
)
def test_a_false_statement_is_still_rejected(name, true, false):
    certificate = stored(name)
    where = certificate["statement"]["where"]
    where[where.index(true)] = false
    with pytest.raises(Rejected, match=r"^step \d+ "):
        open_certificate(certificate)


@pytest.mark.parametrize("name", ["envelope", "convex-hassell", "timing-end"])
def test_the_hypotheses_must_still_be_proved(name):
    certificate = stored(name)
    del certificate["proof"][place_of_theorem(certificate) + 1 :]
    with pytest.raises(Rejected, match="unproved"):
        open_certificate(certificate)


@pytest.mark.parametrize("damage", [{"terms": []}, {"terms": [0] * 9}, {"terms": None}, {"index": 0}])
def test_a_damaged_step_is_reported_under_its_own_number(damage):
    certificate = stored("envelope")
    place = place_of_theorem(certificate)
    certificate["proof"][place] |= damage
    with pytest.raises(Rejected, match=rf"^step {place + 1}\b"):
        open_certificate(certificate)


@pytest.mark.parametrize("damage", [{"witness": {"r": 1}}, {"witness": 3}, {"terms": 3}, {"statement": None}])
def test_a_damaged_header_is_rejected(damage):
    with pytest.raises(Rejected):
        open_certificate(stored("convex-refuted") | damage)


def test_check_lists_the_lemmas_with_flint_alone():
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['numpy', 'sympy', 'mpmath', 'harvestproofs.prover']));"
        "from harvestproofs.cli import main; sys.exit(main(['check', sys.argv[1]]))"
    )
    command = [sys.executable, "-c", script, str(FOLDER / "convex-hassell.json")]
    shown = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Log-convex growth: attracts(k)" in shown and "log_convexity was a named theorem" in shown


def test_it_is_written_up_with_its_lemmas():
    text = hp.latex(FOLDER / "convex-hassell.json").text
    assert "(Log-convex growth)" in text and "We apply conjugacy to" in text and "log convexity" not in text
