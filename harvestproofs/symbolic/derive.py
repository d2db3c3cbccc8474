"""Works out a model's closed forms and puts each to the prover, reporting every finding as soon as it is made."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from time import monotonic
from typing import Any

from ..kernel.errors import InputError, Rejected
from ..kernel.statement import Statement
from ..prover.engine import decide
from .alarm import Rang, alarm
from .efforts import critical_efforts
from .equilibria import equilibria, harvested_map, multipliers, stability
from .pieces import Model
from .results import Finding, Result, TopicEnded, Tried, Vacuous
from .shape import critical_points, schwarzian

WORK: dict[str, Callable[[Model], Iterator[Result]]] = {
    "model": harvested_map,
    "equilibria": equilibria,
    "multiplier": multipliers,
    "stability": stability,
    "efforts": critical_efforts,
    "critical_points": critical_points,
    "schwarzian": schwarzian,
}
_SECONDS_A_CLAIM = (0.5, 4.0)  # the easy claims go first, so that a hard one cannot starve them


def derive_model(statement: Statement, *, timeout: float, report: Callable[[Finding], None]) -> None:
    """The statement's claim is ignored. A Derivation that records the findings is whole after each of them."""
    deadline = monotonic() + timeout
    results = _derive(Model(statement), deadline, report)
    waiting = {id(result): result for result in results if result.claim}  # two results may be equal
    for seconds in _SECONDS_A_CLAIM:
        for key, result in list(waiting.items()):
            if (started := monotonic()) >= deadline:
                return
            certificate, reason = _confirm(result, statement.text, min(seconds, deadline - started))
            place = next(i for i, other in enumerate(results) if other is result)
            if result.provided and str(reason).startswith("no point meets"):
                del waiting[key], results[place]
                report(Vacuous(place))
                continue
            if certificate or reason or monotonic() - started < seconds / 2:
                del waiting[key]
            reason = None if certificate else reason or "the prover found no proof in a short search"
            report(Tried(place, certificate, reason))


def _derive(model: Model, deadline: float, report: Callable[[Finding], None]) -> list[Result]:
    results = []
    for topic, work in WORK.items():
        found, topic_deadline = work(model), monotonic() + (deadline - monotonic()) / 3
        try:
            while result := _next_in_time(found, topic_deadline):
                results.append(result)
                report(result)
        except Rang:
            continue
        except (InputError, Rejected, RecursionError) as error:
            report(TopicEnded(topic, f"the formulas grew too large: {error}"))
        else:
            report(TopicEnded(topic))
    return results


def _next_in_time(found: Iterator[Result], deadline: float) -> Result | None:
    """The alarm is off between results, so that it cannot cut a report in two."""
    with alarm(deadline - monotonic()):
        return next(found, None)


def _confirm(result: Result, text: dict[str, Any], seconds: float) -> tuple[Any, str | None]:
    """A certificate, or the reason why there is none."""
    try:
        with alarm(2 * seconds):
            statement = Statement(str(result.claim), text["map"], text["harvest"], [*text["where"], *result.where])
            decision = decide(statement, timeout=seconds, helpful=False)
    except Rang:
        return None, None
    except InputError as error:
        return None, error.message
    if decision.verdict == "refuted":
        witness = ", ".join(f"{name} = {value}" for name, value in decision.witness.items())
        return None, "the kernel refuted it" + (f" at {witness}" if witness else "")
    return decision.certificate, None
