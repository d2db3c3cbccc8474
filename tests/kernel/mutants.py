"""Damaged certificates, most of them for statements known to be false. Used by a test and by benchmarks/mutation.py."""

import json
import random
import re
from collections import Counter
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import NamedTuple

from all_samples import FALSE, FORGERIES, TRUE
from by_hand import Stuck, routine, step, written
from flint import fmpq
from function_samples import FUNCTION_FORGERIES, LEMMAS

from harvestproofs.kernel.certificate import verify
from harvestproofs.kernel.decoding import MASKS
from harvestproofs.kernel.errors import InputError, Rejected
from harvestproofs.kernel.facts import Facts
from harvestproofs.kernel.formulas import All, And, Is, Or, Sign
from harvestproofs.kernel.intervals import DEFAULT_BITS, precision
from harvestproofs.kernel.rules import RULES, THEOREMS, Goal
from harvestproofs.kernel.statement import Statement
from harvestproofs.kernel.terms import ARITY, HOLE, build, num, replace, var, walk

STORED = Path(__file__).parents[2] / "certificates"
LARGEST_STORED = 8_000  # bytes
JUNK = [
    None,
    True,
    -1,
    0,
    2**70,
    0.5,
    float("nan"),
    "",
    "x",
    "#",
    "1/0",
    "-0",
    "\u0661",
    "\x1b[2J",
    [],
    [[]],
    {},
    {"": 0},
]
WORDS = [*MASKS, *ARITY, *RULES, *THEOREMS, *"divide label slant proved refuted excluded undecided".split()]
WORDS += [*"x y v z # x# s n l e m c t sign and or all some is".split()]
FALSE_SAMPLES = [*FALSE.values(), *(sample for sample, _ in FORGERIES.values())]


class Mutant(NamedTuple):
    kind: str
    certificate: object
    false: bool  # then it must be rejected; otherwise it need only be handled cleanly


@cache
def small_certificates():
    return [s.certificate() for s in TRUE.values()], [s.certificate() for s in FALSE_SAMPLES]


@cache
def stored_certificates():
    """Those of certificates/ that are small, and the same with the opposite verdict on the same statement."""
    paths = sorted(
        path for path in STORED.rglob("*.json") if path.name != "index.json" and path.stat().st_size <= LARGEST_STORED
    )
    found = [c for c in (json.loads(path.read_text()) for path in paths) if c["verdict"] != "region"]
    opposite = {"proved": "refuted", "refuted": "proved"}
    return found, [c | {"verdict": opposite[c["verdict"]]} for c in found]


def _places(value):
    """Each (container, key) inside a JSON value."""
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _places(value[key])


def _pick(rng, certificate, wanted):
    body = [certificate["terms"], certificate["proof"], certificate.get("witness", {})]
    places = [(box, key) for part in body for box, key in _places(part) if wanted(box[key])]
    return rng.choice(places) if places else ([None], 0)


def change_number(rng, certificate):
    box, key = _pick(rng, certificate, lambda v: isinstance(v, str) and re.fullmatch(r"-?\d+(/[1-9]\d*)?", v))
    old = fmpq(box[key] or 0)
    box[key] = str(rng.choice([-old, old + 1, old - 1, old / 2, 2 * old, old + fmpq(1, 1000), old - fmpq(1, 1000), 0]))


def change_reference(rng, certificate):
    box, key = _pick(rng, certificate, lambda v: type(v) is int)
    box[key] = rng.choice([(box[key] or 0) + rng.choice([-1, 1]), rng.randrange(len(certificate["terms"]) + 1)])


def change_word(rng, certificate):
    box, key = _pick(rng, certificate, lambda v: isinstance(v, str) and v in WORDS)
    alike = [group for group in (MASKS, ARITY, RULES, THEOREMS) if box[key] in group]
    box[key] = rng.choice(list(alike[0]) if alike else WORDS)


def _steps_or_moves(rng, certificate):
    lists = [s["cells"] for s in certificate["proof"] if isinstance(s.get("cells"), list)]
    return rng.choice(lists) if lists and rng.random() < 0.5 else certificate["proof"]


def drop_steps(rng, certificate):
    items = _steps_or_moves(rng, certificate)
    start = rng.randrange(len(items) + 1)
    del items[start : start + rng.choice([1, 1, 2, len(items)])]


def swap_steps(rng, certificate):
    if items := _steps_or_moves(rng, certificate):
        i, j = rng.randrange(len(items)), rng.randrange(len(items))
        items[i], items[j] = items[j], deepcopy(items[i] if rng.random() < 0.7 else items[j])


def graft(rng, certificate):
    """Splice in some or all of a valid proof, with its terms renumbered to follow the host's."""
    donor, shift = deepcopy(rng.choice(small_certificates()[0])), len(certificate["terms"])

    def moved(value):
        return [moved(item) for item in value] if isinstance(value, list) else value + shift

    for entry in donor["terms"]:
        if isinstance(entry, list):
            entry[1 : 1 + ARITY[entry[0]]] = moved(entry[1 : 1 + ARITY[entry[0]]])
    for donated in donor["proof"]:
        donated.update({key: moved(donated[key]) for key in ("term", "other", "terms", "using") if key in donated})
    certificate["terms"] += donor["terms"]
    start = rng.randrange(len(certificate["proof"]) + 1)
    certificate["proof"][start : start + rng.choice([0, 1, 99])] = donor["proof"][rng.choice([0, 0, 1]) :]


def change_citation(rng, certificate):
    """Cite another lemma, or put other terms into it."""
    citation = rng.choice([s for s in certificate["proof"] if s["rule"] == "cite"])
    terms, other = citation["terms"], rng.randrange(len(certificate["terms"]) + 1)
    if rng.random() < 0.2:
        citation["lemma"] += rng.choice([-1, 1])
    else:
        start = rng.randrange(len(terms) + 1)
        terms[start : start + rng.choice([0, 1, 1, 1])] = rng.choice([[other], [other], [other], []])


def change_lemma(rng, certificate):
    """Damage a lemma's proof, or make it say more than its proof shows."""
    lemma = rng.choice(certificate["lemmas"])
    stated, choice = lemma["statement"], rng.randrange(3)
    if choice == 0:
        rng.choice(EDITS)(rng, lemma)
    elif choice == 1:
        stated["where"] = [c for c in stated["where"] if c.startswith("function") or rng.random() < 0.5]
    else:
        stated["claim"] = rng.choice([f"({stated['claim']}) and 1 < 0", f"not ({stated['claim']})"])


def cite_in_a_circle(rng, certificate):
    """The claim becomes a lemma, whose proof cites itself or a later copy."""
    start, copies = len(certificate.get("lemmas", [])), rng.choice([1, 2])
    statement = Statement(**certificate["statement"])
    terms = ["#", *(["fn", 0, name, 0] for name in sorted(statement.symbols)), *statement.names()]

    def citing(place):
        citation = {"rule": "cite", "lemma": place, "terms": list(range(1, len(terms)))}
        return {"terms": list(terms), "proof": [citation, {"rule": "done"}, {"rule": "done"}]}

    circle = [{"statement": statement.text} | citing(start + (i + 1) % copies) for i in range(copies)]
    certificate |= {"lemmas": [*certificate.get("lemmas", []), *circle]} | citing(start)


def change_function(rng, certificate):
    """Another formula for the witness, of a claim that no function refutes."""
    formulas = ["x", "-x", "0", "abs(x)", "-abs(x)", "1/x", "log(x - 2)", "sqrt(-x)", "piecewise(-1, x < 1, 1)", "h(x)"]
    certificate["witness"]["h"] = rng.choice(["{}", "({})*({})", "({}) - ({})"]).format(*rng.choices(formulas, k=2))


def break_shape(rng, certificate):
    """Anywhere but in the statement's texts and the verdict, so that what is claimed stays false."""
    places = [(box, key) for box, key in _places(certificate) if box is not certificate["statement"]["where"]]
    box, key = rng.choice(places)
    kept = box is certificate["statement"] or key == "verdict"
    junk = deepcopy(rng.choice([j for j in JUNK if not (kept and j in (None, "x", "-0", []))]))
    choice = rng.randrange(4)
    if choice == 0:
        del box[key]
    else:
        box[key] = [box[key]] if choice == 1 else junk


def garble_statement(rng, certificate):
    claim = certificate["statement"]["claim"]
    start = rng.randrange(len(claim))
    extra = rng.choice([*"()[],:'^-=<0. ", "", "inf", " at ", " in ", "K", "F(", "exists! ", "diff(", ":=", "~="])
    certificate["statement"]["claim"] = claim[:start] + extra + claim[start + rng.randrange(3) :]


def _terms_of(formula):
    if isinstance(formula, And | Or):
        return [t for part in formula.parts for t in _terms_of(part)]
    if isinstance(formula, Sign | Is):
        return [formula.term] if isinstance(formula, Sign) else [formula.map, *formula.points]
    return _terms_of(formula.body)


def _any_step(rng, goal):
    """A step of any rule, with arguments made from the parts of the goal."""
    facts = goal.facts
    parts = walk([num(0), num(1), num(fmpq(1, 2)), *facts.table, *_terms_of(And((goal.claim, *facts.formulas)))])
    free = [t for t in parts if not any("#" in name for name in t.free)]

    def term():
        a, b = (rng.choice(free if rng.random() < 0.9 else parts) for _ in range(2))
        return rng.choice([a, a, a, a, a - b, a * b, a / b, build(rng.choice(["log", "exp", "abs"]), a)])

    def function():
        names = sorted((t := rng.choice(parts)).free)
        return replace(t, {var(rng.choice(names)): HOLE}) if names else t

    mask, name, index, cut = rng.randrange(8), rng.choice("xyuvw"), rng.randrange(2), fmpq(rng.randint(-2, 8), 4)
    weights, named, fact = [(0, fmpq(rng.choice([1, -1])))], rng.choice(list(THEOREMS)), Sign(term(), mask)
    lemma = rng.choice(LEMMAS)
    moves = [["e", 0], ["c", 0], ["t", 0, 0], ["m", weights], ["l"]]
    start = rng.choice([[], [["s", 0, cut], rng.choice(moves)], [["n", weights, 0, *rng.sample([cut, None], 2)]]])
    arguments = {
        "unless": {"index": index},
        "either": {"index": index},
        "fix": {"name": name},
        "exhibit": {"term": term()},
        "have": {"formula": rng.choice([fact, Or((fact, goal.claim)), All("y#", fact)])},
        "instance": {"index": index, "term": term()},
        "choose": {"index": index, "name": name},
        "let": {"name": name, "term": term()},
        "cases": {"term": term(), "masks": [mask, rng.choice([7 - mask, rng.randrange(8)])]},
        "bound": {"term": term(), "mask": mask},
        "identity": {"term": term(), "mask": mask, "other": term(), "using": [(term(), term())] * index},
        "theorem": {"name": named, "terms": [function()][: THEOREMS[named][1]] + [term() for _ in range(mask % 3)]},
        "congruent": {"index": index},
        "cite": {"lemma": lemma, "terms": [function() for _ in lemma.symbols] + [term() for _ in lemma.names]},
        "pave": {"terms": [rng.choice([*facts.table] or free)], "cells": [*start, rng.choice(moves)]},
    }
    rule = rng.choice([*RULES, "theorem", "pave"])
    return step(rule, **arguments.get(rule, {}))


def improvise(rng):
    """Attempt a proof of a false statement with random steps, keeping each one that the kernel allows."""
    sample = rng.choice([s for s in FALSE_SAMPLES if "verdict" not in s.options])
    conditions, claim = Statement(sample.claim, where=sample.where, **sample.options).proof_goal()
    pending, proof = [Goal(Facts().assume(conditions), claim)], []
    for planned in [*sample.proof[: rng.randrange(len(sample.proof) + 1)], *[None] * 12]:
        try:
            with precision(DEFAULT_BITS):
                chosen = planned or _any_step(rng, pending[-1])
                left = RULES[chosen["rule"]](pending[-1], **{k: v for k, v in chosen.items() if k != "rule"})
        except (Rejected, InputError, IndexError):
            continue
        pending[-1:], proof = reversed(left), [*proof, chosen]
        if not pending:
            break
    try:
        for goal in reversed(pending):
            proof += routine(goal, 0)
    except (Stuck, Rejected, InputError):
        proof += [step("done")] * len(pending)
    return written(sample.claim, proof, sample.where, **sample.options)


EDITS = [change_number, change_reference, change_word, drop_steps, swap_steps, graft]


def _uses(rule):
    return lambda certificate: any(s["rule"] == rule for s in certificate["proof"])


# Edits that need a certain kind of certificate, each with the test for that kind.
AIMED = {
    "change_citation": (change_citation, _uses("cite")),
    "change_lemma": (change_lemma, _uses("cite")),
    "cite_in_a_circle": (cite_in_a_circle, lambda certificate: certificate["verdict"] == "proved"),
    "change_function": (change_function, lambda certificate: "h" in certificate.get("witness", {})),
    "change_congruence": (lambda rng, certificate: rng.choice(EDITS)(rng, certificate), _uses("congruent")),
}


@cache
def _targets(kind):
    return [c for c in (sample.certificate() for sample, _ in FUNCTION_FORGERIES.values()) if AIMED[kind][1](c)]


def aimed(rng, kind):
    certificate = deepcopy(rng.choice(_targets(kind)))
    AIMED[kind][0](rng, certificate)
    return Mutant(kind, certificate, True)


def mutant(seed, only=()):
    rng = random.Random(seed)
    if only or rng.random() < 0.1:
        return aimed(rng, rng.choice(only or list(AIMED)))
    if rng.random() < 0.15:
        return Mutant("improvise", improvise(rng), True)
    valid, invalid = stored_certificates() if rng.random() < 0.1 and stored_certificates()[0] else small_certificates()
    last = rng.choice([*EDITS, *EDITS, break_shape, break_shape, garble_statement])
    false = last is not garble_statement and rng.random() < 0.9
    certificate = deepcopy(rng.choice(invalid if false else valid))
    # Another witness may well refute a false claim, or another label fit a region; then falsity is no longer known.
    claimed = deepcopy(_what_is_claimed(certificate))
    for edit in [*rng.choices(EDITS, k=rng.choice([0, 0, 1, 2])), last]:
        edit(rng, certificate)
    return Mutant(last.__name__, certificate, false and _what_is_claimed(certificate) == claimed)


def _what_is_claimed(certificate):
    if certificate.get("verdict") != "region" or not isinstance(certificate.get("proof"), list):
        return certificate.get("witness")
    return [s for s in certificate["proof"] if isinstance(s, dict) and s.get("rule") in ("divide", "label", "slant")]


def outcome(case):
    """Any exception but Rejected is let through."""
    try:
        verify(case.certificate)
    except Rejected:
        return "rejected"
    return "UNSOUND" if case.false else "accepted"


def tally(seeds, only=()):
    """Counts by (kind, whether the statement is known to be false, outcome), and the seeds that went wrong."""
    counts, failures = Counter(), []
    for seed in seeds:
        case = mutant(seed, only)
        try:
            result = outcome(case)
        except Exception as error:
            result = f"CRASH {type(error).__name__}"
        counts[case.kind, case.false, result] += 1
        if result not in ("accepted", "rejected"):
            failures.append((seed, result))
    return counts, failures
