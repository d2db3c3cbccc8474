"""Look for a point where a formula holds, and round it to short exact numbers. Floats only: proofs come after."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import islice

import numpy as np
from flint import fmpq

from ..kernel.calculus import derivative
from ..kernel.formulas import All, And, Formula, Is, Or, Sign, Some, conj, conjuncts, equilibrium_of, free_names
from ..kernel.intervals import Range
from ..kernel.terms import ANY, NONZERO, ZERO, Term
from .floats import Array, evaluate, to_float
from .orbits import off_the_grid
from .plausibility import depth, guess, is_bound, ranges_in, settled
from .sampling import Points, ends, point_at, project, sample, select, size
from .short_numbers import SAME_NUMBER, SHORT_BITS, exact, near, roundings

_CLEAR = 1e-6  # a smaller margin in a guess about dynamics is often an artefact of its grid
Candidate = tuple[dict[str, fmpq], dict[str, float]]  # exact values, and those left to solve the equations
_CHUNK = 200  # points guessed at once; each has a grid of sizes, so this bounds the arrays

# Breeding.
_POPULATIONS = (1500, 400, 60, 16)  # by the depth of the formula, since each nested search makes a guess dearer
# Finding a rival takes a larger first sample, and so many that nearly pass.
_BALANCED_START, _FEWEST_TO_COMPARE = 12, 10
_DULL, _FAILING = 1e-3, 3  # a smaller sum of margins is the dull boundary; failing another conjunct ranks below that
_EXPLORING_PARTS, _LATE_BALANCE = 4, 0.99  # after the first of so many parts of a climb, both margins must come right
_PARENTS, _EDGE_POINTS, _RANK_PLACES = 30, 20, 9  # kept each round; equal ranks count once, or copies would take over
_STEP_LOG, _LEAST_SCALE = (-7, -0.5), 0.1  # steps of all sizes, in proportion to the value; one at 0 must still move
_BLENDED, _LEAPING, _LEAP = 0.3, 0.15, 0.3  # shares that follow a ridge, and that leave a local best by a long step
_MODERATE_REACH = 40  # children stay this near, or their equilibria would fall off the grid of sizes
_WHOLE_FROM, _STEPS_A_DECADE, _DECADE_SHIFT, _FINER = 3, 20, 0.7, 5  # lattices, so that a witness has short numbers

# The climbs of one effort.
_QUICK_SAMPLES, _QUICK_ROUNDS = 24, 4  # for whether any point exists, which is asked after every proof
_FULL_EFFORT = 3  # from here on extreme values are drawn too, and climbs grow no longer
_FIRST_ROUNDS, _ROUNDS_AN_EFFORT = 6, 8  # a climb that finds nothing uses them all, so early ones are short
_BALANCES = (0.1, 0.25, 0.25, 1)  # in turn; the last ranks by the least margin alone
_SEEDS_AN_EFFORT = 100  # more than its climbs, so that no two share a seed
_EDGES_AN_EFFORT, _SAME_PLACES = 3, 6  # each candidate costs an attempt at a proof, so few are given, and none twice
_LEAST_MARGIN, _MARGIN_DISCOUNT = 1e-9, 4  # in ranking them, a margin's logarithm counts for less than plainness
_FARTHEST_CLUE = 1e4  # for a claim about dynamics, whose orbits overflow further out
_MOST_CLUES, _CLUE_TOLERANCES = 6, (1e-3, 1e-7, 0)  # the latest clues, each as the simplest number first
_CLUE_SAMPLES, _NESTED_CLUE_SAMPLES = 5000, 100  # for the names that a clue leaves open; fewer where guesses are dear
_UNBRED_SAMPLES = 120  # Newton's method takes each to a solution, so a few starts find them all
_RIM_SAMPLES, _RIM_LOG, _MOST_RIMS = 60, (-9, -4), 6  # for each condition and name; how far from it, relatively

# Rounding.
# Parameters should get the short values; a smaller row is a dependent equation.
_LIKING_FOR_X, _LEAST_PIVOT = 30.0, 1e-9
_MARGIN_PARTS, _AMPLE_MARGIN = 4, 0.02  # a simpler value must keep one part in so many, or the proof gets hard


def opened(formula: Formula) -> tuple[list[str], Formula]:
    """The leading existential names, those among the conjuncts included, and what must hold of them."""
    if isinstance(formula, Some) and equilibrium_of(formula) is None:
        names, body = opened(formula.body)
        return [formula.name, *names], body
    if isinstance(formula, And):
        parts = [opened(p) if p is formula.parts[-1] or _has_equation(p) else ([], p) for p in formula.parts]
        names = [name for inner, _ in parts for name in inner]
        if len(set(names)) == len(names):
            return names, conj(*(body for _, body in parts))
    return [], formula


def _has_equation(formula: Formula) -> bool:
    return any(isinstance(part, Sign) and part.mask == ZERO for part in conjuncts(opened(formula)[1]))


def _maps_in(formula: Formula) -> set[Term]:
    """Those whose largest equilibrium is spoken of."""
    match formula:
        case Is("largest", function):
            return {function}
        case And(parts) | Or(parts):
            return set().union(*map(_maps_in, parts))
        case All(_, body) | Some(_, body):
            return _maps_in(body)
    return set()


def _steps_a_unit(width: float) -> float:
    """Of the coarsest lattice for a range."""
    if width >= _WHOLE_FROM:
        return 1
    return _STEPS_A_DECADE * 10 ** max(0, -np.floor(np.log10(width or 1) + _DECADE_SHIFT))


def _awkwardness(values: Array) -> Array:
    """Least for small whole numbers, then for tenths."""
    return np.log1p(np.abs(values)) + 2 * (values != np.round(values)) + 2 * (10 * values != np.round(10 * values))


class Hunt:
    def __init__(self, formula: Formula, tick: Callable[[], None]) -> None:
        self.tick = tick
        self.names, body = opened(formula)
        body = settled(body)
        self.whole, self.box = body, ranges_in(body)
        self.body = conj(*(part for part in conjuncts(body) if not is_bound(part)))
        self.equations = [
            p.term for p in conjuncts(self.body) if isinstance(p, Sign) and p.mask == ZERO and p.term.free
        ]
        self.depth, self.parts = depth(self.body), conjuncts(self.body) or (self.body,)
        self.moderate = self.depth > 0
        self.known: dict[tuple[float, ...], float] = {}

    def on(self, equations: Sequence[Term]) -> Hunt:
        """The same hunt, with its points held to these equations in place of its own."""
        other = copy(self)
        other.equations = list(equations)
        return other

    def range(self, name: str) -> Range:
        return self.box.get(name, Range())

    def _within(self, name: str, values: Array) -> Array:
        r, (lo, hi) = self.range(name), ends(self.range(name))
        if lo == hi:  # too narrow for floats
            return values == lo
        return ((values > lo) if r.lo_open else (values >= lo)) & ((values < hi) if r.hi_open else (values <= hi))

    def _guesses(self, i: int, names: list[str], table: Array) -> Array:
        """Remembered, since on a lattice the same cases keep coming back."""
        keys = [(i, *row) for row in table.tolist()]
        new = [key for key in dict.fromkeys(keys) if key not in self.known]
        for start in range(0, len(new), _CHUNK):
            chunk = new[start : start + _CHUNK]
            found = guess(self.parts[i], dict(zip(names or [""], np.array(chunk)[:, 1:].T, strict=True)))
            self.known.update(zip(chunk, found.tolist(), strict=True))
        return np.array([self.known[key] for key in keys])

    def margins(self, points: Points) -> Array:
        """One row a conjunct. Those with few names go first, once for each distinct case, and spare the rest."""
        inside = np.ones(size(points), bool)
        for name, values in points.items():
            inside &= self._within(name, values)
        rows = np.full((len(self.parts), size(points)), np.nan)
        rows[:, ~inside] = -2.0
        for i in sorted(range(len(self.parts)), key=lambda i: len(free_names(self.parts[i]))):
            self.tick()
            names, alive = sorted(free_names(self.parts[i])), np.flatnonzero(inside)
            if not depth(self.parts[i]) and names:
                rows[i, alive] = guess(self.parts[i], select(points, alive))
            elif len(alive):
                table = np.stack([points[name][alive] for name in names] or [np.zeros(len(alive))], -1)
                rows[i, alive] = self._guesses(i, names, table)
                inside &= (rows[i] >= 0) | (len(names) >= len(self.names) - 1)
        rows = np.where(np.isnan(rows), np.fmin.reduce(rows, axis=0), rows)
        if self.depth and len(hopeful := np.flatnonzero(rows.min(0) >= 0)):
            rows[-1, hopeful[self._off_the_grid(select(points, hopeful))]] = -1
        return rows

    def _off_the_grid(self, points: Points) -> Array:
        off = np.zeros(size(points), bool)
        for function in (f for f in _maps_in(self.body) if f.free - {"#"} <= points.keys()):
            off |= off_the_grid(function, points)
        return off

    def score(self, points: Points) -> Array:
        return self.margins(points).min(0)

    @staticmethod
    def fitness(rows: Array, balance: float) -> Array:
        """The least margin; or, with `balance` below 1, mostly the sum of the last and of its chief rival.

        A conjecture's hypothesis and the failure of its conclusion often pull against each other, and both
        margins vanish together on a dull boundary. Their sum shows where the two really come apart.
        """
        least, passing = rows.min(0), (rows >= 0).sum(0) >= len(rows) - 2
        if balance == 1 or len(rows) < 2 or passing.sum() < _FEWEST_TO_COMPARE:
            return np.where(least == 0, -1, least)
        rival = int(np.argmin(np.nan_to_num([np.cov(row[passing], rows[-1, passing])[0, 1] for row in rows[:-1]])))
        rest = np.delete(rows, [rival, len(rows) - 1], axis=0).min(0, initial=1)
        gain = rows[rival] + rows[-1]
        value = np.where(np.abs(gain) < _DULL, -2, gain - balance * np.abs(rows[rival] - rows[-1]))
        return np.where(rest < 0, rest - _FAILING, value)

    def snapped(self, points: Points, fineness: int) -> Points:
        """On a lattice: whole numbers and twentieths first, then finer, then none."""
        if fineness > 1:
            return points
        result = {}
        for name, values in points.items():
            lo, hi = ends(self.range(name))
            steps = _steps_a_unit(hi - lo) * _FINER**fineness
            rounded = np.round(values * steps) / steps
            result[name] = np.where(self._within(name, rounded), rounded, values)
        return result

    def climb(self, seed: int, fineness: int, rounds: int, balance: float = 1) -> tuple[Points, Array]:
        """Breed the best points. Returns the last generation, with the points found on the very edge."""
        rng = np.random.default_rng(seed)
        population = _POPULATIONS[min(self.depth, len(_POPULATIONS) - 1)]
        first = sample(self.names, self.box, population * (1 if balance == 1 else _BALANCED_START), seed, self.moderate)
        points = project(self.equations, self.snapped(first, fineness), self.box)
        rows = self.margins(points)
        for done in range(rounds):
            if rows.min(0).max() > _CLEAR * (self.depth > 0):
                break
            ranked = self.fitness(rows, balance if done < rounds // _EXPLORING_PARTS else max(balance, _LATE_BALANCE))
            order = np.argsort(-ranked, kind="stable")
            best = order[np.sort(np.unique(ranked[order].round(_RANK_PLACES), return_index=True)[1])[:_PARENTS]]
            children = self._children(points, best, population // 2, rng)
            children = project(self.equations, self.snapped(children, fineness), self.box)
            keep = np.concatenate([best, np.flatnonzero(rows.min(0) == 0)[:_EDGE_POINTS], [np.argmax(rows.min(0))]])
            points = {name: np.concatenate([values[keep], children[name]]) for name, values in points.items()}
            rows = np.concatenate([rows[:, keep], self.margins(children)], axis=1)
        return points, rows.min(0)

    def _children(self, points: Points, best: Array, count: int, rng: np.random.Generator) -> Points:
        parents, mates = (best[rng.integers(len(best), size=count)] for _ in range(2))
        reach, blend, children = np.exp(rng.uniform(*_STEP_LOG, count)), rng.random(count) < _BLENDED, {}
        for name, values in points.items():
            lo, hi = ends(self.range(name))
            scale = np.minimum(hi - lo, np.abs(values[parents]) + _LEAST_SCALE)
            noise = scale * np.where(rng.random(count) < _LEAPING, _LEAP, reach) * rng.normal(size=count)
            if self.moderate and not np.isfinite(hi - lo):
                lo, hi = max(lo, min(hi, 0) - _MODERATE_REACH), min(hi, max(lo, 0) + _MODERATE_REACH)
            children[name] = np.clip(values[parents] + noise + (values[parents] - values[mates]) * blend / 2, lo, hi)
        return children

    @cached_property
    def unmet(self) -> int:
        """How many conjuncts fail at the best of a few samples."""
        few = project(self.equations, sample(self.names, self.box, _QUICK_SAMPLES), self.box)
        return int((~(self.margins(few) > 0)).sum(0).min())

    def finds_any(self) -> bool:
        return not self.unmet or bool(self.climb(0, 2, _QUICK_ROUNDS)[1].max() > 0)

    def candidates(
        self, effort: int, clues: Sequence[dict[str, float]] = (), first_seed: int = 0
    ) -> Iterator[Candidate]:
        if not self.names:
            yield {}, {}
            return
        seen, self.moderate = set(), self.depth > 0 and effort < _FULL_EFFORT
        for candidate in self._candidates(effort, clues, first_seed):
            key = tuple(candidate[0].items()) or tuple(np.round(list(candidate[1].values()), _SAME_PLACES))
            if key not in seen:
                seen.add(key)
                yield candidate

    def _candidates(self, effort: int, clues: Sequence[dict[str, float]], first_seed: int) -> Iterator[Candidate]:
        for run, fineness in enumerate([0, 2] if effort == 1 else [0, 0, 1, 2] * (effort - 1)):
            points, scores = self.climb(
                first_seed + _SEEDS_AN_EFFORT * effort + run,
                fineness,
                0 if run + effort == 1 else _FIRST_ROUNDS + _ROUNDS_AN_EFFORT * min(effort, _FULL_EFFORT),
                _BALANCES[run % len(_BALANCES)] if effort > 1 else 1,
            )
            yield from self._plainest(points, scores, scores > 0, 2 + effort)
            yield from self._plainest(points, scores, scores == 0, _EDGES_AN_EFFORT * effort)
            if run == 0:
                yield from self._near_clues(clues)
        for points in islice(self._rims(first_seed + effort), _MOST_RIMS):
            scores = self.score(points)
            yield from self._plainest(points, scores, scores > _CLEAR, 1)

    def _plainest(self, points: Points, scores: Array, wanted: Array, count: int) -> Iterator[Candidate]:
        rank = sum(map(_awkwardness, points.values())) - np.log(np.abs(scores) + _LEAST_MARGIN) / _MARGIN_DISCOUNT
        order = np.flatnonzero(wanted)
        for i in order[np.argsort(rank[order], kind="stable")][:count]:
            yield self.rounded(point_at(points, int(i)))

    def _rims(self, seed: int) -> Iterator[Points]:
        """Points just inside each condition: if it is a little too generous, a claim fails only there."""
        rng = np.random.default_rng(seed)
        conditions = [part for part in self.parts if isinstance(part, Sign) and part.mask not in (ANY, NONZERO)]
        for part in conditions if self.depth and not self.equations else ():
            for name in sorted(part.term.free):
                start = self.snapped(sample(self.names, self.box, _RIM_SAMPLES, seed, moderate=True), 0)
                points = project([part.term], start, self.box, [name])
                step = np.exp(rng.uniform(*_RIM_LOG, _RIM_SAMPLES)) * points[name]
                raises = guess(part, points | {name: points[name] + step}) > 0
                yield points | {name: points[name] + np.where(raises, step, -step)}

    def unbred(self) -> Iterator[Candidate]:
        """The solutions of the equations at which the formula seems to hold, if only just; those near 1 first."""
        points = project(self.equations, self.snapped(sample(self.names, self.box, _UNBRED_SAMPLES), 0), self.box)
        table = np.round(np.stack(list(points.values()), -1), _SAME_PLACES)
        hopeful = np.flatnonzero(self.score(points) >= 0)
        hopeful = hopeful[np.unique(table[hopeful], axis=0, return_index=True)[1]][::-1]
        for i in hopeful[np.argsort(np.abs(np.abs(table[hopeful]) - 1).sum(1), kind="stable")]:
            yield self.rounded(point_at(points, int(i)))

    def _near_clues(self, clues: Sequence[dict[str, float]]) -> Iterator[Candidate]:
        """Where a proof got stuck, the claim may fail on a set that is too thin for sampling."""
        for clue in islice(reversed(clues), _MOST_CLUES):
            given = {
                name: clue[base] for name in self.names if np.isfinite(clue.get(base := name.partition("#")[0], np.nan))
            }
            if not given or (self.depth and max(map(abs, given.values())) > _FARTHEST_CLUE):
                continue
            for tolerance in _CLUE_TOLERANCES:
                values = {
                    name: near(x, tolerance * min(1, abs(x) + tolerance)) if tolerance else exact(x)
                    for name, x in given.items()
                }
                n = _NESTED_CLUE_SAMPLES if self.depth else _CLUE_SAMPLES
                points = sample(self.names, self.box, n) | {name: np.full(n, to_float(x)) for name, x in values.items()}
                points = project(self.equations, points, self.box)
                scores = self.score(points)
                point = point_at(points, int(np.argmax(scores)))
                if scores.max() > 0:
                    yield self.rounded(point)
                elif scores.max() > -_CLEAR and not self.equations:
                    yield {name: values.get(name, near(x, SAME_NUMBER)) for name, x in point.items()}, {}

    def _pivots(self, point: dict[str, float]) -> list[str]:
        """A name for each equation, by Gaussian elimination with pivoting. The size x is the natural choice."""
        names = sorted(free_names(conj(*(Sign(e, ZERO) for e in self.equations))))
        matrix = np.nan_to_num(
            np.array([[evaluate(derivative(e, n), point) for n in names] for e in self.equations], float)
        )
        liking = np.array([_LIKING_FOR_X if n.startswith("x#") else 1.0 for n in names])
        pivots = []
        for i, row in enumerate(matrix):
            if np.abs(row).max(initial=0) > _LEAST_PIVOT:
                j = int(np.argmax(np.abs(row) * liking))
                pivots.append(names[j])
                matrix[i + 1 :] -= np.outer(matrix[i + 1 :, j] / row[j], row)
        return pivots

    def rounded(self, point: dict[str, float]) -> Candidate:
        """Give each name the simplest value that keeps a fair part of the margin."""
        pivots = self._pivots(point) if self.equations else []
        level = float(self.score({name: np.array([x]) for name, x in point.items()})[0])
        values: dict[str, fmpq] = {}
        for name in (n for n in self.names if n not in pivots):
            r = self.range(name)
            halfway = None if r.lo is None or r.hi is None else (r.lo + r.hi) / 2
            options = [x for x in [*roundings(point[name]), r.lo, r.hi, halfway] if x is not None and r.signs(x) & ZERO]
            options.sort(key=lambda x: x.height_bits() > SHORT_BITS and to_float(x) == point[name] and x not in r[:2])
            trial = {n: np.full(len(options), x) for n, x in point.items()} | {
                name: np.array([to_float(x) for x in options])
            }
            trial = project(self.equations, trial, self.box, pivots) if pivots else trial
            good = np.flatnonzero(self.score(trial) >= min(level / _MARGIN_PARTS, _AMPLE_MARGIN) if options else [])
            if len(good):
                values[name], point = options[good[0]], point_at(trial, int(good[0]))
            else:
                values[name] = exact(point[name])
        return values, {name: point[name] for name in pivots}
