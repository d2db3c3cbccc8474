"""Orbits in floating point, with noise and whole numbers on request. Nothing here is rigorous."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..kernel.calculus import derivative
from ..kernel.errors import InputError, TooLarge
from ..kernel.expressions import Scope
from ..kernel.formulas import And, Sign
from ..kernel.provisos import Provisos
from ..kernel.statement import Statement
from ..kernel.terms import HOLE, NEG, POS, ZERO, Term, replace, var, walk
from ..language.spelling import suggestion
from ..models.harvests import has_name, strength_of
from .floats import Array, evaluate

Function = Callable[..., Array]
LABEL = "simulated in floating point, not rigorous"
QUANTITIES = ("mean", "minimum", "maximum", "fluctuation_index", "period", "lyapunov", "extinct_share")
OPTIONS = ("start", "steps", "discard", "noise", "whole", "runs", "seed", "draws")
MAX_STEPS, MAX_SIZES, MAX_PERIOD = 1_000_000, 20_000_000, 64
_NEGLIGIBLE = 1e-9  # of the starting size: a smaller population counts as extinct
_NUDGE = 2.0**-44  # of a size: enough to refill its last eight bits
_FORGOTTEN = math.log(1e9)  # an orbit that has magnified its rounding errors so much owes its place to them
_SHARES = ("gamma", "c", "q")  # strengths of named schemes that stay below 1


class FloatMap:
    """A statement's harvested map, with a value for each parameter except `vary`."""

    def __init__(self, statement: Statement, vary: str | None = None) -> None:
        if statement.map is None:
            raise InputError("a simulation needs a map")
        self.statement, self.node, harvest = statement, statement.map, statement.scope.harvest
        self.strength = strength_of(statement)
        self.term, self.unharvested = (statement.model(w, Scope({}, harvest), self.node) for w in "Ff")
        self.values = _fixed_values(statement)
        names = self.term.free - {"#"}
        if vary is not None and vary not in names:
            raise InputError(f"{vary} is not a parameter of the model{suggestion(vary, names)}")
        if vary in self.values:
            raise InputError(f"{vary} is to vary, but a condition gives it a value")
        if missing := sorted(names - {vary} - self.values.keys()):
            raise InputError(f"a simulation needs a value for {', '.join(missing)}, such as `{missing[0]} = 0.5`")

    def function(self, term: Term, values: Mapping[str, Array] | None = None, moving: Sequence[str] = ()) -> Function:
        """The term as a function of x and of the names `moving`. Its other parts are evaluated once."""
        names, given = ["#", *moving], {**self.values, **(values or {})}
        parts = walk([term], lambda t: () if t.free.isdisjoint(names) else t.args)
        slots = {t: var(f"part {i}") for i, t in enumerate(parts) if t.args and t.free.isdisjoint(names)}
        given |= {slot.data: evaluate(t, given) for t, slot in slots.items()}
        rest = replace(term, slots)
        return lambda *arguments: evaluate(rest, given | dict(zip(names, arguments, strict=True))) + 0 * arguments[0]

    def equilibria(self, values: Mapping[str, float] | None = None) -> list[float]:
        """The positive fixed points at which F(x) - x changes sign, ascending."""
        excess, grid = self.function(self.term - HOLE, values), np.geomspace(1e-9, 1e13, 6001)
        with np.errstate(all="ignore"):
            gaps = excess(grid)
            clear = np.abs(gaps) > 1e-12 * grid
            grid, signs = grid[clear], np.sign(gaps[clear])
            changes = np.flatnonzero(signs[:-1] != signs[1:])
            lo, hi = grid[changes], grid[changes + 1]
            for _ in range(48):
                middle = (lo + hi) / 2
                lo, hi = np.where(np.sign(excess(middle)) == signs[changes], (middle, hi), (lo, middle))
            return [float(x) for x in lo[np.abs(excess(lo)) < 1e-6 * lo]]  # a pole changes sign too

    def default_start(self) -> float:
        """The value that a condition gives to x; else halfway up to the largest equilibrium from the one below."""
        return self.values["x"] if "x" in self.values else sum([0.0, *(self.equilibria() or [1.0])][-2:]) / 2


def _fixed_values(statement: Statement) -> dict[str, float]:
    """The values that the conditions give to names. A condition that these plainly break is an error."""
    values = {name: float(evaluate(term, {})) for name, term in statement.scope.values.items()}
    plain = Scope({}, statement.scope.harvest)
    equations = [n.children for n in statement.conditions if n.words == ("=",) and n.children[0].kind == "name"]
    for left, right in equations * len(equations):
        term = statement.term(right, plain, Provisos())
        if left.words[0] not in values and term.free <= values.keys():
            values[left.words[0]] = float(evaluate(term, values))
    for node in statement.conditions:
        formula = statement.read([node], True, False, plain)
        for part in formula.parts if isinstance(formula, And) else (formula,):
            if isinstance(part, Sign) and part.term.free <= values.keys() - {"x"}:
                value = float(evaluate(part.term, values))
                signs = (POS if value > 0 else NEG if value < 0 else 0) | (ZERO if abs(value) < 1e-12 else 0)
                if not signs & part.mask:
                    raise InputError(f"the values of the parameters do not meet the condition `{node.source}`")
    return values


@dataclass(frozen=True)
class Simulation:
    """Statistics of the steps after `discard`, over all runs. `orbits` has one row a run, from the start on."""

    settings: dict[str, Any]
    orbits: np.ndarray = field(repr=False, compare=False)
    mean: float
    minimum: float
    maximum: float
    fluctuation_index: float | None  # the mean of |x(t + 1) - x(t)| over the mean size, in the surviving runs
    period: int | None  # the least that all runs have, if there is one up to MAX_PERIOD
    lyapunov: float | None  # None for whole numbers; -inf if a slope is 0
    extinct_share: float
    nudged: bool = False  # the plain orbit was caught on a repelling cycle, so each size was moved a little

    def as_json(self) -> dict[str, Any]:
        found = {name: getattr(self, name) for name in QUANTITIES}
        finite = {name: value if value is not None and math.isfinite(value) else None for name, value in found.items()}
        method = {"rigorous": False, "label": LABEL, **self.settings, "nudged": self.nudged}
        return {**method, **finite, "orbit": self.orbits[0].tolist()}

    def text(self) -> str:
        rows = [(name.replace("_", " "), _shown(getattr(self, name))) for name in QUANTITIES]
        rows.append(("last sizes", ", ".join(map(_shown, self.orbits[0, -6:]))))
        return "\n".join([f"{LABEL}: {self.described()}", *(f"  {name:<19}{value}" for name, value in rows)])

    def described(self) -> str:
        s = self.settings
        parts = [f"{s['runs']} run{'s' * (s['runs'] > 1)} of {s['steps']} steps, the first {s['discard']} left out"]
        parts += ["whole numbers"] * s["whole"] + [f"noise {s['noise']:g}"] * bool(s["noise"])
        parts += ["two draws a step"] * (s["draws"] == 2)
        parts += ["last digits nudged at random, as rounding trapped the orbit"] * self.nudged
        is_random = bool(s["noise"]) or isinstance(s["start"], list) or self.nudged
        return ", ".join(parts + [f"seed {s['seed']}"] * is_random)

    def __repr__(self) -> str:
        return self.text()


def _shown(value: float | None) -> str:
    return "none" if value is None else f"{value:.6g}"


def simulate(
    statement: Statement,
    *,
    start: Any = None,
    steps: int | None = None,
    discard: int | None = None,
    noise: Any = None,
    whole: bool | None = None,
    runs: int | None = None,
    seed: int | None = None,
    draws: int | None = None,
) -> Simulation:
    """`runs` orbits of `steps` steps each; by default one of 1,000, with the first tenth left out of the statistics.

    `start` is a size, or a pair between which each run draws its own. At each step the strength of the harvest is
    moved by a uniform draw from [-noise, noise], and with `whole` the new size is rounded, ties to even.
    With `draws` = 2, a proportional harvest takes one draw for the crowding and another for the share that survives.
    """
    model = FloatMap(statement)
    steps, runs, seed = count(steps, "steps", 1000, 1), count(runs, "runs", 1, 1), count(seed, "seed", 0, 0)
    discard, noise = count(discard, "discard", steps // 10, 0), size(noise or 0, "noise")
    if discard >= steps:
        raise InputError(f"discard ({discard}) must be less than steps ({steps})")
    if steps > MAX_STEPS or steps * runs > MAX_SIZES:
        raise TooLarge(f"a simulation may have at most {MAX_STEPS:,} steps, and {MAX_SIZES:,} over all its runs")
    if not isinstance(whole, bool | None):
        raise InputError(f"whole must be true or false, not {whole!r}")
    if noise and model.strength is None:
        raise InputError(
            "noise acts on the strength of the harvest, so it needs a harvest scheme "
            "or a formula with one letter of its own"
        )
    proportional = model.strength == "gamma" and has_name(model.statement.scope.harvest)
    if (draws := count(draws, "draws", 1, 1)) > 1 and not (draws == 2 and noise and proportional):
        raise InputError("draws is 1; or 2, with noise and a proportional harvest (before, after or seno)")
    start = _start(model, start)
    rng = np.random.default_rng(seed)
    first = rng.uniform(start[0], start[1], runs) if isinstance(start, list) else np.full(runs, start)
    term, strengths = _noisy(model, noise, draws, rng, (steps, runs))
    step, slope = (model.function(t, moving=list(strengths)) for t in (term, derivative(term)))
    sizes = _iterate(step, first, steps, strengths, np.rint if whole else None)
    nudged = not (whole or noise) and _is_trapped(step, slope, sizes)
    if nudged:
        sizes = _iterate(step, first, steps, strengths, partial(_nudge, rng))
    settings = dict(zip(OPTIONS, (start, steps, discard, noise, bool(whole), runs, seed, draws), strict=True))
    kept, extinct = sizes[discard:], sizes[-1] <= _NEGLIGIBLE * first
    alive = kept[:, ~extinct]
    return Simulation(
        settings=settings,
        orbits=sizes.T,
        mean=float(kept[1:].mean()),
        minimum=float(kept[1:].min()),
        maximum=float(kept[1:].max()),
        fluctuation_index=float(np.mean(np.abs(np.diff(alive, axis=0)) / alive[1:].mean(0))) if alive.size else None,
        period=_period(np.where(extinct, 0, kept)),
        lyapunov=None if whole else _lyapunov(slope, kept[:-1], {n: v[discard:] for n, v in strengths.items()}),
        extinct_share=float(extinct.mean()),
        nudged=nudged,
    )


def count(value: Any, what: str, default: int, least: int) -> int:
    if value is None:
        return default
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{what} must be a whole number, at least {least}, not {value!r}")
    return int(value)


def size(value: Any, what: str) -> float:
    if not 0 <= (number := _number(value, what)) < math.inf:
        raise InputError(f"{what} must be finite and not negative, not {value!r}")
    return number


def _number(value: Any, what: str) -> float:
    try:
        number = float(Fraction(value) if isinstance(value, str) and "/" in value else value)
    except (TypeError, ValueError, ZeroDivisionError, OverflowError):
        number = math.nan
    if math.isnan(number) or isinstance(value, bool):
        raise InputError(f"{what} must be a number, not {value!r}")
    return number


def _start(model: FloatMap, start: Any) -> Any:
    if not isinstance(start, list | tuple):
        return size(model.default_start() if start is None else start, "start")
    ends = [size(end, "start") for end in start]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError("start must be a size, or a pair [low, high]")
    return ends


def _noisy(
    model: FloatMap, noise: float, draws: int, rng: np.random.Generator, shape: tuple[int, int]
) -> tuple[Term, dict[str, Array]]:
    """The map, and the strength at each step of each run."""
    if not noise or (name := model.strength) is None:
        return model.term, {}
    drawn = model.values[name] + rng.uniform(-noise, noise, (draws, *shape))
    drawn = np.clip(
        drawn, 0, np.nextafter(1, 0) if name in _SHARES and has_name(model.statement.scope.harvest) else None
    )
    if draws == 1:
        return model.term, {name: drawn[0]}
    return model.term * (1 - var("second draw")) / (1 - var(name)), {name: drawn[0], "second draw": drawn[1]}


def _iterate(
    step: Function, first: Array, steps: int, strengths: Mapping[str, Array], adjust: Function | None
) -> Array:
    sizes = np.empty((steps + 1, len(first)))
    sizes[0] = first
    with np.errstate(all="ignore"):
        for n in range(steps):
            following = step(sizes[n], *(drawn[n] for drawn in strengths.values()))
            sizes[n + 1] = adjust(following) if adjust else following
    if len(lost := np.argwhere(~np.isfinite(sizes) | (sizes < 0))):
        n, run = lost[0]
        fault = "negative" if -np.inf < sizes[n, run] < 0 else "undefined or too large"
        raise InputError(f"the orbit from {first[run]:g} is {fault} at step {n}, after the size {sizes[n - 1, run]:g}")
    return sizes


def _is_trapped(step: Function, slope: Function, sizes: Array) -> bool:
    """Whether rounding has put some run exactly on a repelling cycle, where no typical orbit ends.

    A slope of 2 shifts one bit out of a float at each step, so the tent map takes every float to 0.
    """
    with np.errstate(all="ignore"):
        visits = sizes == step(sizes[-1])
        if not (repeating := visits.any(0)).any():
            return False
        sizes, visits, rows = sizes[:, repeating], visits[:, repeating], np.arange(len(sizes))[:, None]
        arrival, last_lap = visits.argmax(0), len(sizes) - 1 - visits[::-1].argmax(0)
        growth = np.concatenate([np.log(np.abs(slope(sizes[block]))) for block in _blocks(sizes)])
        repels = np.nansum(growth, 0, where=rows >= last_lap) > 1e-9
        magnified = np.nancumsum(growth, 0, out=growth).max(0, where=rows < arrival, initial=0) > _FORGOTTEN
    return bool((repels & magnified).any())


def _nudge(rng: np.random.Generator, sizes: Array) -> Array:
    """Only downwards, so that an orbit at the top of the map's domain stays inside it."""
    return sizes * (1 - _NUDGE * rng.random(len(sizes)))


def _blocks(sizes: Array) -> list[slice]:
    """Every part of a formula is held in memory for a whole block of steps."""
    return [slice(n, n + 64) for n in range(0, len(sizes), 64)]


def _period(kept: Array) -> int | None:
    tail = kept[len(kept) // 2 :][-4 * MAX_PERIOD :]
    for period in range(1, min(MAX_PERIOD, len(tail) // 2) + 1):
        if np.allclose(tail[period:], tail[:-period], rtol=1e-7, atol=0):
            return period
    return None


def _lyapunov(slope: Function, sizes: Array, strengths: Mapping[str, Array]) -> float | None:
    blocks = _blocks(sizes)
    with np.errstate(all="ignore"):
        total = sum(np.log(np.abs(slope(sizes[b], *(s[b] for s in strengths.values())))).sum() for b in blocks)
    return None if np.isnan(total) else float(total / sizes.size)


def attractors(model: FloatMap, vary: str, values: Array, start: float | None, steps: int) -> Array:
    """The last quarter of an orbit for each of `values`, one a column. NaN where an orbit is lost."""
    step = model.function(model.term, {vary: values})
    if start is None:  # just off the largest equilibrium, which is where an attractor is born
        coarse = values[:: max(len(values) // 40, 1)]
        found = np.array([max(model.equilibria({vary: value}), default=np.nan) for value in coarse])
        seen = np.isfinite(found)
        sizes = 1.013 * np.interp(values, coarse[seen], found[seen]) if seen.any() else np.full(len(values), 0.5)
    else:
        sizes = np.full(len(values), start)
    kept, rng = [], np.random.default_rng(0)
    with np.errstate(all="ignore"):
        for n in range(steps):
            sizes = _nudge(rng, step(sizes))  # too little to see, but no orbit is trapped on a repelling cycle
            if 4 * (n + 1) > 3 * steps:
                kept.append(np.where(np.isfinite(sizes) & (sizes >= 0), sizes, np.nan))
    return np.array(kept)


def judge(statement: Statement, table: Mapping[str, Any]) -> tuple[str, str]:
    """Whether a simulated `quantity` lies `within` a range: consistent or inconsistent, and a sentence on it."""
    keys = (*OPTIONS, "quantity", "within")
    for key in table.keys() - set(keys):
        raise InputError(f"unknown key {key!r} in a simulation{suggestion(key, keys)}")
    quantity, within = table.get("quantity"), table.get("within")
    if quantity not in QUANTITIES:
        advice = suggestion(str(quantity), QUANTITIES)
        raise InputError(f"a simulation needs a quantity, one of {', '.join(QUANTITIES)}{advice}")
    ends = [_number(end, "within") for end in within] if isinstance(within, list | tuple) else []
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError("a simulation needs within = [low, high]")
    simulation = simulate(statement, **{key: table[key] for key in OPTIONS if key in table})
    value = getattr(simulation, quantity)
    inside = value is not None and ends[0] <= value <= ends[1]
    finding = f"{quantity.replace('_', ' ')} {_shown(value)}, {'in' if inside else 'not in'} [{ends[0]:g}, {ends[1]:g}]"
    return "consistent" if inside else "inconsistent", f"{finding} ({LABEL}: {simulation.described()})"
