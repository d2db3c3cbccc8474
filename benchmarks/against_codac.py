"""Time five tasks in harvestproofs and in Codac. Needs the `benchmarks` extra.

    python benchmarks/against_codac.py [--limit SECONDS] [--runs N] [--ours] [TASK...]

Each run is a fresh process, timed after its imports; the best is shown. Our time includes reading the
statement, the search, writing the certificate as text, and the kernel's check.
"""

from __future__ import annotations

import argparse
import multiprocessing
from time import perf_counter
from typing import Any

from harvestproofs.kernel.statement import Statement
from harvestproofs.language.request import build_statement
from harvestproofs.prover.engine import decide
from harvestproofs.prover.queries.regions import pave_region
from harvestproofs.prover.queries.roots import find_roots
from harvestproofs.records.encoding import dumps

# name: (claim, map, harvest, conditions, how many times faster than Codac we aim to be)
TASKS = {
    "B1": (
        "2*F'(x)*F'''(x) - 3*F''(x)^2 < 0",
        "ricker",
        "seno",
        ["r = 1", "gamma in [0.05, 0.63]", "x in [0, 20]"],
        100,
    ),
    "B2": ("-1 < F'(x) < 1", "ricker", "seno", ["r = 4", "gamma in [0.87, 0.97]", "x in [0.01, 12]", "F(x) = x"], 1),
    "B3": ("stable", "ricker", "seno", ["r = 4", "gamma in [0.5, 0.95]"], 3),
    "B4": ("F^5(x) = x", "ricker", "none", ["r = 3.5", "x in [0.001, 6]"], 1),
    "B5": (
        "F'(x) > -1",
        "r*x/(1 + x^4)",
        "seno",
        ["r in [3, 10]", "(1 - gamma)*r in [1.05, 1.95]", "x in [0.01, 20]", "F(x) = x"],
        1,
    ),
}


def ours(name: str, statement: Statement) -> bool:
    result: Any
    if name == "B3":
        result = pave_region(statement, undecided=0.001, timeout=600)
        succeeded = result.complete
    elif name == "B4":
        result = find_roots(statement, digits=10)
        succeeded = result.complete and len(result.found) == 21
    else:
        result = decide(statement)
        succeeded = result.verdict == "proved"
    return bool(succeeded and dumps(result.certificate))


def _run(name: str, use_codac: bool, seconds: Any) -> None:
    if use_codac:
        import codac_tasks
    statement = build_statement(*TASKS[name][:4])
    started = perf_counter()
    statement = Statement(**statement.text)
    succeeded = getattr(codac_tasks, name.lower())(statement) if use_codac else ours(name, statement)
    seconds.value = perf_counter() - started if succeeded else -1


def best_time(name: str, use_codac: bool, runs: int, limit: float) -> float:
    """Infinite if it passes the limit."""
    times = []
    for _ in range(runs):
        seconds = multiprocessing.Value("d", float("inf"))
        process = multiprocessing.Process(target=_run, args=(name, use_codac, seconds))
        process.start()
        process.join(limit)
        if process.is_alive():
            process.kill()
        elif process.exitcode or seconds.value < 0:
            raise SystemExit(f"{name} failed in {'Codac' if use_codac else 'harvestproofs'}")
        times.append(seconds.value)
        if seconds.value > 10:
            break
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tasks", nargs="*", default=list(TASKS))
    parser.add_argument("--limit", type=float, default=120)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--ours", action="store_true", help="leave Codac out")
    options = parser.parse_args()
    print("task  harvestproofs      Codac  Codac/ours  target")
    for name in options.tasks:
        own = best_time(name, False, options.runs, options.limit)
        other = float("nan") if options.ours else best_time(name, True, options.runs, options.limit)
        over, other = ">" if other == float("inf") else " ", min(other, options.limit)
        print(f"{name:4} {own:12.3f} s {over}{other:7.3f} s {over}{other / own:10.2f} {TASKS[name][4]:7g}", flush=True)


if __name__ == "__main__":
    main()
