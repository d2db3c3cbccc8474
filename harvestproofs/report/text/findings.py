"""The findings of an audit as a Markdown page."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from .terminal import (
    RESULT_HEADER,
    VERDICT_ORDER,
    Row,
    harmless,
    papers,
    result_lines,
    results_tally,
    row_notes,
    tally,
    witness_text,
)

_INTRODUCTION = """\
# Findings

`harvestproofs audit --markdown FILE` writes this page. A claim that is *proved* or *refuted* has a certificate
that `harvestproofs check` replays. A verdict is about the formal statement in the claim file, and reaches as far as
its basis:

| basis | meaning |
|---|---|
| full | certified over the whole range that the paper states |
| instances | stated for a class of functions; certified for the named maps in the class |
| partial | certified on a part of the range; the rest is named as open |
| numerical | simulation only, not rigorous: *consistent* or *inconsistent* |"""


def findings_markdown(rows: Sequence[Row], results: Sequence[Row] = ()) -> str:
    grouped = papers(rows)
    verdicts = [verdict for verdict in VERDICT_ORDER if any(row["verdict"] == verdict for row in rows)]
    counts = {paper: Counter(row["verdict"] for row in own) for paper, own in grouped.items()}
    summary = [[_text(paper), *(str(found[verdict]) for verdict in verdicts)] for paper, found in counts.items()]
    parts = [
        _INTRODUCTION,
        *[f"{results_tally(results)}."] * bool(results),
        f"{tally(rows)}.",
        _table(["paper", *verdicts], summary),
    ]
    for paper, own in grouped.items():
        parts += _paper(paper, own, results)
    return "\n\n".join(parts) + "\n"


def _paper(paper: str, rows: Sequence[Row], results: Sequence[Row]) -> list[str]:
    parts = [f"## {_text(paper)}"]
    parts += [" ".join(f"{_text(rows[0][key]).rstrip('.')}." for key in ("title", "cite") if rows[0][key])]
    parts += [_text(rows[0].get("source") or "")]
    if numbered := result_lines(paper, results):
        parts += ["### Numbered results", _table(RESULT_HEADER, [list(map(_text, line)) for line in numbered])]
    false = [row for row in rows if row["verdict"] in ("refuted", "inconsistent")]
    if false:
        parts += ["### What does not hold", "\n".join(_failure(row, rows) for row in false)]
    for title, verdicts in (
        ("What holds", ("proved",)),
        ("What simulation agrees with (not rigorous)", ("consistent",)),
        ("What is not decided", ("undecided", "error")),
    ):
        lines = [[_text(row["label"]), _says(row), _basis(row)] for row in rows if row["verdict"] in verdicts]
        parts += [f"### {title}", _table(["claim", "says", "basis"], lines)] if lines else []
    if notes := row_notes(rows):
        parts += ["### How the claims were read", "\n".join(f"- {_text(note.replace('`', ''))}" for note in notes)]
    return [part for part in parts if part]


def _failure(row: Row, rows: Sequence[Row]) -> str:
    lines = [f"- **{_text(row['label'])}** ({row['verdict']}; {_basis(row)}). {_says(row)}"]
    if row["says"] and row["verdict"] == "refuted":
        lines.append(f"  - Statement: {_code(row['statement']['claim'])}")
    if row["witness"]:
        lines.append(f"  - Witness: {_code(witness_text(row['statement'], row['witness']))}")
    if row["detail"]:
        lines.append(f"  - Simulated, not rigorous: {_text(row['detail'])}")
    for mend in (other for other in rows if other["corrects"] == row["label"]):
        lines.append(f"  - Correction, **{_text(mend['label'])}** ({mend['verdict']}): {_says(mend)}")
    return "\n".join(lines)


def _says(row: Row) -> str:
    return _text(row["says"]) if row["says"] else _code(row["statement"]["claim"])


def _basis(row: Row) -> str:
    return "; ".join([row["basis"], *(f"{key}: {_text(row[key])}" for key in ("finding", "open") if row.get(key))])


def _text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|#&$~]", r"\\\g<0>", harmless(text))


def _code(formula: str) -> str:
    """The statement language has neither backticks nor bars."""
    return f"`{harmless(formula)}`"


def _table(header: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    return "\n".join("| " + " | ".join(line) + " |" for line in (header, ["---"] * len(header), *lines))
