"""Puts a derivation in the place of each step that names a retired theorem. The old steps stay as they are."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...kernel.analysis import Theorem
from ...kernel.certificate import read_statement
from ...kernel.decoding import Decoder, text, typed
from ...kernel.errors import InputError, Rejected, require
from ...kernel.facts import Facts
from ...kernel.formulas import FALSE, And, conj, defined
from ...kernel.intervals import DEFAULT_BITS, precision
from ...kernel.regions import Patch, Region
from ...kernel.rules import RULES, Goal
from ...kernel.terms import Term
from ..encoding import Encoder, Proof
from . import bridges, statements
from .writer import Writer

_RETIRED: dict[str, tuple[Callable[..., Theorem], Callable[..., None]]] = {
    "enveloping": (statements.enveloping, bridges.enveloping),
    "log_convexity": (statements.log_convexity, bridges.log_convexity),
    "jensen_timing": (statements.jensen_timing, bridges.jensen_timing),
}


class _Bridge(NamedTuple):
    """Waits below the goals for a theorem's hypotheses, to be written when their proofs end."""

    steps: Proof


def retired_in(certificate: dict[str, Any]) -> list[str]:
    proof = certificate.get("proof")
    return list(dict.fromkeys(step["name"] for step in (proof if type(proof) is list else []) if _is_retired(step)))


def _is_retired(step: Any) -> bool:
    return isinstance(step, dict) and step.get("rule") == "theorem" and step.get("name") in tuple(_RETIRED)


def upgraded(certificate: dict[str, Any]) -> dict[str, Any]:
    """Only a replay tells where the proofs of the hypotheses end. Raises Rejected, with the old number of the step."""
    if not retired_in(certificate):
        return certificate
    place = "the header"
    steps: list[dict[str, Any]] = []
    try:
        with precision(DEFAULT_BITS):
            decoder, encoder = Decoder(certificate.get("terms", [])), Encoder()
            encoder.table = list(certificate.get("terms", []))
            encoder.positions = {term: position for position, term in enumerate(decoder.terms)}
            first, region = _first_goal(certificate)
            pending: list[Goal | Patch | _Bridge] = [first]
            for count, step in enumerate(certificate["proof"], 1):
                place = f"step {count}"
                rule, arguments = decoder.step(step)
                place += f" ({step['name'] if _is_retired(step) else ascii(rule)[1:-1][:40]})"
                require(pending, "nothing is left to prove")
                goal = pending.pop()
                assert not isinstance(goal, _Bridge)
                if _is_retired(step):
                    opening, goals = _derived(goal, **arguments)
                    steps += map(encoder.step, opening)
                else:
                    goals = _apply(goal, region, rule, arguments)
                    steps.append(step)
                pending += reversed(goals)
                if pending and isinstance(bridge := pending[-1], _Bridge):
                    steps += map(encoder.step, bridge.steps)
                    pending.pop()
    except (Rejected, InputError) as error:
        raise Rejected(f"{place}: {error}") from None
    except (TypeError, IndexError):
        raise Rejected(f"{place}: its arguments do not fit the rule") from None
    except RecursionError:
        raise Rejected(f"{place}: nested too deeply") from None
    return certificate | encoder.body(steps)


def _first_goal(certificate: dict[str, Any]) -> tuple[Goal | Patch, Region | None]:
    statement = read_statement(certificate.get("statement"), certificate.get("unfixed"))
    if certificate.get("verdict") == "region":
        region = Region(statement)
        return region.root, region
    if certificate.get("verdict") == "refuted":
        witness = {name: text(value) for name, value in typed(certificate.get("witness", {}), dict).items()}
        return Goal(Facts(), statement.refutation_goal(witness)), None
    conditions, claim = statement.proof_goal()
    return Goal(Facts().assume(conditions), claim), None


_Pending = Sequence[Goal | Patch | _Bridge]


def _apply(goal: Goal | Patch, region: Region | None, rule: str, arguments: dict[str, Any]) -> _Pending:
    if isinstance(goal, Patch):
        assert region is not None
        return region.apply(goal, rule, arguments)
    require(rule in RULES, "unknown rule")
    return RULES[rule](goal, **arguments)


def _derived(goal: Goal | Patch, name: str, terms: Sequence[Term]) -> tuple[Proof, _Pending]:
    """Two cuts leave the goals that the theorem left, with the same facts under the same numbers."""
    state, bridge = _RETIRED[name]
    hypotheses, conclusion = state(*terms)
    opening = Writer(0)
    inner, onward = opening.do(Goal(goal.facts, FALSE), "have", formula=conclusion)
    together, assumed = opening.do(inner, "have", formula=And(tuple(hypotheses)))
    sides = opening.do(together, "each")
    writer = Writer(len(goal.facts.formulas))
    if assumed.facts.absurd:
        writer.do(assumed, "done")
    else:  # the conditions for a point to be defined may hold an `or`, which needs a number to be split
        bridge(writer, writer.use(assumed, "have", formula=conj(*map(defined, terms[1:]))), *terms)
    return opening.steps, [*sides, _Bridge(writer.steps), goal._replace(facts=onward.facts)]
