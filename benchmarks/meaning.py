"""Test the verdicts on random statements against a second evaluator and the language's laws. Exits 1 on a fault."""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from textwrap import indent

ROOT = Path(__file__).resolve().parents[1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--statements", type=int, default=20_000, help="each that is decided is also rewritten once")
    parser.add_argument("--seed", type=int, default=0, help="each statement has its own seed, counted from here")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=0.06, help="seconds for each verdict")
    parser.add_argument("--product", type=Path, default=ROOT, help="the checkout to test")
    options = parser.parse_args()
    if not (options.product / "harvestproofs" / "__init__.py").is_file():
        parser.error(f"{options.product} is not a checkout of harvestproofs")
    sys.path[:0] = [str(ROOT / "tests"), str(options.product.resolve())]
    from meaning.product import ask
    from meaning.trials import trial

    seeds = range(options.seed, options.seed + options.statements)
    run = partial(trial, ask=partial(ask, timeout=options.timeout))
    started, totals, faults = time.monotonic(), Counter(), 0
    with ProcessPoolExecutor(options.jobs) if options.jobs > 1 else nullcontext() as pool:
        results = pool.map(run, seeds, chunksize=20) if pool else map(run, seeds)
        for seed, (counts, disagreements) in zip(seeds, results, strict=True):
            totals.update(counts)
            for found_by, report in disagreements:
                faults += 1
                totals["disagreements", found_by] += 1
                print(f"seed {seed}, found by {found_by}\n{indent(report, '    ')}", flush=True)
    for topic in ("statements", "rewritings", "evaluator", "laws", "disagreements"):
        items = {item: count for (own, item), count in sorted(totals.items()) if own == topic}
        print(f"{topic}: {sum(items.values())}", *(f"  {count:7} {item}" for item, count in items.items()), sep="\n")
    decided = totals["statements", "proved"] + totals["statements", "refuted"]
    print(f"{decided / max(len(seeds), 1):.1%} of the statements decided, in {time.monotonic() - started:.0f} s")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
