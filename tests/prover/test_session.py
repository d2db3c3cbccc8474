"""From a proof to a verdict: a paving about which floats were wrong is made again, and nothing else is."""

from functools import partial
from math import inf

import pytest

from harvestproofs.kernel.certificate import verify
from harvestproofs.kernel.errors import Rejected
from harvestproofs.language.request import build_statement
from harvestproofs.prover import session
from harvestproofs.prover.session import Unaccepted, accepted, attempt, replayed, searching
from harvestproofs.records.encoding import certificate

# On [0, 1] the sums are at most 1.685 and 1.381.
CLAIM = "sin(5*x) + cos(3*x) < 1.7 and sin(4*x) + x*cos(x) < 1.4"


@pytest.fixture
def search():
    with searching(build_statement(CLAIM, where="x in [0, 1]"), inf) as search:
        yield search


@pytest.fixture
def proof(search):
    return attempt(search, *search.statement.proof_goal())


def damage(proof, *which):
    """Keeps only the last cell of these pavings, as if floats had seen one test close the whole box."""
    places = [i for i, step in enumerate(proof) if step["rule"] == "pave"]
    for n in which:
        step = proof[places[n]]
        assert len(step["cells"]) > 1
        step["cells"] = step["cells"][-1:]
    return places


@pytest.mark.parametrize("which", [(0,), (1,), (0, 1)], ids=str)
def test_a_mispredicted_paving_is_repaired(search, proof, which):
    written = partial(certificate, search.statement, "proved")
    damage(proof, *which)
    with pytest.raises(Rejected):
        verify(written(proof))
    repaired, verified = replayed(search, proof, written)
    assert verified.verdict == verify(repaired).verdict == "proved"


def test_the_repairs_are_limited(search, proof, monkeypatch):
    monkeypatch.setattr(session, "MOST_REPAIRS", 1)
    places = damage(proof, 0, 1)
    with pytest.raises(Unaccepted) as caught:
        replayed(search, proof, partial(certificate, search.statement, "proved"))
    assert caught.value.step == places[1]


def test_a_paving_of_a_false_claim_is_not_repaired(search, proof):
    wider = build_statement(CLAIM, where="x in [0, 7]")  # the second sum is 2*pi at x = 2*pi
    with pytest.raises(Unaccepted) as caught:
        replayed(search, proof, partial(certificate, wider, "proved"))
    assert proof[caught.value.step]["rule"] == "pave"


def test_a_proof_that_the_kernel_rejects_gives_no_verdict(search, proof):
    decision = accepted(search, "proved", proof[:-1])
    assert decision.verdict == "undecided" and decision.certificate is None and "kernel rejected" in decision.reason
