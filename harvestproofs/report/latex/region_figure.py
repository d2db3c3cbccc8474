"""A region as a picture of rules, which needs no package."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from ...kernel.regions import Piece, Region
from ...kernel.syntax import parse
from .page import joined, math

_GRID, _UNIT = 120, 1.5  # pixels a side, and points a pixel


def _pixels(region: Region) -> list[list[str]]:
    """The label at the centre of each pixel, by rows. A third parameter is held at the middle of its range."""
    box = [(float(lo), float(hi)) for lo, hi in region.root.box]
    rows = [[""] * _GRID for _ in range(_GRID if len(box) > 1 else 12)]
    centres = [[lo + (hi - lo) * (i + 0.5) / _GRID for i in range(_GRID)] for lo, hi in box[:2]]
    rest = [(lo + hi) / 2 for lo, hi in box[2:]]
    for piece in region.pieces:
        ends = [(float(lo), float(hi)) for lo, hi in piece.box]
        if rest and not ends[2][0] <= rest[0] <= ends[2][1]:
            continue
        spans = [
            [(i, c) for i, c in enumerate(axis) if lo <= c <= hi] for axis, (lo, hi) in zip(centres, ends, strict=False)
        ]
        for j, y in spans[1] if len(box) > 1 else [(j, 0.0) for j in range(len(rows))]:
            for i, x in spans[0]:
                if _in_slab(piece, [x, y, *rest]):
                    rows[j][i] = piece.label
    return rows


def _in_slab(piece: Piece, point: Sequence[float]) -> bool:
    height = sum(float(n) * x for n, x in zip(piece.normal, point, strict=False))
    return (piece.lower is None or float(piece.lower) <= height) and (
        piece.upper is None or height <= float(piece.upper)
    )


def _rectangles(inked: Sequence[Sequence[bool]]) -> Iterator[tuple[int, int, int, int]]:
    """(left, bottom, width, height): runs in a row, merged with equal runs in the rows above."""
    begun: dict[tuple[int, int], int] = {}
    for j, row in enumerate([*inked, []]):
        spans = [list(run) for is_inked, run in groupby(range(len(row)), row.__getitem__) if is_inked]
        runs = [(span[0], len(span)) for span in spans]
        yield from (
            (left, bottom, width, j - bottom) for (left, width), bottom in begun.items() if (left, width) not in runs
        )
        begun = {run: begun.get(run, j) for run in runs}


def _is_inked(label: str, i: int, j: int) -> bool:
    return label == "proved" or label == "refuted" and j % 3 == 0 or label == "excluded" and i % 8 == 0


def figure(region: Region) -> str:
    rows, names = _pixels(region), [math(name) for name in region.names]
    height = len(rows)
    inked = [[_is_inked(label, i, j) for i, label in enumerate(row)] for j, row in enumerate(rows)]
    lines = [rf"\put({x},{y}){{\rule{{{w}\unitlength}}{{{h}\unitlength}}}}" for x, y, w, h in _rectangles(inked)]
    lines.append(rf"\put(0,0){{\framebox({_GRID},{height}){{}}}}")
    for axis, (name, (lo, hi)) in enumerate(zip(names[:2], region.root.box, strict=False)):
        for share, text in ((0, math(parse(str(lo)))), (0.5, name), (1, math(parse(str(hi))))):
            place, anchor = (f"{share * _GRID:g},-3", "t") if axis == 0 else (f"-3,{share * _GRID:g}", "r")
            lines.append(rf"\put({place}){{\makebox(0,0)[{anchor}]{{{text}}}}}")
    words = {"proved": "black where the statement holds", "refuted": "striped across where it fails"}
    words |= {"excluded": "striped upright where its conditions fail", "undecided": "white where it is undecided"}
    caption = f"The box is {joined([words[label] for label, share in region.shares().items() if share])}"
    if len(names) > 2:
        caption += f", in the plane where {names[2]} is {math(parse(str(sum(region.root.box[2]) / 2)))}"
    picture = "\n".join([rf"\begin{{picture}}({_GRID},{height + 14})(0,-12)", *lines, r"\end{picture}"])
    return (
        f"\\begin{{center}}\\setlength{{\\unitlength}}{{{_UNIT}pt}}\\small\n{picture}\\\\*\n"
        f"{caption}. The picture has {_GRID} pixels a side.\n\\end{{center}}"
    )
