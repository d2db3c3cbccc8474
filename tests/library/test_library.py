"""The shipped lemmas: their stored proofs are of their claim files, and no lemma is empty."""

import tomllib

import pytest

from harvestproofs import library
from harvestproofs.kernel.certificate import verify
from harvestproofs.kernel.errors import Rejected
from harvestproofs.language.request import build_statement
from harvestproofs.prover.engine import decide

CLAIMS = [c for path in sorted(library.FOLDER.glob("*.toml")) for c in tomllib.loads(path.read_text("utf-8"))["claim"]]
STORED = {use.label: use for use in library.lemmas()}


def test_each_claim_has_its_stored_proof():
    assert list(STORED) == [claim["label"] for claim in CLAIMS]


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim["label"])
def test_a_stored_proof_replays(claim):
    verified = verify(STORED[claim["label"]].certificate)
    assert verified.verdict == "proved"
    assert verified.statement.text["claim"] == claim["show"]
    assert set(claim.get("where", [])) <= set(verified.statement.text["where"])


@pytest.mark.parametrize(
    ("map", "label"),
    [
        ("x*exp(2*(1 - x))", "Log-convex growth"),
        ("2*x/(1 + x)", "Rising map"),
        ("1/sqrt(x)", "Small elasticity"),
        ("min(3*x/(1 + x), 1)", "Gentle fall"),
        ("exp((1 - x)/3)", "Slope above -1"),
        ("x*exp(1 - x)", "Envelope with s = 1/2"),
    ],
)
def test_a_map_with_the_fixed_point_one_meets_the_conditions(map, label):
    label, _, value = label.partition(" with ")
    use = STORED[label]._replace(given=["k = 1", *filter(None, [value])])
    decision = decide(build_statement("attracts(1)", map, "none", []), uses=[use], library=False)
    assert decision.verdict == "proved" and label in decision.lemmas


def test_the_index_describes_the_stored_proofs():
    for entry in library.entries():
        assert entry.statement == entry.certificate()["statement"]
        assert entry.cites == [lemma["label"] for lemma in entry.certificate().get("lemmas", [])]


def test_a_lemma_that_was_replayed_before_is_not_accepted_with_another_proof():
    genuine = STORED["Log-convex growth"].certificate
    verify(genuine)
    first, *others = genuine["lemmas"]
    for change in ({"proof": first["proof"][:-1]}, {"statement": first["statement"] | {"claim": "1 = 2"}}):
        with pytest.raises(Rejected, match="lemma 1"):
            verify(genuine | {"lemmas": [first | change, *others]})
