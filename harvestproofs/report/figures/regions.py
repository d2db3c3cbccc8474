"""Pictures of certified regions: a strip, a plane, or six sections of a solid."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from ...kernel.statement import Statement
from ...records.outcomes import Paved, Slab
from .canvas import Figure, add_legend, axis_name, new_figure

Point = tuple[float, float]
# They differ in lightness and in pattern, so they can be told apart in grey and with any colour vision.
STYLES: dict[str, dict[str, Any]] = {
    "proved": {"facecolor": "#5b9bd0"},
    "refuted": {"facecolor": "#fde3bd", "hatch": "///", "edgecolor": "#d99a45"},
    "excluded": {"facecolor": "white", "hatch": "..", "edgecolor": "#aaaaaa"},
    "undecided": {"facecolor": "black"},
}
_SECTIONS = 6


def plot_region(paved: Paved, statement: Statement) -> Figure:
    """The first name runs across and the second upwards. A third is held at six values."""
    names = [axis_name(name) for name in paved.names]
    box = [
        (min(slab.box[i][0] for slab in paved.slabs), max(slab.box[i][1] for slab in paved.slabs))
        for i in range(len(names))
    ]
    figure = new_figure(statement, claim=True, height=(2.5, 5.4, 5.4)[len(names) - 1])
    if len(names) == 3:
        panels = list(figure.subplots(2, _SECTIONS // 2, sharex=True, sharey=True).flat)
        for i, axes in enumerate(panels):
            level = box[2][0] + (box[2][1] - box[2][0]) * Fraction(2 * i + 1, 2 * _SECTIONS)
            _draw(axes, [slab for slab in paved.slabs if slab.box[2][0] <= level < slab.box[2][1]], float(level))
            axes.set_title(f"{names[2]} = {float(level):.4g}", fontsize=9, fontstyle="italic", parse_math=False)
    else:
        panels = [figure.add_subplot()]
        _draw(panels[0], paved.slabs, 0)
    for axes in panels:
        axes.set(xlim=tuple(map(float, box[0])), xlabel=names[0])
        if len(names) == 1:
            axes.set(ylim=(0, 1), yticks=[])
        else:
            axes.set(ylim=tuple(map(float, box[1])), ylabel=names[1])
        axes.label_outer()
    add_legend(panels[0], [_key(label, paved.shares[label]) for label in STYLES if paved.shares.get(label)])
    return figure


def _key(label: str, share: Fraction) -> Patch:
    """The undecided share is rounded up and the others down, so the legend never claims too much."""
    hundredths = (math.ceil if label == "undecided" else math.floor)(share * 10_000)
    return Patch(label=f"{label} {hundredths / 100:.2f}%", linewidth=0, **STYLES[label])


def _draw(axes: Axes, slabs: Sequence[Slab], level: float) -> None:
    """One path a label: cells that are filled one by one show seams where they meet."""
    for label, style in STYLES.items():
        polygons = [polygon for slab in slabs if slab.label == label and len(polygon := outline(slab, level)) > 2]
        if polygons:
            corners = [corner for polygon in polygons for corner in (*polygon, polygon[0])]
            codes = [code for p in polygons for code in (Path.MOVETO, *[Path.LINETO] * (len(p) - 1), Path.CLOSEPOLY)]
            # A hairline keeps an undecided sliver visible, however thin it is.
            edge = {"linewidth": 0.3, "edgecolor": "black"} if label == "undecided" else {"linewidth": 0}
            axes.add_artist(PathPatch(Path(corners, codes), snap=False, gid=label, **style, **edge))


def outline(slab: Slab, level: float) -> list[Point]:
    """The slab's section where the third coordinate is `level`, anticlockwise. A strip is given the height 1."""
    (left, right), (bottom, top), *_ = [*((float(lo), float(hi)) for lo, hi in slab.box), (0.0, 1.0)]
    polygon = [(left, bottom), (right, bottom), (right, top), (left, top)]
    a, b, c, *_ = [*map(float, slab.normal), 0.0, 0.0, 0.0]
    for limit, side in ((slab.lower, 1), (slab.upper, -1)):
        if limit is not None:
            polygon = _clipped(polygon, (side * (a * x + b * y + c * level - float(limit)) for x, y in polygon))
    return polygon


def _clipped(polygon: list[Point], heights: Iterable[float]) -> list[Point]:
    """The part of a convex polygon where a linear function, given at the corners, is not negative."""
    corners, kept = list(zip(polygon, heights, strict=True)), []
    for (p, here), (q, there) in zip(corners, corners[1:] + corners[:1], strict=True):
        if here >= 0:
            kept.append(p)
        if here < 0 < there or there < 0 < here:
            share = here / (here - there)
            kept.append((p[0] + share * (q[0] - p[0]), p[1] + share * (q[1] - p[1])))
    return kept
