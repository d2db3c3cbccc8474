from harvestproofs.kernel.statement import Statement
from harvestproofs.prover.engine import decide
from harvestproofs.records.citations import Use


def test_a_lemma_for_an_open_range_is_cited_beside_a_closed_one():
    lemma = decide(Statement("exp(s) > 1 + s", None, "none", ["s > 0"]))
    claim = Statement("exp(s) >= 1 + s", None, "none", ["s >= 0"])
    decision = decide(claim, uses=[Use(lemma.certificate, "Tangent", ["s = s"])])
    assert (decision.verdict, decision.lemmas) == ("proved", ["Tangent"])
