"""Narrower claims that samples find plausible."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice, product
from math import floor, isfinite, log10
from time import monotonic
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ...kernel.intervals import Range
from ...kernel.statement import Statement
from ...kernel.syntax import tokenize
from ...numerics.plausibility import guess
from ...numerics.sampling import ends, point_at, sample
from ...numerics.short_numbers import decimal_text, exact
from .sampled import BATCHES, Sampler, Tally, equations_for, rounded

REACH = 10  # an endless range is cut this far from its end
INSET = 0.05  # the share of a range that is given up at each end
SHRINKINGS = (0.7, 0.5, 0.25, 0.1, 0.03)  # of the way from a good point to the ends
PLAIN_SIZES = (2.0, 0.5, 1.0, 3.0)
MOST_PLAIN_POINTS = 32
QUICK = BATCHES[1:2]

Box = dict[str, Range]


class Narrower(NamedTuple):
    claim: str | None  # in place of the statement's
    where: list[str]  # beside the statement's

    def of(self, statement: Statement) -> Statement:
        text = statement.text
        return Statement(self.claim or text["claim"], text["map"], text["harvest"], [*text["where"], *self.where])

    @property
    def options(self) -> str:
        """Each text here is made of names and numbers, so double quotes suit every shell."""
        return " ".join(f'--where "{condition}"' for condition in self.where)


def narrower_claims(sampler: Sampler, tally: Tally, stuck: Mapping[str, Range]) -> Iterator[Narrower]:
    """The widest first. A box keeps clear of the cell at which the search stuck."""
    if not sampler.names or not len(tally.margins) or not (centre := _good_point(sampler, tally)):
        return
    boxes = (box for box in _boxes(sampler, tally, centre) if not _holds(box, stuck))
    if box := next((box for box in boxes if _is_clear(sampler, box)), None):
        yield Narrower(None, [f"{n} in [{_text(r.lo)}, {_text(r.hi)}]" for n, r in box.items()])
    fixed = {name: value for name, value in centre.items() if name != "x"}
    if fixed and sampler.tally({n: Range(exact(v), exact(v), False, False) for n, v in fixed.items()}, QUICK).holds:
        yield Narrower(None, equations_for(fixed))


def local_claim(statement: Statement, deadline: float) -> Iterator[Narrower]:
    if [token.text for token in tokenize(statement.text["claim"]) if token.text] == ["globally_stable"]:
        local = Narrower("stable", [])
        if statement.symbols or Sampler(local.of(statement), deadline).tally(batches=BATCHES[:2]).holds:
            yield local


def _text(end: fmpq | None) -> str:
    return decimal_text(end or fmpq(0))


def _good_point(sampler: Sampler, tally: Tally) -> dict[str, float] | None:
    """In short numbers, off the ends of the ranges, and with the claim not on its edge."""
    choices = []
    for name in sampler.names:
        lo, hi = ends(sampler.box.get(name, Range()))
        middle = [float(f"{(lo + hi) / 2:.3g}")] if isfinite(hi - lo) and hi - lo < REACH else []
        choices.append(middle or [x for x in PLAIN_SIZES if lo < x < hi] or [lo + 1 if isfinite(lo) else hi - 1])
    points = [dict(zip(sampler.names, values, strict=True)) for values in islice(product(*choices), MOST_PLAIN_POINTS)]
    best = np.argsort(-tally.margins, kind="stable")[:4]
    points += [rounded(point_at(tally.points, i), digits) for digits in (1, 2, 4) for i in best]
    found = sampler.at({name: np.array([point[name] for point in points]) for name in sampler.names})
    if not len(found.margins) or found.margins.max() < 0:
        return None
    clear = (found.margins > 0) * (1 + (guess(sampler.conditions, found.points) > 0)) + (found.margins >= 0)
    return point_at(found.points, int(np.argmax(clear)))


def _boxes(sampler: Sampler, tally: Tally, centre: Mapping[str, float]) -> Iterator[Box]:
    """Bounded, and stepped back from the ends; then ever nearer to the good point."""
    widest = {}
    for name, value in centre.items():
        lo, hi = ends(sampler.box.get(name, Range()))
        if not isfinite(hi) and isfinite(lo) and (seen := float(tally.points[name].max())) < lo + REACH / 2:
            hi = max(seen, value)  # another condition bounds it
        inset = INSET * (hi - lo) if isfinite(hi - lo) else 1 / REACH
        low = lo + inset if isfinite(lo) else min(hi, value, 0) - REACH
        high = hi - inset if isfinite(hi) else max(REACH, 2 * lo, 2 * value)
        widest[name] = min(low, value), max(high, value)
    for share in (1, *SHRINKINGS):
        if monotonic() < sampler.deadline:
            sides = {name: [_toward(centre[name], end, share) for end in widest[name]] for name in centre}
            yield {name: _inward(lo, hi) for name, (lo, hi) in sides.items() if lo < hi}


def _toward(start: float, end: float, share: float) -> float:
    """By ratios between positive numbers, as rates and sizes are."""
    return float(start * (end / start) ** share) if min(start, end) > 0 else start + share * (end - start)


def _holds(box: Box, cell: Mapping[str, Range]) -> bool:
    sides = [(ends(box[name]), ends(cell[name])) for name in box.keys() & cell.keys()]
    return bool(sides) and all(lo <= high and low <= hi for (lo, hi), (low, high) in sides)


def _inward(lo: float, hi: float) -> Range:
    """Short decimal ends. A positive lower end is kept near, as it may be far smaller than the width."""
    step = fmpq(10) ** floor(log10((hi - lo) / 5))
    low_step = min(step, fmpq(10) ** floor(log10(lo / 2))) if lo > 0 else step
    slack = fmpq(1, 10**6)  # the float 0.1 is a little more than a tenth
    low, high = (exact(lo) / low_step - slack).ceil() * low_step, (exact(hi) / step + slack).floor() * step
    return Range(low, high, False, False)


def _is_clear(sampler: Sampler, box: Box) -> bool:
    """A box that the other conditions cut would keep the edge on which the claim may be tight."""
    points = sample(sampler.names, sampler.box | box, BATCHES[-1])
    return bool((guess(sampler.conditions, points) >= 0).all()) and sampler.tally(box, BATCHES[1:]).holds
