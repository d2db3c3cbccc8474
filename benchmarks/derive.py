"""Runs `derive` on every named map under `before` and `after`, and prints times and the share confirmed.

    python benchmarks/derive.py [--json FILE] [MAP:HARVEST ...]

Each model has a fresh process. Its time is processor time, imports included.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

# This map is a family: the user must give its three functions.
CONDITIONS = {"seasonal-closure": ["r(t) := 2 + t", "k(t) := 1", "q(t) := 1"]}


def measured(name: str, harvest: str) -> dict[str, Any]:
    from harvestproofs.arguments import DEFAULT_TIMEOUT
    from harvestproofs.language.request import build_statement
    from harvestproofs.symbolic.derive import derive_model
    from harvestproofs.symbolic.results import Derivation

    statement = build_statement("0 = 0", name, harvest, CONDITIONS.get(name, []))
    derivation = Derivation.begun(statement.text)
    derive_model(statement, timeout=DEFAULT_TIMEOUT, report=derivation.record)
    seconds, found = time.process_time(), derivation.as_json()
    results = [{key: value for key, value in result.items() if key != "certificate"} for result in found["results"]]
    return {"map": name, "harvest": harvest, "seconds": seconds, "results": results, "unfinished": found["unfinished"]}


def main() -> None:
    from harvestproofs.models.catalog import MAPS

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", metavar="MAP:HARVEST")
    parser.add_argument("--json", type=Path, help="write every result here")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        print(json.dumps(measured(*options.models[0].rsplit(":", 1))))
        return
    names = [name for name, named in MAPS.items() if not named.declarations]  # derive needs a formula
    rows = []
    for model in options.models or ["ricker:seno", *(f"{n}:{h}" for n in names for h in ("before", "after"))]:
        child = subprocess.run([sys.executable, __file__, "--child", model], stdout=subprocess.PIPE, check=True)
        rows.append(row := json.loads(child.stdout))
        missed = [result["kind"] for result in row["results"] if not result["confirmed"]]
        count = len(row["results"])
        missing = ", ".join([*missed, *(f"unfinished {left['topic']}" for left in row["unfinished"])])
        print(f"{model:28} {row['seconds']:5.1f} s  {count - len(missed):2}/{count:2}  {missing}", flush=True)
        if options.json:
            options.json.write_text(json.dumps(rows))
    confirmed = [result["confirmed"] for row in rows for result in row["results"]]
    print(f"confirmed {sum(confirmed)} of {len(confirmed)} ({sum(confirmed) / len(confirmed):.1%})")


if __name__ == "__main__":
    main()
