"""How many claims from the wider literature are decided with no hints, and how fast.

    python benchmarks/literature.py [FILE ...] [--timeout SECONDS] [--jobs N] [--kept]

With no file it takes all of `corpus/`. `--kept` leaves out the claims that `corpus/undecided.txt` lists, and fails if
any other is not decided. A verdict against a claim's label always fails.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from harvestproofs.kernel.statement import Statement
from harvestproofs.language.claim_files.claimfile import read_claim_file
from harvestproofs.prover.engine import decide

CORPUS = Path(__file__).resolve().parent / "corpus"


def timed(timeout: float, statement: dict[str, Any]) -> tuple[str, float]:
    """As `prove` does it, which is not told what to expect. The time includes the kernel's check."""
    started = perf_counter()
    verdict = decide(Statement(**statement), timeout=timeout, helpful=False).verdict
    return verdict, perf_counter() - started


def run(path: Path, skipped: set[str], timeout: float, pool: ProcessPoolExecutor) -> list[str]:
    """The verdicts that were not expected."""
    claims = [claim for claim in read_claim_file(path).claims if f"{path.stem}:{claim.label}" not in skipped]
    surprises, seconds = [], []
    for claim, (verdict, spent) in zip(
        claims, pool.map(partial(timed, timeout), [c.statement for c in claims]), strict=True
    ):
        seconds.append(spent)
        if verdict != claim.expect:
            surprises.append(verdict)
            print(
                f"{path.stem}:{claim.label} is {verdict} after {spent:.1f} s, and should be {claim.expect}", flush=True
            )
    decided = len(claims) - surprises.count("undecided")
    print(f"{path.name}: {decided} of {len(claims)} decided; median {median(seconds):.2f} s", flush=True)
    return surprises


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, default=sorted(CORPUS.glob("*.toml")))
    parser.add_argument("--timeout", type=float, default=20)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--kept", action="store_true")
    options = parser.parse_args()
    skipped = set((CORPUS / "undecided.txt").read_text("utf-8").split()) if options.kept else set()
    with ProcessPoolExecutor(options.jobs) as pool:
        surprises = [verdict for path in options.files for verdict in run(path, skipped, options.timeout, pool)]
    return int(any(options.kept or verdict != "undecided" for verdict in surprises))


if __name__ == "__main__":
    raise SystemExit(main())
