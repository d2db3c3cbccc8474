"""Where a paving stuck, in words. A cell at which it merely ran out of work is no place."""

from __future__ import annotations

from collections.abc import Mapping
from math import isfinite
from typing import NamedTuple

from ...kernel.intervals import Range
from ...numerics.sampling import ends

FAR = 1e4  # a cell beyond this, in an endless range, is in the tail
NARROW = 1e-3  # of a cell's size, or of 1
DECIMALS = 4


class Place(NamedTuple):
    cell: Mapping[str, Range]
    box: Mapping[str, Range]  # that was being paved
    tiny: bool  # the cell could not be cut further

    def words(self, names: Mapping[str, str]) -> str:
        """About the given names only, each as it is to be shown. Empty if nothing is remarkable."""
        points, tails, inside = [], [], []
        for name in sorted(self.cell):
            (lo, hi), (least, most) = ends(self.cell[name]), ends(self.box.get(name, Range()))
            reach = NARROW * min(max(1, abs(lo)), most - least)
            if (lo > FAR and not isfinite(most)) or (hi < -FAR and not isfinite(least)):
                tails += [f"{names[name]} {'grows' if lo > 0 else 'falls'} without bound"] if name in names else []
            elif min(hi - least, most - lo) < reach:
                points += [f"{names[name]} = {least if hi - least < reach else most:g}"] if name in names else []
            else:
                inside.append((name, lo, hi))
        # With more names off their ends, the cell is at any point of some curve.
        for name, lo, hi in inside if self.tiny and len(inside) == 1 and not tails else ():
            if name in names and hi - lo < NARROW * max(1, abs(lo)):
                points.append(f"{names[name]} = {round((lo + hi) / 2, DECIMALS) + 0:.{DECIMALS}g}")
        parts = [f"near {', '.join(points)}"] * bool(points) + [f"as {' and '.join(tails)}"] * bool(tails)
        return ", ".join(parts)
