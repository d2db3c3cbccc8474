"""Works out a model's closed forms and puts each to the prover, reporting every finding as soon as it is made."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, takewhile
from time import monotonic
from typing import Any, NamedTuple

from ..kernel.errors import InputError, Rejected
from ..kernel.statement import Statement
from ..prover.engine import decide
from .alarm import Rang, alarm
from .claims import has_roots
from .constants import Constant, lettered
from .curves import effort_curves
from .cycles import two_cycles
from .efforts import critical_efforts
from .equilibria import equilibria, harvested_map, multipliers
from .harvesting import hydra, yields
from .pieces import Model
from .proving import first_round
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
_REFUTED, _VACUOUS = "the kernel refuted it", "no point meets"


class _Round(NamedTuple):
    seconds: float
    seconds_to_improve: float  # for a stronger form of a result that is confirmed already
    is_full: bool  # or else the prover's first round alone
    takes: Callable[[Result], bool] = lambda form: True


def _has_roots(form: Result) -> bool:
    return has_roots(str(form.claim))


def _is_simple(form: Result) -> bool:
    return form.plain_where is None and not _has_roots(form)


# The easy claims go first, so that a hard one cannot starve them. A search that is cut off must start again, so the
# second round is long enough for nearly all the rest. Of the forms with roots, one is often far the quickest.
_ROUNDS = (
    _Round(1.5, 1.5, False, _is_simple),
    _Round(5.0, 2.0, False, lambda form: not _has_roots(form)),
    _Round(0.5, 0.5, False, _has_roots),
    _Round(5.0, 0.0, False, _has_roots),
    _Round(5.0, 0.0, True),
    _Round(12.0, 0.0, True),
)
_SECONDS_A_SIGN = 5.0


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
            self.forms = list(takewhile(lambda other: other.kind != form.kind, self.forms))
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
    text, (map, constants) = statement.text, lettered(statement)
    entries, signs = [], []
    for constant in constants:
        report(result := _constant(constant, text, deadline))
        entries.append(_Entry(result, []))
        signs += result.formulas[1:]
    if constants:
        statement = Statement("0 = 0", map, text["harvest"], [*text["where"], *signs])
    results = _derive(Model(statement, constants), deadline, report, map if constants else None, signs)
    entries += [_Entry(result, [result, *result.fallbacks] if result.claim else []) for result in results]
    for longest, to_improve, is_full, takes in _ROUNDS:
        for entry, form in [(each, form) for each in entries for form in each.forms if takes(form)]:
            if (started := monotonic()) >= deadline:
                return
            if entry.shown is None or not any(form is other for other in entry.forms):
                continue
            if not (seconds := to_improve if entry.shown.confirmed else longest):
                continue
            certificate, reason = _confirm(form, text, min(seconds, deadline - started), is_full)
            place = [other for other in entries if other.shown].index(entry)
            entry.settle(form, certificate, reason, bool(reason) or (is_full and monotonic() - started < seconds / 2))
            report(Restated(place, entry.shown) if entry.shown else Dropped(place))


def _constant(constant: Constant, text: dict[str, Any], deadline: float) -> Result:
    """Its definition, and its sign if the kernel confirms one. The other results may then assume that sign."""
    letter, formula, _ = constant
    title, reason = f"Below, `{letter}` stands for", "its sign was not found"
    result = Result("model", "constant", title, [f"{letter} = {formula}"], formula, reason=reason)
    for sign in ("> 0", "< 0"):
        signed = replace(result, formulas=[*result.formulas, f"{letter} {sign}"], claim=f"{formula} {sign}")
        if certificate := _confirm(signed, text, min(_SECONDS_A_SIGN, (deadline - monotonic()) / 10))[0]:
            return replace(signed, certificate=certificate, reason=None)
    return result


def _derive(
    model: Model, deadline: float, report: Callable[[Finding], None], map: str | None, signs: list[str]
) -> list[Result]:
    results = []
    for topic, work in WORK.items():
        found, topic_deadline = work(model), monotonic() + (deadline - monotonic()) / 3
        try:
            while result := _next_in_time(found, topic_deadline):
                for form in (result, *result.fallbacks):
                    form.map, form.where = map, [*signs, *form.where]
                    form.plain_where = None if form.plain_where is None else [*signs, *form.plain_where]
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


def _confirm(result: Result, text: dict[str, Any], seconds: float, is_full: bool = True) -> tuple[Any, str | None]:
    """A certificate, or the reason why there is none."""
    try:
        with alarm(2 * seconds + 1):
            model = result.map or text["map"], text["harvest"]
            statement = plain = Statement(str(result.claim), *model, [*text["where"], *result.where])
            if is_full:
                decision = decide(statement, timeout=seconds, helpful=False)
            else:
                if result.plain_where is not None:
                    plain = Statement("0 = 0", *model, [*text["where"], *result.plain_where])
                decision = first_round(statement, plain, seconds)
    except Rang:
        return None, None
    except InputError as error:
        return None, error.message
    if decision.verdict == "refuted":
        witness = ", ".join(f"{name} = {value}" for name, value in decision.witness.items())
        return None, _REFUTED + (f" at {witness}" if witness else "")
    return decision.certificate, None
