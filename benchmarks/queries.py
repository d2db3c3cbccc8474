"""Regions and periodic points on maps that the other benchmarks do not use.

    python benchmarks/queries.py [TASK...]

It uses the public functions alone, so it also runs on an earlier release. Times include the worker's start and the
kernel's check.
"""

from __future__ import annotations

import sys
from functools import partial
from time import perf_counter

import harvestproofs as hp

region, roots = partial(hp.region, timeout=300), partial(hp.roots, timeout=120)
TASKS = {
    "R1": partial(region, "stable", "r*x/(1 + x^4)", "seno", "r = 10, gamma in [0.5, 0.85]", undecided=0.002),
    "R2": partial(region, "stable", "r*x/(1 + x)^5", "seno", "r = 60, gamma in [0.3, 0.9]", undecided=0.002),
    "R3": partial(region, "K > 1", "x*exp(r*(1 - x^2))", "seno", "r = 2, gamma in [0.1, 0.8]", undecided=0.002),
    "P1": partial(roots, "F^6(x) = x", "r*x/(1 + x^10)", "none", "r = 2, x in [0.1, 2]"),
    "P2": partial(roots, "F^4(x) = x", "r*x/(1 + x)^6", "none", "r = 200, x in [0.0001, 20]"),
    "P3": partial(roots, "F^5(x) = x", "r*x^2*exp(-x)", "none", "r = 14, x in [0.05, 8]"),
    "3D": partial(hp.region, "stable", "ricker", "seno", "r in [2, 4]", undecided=0.02, timeout=60, jobs=2),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or TASKS:
        started = perf_counter()
        result = TASKS[name]().as_json()
        outcome = f"{len(result['roots'])} roots" if "roots" in result else f"{result['undecided']:.2%} undecided"
        print(f"{name} {perf_counter() - started:7.2f} s  {outcome}, complete: {result['complete']}", flush=True)
