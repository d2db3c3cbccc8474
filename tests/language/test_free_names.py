"""The front end leaves out conditions by its own count of free names, which must miss none of the kernel's."""

import random

from harvestproofs.kernel.errors import InputError
from harvestproofs.kernel.statement import Statement
from harvestproofs.language.claim_files.claimfile import parse_claim_file
from harvestproofs.language.readings import names_of
from harvestproofs.language.request import Request


def formula(rng, depth, leaves):
    if not depth:
        return rng.choice(leaves)
    a, b, letter = formula(rng, depth - 1, leaves), formula(rng, depth - 1, leaves), rng.choice("abst")
    forms = ["({a} + {b})", "({a}*{b})", "h({a})", "({a} at {u} = {b})", "diff({a}, {u})", "integral({a}, {u}, 0, 1)"]
    return rng.choice([*forms, "{a}"]).format(a=a, b=b, u=letter)


def test_no_free_name_is_missed():
    rng, read, missed = random.Random(0), 0, []
    for _ in range(800):
        leaves, map = list("abst2"), rng.choice([None, "a*x/(1 + s*x)"])
        where = [f"{head} := {formula(rng, rng.randint(0, 2), leaves)}" for head in "st" if rng.random() < 0.7]
        where.append(f"h({rng.choice('abst')}) := {formula(rng, 1, leaves)}")
        claim = f"{formula(rng, 2, leaves + ['F(1)'] * bool(map))} < {formula(rng, 1, leaves)}"
        claim = rng.choice(["", "", f"forall {rng.choice('abst')}: "]) + claim
        try:
            free = (statement := Statement(claim, map, "none", where)).names()
        except InputError:
            continue
        read += 1
        missed += [statement.text] * (not set(free) <= names_of(statement.text).linked())
    assert read > 100
    assert not missed


def test_an_integrals_letter_hides_no_name_of_its_definition():
    text = b'where = ["m = 2", "s := exp(-m)"]\n[[claim]]\nshow = "integral(exp(-m*s), s, 0, 1) < 1"'
    assert "m = 2" in parse_claim_file(text, "t").claims[0].statement["where"]


def test_a_functions_letter_that_is_defined_by_the_function():
    request = Request("diff(N, r) > 0", "h(x)", None, "h(N) := r*N/(1 + N); N := h(2)")
    assert not any("does not depend" in note for note in request.notes())
