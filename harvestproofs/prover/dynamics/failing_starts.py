"""Why a refuted property fails at its witness. What the kernel does not confirm in time is marked as an estimate."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice
from math import inf
from time import monotonic

from ...kernel.errors import InputError, Rejected, TooLarge
from ...kernel.provisos import Provisos
from ...kernel.statement import Statement
from ...kernel.syntax import Node, parse
from ...language.bounds import conjuncts, written
from ...numerics.floats import evaluate
from .findings import Finding, Portrait, same

ESTIMATE = "estimate, not certified: "
MOST_FINDINGS = 2
_ABOUT_K = ("stable", "unstable", "globally_stable", "attracts_below")
_EXPLAINED = (*_ABOUT_K, "attracts", "extinction", "bistable", "cycle", "chaotic")

Argument = tuple[float, str]  # its value and its formula


def why_it_fails(
    statement: Statement, witness: Mapping[str, str], deadline: float, proves: Callable[[Statement, float], bool]
) -> str | None:
    parts = conjuncts(statement.claim)
    properties = [part for part in parts if part.kind in ("name", "call") and part.words[0] in _EXPLAINED]
    if not properties or statement.map is None or monotonic() > deadline:
        return None
    text = statement.text
    where = [condition for condition in text["where"] if parse(condition).kind == "define"]
    where += [f"{name} = {value}" for name, value in witness.items() if name != "x"]
    with suppress(InputError, Rejected, TooLarge, RecursionError, OverflowError):
        there = Statement(text["claim"], text["map"], text["harvest"], where)
        function = there.model("F", there.scope, there.claim)
        if function.free - {"#"}:  # a part of the witness is only enclosed
            return None
        portrait = Portrait(function)
        for part in properties:
            arguments = _arguments(there, part)
            # Beside other parts, this one may hold. Then nothing that is found about it is a cause.
            if arguments is None or len(parts) > 1 and not proves(there.about(f"not {written(part)}"), _half(deadline)):
                continue
            if found := list(islice(_findings(portrait, part.words[0], arguments), MOST_FINDINGS)):
                said: list[str] = []
                for words, claim in found:
                    limit = deadline if len(said) + 1 == len(found) else _half(deadline)
                    said.append(words if claim and proves(there.about(claim), limit) else ESTIMATE + words)
                return "; ".join(sorted(said, key=lambda words: words.startswith(ESTIMATE)))
    return None


def _half(deadline: float) -> float:
    return (monotonic() + deadline) / 2


def _arguments(there: Statement, part: Node) -> list[Argument] | None:
    terms = [there.term(child, there.scope, Provisos()) for child in part.children]
    if any(term.free for term in terms):
        return None
    return [(float(evaluate(term, {})), written(child)) for term, child in zip(terms, part.children, strict=True)]


def _findings(portrait: Portrait, name: str, arguments: Sequence[Argument]) -> Iterator[Finding]:
    if name == "attracts" or name == "stable" and arguments:
        yield from list(portrait.not_fixed(*arguments[0])) or _about(portrait, name, *arguments)
    elif name in _ABOUT_K and portrait.equilibria:
        yield from _about(portrait, name, (portrait.equilibria[-1], "xstar"), *arguments)
    elif name in _ABOUT_K:
        yield from portrait.no_equilibrium()
    elif name == "extinction":
        yield from islice(chain(portrait.equilibrium(), portrait.lost_start(0), portrait.not_fixed(0, "0")), 1)
    elif name == "bistable":
        at_zero = chain(portrait.not_fixed(0, "0"), portrait.growth_near_zero())
        yield from islice(chain(at_zero, portrait.no_equilibrium(), portrait.fall_from_the_peak()), 1)
    elif name == "cycle":
        yield from _about_cycles(portrait, int(arguments[0][0]))
    else:
        yield from portrait.attractor()


def _about(portrait: Portrait, name: str, k: Argument, top: Argument = (inf, "")) -> Iterator[Finding]:
    starts = chain(portrait.equilibrium(k, top[0]), portrait.two_cycle(top[0]), portrait.lost_start(k[0], top[0]))
    start = [] if name in ("stable", "unstable") else list(islice(starts, 1))
    if not (start and same(abs(portrait.slope(k[0])), 1)):  # on the border it may be stable
        yield from portrait.multiplier(*k, stable=name == "unstable")
    yield from start


def _about_cycles(portrait: Portrait, p: int) -> Iterator[Finding]:
    if portrait.cycle_points(p):
        yield from portrait.repelling_cycle(p)
    elif p > 1 and portrait.equilibria:
        shorter = " or ".join(f"F^{j}(x) = x" for j in range(1, p) if p % j == 0)
        yield Finding(f"no positive size has the period {p}", f"forall x > 0: F^{p}(x) = x implies ({shorter})")
    yield from portrait.attractor()
