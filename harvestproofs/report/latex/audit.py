"""The report of an audit: for each paper a table of verdicts, then the proofs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ...kernel.errors import Rejected
from ..text.terminal import arbitrary_functions, result_lines, results_tally
from .certificate import WriteUp, witness_clause
from .escaping import escape
from .lemmas import StatedLemmas
from .page import counted, joined

Row = Mapping[str, Any]
_BASES = (
    r"The basis says how far a verdict reaches: \emph{full} is the whole range that the paper states, \emph{partial} "
    r"a stated part of it, and \emph{instances} each named map of a class. \emph{Numerical} is simulation only, and "
    "is not rigorous. A verdict applies to the formal statement, which is printed as a proposition after the table."
)


def audit_blocks(rows: Sequence[Row], results: Sequence[Row] = ()) -> list[str]:
    blocks = [r"\section*{Audit of published claims}", f"{_tally(rows, results)} {_BASES}"]
    lemmas = StatedLemmas()
    for paper in dict.fromkeys(row["paper"] for row in rows):
        own = [row for row in rows if row["paper"] == paper]
        blocks.append(rf"\section*{{\raggedright {escape(own[0].get('title') or paper)}}}")
        blocks += [escape(own[0].get(key) or "") for key in ("cite", "source")]
        blocks.append(_tally(own, [result for result in results if result["paper"] == paper]))
        if numbered := [list(map(escape, line)) for line in result_lines(paper, results)]:
            blocks.append(_longtable({"Result": 0.25, "Status": 0.16, "What it lacks": 0.585}, numbered))
        blocks.append(_table(own))
        model = None
        for row in [row for row in own if row.get("certificate")]:
            write_up = WriteUp(row["certificate"], lemmas)
            if write_up.verified.verdict != row["verdict"]:
                raise Rejected(f"{row['label']}: the certificate's verdict is not the row's")
            blocks.append(rf"\subsection*{{\raggedright {escape(row['label'])}}}")
            if stated := write_up.new_lemmas():
                blocks, model = blocks + stated, None  # a lemma may have a model of its own
            blocks.append(write_up.model if write_up.model != model else "The model is as before." * bool(model))
            blocks += write_up.blocks(row.get("path"), None)
            model = write_up.model
    return blocks


def _tally(rows: Sequence[Row], results: Sequence[Row]) -> str:
    verdicts = [f"{count} {escape(verdict)}" for verdict, count in Counter(row["verdict"] for row in rows).items()]
    numbered = f"{results_tally(results)}. " * bool(results)
    return numbered + counted(len(rows), "claim").capitalize() + (f": {joined(verdicts)}." if rows else ".")


def _table(rows: Sequence[Row]) -> str:
    lines = []
    for row in rows:
        says = escape(row.get("says") or "")
        if row.get("finding"):
            says += rf" \emph{{Finding:}} {escape(row['finding'])}."
        if row.get("open"):
            says += rf" \emph{{Left open:}} {escape(row['open'])}"
        for note in row.get("notes", ()):
            says += rf" \emph{{Note:}} {escape(note.replace('`', ''))}."
        if row.get("witness") and max(map(len, row["witness"].values())) <= 20:
            functions = arbitrary_functions(row["statement"]) if "statement" in row else ()
            says += rf" \emph{{Counterexample:}} {witness_clause(row['witness'], functions=functions)}."
        lines.append([escape(row["label"]), says, escape(row["verdict"]), escape(row.get("basis") or "")])
    return _longtable({"Claim": 0.21, "What it says": 0.49, "Verdict": 0.16, "Basis": 0.135}, lines)


def _longtable(shares: Mapping[str, float], lines: Sequence[Sequence[str]]) -> str:
    """`shares` has each column's heading, and its part of the width."""
    columns = "".join(
        rf">{{\raggedright\arraybackslash\hspace{{0pt}}}}p{{\dimexpr{share}\linewidth-2\tabcolsep\relax}}"
        for share in shares.values()
    )
    head = rf"\toprule {' & '.join(shares)} \\ \midrule \endhead \bottomrule \endfoot"
    body = [" & ".join(cells) + r" \\ \addlinespace[2pt]" for cells in lines]
    return "\n".join([rf"{{\small\begin{{longtable}}{{{columns}}}", head, *body, r"\end{longtable}}"])
