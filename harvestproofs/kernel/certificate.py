"""Replay a certificate. `verify` is the only source of a verdict."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

from .decoding import Decoder, index, many, stretch, text, typed
from .errors import MAX_FILE_BYTES, InputError, Rejected, TooLarge, require
from .facts import Facts
from .intervals import DEFAULT_BITS, Range, precision
from .late_values import LateStatement
from .listings import CLAIM, QUESTIONS, Listing, Thresholds
from .regions import Patch, Region
from .rules import RULES, Goal
from .statement import Statement
from .witness import Whereabouts

FORMAT = 2
Observer = Callable[[Goal | Patch, str, dict[str, Any], Sequence[Goal | Patch]], None]


@dataclass
class Verified:
    statement: Statement
    verdict: str  # proved, refuted or region
    witness: dict[str, str] = field(default_factory=dict)
    theorems: list[str] = field(default_factory=list)
    region: Region | None = None
    listing: Listing | None = None  # if there is one, it is what was proved, and the statement's claim is its subject
    enclosed: dict[str, Range] = field(default_factory=dict)  # the rest of the witness
    lemmas: list[Verified] = field(default_factory=list)  # proved in the same file; their theorems are listed too


_REPLAYED: dict[str, tuple[str, ...]] = {}  # many certificates hold the same lemmas: the theorems that each has used
_MOST_REMEMBERED = 1000


def load(path: Path) -> Any:
    """The JSON of a certificate file. A key given twice is refused: a reader might believe the other one."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise TooLarge(f"a certificate may have at most {MAX_FILE_BYTES:,} bytes")

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(result := dict(pairs)) == len(pairs), "a key appears twice")
        return result

    try:
        return json.loads(path.read_bytes(), object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"not valid JSON: {'nested too deeply' if isinstance(error, RecursionError) else error}"
        ) from None


def read_statement(value: Any, unfixed: Sequence[str] | None = None) -> Statement:
    require(set(typed(value, dict)) == {"claim", "map", "harvest", "where"}, "expected claim, map, harvest and where")
    formula = None if value["map"] is None else text(value["map"])
    parts = text(value["claim"]), formula, text(value["harvest"]), many(text)(value["where"])
    return Statement(*parts) if unfixed is None else LateStatement(*parts, unfixed)


def verify(certificate: Any, observer: Observer | None = None) -> Verified:
    """Raises Rejected unless the proof establishes the verdict. `observer` is shown each accepted step of it.

    The lemmas are replayed first, in order. Each may cite those before it.
    """
    entries = certificate.get("lemmas", []) if isinstance(certificate, dict) else []
    require(type(entries) is list, "the lemmas must be a list")
    lemmas: list[Verified] = []
    prints: list[str] = []
    for number, entry in enumerate(entries, 1):
        try:
            require(
                typed(entry, dict).keys() <= {"label", "statement", "unfixed", "terms", "proof"},
                "it has an unknown key",
            )
            prints.append(key := _fingerprint(entry, prints))
            if key in _REPLAYED:  # a Statement changes as it is read, so no two callers may share one
                with precision(DEFAULT_BITS):
                    stated = read_statement(entry["statement"], entry.get("unfixed"))
                lemmas.append(Verified(stated, "proved", theorems=list(_REPLAYED[key])))
                continue
            lemmas.append(_replay(entry | {"format": FORMAT, "verdict": "proved"}, lemmas))
            if key and len(_REPLAYED) < _MOST_REMEMBERED:
                _REPLAYED[key] = tuple(lemmas[-1].theorems)
        except Rejected as error:
            raise Rejected(f"lemma {number}: {error}") from None
    result = _replay(certificate, lemmas, observer)
    result.lemmas = lemmas
    result.theorems = list(dict.fromkeys(name for part in (*lemmas, result) for name in part.theorems))
    return result


def _fingerprint(entry: dict[str, Any], earlier: list[str]) -> str:
    """Of all that a lemma's replay reads, the lemmas that it cites included. Empty if it is ill formed."""
    try:
        steps = [
            step | {"lemma": earlier[index(step["lemma"])]} if "lemma" in step else step
            for step in typed(entry["proof"], list)
        ]
        return sha256(json.dumps(entry | {"label": "", "proof": steps}).encode()).hexdigest() if all(earlier) else ""
    except (Rejected, LookupError, TypeError, ValueError, RecursionError):
        return ""


def _replay(certificate: Any, lemmas: Sequence[Verified], observer: Observer | None = None) -> Verified:
    place = "the header"
    try:
        with precision(DEFAULT_BITS):
            missing = {"format", "verdict", "statement", "proof"} - set(typed(certificate, dict))
            require(not missing, f"{', '.join(sorted(missing))} missing")
            require(typed(certificate["format"], int) == FORMAT, f"this version knows formats up to {FORMAT}")
            place = "the table of terms"
            decoder = Decoder(certificate.get("terms", []), [lemma.statement for lemma in lemmas])
            place = "the statement"
            result, first = _opening(certificate, decoder)
            pending, whereabouts = [first], Whereabouts(result.statement)
            if result.verdict == "refuted":
                whereabouts.start(first)
            place = "the proof"
            for count, step in enumerate(typed(certificate["proof"], list), 1):
                place = f"step {count}"
                rule, arguments = decoder.step(step)
                place = f"step {count} ({ascii(arguments.get('name', rule) if rule == 'theorem' else rule)[1:-1][:40]})"
                require(pending, "nothing is left to prove")
                goal = pending.pop()
                goals = _apply(result, goal, rule, arguments)
                pending += reversed(goals)
                whereabouts.follow(goal, rule, arguments, goals)
                if observer:
                    observer(goal, rule, arguments, goals)
            place = f"after {place}"
            require(not pending, f"the proof ends with {len(pending)} branch(es) unproved")
            result.enclosed = {name: r for name, r in whereabouts.ranges().items() if name not in result.witness}
    except (Rejected, InputError) as error:
        raise Rejected(f"{place}: {error}") from None
    except (TypeError, IndexError):
        raise Rejected(f"{place}: its arguments do not fit the rule") from None
    except RecursionError:
        raise Rejected(f"{place}: nested too deeply") from None
    return result


def _opening(certificate: dict[str, Any], decoder: Decoder) -> tuple[Verified, Goal | Patch]:
    """What the certificate says, and the goal that establishes it."""
    verdict, stated = text(certificate["verdict"]), typed(certificate["statement"], dict)
    if "listing" in certificate:
        require(verdict == "proved" and stated.get("claim") == CLAIM, f"a listing is proved, as the claim {CLAIM!r}")
        listing = _listing(typed(certificate["listing"], dict), stated, decoder)
        return Verified(listing.question.statement, verdict, listing=listing), Goal(Facts(), listing.goal())
    unfixed = many(text)(certificate["unfixed"]) if "unfixed" in certificate else None
    result = Verified(read_statement(stated, unfixed), verdict)
    if verdict == "refuted":
        result.witness = {name: text(value) for name, value in typed(certificate.get("witness", {}), dict).items()}
        return result, Goal(Facts(), result.statement.refutation_goal(result.witness))
    if verdict == "region":
        result.region = Region(result.statement)
        return result, result.region.root
    require(verdict == "proved", "the verdict must be proved, refuted or region")
    conditions, claim = result.statement.proof_goal()
    return result, Goal(Facts().assume(conditions), claim)


def _listing(value: dict[str, Any], stated: dict[str, Any], decoder: Decoder) -> Listing:
    keys = set(value) - ({"period"} if value.get("of") == "thresholds" else set())
    require(keys == {"of", "subject", "found", "unresolved"}, "expected of, subject, found and unresolved")
    require(text(value["of"]) in QUESTIONS, "unknown kind of listing")
    subject = read_statement(stated | {"claim": value["subject"]})
    question = (
        Thresholds(subject, typed(value["period"], int)) if "period" in value else QUESTIONS[value["of"]](subject)
    )
    return Listing(value["of"], question, many(decoder.entry)(value["found"]), many(stretch)(value["unresolved"]))


def _apply(result: Verified, goal: Goal | Patch, rule: str, arguments: dict[str, Any]) -> Sequence[Goal | Patch]:
    goals: Sequence[Goal | Patch]
    if isinstance(goal, Goal):
        require(rule in RULES, "unknown rule")
        goals = RULES[rule](goal, **arguments)
    else:
        assert result.region is not None
        goals = result.region.apply(goal, rule, arguments)
    if rule == "theorem" and arguments["name"] not in result.theorems:
        result.theorems.append(arguments["name"])
    return goals
