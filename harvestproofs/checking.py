"""`check`: replay certificates. Nothing here needs more than python-flint."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .arguments import seconds
from .kernel.certificate import load
from .kernel.errors import InputError, Rejected
from .language.meaning.account import meaning_of
from .language.readings import readings_of
from .library import INDEX
from .paths import expanded
from .records.citable import lemmas_of
from .records.enclosures import enclosures_of, ends_of, fraction
from .records.migration import open_certificate
from .records.printing import box_text
from .results import BAD_INPUT, FAILURE, SUCCESS, UNDECIDED, Result, Source
from .results.replays import Checked, Listed, Replay

_WORTH_A_PROCESS = 200_000  # bytes; less is replayed before a child process has started


def check(*certificates: Any, timeout: float | None = None, jobs: int | None = None, executor: Any = None) -> Checked:
    """Replays certificates: files, folders, results of the other functions, or JSON as a dict.

    There is no time limit unless `timeout`, in seconds a certificate, sets one.
    """
    found = sources(certificates)
    limit = None if timeout is None else seconds(timeout)
    small = sum(path.stat().st_size for path, content, _ in found if path and content is None) < _WORTH_A_PROCESS
    if small and limit is None and executor is None and jobs in (None, 1):
        return Checked([replay(path, content) for path, content, _ in found])

    from .running.calls import pack
    from .running.executors import open_pool, run_all
    from .running.progress import progress_bar

    with open_pool(jobs, executor) as pool, progress_bar("checking") as progress:
        tasks = [(pack(replay, path, _sent(path, content, pool.local)), limit) for path, content, _ in found]
        results = dict(run_all(pool, tasks, progress))
    return Checked(
        [
            result
            if isinstance(result := results[i], Replay)
            else Replay(str(path or "") or None, UNDECIDED, str(result))
            for i, (path, _, _) in enumerate(found)
        ]
    )


def sources(items: Iterable[Any]) -> list[Source]:
    found: list[Source] = []
    for item in items:
        if isinstance(item, dict):
            found.append((None, item, None))
        elif isinstance(item, Result):
            found += item._sources()
        elif isinstance(item, str | os.PathLike):
            found += [(path, None, None) for path in _files(expanded(item))]
        elif isinstance(item, Iterable) and not isinstance(item, bytes):
            found += sources(item)
        else:
            raise InputError(f"expected a certificate or its path, not {type(item).__name__}")
    if not found:
        raise InputError("no certificate was given")
    return found


def _files(path: Path) -> list[Path]:
    def refuse(error: OSError) -> None:
        raise error

    try:
        path.stat()
        if not path.is_dir():
            return [path]
        listing = [Path(folder, name) for folder, _, names in os.walk(path, onerror=refuse) for name in names]
        files = sorted(file for file in listing if file.suffix.lower() == ".json" and not _is_index(file))
        for file in files:
            file.stat()
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot read {getattr(error, 'filename', path)}: {getattr(error, 'strerror', error)}"
        ) from None
    if not files:
        raise InputError(f"{path} holds no certificate (*.json)")
    return files


def _is_index(path: Path) -> bool:
    """The list that `audit library` writes. A claim labelled "index" has a certificate of the same name."""
    return path.name == INDEX and path.is_file() and path.read_bytes().lstrip().startswith(b"[")


def content_of(path: Path | None, content: Any) -> Any:
    if content is not None or path is None:
        return content
    try:
        return load(path)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def _sent(path: Path | None, content: Any, local: bool) -> Any:
    """Another machine cannot open our files, so it is sent their JSON, or what went wrong in reading it."""
    if local and (path is None or path.is_file()):
        return content
    try:
        return content_of(path, content)
    except (InputError, Rejected) as error:
        return error


def replay(path: Path | None, content: Any) -> Replay:
    name = None if path is None else str(path)
    try:
        if isinstance(content, Exception):
            raise content
        certificate, result, notes = open_certificate(content_of(path, content))
    except InputError as error:
        return Replay(name, BAD_INPUT, str(error))
    except Rejected as error:
        return Replay(name, FAILURE, str(error))
    found = Replay(name, SUCCESS, None, certificate["statement"], result.verdict, result.witness, result.theorems)
    found.enclosed, found.notes = {name: ends_of(place) for name, place in result.enclosed.items()}, notes
    found.notes += readings_of(result)
    found.lemmas, found.meaning = lemmas_of(certificate), meaning_of(result)
    if result.region:
        found.shares = {label: fraction(share) for label, share in result.region.shares().items()}
        found.box = box_text(result.region)
    if result.listing:
        found.listing = Listed(result.listing.of, result.statement.text["claim"], enclosures_of(result.listing))
    return found
