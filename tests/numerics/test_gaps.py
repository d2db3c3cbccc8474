"""A sign is not lost in the powers of a sum such as 1 - p."""

import numpy as np

from harvestproofs.kernel.formulas import sign
from harvestproofs.kernel.terms import POS, var
from harvestproofs.numerics.gaps import Gaps
from harvestproofs.numerics.plausibility import guess


def test_a_high_power_of_a_small_gap_keeps_its_sign():
    gaps, p, x = Gaps(["p"]), var("p"), var("x")
    claim = gaps.named_in(sign((1 - p) ** 6 * (x - 1), POS))
    points = gaps.added_to({"p": np.array([0.999, 0.999]), "x": np.array([2.0, 0.5])})
    assert list(np.sign(guess(claim, points))) == [1, -1]
