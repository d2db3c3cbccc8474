"""A seeded share of benchmarks/mutation.py."""

import pytest
from mutants import mutant, outcome, tally

from harvestproofs.kernel import certificate, decoding, intervals, rules
from harvestproofs.kernel.lemmas import Lemma


@pytest.fixture(autouse=True)
def lemmas_of_its_own(monkeypatch):
    """What a kernel with a planted fault has accepted must not be remembered by the sound one, nor the reverse."""
    monkeypatch.setattr(certificate, "_REPLAYED", {})


def test_no_mutant_of_a_false_statement_is_accepted_and_none_crashes():
    counts, failures = tally(range(2000))
    assert failures == []
    assert sum(n for (_, false, _), n in counts.items() if false) > 1400


@pytest.mark.parametrize(
    ("module", "name", "faulty"),
    [
        (rules, "_value", lambda goal, term: term),
        (rules, "_new_variable", lambda goal, name: rules.var(name)),
        (intervals.Range, "empty", property(lambda r: None not in r[:2] and r.lo >= r.hi)),
    ],
)
def test_the_mutants_expose_a_planted_fault(monkeypatch, module, name, faulty):
    monkeypatch.setattr(module, name, faulty)
    assert any(result == "UNSOUND" for seed in range(2000) for _, result in tally([seed])[1])


def test_circles_expose_a_kernel_that_lets_a_lemma_cite_any_other(monkeypatch):
    def with_the_fault(case):
        stated = [certificate.read_statement(entry["statement"]) for entry in case.certificate["lemmas"]]
        monkeypatch.setattr(decoding.Decoder, "lemma", lambda self, place: Lemma(stated[place]))
        return outcome(case)

    assert any(with_the_fault(mutant(seed, ["cite_in_a_circle"])) == "UNSOUND" for seed in range(50))


def test_changed_lemmas_expose_a_kernel_that_does_not_replay_them(monkeypatch):
    def trusting(entry, lemmas, *observer, replay=certificate._replay):
        is_main = bool(observer)
        return (
            replay(entry, lemmas)
            if is_main
            else certificate.Verified(certificate.read_statement(entry["statement"]), "proved")
        )

    monkeypatch.setattr(certificate, "_replay", trusting)
    assert any(result == "UNSOUND" for _, result in tally(range(200), ["change_lemma"])[1])
