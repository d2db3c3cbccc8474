"""Feed the kernel damaged certificates, and print what became of them. Exits 1 on an unsound verdict or a crash."""

import argparse
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "kernel"))

from mutants import AIMED, stored_certificates, tally  # noqa: E402


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=100_000)
    parser.add_argument("--first-seed", type=int, default=0, help="each case has its own seed, counted from here")
    parser.add_argument("--only", nargs="+", choices=list(AIMED), default=(), help="just these mutations")
    options = parser.parse_args()
    started = time.process_time()
    counts, failures = tally(range(options.first_seed, options.first_seed + options.cases), options.only)
    print("| last mutation | known false | of those, accepted | others | of those, accepted | crashes |")
    print("|---|--:|--:|--:|--:|--:|")
    for kind in [*sorted({key[0] for key in counts}), "all"]:
        rows = [(false, result, n) for (own, false, result), n in counts.items() if kind in (own, "all")]
        cells = [
            sum(n for false, _, n in rows if false),
            sum(n for _, result, n in rows if result == "UNSOUND"),
            sum(n for false, _, n in rows if not false),
            sum(n for _, result, n in rows if result == "accepted"),
            sum(n for _, result, n in rows if result.startswith("CRASH")),
        ]
        print(f"| {kind.replace('_', ' ')} | " + " | ".join(f"{cell:,}" for cell in cells) + " |")
    print(
        f"\n{len(stored_certificates()[0])} stored certificates drawn on; {time.process_time() - started:.0f} s of CPU"
    )
    for seed, result in failures[:20]:
        print(f"seed {seed}: {result}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
