"""What a child process runs. A statement travels as its text, and each task imports only what it needs."""

from __future__ import annotations

from functools import partial
from importlib import import_module
from inspect import signature
from typing import Any

from .kernel.errors import Rejected
from .kernel.statement import Statement


class Entry:
    """A function of this package with a parameter `statement`, whose text is given first. Unpickling imports it."""

    def __init__(self, module: str, name: str) -> None:
        self.module, self.name = module, name

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, (self.module, self.name)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return _load(self.module, self.name)(*args, **kwargs)


def _load(module: str, name: str) -> Any:
    function = getattr(import_module(f"{__package__}.{module}"), name)
    position = list(signature(function).parameters).index("statement")

    def call(text: dict[str, Any], *args: Any, explain: bool = False, **kwargs: Any) -> Any:
        statement = Statement(**text)
        work = partial(function, *args[:position], statement, *args[position:], **kwargs)
        return import_module(f"{__package__}.prover.explaining").explained(statement, work) if explain else work()

    return call


def write_up(
    entries: list[tuple[Any, Any, str | None]], fragment: bool, full: bool, unproved: list[str]
) -> str | Rejected:
    """A rejection is returned, because one that a child raises counts as a fault of ours."""
    from .report.latex.documents import certificates_latex

    try:
        return certificates_latex(entries, fragment=fragment, full=full, unproved=unproved)
    except Rejected as error:
        return error


decide = Entry("prover.engine", "decide")
decide_and_prune = Entry("prover.engine", "decide_and_prune")
find_counterexample = Entry("prover.engine", "find_counterexample")
find_roots = Entry("prover.queries.roots", "find_roots")
find_thresholds = Entry("prover.queries.thresholds", "find_thresholds")
find_cycle_thresholds = Entry("prover.queries.cycle_thresholds", "find_cycle_thresholds")
find_value = Entry("prover.queries.values", "find_value")
find_cycle = Entry("prover.queries.values", "find_cycle")
pave_region = Entry("prover.queries.regions", "pave_region")
derive_model = Entry("symbolic.derive", "derive_model")
plot_model = Entry("report.figures.plots", "plot_model")
judge = Entry("numerics.simulation", "judge")
simulate = Entry("numerics.simulation", "simulate")
