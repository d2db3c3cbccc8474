"""What all figures share: colours, headings, legends and saving. Nothing here touches pyplot."""

from __future__ import annotations

import io
import os
import textwrap
import uuid
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.figure
from matplotlib.axes import Axes

from ...kernel.errors import InputError
from ...kernel.formulas import TRUE
from ...kernel.statement import Statement
from ...kernel.syntax import tokenize
from ...language.notation.symbols import GREEK

BLUE, ORANGE, GREY = "#0b5c9c", "#d96b00", "#707070"
_LETTERS = {name: letter for letter, name in GREEK.items()} | {"<=": "≤", ">=": "≥", "!=": "≠", "in": "∈", "inf": "∞"}
_LETTERS |= {"*": "·", "-": "−"}
# Without dates, so that the same figure gives the same file.
_METADATA: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


class Figure(matplotlib.figure.Figure):
    """Shows in Jupyter even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return _rendered(self, "png", 110)


def readable(text: str) -> str:
    """A statement's text with its symbols as characters. The grammar has no $, so this is never mathtext."""
    pieces, position = [], 0
    for token in tokenize(text):
        if token.text in _LETTERS:
            pieces += [text[position : token.position], _LETTERS[token.text]]
            position = token.position + len(token.text)
    return " ".join("".join([*pieces, text[position:]]).split())


def axis_name(name: str) -> str:
    return _LETTERS.get(name, name)


def new_figure(statement: Statement, claim: bool = False, height: float = 4.8) -> Figure:
    """Headed by the model and its conditions, and by the claim if that is what the figure shows."""
    text: dict[str, Any] = statement.text
    model = [f"f(x) = {readable(text['map'])}"] if text["map"] else []
    model += [f"harvest: {text['harvest']}"] * (text["harvest"] != "none")
    # `r > 0` says nothing beside `r = 4`.
    where = [n.source for n in statement.conditions if n.words == ("=",) or statement.read([n], True, True) != TRUE]
    where += [definition for definition in text["where"] if ":=" in definition]
    headings = [readable(text["claim"])] * claim + ["; ".join(model), "; ".join(map(readable, where))]
    lines = [line for heading in headings for line in textwrap.wrap(heading, 84, max_lines=2, placeholder=" …")]
    figure = Figure(figsize=(6.4, height), layout="constrained")
    figure.suptitle("\n".join(lines), fontsize=9, parse_math=False, usetex=False)
    return figure


def add_legend(axes: Axes, handles: list[Any] | None = None) -> None:
    """Below the axes, where it hides nothing."""
    handles = handles or axes.get_legend_handles_labels()[0]
    widths = [len(str(handle.get_label())) + 7 for handle in handles]  # in characters, with the key
    columns = len(widths) if sum(widths) <= 92 else max(90 // max(widths), 1)
    legend = axes.figure.legend(handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
    axes.title.set_fontsize(9)
    axes.title.set_fontstyle("italic")
    for text in (*legend.get_texts(), axes.title, axes.xaxis.label, axes.yaxis.label):
        text.set(parse_math=False, usetex=False)


def _rendered(figure: matplotlib.figure.Figure, format: str, dpi: int) -> bytes:
    content = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "harvestproofs"}):  # journals refuse Type 3 fonts
        figure.savefig(content, format=format, dpi=dpi, metadata=_METADATA[format])
    return content.getvalue()


def save(figure: matplotlib.figure.Figure, path: str | os.PathLike[str]) -> None:
    """The suffix chooses the format. An existing file is replaced only by a finished one."""
    target = Path(path)
    format = target.suffix.lower()[1:]
    if format not in _METADATA:
        raise InputError(f"cannot save a figure as {target.name!r}: the name must end in .pdf, .svg or .png")
    content, draft = _rendered(figure, format, 200 if format == "png" else 400), None
    try:
        target = target.resolve()  # write through a symbolic link
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
        draft.write_bytes(content)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}") from None
    finally:
        if draft is not None:
            draft.unlink(missing_ok=True)
