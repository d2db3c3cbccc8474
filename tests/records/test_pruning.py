import pytest

import harvestproofs as hp
from harvestproofs.kernel.certificate import verify
from harvestproofs.kernel.errors import Rejected
from harvestproofs.records.pruning import pruned

STATEMENT = {"claim": "x^2 + 1 > 0", "map": None, "harvest": "none", "where": []}
TERMS = ["x", ["pow", 0, 2]]
DONE = {"rule": "done"}


def certificate(*proof):
    return {"format": 2, "verdict": "proved", "statement": STATEMENT, "terms": TERMS, "proof": list(proof)}


def test_an_unused_fact_and_needless_cases_go():
    unused = {"rule": "bound", "term": 1, "mask": ">="}
    cases = {"rule": "cases", "term": 0, "masks": ["<", ">="]}
    assert pruned(certificate(unused, cases, DONE, DONE))["proof"] == [DONE]


def test_an_invalid_certificate_is_rejected():
    with pytest.raises(Rejected):
        pruned(certificate({"rule": "bound", "term": 0, "mask": ">"}, DONE))


def test_the_facts_that_remain_are_found_in_their_new_places():
    whole = hp.prove("globally_stable", map="ricker", where="r in (0, 2]").certificate
    shorter = pruned(whole)
    assert len(shorter["proof"]) < len(whole["proof"])
    assert verify(shorter).verdict == "proved" and shorter["statement"] == whole["statement"]
