"""The stretches of a line on which the kernel's tests will exclude a root, found a generation at a time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from ..kernel.calculus import derivative
from ..kernel.terms import Term
from .generations import LEAST_SIZE, MARGIN, THINNEST, cut_between
from .interval_arrays import ArrayProgram
from .short_numbers import exact

_MOST_CELLS = 100_000  # in one generation; roots then fill an interval, or the term is undefined on one
_MOVES: dict[int, list[Any]] = {0: ["e", 0], 1: ["m", [(0, fmpq(1))]], -1: ["m", [(0, fmpq(-1))]]}
_IN_DOUBT = 2


class Stretch(NamedTuple):
    """None is an end of the whole range."""

    lo: fmpq | None
    hi: fmpq | None
    move: (
        list[Any] | None
    )  # that excludes it; None if the term is monotone there and may vanish, or if floats cannot tell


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
            doubtful = monotone | (width < THINNEST * (np.abs(lows) + LEAST_SIZE))
            kind = np.select([*tests, doubtful], [0, 1, -1, _IN_DOUBT], np.nan)
            found += np.stack([lows, highs, kind], 1)[np.isfinite(kind)].tolist()
            lows, highs = lows[np.isnan(kind)], highs[np.isnan(kind)]
            cuts = cut_between(lows, highs)
            lows, highs = np.concatenate([lows, cuts]), np.concatenate([cuts, highs])
    return [
        Stretch(None if lo == first else exact(lo), None if hi == last else exact(hi), _MOVES.get(int(kind)))
        for lo, hi, kind in (sorted(found) if not len(lows) else ())
    ]
