"""Claim files: TOML with a model at the top and a list of claims."""

from __future__ import annotations

import codecs
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from ...kernel.errors import InputError, TooLarge
from ..givens import check_givens, strict_givens
from ..notation.symbols import RAW_TEXT
from ..request import Request
from ..spelling import choose, suggestion
from .citing import Citable, Citation
from .numbered import Expected, Numbered, finding_named, numbered_results
from .sharing import Uses, claim_request

MAX_BYTES = 20_000_000
VERDICTS = ("proved", "refuted", "consistent", "inconsistent")
BASES = ("full", "instances", "partial", "numerical")

_TEXT, _TEXTS, _NUMBER, _TABLE, _TABLES = "text in quotes", "a list of texts in quotes", "a number", "a table", "tables"
_MODEL_KEYS = {"map": _TEXT, "harvest": _TEXT, "where": _TEXTS}
_FILE_KEYS = _MODEL_KEYS | {"title": _TEXT, "cite": _TEXT, "source": _TEXT, "claim": _TABLES, "result": _TABLES}
_RESULT_KEYS = dict.fromkeys(("name", "status", "lacks"), _TEXT)
_CLAIM_KEYS = (
    _MODEL_KEYS
    | dict.fromkeys(("label", "show", "says", "expect", "basis", "open", "corrects", "result", "finding"), _TEXT)
    | {"hints": _TEXTS, "uses": _TEXTS, "timeout": _NUMBER, "simulate": _TABLE}
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip


@dataclass
class Claim:
    label: str
    statement: dict[str, Any]  # the text of a kernel statement
    expect: str = "proved"
    basis: str = "full"
    says: str | None = None
    open: str | None = None
    corrects: str | None = None
    hints: list[str] = field(default_factory=list)
    timeout: float | None = None
    simulate: dict[str, Any] | None = None
    notes: list[str] = field(default_factory=list)  # how it was read, and which shared conditions it lacks
    uses: list[Citation] = field(default_factory=list)
    result: str | None = None  # the numbered result that it belongs to
    finding: str | None = None
    meaning: list[str] = field(default_factory=list)


@dataclass
class ClaimFile:
    name: str
    claims: list[Claim]
    title: str | None = None
    cite: str | None = None
    notes: list[str] = field(default_factory=list)  # what the reader had to assume
    source: str | None = None
    results: list[Numbered] = field(default_factory=list)
    is_library: bool = False  # if so, its claims use only what they cite
    is_shipped: bool = False  # if so, its proofs are pruned, which takes time and makes each citation shorter


def read_claim_file(path: Path, overrides: Mapping[str, Any] | None = None) -> ClaimFile:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise TooLarge(f"{path}: a claim file may have at most {MAX_BYTES:,} bytes")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        return parse_claim_file(content, path.stem, overrides, path.parent)
    except InputError as error:
        raise _within(str(path), error) from None


def parse_claim_file(
    content: bytes, name: str, overrides: Mapping[str, Any] | None = None, folder: Path = Path()
) -> ClaimFile:
    """`overrides` may hold a map, a harvest and a where, which act on the top level as a claim's own would.

    It may also hold hints and uses, which every claim gets, and signs, which are conditions that replace none.
    Cited certificates are looked for in `folder`.
    """
    text, notes = _decode(content)
    try:
        top = _top(text)
        file = _claim_file(top, name, overrides, notes, Citable(_labels(top), folder))
        _check_citations(file.claims)
        return file
    except InputError as error:
        raise type(error)("; ".join([error.message, *notes]), error.text, error.position) from None


def read_library(folder: Path) -> list[ClaimFile]:
    """Its files cite each other's claims, and never the stored proofs, which are made from them."""
    tops = {path.stem: _top(path.read_text(encoding="utf-8")) for path in sorted(folder.glob("*.toml"))}
    labels = [label for top in tops.values() for label in _labels(top)]
    if twice := [label for label in labels if labels.count(label) > 1]:
        raise InputError(f"two lemmas of the library have the label {twice[0]!r}")
    files = []
    for name, top in tops.items():
        try:
            files.append(_claim_file(top, name, None, [], Citable(labels, folder, with_library=False)))
        except InputError as error:
            raise _within(f"{name}.toml", error) from None
    _check_citations([claim for file in files for claim in file.claims])
    return files


def _top(text: str) -> dict[str, Any]:
    top = _checked(_toml(text), _FILE_KEYS)
    if not top.get("claim"):
        raise InputError("there is no [[claim]] in this file")
    return top


def _labels(top: dict[str, Any]) -> list[str]:
    written = [next((str(v) for k, v in entry.items() if k.strip().lower() == "label"), "") for entry in top["claim"]]
    return [label or f"claim {number}" for number, label in enumerate(written, 1)]


def _check_citations(claims: Sequence[Claim]) -> None:
    by_label = {claim.label: claim for claim in claims}
    order = TopologicalSorter[str]()
    for claim in claims:
        for label, certificate, given in claim.uses:
            if certificate is None:
                if (expect := by_label[label].expect) != "proved":
                    raise InputError(f"{claim.label} uses {label}, which is expected to be {expect}, not proved")
                order.add(claim.label, label)
            try:
                check_givens(given, certificate["statement"] if certificate else by_label[label].statement, label)
            except InputError as error:
                raise _within(claim.label, error) from None
    try:
        order.prepare()
    except CycleError as error:
        raise InputError(f"the citations form a circle: {' uses '.join(reversed(error.args[1]))}") from None


def _claim_file(
    top: dict[str, Any], name: str, overrides: Mapping[str, Any] | None, notes: list[str], citable: Citable
) -> ClaimFile:
    overrides = {key: value for key, value in (overrides or {}).items() if value}
    layers = [top.get("where", []), overrides.get("where", [])]
    claims, uses = [], Uses()
    for number, entry in enumerate(top["claim"], 1):
        try:
            entry = _checked(entry, _CLAIM_KEYS)
            claims.append(_claim(entry, number, top | overrides, layers, uses, citable))
            claims[-1].notes += [
                f"this claim keeps its own {key}, and not the one given beside the file"
                for key in ("map", "harvest")
                if key in entry and key in overrides
            ]
        except InputError as error:
            label = next((f" ({value})" for key, value in entry.items() if key.lower() == "label"), "")
            raise _within(f"claim {number}{label}", error) from None
    labels = [claim.label for claim in claims]
    for claim in claims:
        if claim.corrects is not None and claim.corrects not in labels:
            advice = suggestion(claim.corrects, labels)
            raise InputError(f"{claim.label} corrects {claim.corrects!r}, which is no claim's label{advice}")
    for condition in uses.unused():
        first = claims[0].statement
        where = [*first["where"], condition]
        Request(first["claim"], first["map"], first["harvest"], where, in_file=True).statement()  # names the cause
        raise InputError(f"the condition {condition!r} is about no name of any claim")
    rows = [Expected(claim.label, claim.result, claim.expect, claim.basis, claim.finding) for claim in claims]
    results = numbered_results([_checked(table, _RESULT_KEYS) for table in top.get("result", [])], rows)
    if overrides.keys() & _MODEL_KEYS:  # the statements are then no longer the paper's
        results = []
    return ClaimFile(name, claims, top.get("title"), top.get("cite"), notes, top.get("source"), results)


def _within(place: str, error: InputError) -> InputError:
    return type(error)(f"{place}: {error.message}", error.text, error.position)


def _decode(content: bytes) -> tuple[str, list[str]]:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return content.decode(encoding), []
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"this is not valid {encoding.upper()} text; save it as UTF-8") from None
        line = content.count(b"\n", 0, error.start) + 1
    # A byte does not say which code page it is in, so the guess is reported with the results.
    note = (
        f"line {line} is not UTF-8, and such bytes were read as Windows-1252; if a letter looks wrong, save it as UTF-8"
    )
    text = content.decode("utf-8", errors="surrogateescape")  # a file may be UTF-8 but for one pasted byte
    return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) & 255]).decode("cp1252", "replace"), text), [note]


def _toml(text: str) -> dict[str, Any]:
    text = re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise TooLarge("the file is nested too deeply") from None
    except ValueError as error:
        try:  # a word processor's quotes and spaces
            return tomllib.loads(text.translate({0x201C: '"', 0x201D: '"', 0x201E: '"', 0xA0: " "}))
        except (ValueError, RecursionError):
            place = re.search(r"line (\d+), column (\d+)", str(error))
            line = text.split("\n")[int(place[1]) - 1] if place else None
            advice = f"; {RAW_TEXT}" if line and "\\" in line else ""
            raise InputError(f"not valid TOML: {error}{advice}", line, int(place[2]) - 1 if place else 0) from None


def _checked(table: dict[str, Any], kinds: dict[str, str]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for written, value in table.items():
        key = written.strip().lower()
        if key not in kinds:
            advice = suggestion(key, kinds) or f"; the keys here are {', '.join(kinds)}"
            raise InputError(f"unknown key {written[:60]!r}{advice}")
        if key in result:
            raise InputError(f"the key {key} is given twice")
        result[key] = _coerced(key, value, kinds[key])
    return result


def _coerced(key: str, value: Any, kind: str) -> Any:
    if key in ("label", "corrects") and type(value) in (int, float):
        return str(value)
    single = {_TEXT: (str,), _TEXTS: (str,), _NUMBER: (int, float), _TABLE: (dict,), _TABLES: (dict,)}[kind]
    items = value if kind in (_TEXTS, _TABLES) and isinstance(value, list) else [value]
    if not all(type(item) in single for item in items):
        raise InputError(f"{key} must be {f'written [[{key}]]' if kind == _TABLES else kind}")
    return items if kind in (_TEXTS, _TABLES) else value


def _claim(
    entry: dict[str, Any], number: int, top: dict[str, Any], layers: list[list[str]], uses: Uses, citable: Citable
) -> Claim:
    numerical = "simulate" in entry
    if "show" not in entry and not numerical:
        raise InputError('it has no `show = "..."`, the statement to prove')
    expect = choose(entry.get("expect", "consistent" if numerical else "proved"), VERDICTS, "expected verdict")
    basis = choose(entry.get("basis", "numerical" if numerical else "full"), BASES, "basis")
    if not numerical == (basis == "numerical") == (expect in VERDICTS[2:]):
        raise InputError("`simulate`, the basis numerical and the verdicts consistent and inconsistent go together")
    if basis == "partial" and not entry.get("open"):
        raise InputError('a partial claim says what it leaves open: add `open = "..."`')
    if not 0 < entry.get("timeout", 1) < float("inf"):
        raise InputError("timeout must be a positive number of seconds")
    if numerical and entry.get("uses"):
        raise InputError("a simulation cites nothing: drop `uses`")
    cited = [citable.find(item) for item in entry.get("uses", [])] + ([] if numerical else top.get("uses", []))
    request, notes = claim_request(entry, top, [*layers, entry.get("where", [])], uses, [text for _, text in cited])
    return Claim(
        label=entry.get("label") or f"claim {number}",
        statement=(request.concrete_statement("a simulation") if numerical else request.statement()).text,
        expect=expect,
        basis=basis,
        hints=[request.formula(hint, "hint") for hint in (*entry.get("hints", []), *top.get("hints", []))],
        notes=[*notes, *request.notes()],
        meaning=request.meaning(),
        uses=[citation._replace(given=strict_givens(text, request)) for citation, text in cited],
        finding=finding_named(entry["finding"]) if "finding" in entry else None,
        **{key: entry.get(key) for key in ("says", "open", "corrects", "result", "timeout", "simulate")},
    )
