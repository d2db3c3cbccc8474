"""The report of an audit: for each paper a table of verdicts, then the proofs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ...kernel.errors import Rejected
from .certificate import WriteUp, witness_clause
from .escaping import escape
from .page import counted, joined

Row = Mapping[str, Any]
_COLUMNS = "".join(
    rf">{{\raggedright\arraybackslash\hspace{{0pt}}}}p{{\dimexpr{share}\linewidth-2\tabcolsep\relax}}"
    for share in (0.21, 0.49, 0.16, 0.135)
)
_BASES = (
    r"The basis says how far a verdict reaches: \emph{full} is the whole range that the paper states, \emph{partial} "
    r"a stated part of it, and \emph{instances} each named map of a class. \emph{Numerical} is simulation only, and "
    "is not rigorous. A verdict applies to the formal statement, which is printed as a proposition after the table."
)


def audit_blocks(rows: Sequence[Row]) -> list[str]:
    blocks = [r"\section*{Audit of published claims}", f"{_tally(rows)} {_BASES}"]
    for paper in dict.fromkeys(row["paper"] for row in rows):
        own = [row for row in rows if row["paper"] == paper]
        blocks.append(rf"\section*{{\raggedright {escape(own[0].get('title') or paper)}}}")
        blocks += [escape(own[0].get("cite") or ""), _tally(own)]
        blocks.append(_table(own))
        model = None
        for row in [row for row in own if row.get("certificate")]:
            write_up = WriteUp(row["certificate"])
            if write_up.verified.verdict != row["verdict"]:
                raise Rejected(f"{row['label']}: the certificate's verdict is not the row's")
            blocks.append(rf"\subsection*{{\raggedright {escape(row['label'])}}}")
            blocks.append(write_up.model if write_up.model != model else "The model is as before." * bool(model))
            blocks += write_up.blocks(row.get("path"), None)
            model = write_up.model
    return blocks


def _tally(rows: Sequence[Row]) -> str:
    verdicts = [f"{count} {escape(verdict)}" for verdict, count in Counter(row["verdict"] for row in rows).items()]
    return counted(len(rows), "claim").capitalize() + (f": {joined(verdicts)}." if rows else ".")


def _table(rows: Sequence[Row]) -> str:
    lines = [
        rf"{{\small\begin{{longtable}}{{{_COLUMNS}}}",
        r"\toprule Claim & What it says & Verdict & Basis \\ \midrule \endhead \bottomrule \endfoot",
    ]
    for row in rows:
        says = escape(row.get("says") or "")
        if row.get("open"):
            says += rf" \emph{{Left open:}} {escape(row['open'])}"
        for note in row.get("notes", ()):
            says += rf" \emph{{Note:}} {escape(note.replace('`', ''))}."
        if row.get("witness") and max(map(len, row["witness"].values())) <= 20:
            says += rf" \emph{{Counterexample:}} {witness_clause(row['witness'])}."
        cells = [escape(row["label"]), says, escape(row["verdict"]), escape(row.get("basis") or "")]
        lines.append(" & ".join(cells) + r" \\ \addlinespace[2pt]")
    return "\n".join([*lines, r"\end{longtable}}"])
