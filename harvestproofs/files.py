"""Where results are written, and writing them so that a failed run damages nothing."""

from __future__ import annotations

import hashlib
import json
import os
import re
import stat
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .kernel.errors import InputError
from .language.notation.symbols import GREEK
from .paths import expanded

PathLike = str | os.PathLike[str]
DEFAULT_FOLDER = "harvestproofs-certificates"
_STREAMS = ("/dev/stdout", "/dev/stderr")  # these look like plain files when they are redirected to one


def destination(path: PathLike | None, *, folder: bool = False, inputs: Iterable[Path] = ()) -> Path | None:
    """Refuses, before any work is done, a place that cannot be written."""
    if path is None:
        return None
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError("the output must be a path")
    target = expanded(path)
    try:
        nearest = next(p for p in (target, *target.absolute().parents) if p.exists())
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {target}: {getattr(error, 'strerror', error)}") from None
    if (folder or nearest is not target) and not nearest.is_dir():
        raise InputError(f"cannot write in {nearest}: it is not a folder")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"cannot write {target}: permission denied; name another place with -o")
    if nearest is target and any(source.exists() and target.samefile(source) for source in inputs):
        raise InputError(f"{target} is an input, and would be overwritten")
    return target


def write_text(path: Path, text: str) -> None:
    data = text.encode("utf-8", errors="replace")
    try:
        if path.exists() and (not path.is_file() or str(path) in _STREAMS):  # written to, never replaced
            with path.open("ab") as stream:
                stream.write(data)
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.with_name(f".{os.urandom(8).hex()}.part")
        try:
            temporary.write_bytes(data)
            if target.exists():
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_certificate(path: Path, certificate: dict[str, Any], name: str = "") -> Path:
    """Into a folder, the file is named after the statement, so that different claims never share one."""
    from .records.encoding import dumps

    if path.is_dir() or path.name == DEFAULT_FOLDER:
        statement = certificate["statement"]
        digest = _digest(json.dumps([statement, certificate["verdict"], *_subject(certificate)], sort_keys=True))
        path = path / f"{slug(name or statement['claim'], 30)}-{digest}.json"
    write_text(path, dumps(certificate))
    return path


def _subject(certificate: dict[str, Any]) -> list[str]:
    return [certificate["listing"][key] for key in ("of", "subject")] if "listing" in certificate else []


def slug(label: str, length: int = 60) -> str:
    spelt = "".join(f"-{GREEK[c]}-" if c in GREEK else c for c in unicodedata.normalize("NFKD", label))
    plain = "".join(c for c in spelt if not unicodedata.combining(c)).lower()
    name = re.sub(r"[^a-z0-9]+", "-", plain)[:length].strip("-") or "claim"
    return f"{name}-claim" if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", name) else name  # reserved on Windows


def file_names(labels: Sequence[str]) -> list[str]:
    """One name for each label. Labels that would share one are told apart by their text, not by their order."""
    plain = [slug(label) for label in labels]
    sharing, repeats = Counter(map(slug, set(labels))), Counter[str]()
    names = []
    for label, name in zip(labels, plain, strict=True):
        repeats[label] += 1
        name += f"-{_digest(label)}" if sharing[name] > 1 else ""
        names.append(f"{name}.json" if repeats[label] == 1 else f"{name}.{repeats[label]}.json")
    return names


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:10]
