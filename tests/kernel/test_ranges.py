from itertools import product

from flint import fmpq

from harvestproofs.kernel.intervals import Range
from harvestproofs.kernel.terms import ZERO


def test_a_range_holds_a_point_exactly_when_its_ends_allow_it():
    for lo, hi, lo_open, hi_open, x in product([None, 0, 1], [None, 0, 1], [True, False], [True, False], range(-1, 3)):
        above = lo is None or (x > lo if lo_open else x >= lo)
        below = hi is None or (x < hi if hi_open else x <= hi)
        r = Range(*(None if end is None else fmpq(end) for end in (lo, hi)), lo_open, hi_open)
        assert bool(r.signs(fmpq(x)) & ZERO) == (above and below)
