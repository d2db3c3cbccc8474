"""Results as HTML and MathJax, for Jupyter. Users' text is escaped, and kept from MathJax too."""

from __future__ import annotations

import base64
import html
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .terminal import (
    RESULT_HEADER,
    Row,
    harmless,
    paper_heading,
    papers,
    remark,
    result_lines,
    results_tally,
    row_advice,
    row_notes,
    tally,
)

_LEFT = 'style="text-align:left"'
_TEX = {
    "\\": r"\backslash", "{": r"\{", "}": r"\}", "$": r"\$", "%": r"\%", "&": r"\&", "#": r"\#", "_": r"\_",
    "^": r"\wedge", "~": r"\sim", "<": "< ", ">": "> ",
}  # fmt: skip


def escaped(text: object) -> str:
    return f'<span class="tex2jax_ignore mathjax_ignore">{html.escape(harmless(text)).replace("$", "&#36;")}</span>'


def text_latex(text: str) -> str:
    """MathJax has no escapes inside \\text, so special characters are set as mathematics between runs of text."""
    pieces = "".join(f"}}{{{_TEX[c]}}}\\text{{" if c in _TEX else c for c in harmless(text))
    return f"\\text{{{pieces}}}".replace("\\text{}", "")


def fields_html(heading: str, mathematics: str, fields: Iterable[tuple[str, object]]) -> str:
    rows = "".join(
        f"<tr><th {_LEFT}>{escaped(name)}</th><td {_LEFT}>{escaped(value)}</td></tr>" for name, value in fields if value
    )
    typeset = f"<div>$$ {html.escape(mathematics, quote=False)} $$</div>" if mathematics else ""
    return f"<div><strong>{escaped(heading)}</strong>{typeset}<table>{rows}</table></div>"


def lines_html(lines: Sequence[str]) -> str:
    return "<pre>{}</pre>".format("\n".join(map(escaped, lines))) if lines else ""


def fields_latex(heading: str, mathematics: str, fields: Iterable[tuple[str, object]]) -> str:
    lines = [text_latex(heading), mathematics]
    lines += [text_latex(f"{name}: {value}" if name else str(value)) for name, value in fields if value]
    return lines_latex(lines)


def lines_latex(lines: Iterable[str]) -> str:
    body = r" \\ ".join(rf"{{\displaystyle {line}}}" for line in lines if line)
    return rf"$\begin{{array}}{{l}} {body} \end{{array}}$"


def _result_title(result: Mapping[str, Any]) -> str:
    status = "confirmed by the kernel" if result["confirmed"] else "not confirmed"
    return ", ".join([result["title"], *result["case"]]) + f" ({status})"


def _result_remarks(result: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [("provided", " and ".join(result["provided"])), ("note", result["note"].replace("`", ""))]


def result_latex(result: Mapping[str, Any]) -> list[str]:
    remarks = [text_latex(f"{name}: {text}") for name, text in _result_remarks(result) if text]
    return [text_latex(_result_title(result)), *result["latex"], *remarks]


def derivation_html(derivation: Mapping[str, Any]) -> str:
    parts = [
        fields_html(_result_title(result), lines_latex(result["latex"])[1:-1], _result_remarks(result))
        for result in derivation["results"]
    ]
    parts += [
        fields_html(f"unfinished: {left['topic']}", "", [("reason", left["reason"])])
        for left in derivation["unfinished"]
    ]
    return "".join(parts)


def png(figure: Any) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110)
    return buffer.getvalue()


def image_html(picture: bytes, description: str) -> str:
    source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
    return f'<img alt="{html.escape(harmless(description))}" src="{source}">'


def table_html(header: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    def row(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag} {_LEFT}>{escaped(cell or '')}</{tag}>" for cell in cells) + "</tr>"

    return f"<table>{row(header, 'th')}{''.join(row(line, 'td') for line in lines)}</table>"


def audit_html(
    rows: Sequence[Row], notes: Sequence[str] = (), results: Sequence[Row] = (), with_meaning: bool = False
) -> str:
    parts = []
    for paper, own in papers(rows).items():
        parts += [f"<h4>{escaped(paper_heading(own[0]))}</h4>", _paragraphs([own[0]["cite"], own[0].get("source")])]
        if numbered := result_lines(paper, results):
            parts.append(table_html(RESULT_HEADER, numbered))
        lines = [(row["label"], row["says"], row["verdict"], row["basis"], remark(row)) for row in own]
        parts += [
            table_html(("claim", "says", "verdict", "basis", ""), lines),
            _paragraphs(row_notes(own, with_meaning)),
        ]
        parts += [fields_html(row["label"], "", row_advice(row)) for row in filter(row_advice, own)]
    parts.append(_paragraphs([*(f"note: {note}" for note in notes), results_tally(results), tally(rows)]))
    return f"<div>{''.join(parts)}</div>"


def _paragraphs(texts: Iterable[str | None]) -> str:
    return "".join(f"<p>{escaped(text)}</p>" for text in texts if text)
