"""A paper's numbered results, and whether its rows can bear out the status that the file declares for each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...kernel.errors import InputError
from ..spelling import choose, hyphenated, suggestion

STATUSES = ("proved", "refuted", "instances", "partial")
FINDINGS = ("false result", "slip", "gap", "doubt of the scan", "remark")


class Numbered(NamedTuple):
    name: str
    status: str
    lacks: str | None = None


class Expected(NamedTuple):
    """What a row is to show."""

    label: str
    result: str | None
    verdict: str
    basis: str
    finding: str | None


def finding_named(text: str) -> str:
    kinds = {hyphenated(kind): kind for kind in FINDINGS}
    if hyphenated(text) not in kinds:
        raise InputError(f"unknown finding {text[:60]!r}; choose from {', '.join(FINDINGS)}")
    return kinds[hyphenated(text)]


def numbered_results(tables: Sequence[dict[str, Any]], rows: Sequence[Expected]) -> list[Numbered]:
    results = [_numbered(table) for table in tables]
    names = [result.name for result in results]
    for row in rows:
        if row.result is not None and row.result not in names:
            advice = suggestion(row.result, names)
            raise InputError(f"{row.label} belongs to {row.result!r}, which is the name of no [[result]]{advice}")
    for result in results:
        if names.count(result.name) > 1:
            raise InputError(f"two results have the name {result.name!r}")
        if objection := _objection(result.status, [row for row in rows if row.result == result.name]):
            raise InputError(f"{result.name} has the status {result.status}, but {objection}")
    return results


def _numbered(table: dict[str, Any]) -> Numbered:
    if not table.get("name") or "status" not in table:
        raise InputError("a [[result]] needs a `name` and a `status`")
    result = Numbered(table["name"], choose(table["status"], STATUSES, "status"), table.get("lacks"))
    if result.status not in ("proved", "refuted") and not result.lacks:
        raise InputError(f'{result.name} is neither proved nor refuted, so say what it lacks: add `lacks = "..."`')
    return result


def _objection(status: str, rows: Sequence[Expected]) -> str | None:
    if status == "proved":
        whole = [row for row in rows if (row.verdict, row.basis) == ("proved", "full")]
        if short := [row for row in rows if row not in whole and not row.finding]:
            return f"its row {short[0].label} is {short[0].verdict} with the basis {short[0].basis}, and is no finding"
        return None if whole else "no row of it is proved with the basis full"
    needed = {"refuted": "refuted", "instances": "proved"}.get(status)
    return f"no row of it is {needed}" if needed and all(row.verdict != needed for row in rows) else None
