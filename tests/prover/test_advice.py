"""The advice on an undecided claim. Each claim stays undecided for want of a tactic, and no test depends on a clock."""

import json
import re
import shlex
from math import inf

import pytest
from flint import fmpq

from harvestproofs import claim_runs
from harvestproofs.kernel.formulas import Is
from harvestproofs.kernel.intervals import Range
from harvestproofs.kernel.terms import walk
from harvestproofs.language.claim_files.claimfile import parse_claim_file
from harvestproofs.language.request import build_statement
from harvestproofs.prover import engine
from harvestproofs.prover.advice.tidying import terms_of
from harvestproofs.prover.core.places import Place
from harvestproofs.prover.core.search import OutOfTime
from harvestproofs.prover.core.tactic import Row, Tactic
from harvestproofs.prover.session import SETTINGS
from harvestproofs.prover.strategy import STRATEGY
from harvestproofs.results.certified import Verdict
from harvestproofs.results.rows import Audit


def about_attraction(draft):
    return isinstance(draft.claim, Is) and draft.claim.name == "attracts"


def about_two_steps(draft):
    """The goal x < F(F(x)) of Coppel's theorem, the only one with an exponential within another."""

    powers = [term for term in walk(terms_of(draft.claim)) if term.op == "exp"]
    return any(inner.op == "exp" for term in powers for inner in walk(term.args))


def time_runs_out(applies):
    def run(draft):
        raise OutOfTime

    lean = STRATEGY.without(
        "library_lemma", "costly_library_lemma", "negative_schwarzian", "conjugate_map", "equilibrium_by_formula"
    )
    return lean._replace(claims=[Row(Tactic("the_clock", applies, run)), *lean.claims])


NO_TACTICS = STRATEGY._replace(claims=[], last_resorts=[])


@pytest.fixture
def decided(monkeypatch):
    monkeypatch.setattr(engine, "MAX_EFFORT", 1)
    monkeypatch.setattr(engine, "LONGEST_AFTERWORD", inf)

    def run(strategy, claim, map=None, where=(), **options):
        monkeypatch.setattr(SETTINGS, "strategy", strategy)
        statement = build_statement(claim, map, "none", where)
        return Verdict(statement=statement.text, **vars(engine.decide(statement, timeout=1e6, **options)))

    return run


def test_after_a_time_out_it_names_what_is_done_and_the_deepest_open_step(decided):
    result = decided(time_runs_out(about_two_steps), "globally_stable", "ricker", "r in [1, 1.5]")
    assert result.verdict == "undecided" and result.reason.startswith("no answer in") and result.certificate is None
    assert result.established[0] == "the equilibrium K exists"
    assert result.open_step == "for all x: x > 0 and x < K implies x < F^2(x) (to show that K attracts under F)"
    assert result.sampling == "held at all 200 sampled points (not certified)"
    assert [one["claim"] for one in result.suggestions] == ["globally_stable", "globally_stable", "stable"]
    assert [one["status"] for one in result.suggestions] == ["plausible", "plausible", "proved"]


def test_the_equilibrium_is_not_confused_with_a_parameter_k(decided):
    result = decided(time_runs_out(about_attraction), "globally_stable", "x*exp(1 - x/K)", "K in [1, 2]")
    assert result.established == ["the equilibrium xstar exists"] and result.open_step == "xstar attracts under F"
    assert not re.search(r"#|\w_\d", str(result))


def test_a_part_that_is_proved_is_not_blamed(decided):
    claim = "(forall x > 0: F(x) < 3) and globally_stable"
    result = decided(time_runs_out(about_attraction), claim, "ricker", "r in [1, 1.5]")
    assert "for all x: x > 0 implies F(x) < 3" in result.established and result.open_step == "K attracts under F"


def test_what_rests_on_a_premise_is_not_called_established(decided):
    result = decided(time_runs_out(about_attraction), "r > 1.5 implies globally_stable", "r*x/(1 + x)", "r in [0.5, 2]")
    assert result.established == [] and "given r > 3/2" in result.open_step


def test_a_narrower_claim_can_be_pasted_and_keeps_clear_of_a_failure(decided):
    result = decided(NO_TACTICS, "stable", "ricker", "r in (0, 3]")
    assert re.fullmatch(r"seems to fail at \d+ of 200 sampled points, such as r = 3 \(not certified\)", result.sampling)
    verdicts = []
    for one in result.suggestions:
        words = shlex.split(one["options"])
        assert words[1::2] == one["where"] and set(words[::2]) == {"--where"}
        verdicts.append((one["status"], decided(STRATEGY, "stable", "ricker", ["r in (0, 3]", *words[1::2]]).verdict))
    assert verdicts == [("doubtful", "refuted"), ("plausible", "proved"), ("plausible", "proved")]


def test_an_equilibrium_too_small_for_the_grid_is_no_failure(decided):
    result = decided(NO_TACTICS, "stable", "b*x^c*exp(-x)", ["b in [0.1, 1]", "c in [0.5, 1)"])
    assert result.sampling.startswith("held at all")


def test_arbitrary_functions_are_not_sampled(decided):
    result = decided(
        NO_TACTICS, "h(1) < h(2)", None, ["function h", "forall x > 0: smooth(h, x)", "forall x > 0: h'(x) > 0"]
    )
    assert result.sampling.startswith("no guide") and result.suggestions == []


def test_there_is_no_advice_unasked_or_beside_a_verdict(decided):
    for result in decided(NO_TACTICS, "stable", "ricker", helpful=False), decided(STRATEGY, "exp(x) > x"):
        assert (result.established, result.open_step, result.sampling, result.suggestions) == ([], None, None, [])


def test_it_reaches_every_form_of_a_result_and_of_an_audit(decided):
    result = decided(time_runs_out(about_two_steps), "globally_stable", "ricker", "r in [1, 1.5]")
    file = parse_claim_file(b'[[claim]]\nlabel = "<b>one"\nmap = "ricker"\nshow = "globally_stable"', "paper")
    fields = {key: getattr(result, key) for key in vars(engine.Decision("undecided"))}
    audit = Audit([claim_runs._row(file, file.claims[0]) | claim_runs._findings(engine.Decision(**fields))])
    for shown in result, audit:
        assert "so far        the equilibrium K exists (not certified)" in str(shown)
        assert result.suggestions[0]["options"] in str(shown) and "stable in place of globally_stable" in str(shown)
        assert "x &lt; F^2(x)" in shown._repr_html_() and "<b>" not in shown._repr_html_()
    for data in result.as_json(), audit.as_json()["claims"][0]:
        data = json.loads(json.dumps(data))
        assert all(data[key] == fields[key] for key in ("established", "open_step", "sampling", "suggestions"))


def between(lo, hi):
    return Range(fmpq(*lo.as_integer_ratio()), hi and fmpq(*hi.as_integer_ratio()))


@pytest.mark.parametrize(
    ("cell", "tiny", "words"),
    [
        ({"x": between(2.0**31, None), "r": between(0.5, 0.5001)}, False, "as x grows without bound"),
        ({"x": between(0.99999, 1.0), "r": between(1.99999, 2.0)}, True, "near r = 2, x = 1"),
        ({"x": between(0.7, 0.70001), "r": between(0.5, 0.50001)}, True, ""),
        ({"x": between(0.99999, 1.0)}, False, ""),
        ({"v_3": between(2.0**31, None)}, True, ""),
    ],
)
def test_a_place_is_given_only_if_it_means_something(cell, tiny, words):
    box = {"x": between(0.0, None), "r": between(0.0, 2.0)}
    assert Place(cell, box, tiny).words({"x": "x", "r": "r"}) == words
