"""Results as plain text."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpz

from ...kernel.syntax import parse
from ...language.claim_files.numbered import STATUSES
from ...records.enclosures import Ends
from .advice import advice_fields

Row = Mapping[str, Any]  # one claim of a claim file, with its verdict
Fields = list[tuple[str, str]]
RESULT_HEADER = ("result", "status", "lacks")
VERDICT_ORDER = ("proved", "refuted", "consistent", "inconsistent", "undecided", "error")


def harmless(text: object) -> str:
    """One line, with each control character spelt out, so that text can neither steer a terminal nor forge a line."""
    return "".join(
        c if c.isprintable() or unicodedata.category(c) == "Zs" else " " if c in "\t\n" else ascii(c)[1:-1]
        for c in str(text)
    )


def harmless_lines(text: object) -> str:
    return "\n".join(map(harmless, str(text).split("\n")))


def exact(number: Fraction) -> str:
    """A decimal if the number has one, else p/q. FLINT writes the digits: Python refuses very long integers."""
    twos = (number.denominator & -number.denominator).bit_length() - 1
    rest, fives = number.denominator >> twos, 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    if rest != 1:
        return f"{fmpz(number.numerator)}/{fmpz(number.denominator)}"
    places = max(twos, fives)
    digits = str(fmpz(abs(number.numerator) * 10**places // number.denominator)).rjust(places + 1, "0")
    return "-" * (number < 0) + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


def outward(lower: Fraction, upper: Fraction) -> tuple[str, str]:
    """The ends as decimals, rounded outward a little past the place where they differ."""
    if lower == upper:
        return exact(lower), exact(upper)
    width = upper - lower
    scale = 10 ** max(0, (width.denominator.bit_length() - width.numerator.bit_length()) * 30103 // 100000 + 2)
    return exact(Fraction(lower * scale // 1, scale)), exact(Fraction(-(-upper * scale // 1), scale))


def interval(lower: Fraction | None, upper: Fraction | None) -> str:
    if lower is None or upper is None:
        return ("(-inf" if lower is None else f"[{exact(lower)}") + (
            ", inf)" if upper is None else f", {exact(upper)}]"
        )
    return "[{}, {}]".format(*outward(lower, upper))


def enclosure_text(name: str, lower: Fraction | None, upper: Fraction | None) -> str:
    if lower is None and upper is None:
        return f"some {name}"
    return f"{name} = {exact(lower)}" if lower is not None and lower == upper else f"{name} in {interval(lower, upper)}"


def arbitrary_functions(statement: Mapping[str, Any]) -> set[str]:
    nodes = [parse(text) for text in statement["where"] if "function" in text]
    return {node.words[0] for node in nodes if node.kind == "function"}


def witness_text(
    statement: Mapping[str, Any], witness: Mapping[str, str], enclosed: Mapping[str, Ends] | None = None
) -> str:
    functions = arbitrary_functions(statement)
    parts = [f"{name}{'(x)' * (name in functions)} = {value}" for name, value in witness.items()]
    return ", ".join(parts + [enclosure_text(name, *ends) for name, ends in (enclosed or {}).items()])


def model_fields(statement: Mapping[str, Any]) -> Fields:
    fields = [("map", f"f(x) = {statement['map']}")] if statement["map"] else []
    fields += [("harvest", statement["harvest"])] if statement["harvest"] != "none" else []
    return fields + [("" if i else "where", condition) for i, condition in enumerate(statement["where"])]


def reading_fields(meaning: Sequence[str], notes: Sequence[str]) -> Fields:
    return [*(("" if i else "meaning", line) for i, line in enumerate(meaning)), *(("note", note) for note in notes)]


def lemma_fields(lemmas: Sequence[Mapping[str, Any]]) -> Fields:
    """A label may say anything, so each comes with the statement that was proved."""
    fields: Fields = []
    for number, lemma in enumerate(lemmas, 1):
        statement = lemma["statement"]
        label = "" if lemma["label"] == statement["claim"] else f"{lemma['label'] or f'lemma {number}'}: "
        fields.append(("" if fields else "lemmas", label + statement["claim"]))
        model = [f"{name} {text}" for name, text in model_fields({**statement, "where": []})]
        model += ["where " + "; ".join(statement["where"])] * bool(statement["where"])
        fields += [("", f"  {line}") for line in model]
    return fields


def block(heading: str, fields: Iterable[tuple[str, object]]) -> str:
    lines = [f"  {name:<13} {harmless(value)}" for name, value in fields if value]
    return "\n".join([harmless(heading), *lines])


def shares_text(shares: Mapping[str, Fraction]) -> str:
    labels = [
        label for label in ("proved", "refuted", "undecided", "excluded") if label != "excluded" or shares.get(label)
    ]
    return ", ".join(f"{_percentage(shares.get(label, Fraction(0)))} {label}" for label in labels)


def _percentage(share: Fraction) -> str:
    """Rounding must not make a part look like nothing, or like the whole."""
    text = f"{float(share):.3%}"
    return text if share in (0, 1) else {"0.000%": "under 0.001%", "100.000%": "over 99.999%"}.get(text, text)


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def papers(rows: Sequence[Row]) -> dict[str, list[Row]]:
    grouped: dict[str, list[Row]] = {}
    for row in rows:
        grouped.setdefault(row["paper"], []).append(row)
    return grouped


def remark(row: Row) -> str:
    """What a reader of the table most needs to know beside the verdict."""
    reason = row["reason"] or ""
    parts = [
        f"EXPECTED {row['expect']}" if row["verdict"] != row["expect"] else "",
        f"finding: {row['finding']}" if row.get("finding") else "",
        f"corrects {row['corrects']}" if row["corrects"] else "",
        f"at {witness_text(row['statement'], row['witness'])}" if row["witness"] else "",
        f"open: {row['open']}" if row["open"] else "",
        "simulated, not rigorous" if row["basis"] == "numerical" else "",
        "see note" if row.get("notes") else "",
        reason if len(reason) <= 160 else f"{reason[:130]}... (in full with --json)",
    ]
    return "; ".join(filter(None, parts))


def results_tally(results: Sequence[Row]) -> str:
    """Empty if there are none."""
    counts = Counter(result["status"] for result in results)
    statuses = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
    return f"{count(len(results), 'numbered result')}: {statuses}" if results else ""


def result_lines(paper: str, results: Sequence[Row]) -> list[tuple[str, str, str]]:
    return [(own["result"], own["status"], own["lacks"] or "") for own in results if own["paper"] == paper]


def tally(rows: Sequence[Row]) -> str:
    counts = Counter(row["verdict"] for row in rows)
    verdicts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICT_ORDER if counts[verdict])
    surprises = sum(row["verdict"] != row["expect"] for row in rows)
    ending = f"{surprises} not as expected" if surprises else "all as expected"
    return f"{count(len(rows), 'claim')}: {verdicts}; {ending}"


def table(lines: Sequence[Sequence[str]]) -> str:
    cells = [[harmless(cell) for cell in line] for line in lines]
    widths = [min(60, max(map(len, column))) for column in zip(*cells, strict=True)]
    return "\n".join(("  " + "  ".join(map(str.ljust, line, widths))).rstrip() for line in cells)


def paper_heading(row: Row) -> str:
    return f"{row['paper']}: {row['title']}" if row["title"] else str(row["paper"])


def row_notes(rows: Sequence[Row], with_meaning: bool = False) -> list[str]:
    """Each note once, with the claims that it is about."""
    labels: dict[tuple[str, str], list[str]] = {}
    for key, heading in [*[("meaning", "meaning of")] * with_meaning, ("notes", "note on")]:
        for row in rows:
            for line in dict.fromkeys(row.get(key, ())):
                labels.setdefault((heading, line), []).append(row["label"])
    return [
        f"{heading} {'every claim' if len(own) == len(rows) > 1 else '; '.join(own)}: {line}"
        for (heading, line), own in labels.items()
    ]


def row_advice(row: Row) -> Fields:
    """What is too long for the table: the advice on an undecided claim, and why a refutation that surprises holds."""
    because = [("because", row["because"])] if row.get("because") and row["verdict"] != row["expect"] else []
    return because + advice_fields(row["statement"]["claim"], row)


def audit_text(
    rows: Sequence[Row], notes: Sequence[str] = (), results: Sequence[Row] = (), with_meaning: bool = False
) -> str:
    sections = []
    for paper, own in papers(rows).items():
        heading = [harmless(line) for line in (paper_heading(own[0]), own[0]["cite"], own[0].get("source")) if line]
        if numbered := result_lines(paper, results):
            heading += [table([RESULT_HEADER, *numbered]), ""]
        body = [(row["label"], row["verdict"], row["basis"], remark(row)) for row in own]
        below = [f"  {harmless(note)}" for note in row_notes(own, with_meaning)]
        for row in filter(row_advice, own):
            below += ["", block(row["label"], row_advice(row))]
        for row in (row for row in own if "explanation" in row):
            below += ["", harmless(row["label"]), *(f"  {harmless(line)}" for line in row["explanation"])]
        sections.append("\n".join([*heading, table([("claim", "verdict", "basis", ""), *body]), *below]))
    return "\n\n".join(
        [*sections, "\n".join([*map(harmless, notes), *filter(None, [results_tally(results), tally(rows)])])]
    )
