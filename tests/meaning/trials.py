"""One trial: decide a random statement and a rewriting of it, and test both verdicts and the law between them."""

from collections import Counter
from random import Random
from typing import NamedTuple

from .checks import check, has_a_point
from .generator import generate
from .grammar import Refused
from .laws import LAWS

DECIDED = ("proved", "refuted")


class Disagreement(NamedTuple):
    found_by: str
    report: str


def rewritings(case, random):
    """Each law that changes the statement, with the result, in a random order."""
    for law in sorted(LAWS, key=lambda law: random.expovariate(law.weight)):
        try:
            text = law.rewrite(case, random)
        except Refused:
            return
        if text and text != case.text:
            yield law, text


def trial(seed, ask):
    """`ask` gives the product's outcome for a Text. Returns counts by (topic, item), and the disagreements."""
    case, counts, disagreements = generate(seed), Counter(), []

    def decided(text, role, samples):
        outcome = ask(text)
        counts[role, outcome.verdict] += 1
        if outcome.verdict == "crashed":
            disagreements.append(Disagreement("crash", f"{text}\n{outcome.reason}"))
        if outcome.verdict == "empty" and has_a_point(text, samples):
            disagreements.append(Disagreement("a point of the conditions", f"{text}\n{outcome.reason}"))
        if outcome.verdict in DECIDED:
            result = check(text, samples, outcome)
            counts["evaluator", "disagrees" if result.failed else result.result] += 1
            if result.failed:
                disagreements.append(Disagreement(result.result, f"{outcome.verdict}: {text}\n{result.detail}"))
        return outcome.verdict

    before = decided(case.text, "statements", case.samples)
    if before not in DECIDED:
        return counts, disagreements
    for law, text in rewritings(case, Random(f"laws {seed}")):
        if all(before != first for first, _ in law.forbidden):
            continue
        after = decided(text, "rewritings", case.samples)
        counts["laws", law.name] += after in DECIDED
        # Where no point meets the conditions, a claim and its negation both hold.
        if (before, after) in law.forbidden and (before != after or has_a_point(text, case.samples)):
            disagreements.append(Disagreement(f"law: {law.name}", f"{before}: {case.text}\n{after}: {text}"))
        break
    return counts, disagreements
