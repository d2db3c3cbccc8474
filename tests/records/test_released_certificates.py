"""Certificates of format 1, as its last release wrote them."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import harvestproofs as hp

FOLDER = Path(__file__).parents[1] / "released" / "format-1"
MISREAD = {"limit-of-g": "g(0)", "power-by-at": "realpow", "property-as-variable": "is a property"}
REWRITTEN = {
    "shared-range": "exists a in (-inf, inf), b in [0, 1]: a + b = 5",
    "power-at-zero": "2*x/(1 + realpow(x, b))",
    "power-by-and": "realpow((1 - x), n)",
    "chain": "not (2 < 0*K + x < K) implies r > 1",
    "chain-refuted": "0 < 0*K + F(x) < K",
    "region-narrowed": "a in (0, 1]",
    "thresholds-captured-name": "is also the c in the map",
    "thresholds-exponent": "forall beta in (-inf, inf), x > 0",
    "thresholds-limiter": "forall T in (-inf, inf), x > 0",
    "thresholds-ricker": "forall gamma in (-inf, inf), x > 0",
}


def stored(name):
    return json.loads((FOLDER / f"{name}.json").read_text("utf-8"))


@pytest.mark.parametrize("name", sorted({file.stem for file in FOLDER.glob("*.json")} - set(MISREAD)))
def test_it_opens_with_its_verdict_under_the_reading_that_it_proves(name):
    checked = hp.check(stored(name))
    (replay,) = checked.certificates
    assert replay.valid and replay.verdict == stored(name)["verdict"]
    if name in REWRITTEN:
        assert REWRITTEN[name] in str(checked) and "in format 1" in replay.notes[0]
    else:
        assert replay.statement == stored(name)["statement"]


@pytest.mark.parametrize(("name", "cause"), MISREAD.items())
def test_a_misreading_that_cannot_be_spelt_out_is_rejected_with_the_cause(name, cause):
    (replay,) = hp.check(stored(name)).certificates
    assert not replay.valid and cause in replay.error


def test_the_whole_witness_is_recovered_from_the_proof():
    (replay,) = hp.check(stored("partial-witness")).certificates
    assert replay.witness == {"n": "2"} and replay.enclosed == {"x": (Fraction(-4), Fraction(-4))}


def test_keys_that_format_1_ignored_are_still_ignored():
    (replay,) = hp.check(stored("hydra") | {"listing": "mine", "unfixed": 3}).certificates
    assert replay.valid and replay.listing is None


def test_migration_does_not_save_a_false_statement():
    certificate = stored("whole-witness")
    certificate["statement"]["claim"] = "not stable"
    assert not hp.check(certificate).valid


def test_an_old_certificate_is_written_up():
    assert "realpow" in hp.latex(FOLDER / "power-at-zero.json", FOLDER / "roots.json").text
