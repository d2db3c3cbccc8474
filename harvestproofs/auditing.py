"""Running claim files: a user's own, and the papers' that are shipped with the package."""

from __future__ import annotations

import os
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from . import tasks
from .arguments import DEFAULT_TIMEOUT, seconds
from .files import PathLike, destination, file_names, write_certificate, write_text
from .kernel.errors import InputError
from .language.claim_files.claimfile import Claim, ClaimFile, parse_claim_file, read_claim_file
from .language.request import listed
from .language.spelling import choose, hyphenated
from .paths import expanded
from .records.outcomes import Decision
from .results.rows import Audit
from .running.calls import hard_limit, pack
from .running.executors import open_pool, run_all
from .running.progress import progress_bar


def audit(
    paper: PathLike | Sequence[PathLike] | None = None,
    *,
    output: PathLike | None = None,
    latex: PathLike | None = None,
    markdown: PathLike | None = None,
    fragment: bool = False,
    timeout: float | None = None,
    jobs: int | None = None,
    executor: Any = None,
) -> Audit:
    """Proves the claims of the shipped papers (all of them by default), or of claim files, on every core.

    `output` is a folder, which gets a folder of certificates for each paper.
    """
    wanted = listed(paper) or list(shipped_papers())
    inputs = [expanded(item) for item in wanted if is_claim_file(item)]
    folder = destination(output, folder=True)
    report, page = (destination(path, inputs=inputs) for path in (latex, markdown))
    files = [
        read_claim_file(expanded(item)) if is_claim_file(item) else _shipped(item) for item in dict.fromkeys(wanted)
    ]
    if len({file.name for file in files}) < len(files):
        raise InputError("two claim files have the same name, so their certificates would share a folder")
    result = run_claim_files([(file, folder and folder / file.name) for file in files], timeout, jobs, executor)
    result.folder = folder
    if report:
        write_text(report, result.latex(fragment))
    if page:
        write_text(page, result.markdown())
    return result


def is_claim_file(item: object) -> bool:
    return isinstance(item, os.PathLike) or (isinstance(item, str) and item.strip().lower().endswith(".toml"))


def shipped_papers() -> dict[str, Any]:
    """The dated papers from the newest back, then the rest."""
    files = {
        file.name[:-5]: file
        for file in resources.files(f"{__package__}.papers").iterdir()
        if file.name.endswith(".toml")
    }
    return {name: files[name] for name in sorted(files, key=lambda n: (-int(n[-4:]) if n[-4:].isdigit() else 0, n))}


def _shipped(name: Any) -> ClaimFile:
    papers = shipped_papers()
    by_author = [key for key in papers if key.partition("-")[0] == hyphenated(str(name))]
    key = by_author[0] if len(by_author) == 1 else choose(name, papers, "paper")
    return parse_claim_file(papers[key].read_bytes(), key)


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
    work = [_task(claim, forced or seconds(claim.timeout or DEFAULT_TIMEOUT), explain) for _, claim, _ in entries]
    rows: dict[int, dict[str, Any]] = {}
    with open_pool(jobs, executor) as pool, progress_bar(f"proving {len(work)} claims") as progress:
        for index, outcome in run_all(pool, work, progress):
            file, claim, path = entries[index]
            row = rows[index] = _row(file, claim) | _findings(outcome)
            if path and row["certificate"]:
                row["path"] = str(write_certificate(path, row["certificate"]))
    notes = [f"{file.name}: {note}" for file, _ in files for note in file.notes]
    return Audit([rows[index] for index in range(len(work))], notes)


def _task(claim: Claim, timeout: float, explain: bool) -> tuple[bytes, float]:
    if claim.simulate is not None:
        return pack(tasks.judge, claim.statement, claim.simulate), hard_limit(timeout)
    return pack(
        tasks.decide,
        claim.statement,
        timeout=timeout,
        hints=claim.hints,
        doubted=claim.expect == "refuted",
        explain=explain,
    ), hard_limit(timeout)


def _row(file: ClaimFile, claim: Claim) -> dict[str, Any]:
    stated = {key: getattr(claim, key) for key in ("label", "says", "statement", "expect", "basis", "open", "corrects")}
    found: dict[str, Any] = {
        "notes": list(claim.notes),
        "witness": {},
        "theorems": [],
        "reason": None,
        "detail": None,
        "certificate": None,
        "path": None,
    }
    return {"paper": file.name, "title": file.title, "cite": file.cite, **stated, **found}


def _findings(outcome: Decision | tuple[str, str] | Exception) -> dict[str, Any]:
    if isinstance(outcome, Exception):
        is_input = isinstance(outcome, InputError)
        return {"verdict": "error" if is_input else "undecided", "reason": getattr(outcome, "message", str(outcome))}
    if isinstance(outcome, Decision):
        found = {key: getattr(outcome, key) for key in ("verdict", "witness", "theorems", "reason", "certificate")}
        return found | ({"explanation": outcome.explanation} if outcome.explanation else {})
    return {"verdict": outcome[0], "detail": outcome[1]}
