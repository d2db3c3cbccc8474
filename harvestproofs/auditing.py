"""`audit`: the claim files of the shipped papers and the library, or a user's own."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any

from . import library
from .claim_runs import run_claim_files
from .files import DEFAULT_FOLDER, PathLike, destination, write_text
from .kernel.errors import InputError
from .language.claim_files.claimfile import ClaimFile, parse_claim_file, read_claim_file, read_library
from .language.from_python import listed
from .language.spelling import choose, hyphenated
from .paths import expanded
from .records.collecting import few_collections
from .results.rows import Audit

LIBRARY = "library"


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
    """Proves the claims of the shipped papers and the library (all by default), or of claim files, on every core.

    `output` is a folder, which gets a folder of certificates for each paper.
    """
    wanted = listed(paper) or [*shipped_papers(), *[LIBRARY] * any(library.FOLDER.glob("*.toml"))]
    inputs = [expanded(item) for item in wanted if is_claim_file(item)]
    folder = destination(output, folder=True)
    report, page = (destination(path, inputs=inputs) for path in (latex, markdown))
    items = list(dict.fromkeys(item if is_claim_file(item) else _shipped_name(item) for item in wanted))
    # Alone, the library is written as it is shipped. The default folder is shared with other commands.
    shelf = folder and (folder if items == [LIBRARY] and folder.name != DEFAULT_FOLDER else folder / LIBRARY)
    with few_collections():
        groups = [_library(shelf, shelf == folder) if item == LIBRARY else [_paper(item, folder)] for item in items]
    if len({group[0][0].name for group in groups}) < len(groups):
        raise InputError("two claim files have the same name, so their certificates would share a folder")
    result = run_claim_files([entry for group in groups for entry in group], timeout, jobs, executor)
    if shelf and LIBRARY in items:
        _write_index(shelf, [row for row in result.claims if row["paper"] == LIBRARY])
    result.folder, result.with_meaning = folder, bool(inputs)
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


def _shipped_name(name: Any) -> str:
    papers = [*shipped_papers(), LIBRARY]
    by_author = [key for key in papers if key.partition("-")[0] == hyphenated(str(name))]
    return by_author[0] if len(by_author) == 1 else choose(name, papers, "paper")


def _paper(item: Any, folder: Path | None) -> tuple[ClaimFile, Path | None]:
    is_own = is_claim_file(item)
    file = read_claim_file(expanded(item)) if is_own else parse_claim_file(shipped_papers()[item].read_bytes(), item)
    return file, folder and folder / file.name


def _library(folder: Path | None, is_shipped: bool) -> list[tuple[ClaimFile, Path | None]]:
    """Its files are reported as one paper."""
    if not (files := read_library(library.FOLDER)):
        raise InputError("the library has no claim file")
    title = "Lemmas that the prover applies by itself"
    return [
        (
            replace(file, name=LIBRARY, title=title, is_library=True, is_shipped=is_shipped and bool(folder)),
            folder and folder / file.name,
        )
        for file in files
    ]


def _write_index(folder: Path, rows: Sequence[dict[str, Any]]) -> None:
    lines = []
    for row in (row for row in rows if row["verdict"] == "proved"):
        file, cites = Path(row["path"]).relative_to(folder).as_posix(), [lemma["label"] for lemma in row["lemmas"]]
        lines.append(json.dumps(library.Entry(row["label"], file, row["statement"], cites)._asdict()))
    write_text(folder / library.INDEX, "[\n" + ",\n".join(lines) + "\n]\n")
