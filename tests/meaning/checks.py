"""Test one verdict against the evaluator."""

from fractions import Fraction
from math import prod
from random import Random
from typing import NamedTuple

from . import reals
from .claims import Evaluator
from .grammar import Refused
from .model import Model
from .truth import FALSE, TRUE, describe

POINTS = 6
ENCLOSURE_MARGIN = Fraction(1, 10**8)  # the product's enclosures are for display, and are not certified


class Check(NamedTuple):
    result: str  # confirmed, cannot tell, or the name of the check that failed
    detail: str = ""

    @property
    def failed(self):
        return self.result not in ("confirmed", "cannot tell")


def sample_points(model, samples):
    """A free name without samples stands for every real number."""
    evaluator, random = Evaluator(model), Random(0)
    choices = [{word: options[turn % len(options)] for word, options in samples.items()} for turn in range(3)]
    choices += [{word: random.choice(options) for word, options in samples.items()} for _ in range(4 * POINTS)]
    distinct = list(dict.fromkeys(tuple(choice.items()) for choice in choices))
    for choice in distinct[: min(POINTS, prod(map(len, samples.values())))]:
        point = dict.fromkeys(model.free_names(), reals.LINE)
        for word, formula in choice:
            point[word] = evaluator.number(formula, point)
        yield point


def has_a_point(text, samples):
    try:
        model = Model(text)
    except Refused:
        return False
    return any(Evaluator(model).conditions_at(point) == TRUE for point in sample_points(model, samples))


def check(text, samples, outcome):
    """The outcome's verdict is "proved" or "refuted"."""
    try:
        model = Model(text)
    except Refused as refusal:
        return Check("refusal", f"the language refuses this: {refusal}")
    return _check_proof(model, samples) if outcome.verdict == "proved" else _check_witness(model, outcome)


def _check_proof(model, samples):
    evaluator, result = Evaluator(model), "cannot tell"
    for point in sample_points(model, samples):
        if evaluator.conditions_at(point) == TRUE:
            answer = evaluator.claim_at(point)
            if "true" not in answer:
                return _failure("sample point", evaluator, f"the claim is {describe(answer)}", point)
            if answer == TRUE:
                result = "confirmed"
    return Check(result)


def _check_witness(model, outcome):
    given = {word: Evaluator(model).number(formula, {}) for word, formula in outcome.witness.items()}
    for word, (low, high) in outcome.enclosed.items():
        given[word] = reals.between(low - ENCLOSURE_MARGIN, high + ENCLOSURE_MARGIN)
    # The witness also names values for quantified letters.
    evaluator = Evaluator(model, hints={word: value for word, value in given.items() if isinstance(value, Fraction)})
    point = {word: given.get(word, reals.LINE) for word in model.free_names()}
    conditions, claim = evaluator.conditions_at(point), evaluator.claim_at(point)
    if "true" not in conditions:
        return _failure("witness", evaluator, f"the conditions are {describe(conditions)}", point)
    if "false" not in claim:
        return _failure("witness", evaluator, f"the claim is {describe(claim)}", point)
    return Check("confirmed" if (conditions, claim) == (TRUE, FALSE) else "cannot tell")


def _failure(kind, evaluator, finding, point):
    def shown(value):
        low, high = reals.ends(value)
        return "anything" if low is None or high is None else low if low == high else f"about {float(low):.8g}"

    place = ", ".join(f"{word} = {shown(value)}" for word, value in sorted(point.items()))
    trust = " (K, a limit or a slope's sign rests on samples)" if evaluator.trusted_samples else ""
    return Check(kind, finding + (f" at {place}" if place else "") + trust)
