"""The text that a result says back is the same statement, by the evaluator's own grammar."""

import pytest

from .generator import generate
from .grammar import Refused, parse
from .product import said_back


@pytest.mark.parametrize("spaces", [True, False])
def test_added_brackets_and_spaces_change_no_tree(spaces):
    changed = 0
    for seed in range(400):
        claim = generate(seed).text.claim
        claim = claim if spaces else claim.replace(" + ", "+").replace(" - ", "-")
        try:
            tree = parse(claim)
        except Refused:
            continue
        shown = said_back(claim)
        assert parse(shown) == tree
        assert said_back(shown) == shown
        changed += shown.count("(") > claim.count("(")
    assert changed > 10
