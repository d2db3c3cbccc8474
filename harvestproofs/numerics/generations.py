"""Many pavings at once: each generation of their cells is tested together, in numpy.

The pavings have the same variables and the same signs to refute, but for a few linear ones of their own. The tests
are those of the kernel's `Paving`, predicted in floats.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from ..kernel.calculus import derivative
from ..kernel.terms import NEG, POS, Term
from .floats import Array, finite
from .interval_arrays import ArrayProgram, Bounds
from .short_numbers import exact

Move = list[Any]
WIDEST_SIDE = 10_000  # cells are halved here, so a wider one is better left to the paver, which cuts it geometrically
MARGIN, LEAST_SIZE = 1e-9, 1e-3  # a prediction must hold by this share of the numbers it came from, and of this
THINNEST = 1e-7  # a side, relative to its place; below it rounding would decide the predictions
_WEIGHT_BITS, _CUT_BITS, _NEWTON_BITS = 14, 3, 5  # of a weight; and below a width, for a cut and for Newton's ends
_DOUBTS = (0.7, 0.05)  # how much the spread of the slopes counts, in each choice of weights that is tried
_WORTH_NARROWING = 0.65  # a Newton step costs the kernel as much as a test, so it must leave at most this share
_SLOPE_WEIGHT, _MOST_LOPSIDED, _SPAN = 0.3, 4096, 4.0  # as in the paver, which says why
_SUM_WEIGHT = 12  # the sum that came nearest to excluding the cell counts for so many terms
_DAMPING = 1e-10
_LARGEST_GENERATION = 6000  # cells tested at once, which bounds the arrays


class Job(NamedTuple):
    lows: Sequence[float]
    highs: Sequence[float]
    planes: Sequence[Sequence[float]] = ()  # for each linear term, its coefficients and then its constant
    most_moves: float = np.inf


class _Cells(NamedTuple):
    """One column a cell."""

    job: Array
    number: Array
    lows: Array
    highs: Array

    def where(self, wanted: Array) -> _Cells:
        return _Cells(*(part[..., wanted] for part in self))


class _Tested(NamedTuple):
    """Term by term, then variable by variable, then cell by cell."""

    slopes: Bounds
    centre: Array  # the values in the middle of the cell
    noise: Array
    usable: Array  # it is smooth on the cell, and its sign is in doubt


class Generations:
    def __init__(self, terms: Sequence[Term], masks: Sequence[int], names: Sequence[str], jobs: Sequence[Job]) -> None:
        """`masks` are those of the terms, and then those of each job's planes."""
        self.values = ArrayProgram(terms, names)
        self.gradients = ArrayProgram([derivative(t, name) for t in terms for name in names], names)
        self.shared, self.dimension, self.jobs = len(terms), len(names), jobs
        self.may_be_negative, self.may_be_positive = (np.array([[bool(m & s)] for m in masks]) for s in (NEG, POS))
        planes = np.array([job.planes for job in jobs], float).reshape(
            len(jobs), len(masks) - len(terms), len(names) + 1
        )
        self.planes = planes.transpose(1, 2, 0)
        lows, highs = (np.array([job[side] for job in jobs], float).T for side in (0, 1))
        self.spans = np.where(highs - lows < THINNEST * np.abs(lows), np.inf, np.minimum(highs - lows, _SPAN))
        self.pending = [_Cells(np.arange(len(jobs)), np.arange(len(jobs)), lows, highs)]
        self.count = len(jobs)
        self.moves_left = np.array([job.most_moves for job in jobs], float)
        self.moves: list[tuple[str, Array, tuple[Array, ...]]] = []

    def run(self, tick: Callable[[], None]) -> list[list[Move] | None]:
        """For each job its moves; or None, if a cell has got too thin, seems to hold a solution, or takes too many."""
        with np.errstate(all="ignore"):
            while self.pending:
                tick()
                cells = self._next_generation()
                self.moves_left -= np.bincount(cells.job, minlength=len(self.jobs))
                self._test(cells.where(self.moves_left[cells.job] >= 0))
        return self._written()

    def run_all(self, most_moves: float, tick: Callable[[], None]) -> list[Move] | None:
        """The moves of the jobs in turn. They are parts of one paving, so the first failure ends it."""
        with np.errstate(all="ignore"):
            while self.pending:
                tick()
                self._test(self._next_generation())
                if self.count > most_moves or (self.moves_left < 0).any():
                    return None
        return [move for moves in self._written() for move in moves or ()]

    def _next_generation(self) -> _Cells:
        cells = _Cells(*(np.concatenate(parts, -1) for parts in zip(*self.pending, strict=True)))
        rest = cells.where(slice(_LARGEST_GENERATION, None))
        self.pending = [rest] if len(rest.job) else []
        return cells.where(slice(_LARGEST_GENERATION))

    def _with_planes(self, job: Array, lows: Array, highs: Array, least: Array, most: Array) -> Bounds:
        planes = self.planes[..., job]
        ends = planes[:, :-1] * lows, planes[:, :-1] * highs
        own = (pick(*ends).sum(1) + planes[:, -1] for pick in (np.minimum, np.maximum))
        return np.concatenate([least, next(own)]), np.concatenate([most, next(own)])

    def _at(self, job: Array, points: Array) -> Array:
        planes = self.planes[..., job]
        return np.concatenate([self.values.at(points), (planes[:, :-1] * points).sum(1) + planes[:, -1]])

    def _slopes(self, job: Array, lows: Array, highs: Array) -> Bounds:
        shape, own = (self.shared, self.dimension, len(job)), self.planes[:, :-1, job]
        least, most = (np.concatenate([end.reshape(shape), own]) for end in self.gradients.over(lows, highs))
        return least, most

    def _test(self, cells: _Cells) -> None:
        least, most = self._with_planes(cells.job, cells.lows, cells.highs, *self.values.over(cells.lows, cells.highs))
        noise = MARGIN * (np.abs(least) + np.abs(most) + LEAST_SIZE)
        positive, negative = least > noise, most < -noise
        excluded = (positive & ~self.may_be_positive) | (negative & ~self.may_be_negative)
        done = excluded.any(0)
        self.moves.append(("e", cells.number[done], (excluded.argmax(0)[done],)))
        self.moves_left[cells.job[(positive | negative).all(0) & ~done]] = -1  # every sign holds there
        cells, live = cells.where(~done), (~(positive | negative))[:, ~done]
        if not len(cells.job):
            return
        slopes = self._slopes(cells.job, cells.lows, cells.highs)
        usable = live & np.isfinite(noise[:, ~done] + (slopes[0] + slopes[1]).sum(1))
        slopes = np.where(usable[:, None], slopes[0], 0), np.where(usable[:, None], slopes[1], 0)
        centre = np.where(usable, self._at(cells.job, (cells.lows + cells.highs) / 2), 0)
        tested = _Tested(slopes, centre, np.where(usable, noise[:, ~done], 0), usable)
        sums = [self._weights(cells, tested, doubt) for doubt in _DOUBTS]
        done = self._exclude_by_mean_value(cells, tested, sums)
        done |= self._narrow(cells, tested, ~done)
        self._split(cells, tested, sums[-1], (live & ~usable).any(0), ~done)

    def _weights(self, cells: _Cells, tested: _Tested, doubt: float) -> Array:
        """The sum that is most negative in the middle of the cell, for how much it varies over the cell."""
        radii, (least, most) = (cells.highs - cells.lows) / 2, tested.slopes
        rows, spread = (least + most) / 2 * radii, ((most - least) / 2 * radii).sum(1)
        scale = np.abs(rows).sum(1) + spread + tested.noise + ~tested.usable
        rows, identity = (rows / scale[:, None]).transpose(2, 0, 1), np.eye(len(scale))
        gram = rows @ rows.transpose(0, 2, 1) + identity * ((doubt * spread / scale) ** 2 + _DAMPING).T[:, None]
        active, target = tested.usable.T.copy(), -(tested.centre / scale).T
        for _ in range(len(scale)):
            matrix = np.where(active[:, None] & active[:, :, None], gram, identity)
            weights = np.linalg.solve(matrix, (target * active)[..., None])[..., 0]
            wrong = np.abs(weights) * np.where(weights > 0, self.may_be_negative.T, self.may_be_positive.T)
            if not wrong.any():
                break
            active &= (wrong < wrong.max(1, keepdims=True)) | (wrong == 0)
        weights = np.where(wrong > 0, 0, weights).T / scale
        mantissas, exponents = np.frexp(finite(weights / np.abs(weights).max(0)))
        return np.ldexp(np.round(np.ldexp(mantissas, _WEIGHT_BITS)), exponents - _WEIGHT_BITS)

    def _exclude_by_mean_value(self, cells: _Cells, tested: _Tested, sums: list[Array]) -> Array:
        """Each term alone comes first, since the kernel then has less to enclose."""
        n, radii = len(cells.job), (cells.highs - cells.lows) / 2
        reach = (np.maximum(-tested.slopes[0], tested.slopes[1]) * radii).sum(1)
        forbidden = np.where(tested.centre > 0, ~self.may_be_positive, ~self.may_be_negative) & tested.usable
        best = np.where(forbidden, np.abs(tested.centre) / reach, -1).argmax(0)
        alone = np.where((np.arange(len(reach))[:, None] == best) & forbidden, -np.sign(tested.centre), 0)
        weights = np.concatenate([alone, *sums], 1)
        owner = np.tile(np.arange(n), 1 + len(_DOUBTS))
        hopeful = np.flatnonzero((weights * tested.centre[:, owner]).sum(0) < 0)
        weights, owner = weights[:, hopeful], owner[hopeful]
        trial, slopes = cells.where(owner), (tested.slopes[0][..., owner], tested.slopes[1][..., owner])
        noise, done = (np.abs(weights) * tested.noise[:, owner]).sum(0), np.zeros(n, bool)
        loose = np.ones(trial.lows.shape, bool)
        while len(owner):
            value, remainder, trial, fixed = self._upper_bound(trial, weights, slopes)
            won = np.flatnonzero(value + remainder < -noise)
            won = won[np.unique(owner[won], return_index=True)[1]]
            self.moves.append(("m", trial.number[won], (weights[:, won].T,)))
            done[owner[won]] = True
            again = ~done[owner] & (value < -noise) & (fixed & loose).any(0) & (loose & ~fixed).any(0)
            trial, owner, noise = trial.where(again), owner[again], noise[again]
            weights, loose = weights[:, again], (loose & ~fixed)[:, again]
            slopes = self._slopes(trial.job, trial.lows, trial.highs) if len(owner) else slopes
        return done

    def _upper_bound(self, cells: _Cells, weights: Array, slopes: Bounds) -> tuple[Array, Array, _Cells, Array]:
        """As `Paving.upper_bounds`: the value at the centre, the remainder, the face left, and the variables fixed."""
        w = weights[:, None]
        ends = np.where(w != 0, w * slopes[0], 0), np.where(w != 0, w * slopes[1], 0)
        least, most = np.minimum(*ends).sum(0), np.maximum(*ends).sum(0)
        share = np.clip(finite(most / (most - least), 1), 0, 1)
        share = np.where(least >= 0, 1, np.where(most <= 0, 0, share))
        reach = (cells.highs - cells.lows) * share
        centre, remainder = cells.lows + reach, (np.maximum(-least, 0) * reach).sum(0)
        value = np.where(weights != 0, weights * self._at(cells.job, centre), 0).sum(0)
        clear = MARGIN * (np.abs(ends[0]) + np.abs(ends[1])).sum(0)
        fixed = (least >= clear) | (most <= -clear)
        face = cells._replace(lows=np.where(fixed, centre, cells.lows), highs=np.where(fixed, centre, cells.highs))
        return value, remainder, face, fixed

    def _narrow(self, cells: _Cells, tested: _Tested, open_: Array) -> Array:
        """By Newton's step for one equation, in the variable that moves it most."""
        done, each = np.zeros(len(open_), bool), np.arange(len(open_))
        widths, middle = cells.highs - cells.lows, (cells.lows + cells.highs) / 2
        for i in np.flatnonzero(~self.may_be_negative & ~self.may_be_positive):
            least, most = tested.slopes[0][i], tested.slopes[1][i]
            pulls = np.maximum(-least, most) * widths / 2
            axis = np.where(least * most > 0, pulls, -1).argmax(0)
            own, rest = (least[axis, each], most[axis, each]), pulls.sum(0) - pulls[axis, each] + tested.noise[i]
            steps = np.array([-(tested.centre[i] + side * rest) / slope for side in (-1, 1) for slope in own])
            lo, hi = middle[axis, each] + steps.min(0), middle[axis, each] + steps.max(0)
            unit = np.ldexp(1.0, np.frexp(np.maximum(hi - lo, THINNEST * 16 * (1 + np.abs(lo))))[1] - _NEWTON_BITS)
            lo, hi = np.floor(lo / unit - 0.25) * unit, np.ceil(hi / unit + 0.25) * unit
            old_lo, old_hi = cells.lows[axis, each], cells.highs[axis, each]
            lo, hi = np.where(lo > old_lo + unit / 4, lo, np.nan), np.where(hi < old_hi - unit / 4, hi, np.nan)
            left = np.fmin(hi, old_hi) - np.fmax(lo, old_lo)
            steep = np.minimum(*np.abs(own)) > 1e-4 * (own[1] - own[0])
            good = open_ & ~done & (own[0] * own[1] > 0) & steep & (left > unit / 4)
            good &= left < _WORTH_NARROWING * (old_hi - old_lo)
            (child,) = self._children(cells.where(good), axis[good], [(lo[good], hi[good])])
            self.moves.append(
                ("n", cells.number[good], (np.full(len(child), i), axis[good], lo[good], hi[good], child))
            )
            done |= good
        return done

    def _split(self, cells: _Cells, tested: _Tested, weights: Array, rough: Array, open_: Array) -> None:
        """Cuts the variable that accounts for most of the terms' spread; the widest, where a term has no slopes."""
        widths, (least, most) = cells.highs - cells.lows, tested.slopes
        spread = (most - least + _SLOPE_WEIGHT * np.abs(least + most))[: self.shared] * widths
        score = finite(spread / spread.sum(1, keepdims=True)).sum(0)
        ends = weights[:, None] * least, weights[:, None] * most
        low, high = np.minimum(*ends).sum(0), np.maximum(*ends).sum(0)
        own = (high - low + _SLOPE_WEIGHT * np.abs(high + low)) * widths
        score += _SUM_WEIGHT * finite(own / own.sum(0))
        spans, nearest = self.spans[:, cells.job], np.maximum(np.maximum(cells.lows, -cells.highs), 1)
        extent = finite(widths / spans / np.where(spans == _SPAN, nearest, 1))
        best, each = score.argmax(0), np.arange(len(open_))
        lopsided = extent.max(0) > _MOST_LOPSIDED * extent[best, each]
        axis = np.where(rough | lopsided | (score.max(0) == 0), extent.argmax(0), best)[open_]
        cells, each = cells.where(open_), np.arange(len(axis))
        lo, hi = cells.lows[axis, each], cells.highs[axis, each]
        self.moves_left[cells.job[~(hi - lo > THINNEST * (np.abs(lo) + LEAST_SIZE))]] = -1
        cut, none = cut_between(lo, hi), np.full(len(axis), np.nan)
        self.moves.append(("s", cells.number, (axis, cut, *self._children(cells, axis, [(none, cut), (cut, none)]))))

    def _children(self, cells: _Cells, axis: Array, ranges: list[Bounds]) -> list[Array]:
        """Their numbers. NaN leaves an end as it is."""
        each, numbers = np.arange(len(axis)), []
        for lo, hi in ranges:
            lows, highs = cells.lows.copy(), cells.highs.copy()
            lows[axis, each], highs[axis, each] = np.fmax(lo, lows[axis, each]), np.fmin(hi, highs[axis, each])
            numbers.append(self.count + each)
            self.count += len(axis)
            self.pending += [_Cells(cells.job, numbers[-1], lows, highs)] if len(axis) else []
        return numbers

    def _written(self) -> list[list[Move] | None]:
        made: dict[int, tuple[Any, ...]] = {}
        for kind, numbers, parts in self.moves if (self.moves_left >= 0).any() else ():
            made.update(
                zip(
                    numbers.tolist(), zip([kind] * len(numbers), *(p.tolist() for p in parts), strict=True), strict=True
                )
            )
        return [_in_order(made, job) if self.moves_left[job] >= 0 else None for job in range(len(self.jobs))]


def cut_between(lo: Array, hi: Array) -> Array:
    """A short number near the middle."""
    unit = np.ldexp(1.0, np.frexp(hi - lo)[1] - 1 - _CUT_BITS)
    return np.round((lo + hi) / 2 / unit) * unit


def _in_order(made: dict[int, tuple[Any, ...]], root: int) -> list[Move]:
    moves, pending = [], [root]
    while pending:
        kind, *parts = made[pending.pop()]
        if kind == "e":
            moves.append(["e", parts[0]])
        elif kind == "m":
            moves.append(["m", [(i, exact(w)) for i, w in enumerate(parts[0]) if w]])
        elif kind == "s":
            moves.append(["s", parts[0], exact(parts[1])])
            pending += parts[:1:-1]
        else:
            ends = (exact(end) if end == end else None for end in parts[2:4])
            moves.append(["n", [(parts[0], fmpq(1))], parts[1], *ends])
            pending.append(parts[4])
    return moves
