"""Encloses the solution of an equation in one unknown, so that a write-up can show its value."""

from __future__ import annotations

from flint import fmpq

from ...kernel.facts import Facts
from ...kernel.intervals import Range, signs
from ...kernel.terms import ZERO, Term

_MOST_ROUNDS, _MOST_CELLS = 60, 24


def only_place(term: Term, name: str, start: Range) -> Range | None:
    """A tiny range, away from 0, outside which the term has no zero. None if halving does not find one."""
    cells = [start]
    for _ in range(_MOST_ROUNDS):
        halves = [half for cell in cells for half in _halves(cell)]
        cells = [cell for cell in halves if signs(Facts().within({name: cell}).enclosure(term)) & ZERO]
        if not 0 < len(cells) <= _MOST_CELLS:
            return None
        lo, hi = cells[0].lo, cells[-1].hi
        if lo is not None and hi is not None and 10**8 * (hi - lo) < abs(lo):
            return Range(lo, hi, False, False)
    return None


def _halves(cell: Range) -> tuple[Range, Range]:
    lo, hi = cell.lo, cell.hi
    if lo is None:
        cut = fmpq(0) if hi is None else hi - abs(hi) - 1
    else:
        cut = lo + abs(lo) + 1 if hi is None else (lo + hi) / 2
    return Range(lo, cut, cell.lo_open, False), Range(cut, hi, False, cell.hi_open)
