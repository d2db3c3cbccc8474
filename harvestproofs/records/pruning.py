"""A proof without the steps that nothing uses. Each is left out in turn, and the rules say if it is missed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from time import process_time
from typing import Any

from ..kernel.certificate import verify
from ..kernel.decoding import Decoder
from ..kernel.errors import Rejected, TooLarge
from ..kernel.formulas import Formula
from ..kernel.intervals import DEFAULT_BITS, precision
from ..kernel.rules import RULES, Goal
from .encoding import Encoder

_ADDING = (
    "identity",
    "bound",
    "instance",
    "choose",
    "let",
    "have",
    "theorem",
    "cite",
)  # the last goal has one more fact
_BY_FACT = ("either", "instance", "choose", "congruent")
_WITH_TERMS = ("term", "other", "terms", "formula", "using")
_MOST_SECONDS = 6  # of processor time; the trials are quadratic in a long chain, and one step may take seconds


@dataclass(eq=False)
class _Step:
    written: dict[str, Any]
    goal: Any  # as it was before any pruning
    arguments: dict[str, Any]
    fact: Formula | None  # the one that its index meant, whose place may change
    children: list[_Step] = field(default_factory=list)

    def in_order(self) -> list[_Step]:
        found, pending = [], [self]
        while pending:
            found.append(step := pending.pop())
            pending += reversed(step.children)
        return found


def pruned(certificate: dict[str, Any]) -> dict[str, Any]:
    """Takes the present format. Raises Rejected unless the certificate is valid; so is the one that it returns."""
    root = _tree(certificate)
    if not isinstance(root.goal, Goal):  # a region, whose cells have short proofs
        return certificate
    goal, trials = root.goal, _Trials()
    try:
        with precision(DEFAULT_BITS):
            for step in reversed(root.in_order()):
                trials.shorten(step)
            proof = trials.replay(root, goal)
        shorter = _without_idle_terms(_without_idle_lemmas(certificate | {"proof": proof}))
        if len(proof) == len(certificate["proof"]):
            return certificate
        verify(shorter)
    except Rejected:  # a paving was taken on trust, and did need a fact that is gone
        return certificate
    return shorter


def _tree(certificate: dict[str, Any]) -> _Step:
    steps: list[_Step] = []
    parents: list[_Step] = []  # one entry for each open goal

    def observe(goal: Any, rule: str, arguments: dict[str, Any], goals: Sequence[Any]) -> None:
        fact = goal.facts.formulas[arguments["index"]] if rule in _BY_FACT else None
        steps.append(step := _Step(certificate["proof"][len(steps)], goal, arguments, fact))
        if parents:
            parents.pop().children.append(step)
        parents.extend([step] * len(goals))

    verify(certificate, observe)
    return steps[0]


class _Trials:
    def __init__(self) -> None:
        self.deadline = process_time() + _MOST_SECONDS

    def shorten(self, step: _Step) -> None:
        """Puts what follows the step in its place, if that proves the step's own goal."""
        rule = step.written["rule"]
        rivals = step.children[-1:] if rule in _ADDING else step.children if rule in ("cases", "either") else []
        for rival in rivals if process_time() < self.deadline else ():
            try:
                self.replay(rival, step.goal)
            except (Rejected, TooLarge):
                continue
            step.written, step.arguments, step.fact = rival.written, rival.arguments, rival.fact
            step.children = rival.children
            return

    def replay(self, start: _Step, first: Goal) -> list[dict[str, Any]]:
        proof, pending = [], [(start, first)]
        while pending:
            step, goal = pending.pop()
            place = {} if step.fact is None else {"index": _place_of(step.fact, goal)}
            proof.append(step.written | place)
            is_known = _is_the_same_paving(step, goal)
            goals = [] if is_known else RULES[step.written["rule"]](goal, **step.arguments | place)
            if len(goals) != len(step.children):
                raise Rejected("the step has other goals now")
            pending += reversed(list(zip(step.children, goals, strict=True)))
        return proof


def _place_of(fact: Formula, goal: Goal) -> int:
    if fact not in goal.facts.formulas:
        raise Rejected("the fact is gone")
    return goal.facts.formulas.index(fact)


def _is_the_same_paving(step: _Step, goal: Goal) -> bool:
    """The same signs on the same box, tested by intervals alone."""
    if step.written["rule"] != "pave" or any(move[0] in "cl" for move in step.arguments["cells"]):
        return False
    old, new = step.goal.facts, goal.facts
    terms = step.arguments["terms"]
    same_box = all(old.box.get(name) == new.box.get(name) for term in terms for name in term.free)
    return same_box and all(old.table.get(term, -1) == new.table.get(term) for term in terms)


def _without_idle_terms(certificate: dict[str, Any]) -> dict[str, Any]:
    if "listing" in certificate:  # whose entries refer to the table too
        return certificate
    decoder, encoder = Decoder(certificate.get("terms", [])), Encoder()

    def again(key: str, value: Any) -> Any:
        return encoder.value(decoder.readers[key](value)) if key in _WITH_TERMS else value

    proof = [{key: again(key, value) for key, value in step.items()} for step in certificate["proof"]]
    return certificate | {"terms": encoder.table, "proof": proof}


def _without_idle_lemmas(certificate: dict[str, Any]) -> dict[str, Any]:
    entries = certificate.get("lemmas", [])
    cited = {step["lemma"] for step in certificate["proof"] if "lemma" in step}
    for number in reversed(range(len(entries))):
        cited |= {step["lemma"] for step in entries[number]["proof"] if "lemma" in step and number in cited}
    places = {old: new for new, old in enumerate(sorted(cited))}

    def renumbered(part: dict[str, Any]) -> dict[str, Any]:
        steps = [step | {"lemma": places[step["lemma"]]} if "lemma" in step else step for step in part["proof"]]
        return part | {"proof": steps}

    return renumbered(certificate) | ({"lemmas": [renumbered(entries[old]) for old in places]} if entries else {})
