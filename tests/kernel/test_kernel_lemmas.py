"""The list of lemmas in a certificate, and that the forgeries would expose a fault in how lemmas are cited."""

import pytest
from by_hand import term, written
from function_samples import CUBE, FUNCTION_FORGERIES, citing, lemma
from samples import DONE

from harvestproofs.kernel import lemmas, rules
from harvestproofs.kernel.certificate import verify
from harvestproofs.kernel.errors import Rejected
from harvestproofs.kernel.formulas import TRUE, defined


def chain():
    second = lemma("b^3 > 0", ["b > 1"], [citing(CUBE, term("b")), DONE, DONE])
    return written("x^3 > 0", [citing(second, term("x")), DONE, DONE], ["x > 2"])


def test_a_lemma_may_cite_an_earlier_one():
    assert [found.statement.text["claim"] for found in verify(chain()).lemmas] == ["a^3 > 0", "b^3 > 0"]


def test_a_lemma_may_not_cite_itself():
    certificate = chain()
    certificate["lemmas"][1]["proof"][0]["lemma"] = 1
    with pytest.raises(Rejected, match="lemma 2: .*no such lemma"):
        verify(certificate)


def test_a_lemma_may_not_cite_a_later_one():
    certificate = chain()
    certificate["lemmas"].reverse()
    certificate["lemmas"][0]["proof"][0]["lemma"] = 1
    with pytest.raises(Rejected, match="lemma 1: .*no such lemma"):
        verify(certificate)


@pytest.mark.parametrize("key", ["verdict", "witness", "listing", "lemmas"])
def test_a_lemma_is_a_proved_statement_and_nothing_else(key):
    certificate = chain()
    certificate["lemmas"][0][key] = "refuted"
    with pytest.raises(Rejected, match="lemma 1: it has an unknown key"):
        verify(certificate)


def test_a_false_lemma_is_rejected_though_nothing_cites_it():
    false = {key: value for key, value in written("a > 0", [DONE]).items() if key in ("statement", "proof")}
    with pytest.raises(Rejected, match="lemma 1: step 1"):
        verify(written("1 < 2", [DONE]) | {"lemmas": [false]})


def _without_conditions(self, functions, values, instance=lemmas.Lemma.instance):
    return TRUE, instance(self, functions, values)[1]


@pytest.mark.parametrize(
    ("forgery", "owner", "name", "faulty"),
    [
        ("cite at the undefined", rules, "_value", lambda goal, term: term),
        ("cite without the conditions", lemmas.Lemma, "instance", _without_conditions),
        ("cite a kink as smooth", lemmas, "defined", lambda term: TRUE if term.symbols else defined(term)),
        ("cite a slope outside the domain", lemmas, "defined", lambda term: TRUE if term.symbols else defined(term)),
        ("congruent to another predicate", rules, "require", lambda condition, message: None),
        ("congruent to a denial", rules, "require", lambda condition, message: None),
        ("congruent without the bound", rules, "require", lambda condition, message: None),
        ("congruent at another point", rules, "equal", lambda a, b: TRUE),
    ],
)
def test_the_forgery_gets_past_a_kernel_with_a_planted_fault(monkeypatch, forgery, owner, name, faulty):
    certificate = FUNCTION_FORGERIES[forgery][0].certificate()
    monkeypatch.setattr(owner, name, faulty)
    assert verify(certificate).verdict == "proved"


def test_no_two_replays_share_the_statement_of_a_lemma():
    """Reading a statement changes it, so another thread could disturb a replay through one that is shared."""
    first, second, third = (verify(chain()).lemmas for _ in range(3))
    assert len({id(found.statement) for found in (*first, *second, *third)}) == 6
    second[0].theorems.append("an edit")
    assert verify(chain()).theorems == []
