"""The table of tactics, and that each has a test of its own."""

import runpy
from pathlib import Path

from harvestproofs.prover.strategy import STRATEGY


def test_each_tactic_has_a_case():
    tables = Path(__file__).parent.glob("*/test_*_tactics.py")
    tested = {case.tactic for table in tables for case in runpy.run_path(str(table))["CASES"]}
    assert tested == {tactic.name for tactic in STRATEGY.tactics()}


def test_no_two_tactics_share_a_name():
    names = [tactic.name for tactic in STRATEGY.tactics()]
    assert len(names) == len(set(names))


def test_a_tactic_is_removed_from_all_its_rows_and_the_others_keep_their_order():
    assert sum(row.tactic.name == "parabola" for row in STRATEGY.moves) > 1
    others = [tactic for tactic in STRATEGY.tactics() if tactic.name not in ("parabola", "denial")]
    assert STRATEGY.without("parabola", "denial").tactics() == others
