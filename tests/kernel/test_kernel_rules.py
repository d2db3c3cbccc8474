"""Each rule, paving move and region rule: a true use is accepted, and a false one is rejected."""

import json
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from all_samples import FALSE, FORGERIES, TRUE
from flint import ctx, fmpq
from samples import DENY, Sample, pave

from harvestproofs.kernel.certificate import verify
from harvestproofs.kernel.decoding import _MOVES
from harvestproofs.kernel.errors import Rejected
from harvestproofs.kernel.regions import REGION_RULES, Piece
from harvestproofs.kernel.rules import RULES, THEOREMS


def test_the_samples_use_every_rule_and_move():
    steps = [step for sample in TRUE.values() for step in sample.proof]
    assert {step["rule"] for step in steps} == {*RULES, *REGION_RULES}
    assert {move[0] for step in steps for move in step.get("cells", ())} == set(_MOVES)


@pytest.mark.parametrize("name", TRUE)
def test_true_use_is_accepted(name):
    assert verify(TRUE[name].certificate()).verdict == TRUE[name].options.get("verdict", "proved")


@pytest.mark.parametrize("name", FALSE)
def test_the_same_proof_of_a_false_statement_is_rejected_at_a_step(name):
    with pytest.raises(Rejected, match=r"^step \d+ \("):
        verify(FALSE[name].certificate())


@pytest.mark.parametrize("name", FORGERIES)
def test_forgery_is_rejected_for_the_right_reason(name):
    sample, message = FORGERIES[name]
    with pytest.raises(Rejected, match=message):
        verify(sample.certificate())


@pytest.mark.parametrize(
    ("least", "text"), [(1, "x + (x/3 - 1/3)^2 - 1"), (0, "x + cos(pi) + 1"), (0, "x + exp(-10^30)")]
)
def test_the_mean_value_form_keeps_a_bound_that_is_attained(least, text):
    def proof_from(start):
        steps = [DENY, pave(text, ["m", [(0, fmpq(-1))]])]
        return Sample(f"{text} >= 0", [f"x in [{start}, 2]"], steps).certificate()

    assert verify(proof_from(least)).verdict == "proved"
    with pytest.raises(Rejected, match="does not exclude"):
        verify(proof_from(f"{least} - 1/1000"))


def test_theorems_are_reported():
    assert verify(TRUE["globally_stable"].certificate()).theorems == ["is_largest", "coppel"]


def test_the_callers_precision_is_neither_used_nor_changed(monkeypatch):
    monkeypatch.setattr(ctx, "prec", 2)
    assert verify(TRUE["tail"].certificate()).verdict == "proved"
    assert ctx.prec == 2


@pytest.mark.parametrize(
    ("name", "shares"),
    [("divide", ("1/2", "1/5", "1/10", "1/5")), ("slant", ("81/200", "81/200", "0", "19/100"))],  # 0.9^2/2 a corner
)
def test_shares_of_a_region(name, shares):
    assert tuple(map(str, verify(TRUE[name].certificate()).region.shares().values())) == shares


@pytest.mark.parametrize("normal", [(1, 2, 3), (-1, 2, 0), (0, 0, -2), (3, -1, -1)])
def test_volume_of_a_slab_agrees_with_counting(normal):
    box, n = ((0, 1), (-1, 2), (1, 3)), 40
    axes = [[lo + (hi - lo) * (i + 0.5) / n for i in range(n)] for lo, hi in box]
    inside = sum(-3 <= sum(a * x for a, x in zip(normal, point, strict=True)) <= 4 for point in product(*axes))
    piece = Piece("proved", tuple(tuple(map(fmpq, side)) for side in box), tuple(map(fmpq, normal)), fmpq(-3), fmpq(4))
    assert float(Fraction(str(piece.volume()))) == pytest.approx(6 * inside / n**3, abs=0.03)


def test_the_specification_has_a_valid_example_and_names_every_rule_and_theorem():
    docs = Path(__file__).parents[2] / "docs"
    specification, theorems = ((docs / name).read_text("utf-8") for name in ("certificates.md", "theorems.md"))
    assert verify(json.loads(specification.split("```json")[1].split("```")[0])).verdict == "proved"
    assert [rule for rule in (*RULES, *REGION_RULES) if f"| `{rule}` |" not in specification] == []
    assert [name for name in THEOREMS if f"`{name}(" not in theorems] == []
