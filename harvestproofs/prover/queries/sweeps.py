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
from ...numerics.sampling import is_endless
from ...numerics.short_numbers import cut_point
from ...records.encoding import Step
from ..arithmetic.paver import Move, Patch, Paver
from ..core.search import OutOfTime

RESOLUTION = 26  # in bits; a cell this thin that is neither excluded nor narrowed holds something degenerate
GIVEN_UP_BITS = 12  # around such a cell; the narrower the stretch, the more paving is needed beside it
MOST_ON_A_RAY = 30_000  # cells; cycles get harder to follow as a parameter grows, so a ray has to be left somewhere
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

    def work_on(self, cell: Cell, left: list[Stretch]) -> None:
        patch = cell.patch
        box, r = dict(zip(self.paver.names, patch.ranges, strict=True)), patch.ranges[self.axis]
        if any(covers(stretch, r) for stretch in left) or self.admits(box, patch.narrowed):
            return
        move = self.paver.next_move(patch, RESOLUTION)
        if move is None or move[0] == "s":
            if self.settles(box):
                return
            if (cut := next(_cuts(r, left), None)) is not None:
                move = ["s", self.axis, cut]
        cell.move = move
        if move is None:
            left[:] = merged([*left, _given_up(r, left)])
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


def _given_up(r: Range, left: Sequence[Stretch]) -> Stretch:
    """Beside an earlier stretch it is as wide as that, so a whole interval of trouble is soon passed."""
    if r.lo is None or r.hi is None:
        return r.lo, r.hi
    unit = fmpq(2) ** (abs(r.lo).floor().bit_length() - GIVEN_UP_BITS)
    widths = (
        hi - lo for lo, hi in left if lo is not None and hi is not None and lo - unit <= r.hi and r.lo <= hi + unit
    )
    room = max(widths, default=unit)
    return ((r.lo - room) / unit).floor() * unit, ((r.hi + room) / unit).ceil() * unit


def sweep(sweeps: Sequence[Sweep], tick: Callable[[], None]) -> list[Stretch]:
    """All advance together, outward from 0, so that what is done in the time is of use. Returns what is left."""
    left: list[Stretch] = []
    pending: list[tuple[float, int, Sweep, Cell]] = []
    order = count()

    def add(owner: Sweep, cell: Cell) -> None:
        distance = max(cell.patch.lows[owner.axis], -cell.patch.highs[owner.axis], 0.0)
        heappush(pending, (distance, -next(order), owner, cell))

    for owner in sweeps:
        add(owner, owner.root)
    endless = any(is_endless(owner.root.patch.ranges[owner.axis]) for owner in sweeps)
    with suppress(OutOfTime):
        for done in count():
            if not pending or endless and done > MOST_ON_A_RAY:
                break
            tick()
            _, _, owner, cell = pending[0]
            with iv.precision(owner.paver.bits):
                owner.work_on(cell, left)
            heappop(pending)
            for part in cell.parts:
                add(owner, part)
    return merged([*left, *(cell.patch.ranges[owner.axis][:2] for _, _, owner, cell in pending)])
