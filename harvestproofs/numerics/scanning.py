"""The stretches of a line on which the kernel's tests will exclude a root, found a generation at a time."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from ..kernel.calculus import derivative
from ..kernel.intervals import Range
from ..kernel.terms import Term
from .cell_tests import Unsure, tapes
from .generations import LEAST_SIZE, MARGIN, THINNEST, cut_between
from .interval_arrays import ArrayProgram
from .sampling import ends
from .short_numbers import exact

_MOST_CELLS = 100_000  # in one generation; roots then fill an interval, or the term is undefined on one
_CLEAR_VALUE = 1e-7  # far above rounding
_MOVES: dict[int, list[Any]] = {0: ["e", 0], 1: ["m", [(0, fmpq(1))]], -1: ["m", [(0, fmpq(-1))]]}
_MONOTONE, _TOO_THIN = 2, 3


class Stretch(NamedTuple):
    """None is an end of the whole range."""

    lo: fmpq | None
    hi: fmpq | None
    move: list[Any] | None  # that excludes it; None if the term may vanish there, or if floats cannot tell
    is_monotone: bool = False  # if so, one move excludes any part of it on which the term keeps its sign


def move_beside_a_root(term: Term, name: str, part: Range) -> list[Any] | None:
    """For a part of a monotone stretch that holds no root."""
    with suppress(Unsure, ArithmeticError):
        if abs(value := tapes(term, [name], False).at([sum(ends(part)) / 2])) > _CLEAR_VALUE:
            return _MOVES[1 if value < 0 else -1]
    return None


def scan(term: Term, name: str, first: float, last: float, tick: Callable[[], None]) -> list[Stretch]:
    """From left to right. Empty if floats are of no use here."""
    values, both = ArrayProgram([term], [name]), ArrayProgram([term, derivative(term, name)], [name])
    lows, highs, found = np.array([first]), np.array([last]), []
    with np.errstate(all="ignore"):
        while 0 < len(lows) <= _MOST_CELLS:
            tick()
            (lowest, least), (highest, most) = both.over(lows[None], highs[None])
            noise, width = MARGIN * (np.abs(lowest) + np.abs(highest) + LEAST_SIZE), highs - lows
            share = np.where(least >= 0, 1, np.where(most <= 0, 0, most / (most - least)))
            up, down = (values.at((lows + width * s)[None])[0] for s in (share, 1 - share))
            remainder = np.maximum(-least, 0) * width * share
            monotone = np.minimum(np.abs(least), np.abs(most)) * np.sign(least * most) > MARGIN * (most - least)
            tests = [(lowest > noise) | (highest < -noise), up + remainder < -noise, down - remainder > noise]
            thin = width < THINNEST * (np.abs(lows) + LEAST_SIZE)
            kind = np.select([*tests, monotone, thin], [0, 1, -1, _MONOTONE, _TOO_THIN], np.nan)
            found += np.stack([lows, highs, kind], 1)[np.isfinite(kind)].tolist()
            lows, highs = lows[np.isnan(kind)], highs[np.isnan(kind)]
            cuts = cut_between(lows, highs)
            lows, highs = np.concatenate([lows, cuts]), np.concatenate([cuts, highs])
    return [
        Stretch(
            None if lo == first else exact(lo),
            None if hi == last else exact(hi),
            _MOVES.get(int(kind)),
            kind == _MONOTONE,
        )
        for lo, hi, kind in (sorted(found) if not len(lows) else ())
    ]
