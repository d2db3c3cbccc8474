"""Graphs, cobwebs, orbits and bifurcation diagrams of a model, and pictures of certified regions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...kernel.errors import InputError, TooLarge
from ...kernel.facts import Facts, linear
from ...kernel.formulas import And, Sign, conj
from ...kernel.intervals import Range
from ...kernel.statement import Statement
from ...language.spelling import choose
from ...numerics.floats import Array, to_float
from ...numerics.simulation import FloatMap, attractors, count, simulate, size
from .canvas import BLUE, GREY, ORANGE, Figure, add_legend, axis_name, new_figure, save
from .regions import plot_region

__all__ = ["KINDS", "plot_model", "plot_region", "save"]

KINDS = ("map", "cobweb", "orbit", "bifurcation")
_SIMULATED = "Simulated, not rigorous"
_MAX_STEPS, _COLUMNS = 20_000, 800
_DASHES = {"flip": (5, 2), "fold": (1, 1.5), "transcritical": (6, 2, 1, 2), "crisis": (2, 2), "border": (9, 2)}


def plot_model(
    kind: str,
    statement: Statement,
    *,
    vary: str | None = None,
    start: Any = None,
    steps: int | None = None,
    timeout: float = 60,
) -> Figure:
    """`timeout` limits the search for a bifurcation diagram's certified thresholds."""
    kind = choose(kind, KINDS, "kind of plot")
    if kind == "bifurcation" and vary is None:
        raise InputError("a bifurcation diagram needs a parameter to vary, such as gamma")
    if kind != "bifurcation" and vary is not None:
        raise InputError(f"only a bifurcation diagram varies a parameter; give {vary} a value instead")
    if kind == "map" and not (start is None and steps is None):
        raise InputError("the graph of a map has no start and no steps; a cobweb has")
    steps = count(steps, "steps", 1000 if vary else 50, 1)
    if steps > _MAX_STEPS:
        raise TooLarge(f"a figure may have at most {_MAX_STEPS:,} steps")
    model = FloatMap(statement, vary)
    figure = new_figure(statement)
    axes = figure.add_subplot()
    if vary is not None:
        _bifurcation(axes, model, vary, None if start is None else size(start, "start"), steps, timeout)
    elif kind == "map":
        _graph(axes, model, 0)
        axes.set_title("Drawn in floating point, not rigorous")
    else:
        (_cobweb if kind == "cobweb" else _orbit)(axes, model, simulate(statement, start=start, steps=steps).orbits[0])
        axes.set_title(_SIMULATED)
    add_legend(axes)
    return figure


def _stated_range(statement: Statement, name: str) -> tuple[float, float]:
    met = statement.read(statement.conditions, True, False)
    limits = [p for p in (met.parts if isinstance(met, And) else (met,)) if isinstance(p, Sign) and linear(p.term)]
    stated = Facts().assume(conj(*limits)).box.get(name, Range())
    if stated.empty:
        raise InputError(f"no value of {name} meets the conditions")
    return -np.inf if stated.lo is None else to_float(stated.lo), np.inf if stated.hi is None else to_float(stated.hi)


def _graph(axes: Axes, model: FloatMap, reach: float) -> None:
    """Over the range that the conditions give to x; else past the equilibria, the first hump and `reach`."""
    harvested, equilibria = model.function(model.term), model.equilibria()
    lo, hi = _stated_range(model.statement, "x")
    lo, scale = max(lo, 0), max(equilibria, default=1.0)
    if not lo < hi < np.inf:
        hump = _top(harvested(np.linspace(0, scale, 500)))
        hi = lo + max(1.6 * scale, 1.1 * reach, 1.1 * min(hump, 4 * scale))
    x = np.linspace(lo, hi, 1500)
    curves = [_broken_at_jumps(harvested, x)]
    axes.plot(x, curves[0], color=BLUE, linewidth=1.8, label="F(x)", zorder=3)
    if model.unharvested is not model.term:
        curves.append(_broken_at_jumps(model.function(model.unharvested), x))
        axes.plot(x, curves[1], color=GREY, linestyle="--", linewidth=1.2, label="f(x), no harvest")
    axes.plot([lo, hi], [lo, hi], color="black", linewidth=0.7, label="x")
    if shown := [point for point in equilibria if lo <= point <= hi]:
        axes.plot(shown, shown, "o", color="black", markerfacecolor="white", label="equilibrium", zorder=4)
    top = max(min(max(map(_top, curves)), 3 * max(hi, _top(np.sort(curves[0])[:-30]))), min(hi, 1.2 * scale), reach)
    axes.set(xlim=(lo, hi), ylim=(0, 1.06 * top), xlabel="population size x", ylabel="next size")


def _top(values: Array) -> float:
    return float(np.max(values, initial=0, where=np.isfinite(values)))


def _broken_at_jumps(function: Callable[[Array], Array], x: Array) -> Array:
    """A step that is far larger than both its neighbours is a jump or a pole, and no line should cross it."""
    with np.errstate(all="ignore"):
        y = np.array(function(x))
        rise = np.abs(np.diff(y))
        y[1:-2][rise[1:-1] > 20 * np.maximum(rise[:-2], rise[2:]) + 1e-3 * _top(y)] = np.nan
    return y


def _cobweb(axes: Axes, model: FloatMap, orbit: Array) -> None:
    _graph(axes, model, orbit.max())
    corners = np.repeat(orbit, 2)
    axes.plot(corners[:-1], [0, *corners[2:]], color=ORANGE, linewidth=0.8, label=f"orbit from {orbit[0]:.4g}")


def _orbit(axes: Axes, model: FloatMap, orbit: Array) -> None:
    axes.plot(orbit, "o-", color=BLUE, markersize=3 if len(orbit) < 300 else 1, linewidth=0.7, label="orbit")
    if equilibria := model.equilibria():
        axes.axhline(equilibria[-1], color=GREY, linestyle="--", linewidth=1, label="largest equilibrium")
    axes.axhline(orbit[len(orbit) // 2 :].mean(), color=ORANGE, linewidth=1.2, label="mean of the second half")
    axes.set(xlim=(0, len(orbit) - 1), ylim=(0, None), xlabel="generation", ylabel="population size")
    axes.locator_params(axis="x", integer=True)


def _bifurcation(axes: Axes, model: FloatMap, vary: str, start: float | None, steps: int, timeout: float) -> None:
    lo, hi = _stated_range(model.statement, vary)
    if not -np.inf < lo < hi < np.inf:
        raise InputError(f"a bifurcation diagram needs a bounded range for {vary}, such as `{vary} in [0, 1]`")
    values = lo + (hi - lo) * (np.arange(_COLUMNS) + 0.5) / _COLUMNS  # an open end may be no model at all
    sizes = attractors(model, vary, values, model.values.get("x") if start is None else start, steps)
    dots = sizes[-400:]
    # As pixels: a PDF with so many dots would take a minute to open.
    axes.plot(np.broadcast_to(values, dots.shape).ravel(), dots.ravel(), ".", color="black", markersize=0.5,
              markeredgewidth=0, rasterized=True)  # fmt: skip
    axes.plot([], [], ".", color="black", markersize=4, label="late sizes (simulated)")
    axes.plot(values, sizes.mean(0), color=ORANGE, linewidth=1.2, label="mean (simulated)")
    top = _top(dots) or 1
    axes.set(xlim=(lo, hi), ylim=(-0.02 * top, 1.05 * top), xlabel=axis_name(vary), ylabel="population size")
    axes.set_title(f"{_SIMULATED}; {_mark_thresholds(axes, model.statement, vary, timeout)}")


def _mark_thresholds(axes: Axes, statement: Statement, vary: str, timeout: float) -> str:
    """Returns what can be said of the marks."""
    from ...prover.queries.thresholds import find_thresholds  # the other figures need no prover

    thresholds = find_thresholds(statement, vary, digits=8, timeout=timeout)
    found = thresholds.found if thresholds.certificate is not None else []
    for kind in dict.fromkeys(threshold.kind for threshold in found):
        places = [float(t.lower + t.upper) / 2 for t in found if t.kind == kind]
        listed = ", ".join(f"{place:.5g}" for place in places[:4]) + ", …" * (len(places) > 4)
        label, dashes = f"{kind} at {listed} (certified)", (0, _DASHES.get(str(kind), (3, 3)))
        axes.vlines(places, 0, 1, BLUE, dashes, label=label, linewidth=1.1, transform=axes.get_xaxis_transform())
    if thresholds.complete:
        return "all thresholds of the equilibria are marked" if found else "the equilibria have no threshold here"
    return "there may be more thresholds than are marked" if found else "no threshold could be certified"
