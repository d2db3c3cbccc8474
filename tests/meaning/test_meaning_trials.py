"""Random statements: the product agrees with the evaluator and keeps the laws, and a false product is caught."""

from functools import partial
from random import Random

import pytest

from .checks import Check, check, sample_points
from .claims import Evaluator
from .generator import generate
from .grammar import Refused
from .laws import LAWS, TURNED_ROUND
from .model import Model, Text
from .product import Outcome, ask
from .trials import rewritings, trial


@pytest.mark.parametrize("first_seed", range(0, 200, 50))
def test_the_product_agrees_with_the_evaluator_and_the_laws(first_seed):
    # A slow machine leaves more statements undecided, and those cannot disagree.
    seeds = range(first_seed, first_seed + 50)
    assert [(seed, *found) for seed in seeds for found in trial(seed, partial(ask, timeout=0.05))[1]] == []


@pytest.mark.parametrize(("claim", "verdict"), [("a^2 < 5", "proved"), ("a^2 < 3", "refuted")])
def test_the_adapter_hands_on_verdicts_and_witnesses(claim, verdict):
    text = Text(claim, where=("a in [1, 2]",))
    outcome = ask(text, timeout=600)
    assert (outcome.verdict, check(text, {"a": ["1", "2"]}, outcome)) == (verdict, Check("confirmed"))


@pytest.mark.parametrize(
    ("claim", "outcome", "found_by"),
    [
        ("a < 2", Outcome("proved"), "sample point"),
        ("log(a - 1) < 1", Outcome("proved"), "sample point"),
        ("a < 2", Outcome("refuted", {"a": "1"}), "witness"),
        ("a < 2", Outcome("refuted", {"a": "3"}), "witness"),
        ("log(a - 1) > 1", Outcome("refuted", {"a": "1"}), "witness"),
        ("a < stable", Outcome("refuted", {"a": "1"}), "refusal"),
    ],
)
def test_a_wrong_verdict_is_caught(claim, outcome, found_by):
    assert check(Text(claim, where=("a in [1, 2]",)), {"a": ["1", "2"]}, outcome).result == found_by


def test_a_product_that_proves_everything_breaks_the_law_of_negation():
    found = {found.found_by for seed in range(30) for found in trial(seed, lambda text: Outcome("proved"))[1]}
    assert {"law: negation", "sample point"} <= found


def test_rewritings_keep_the_meaning():
    exercised = set()
    for seed in range(120):
        case = generate(seed)
        try:
            model = Model(case.text)
        except Refused:
            continue
        point = next(sample_points(model, case.samples))
        for law, text in rewritings(case, Random(seed)):
            exercised.add(law.name)
            rewritten = Model(text)
            if law.forbidden == TURNED_ROUND and rewritten.free_names() <= set(point):
                for reading in (Evaluator.claim_at, Evaluator.conditions_at):
                    assert reading(Evaluator(model), point) & reading(Evaluator(rewritten), point), (seed, law.name)
    assert exercised == {law.name for law in LAWS}
