"""Pave the plane of a parameter and a size, and go on past the cells that cannot be excluded."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from flint import fmpq

from ...kernel import intervals as iv
from ...kernel.facts import Facts
from ...kernel.intervals import Range
from ...kernel.listings import Stretch, merged
from ...kernel.terms import NEG, POS, Term
from ...numerics.floats import to_float
from ...numerics.short_numbers import cut_point, exact
from ...records.encoding import Step
from ..arithmetic.paver import Move, Patch, Paver
from ..core.search import OutOfTime

RESOLUTION = 26  # in bits; a cell this thin that is neither excluded nor narrowed holds something degenerate
GIVEN_UP_BITS = 12  # around such a cell; the narrower the stretch, the more paving is needed beside it
MOST_ON_A_RAY = 30_000  # cells; cycles get harder to follow as a parameter grows, so a ray has to be left somewhere
STALL_CELLS, STALL_PARTS = 1000, 256  # a sweep has stalled if so many cells gain less than such a part of the range
NEAR_PARTS = 4  # a cell no more than so many times as wide as a stretch is cut at its end

Box = dict[str, Range]


@dataclass
class Cell:
    patch: Patch
    move: Move | None = None  # without one, it is left to later steps
    parts: tuple[Cell, ...] = ()


class Sweep:
    """One paving. `settles` says whether later steps can deal with a cell; `admits` whether it holds a solution."""

    def __init__(
        self,
        facts: Facts,
        terms: Sequence[Term],
        parameter: str,
        bits: int,
        admits: Callable[[Box, bool], bool],
        settles: Callable[[Box], bool],
    ) -> None:
        self.paver, self.admits, self.settles = Paver(facts, terms, False, bits), admits, settles
        self.axis, self.root = self.paver.names.index(parameter), Cell(self.paver.root)

    def step(self) -> Step:
        moves, pending = [], [self.root]
        while pending:
            cell = pending.pop()
            moves.append(cell.move or ["l"])
            pending += reversed(cell.parts)
        return {"rule": "pave", "terms": self.paver.terms, "cells": moves, "bits": self.paver.bits}

    def work_on(self, cell: Cell, left: list[Stretch], slow: Sequence[Stretch]) -> None:
        patch = cell.patch
        box, r = dict(zip(self.paver.names, patch.ranges, strict=True)), patch.ranges[self.axis]
        if any(covers(stretch, r) for stretch in left) or self.admits(box, patch.narrowed):
            return
        move = self.paver.next_move(patch, RESOLUTION)
        if move is None or move[0] == "s":
            if self.settles(box):
                return
            if (cut := next(_cuts(r, [*left, *slow]), None)) is not None:
                move = ["s", self.axis, cut]
        cell.move = move
        if move is None:
            left[:] = _given_up(r, left)
        elif move[0] == "s":
            cell.parts = Cell(patch.limited(move[1], None, move[2])), Cell(patch.limited(move[1], move[2], None))
        elif move[0] == "n":
            cell.parts = (Cell(patch.limited(move[2], move[3], move[4], 1.0)),)


def covers(stretch: Stretch, r: Range) -> bool:
    lo, hi = stretch
    return (lo is None or not r.signs(lo) & NEG) and (hi is None or not r.signs(hi) & POS)


def _cuts(r: Range, left: Sequence[Stretch]) -> Iterator[fmpq]:
    """Those that come before the paver's own choice."""
    if r.lo is None or r.hi is None:
        yield cut_point(r)
        return
    for lo, hi in left:
        if lo is not None and hi is not None and r.hi - r.lo <= NEAR_PARTS * (hi - lo):
            yield from (end for end in (lo, hi) if r.lo < end < r.hi)


def _around(point: fmpq, unit: fmpq, earlier: Sequence[Stretch]) -> Stretch:
    """Beside an earlier stretch it is as wide as that, so a whole interval of trouble is soon passed."""
    near = (hi - lo for lo, hi in earlier if lo is not None and hi is not None and lo - unit <= point <= hi + unit)
    room = max(near, default=unit)
    return ((point - room) / unit).floor() * unit, ((point + room) / unit).ceil() * unit


def _given_up(r: Range, left: Sequence[Stretch]) -> list[Stretch]:
    size = 0 if r.lo is None else abs(r.lo).floor().bit_length()
    return merged([*left, r[:2], _around(r.lo or fmpq(0), fmpq(2) ** (size - GIVEN_UP_BITS), left)])


def sweep(sweeps: Sequence[Sweep], tick: Callable[[], None]) -> list[Stretch]:
    """All advance together, outward from 0, so that what is done in the time is of use. Returns what is left."""
    left: list[Stretch] = []
    slow: list[Stretch] = []  # put off until the rest is done
    pending: list[tuple[bool, float, int, Sweep, Cell]] = []
    order, front = count(), None

    def add(owner: Sweep, cell: Cell, later: bool = False) -> None:
        distance = max(cell.patch.lows[owner.axis], -cell.patch.highs[owner.axis], 0.0)
        heappush(pending, (later, distance, -next(order), owner, cell))

    for owner in sweeps:
        add(owner, owner.root)
    with suppress(OutOfTime):
        for done in count():
            if not pending:
                break
            later, distance, _, owner, cell = pending[0]
            r, whole = (c.patch.ranges[owner.axis] for c in (cell, owner.root))
            if whole.lo is None or whole.hi is None:
                if done > MOST_ON_A_RAY:
                    break
            elif not later and not done % STALL_CELLS:
                stride = (whole.hi - whole.lo) / STALL_PARTS
                if front is not None and distance - front < to_float(stride):
                    place = exact(distance if r.signs(fmpq(0)) & POS else -distance)
                    slow = merged([*slow, _around(place, stride, slow)])
                front = distance
            tick()
            if not later and any(covers(stretch, r) for stretch in slow):
                heappop(pending)
                add(owner, cell, True)
                continue
            with iv.precision(owner.paver.bits):
                owner.work_on(cell, left, slow)
            heappop(pending)
            for part in cell.parts:
                add(owner, part, later)
    return merged([*left, *(cell.patch.ranges[owner.axis][:2] for *_, owner, cell in pending)])
