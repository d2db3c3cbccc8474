"""Runs the claims of files, each after those that it cites, and gives each its row."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import tasks
from .arguments import DEFAULT_TIMEOUT, seconds
from .files import file_names, write_certificate
from .kernel.errors import InputError
from .language.claim_files.claimfile import Claim, ClaimFile
from .language.claim_files.numbered import Numbered
from .records.citable import lemmas_of
from .records.citations import Use
from .records.outcomes import ADVICE, Decision
from .results.rows import Audit
from .running.calls import hard_limit, pack
from .running.executors import open_pool, run_ready
from .running.progress import progress_bar

Row = dict[str, Any]


def run_claim_files(
    files: Sequence[tuple[ClaimFile, Path | None]],
    timeout: float | None,
    jobs: int | None,
    executor: Any,
    explain: bool = False,
) -> Audit:
    """A `timeout` given here overrides the claims' own. Each certificate is written as soon as it is found."""
    if not files:
        raise InputError("there is no claim file to run")
    forced = None if timeout is None else seconds(timeout)
    entries = [
        (file, claim, folder and folder / name)
        for file, folder in files
        for claim, name in zip(file.claims, file_names([claim.label for claim in file.claims]), strict=True)
    ]
    rows = [_row(file, claim) for file, claim, _ in entries]
    by_label = {(row["paper"], row["label"]): row for row in rows}
    waiting, ready = dict(enumerate(entries)), deque[tuple[int, bytes, float | None]]()

    def release() -> None:
        """Starts each claim whose citations have their verdicts. One that cannot start may release others."""
        unseen = list(waiting)[::-1]
        while unseen:
            file, claim, _ = waiting[index := unseen.pop()]
            cited = {use.label: by_label[file.name, use.label] for use in claim.uses if use.certificate is None}
            if all("verdict" in row for row in cited.values()):
                del waiting[index]
                if failed := next((row for row in cited.values() if row["verdict"] != "proved"), None):
                    reason = f"it uses {failed['label']}, which was not proved ({failed['verdict']})"
                    rows[index].update(verdict="error", reason=reason)
                    unseen = list(waiting)[::-1]
                    continue
                timeout = forced or seconds(claim.timeout or DEFAULT_TIMEOUT)
                ready.append((index, _task(file, claim, cited, timeout, explain), hard_limit(timeout)))

    release()
    with open_pool(jobs, executor) as pool, progress_bar(f"proving {len(rows)} claims") as progress:
        for index, outcome in run_ready(pool, ready, len(rows), progress):
            row, path = rows[index], entries[index][2]
            row |= _findings(outcome)
            if path and row["certificate"]:
                row["path"] = str(write_certificate(path, row["certificate"]))
            release()
    notes = [f"{file.name}: {note}" for file, _ in files for note in file.notes]
    return Audit(rows, notes, results=[_status(file.name, one, rows) for file, _ in files for one in file.results])


def _task(file: ClaimFile, claim: Claim, cited: Mapping[str, Row], timeout: float, explain: bool) -> bytes:
    if claim.simulate is not None:
        return pack(tasks.judge, claim.statement, claim.simulate)
    return pack(
        tasks.decide_and_prune if file.is_shipped else tasks.decide,
        claim.statement,
        timeout=timeout,
        hints=claim.hints,
        doubted=claim.expect == "refuted",
        uses=[Use(stored or cited[label]["certificate"], label, given) for label, stored, given in claim.uses],
        library=not file.is_library,
        explain=explain,
    )


def _status(paper: str, result: Numbered, rows: Sequence[Row]) -> Row:
    """The declared status stands only if every row of the result went as expected."""
    own = [row for row in rows if (row["paper"], row["result"]) == (paper, result.name)]
    missed = [
        f"{row['label']} is {row['verdict']}, not {row['expect']}" for row in own if row["verdict"] != row["expect"]
    ]
    lacks = "; ".join(filter(None, [*missed, result.lacks])) or None
    return {"paper": paper, "result": result.name, "status": "partial" if missed else result.status, "lacks": lacks}


def _row(file: ClaimFile, claim: Claim) -> dict[str, Any]:
    keys = ("label", "says", "statement", "expect", "basis", "open", "corrects", "result", "finding")
    stated = {key: getattr(claim, key) for key in keys}
    found: dict[str, Any] = {
        "notes": list(claim.notes),
        "meaning": list(claim.meaning),
        "witness": {},
        "theorems": [],
        "lemmas": [],
        "reason": None,
        "because": None,
        **{key: getattr(Decision("undecided"), key) for key in ADVICE},
        "detail": None,
        "certificate": None,
        "path": None,
    }
    return {"paper": file.name, "title": file.title, "cite": file.cite, "source": file.source, **stated, **found}


def _findings(outcome: Decision | tuple[str, str] | Exception) -> dict[str, Any]:
    if isinstance(outcome, Exception):
        is_input = isinstance(outcome, InputError)
        return {"verdict": "error" if is_input else "undecided", "reason": getattr(outcome, "message", str(outcome))}
    if isinstance(outcome, Decision):
        keys = ("verdict", "witness", "theorems", "reason", "because", "certificate", *ADVICE)
        found = {key: getattr(outcome, key) for key in keys}
        found["lemmas"] = lemmas_of(outcome.certificate)
        return found | ({"explanation": outcome.explanation} if outcome.explanation else {})
    return {"verdict": outcome[0], "detail": outcome[1]}
