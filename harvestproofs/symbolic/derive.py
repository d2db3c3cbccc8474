"""Works out a model's closed forms and puts each to the prover, reporting every finding as soon as it is made."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, groupby, takewhile
from time import monotonic
from typing import Any

from ..kernel.errors import InputError, Rejected
from ..kernel.statement import Statement
from ..prover.engine import decide
from .alarm import Rang, alarm
from .curves import effort_curves
from .cycles import two_cycles
from .efforts import critical_efforts
from .equilibria import equilibria, harvested_map, multipliers
from .harvesting import hydra, yields
from .pieces import Model
from .results import Dropped, Finding, Restated, Result, TopicEnded
from .shape import critical_points, schwarzian
from .stability import stability

WORK: dict[str, Callable[[Model], Iterator[Result]]] = {
    "model": harvested_map,
    "equilibria": lambda model: chain(equilibria(model), effort_curves(model)),
    "multiplier": multipliers,
    "stability": stability,
    "efforts": critical_efforts,
    "cycles": two_cycles,
    "hydra": hydra,
    "yield": yields,
    "critical_points": critical_points,
    "schwarzian": schwarzian,
}
_SECONDS_A_CLAIM = (1.0, 5.0, 12.0)  # the easy claims go first, so that a hard one cannot starve them
_REFUTED, _VACUOUS = "the kernel refuted it", "no point meets"


@dataclass(eq=False)
class _Entry:
    """A result as it is shown, and its forms that are still worth trying, strongest first."""

    shown: Result | None
    forms: list[Result]

    def settle(self, form: Result, certificate: Any, reason: str | None, is_final: bool) -> None:
        """Forms of one kind say the same, so they stand or fall together."""
        assert self.shown is not None
        if certificate:
            self.shown = replace(form, certificate=certificate, reason=None, fallbacks=[])
            stronger = takewhile(lambda other: other.kind != form.kind, self.forms)
            self.forms = [next(alike) for _, alike in groupby(stronger, lambda other: other.kind)]
        elif str(reason).startswith(_REFUTED) or (form.where and str(reason).startswith(_VACUOUS)):
            self.forms = [other for other in self.forms if other.kind != form.kind]
            if self.shown.kind == form.kind:
                self.shown = self.forms[0] if self.forms else None
        else:
            self.forms = [other for other in self.forms if not (is_final and other is form)]
            if not self.shown.confirmed:
                self.shown = replace(self.shown, reason=reason or "the prover found no proof in a short search")


def derive_model(statement: Statement, *, timeout: float, report: Callable[[Finding], None]) -> None:
    """The statement's claim is ignored. A Derivation that records the findings is whole after each of them."""
    deadline = monotonic() + timeout
    results = _derive(Model(statement), deadline, report)
    entries = [_Entry(result, [result, *result.fallbacks] if result.claim else []) for result in results]
    for seconds in _SECONDS_A_CLAIM:
        for entry, form in [(each, form) for each in entries for form in each.forms]:
            if (started := monotonic()) >= deadline:
                return
            if entry.shown is None or not any(form is other for other in entry.forms):
                continue
            if entry.shown.confirmed and seconds == _SECONDS_A_CLAIM[-1]:
                continue  # a stronger form is not worth so long a wait
            certificate, reason = _confirm(form, statement.text, min(seconds, deadline - started))
            place = [other for other in entries if other.shown].index(entry)
            entry.settle(form, certificate, reason, bool(reason) or monotonic() - started < seconds / 2)
            report(Restated(place, entry.shown) if entry.shown else Dropped(place))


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
        except (InputError, Rejected, RecursionError, ZeroDivisionError) as error:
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
        return None, _REFUTED + (f" at {witness}" if witness else "")
    return decision.certificate, None
